//! One search for each class, from its pivot, with the mass of the whole class.
//!
//! Every path out of a cluster has a *last exit*: the border by which it leaves for good. From there on, all members of
//! a class look alike.
//!
//! ```text
//! pivot - x - B | - y - t      The cluster ends at the bar. This search credits y. The border B absorbs the flow that
//!                              comes back from y and t, and the local stage takes that flow on to each member.
//! ```

use crate::graph::{Block, Groups};
use crate::kernel::{Batch, Credit, Demand, LANES, Lanes, Mask, Workspace};
use crate::stages::cluster::{Cluster, place};
use crate::stages::task::Classes;

/// What leaves a cluster from some of its classes.
#[derive(Debug)]
pub(in crate::stages) struct Exits {
    pub classes: Classes,
    /// A group for each of those classes, in order.
    pub by_class: Groups<Exit>,
}

/// What leaves by one border, from each unit of source mass in a class.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::stages) struct Exit {
    /// An index into the cluster's borders.
    pub border: u32,
    /// The target mass whose paths leave by it for the last time.
    pub flow: f64,
}

/// One lane of a search.
struct Class<'a> {
    cluster: &'a Cluster,
    /// The first is the pivot.
    members: &'a [u32],
}

/// Credits the outer parts of the paths from these classes, and returns their exits, one entry a part.
pub(super) fn search(
    block: &Block,
    clusters: &[Cluster],
    parts: &[Classes],
    weights: &[f64],
    credit: &mut Credit,
    workspace: &mut Workspace,
) -> Vec<Exits> {
    let graph = &block.graph;
    let mut classes = Vec::new();
    for part in parts {
        let cluster = &clusters[part.cluster];
        classes.extend(part.range.clone().map(|class| Class { cluster, members: &cluster.classes[class] }));
    }
    let mut exits = vec![Vec::new(); classes.len()];
    let mut absorbing = vec![0; graph.nodes()];
    for (batch, exits) in classes.chunks(LANES).zip(exits.chunks_mut(LANES)) {
        if workspace.is_stopped() {
            break;
        }
        let pivots: Vec<u32> = batch.iter().map(|class| class.members[0]).collect();
        let mass = |class: &Class| class.members.iter().map(|&member| block.source_mass[member as usize]).sum();
        let masses = Lanes::of(batch.iter().map(mass));
        toggle_own_clusters(batch, &mut absorbing);
        let wanted = Batch { weights, to_hub: graph.to_hub(), ..Batch::of(&pivots) };
        let mut paths = workspace.search().find_paths_of(graph, wanted).count(&graph.ways, None);
        let demand = Demand { absorbing: &absorbing, ..Demand::product(&masses, weights) };
        for (node, absorbed) in paths.accumulate(demand, credit) {
            for (lane, class) in batch.iter().enumerate() {
                // Flow comes back from outside only, so a node that absorbs any is a border.
                if absorbed[lane] > 0.0 {
                    let border = place(&class.cluster.borders, *node);
                    exits[lane].push(Exit { border, flow: absorbed[lane] / masses[lane] });
                }
            }
        }
        toggle_own_clusters(batch, &mut absorbing);
    }
    group_by_part(parts, exits)
}

/// Makes the members of each lane's cluster absorb in that lane; or, called again, undoes that.
fn toggle_own_clusters(batch: &[Class], absorbing: &mut [Mask]) {
    for (lane, class) in batch.iter().enumerate() {
        for &member in &class.cluster.members {
            absorbing[member as usize] ^= 1 << lane;
        }
    }
}

/// From the exits of each class of all the parts, end to end.
fn group_by_part(parts: &[Classes], of_classes: Vec<Vec<Exit>>) -> Vec<Exits> {
    let mut of_classes = of_classes.into_iter();
    let mut of_parts = Vec::with_capacity(parts.len());
    for part in parts {
        let mut by_class = Groups::default();
        for exits in of_classes.by_ref().take(part.range.len()) {
            by_class.push(exits);
        }
        of_parts.push(Exits { classes: part.clone(), by_class });
    }
    of_parts
}
