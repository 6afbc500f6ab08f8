//! E1C-FastBC as its paper has it: every block is clustered, and every cluster is searched from its pivots.
//!
//! C. Daniel, A. Furno, L. Goglia and E. Zimeo, "Fast cluster-based computation of exact betweenness centrality in
//! large graphs", Journal of Big Data 8, 92 (2021). Its steps are `crate::stages`, which `auto` uses too.

use super::algorithm::{Algorithm, Run, Strategy};

/// As in the paper's experiments.
const LOUVAIN_RUNS: u32 = 10;

pub(super) struct E1c;

impl Algorithm for E1c {
    fn strategy(&self) -> Strategy {
        Strategy::Clusters { louvain_runs: LOUVAIN_RUNS }
    }

    /// A pivot stands for its class only in the shares of paths. Its distances and path counts are its own, so a block
    /// that needs those is not clustered.
    fn note(&self, run: &Run) -> Option<String> {
        if run.plain_blocks == run.stats.blocks {
            return None;
        }
        if run.plain_blocks > 0 {
            let others = if run.options.has_cutoff() { "columns" } else { "measures" };
            return Some(format!(
                "`method=e1c` ran for betweenness alone: the other {others} took a search from every node"
            ));
        }
        let cause = match (run.options.has_cutoff(), run.options.wants_only_betweenness()) {
            _ if run.options.demand.is_some() => "`demand`",
            (true, true) => "`cutoff`",
            (true, false) => "`cutoff` and the measures other than betweenness",
            (false, _) => "the measures other than betweenness",
        };
        Some(format!("`method=e1c` did not run, and `method=brandes` took its place: pivots cannot serve {cause}"))
    }
}
