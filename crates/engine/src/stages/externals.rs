//! Stage 4: the nodes outside a cluster that lie on a shortest path between two of its borders.
//!
//! ```text
//! A - x - y - z - B      inside the cluster
//!  \             /
//!   ------e------        e is an external node: the short way from A to B leaves the cluster
//! ```

use super::cluster::{Cluster, places};
use super::hsn::{Hsn, Hsns, NodesBetween};
use crate::dataflow::{Flow, Shared};
use crate::kernel::{LANES, Search, UNREACHED, Workspace};

/// The second try of a search goes this many times as far as the first. A round choice, which changes no result.
const WIDENING: u64 = 3;

pub(super) fn find<'scope>(hsns: &Shared<'scope, Hsns>, clusters: Flow<'scope, Cluster>) -> Flow<'scope, Cluster> {
    hsns.map("externals", clusters, |hsns, mut cluster, workspace| {
        cluster.externals = externals(&hsns[&cluster.block], &cluster, workspace);
        cluster
    })
}

pub(super) fn externals(hsn: &Hsn, cluster: &Cluster, workspace: &mut Workspace) -> Vec<u32> {
    if cluster.borders.len() < 2 {
        return Vec::new();
    }
    let borders = places(&hsn.nodes, &cluster.borders);
    let mut between = NodesBetween::new(&hsn.graph, &borders);
    for batch in borders.chunks(LANES) {
        if workspace.is_stopped() {
            break;
        }
        let search = workspace.search();
        if Search::goes_by_levels(&hsn.graph) {
            between.add(&search.find_paths(&hsn.graph, batch, u64::MAX));
            continue;
        }
        // A way round the cluster matters only if it is no longer than the way through, where there is one. So the
        // search goes farther only while some border is unreached.
        for limit in [cluster.span, cluster.span.saturating_mul(WIDENING), u64::MAX] {
            let (paths, distances) = search.find_distances(&hsn.graph, batch, limit);
            let is_reached = |&border: &u32| !distances.to(border)[..batch.len()].contains(&UNREACHED);
            if limit == u64::MAX || borders.iter().all(is_reached) {
                between.add(&paths);
                break;
            }
        }
    }
    let is_outside = |node: &u32| cluster.members.binary_search(node).is_err();
    between.nodes().map(|node| hsn.nodes[node]).filter(is_outside).collect()
}
