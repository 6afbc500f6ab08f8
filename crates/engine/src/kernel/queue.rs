//! A bucket queue for a label-correcting search, which needs its order only roughly.
//!
//! Buckets are taken lowest first, and nothing is pushed below the one taken last. Most pushes go only a few buckets
//! ahead, so those are a ring of plain lists, with one word that tells which hold anything. A very long arc costs a
//! push on a heap, and no walk over empty buckets.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The buckets in the ring: one for each bit of [`BucketQueue::occupied`].
const RING: u64 = u64::BITS as u64;

/// Nodes by bucket number: the next 64 buckets in a ring, and any beyond in a heap.
#[derive(Debug)]
pub(super) struct BucketQueue {
    current: u64,
    /// Bit `i` is set if bucket `current + i` holds a node.
    occupied: u64,
    ring: [Vec<u32>; RING as usize],
    beyond: BinaryHeap<Reverse<(u64, u32)>>,
}

impl Default for BucketQueue {
    fn default() -> Self {
        Self { current: 0, occupied: 0, ring: std::array::from_fn(|_| Vec::new()), beyond: BinaryHeap::new() }
    }
}

impl BucketQueue {
    /// The bucket that was taken last; 0 once the queue has run empty.
    #[inline(always)]
    pub fn current(&self) -> u64 {
        self.current
    }

    /// `bucket` is not below the current one.
    #[inline(always)]
    pub fn push(&mut self, bucket: u64, node: u32) {
        if bucket - self.current < RING {
            self.occupied |= 1 << (bucket - self.current);
            self.ring[(bucket % RING) as usize].push(node);
        } else {
            self.beyond.push(Reverse((bucket, node)));
        }
    }

    /// Replaces `nodes` with the lowest bucket, or returns false if there is none.
    pub fn take(&mut self, nodes: &mut Vec<u32>) -> bool {
        if self.occupied == 0 {
            // Going back to 0 when nothing is left readies the queue for the next search.
            self.current = self.beyond.peek().map_or(0, |&Reverse((bucket, _))| bucket);
        } else {
            let empty = self.occupied.trailing_zeros();
            self.current += u64::from(empty);
            self.occupied >>= empty;
        }
        // The ring has moved on, and may now cover some of the heap.
        while let Some(&Reverse((bucket, node))) = self.beyond.peek()
            && bucket - self.current < RING
        {
            self.beyond.pop();
            self.push(bucket, node);
        }
        self.occupied &= !1;
        nodes.clear();
        std::mem::swap(nodes, &mut self.ring[(self.current % RING) as usize]);
        !nodes.is_empty()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn buckets_come_out_lowest_first_however_far_apart() {
        let mut queue = BucketQueue::default();
        for (bucket, node) in [(1 << 50, 4), (63, 2), (0, 1), (64, 3), (1 << 50, 5)] {
            queue.push(bucket, node);
        }
        let mut nodes = Vec::new();
        let mut taken = Vec::new();
        while queue.take(&mut nodes) {
            taken.push((queue.current(), nodes.clone()));
        }
        assert_eq!(taken, [(0, vec![1]), (63, vec![2]), (64, vec![3]), (1 << 50, vec![4, 5])]);
    }
}
