//! Finds the ends that nearly touch another end, or the middle of a line.
//!
//! ```text
//! ───── a  b ─────        ───────── m ─────────        ───── a ─ b ─────
//!                                   a
//!   from end to end          from an end to a line        no gap: a short piece joins them
//! ```
//!
//! Gaps are closed in thought one at a time: those between ends first, and the narrowest first. One is passed over if
//! there is a short way round it by then. So short pieces never collapse, and an end that has found its junction is not
//! also tied to each line of that junction.
//!
//! Two busy junctions, or a junction and a line, may well be close because one is on a bridge. They count as a gap only
//! if nothing at all connects them.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use foldhash::HashMap;

use super::pieces::Network;
use super::plane::{Plane, distance, nearest_fraction, point_at, scale};
use crate::geo::{Projection, metres_between};
use crate::streets::Piece;

/// A way round is short if it is at most so many times the widest gap that is sought.
const WAY_ROUND: u64 = 2;
/// These keep the time linear. The first is how many links one search for a way round may follow. The others are how
/// many near pairs there may be, for each vertex and beyond that. All are round choices.
const MAX_STEPS: usize = 1000;
const MAX_PAIRS_A_VERTEX: usize = 16;
const MAX_EXTRA_PAIRS: usize = 100_000;

pub(super) struct Gap {
    pub node: u32,
    pub metres: f64,
    pub target: Target,
}

#[derive(Clone, Copy)]
pub(super) enum Target {
    Node(u32),
    Middle(Middle),
}

/// A point inside a piece.
#[derive(Clone, Copy)]
pub(super) struct Middle {
    pub piece: u32,
    /// The segment that it is on, counted from the piece's start.
    pub segment: u32,
    /// Millimetres from the piece's start.
    pub along: u64,
    pub point: [f64; 2],
}

/// The gaps of at most so many metres, in the order in which to close them. None if nearly everything is that close.
pub(super) fn find(network: &Network, projection: &Projection, metres: f64) -> Option<Vec<Gap>> {
    let mut search = Search {
        network,
        projection,
        metres,
        plane: Plane::new(network, projection),
        degrees: network.degrees(),
        components: network.components(),
        pairs_left: MAX_EXTRA_PAIRS + MAX_PAIRS_A_VERTEX * network.vertices.len(),
    };
    let candidates = [search.between_nodes()?, search.beside_lines()?];
    let mut links = Links::new(network, (metres * 1000.0).ceil() as u64);
    let mut gaps = Vec::new();
    for mut candidates in candidates {
        candidates.sort_by(|one, other| one.metres.total_cmp(&other.metres).then(one.node.cmp(&other.node)));
        gaps.extend(candidates.into_iter().filter_map(|gap| links.close(gap, network)));
    }
    Some(gaps)
}

struct Search<'a> {
    network: &'a Network,
    projection: &'a Projection,
    metres: f64,
    plane: Plane,
    degrees: Vec<u32>,
    components: Vec<u32>,
    pairs_left: usize,
}

impl Search<'_> {
    fn near(&mut self, segment: [[f64; 2]; 2]) -> Option<Vec<u32>> {
        let mut nodes: Vec<u32> = self.plane.near(segment, self.metres).collect();
        self.pairs_left = self.pairs_left.checked_sub(nodes.len())?;
        // The tree's order is its own business.
        nodes.sort_unstable();
        Some(nodes)
    }

    fn are_cut_off(&self, one: u32, other: u32) -> bool {
        self.components[one as usize] != self.components[other as usize]
    }

    fn between_nodes(&mut self) -> Option<Vec<Gap>> {
        let Network { junctions, places, .. } = self.network;
        let mut gaps = Vec::new();
        for (node, &point) in (0..).zip(junctions) {
            for other in self.near([point; 2])?.into_iter().filter(|&other| other > node) {
                let is_loose = self.degrees[node as usize].min(self.degrees[other as usize]) <= 2;
                let metres = metres_between(places[node as usize], places[other as usize]);
                if metres <= self.metres && (is_loose || self.are_cut_off(node, other)) {
                    gaps.push(Gap { node, metres, target: Target::Node(other) });
                }
            }
        }
        Some(gaps)
    }

    fn beside_lines(&mut self) -> Option<Vec<Gap>> {
        let mut gaps = Vec::new();
        for (index, piece) in (0..).zip(&self.network.pieces) {
            let segments = self.network.line(piece).windows(2).map(|ends| [ends[0], ends[1]]);
            // Along one piece, lengths in the plane are near enough in proportion to those on the ground.
            let total: f64 = segments.clone().map(|[start, end]| distance(start, end)).sum();
            let mut before = 0.0;
            for (position, segment) in (0..).zip(segments) {
                for node in self.near(segment)? {
                    let is_loose = self.degrees[node as usize] == 1 || self.are_cut_off(node, piece.ends[0]);
                    let is_own_end = segment.contains(&self.network.junctions[node as usize]);
                    if !is_loose || is_own_end {
                        continue;
                    }
                    let Some((point, metres)) = self.nearest_point(segment, node) else { continue };
                    let along = ((before + distance(segment[0], point)) / total * piece.millimetres as f64) as u64;
                    let middle = Middle { piece: index, segment: position, along: along.min(piece.millimetres), point };
                    gaps.push(Gap { node, metres, target: Target::Middle(middle) });
                }
                before += distance(segment[0], segment[1]);
            }
        }
        Some(gaps)
    }

    /// The point of a segment that is nearest to a junction, and its distance, if that is near enough.
    fn nearest_point(&self, segment: [[f64; 2]; 2], node: u32) -> Option<([f64; 2], f64)> {
        let place = self.network.places[node as usize];
        // A degree of longitude shrinks towards the poles.
        let scales = [if self.projection.is_geographic() { place[1].to_radians().cos() } else { 1.0 }, 1.0];
        let junction = scale(self.network.junctions[node as usize], scales);
        let point = point_at(segment, nearest_fraction(segment.map(|end| scale(end, scales)), junction));
        let metres = metres_between(place, self.projection.to_lon_lat(point).ok()?);
        (metres <= self.metres).then_some((point, metres))
    }
}

/// The short ways between junctions: short pieces, and the gaps that have been closed. Lengths are millimetres.
struct Links {
    widest_gap: u64,
    short_way: u64,
    neighbours: HashMap<u32, Vec<(u32, u64)>>,
    /// The junction that is now so far along a piece.
    cuts: BTreeMap<(u32, u64), u32>,
}

impl Links {
    fn new(network: &Network, widest_gap: u64) -> Self {
        let short_way = widest_gap.saturating_mul(WAY_ROUND);
        let mut links = Self { widest_gap, short_way, neighbours: HashMap::default(), cuts: BTreeMap::new() };
        for piece in network.pieces.iter().filter(|piece| piece.millimetres <= short_way) {
            links.add(piece.ends, piece.millimetres);
        }
        links
    }

    fn add(&mut self, [one, other]: [u32; 2], length: u64) {
        self.neighbours.entry(one).or_default().push((other, length));
        self.neighbours.entry(other).or_default().push((one, length));
    }

    /// The gap as it is to be closed, unless there is a short way round it.
    fn close(&mut self, gap: Gap, network: &Network) -> Option<Gap> {
        let anchors = match gap.target {
            Target::Node(other) => vec![(other, 0)],
            Target::Middle(middle) => self.beside(middle, &network.pieces[middle.piece as usize]),
        };
        let reached = self.reached_from(gap.node);
        let is_short =
            |(anchor, rest): &(u32, u64)| reached.get(anchor).is_some_and(|way| way + rest <= self.short_way);
        if anchors.iter().any(is_short) {
            return None;
        }
        // A junction that is close along the line serves, so that no sliver of a piece is left between two.
        if let Some(&(anchor, _)) =
            anchors.iter().filter(|(_, rest)| *rest <= self.widest_gap).min_by_key(|(_, rest)| rest)
        {
            self.add([gap.node, anchor], 0);
            return Some(Gap { target: Target::Node(anchor), ..gap });
        }
        if let Target::Middle(middle) = gap.target {
            self.cuts.insert((middle.piece, middle.along), gap.node);
        }
        for (anchor, rest) in anchors {
            self.add([gap.node, anchor], rest);
        }
        Some(gap)
    }

    /// The next junction each way from a point of a piece, with its distance.
    fn beside(&self, Middle { piece: index, along, .. }: Middle, piece: &Piece) -> Vec<(u32, u64)> {
        let located = |(&(_, at), &node): (&(u32, u64), &u32)| (node, at);
        let before = self.cuts.range((index, 0)..(index, along)).next_back().map_or((piece.ends[0], 0), located);
        let after = self.cuts.range((index, along)..=(index, u64::MAX)).next();
        let after = after.map_or((piece.ends[1], piece.millimetres), located);
        [before, after].map(|(node, at)| (node, at.abs_diff(along))).into()
    }

    /// The junctions that are a short way from one, with their distances, by Dijkstra's search.
    fn reached_from(&self, start: u32) -> HashMap<u32, u64> {
        let mut reached = HashMap::default();
        let mut queue = BinaryHeap::from([Reverse((0, start))]);
        let mut steps_left = MAX_STEPS;
        while let Some(Reverse((way, node))) = queue.pop().filter(|Reverse((way, _))| *way <= self.short_way) {
            if reached.contains_key(&node) {
                continue;
            }
            reached.insert(node, way);
            for &(next, length) in self.neighbours.get(&node).into_iter().flatten().take(steps_left) {
                queue.push(Reverse((way + length, next)));
                steps_left -= 1;
            }
        }
        reached
    }
}
