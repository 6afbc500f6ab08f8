//! Divides what a run reaches into regions, and scores the paths from each anchor into its own.
//!
//! All the links to a node of a region come from its anchor or from the region. So every source that reaches the anchor
//! has the same shortest paths from there to that node, and one pass of Brandes' algorithm from the anchor, with the
//! masses of all those sources, scores them. The way to the anchor is left to the search of the skeleton.

use super::order::Source;
use super::source_sets::SetId;
use super::wave::{Link, Wave};
use crate::graph::{Block, NONE};

/// With more paths than this, 2^900, the share of one could underflow.
const MAX_PATHS: f64 = f64::from_bits((1023 + 900) << 52);

#[derive(Debug)]
pub(super) struct Regions<'a> {
    wave: &'a Wave,
    /// By node: itself if it is an anchor, and `NONE` if it is not reached.
    anchors: Vec<u32>,
}

impl<'a> Regions<'a> {
    pub fn of(wave: &'a Wave, run: &[Source]) -> Self {
        // The sources that take a late link came another way than those that were there first.
        let known = |(node, &has_late_link)| if has_late_link { node } else { NONE };
        let mut anchors: Vec<u32> = (0..).zip(&wave.has_late_link).map(known).collect();
        for source in run {
            anchors[source.node as usize] = source.node;
        }
        // Any other node has all its links by the time that one leaves it, so a tail's anchor is final.
        for &Link { tail, head, .. } in &wave.links {
            let of_tail = anchors[tail as usize];
            let of_head = &mut anchors[head as usize];
            *of_head = if *of_head == NONE || *of_head == of_tail { of_tail } else { head };
        }
        Self { wave, anchors }
    }

    fn is_anchor(&self, node: u32) -> bool {
        self.anchors[node as usize] == node
    }

    /// The links that end inside a region, each after all those to its tail.
    fn inner_links(&self) -> impl DoubleEndedIterator<Item = &Link> {
        self.wave.links.iter().filter(|link| !self.is_anchor(link.head))
    }

    /// By node, whether it is an anchor or lies on a shortest path to one.
    pub fn leads_to_an_anchor(&self) -> Vec<bool> {
        let mut leads: Vec<bool> = (0..self.anchors.len() as u32).map(|node| self.is_anchor(node)).collect();
        for &Link { tail, head, .. } in self.wave.links.iter().rev() {
            leads[tail as usize] |= leads[head as usize];
        }
        leads
    }

    /// By node, the weight of an anchor together with its region, and 0 for the others.
    pub fn weights(&self, weights: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; weights.len()];
        for (&anchor, weight) in self.anchors.iter().zip(weights).filter(|&(&anchor, _)| anchor != NONE) {
            sums[anchor as usize] += weight;
        }
        sums
    }

    /// By node or by arc, the flow from anchors to the targets in their regions. Nothing, if there are too many paths.
    pub fn scores(&self, block: &Block, run: &[Source], weights: &[f64], on_arcs: bool) -> Option<Vec<f64>> {
        let graph = &block.graph;
        let mut paths: Vec<f64> = (0..graph.nodes() as u32).map(|node| f64::from(self.is_anchor(node))).collect();
        for &Link { tail, head, .. } in self.inner_links() {
            paths[head as usize] += paths[tail as usize] * graph.ways[head as usize];
        }
        if paths.iter().any(|&paths| paths > MAX_PATHS) {
            return None;
        }

        let mut masses = SetMasses::new(self.wave, block, run);
        let mut scores = vec![0.0; if on_arcs { graph.arc_count() } else { graph.nodes() }];
        // By node, the flow that goes on from each one path into it, for a source of mass 1.
        let mut onward = vec![0.0; graph.nodes()];
        for &Link { tail, head, arc } in self.inner_links().rev() {
            let [tail, head] = [tail as usize, head as usize];
            let per_path = graph.ways[head] * (weights[head] / paths[head] + onward[head]);
            onward[tail] += per_path;
            scores[if on_arcs { arc as usize } else { tail }] += masses.reaching(tail) * (paths[tail] * per_path);
        }
        if !on_arcs {
            // A source does not lie inside its own paths.
            for (place, source) in run.iter().enumerate() {
                let node = source.node as usize;
                if onward[node] > 0.0 {
                    scores[node] = masses.reaching_but(node, place) * onward[node];
                }
            }
        }
        Some(scores)
    }
}

/// The source mass that reaches a node.
struct SetMasses<'a> {
    wave: &'a Wave,
    /// By place in the run.
    of_sources: Vec<f64>,
    /// By set, once it has been asked for.
    of_sets: Vec<Option<f64>>,
}

impl<'a> SetMasses<'a> {
    fn new(wave: &'a Wave, block: &Block, run: &[Source]) -> Self {
        let of_sources = run.iter().map(|source| block.source_mass[source.node as usize]).collect();
        Self { wave, of_sources, of_sets: vec![None; wave.sets.count()] }
    }

    #[inline]
    fn reaching(&mut self, node: usize) -> f64 {
        let set: SetId = self.wave.seen[node];
        let sum = || self.wave.sets.places(set).map(|place| self.of_sources[place]).sum();
        *self.of_sets[set.index()].get_or_insert_with(sum)
    }

    /// Without the source at one place. It is summed anew, since a difference of floats could lose every digit.
    fn reaching_but(&self, node: usize, left_out: usize) -> f64 {
        let others = self.wave.sets.places(self.wave.seen[node]).filter(|&place| place != left_out);
        others.fold(0.0, |sum, place| sum + self.of_sources[place])
    }
}
