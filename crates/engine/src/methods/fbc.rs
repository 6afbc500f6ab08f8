//! FBC: merges each class of leaves and each class of side nodes, then searches what is left.
//!
//! Nguyen Xuan Dung, Doan Van Ban and Do Thi Bich Ngoc, algorithm RED of their "Fast algorithm for Betweenness
//! centrality". A *leaf* has one neighbour, and the neighbours of a *side node* form a clique.
//!
//! ```text
//! l1      s1
//!   \    /  \                  s      s has the mass of s1 and s2,
//!    a ------ b    becomes    / \     and a that of itself, l1 and l2
//!   /    \  /                a - b
//! l2      s2
//! ```
//!
//! No shortest path passes either kind, so those with the same arcs can be one node that has all their mass. A leaf of
//! an undirected graph needs no node at all: its mass moves to its neighbour. The pairs that vanish in a merge are
//! scored by closed forms. [`Fbc::reduce`] has the passes in order.

use foldhash::HashMap;

use super::algorithm::{Algorithm, Run, Strategy};
use crate::error::Result;
use crate::graph::{Adjacency, Block, Groups, NONE};
use crate::reduce::{Mass, Network, Reduction};
use crate::scores::Stats;

pub(super) struct Fbc;

impl Algorithm for Fbc {
    fn strategy(&self) -> Strategy {
        Strategy::Sources
    }

    fn is_betweenness_only(&self) -> bool {
        true
    }

    fn uses_common_reductions(&self) -> bool {
        false
    }

    /// Makes one block of the whole graph, less its leaves and with one node for each class.
    fn reduce(&self, network: Network, _may_shrink: bool, stats: &mut Stats) -> Result<(Reduction, Vec<Block>)> {
        let mut merger = Merger::new(network);
        if !network.directed {
            merger.fold_leaves(stats);
        }
        let classes = merger.classes();
        let mut side_nodes = 0;
        for class in &classes {
            merger.merge(class);
            if merger.is_leaf(class[0]) {
                stats.leaf_nodes += class.len();
                stats.leaf_classes += 1;
            } else {
                side_nodes += class.len();
                stats.side_classes += 1;
            }
        }
        let (mut reduction, blocks) = merger.into_blocks();
        reduction.side_nodes = side_nodes;
        reduction.twins = classes.iter().map(|class| class.len() - 1).sum();
        Ok((reduction, blocks))
    }

    fn note(&self, run: &Run) -> Option<String> {
        let note = "`no-reduce` changes nothing: merging leaves and side nodes is what `method=fbc` does";
        (!run.options.reduce).then(|| note.into())
    }
}

/// An arc as one of its ends sees it.
#[derive(Clone, Copy, Default)]
struct Link {
    neighbour: u32,
    edge: u32,
    length: u64,
}

impl Link {
    /// The same arc as its other end sees it, and that end.
    fn turned((node, link): (u32, Self)) -> (u32, Self) {
        (link.neighbour, Self { neighbour: node, ..link })
    }

    /// The link to `neighbour` among sorted ones.
    fn find(links: &[Self], neighbour: u32) -> Option<Self> {
        let at = links.binary_search_by_key(&neighbour, |link| link.neighbour).ok()?;
        Some(links[at])
    }
}

/// What the nodes of a class have in common.
#[derive(PartialEq, Eq, Hash)]
struct ClassKey {
    /// The neighbour and length of each arc out, and then of each arc in.
    arcs: Vec<(u32, u64)>,
    arcs_out: usize,
    /// With equal masses, a class splits its scores evenly.
    mass: Mass,
    /// The node itself, if it must stay alone because the pairs within its class would have no closed form.
    alone: Option<usize>,
}

/// A way between two nodes of a class: out to a neighbour, and back from it.
struct Turn {
    neighbour: u32,
    edges: [u32; 2],
}

/// The graph while its nodes are merged, and the scores that closed forms have given so far.
struct Merger<'a> {
    network: Network<'a>,
    graph: Adjacency,
    /// The links out of and into each node, sorted by neighbour.
    out: Groups<Link>,
    into: Groups<Link>,
    masses: Vec<Mass>,
    /// The node that stands for each: itself, the first of its class, or [`NONE`] for a folded leaf.
    stand_in: Vec<u32>,
    scores: Vec<f64>,
}

impl<'a> Merger<'a> {
    fn new(network: Network<'a>) -> Self {
        let nodes = network.masses.len();
        let forward = network.edges.iter().zip(0u32..).map(|(&[tail, head], edge)| {
            let length = network.lengths.get(edge as usize).copied().unwrap_or(1);
            (tail, Link { neighbour: head, edge, length })
        });
        let backward = forward.clone().filter(|_| !network.directed).map(Link::turned);
        // Each counting sort by one end leaves the lists sorted by the other.
        let by_other_end = |links: &Groups<Link>| {
            let all = (0u32..).zip(links.iter()).flat_map(|(node, links)| links.iter().map(move |&link| (node, link)));
            Groups::new(nodes, all.map(Link::turned))
        };
        let into = by_other_end(&Groups::new(nodes, forward.chain(backward)));
        Self {
            network,
            graph: Adjacency::from_edges(nodes, network.directed, network.edges, network.lengths),
            out: by_other_end(&into),
            into,
            masses: network.masses.to_vec(),
            stand_in: (0..nodes as u32).collect(),
            scores: vec![0.0; if network.on_edges { network.edges.len() } else { nodes }],
        }
    }

    /// Whether the node has exactly one neighbour.
    fn is_leaf(&self, node: u32) -> bool {
        let links = self.out[node as usize].iter().chain(&self.into[node as usize]);
        let mut neighbours = links.map(|link| link.neighbour);
        neighbours.next().is_some_and(|first| neighbours.all(|other| other == first))
    }

    fn is_folded(&self, node: usize) -> bool {
        self.stand_in[node] == NONE
    }

    /// Moves the mass of each leaf of an undirected graph to its neighbour. The leaf's edge carries its pairs with all
    /// the rest of its component, and its neighbour all of those but its own.
    fn fold_leaves(&mut self, stats: &mut Stats) {
        let mut has_leaves = vec![false; self.masses.len()];
        for (leaf, component) in self.component_masses().into_iter().enumerate() {
            let &[link] = &self.out[leaf] else { continue };
            let neighbour = link.neighbour as usize;
            // In a component of two, the second node stays.
            if self.is_folded(neighbour) {
                continue;
            }
            let mass = self.masses[leaf];
            self.masses[neighbour] += mass;
            if self.network.on_edges {
                self.scores[link.edge as usize] += mass.pairs_with(component - mass) as f64;
            } else {
                // Its pairs with the leaves before it are counted already.
                self.scores[neighbour] += mass.pairs_with(component - self.masses[neighbour]) as f64;
            }
            self.stand_in[leaf] = NONE;
            stats.leaf_nodes += 1;
            if !has_leaves[neighbour] {
                has_leaves[neighbour] = true;
                stats.leaf_classes += 1;
            }
        }
    }

    /// For each node, the mass of its whole component.
    fn component_masses(&self) -> Vec<Mass> {
        let mut totals = self.masses.clone();
        let mut is_seen = vec![false; self.masses.len()];
        let mut component = Vec::new();
        for root in 0..is_seen.len() {
            if is_seen[root] {
                continue;
            }
            is_seen[root] = true;
            component.push(root as u32);
            let mut next = 0;
            let mut total = Mass::default();
            while let Some(&node) = component.get(next) {
                next += 1;
                total += self.masses[node as usize];
                for &neighbour in self.graph.neighbours(node) {
                    if !is_seen[neighbour as usize] {
                        is_seen[neighbour as usize] = true;
                        component.push(neighbour);
                    }
                }
            }
            for node in component.drain(..) {
                totals[node as usize] = total;
            }
        }
        totals
    }

    /// The side nodes by class, in order of first appearance. The leaves of a directed graph are among them.
    fn classes(&self) -> Vec<Vec<u32>> {
        let mut classes: Vec<Vec<u32>> = Vec::new();
        let mut class_of = HashMap::default();
        for node in 0..self.masses.len() {
            let Some(key) = self.class_key(node) else { continue };
            let class = *class_of.entry(key).or_insert(classes.len());
            if class == classes.len() {
                classes.push(Vec::new());
            }
            classes[class].push(node as u32);
        }
        classes
    }

    /// Nothing, unless the node is a side node.
    fn class_key(&self, node: usize) -> Option<ClassKey> {
        let out = &self.out[node];
        let into = &self.into[node];
        // What is left of a component of two has no arcs.
        let has_arcs = out.iter().chain(into).any(|link| !self.is_folded(link.neighbour as usize));
        // The closed forms know no repeated edges.
        let has_repeats = out.windows(2).chain(into.windows(2)).any(|pair| pair[0].neighbour == pair[1].neighbour);
        if self.is_folded(node) || !has_arcs || has_repeats || !self.is_side_node(out, into) {
            return None;
        }
        // With arcs in one direction only, no path joins two nodes of the class.
        let has_closed_form = out.is_empty() || into.is_empty() || !self.shortest_turns(node as u32).is_empty();
        Some(ClassKey {
            arcs: out.iter().chain(into).map(|link| (link.neighbour, link.length)).collect(),
            arcs_out: out.len(),
            mass: self.masses[node],
            alone: (!has_closed_form).then_some(node),
        })
    }

    /// Whether every way through the node has a strictly shorter arc beside it.
    fn is_side_node(&self, out: &[Link], into: &[Link]) -> bool {
        let is_bypassed = |first: &Link, second: &Link| {
            let is_shorter = |arc| self.graph.length(arc) < first.length + second.length;
            first.neighbour == second.neighbour
                || self.graph.arc(first.neighbour, second.neighbour).is_some_and(is_shorter)
        };
        into.iter().all(|first| {
            // Counting the arcs rules most nodes out at no cost.
            let has_enough_arcs = self.graph.neighbours(first.neighbour).len() + 1 >= out.len();
            has_enough_arcs && out.iter().all(|second| is_bypassed(first, second))
        })
    }

    /// The turns at the neighbours that are nearest both ways. If there are any, they are the shortest paths between
    /// two nodes of this node's class.
    fn shortest_turns(&self, node: u32) -> Vec<Turn> {
        let out = &self.out[node as usize];
        let into = &self.into[node as usize];
        let [least_out, least_in] = [out, into].map(|links| links.iter().map(|link| link.length).min());
        let mut turns = Vec::new();
        for there in out.iter().filter(|link| Some(link.length) == least_out) {
            if let Some(back) = Link::find(into, there.neighbour)
                && Some(back.length) == least_in
            {
                turns.push(Turn { neighbour: there.neighbour, edges: [there.edge, back.edge] });
            }
        }
        turns
    }

    /// Credits the pairs within a class, and gives its mass to its first node.
    fn merge(&mut self, class: &[u32]) {
        let &[first, ref others @ ..] = class else { return };
        if others.is_empty() {
            return;
        }
        let mass = self.masses[first as usize];
        for &node in class {
            let turns = self.shortest_turns(node);
            let share = mass.source as f64 * mass.target as f64 * others.len() as f64 / turns.len() as f64;
            for turn in turns {
                let slots = if self.network.on_edges { &turn.edges[..] } else { &[turn.neighbour] };
                for &slot in slots {
                    self.scores[slot as usize] += share;
                }
            }
        }
        for &node in others {
            self.stand_in[node as usize] = first;
            self.masses[first as usize] += mass;
        }
    }

    /// The graph on the nodes that stand for themselves, as one block.
    fn into_blocks(self) -> (Reduction, Vec<Block>) {
        let network = self.network;
        let nodes = self.masses.len();
        let kept: Vec<u32> = (0..nodes as u32).filter(|&node| self.stand_in[node as usize] == node).collect();
        let mut node_place = vec![NONE; nodes];
        for (place, &node) in (0..).zip(&kept) {
            node_place[node as usize] = place;
        }

        let mut edges = Vec::new();
        let mut lengths = Vec::new();
        let mut edge_place = vec![NONE; network.edges.len()];
        for (edge, ends) in network.edges.iter().enumerate() {
            let ends = ends.map(|end| node_place[end as usize]);
            if !ends.contains(&NONE) {
                edge_place[edge] = edges.len() as u32;
                edges.push(ends);
                lengths.extend(network.lengths.get(edge));
            }
        }

        // For each score of the block, the nodes or edges of the graph that share it.
        let originals = if network.on_edges {
            let with_place = |edge: u32| Some((edge_place[self.stand_in_edge(edge)? as usize], edge));
            Groups::new(edges.len(), (0..network.edges.len() as u32).filter_map(with_place))
        } else {
            // The other nodes of a class score 0, as its first does.
            Groups::new(kept.len(), (0..).zip(kept.iter().copied()))
        };
        let masses: Vec<Mass> = kept.iter().map(|&node| self.masses[node as usize]).collect();
        let (reduction, blocks) =
            Reduction::none(Network { edges: &edges, lengths: &lengths, masses: &masses, ..network });
        (reduction.standing_for(self.scores, &originals), blocks)
    }

    /// The edge between the stand-ins of an edge's ends. That of a folded leaf has none.
    fn stand_in_edge(&self, edge: u32) -> Option<u32> {
        let ends = self.network.edges[edge as usize];
        let [tail, head] = ends.map(|end| self.stand_in[end as usize]);
        if [tail, head] == ends {
            return Some(edge);
        }
        if tail == NONE {
            return None;
        }
        Some(Link::find(&self.out[tail as usize], head)?.edge)
    }
}
