//! The shortest-path graphs of a batch, merged into one tape that both passes replay.

use std::ops::Range;

use super::buffer::grow;
use super::columns::Columns;
use super::lanes::Mask;
use super::simd::Vector;

/// A node, and lanes in which all its predecessors have been visited.
pub(super) type Visits = Columns<2>;
/// A tail, a head, the lanes in which that arc lies on a shortest path, and its number.
pub(super) type Links = Columns<4>;

/// Where a level's visits end, and the links that leave them.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct LevelEnd {
    pub visits: usize,
    pub links: usize,
}

/// Visits and links, in an order that is topological in every lane. Links come visit by visit.
#[derive(Debug, Default)]
pub(super) struct Dag {
    /// The first visits are the sources, one a lane.
    pub sources: usize,
    pub visits: Visits,
    pub links: Links,
    /// Empty unless the search was breadth-first.
    pub levels: Vec<LevelEnd>,
    /// For each link, the places of its tail and its head among the visits of their levels.
    pub places: Columns<2>,
    /// Scratch memory, a word a node.
    words: Vec<u32>,
}

impl Dag {
    /// Forgets the last batch.
    pub fn start(&mut self, sources: &[u32]) {
        (self.sources, self.visits.len, self.links.len) = (sources.len(), 0, 0);
        self.levels.clear();
        (0..).zip(sources).for_each(|(lane, &node)| self.visits.push([node, 1 << lane]));
    }

    /// The tail, head and lanes of each link.
    #[inline(always)]
    pub fn links(&self) -> impl DoubleEndedIterator<Item = (u32, u32, Mask)> {
        let [tails, heads, lanes, _] = self.links.all();
        tails.iter().zip(heads).zip(lanes).map(|((&tail, &head), &lanes)| (tail, head, lanes))
    }

    /// The visits of a level, and the links that leave them. Past the last level there are none.
    #[inline(always)]
    pub fn level(&self, depth: usize) -> (Range<usize>, Range<usize>) {
        let start = depth.checked_sub(1).map_or(LevelEnd::default(), |above| self.levels[above]);
        let end = self.levels.get(depth).unwrap_or(&start);
        (start.visits..end.visits, start.links..end.links)
    }

    /// The most visits in one level.
    pub fn widest(&self) -> usize {
        (0..self.levels.len()).map(|depth| self.level(depth).0.len()).max().unwrap_or(0)
    }

    /// Fills in [`Self::places`].
    pub fn place_links(&mut self, nodes: usize) {
        grow(&mut self.words, nodes, 0);
        self.places.len = 0;
        self.places.reserve(self.links.len);
        for depth in 0..self.levels.len() {
            let ((visits, leaving), entering) =
                (self.level(depth), depth.checked_sub(1).map(|above| self.level(above).1));
            let (place, [tails, heads, ..]) = (&mut self.words[..nodes], self.links.all());
            (0..).zip(self.visits.slices(visits)[0]).for_each(|(at, &node)| place[node as usize] = at);
            let [from, to] = self.places.fields_mut();
            for (places, ends, links) in [(from, tails, leaving), (to, heads, entering.unwrap_or_default())] {
                places[links.clone()].iter_mut().zip(&ends[links]).for_each(|(at, &end)| *at = place[end as usize]);
            }
        }
        self.places.len = self.links.len;
    }

    /// Drops what leads to no node with a weight. The sources stay.
    #[inline(always)]
    pub fn keep_paths_to<V: Vector>(&mut self, vector: V, weights: &[f64]) {
        grow(&mut self.words, weights.len(), 0);
        let needed = &mut self.words[..weights.len()];
        let all_or_none = |weight: f64| if weight == 0.0 { 0 } else { Mask::MAX };
        if self.visits.len * 4 > needed.len() {
            needed.iter_mut().zip(weights).for_each(|(needed, &weight)| *needed = all_or_none(weight));
        } else {
            self.visits.all()[0].iter().for_each(|&node| needed[node as usize] = all_or_none(weights[node as usize]));
        }

        let (visits, links) = (self.visits.len, self.links.len);
        let [tails, heads, link_lanes, _] = self.links.fields_mut();
        for ((&tail, &head), lanes) in tails[..links].iter().zip(&heads[..links]).zip(&mut link_lanes[..links]).rev() {
            *lanes &= needed[head as usize];
            needed[tail as usize] |= *lanes;
        }
        let [nodes, visit_lanes] = self.visits.fields_mut();
        for (&node, lanes) in nodes[self.sources..visits].iter().zip(&mut visit_lanes[self.sources..visits]) {
            *lanes &= needed[node as usize];
        }

        let (mut start, mut kept) = (LevelEnd::default(), LevelEnd::default());
        let count = |lanes: &[Mask]| lanes.iter().map(|&lanes| u32::from(lanes != 0)).sum::<u32>() as usize;
        for end in &mut self.levels {
            kept.visits += count(&visit_lanes[start.visits..end.visits]);
            kept.links += count(&link_lanes[start.links..end.links]);
            start = std::mem::replace(end, kept);
        }
        self.visits.drop_zeros(vector, 1);
        self.links.drop_zeros(vector, 2);
    }
}
