//! The default method: for each block, whatever the cost model of `crate::stages` finds cheapest.

use super::algorithm::{Algorithm, Strategy, common_reductions};
use super::virtual_nodes;
use crate::error::Result;
use crate::graph::Block;
use crate::reduce::{Network, Reduction};
use crate::scores::Stats;

pub(super) struct Auto;

impl Algorithm for Auto {
    fn strategy(&self) -> Strategy {
        Strategy::Cheapest
    }

    fn reduce(&self, network: Network, may_shrink: bool, stats: &mut Stats) -> Result<(Reduction, Vec<Block>)> {
        let (mut reduction, mut blocks) = common_reductions(network, may_shrink);
        if may_shrink {
            let pays = |block: &Block| virtual_nodes::pay(&block.graph);
            stats.virtual_nodes += virtual_nodes::insert(&mut reduction, &mut blocks, pays, network.on_edges)?;
        }
        Ok((reduction, blocks))
    }

    fn scratch_bytes(&self, block: &Block) -> u64 {
        virtual_nodes::tape_bytes(&block.graph)
    }
}
