//! FBC: merges each class of leaves and each class of side nodes, then searches what is left.
//!
//! The merging is algorithm RED of the FBC paper, which `docs/methods.md` describes. No shortest
//! path passes a side node, so those with the same arcs can be one node that has all their mass. A leaf
//! of an undirected graph needs no node at all: its mass moves to its neighbour.

use foldhash::HashMap;

use crate::Stats;
use crate::graph::{Adjacency, Block, Groups, NONE};
use crate::reduce::{Mass, Network, Reduction};

/// A neighbour, the length of the arc to or from it, and the number of that edge.
type Link = (u32, u64, u32);

/// The graph as FBC sees it, and the scores that closed forms have given so far.
struct Red<'a> {
    network: Network<'a>,
    graph: Adjacency,
    /// The links out of and into each node, sorted.
    out: Groups<Link>,
    into: Groups<Link>,
    masses: Vec<Mass>,
    /// The node that stands for each: itself, the first of its class, or [`NONE`] for a folded leaf.
    stand_in: Vec<u32>,
    scores: Vec<f64>,
}

/// Makes one block of the whole graph, less its leaves and with one node for each class.
pub(super) fn reduce(network: Network, stats: &mut Stats) -> (Reduction, Vec<Block>) {
    let mut red = Red::new(network);
    if !network.directed {
        red.fold_leaves(stats);
    }
    let classes = red.classes();
    let mut side_nodes = 0;
    for class in &classes {
        red.merge(class);
        if red.is_leaf(class[0]) {
            (stats.leaf_nodes, stats.leaf_classes) = (stats.leaf_nodes + class.len(), stats.leaf_classes + 1);
        } else {
            (side_nodes, stats.side_classes) = (side_nodes + class.len(), stats.side_classes + 1);
        }
    }
    let (mut reduction, blocks) = red.into_blocks();
    reduction.side_nodes = side_nodes;
    reduction.twins = classes.iter().map(|class| class.len() - 1).sum();
    (reduction, blocks)
}

impl<'a> Red<'a> {
    fn new(network: Network<'a>) -> Self {
        let nodes = network.masses.len();
        let length = |edge: u32| network.lengths.get(edge as usize).copied().unwrap_or(1);
        let forward = network.edges.iter().zip(0u32..).map(|(&[tail, head], edge)| (tail, (head, length(edge), edge)));
        let turn = |(node, (other, length, edge)): (u32, Link)| (other, (node, length, edge));
        let arcs = forward.clone().chain(forward.filter(|_| !network.directed).map(turn));
        // Each counting sort by one end leaves the lists sorted by the other.
        let turned = |links: &Groups<Link>| {
            let all = (0u32..).zip(links.iter()).flat_map(|(node, links)| links.iter().map(move |&link| (node, link)));
            Groups::new(nodes, all.map(turn))
        };
        let into = turned(&Groups::new(nodes, arcs));
        Self {
            network,
            graph: Adjacency::from_edges(nodes, network.directed, network.edges, network.lengths),
            out: turned(&into),
            into,
            masses: network.masses.to_vec(),
            stand_in: (0..nodes as u32).collect(),
            scores: vec![0.0; if network.on_edges { network.edges.len() } else { nodes }],
        }
    }

    /// Whether the node has exactly one neighbour.
    fn is_leaf(&self, node: u32) -> bool {
        let mut around = self.out[node as usize].iter().chain(&self.into[node as usize]).map(|link| link.0);
        around.next().is_some_and(|first| around.all(|other| other == first))
    }

    /// A leaf's edge carries its pairs with all the rest of its component, and its neighbour all of those
    /// but its own.
    fn fold_leaves(&mut self, stats: &mut Stats) {
        let mut has_leaves = vec![false; self.masses.len()];
        for (leaf, component) in self.component_masses().into_iter().enumerate() {
            let &[(neighbour, _, edge)] = &self.out[leaf] else { continue };
            let neighbour = neighbour as usize;
            if self.stand_in[neighbour] == NONE {
                continue;
            }
            let mass = self.masses[leaf];
            self.masses[neighbour] = self.masses[neighbour] + mass;
            if self.network.on_edges {
                self.scores[edge as usize] += mass.pairs_with(component - mass) as f64;
            } else {
                // Its pairs with the leaves before it are counted already.
                self.scores[neighbour] += mass.pairs_with(component - self.masses[neighbour]) as f64;
            }
            self.stand_in[leaf] = NONE;
            stats.leaf_nodes += 1;
            stats.leaf_classes += usize::from(!std::mem::replace(&mut has_leaves[neighbour], true));
        }
    }

    /// For each node, the mass of its whole component.
    fn component_masses(&self) -> Vec<Mass> {
        let (mut totals, mut seen) = (self.masses.clone(), vec![false; self.masses.len()]);
        let mut component = Vec::new();
        for root in 0..seen.len() as u32 {
            component.clear();
            component.extend((!std::mem::replace(&mut seen[root as usize], true)).then_some(root));
            let (mut next, mut total) = (0, Mass::default());
            while let Some(&node) = component.get(next) {
                (next, total) = (next + 1, total + self.masses[node as usize]);
                let is_new = |&&other: &&u32| !std::mem::replace(&mut seen[other as usize], true);
                component.extend(self.graph.neighbours(node).iter().filter(is_new));
            }
            component.iter().for_each(|&node| totals[node as usize] = total);
        }
        totals
    }

    /// Groups the side nodes by their arcs, and by their masses, so that a class splits its scores evenly.
    fn classes(&self) -> Vec<Vec<u32>> {
        let (mut classes, mut class_of) = (Vec::new(), HashMap::default());
        for node in 0..self.masses.len() {
            let (out, into) = (&self.out[node], &self.into[node]);
            // What is left of a component of two has no arcs.
            let has_arcs = out.iter().chain(into).any(|link| self.stand_in[link.0 as usize] != NONE);
            if self.stand_in[node] == NONE || !has_arcs || !self.is_side_node(out, into) {
                continue;
            }
            let arcs: Vec<(u32, u64)> = out.iter().chain(into).map(|&(other, length, _)| (other, length)).collect();
            let has_closed_form = out.is_empty() || into.is_empty() || !self.nearest(node as u32).is_empty();
            let key = (arcs, out.len(), self.masses[node], (!has_closed_form).then_some(node));
            let class = *class_of.entry(key).or_insert(classes.len());
            classes.resize(classes.len().max(class + 1), Vec::new());
            classes[class].push(node as u32);
        }
        classes
    }

    /// Whether every way through the node has a strictly shorter arc beside it.
    fn is_side_node(&self, out: &[Link], into: &[Link]) -> bool {
        into.iter().all(|&(from, first, _)| {
            let is_bypassed = |&(to, second, _): &Link| {
                from == to || self.graph.arc(from, to).is_some_and(|arc| self.graph.length(arc) < first + second)
            };
            self.graph.neighbours(from).len() + 1 >= out.len() && out.iter().all(is_bypassed)
        })
    }

    /// The neighbours that are nearest both ways, each with the edges to and from it. If there are any, the
    /// shortest paths between two nodes of a class are those through one of them.
    fn nearest(&self, node: u32) -> Vec<(u32, [u32; 2])> {
        let (out, into) = (&self.out[node as usize], &self.into[node as usize]);
        let [least_out, least_in] = [out, into].map(|links| links.iter().map(|link| link.1).min());
        let back = |other: u32| into.binary_search_by_key(&other, |link| link.0).ok().map(|at| into[at]);
        let both_ways = out.iter().filter(|link| Some(link.1) == least_out).filter_map(|&(other, _, edge)| {
            back(other).filter(|back| Some(back.1) == least_in).map(|back| (other, [edge, back.2]))
        });
        both_ways.collect()
    }

    /// Credits the pairs within a class, and gives its mass to its first node.
    fn merge(&mut self, class: &[u32]) {
        let (mass, others) = (self.masses[class[0] as usize], (class.len() - 1) as f64);
        for &node in class.iter().filter(|_| class.len() > 1) {
            let routes = self.nearest(node);
            let share = mass.source as f64 * mass.target as f64 * others / routes.len() as f64;
            for (through, edges) in routes {
                let slots = if self.network.on_edges { &edges[..] } else { &[through] };
                slots.iter().for_each(|&slot| self.scores[slot as usize] += share);
            }
        }
        for &node in &class[1..] {
            self.stand_in[node as usize] = class[0];
            self.masses[class[0] as usize] = self.masses[class[0] as usize] + mass;
        }
    }

    fn into_blocks(self) -> (Reduction, Vec<Block>) {
        let Self { network, out, masses, stand_in, scores, .. } = self;
        let kept: Vec<u32> = (0..masses.len() as u32).filter(|&node| stand_in[node as usize] == node).collect();
        let mut place = vec![NONE; masses.len()];
        (0..).zip(&kept).for_each(|(at, &node)| place[node as usize] = at);

        let (mut edges, mut lengths, mut edge_place) = (Vec::new(), Vec::new(), vec![NONE; network.edges.len()]);
        for (edge, ends) in network.edges.iter().enumerate() {
            let ends = ends.map(|end| place[end as usize]);
            if !ends.contains(&NONE) {
                edge_place[edge] = edges.len() as u32;
                edges.push(ends);
                lengths.extend(network.lengths.get(edge));
            }
        }
        let originals = if network.on_edges {
            let stand_in_edge = |ends: &[u32; 2]| {
                let [tail, head] = ends.map(|end| stand_in[end as usize]);
                let links = &out[(tail != NONE).then_some(tail as usize)?];
                let at = links.binary_search_by_key(&head, |link| link.0).ok()?;
                Some(edge_place[links[at].2 as usize])
            };
            let pairs = network.edges.iter().zip(0..).filter_map(|(ends, edge)| Some((stand_in_edge(ends)?, edge)));
            Groups::new(edges.len(), pairs)
        } else {
            // The other nodes of a class score 0, as its first does.
            Groups::new(kept.len(), (0..).zip(kept.iter().copied()))
        };
        let masses: Vec<Mass> = kept.iter().map(|&node| masses[node as usize]).collect();
        let (reduction, blocks) =
            Reduction::none(Network { edges: &edges, lengths: &lengths, masses: &masses, ..network });
        (reduction.standing_for(scores, &originals), blocks)
    }
}
