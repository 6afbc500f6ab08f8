//! An edge on its way from a reader to the collector.

use betwixt_engine::graph::Weight;

/// What a file says of an edge's direction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::read) enum Way {
    /// Nothing: it is an arc as written if the graph turns out directed.
    Unstated,
    Arc,
    /// It is undirected: two arcs if the graph turns out directed.
    Both,
}

/// An edge as a reader found it.
#[derive(Clone, Copy, Debug)]
pub(in crate::read) struct Edge {
    /// The source and the target, as the collector numbers nodes.
    pub ends: [u32; 2],
    pub weight: Option<Weight>,
    pub way: Way,
    pub line: u64,
}
