//! All scaling: from raw sums to the scores as `docs/measures.md` defines them.

use super::expansion::RawScores;
use super::instance::length_scale;
use super::terms::Terms;
use crate::choice::Choice;
use crate::error::{Error, Result};
use crate::graph::{Graph, power_of_ten};
use crate::options::{Measure, Options};
use crate::scores::Distances;
use crate::stages::MAX_STRESS;

/// The ordered pairs that could count towards one score, and at least 1.
pub(super) fn possible_pairs(graph: &Graph, options: &Options) -> f64 {
    let nodes = graph.node_count() as f64;
    let pairs = if options.edges || options.endpoints { nodes * (nodes - 1.0) } else { (nodes - 1.0) * (nodes - 2.0) };
    pairs.max(1.0)
}

pub(super) struct Scaling<'a> {
    graph: &'a Graph,
    options: &'a Options,
    /// What a pair of unit masses weighs.
    pair_unit: f64,
    /// A step of the node weights, in reach, is this power of ten.
    reach_exponent: i32,
    /// How long a step of distance is.
    step: f64,
}

impl<'a> Scaling<'a> {
    pub fn new(graph: &'a Graph, options: &'a Options, terms: &Terms) -> Self {
        let reach_exponent = terms.reach.as_ref().map_or(0, |weights| weights.exponent);
        Self { graph, options, pair_unit: terms.unit, reach_exponent, step: length_scale(graph).step() }
    }

    /// Nothing, unless the job has a measure of distance.
    pub fn distances(&self, raw: &RawScores) -> Option<Distances> {
        self.options.wants_distances().then(|| Distances {
            sums: raw.of_distances.distances.iter().map(|steps| steps * self.step).collect(),
            reached: raw.of_distances.reached.iter().map(|&count| count as usize).collect(),
        })
    }

    /// A column for each measure of the job.
    pub fn measures(&self, mut raw: RawScores) -> Result<Vec<(Measure, Vec<f64>)>> {
        if raw.stress.iter().any(|&stress| stress >= MAX_STRESS) {
            return Err(too_large(Measure::Stress));
        }
        let mut columns = Vec::new();
        for &measure in &self.options.measures {
            let scores = self.column(measure, &mut raw);
            if !scores.iter().all(|score| score.is_finite()) {
                return Err(too_large(measure));
            }
            columns.push((measure, scores));
        }
        Ok(columns)
    }

    /// It takes the sums of betweenness and stress out of `raw`, to scale them in place.
    fn column(&self, measure: Measure, raw: &mut RawScores) -> Vec<f64> {
        let normalize = self.options.normalize;
        let others = (self.graph.node_count() as f64 - 1.0).max(1.0);
        // The sums are over ordered pairs, and an undirected pair counts once.
        let ways_round = if self.graph.is_directed() { 1.0 } else { 2.0 };
        match measure {
            Measure::Betweenness => {
                let divisor = if normalize { possible_pairs(self.graph, self.options) } else { ways_round };
                self.of_pairs(std::mem::take(&mut raw.betweenness), divisor)
            }
            Measure::Stress => self.of_pairs(std::mem::take(&mut raw.stress), ways_round),
            Measure::Closeness => {
                let factor = |reached: f64| if normalize { reached * reached / others } else { 1.0 };
                let sums = raw.of_distances.distances.iter().zip(&raw.of_distances.reached);
                sums.map(|(&sum, &reached)| self.reciprocal(sum) * factor(reached)).collect()
            }
            Measure::Harmonic => {
                let divisor = if normalize { others } else { 1.0 };
                raw.of_distances.reciprocals.iter().map(|sum| sum / self.step / divisor).collect()
            }
            Measure::Graph => raw.of_distances.farthest.iter().map(|&steps| self.reciprocal(steps)).collect(),
            Measure::Reach => {
                // A float holds 10 exactly, and not 0.1.
                let times = power_of_ten(self.reach_exponent.max(0));
                let divisor = power_of_ten((-self.reach_exponent).max(0));
                raw.reach.iter().map(|&steps| if steps > 0.0 { steps * times / divisor } else { 0.0 }).collect()
            }
        }
    }

    fn of_pairs(&self, mut sums: Vec<f64>, divisor: f64) -> Vec<f64> {
        // A zero stays one even if the unit is infinite.
        for sum in sums.iter_mut().filter(|sum| **sum != 0.0) {
            *sum = *sum * self.pair_unit / divisor;
        }
        sums
    }

    /// One over a distance of so many steps, and 0 for none.
    fn reciprocal(&self, steps: f64) -> f64 {
        if steps > 0.0 { 1.0 / (steps * self.step) } else { 0.0 }
    }
}

fn too_large(measure: Measure) -> Error {
    let name = measure.name();
    Error::invalid(format!("the {name} of some node is too large for a 64-bit float"))
        .hint(format!("leave {name} out of `measure`, or rescale the weights"))
}
