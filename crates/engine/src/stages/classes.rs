//! Stage 5: classes of members that look alike from outside their cluster.
//!
//! A member's *signature* is its distance to each border, less that to the first border it reaches, and its path count
//! to each, divided by that to the first. Members with one signature split their paths among the borders alike,
//! whatever the target outside.
//!
//! ```text
//! - A - x - B -      x is 1 and 1 from the borders A and B, and y is 2 and 2: they are one class.
//!       |
//!       y
//! ```
//!
//! Distances compare exactly. So do ratios of counts below 2^26; two larger ones that round to the same `f64` differ by
//! less than the rounding of the counts themselves. Where counts outgrow `f64`, every member is a class of its own.

use foldhash::HashMap;

use super::cluster::{Cluster, Extended, places};
use super::problem::Problem;
use crate::dataflow::{Flow, Shared};
use crate::graph::{Block, Groups};
use crate::kernel::{CountedPaths, Distances, LANES, UNREACHED, Workspace};

pub(super) fn find<'scope>(
    problem: &Shared<'scope, Problem>,
    clusters: Flow<'scope, Cluster>,
) -> Flow<'scope, Cluster> {
    problem.map("classes", clusters, |problem, mut cluster, workspace| {
        cluster.classes = classes(problem.block(cluster.block), &cluster, workspace);
        cluster
    })
}

/// The members that are sources, by class.
///
/// They start as one class, which each batch of borders splits further, so that no whole signature is ever stored.
pub(super) fn classes(block: &Block, cluster: &Cluster, workspace: &mut Workspace) -> Groups<u32> {
    let sources: Vec<u32> = cluster.members.iter().copied().filter(|&node| block.is_source(node)).collect();
    let Extended { nodes, graph } = cluster.extended(&block.graph);
    // With every arc turned round, one search from a border finds every member's way to it.
    let graph = if graph.directed { graph.reversed() } else { graph };
    let new_member = |node| Member { node, class: 0, first_border: None };
    let mut members: Vec<Member> = places(&nodes, &sources).into_iter().map(new_member).collect();
    let mut class_count = sources.len().min(1);
    for borders in places(&nodes, &cluster.borders).chunks(LANES) {
        if class_count == sources.len() || workspace.is_stopped() {
            break;
        }
        let (paths, distances) = workspace.search().find_distances(&graph, borders, u64::MAX);
        let paths = paths.count(&graph.ways, None);
        if paths.are_too_many() {
            return Groups::new(sources.len(), (0..).zip(sources));
        }
        class_count = split_classes(&mut members, borders, &distances, &paths, &graph.ways);
    }
    Groups::new(class_count, members.iter().map(|member| member.class).zip(sources))
}

struct Member {
    /// In the extended cluster.
    node: u32,
    class: u32,
    /// Its distance and path count to the first border that it reaches.
    first_border: Option<(u64, f64)>,
}

/// Splits the classes by the part of the signature that a search from these borders has found. Returns their count.
fn split_classes(
    members: &mut [Member],
    borders: &[u32],
    distances: &Distances,
    counts: &CountedPaths,
    ways: &[f64],
) -> usize {
    let mut class_of = HashMap::<Vec<u64>, u32>::default();
    let mut signature = Vec::new();
    for member in members {
        signature.clear();
        // The old class stands for the borders so far.
        signature.push(u64::from(member.class));
        for (lane, distance) in distances.to(member.node).into_iter().enumerate() {
            if distance == UNREACHED {
                continue;
            }
            // The search counted the ways through the member, where a path from it has those through the border.
            let paths = counts.to(member.node, lane) / ways[member.node as usize] * ways[borders[lane] as usize];
            let (first_distance, first_paths) = *member.first_border.get_or_insert((distance, paths));
            signature.extend([lane as u64, distance.wrapping_sub(first_distance), (paths / first_paths).to_bits()]);
        }
        member.class = match class_of.get(&signature) {
            Some(&class) => class,
            None => {
                let class = class_of.len() as u32;
                class_of.insert(signature.clone(), class);
                class
            }
        };
    }
    class_of.len()
}
