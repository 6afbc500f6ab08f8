//! Shrinks a block to what tells the sources of one *run* apart: up to two thousand that lie close together.
//!
//! Seen from the pages of one web site, nearly all the rest of the web looks the same. The shortest paths from all of
//! them enter another site at one page, and go the same ways from there.
//!
//! ```text
//! s ─► a ─► b ─► d ─► e       From s and t, every shortest path to b, c, d and e passes a. So a is their *anchor*, and
//!      ▲ ╲       ▲            they are its *region*. The skeleton is s, t and a, where a weighs five as a target.
//! t ───┘  ► c ───┘            One plain pass over the region then serves all the sources at once.
//! ```
//!
//! The anchors are the sources, and the nodes whose shortest paths come from more than one region. The *skeleton* has
//! the anchors and the shortest paths between them. In a web graph it is about a tenth of the block, and only it is
//! searched from each source. It is for blocks with no lengths.
//!
//! | file | does |
//! | --- | --- |
//! | `order` | puts the sources in an order whose runs leave their surroundings by the same ways |
//! | `wave` | finds the arcs on the shortest paths of a run, in one search with `source_sets` |
//! | `regions` | finds the anchors, and scores the paths from each into its region |

mod order;
mod regions;
mod source_sets;
mod wave;

pub(crate) use order::{Source, sources_in_runs};
use regions::Regions;
pub(crate) use source_sets::MAX_RUN;
use wave::{Link, Wave};

use crate::graph::{Adjacency, Block, NONE};

/// What is left of a block for one run of sources.
#[derive(Debug)]
pub(crate) struct Skeleton {
    /// It is directed, whatever the whole block is. Only anchors have a target mass.
    pub block: Block,
    /// The run, in the skeleton's numbers.
    pub run: Vec<Source>,
    /// How many nodes of the whole block the run reaches, and how many arcs leave those.
    pub reached: (usize, usize),
    /// By node or by arc of the skeleton, its number in the whole block.
    originals: Vec<u32>,
    /// What the paths within regions give, by node or by arc of the whole block.
    scores: Vec<f64>,
}

impl Skeleton {
    /// For the pairs from at most [`MAX_RUN`] sources to targets of these `weights`. Gives nothing if the sources have
    /// too little in common, or if a region has too many paths for `f64`.
    pub fn of(whole: &Block, run: &[Source], weights: &[f64], on_arcs: bool) -> Option<Self> {
        let wave = Wave::search(&whole.graph, run)?;
        let regions = Regions::of(&wave, run);
        let target_mass = regions.weights(weights);
        let scores = regions.scores(whole, run, weights, on_arcs)?;

        let is_kept = regions.leads_to_an_anchor();
        let nodes: Vec<u32> = (0..whole.graph.nodes() as u32).filter(|&node| is_kept[node as usize]).collect();
        let mut links: Vec<Link> = wave.links.iter().copied().filter(|link| is_kept[link.head as usize]).collect();
        // Nodes keep their order, so in this order the links are the arcs of the skeleton.
        links.sort_unstable_by_key(|link| link.arc);
        let mut numbers = vec![NONE; whole.graph.nodes()];
        for (number, &node) in (0..).zip(&nodes) {
            numbers[node as usize] = number;
        }
        let ends: Vec<[u32; 2]> =
            links.iter().map(|link| [link.tail, link.head].map(|end| numbers[end as usize])).collect();

        let of_kept = |values: &[f64]| nodes.iter().map(|&node| values[node as usize]).collect();
        let mut graph = Adjacency::from_edges(nodes.len(), true, &ends, &[]);
        graph.ways = of_kept(&whole.graph.ways);
        graph.by_levels = true;
        let source_mass = of_kept(&whole.source_mass);
        Some(Self {
            block: Block { graph, source_mass, target_mass: of_kept(&target_mass), first_source: 0, trips: None },
            run: run.iter().map(|&source| Source { node: numbers[source.node as usize], ..source }).collect(),
            reached: wave.reached(&whole.graph),
            originals: if on_arcs { links.iter().map(|link| link.arc).collect() } else { nodes },
            scores,
        })
    }

    /// The run's scores in the whole block, from those in the skeleton. An undirected edge has one for each arc.
    pub fn expand(mut self, of_skeleton: &[f64]) -> Vec<f64> {
        for (&original, score) in self.originals.iter().zip(of_skeleton) {
            self.scores[original as usize] += score;
        }
        self.scores
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn block(nodes: usize, arcs: &[[u32; 2]]) -> Block {
        let graph = Adjacency::from_edges(nodes, true, arcs, &[]);
        Block { graph, source_mass: vec![1.0; nodes], target_mass: vec![1.0; nodes], first_source: 0, trips: None }
    }

    /// The graph at the top of this file, with an arc back from e to a, which no shortest path takes.
    #[test]
    fn what_is_entered_through_one_node_only_adds_to_its_weight() {
        let whole = block(7, &[[0, 2], [1, 2], [2, 3], [2, 4], [3, 5], [4, 5], [5, 6], [6, 2]]);
        let run = [0, 1].map(|node| Source { node, depth: 1 });
        let skeleton = Skeleton::of(&whole, &run, &whole.target_mass, false).unwrap();
        assert_eq!(skeleton.block.graph.ends().collect::<Vec<_>>(), [(0, 2), (1, 2)]);
        assert_eq!(skeleton.block.target_mass, [1.0, 1.0, 5.0]);
        assert_eq!(skeleton.expand(&[0.0; 3]), [0.0, 0.0, 8.0, 2.0, 2.0, 2.0, 0.0]);
    }

    #[test]
    fn a_region_with_too_many_paths_for_a_float_is_refused() {
        let diamonds = |count: u32| {
            let diamond = |at: u32| [[0, 1], [0, 2], [1, 3], [2, 3]].map(|ends| ends.map(|end| 3 * at + end));
            let whole = block(3 * count as usize + 1, &(0..count).flat_map(diamond).collect::<Vec<_>>());
            Skeleton::of(&whole, &[Source { node: 0, depth: 0 }], &whole.target_mass, false)
        };
        assert!(diamonds(800).is_some() && diamonds(1100).is_none());
    }
}
