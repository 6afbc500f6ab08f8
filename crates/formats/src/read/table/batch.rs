//! Looks up the ends of edges a batch at a time.
//!
//! Finding a node by its name is a cache miss in a large graph. So each name is announced as its row is parsed, which
//! starts to fetch its slot, and is looked up only when the batch is full and the slots have arrived.

use super::row::Row;
use crate::read::collector::{Collector, Edge};
use betwixt_engine::Result;
use betwixt_engine::graph::Key;

/// Round choices: enough edges to hide the wait for memory, in few enough bytes to stay in the cache.
const MAX_EDGES: usize = 256;
const MAX_BYTES: usize = 64 << 10;

/// Edges that are all named or all numbered. The collector gets them, and their nodes, in the order in which they came.
#[derive(Default)]
pub(super) struct Batch {
    edges: Vec<Edge>,
    /// Two for each edge. While there are none, the edges' ends are the numbers that name their nodes.
    names: Row,
    keys: Vec<Key>,
}

impl Batch {
    /// The ends of this edge are the numbers that name its nodes.
    #[inline]
    pub fn add_numbered(&mut self, edge: Edge, collector: &mut Collector) -> Result<()> {
        if !self.keys.is_empty() || self.edges.len() == MAX_EDGES {
            self.hand_over(collector)?;
        }
        for number in edge.ends {
            collector.interner().announce_number(number.into());
        }
        self.edges.push(edge);
        Ok(())
    }

    /// The ends of this edge are ignored.
    #[inline]
    pub fn add_named(&mut self, names: [&str; 2], edge: Edge, collector: &mut Collector) -> Result<()> {
        if self.keys.is_empty() || self.edges.len() == MAX_EDGES || self.names.bytes() > MAX_BYTES {
            self.hand_over(collector)?;
        }
        for name in names {
            self.keys.push(collector.interner().announce(name));
            self.names.push(name);
        }
        self.edges.push(edge);
        Ok(())
    }

    /// Gives the collector every edge that waits. It must be called once more after the last row.
    pub fn hand_over(&mut self, collector: &mut Collector) -> Result<()> {
        let interner = collector.interner();
        interner.prefetch_names(&self.keys);
        for (at, end) in self.edges.iter_mut().flat_map(|edge| &mut edge.ends).enumerate() {
            *end = match self.keys.get(at) {
                Some(&key) => interner.intern_by(key, self.names.cell(at)),
                None => interner.intern_number((*end).into()),
            };
        }
        self.keys.clear();
        self.names.start(0);
        self.edges.drain(..).try_for_each(|edge| collector.edge(edge))
    }
}
