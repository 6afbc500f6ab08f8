//! Stage 5: classes of members that look alike from outside their cluster.
//!
//! A member's signature is its distance to each border, less that to the first border it reaches, and
//! its path count to each, divided by that to the first. Distances compare exactly. So do ratios of
//! counts below 2^26; two larger ones that round to the same `f64` differ by less than the rounding
//! of the counts themselves. Where counts outgrow `f64`, every member is a class of its own.

use foldhash::HashMap;

use super::Problem;
use super::cluster::{Cluster, Extended, places};
use crate::dataflow::{Flow, Shared};
use crate::graph::{Block, Groups};
use crate::kernel::{LANES, UNREACHED, Workspace};

pub(super) fn find<'scope>(
    problem: &Shared<'scope, Problem>,
    clusters: Flow<'scope, Cluster>,
) -> Flow<'scope, Cluster> {
    problem.map("classes", clusters, |problem, mut cluster, workspace| {
        cluster.classes = classes(&problem.blocks[cluster.block as usize], &cluster, workspace);
        cluster
    })
}

/// Splits the classes by 32 borders at a time, so that no whole signature is ever stored.
pub(super) fn classes(block: &Block, cluster: &Cluster, workspace: &mut Workspace) -> Groups<u32> {
    let sources: Vec<u32> = cluster.members.iter().copied().filter(|&node| block.is_source(node)).collect();
    let Extended { nodes, graph } = cluster.extended(&block.graph);
    // With every arc turned round, one search from a border finds every member's way to it.
    let graph = if graph.directed { graph.reversed() } else { graph };
    let members = places(&nodes, &sources);
    let mut class_of = vec![0u32; sources.len()];
    let mut count = sources.len().min(1);
    // Each source's distance and path count to the first border that it reaches.
    let mut firsts: Vec<Option<(u64, f64)>> = vec![None; sources.len()];
    let mut signature = Vec::new();
    for borders in places(&nodes, &cluster.borders).chunks(LANES) {
        if count == sources.len() || workspace.is_stopped() {
            break;
        }
        let search = workspace.search();
        search.measure(&graph, borders, u64::MAX);
        search.count_paths(&graph.ways);
        if search.has_too_many_paths() {
            return Groups::new(sources.len(), (0..).zip(sources));
        }
        let mut known = HashMap::<Vec<u64>, u32>::default();
        for ((&member, class), first) in members.iter().zip(&mut class_of).zip(&mut firsts) {
            signature.clear();
            signature.push(u64::from(*class));
            for (lane, distance) in search.distances(member).into_iter().enumerate().filter(|leg| leg.1 != UNREACHED) {
                // The search counted the ways through the member, where a path from it has those through the border.
                let paths =
                    search.paths(member, lane) / graph.ways[member as usize] * graph.ways[borders[lane] as usize];
                let (nearest, its_paths) = *first.get_or_insert((distance, paths));
                signature.extend([lane as u64, distance.wrapping_sub(nearest), (paths / its_paths).to_bits()]);
            }
            *class = known.get(&signature).copied().unwrap_or_else(|| {
                let class = known.len() as u32;
                known.insert(signature.clone(), class);
                class
            });
        }
        count = known.len();
    }
    Groups::new(count, class_of.into_iter().zip(sources))
}
