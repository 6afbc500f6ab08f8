//! All that the engine asks of a method.

use super::pairs::Pairs;
use crate::error::Result;
use crate::graph::{Adjacency, Block};
use crate::kernel::{Credit, Workspace};
use crate::options::Options;
use crate::reduce::{Network, Reduction};
use crate::scores::Stats;

/// A method. The defaults are those of Brandes' algorithm after the common reductions.
///
/// Every answer must depend on the arguments alone: each process of a cluster derives the same plan from them.
pub(crate) trait Algorithm {
    /// How its blocks are searched.
    fn strategy(&self) -> Strategy;

    /// Whether it can only credit the insides of whole paths. It then refuses other measures and a cutoff.
    fn is_betweenness_only(&self) -> bool {
        false
    }

    /// Whether `seed` changes how it runs.
    fn is_randomized(&self) -> bool {
        false
    }

    /// Whether [`Self::reduce`] starts with [`common_reductions`], which score each component by itself.
    fn uses_common_reductions(&self) -> bool {
        true
    }

    /// The blocks to search, and the way back from their scores. `may_shrink` is false if the job rules the common
    /// reductions out. What the method counts on its way, it adds to `stats`.
    fn reduce(&self, network: Network, may_shrink: bool, _stats: &mut Stats) -> Result<(Reduction, Vec<Block>)> {
        Ok(common_reductions(network, may_shrink))
    }

    /// The memory that one thread takes for a block, beside that of a search on the kernels.
    fn scratch_bytes(&self, _block: &Block) -> u64 {
        0
    }

    /// What to tell the user, if the method could not do all that its name promises.
    fn note(&self, _run: &Run) -> Option<String> {
        None
    }
}

/// How the stages search a method's blocks.
#[derive(Clone, Copy)]
pub(crate) enum Strategy {
    /// By a hierarchy, by clusters or by plain sources, as the cost model finds cheapest for each block.
    Cheapest,
    /// By the pivots of every cluster, in the best partition of so many Louvain runs.
    Clusters { louvain_runs: u32 },
    /// By a search from every source, on the kernels.
    Sources,
    /// By searches that the method brings along.
    Own(&'static dyn OwnSearch),
}

/// A search that takes the place of the kernels.
pub(crate) trait OwnSearch {
    /// Cuts the sources of a block into tasks.
    fn tasks(&self, graph: &Adjacency, sources: Vec<u32>, seed: u64) -> Vec<OwnTask>;

    /// Scores the pairs of one task, by node or by arc. Gives nothing if the job has stopped, or if the path counts
    /// outgrow `f64`; the kernels, which have wider floats, then take the task over.
    fn search(&self, pairs: Pairs, on_arcs: bool, seed: u64, workspace: &Workspace) -> Option<Credit>;
}

/// Sources that one thread searches from in one go.
pub(crate) struct OwnTask {
    pub sources: Vec<u32>,
    /// In about nanoseconds. It orders the work and drives the progress bar.
    pub cost: f64,
}

/// A finished job, as [`Algorithm::note`] sees it.
pub(crate) struct Run<'a> {
    pub options: &'a Options,
    pub stats: &'a Stats,
    /// Those of `stats.blocks` that were asked for nothing but the betweenness of all their pairs.
    pub plain_blocks: usize,
}

/// Blocks, twins and side nodes; or, if the graph may not shrink, all of it as one block.
pub(super) fn common_reductions(network: Network, may_shrink: bool) -> (Reduction, Vec<Block>) {
    if may_shrink { Reduction::of(network) } else { Reduction::none(network) }
}
