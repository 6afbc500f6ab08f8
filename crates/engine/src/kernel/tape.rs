//! The *tape*: the shortest-path graphs of all lanes of a batch, merged into two lists that Brandes' passes replay.
//!
//! - A *visit* is a node, and some lanes in which all its predecessors have been visited. A node has one visit in each
//!   lane that reaches it. Lanes that get there together share it, which is where a batch saves its time.
//! - A *link* is an arc, and those lanes of a visit of its tail in which the arc is on a shortest path.
//!
//! Links come in the order of their visits, and in each lane that order is topological. So a pass forwards meets every
//! link into a node before any out of it, and a pass backwards the reverse. Neither needs the graph or a distance.
//!
//! ```text
//!  0 ── 1     lane A starts at 0    level   visits               links
//!  │    │     lane B starts at 1      0     0:A  1:B             0→1:A  0→2:A  1→0:B  1→3:B
//!  2 ── 3                             1     0:B  1:A  2:A  3:B   0→2:B  1→3:A  2→3:A  3→2:B
//!                                     2     2:B  3:A
//! ```
//!
//! Only a breadth-first search divides its tape into levels; see [`Layout`].

use std::ops::Range;

use super::buffer::grow;
use super::columns::Columns;
use super::lanes::{Distance, LANES, Mask};
use super::simd::ops::Vector;

/// The fields are `[node, lanes]`.
pub(super) type Visits = Columns<2>;
/// The fields are `[tail, head, lanes, arc]`. The first two are nodes until [`Tape::locate_links`].
pub(super) type Links = Columns<4>;

const VISIT_LANES: usize = 1;
const LINK_LANES: usize = 2;

/// With a visit for every so many nodes, one pass over all nodes replaces one over the visits. A round choice.
const DENSE_NODES_PER_VISIT: usize = 4;

/// How a tape is ordered, which decides how it is replayed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Layout {
    /// Every link leads from one level to the next. A level opens with the visits of the sources that start in it, one a
    /// lane. Beside those, a node has at most one visit in a level.
    Levels,
    /// No more is known than that the order is topological in each lane.
    Topological,
}

/// Where a level's visits end, and the links that leave them.
#[derive(Clone, Copy, Debug, Default)]
struct LevelEnd {
    visits: usize,
    links: usize,
    starting: Mask,
}

/// The visits of one level, and the links that leave them.
pub(super) struct Level {
    pub visits: Range<usize>,
    pub links: Range<usize>,
    /// The lanes that start in it. Their only visits here are those of their sources.
    pub starting: Mask,
}

/// The shortest paths of one batch.
#[derive(Debug, Default)]
pub(super) struct Tape {
    /// How many of the first visits are those of sources, one a lane. In levels, [`Level::starting`] tells instead.
    pub sources: usize,
    pub visits: Visits,
    pub links: Links,
    /// Empty unless the search was breadth-first.
    level_ends: Vec<LevelEnd>,
    /// Scratch memory, a word a node. It is written before it is read.
    by_node: Vec<u32>,
}

impl Tape {
    /// Forgets the last batch, and visits each source in its lane.
    pub fn start(&mut self, sources: &[u32]) {
        self.sources = sources.len();
        self.visits.len = 0;
        self.links.len = 0;
        self.level_ends.clear();
        for (lane, &source) in sources.iter().enumerate() {
            self.visits.push([source, 1 << lane]);
        }
    }

    /// Ends a level with the visits and links written so far.
    #[inline(always)]
    pub fn end_level(&mut self, starting: Mask) {
        self.level_ends.push(LevelEnd { visits: self.visits.len, links: self.links.len, starting });
    }

    #[inline(always)]
    pub fn layout(&self) -> Layout {
        if self.level_ends.is_empty() { Layout::Topological } else { Layout::Levels }
    }

    /// The tail, head and lanes of each link.
    #[inline(always)]
    pub fn links(&self) -> impl DoubleEndedIterator<Item = (u32, u32, Mask)> {
        let [tails, heads, lanes, _] = self.links.all();
        tails.iter().zip(heads).zip(lanes).map(|((&tail, &head), &lanes)| (tail, head, lanes))
    }

    #[inline(always)]
    pub fn level_count(&self) -> usize {
        self.level_ends.len()
    }

    /// The level of this number. The one after the last is empty.
    #[inline(always)]
    pub fn level(&self, depth: usize) -> Level {
        let start = if depth == 0 { LevelEnd::default() } else { self.level_ends[depth - 1] };
        let end = self.level_ends.get(depth).copied().unwrap_or(LevelEnd { starting: 0, ..start });
        Level { visits: start.visits..end.visits, links: start.links..end.links, starting: end.starting }
    }

    /// The most visits in one level.
    pub fn widest_level(&self) -> usize {
        (0..self.level_count()).map(|depth| self.level(depth).visits.len()).max().unwrap_or(0)
    }

    /// Replaces the tail and head of each link by their positions among the visits of their levels, so that a replay by
    /// levels needs rows for two levels only, packed together.
    pub fn locate_links(&mut self, nodes: usize) {
        grow(&mut self.by_node, nodes, 0);
        for depth in 0..self.level_count() {
            let Level { visits, links: leaving, starting } = self.level(depth);
            let entering = if depth == 0 { 0..0 } else { self.level(depth - 1).links };

            let position_of = &mut self.by_node[..nodes];
            let [visited, visit_lanes] = self.visits.slices(visits);
            for (position, &node) in visited.iter().enumerate() {
                position_of[node as usize] = position as u32;
            }

            let [tails, heads, link_lanes, _] = self.links.fields_mut();
            for ends in [&mut heads[entering], &mut tails[leaving.clone()]] {
                for end in ends {
                    *end = position_of[*end as usize];
                }
            }

            // Another lane may reach a source just as it starts. The source's own links then leave its earlier visit.
            let mut link = leaving.start;
            for (position, &lane) in (0..).zip(visit_lanes.iter().take_while(|&&lanes| lanes & starting != 0)) {
                while link < leaving.end && link_lanes[link] == lane {
                    tails[link] = position;
                    link += 1;
                }
            }
        }
    }

    /// Drops the visits and links that lead to no node with a weight. The first [`Self::sources`] visits stay.
    #[inline(always)]
    pub fn keep_paths_to<V: Vector>(&mut self, vector: V, weights: &[f64]) {
        self.clear_needless_lanes(weights);
        self.recount_levels();
        self.visits.drop_zeros(vector, VISIT_LANES);
        self.links.drop_zeros(vector, LINK_LANES);
    }

    /// Drops the visits and links that lie beyond `limit`, given the `distances` of the labels kernel that wrote the tape.
    /// What is left is the tape of a search that stops there.
    #[inline(always)]
    pub fn keep_within<V: Vector, D: Distance>(&mut self, vector: V, distances: &[[D; LANES]], limit: u64) {
        grow(&mut self.by_node, distances.len(), 0);
        let visits = self.visits.len;
        let [nodes, visit_lanes] = self.visits.fields_mut();
        for (&node, lanes) in nodes[..visits].iter().zip(&mut visit_lanes[..visits]) {
            let within = vector.within(&distances[node as usize], limit);
            self.by_node[node as usize] = within;
            *lanes &= within;
        }
        // The head of every link has a visit, and its tail is nearer.
        let links = self.links.len;
        let [_, heads, link_lanes, _] = self.links.fields_mut();
        for (&head, lanes) in heads[..links].iter().zip(&mut link_lanes[..links]) {
            *lanes &= self.by_node[head as usize];
        }
        self.visits.drop_zeros(vector, VISIT_LANES);
        self.links.drop_zeros(vector, LINK_LANES);
    }

    /// Takes from each visit and link the lanes in which it leads to no node with a weight.
    #[inline(always)]
    fn clear_needless_lanes(&mut self, weights: &[f64]) {
        // A target is needed in every lane, and so far no other node in any.
        grow(&mut self.by_node, weights.len(), 0);
        let needed = &mut self.by_node[..weights.len()];
        let all_or_none = |weight: f64| if weight == 0.0 { 0 } else { Mask::MAX };
        if self.visits.len * DENSE_NODES_PER_VISIT > needed.len() {
            for (needed, &weight) in needed.iter_mut().zip(weights) {
                *needed = all_or_none(weight);
            }
        } else {
            let [nodes, _] = self.visits.all();
            for &node in nodes {
                needed[node as usize] = all_or_none(weights[node as usize]);
            }
        }

        // Going backwards, a link is needed where its head is, and then so is its tail.
        let links = self.links.len;
        let [tails, heads, link_lanes, _] = self.links.fields_mut();
        for ((&tail, &head), lanes) in tails[..links].iter().zip(&heads[..links]).zip(&mut link_lanes[..links]).rev() {
            *lanes &= needed[head as usize];
            needed[tail as usize] |= *lanes;
        }

        let after_sources = self.sources..self.visits.len;
        let [nodes, visit_lanes] = self.visits.fields_mut();
        for (&node, lanes) in nodes[after_sources.clone()].iter().zip(&mut visit_lanes[after_sources]) {
            *lanes &= needed[node as usize];
        }
    }

    /// Moves the ends of the levels to where they will be once the records with no lanes are dropped.
    #[inline(always)]
    fn recount_levels(&mut self) {
        let [_, visit_lanes] = self.visits.all();
        let [_, _, link_lanes, _] = self.links.all();
        let count = |lanes: &[Mask]| lanes.iter().map(|&lanes| u32::from(lanes != 0)).sum::<u32>() as usize;
        let mut start = LevelEnd::default();
        let mut kept = LevelEnd::default();
        for end in &mut self.level_ends {
            kept.visits += count(&visit_lanes[start.visits..end.visits]);
            kept.links += count(&link_lanes[start.links..end.links]);
            kept.starting = end.starting;
            start = std::mem::replace(end, kept);
        }
    }
}

/// The records that lie `distance` after those of a range. A loop zips the two, to prefetch what it will soon need.
#[inline(always)]
pub(super) fn ahead(range: &Range<usize>, distance: usize) -> Range<usize> {
    range.start + distance..range.end + distance
}
