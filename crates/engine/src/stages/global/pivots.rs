//! One search for each class, from its pivot. On the way back the cluster's own nodes absorb what
//! reaches them, and that is the flow through each exit.

use super::Exits;
use crate::graph::{Block, Groups};
use crate::kernel::{Credit, Demand, LANES, Lanes, Workspace};
use crate::stages::cluster::{Cluster, place};
use crate::stages::plan::Classes;

pub(super) fn search(
    block: &Block,
    clusters: &[Cluster],
    parts: &[Classes],
    weights: &[f64],
    credit: &mut Credit,
    workspace: &mut Workspace,
) -> Vec<Exits> {
    let graph = &block.graph;
    let classes_of = |part: &Classes| {
        let cluster = &clusters[part.cluster];
        part.range.clone().map(move |class| (cluster, &cluster.classes[class]))
    };
    let classes: Vec<(&Cluster, &[u32])> = parts.iter().flat_map(classes_of).collect();
    let mut flows = vec![Vec::new(); classes.len()];
    let mut absorbing = vec![0; graph.nodes()];
    for (batch, flows) in classes.chunks(LANES).zip(flows.chunks_mut(LANES)) {
        if workspace.is_stopped() {
            break;
        }
        let pivots: Vec<u32> = batch.iter().map(|(_, class)| class[0]).collect();
        let mass = |class: &[u32]| class.iter().map(|&member| block.source_mass[member as usize]).sum();
        let masses = Lanes::of(batch.iter().map(|(_, class)| mass(class)));
        let toggle = |absorbing: &mut [u32]| {
            for (lane, (cluster, _)) in batch.iter().enumerate() {
                cluster.members.iter().for_each(|&member| absorbing[member as usize] ^= 1 << lane);
            }
        };
        toggle(&mut absorbing);
        let search = workspace.search();
        search.explore(graph, &pivots);
        search.count_paths(&graph.ways);
        let demand = Demand { absorbing: &absorbing, ..Demand::product(&masses, weights) };
        for (border, absorbed) in search.accumulate(&graph.ways, demand, credit) {
            for (lane, (cluster, _)) in batch.iter().enumerate().filter(|&(lane, _)| absorbed[lane] > 0.0) {
                flows[lane].push((place(&cluster.borders, *border), absorbed[lane] / masses[lane]));
            }
        }
        toggle(&mut absorbing);
    }
    let mut flows = flows.into_iter();
    let exits = |part: &Classes| {
        let mut grouped = Groups::default();
        flows.by_ref().take(part.range.len()).for_each(|flows| grouped.push(flows));
        Exits { classes: part.clone(), flows: grouped }
    };
    parts.iter().map(exits).collect()
}
