//! Stage 4: the nodes outside a cluster that lie on a shortest path between two of its borders.
//!
//! ```text
//! A - x - y - z - B      inside the cluster
//!  \             /
//!   ------e------        e is an external node: the short way from A to B leaves the cluster
//! ```

use super::cluster::{Cluster, places};
use super::hsn::{Hsn, Hsns, nodes_between};
use crate::dataflow::{Flow, Shared};
use crate::kernel::{Search, UNREACHED, Workspace};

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
    let found = nodes_between(&hsn.graph, &borders, workspace, |search, batch| {
        if Search::goes_by_levels(&hsn.graph) {
            return search.explore(&hsn.graph, batch);
        }
        // A way round the cluster matters only if it is no longer than the way through, where there is one. So the
        // search goes farther only while some border is unreached.
        for limit in [cluster.span, cluster.span.saturating_mul(WIDENING), u64::MAX] {
            search.measure(&hsn.graph, batch, limit);
            let is_reached = |&border: &u32| !search.distances(border)[..batch.len()].contains(&UNREACHED);
            if borders.iter().all(is_reached) {
                break;
            }
        }
    });
    let is_outside = |node: &u32| cluster.members.binary_search(node).is_err();
    found.into_iter().map(|node| hsn.nodes[node]).filter(is_outside).collect()
}
