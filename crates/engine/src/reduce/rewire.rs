//! Keeps a reduction true while a method changes the graph before it, or the blocks after it.

use super::{Reduction, Share};
use crate::graph::Groups;

impl Reduction {
    /// Follows scores that have moved within their blocks: `moves[block][slot]` is the new slot. A block
    /// with no moves is as it was.
    pub fn follow(&mut self, moves: &[Vec<u32>]) {
        for (shares, moves) in self.shares.iter_mut().zip(moves) {
            shares
                .iter_mut()
                .for_each(|share| share.slot = moves.get(share.slot as usize).copied().unwrap_or(share.slot));
        }
    }

    /// Turns [`Reduction::none`] of a smaller network into a reduction of the one that it stands for.
    /// `scores` are the larger one's closed forms, and `originals` lists, for each node or edge of the
    /// smaller one, those that split its score evenly.
    pub fn standing_for(self, scores: Vec<f64>, originals: &Groups<u32>) -> Self {
        let split = |&Share { original, slot }: &Share| {
            originals[original as usize].iter().map(move |&original| Share { original, slot })
        };
        let shares = self.shares.iter().map(|block| block.iter().flat_map(split).collect()).collect();
        Self { scores, shares, ..self }
    }
}
