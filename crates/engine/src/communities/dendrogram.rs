//! The record of the splits, from which the communities of any count can be read.

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};

/// One community becoming two. A community is known by its first node.
///
/// ```
/// # use betwixt_engine::{GraphBuilder, Options, communities::communities};
/// # let mut builder = GraphBuilder::undirected();
/// # builder.add_numbered_nodes(6)?;
/// # builder.add_edges(&[0, 1, 2, 2, 3, 4, 5], &[1, 2, 0, 3, 4, 5, 3])?;
/// # let two_triangles = builder.build()?;
/// let split = communities(&two_triangles, Some(2), &Options::default())?.splits()[0];
/// assert_eq!((split.parent, split.node), (0, 3));
/// // The edge between the triangles joins three nodes to three.
/// assert_eq!((Some(split.edge), split.betweenness), (two_triangles.find_edge(2, 3), 9.0));
/// # Ok::<(), betwixt_engine::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Split {
    /// The community that broke away.
    pub node: usize,
    /// The community that it was part of.
    pub parent: usize,
    /// The last edge between the two.
    pub edge: usize,
    /// That edge's betweenness when it was cut.
    pub betweenness: f64,
    /// The modularity of all the communities just after this split.
    pub modularity: f64,
}

/// The splits in order, from the graph's components on.
#[derive(Debug)]
pub(super) struct Dendrogram {
    /// For a node that has led a split, the community that it left. For any other, the one that it ended in.
    pub(super) parents: Vec<u32>,
    /// How many communities there are before any split.
    pub components: usize,
    /// Each adds one community.
    pub splits: Vec<Split>,
    /// The modularity before any split.
    pub(super) first_modularity: f64,
    /// The count of communities with the highest modularity; of several, the lowest.
    pub best_count: usize,
}

impl Dendrogram {
    /// The community of each node when there are `count`, numbered from 0: the largest first, and those of
    /// one size in the order of their first nodes.
    pub fn communities(&self, count: usize) -> Vec<u32> {
        let firsts = self.first_nodes(count);
        let mut sizes = vec![0; firsts.len()];
        for &first in &firsts {
            sizes[first as usize] += 1;
        }
        let mut by_size: Vec<usize> = (0..sizes.len()).collect();
        by_size.sort_by_key(|&first| Reverse(sizes[first]));
        let mut numbers = vec![0; sizes.len()];
        for (number, first) in (0..).zip(by_size) {
            numbers[first] = number;
        }
        firsts.iter().map(|&first| numbers[first as usize]).collect()
    }

    /// The modularity when there are `count` communities.
    pub fn modularity(&self, count: usize) -> f64 {
        self.splits_up_to(count).last().map_or(self.first_modularity, |split| split.modularity)
    }

    /// The splits that make `count` communities.
    pub(super) fn splits_up_to(&self, count: usize) -> &[Split] {
        &self.splits[..count - self.components]
    }

    /// For each node, the first node of its community when there are `count`.
    fn first_nodes(&self, count: usize) -> Vec<u32> {
        let mut firsts = self.parents.clone();
        for split in self.splits_up_to(count) {
            firsts[split.node] = split.node as u32;
        }
        for node in 0..firsts.len() {
            // A parent comes before its child, so it is resolved already.
            firsts[node] = firsts[firsts[node] as usize];
        }
        firsts
    }
}
