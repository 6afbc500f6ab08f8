//! What a search between two nodes reads and what it finds.

use crate::graph::Adjacency;

/// An arc on a shortest path of a pair. In a list of them, all the links into a node come before any out of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Link {
    pub tail: u32,
    pub head: u32,
}

/// The end of a pair that a search starts at. It indexes the arrays that hold something for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum End {
    Source,
    Target,
}

impl End {
    pub const BOTH: [Self; 2] = [Self::Source, Self::Target];

    pub fn other(self) -> Self {
        match self {
            Self::Source => Self::Target,
            Self::Target => Self::Source,
        }
    }

    /// The link between two nodes, of which the first is nearer to this end.
    pub fn link(self, nearer: u32, farther: u32) -> Link {
        match self {
            Self::Source => Link { tail: nearer, head: farther },
            Self::Target => Link { tail: farther, head: nearer },
        }
    }
}

/// Asks for the shortest paths between two different nodes.
#[derive(Clone, Copy)]
pub(super) struct Query<'a> {
    /// By [`End`]: the graph, and the graph with every arc turned round.
    pub graphs: [&'a Adjacency; 2],
    /// By [`End`].
    pub nodes: [u32; 2],
    /// Longer paths do not count.
    pub limit: u64,
}

impl<'a> Query<'a> {
    /// The arcs that lead away from an end.
    pub fn away_from(&self, end: End) -> &'a Adjacency {
        self.graphs[end as usize]
    }

    /// The arcs that lead back to an end.
    pub fn towards(&self, end: End) -> &'a Adjacency {
        self.away_from(end.other())
    }
}
