//! Stage 7: Brandes from every member of a cluster, within the extended cluster.
//!
//! A target weighs its own mass plus the flow that leaves by it, so one pass credits both the pairs
//! inside the cluster and the inner parts of the paths that leave it.

use super::cluster::{Cluster, Extended, place, places};
use super::global::Exits;
use super::plan::Plan;
use super::sum::Tally;
use crate::dataflow::{Flow, Shared};
use crate::graph::Block;
use crate::kernel::{Credit, Demand, LANES, Lanes, Workspace};

pub(super) fn betweenness<'scope>(
    plan: &Shared<'scope, Plan>,
    searched: Flow<'scope, (Tally, Vec<Exits>)>,
) -> Flow<'scope, Tally> {
    plan.map("local", searched, |plan, (tally, exits), workspace| complete(plan, tally, &exits, workspace))
}

pub(super) fn complete(plan: &Plan, mut tally: Tally, exits: &[Exits], workspace: &mut Workspace) -> Tally {
    for exits in exits {
        let cluster = &plan.clusters[exits.classes.cluster];
        let block = &plan.problem.blocks[cluster.block as usize];
        let extended = cluster.extended(&block.graph);
        let mut credit = plan.problem.no_credit(&extended.graph);
        search(block, cluster, &extended, exits, &mut credit, workspace);
        tally.add(&plan.problem, cluster.block, credit.in_whole(&extended.graph, &extended.nodes, &block.graph));
    }
    tally
}

fn search(
    block: &Block,
    cluster: &Cluster,
    extended: &Extended,
    exits: &Exits,
    credit: &mut Credit,
    workspace: &mut Workspace,
) {
    let Extended { nodes, graph } = extended;
    let borders = places(nodes, &cluster.borders);
    // Row 0 holds the source masses, and each border has a row of its own.
    let (mut weights, mut row_of) = (vec![0.0; nodes.len()], vec![0; nodes.len()]);
    cluster.members.iter().for_each(|&node| weights[place(nodes, node) as usize] = block.target_mass[node as usize]);
    (1..).zip(&borders).for_each(|(row, &border)| (weights[border as usize], row_of[border as usize]) = (1.0, row));

    let members = exits.classes.range.clone().zip(exits.flows.iter());
    let mut sources: Vec<(u32, &[(u32, f64)])> =
        members.flat_map(|(class, flows)| cluster.classes[class].iter().map(move |&node| (node, flows))).collect();
    sources.sort_unstable_by_key(|&(node, _)| node);
    let mut rows = Vec::new();
    for batch in sources.chunks(LANES) {
        if workspace.is_stopped() {
            return;
        }
        let starts: Vec<u32> = batch.iter().map(|&(node, _)| place(nodes, node)).collect();
        let masses = Lanes::of(batch.iter().map(|&(node, _)| block.source_mass[node as usize]));
        let own = |&border: &u32| Lanes(masses.0.map(|mass| mass * block.target_mass[border as usize]));
        rows.clear();
        rows.extend([masses].into_iter().chain(cluster.borders.iter().map(own)));
        for (lane, (_, flows)) in batch.iter().enumerate() {
            for &(exit, flow) in *flows {
                let (border, flow) = (borders[exit as usize], masses[lane] * flow);
                rows[1 + exit as usize][lane] += flow;
                // What leaves by a border passes through it, unless it starts there. With endpoints the search
                // credits all that is delivered, which is all but what starts there.
                if !credit.on_arcs && (border == starts[lane]) == credit.endpoints {
                    credit.scores[border as usize] += flow;
                }
            }
        }
        let search = workspace.search();
        search.explore(graph, &starts);
        search.count_paths(&graph.ways);
        search.accumulate(
            &graph.ways,
            Demand { rows: &rows, row_of: &row_of, weights: &weights, absorbing: &[], on_each_path: false },
            credit,
        );
    }
}
