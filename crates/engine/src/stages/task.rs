//! A task: some searches of one block, whose scores are added up as floats, in a fixed order.

use std::ops::Range;

use crate::reduce::Source;

/// In `Stats::routes`, the tasks that had too many paths for their route and were searched again as plain sources.
pub(crate) const FALLBACK_ROUTE: &str = "fallback";

/// A chunk should cost no more than this, in about nanoseconds, so that a thousand threads can share even a short job. In a
/// large graph it then takes two or three hundredths of a second.
pub(super) const SHORT_CHUNK_COST: f64 = 1e7;
/// Unless its block has this many chunks anyway. That is eight for each of those threads.
pub(super) const MANY_CHUNKS: usize = 8192;
/// A chunk of sweeps has at least this many sources. A round choice: fewer would not repay their view.
const MIN_SOURCES_PER_SWEEP_CHUNK: usize = 256;

/// How many chunks to make of each of a block's `tasks` of sweeps, which together have this cost and so many sources.
pub(super) fn chunks_per_sweep_task(tasks: usize, cost: f64, sources: usize) -> u32 {
    let mut chunks = tasks.max(1);
    while cost > SHORT_CHUNK_COST * chunks as f64
        && 2 * chunks < MANY_CHUNKS
        && sources >= 4 * chunks * MIN_SOURCES_PER_SWEEP_CHUNK
    {
        chunks *= 4;
    }
    (chunks / tasks.max(1)) as u32
}

/// The place of some sources in the order in which a block's sources are searched.
///
/// In a symmetric block the pair from s to t scores what the pair from t to s does, so only one of them is searched:
/// that whose source has the later turn. A search thus counts its targets like this, and skips about half of them:
///
/// ```text
/// turn of the target:   earlier   the same   later
/// it counts:            twice     once       not at all
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Turn(pub u32);

impl Turn {
    /// The turn of the nodes that no task searches from. It is the earliest, so their pairs count from the other end.
    pub const NOT_A_SOURCE: Self = Self(0);
}

#[derive(Debug)]
pub(super) struct Task {
    /// An index into `Problem::blocks`.
    pub block: u32,
    pub turn: Turn,
    /// In about nanoseconds.
    pub cost: f64,
    pub searches: Searches,
    /// How many chunks it makes: a power of four. Only a task of sweeps has more than one, and they share its views.
    pub chunks: u32,
}

/// Where the searches of a task start, by route.
#[derive(Debug)]
pub(super) enum Searches {
    /// Plain sources, sorted.
    Sources(Vec<u32>),
    /// Sources of a method that has its own search.
    Own(Vec<u32>),
    /// Sources in the order of the block's hierarchy.
    Swept(Vec<u32>),
    /// Sources whose distances are summed.
    Distances(Vec<u32>),
    /// A run of sources that share a skeleton.
    Run(Vec<Source>),
    /// The pivots of these classes.
    Pivots(Vec<Classes>),
}

impl Searches {
    /// How many times the whole block is searched.
    pub fn count(&self) -> usize {
        match self {
            Self::Sources(sources) | Self::Own(sources) | Self::Swept(sources) => sources.len(),
            Self::Distances(sources) => sources.len(),
            Self::Run(sources) => sources.len(),
            Self::Pivots(parts) => parts.iter().map(|part| part.range.len()).sum(),
        }
    }
}

/// Some classes of one cluster.
#[derive(Clone, Debug)]
pub(super) struct Classes {
    /// An index into `Plan::clusters`.
    pub cluster: usize,
    /// Indices into that cluster's `classes`.
    pub range: Range<usize>,
}
