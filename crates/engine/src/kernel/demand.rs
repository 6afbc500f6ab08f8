//! What the sources of a batch send to each target.

use super::lanes::{LANES, Lanes, Mask};
use crate::graph::{Groups, Trip};

/// The weight of every pair of a batch. Lane `i` delivers `rows[row_of[node]][i] × weights[node]` to a node.
///
/// Mostly there is one row, which holds the sources' masses: see [`Self::product`]. [`TripRows`] has one for each
/// destination. The rest serves the two searches of E1C-FastBC: its global one has absorbing nodes, and its local one a row
/// for each border.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Demand<'a> {
    pub rows: &'a [Lanes],
    /// By node. If empty, every node has row 0.
    pub row_of: &'a [u32],
    /// By node: what it weighs as a target.
    pub weights: &'a [f64],
    /// By node: the lanes in which it takes in the flow that comes back to it from the targets. In those it is no
    /// target, earns nothing and passes nothing on towards the source. If empty, no node absorbs.
    pub absorbing: &'a [Mask],
    /// Whether each shortest path carries all of a pair's weight, as in stress, and not a share.
    pub on_each_path: bool,
}

impl<'a> Demand<'a> {
    /// Every pair weighs its source's mass times its target's weight.
    pub fn product(source_masses: &'a Lanes, weights: &'a [f64]) -> Self {
        Self { rows: std::slice::from_ref(source_masses), row_of: &[], weights, absorbing: &[], on_each_path: false }
    }
}

/// The trips from one batch of origins after another, as a row for each of their destinations.
pub(crate) struct TripRows<'a> {
    trips: &'a Groups<Trip>,
    /// The first holds zeros, for all other nodes. The rest follow `destinations`.
    rows: Vec<Lanes>,
    destinations: Vec<u32>,
    /// Both are by node. A destination weighs 1, and any other node 0.
    row_of: Vec<u32>,
    weights: Vec<f64>,
}

impl<'a> TripRows<'a> {
    pub fn new(trips: &'a Groups<Trip>) -> Self {
        let nodes = trips.len();
        Self {
            trips,
            rows: vec![Lanes::ZERO],
            destinations: Vec::new(),
            row_of: vec![0; nodes],
            weights: vec![0.0; nodes],
        }
    }

    /// The most memory that it takes.
    pub fn bytes(trips: &Groups<Trip>) -> u64 {
        let destinations = trips.len().min(LANES * trips.iter().map(<[Trip]>::len).max().unwrap_or(0));
        (destinations * size_of::<(Lanes, u32)>() + trips.len() * size_of::<(u32, f64)>()) as u64
    }

    /// Forgets the last batch, and takes `origins[i]` into lane `i`.
    pub fn load(&mut self, origins: &[u32]) {
        for node in self.destinations.drain(..) {
            self.row_of[node as usize] = 0;
            self.weights[node as usize] = 0.0;
        }
        self.rows.truncate(1);
        for (lane, &origin) in origins.iter().enumerate() {
            for trip in &self.trips[origin as usize] {
                let row = &mut self.row_of[trip.destination as usize];
                if *row == 0 {
                    *row = self.rows.len() as u32;
                    self.rows.push(Lanes::ZERO);
                    self.destinations.push(trip.destination);
                    self.weights[trip.destination as usize] = 1.0;
                }
                self.rows[*row as usize][lane] = trip.weight;
            }
        }
    }

    pub fn destinations(&self) -> &[u32] {
        &self.destinations
    }

    /// What each lane sends to a node.
    #[inline(always)]
    pub fn to(&self, node: u32) -> &Lanes {
        &self.rows[self.row_of[node as usize] as usize]
    }

    pub fn demand(&self) -> Demand<'_> {
        Demand { rows: &self.rows, row_of: &self.row_of, weights: &self.weights, absorbing: &[], on_each_path: false }
    }
}
