//! Stage 4: the nodes outside a cluster that lie on a shortest path between two of its borders.

use super::cluster::{Cluster, places};
use super::hsn::{Hsn, Hsns, between};
use crate::dataflow::{Flow, Shared};
use crate::kernel::{Search, UNREACHED, Workspace};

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
    let found = between(&hsn.graph, &borders, workspace, |search, batch| {
        if Search::goes_by_levels(&hsn.graph) {
            return search.explore(&hsn.graph, batch);
        }
        // A way round the cluster matters only if it is no longer than the way through, where there is one.
        for limit in [cluster.span, cluster.span.saturating_mul(3), u64::MAX] {
            search.measure(&hsn.graph, batch, limit);
            if borders.iter().all(|&border| !search.distances(border)[..batch.len()].contains(&UNREACHED)) {
                break;
            }
        }
    });
    found.into_iter().map(|node| hsn.nodes[node]).filter(|node| cluster.members.binary_search(node).is_err()).collect()
}
