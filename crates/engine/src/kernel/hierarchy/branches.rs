//! Cuts the tree into *branches* that threads can customize side by side, and the *trunk* above them.
//!
//! The triangles of a node have all their edges in its subtree, and in preorder those lie together. So each thread gets a
//! [`Stretch`] of the edges to itself.
//!
//! ```text
//! places    0  1  2  3  4  5       d ─ f ┬ b ┬ c        trunk: d, f
//! nodes     d  f  b  c  a  e             │   └ a        branches: b c a, and e
//!                 └──────┘ └┘            └ e
//! ```

use std::ops::Range;

use super::tree::{NO_PARENT, Tree};

/// A branch has at most this part of a thread's share of the nodes, unless it then has fewer than [`MIN_BRANCH`]. Round
/// choices; tests have small branches, so that their small graphs have several.
const BRANCHES_PER_THREAD: usize = 4;
const MIN_BRANCH: usize = if cfg!(test) { 3 } else { 2048 };

/// Every place of a tree, in order.
pub(super) struct Branches {
    /// Each is one or more whole subtrees.
    pub branches: Vec<Range<usize>>,
    pub trunk: Vec<usize>,
}

impl Branches {
    /// For the threads of the current pool.
    pub fn of(tree: &Tree) -> Self {
        let places = tree.parents.len();
        let max_size = (places / (BRANCHES_PER_THREAD * rayon::current_num_threads())).max(MIN_BRANCH);
        let mut sizes = vec![1u32; places];
        for (place, &parent) in tree.parents.iter().enumerate().rev().filter(|&(_, &parent)| parent != NO_PARENT) {
            sizes[parent.index()] += sizes[place];
        }
        let mut cut = Self { branches: Vec::new(), trunk: Vec::new() };
        let mut place = 0;
        while place < places {
            let subtree = place..place + sizes[place] as usize;
            if subtree.len() > max_size {
                cut.trunk.push(place);
                place += 1;
                continue;
            }
            place = subtree.end;
            match cut.branches.last_mut() {
                Some(last) if last.end == subtree.start && last.len() + subtree.len() <= max_size => {
                    last.end = subtree.end
                }
                _ => cut.branches.push(subtree),
            }
        }
        cut
    }
}

/// A value for each side of a run of edges, to be changed.
pub(super) struct Stretch<'a> {
    first_edge: usize,
    pub by_side: Vec<&'a mut [u64]>,
}

impl<'a> Stretch<'a> {
    pub fn whole(by_side: &'a mut [Vec<u64>]) -> Self {
        Self { first_edge: 0, by_side: by_side.iter_mut().map(Vec::as_mut_slice).collect() }
    }

    /// Gives away these edges, and keeps those after them.
    pub fn take(&mut self, edges: Range<usize>) -> Self {
        let Range { start, end } = self.within(edges.clone());
        self.first_edge = edges.end;
        let mut by_side = Vec::new();
        for values in &mut self.by_side {
            let (taken, rest) = std::mem::take(values).split_at_mut(end);
            *values = rest;
            by_side.push(&mut taken[start..]);
        }
        Self { first_edge: edges.start, by_side }
    }

    /// Where these edges lie in [`Self::by_side`].
    #[inline]
    pub fn within(&self, edges: Range<usize>) -> Range<usize> {
        edges.start - self.first_edge..edges.end - self.first_edge
    }
}
