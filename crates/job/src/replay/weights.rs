//! Numbers the weights of events and of edges, so that the differential dataflow carries 32-bit numbers alone.

use foldhash::HashMap;

use betwixt_engine::graph::sum_weights;
use betwixt_engine::{Weight, WeightAs};

/// Distinct weights, by number. The events' own come first, from the shortest up, so that the lowest number among an
/// edge's events is its shortest weight. Sums follow as they are met.
#[derive(Default)]
pub(super) struct WeightTable {
    weights: Vec<Weight>,
    numbers: HashMap<Weight, u32>,
}

impl WeightTable {
    /// The table of these events' weights, and the number of each event's. Both are empty if there are no weights.
    pub fn new(of_events: Vec<Weight>, meaning: WeightAs) -> (Self, Vec<u32>) {
        let mut numbers = HashMap::default();
        for &weight in &of_events {
            numbers.insert(weight, 0);
        }
        let mut weights: Vec<Weight> = numbers.keys().copied().collect();
        weights.sort_unstable();
        if meaning == WeightAs::Strength {
            weights.reverse();
        }
        numbers.extend(weights.iter().copied().zip(0..));
        let numbered = of_events.iter().map(|weight| numbers[weight]).collect();
        (Self { weights, numbers }, numbered)
    }

    /// A table for events that have no weights, and so all have the number 0, in which each counts 1.
    pub fn of_ones() -> Self {
        let mut table = Self::default();
        table.number(Weight::from(1));
        table
    }

    /// `None` if there are no weights.
    pub fn get(&self, number: u32) -> Option<Weight> {
        self.weights.get(number as usize).copied()
    }

    /// The number of the sum of these weights, each given by its number and by how many events have it.
    pub fn sum(&mut self, terms: &[(&u32, i32)]) -> u32 {
        let sum = sum_weights(terms.iter().map(|&(&number, events)| (self.weights[number as usize], events as u32)));
        self.number(sum)
    }

    fn number(&mut self, weight: Weight) -> u32 {
        *self.numbers.entry(weight).or_insert_with(|| {
            self.weights.push(weight);
            self.weights.len() as u32 - 1
        })
    }
}
