//! Gives lengths and path counts to the arcs that elimination leaves, and keeps those that are shortest paths.
//!
//! The two passes over triangles are the basic and the perfect customization of Dibbelt, Strasser and Wagner,
//! "Customizable contraction hierarchies" (2016). Unlike there, ties are kept and counted.

use super::elimination::Tree;
use crate::graph::{Adjacency, Groups};
use crate::kernel::Credit;

/// Longer than any path, and safe to add to itself.
const NO_PATH: u64 = 1 << 62;
/// The two ways along a shortcut. In an undirected graph only the first is stored.
const DOWN: usize = 0;
const UP: usize = 1;

/// The shortest paths between a node and an ancestor that pass only descendants of the node.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shortcut {
    /// The ancestor, as an index like that of the group that this is in, and its depth.
    pub upper: u32,
    pub depth: u32,
    pub length: u64,
    /// With the ways through the node that they lead to.
    pub paths: f64,
    /// Where its flow is counted. In an undirected graph both ways share one.
    pub number: u32,
}

/// A share of the paths of one shortcut: those whose highest inner node is `node`, where two others meet.
#[derive(Clone, Copy, Debug)]
struct Detour {
    whole: u32,
    halves: [u32; 2],
    node: u32,
    share: f64,
}

/// What the shortcuts are made of.
#[derive(Debug, Default)]
pub(super) struct Makeup {
    /// By number: how many paths each has.
    pub paths: Vec<f64>,
    /// Each comes before those of the shortcuts that it is a half of.
    detours: Vec<Detour>,
    /// A shortcut, and the arc of the graph that is one of its paths.
    direct: Vec<[u32; 2]>,
}

/// By place: the shortcuts down to it, and those up from it. Gives up at more than `most_detours`.
pub(super) fn shortcuts(
    graph: &Adjacency,
    tree: &Tree,
    uppers: &Groups<u32>,
    most_detours: usize,
) -> Option<([Groups<Shortcut>; 2], Makeup)> {
    let sides = 1 + usize::from(graph.directed);
    let (mut lengths, mut originals) = (vec![vec![NO_PATH; uppers.items().len()]; sides], Vec::new());
    for (arc, (tail, head)) in graph.ends().enumerate() {
        let (tail, head) = (tree.places[tail as usize], tree.places[head as usize]);
        let (side, lower, upper) = if tail < head { (DOWN, head as usize, tail) } else { (UP, tail as usize, head) };
        if side < sides {
            let at = uppers.range(lower).start + uppers[lower].partition_point(|&other| other < upper);
            lengths[side][at] = graph.length(arc);
            originals.push((arc, side, at));
        }
    }
    let triangles = Triangles::new(tree, uppers);
    triangles.shorten_from_below(&mut lengths);

    let (mut makeup, mut numbers) = (Makeup::default(), Vec::new());
    for (distances, lengths) in triangles.distances(&lengths).into_iter().zip(&mut lengths) {
        let number = |(length, distance): (&mut u64, u64)| {
            *length = if *length == distance { distance } else { NO_PATH };
            let number = makeup.paths.len() as u32;
            makeup.paths.extend((*length < NO_PATH).then_some(0.0));
            number
        };
        numbers.push(lengths.iter_mut().zip(distances).map(number).collect::<Vec<u32>>());
    }
    for (arc, side, at) in originals.into_iter().filter(|&(arc, side, at)| lengths[side][at] == graph.length(arc)) {
        makeup.paths[numbers[side][at] as usize] = 1.0;
        makeup.direct.push([numbers[side][at], arc as u32]);
    }
    triangles.for_each_tie(&lengths, &numbers, |whole, halves, place| {
        let node = tree.nodes[place as usize];
        let share = makeup.paths[halves[0] as usize] * graph.ways[node as usize] * makeup.paths[halves[1] as usize];
        makeup.paths[whole as usize] += share;
        makeup.detours.push(Detour { whole, halves, node, share });
        (makeup.detours.len() <= most_detours).then_some(())
    })?;
    makeup.detours.iter_mut().for_each(|detour| detour.share /= makeup.paths[detour.whole as usize]);

    let kept = |way: usize| {
        let (lengths, numbers) = (&lengths[way % sides], &numbers[way % sides]);
        let mut kept = Groups::with_capacity(lengths.iter().filter(|&&length| length < NO_PATH).count());
        for place in 0..uppers.len() {
            kept.push(uppers.range(place).filter(|&at| lengths[at] < NO_PATH).map(|at| {
                let (upper, number) = (uppers.items()[at], numbers[at]);
                let ways = graph.ways[tree.nodes[if way == DOWN { place } else { upper as usize }] as usize];
                Shortcut {
                    upper,
                    depth: triangles.depths[at],
                    length: lengths[at],
                    paths: makeup.paths[number as usize] * ways,
                    number,
                }
            }));
        }
        kept
    };
    let (down, up) = rayon::join(|| kept(DOWN), || kept(UP));
    Some(([down, up], makeup))
}

impl Makeup {
    pub fn detour_count(&self) -> usize {
        self.detours.len()
    }

    /// Credits the flow on each shortcut to the arcs or the inner nodes of its paths.
    pub fn unpack(&self, flows: &mut [f64], credit: &mut Credit) {
        for &Detour { whole, halves, node, share } in self.detours.iter().rev() {
            let flow = flows[whole as usize] * share;
            halves.into_iter().for_each(|half| flows[half as usize] += flow);
            if !credit.on_arcs {
                credit.scores[node as usize] += flow;
            }
        }
        for &[number, arc] in self.direct.iter().filter(|_| credit.on_arcs) {
            credit.scores[arc as usize] += flows[number as usize] / self.paths[number as usize];
        }
    }
}

/// Every three nodes that are joined to each other, met from the middle one.
struct Triangles<'a> {
    uppers: &'a Groups<u32>,
    /// The depth of each of those.
    depths: Vec<u32>,
    /// For each place, its arcs to descendants: the descendant, where its arcs start, and which of them it is.
    lowers: Groups<[u32; 3]>,
    height: usize,
}

impl<'a> Triangles<'a> {
    fn new(tree: &Tree, uppers: &'a Groups<u32>) -> Self {
        let arcs = |place| {
            uppers
                .range(place)
                .map(move |at| (uppers.items()[at], [place, uppers.range(place).start, at].map(|word| word as u32)))
        };
        Self {
            uppers,
            depths: uppers.items().iter().map(|&upper| tree.depths[upper as usize]).collect(),
            lowers: Groups::new(uppers.len(), (0..uppers.len()).flat_map(arcs)),
            height: tree.height,
        }
    }

    /// Makes each length that of the shortest path through descendants.
    fn shorten_from_below(&self, lengths: &mut [Vec<u64>]) {
        let (mut by_depth, sides) = (vec![0; self.height], lengths.len());
        for middle in (0..self.uppers.len()).rev() {
            for side in 0..sides {
                let own = self.uppers.range(middle);
                own.clone().for_each(|at| by_depth[self.depths[at] as usize] = lengths[side][at]);
                for &[_, first, at] in &self.lowers[middle] {
                    let (higher, to_middle) = (first as usize..at as usize, lengths[sides - 1 - side][at as usize]);
                    for (&depth, &length) in self.depths[higher.clone()].iter().zip(&lengths[side][higher]) {
                        by_depth[depth as usize] = by_depth[depth as usize].min(to_middle + length);
                    }
                }
                own.for_each(|at| lengths[side][at] = by_depth[self.depths[at] as usize]);
            }
        }
    }

    /// The distance in the whole graph between the ends of each arc.
    fn distances(&self, lengths: &[Vec<u64>]) -> Vec<Vec<u64>> {
        let (mut by_depth, mut distances) = (vec![0; self.height], lengths.to_vec());
        for middle in 0..self.uppers.len() {
            for side in 0..lengths.len() {
                let other = lengths.len() - 1 - side;
                self.uppers.range(middle).for_each(|at| by_depth[self.depths[at] as usize] = distances[side][at]);
                for &[_, first, at] in &self.lowers[middle] {
                    let (higher, at) = (first as usize..at as usize, at as usize);
                    let (to_middle, mut least) = (lengths[side][at], distances[other][at]);
                    let arcs = self.depths[higher.clone()].iter().zip(&lengths[other][higher.clone()]);
                    for ((&depth, &length), distance) in arcs.zip(&mut distances[side][higher]) {
                        *distance = (*distance).min(to_middle + by_depth[depth as usize]);
                        least = least.min(length + by_depth[depth as usize]);
                    }
                    distances[other][at] = least;
                }
            }
        }
        distances
    }

    /// Gives `each` the numbers of a shortcut and of two that are together as long, and the place where those meet.
    /// The lowest shortcuts come first.
    fn for_each_tie(
        &self,
        lengths: &[Vec<u64>],
        numbers: &[Vec<u32>],
        mut each: impl FnMut(u32, [u32; 2], u32) -> Option<()>,
    ) -> Option<()> {
        let mut by_depth = vec![(0, 0); self.height];
        for middle in (0..self.uppers.len()).rev() {
            for side in 0..lengths.len() {
                let other = lengths.len() - 1 - side;
                self.uppers
                    .range(middle)
                    .for_each(|at| by_depth[self.depths[at] as usize] = (lengths[side][at], numbers[side][at]));
                for &[lower, first, at] in
                    self.lowers[middle].iter().filter(|arc| lengths[other][arc[2] as usize] < NO_PATH)
                {
                    let (higher, to_middle) = (first as usize..at as usize, lengths[other][at as usize]);
                    let arcs = self.depths[higher.clone()].iter().zip(&lengths[side][higher.clone()]);
                    for ((&depth, &length), &number) in arcs.zip(&numbers[side][higher]) {
                        let (whole_length, whole) = by_depth[depth as usize];
                        if to_middle + length == whole_length {
                            each(whole, [numbers[other][at as usize], number], lower)?;
                        }
                    }
                }
            }
        }
        Some(())
    }
}
