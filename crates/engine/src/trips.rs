//! An origin-destination table, with nodes by name.

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use crate::graph::Weight;

/// The trips between pairs of nodes, for [`Options::demand`](crate::Options::demand).
///
/// A row counts by its trips, also in an undirected graph. Rows of the same pair add up, and a trip that ends where it
/// starts takes no path.
///
/// ```
/// # use betwixt_engine as betwixt;
/// use betwixt::{GraphBuilder, Options, Trips, betweenness};
///
/// let mut path = GraphBuilder::undirected();
/// path.add_edge("a", "b");
/// path.add_edge("b", "c");
/// let mut trips = Trips::default();
/// trips.add("a", "c", 10.into());
/// trips.add("c", "a", "2.5".parse()?);
/// let mut options = Options::default();
/// options.demand = Some(trips);
/// assert_eq!(betweenness(&path.build()?, &options)?.betweenness(), [0.0, 12.5, 0.0]);
/// # Ok::<(), betwixt::Error>(())
/// ```
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Trips {
    /// A table has millions of rows and thousands of nodes, so a row holds positions in this list.
    names: Vec<String>,
    rows: Vec<(u32, u32, f64)>,
    /// It only spares repeats in `names`, so it is not stored.
    #[serde(skip)]
    positions: HashMap<String, u32>,
}

impl Trips {
    /// Adds a row.
    pub fn add(&mut self, origin: &str, destination: &str, trips: Weight) {
        let row = (self.position(origin), self.position(destination), trips.to_f64());
        self.rows.push(row);
    }

    /// The nodes that the rows name.
    pub(crate) fn names(&self) -> &[String] {
        &self.names
    }

    /// Each row's origin and destination, as positions in [`Self::names`], and its trips.
    pub(crate) fn rows(&self) -> &[(u32, u32, f64)] {
        &self.rows
    }

    fn position(&mut self, name: &str) -> u32 {
        if let Some(&position) = self.positions.get(name) {
            return position;
        }
        let position = self.names.len() as u32;
        self.names.push(name.into());
        self.positions.insert(name.into(), position);
        position
    }
}

impl PartialEq for Trips {
    fn eq(&self, other: &Self) -> bool {
        self.names == other.names && self.rows == other.rows
    }
}
