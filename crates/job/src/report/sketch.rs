//! The picture of a graph that has no places: the top nodes of one column, and what joins them.
//!
//! 1. Take the top nodes, or the ends of the top edges.
//! 2. Give each the shortest path to a higher one, since alone they would often be scattered.
//! 3. Of the edges among all those, draw enough to hold them together and a few more. The top of a social network is
//!    nearly a clique, and all its edges would hide it. The page shows the others faintly, or for one node at a time.
//!
//! Direction and weights are ignored.

use std::collections::VecDeque;

use super::layout::layout;
use super::picture::{Link, Picture, Point, fitting, part, rounded};
use super::rows::{Column, Kind, Selection};
use super::wording::node_name;
use betwixt_engine::Graph;
use betwixt_engine::graph::{Groups, NONE};
use betwixt_formats::Input;

/// About as many as can be named legibly. This and the numbers below are round choices that only set the looks.
const TOP_NODES: usize = 40;
/// With those that join them. A graph of no more nodes than this is shown whole.
const MAX_NODES: usize = 80;
/// A top node that is more edges than this from the higher ones is shown apart.
const MAX_JOINING_PATH: usize = 12;
/// The paths are sought among this many of the highest nodes.
const MAX_CANDIDATES: usize = 50_000;
/// The edges between so many of the highest nodes are always drawn.
const LEADERS: u32 = 6;
/// With up to so many edges for each node, all are drawn.
const LEGIBLE_EDGES_PER_NODE: f64 = 2.5;
/// With more, this is how many are drawn.
const THINNED_EDGES_PER_NODE: f64 = 1.6;

/// An edge, and the positions of its ends in the sketch.
type Edge = (u32, [u32; 2]);

pub(super) fn sketch(input: &Input, kind: Kind, column: &Column, kept: &Selection) -> Picture {
    let graph = &input.graph;
    let of_edges = kind == Kind::Edges;
    let mut ranked = if of_edges { nodes_by_best_edge(graph, &column.top) } else { column.top.clone() };
    if ranked.len() > MAX_NODES {
        ranked.truncate(MAX_CANDIDATES);
        ranked = top_and_paths(graph, ranked);
    }
    let nodes = Selection::new(ranked, graph.node_count());

    let mut edges: Vec<Edge> = edges_among(graph, &nodes).collect();
    if of_edges {
        edges.sort_by(|a, b| column.scores[b.0 as usize].total_cmp(&column.scores[a.0 as usize]));
    } else {
        sort_by_likeness(&mut edges, nodes.members.len());
    }
    let drawn = draw_first(&mut edges, nodes.members.len());

    let places = layout(nodes.members.len(), &edges[..drawn].iter().map(|&(_, ends)| ends).collect::<Vec<_>>());
    let to_steps = fitting(&places);
    let point = |(&node, place)| {
        let row = if of_edges { None } else { kept.position(node) };
        Point { row, place: rounded(to_steps(place)) }
    };
    let points: Vec<Point> = nodes.members.iter().zip(places).map(point).collect();
    let link = |&(edge, ends): &Edge| Link { row: if of_edges { kept.position(edge) } else { None }, ends, bends: &[] };
    let links: Vec<Link> = edges[..if of_edges { drawn } else { edges.len() }].iter().map(link).collect();

    let mut picture = Picture::new(&points, &links, caption(graph, points.len(), drawn, links.len()));
    picture.is_sketch = true;
    picture.drawn_links = drawn;
    picture.names = nodes.members.iter().map(|&node| node_name(input, node)).collect();
    picture
}

fn caption(graph: &Graph, nodes: usize, drawn: usize, links: usize) -> String {
    let which = if nodes < graph.node_count() { ": the highest, and what joins them" } else { "" };
    let more = if drawn < links { " Point at a node to see all its edges among these." } else { "" };
    let nodes = part(nodes, graph.node_count());
    let edges = part(drawn, graph.edge_count());
    format!("Showing {nodes} nodes and {edges} edges{which}.{more}")
}

fn edges_among<'a>(graph: &'a Graph, nodes: &'a Selection) -> impl Iterator<Item = Edge> + 'a {
    (0..).zip(&graph.edges).filter_map(|(edge, &ends)| Some((edge, nodes.positions_of(ends)?)))
}

/// Every node, ranked by the best of its edges. Those with none of the `ranked_edges` come last.
fn nodes_by_best_edge(graph: &Graph, ranked_edges: &[u32]) -> Vec<u32> {
    let mut seen = vec![false; graph.node_count()];
    let ends = ranked_edges.iter().flat_map(|&edge| graph.edges[edge as usize]).chain(0..graph.node_count() as u32);
    ends.filter(|&node| !std::mem::replace(&mut seen[node as usize], true)).collect()
}

/// The first [`TOP_NODES`] of the ranked nodes and those that join them, still in their order.
fn top_and_paths(graph: &Graph, ranked: Vec<u32>) -> Vec<u32> {
    // From here on, a node is known by its rank.
    let ranked = Selection::new(ranked, graph.node_count());
    let arcs: Vec<_> = edges_among(graph, &ranked).flat_map(|(_, [u, v])| [(u, v), (v, u)]).collect();
    let mut neighbours = Groups::new(ranked.members.len(), arcs.iter().copied());
    for rank in 0..neighbours.len() {
        // Of equally short paths, the search then finds one through high nodes.
        neighbours.group_mut(rank).sort_unstable();
    }

    let mut is_chosen = vec![false; neighbours.len()];
    let mut room = MAX_NODES - TOP_NODES;
    for top in 0..TOP_NODES {
        if is_chosen[top] {
            continue;
        }
        let path = path_to_chosen(top, &neighbours, &is_chosen);
        let lesser = path.iter().filter(|&&rank| rank >= TOP_NODES).count();
        is_chosen[top] = true;
        if lesser <= room {
            room -= lesser;
            for rank in path {
                is_chosen[rank] = true;
            }
        }
    }
    ranked.members.into_iter().zip(is_chosen).filter_map(|(node, is_chosen)| is_chosen.then_some(node)).collect()
}

/// The nodes between `start` and the nearest chosen node, by a breadth-first search. None if that is too far.
fn path_to_chosen(start: usize, neighbours: &Groups<u32>, is_chosen: &[bool]) -> Vec<usize> {
    let mut parent = vec![NONE; neighbours.len()];
    parent[start] = start as u32;
    let mut queue = VecDeque::from([(start, 1)]);
    while let Some((node, edges)) = queue.pop_front() {
        for next in neighbours[node].iter().map(|&next| next as usize) {
            if is_chosen[next] {
                let back = std::iter::successors(Some(node), |&at| Some(parent[at] as usize));
                return back.take_while(|&at| at != start).collect();
            }
            if parent[next] == NONE && edges < MAX_JOINING_PATH {
                parent[next] = node as u32;
                queue.push_back((next, edges + 1));
            }
        }
    }
    Vec::new()
}

/// Puts first the edges between the [`LEADERS`], and then those whose ends have most of their neighbours in common,
/// since those show the groups.
fn sort_by_likeness(edges: &mut [Edge], nodes: usize) {
    const { assert!(MAX_NODES <= u128::BITS as usize) };
    // The neighbours of each node and the node itself, as a set of bits.
    let mut around: Vec<u128> = (0..nodes).map(|node| 1 << node).collect();
    for &(_, [u, v]) in &*edges {
        around[u as usize] |= 1 << v;
        around[v as usize] |= 1 << u;
    }
    let likeness = |&(_, ends): &Edge| {
        let [u, v] = ends.map(|end| around[end as usize]);
        let in_common = f64::from((u & v).count_ones()) / f64::from((u | v).count_ones());
        if ends.iter().all(|&end| end < LEADERS) { 1.0 + in_common } else { in_common }
    };
    edges.sort_by(|a, b| likeness(b).total_cmp(&likeness(a)));
}

/// Moves the edges to draw to the front, and returns their number. They are a spanning forest of the earliest edges,
/// as Kruskal's method finds it, and the earliest of the others.
fn draw_first(edges: &mut Vec<Edge>, nodes: usize) -> usize {
    if edges.len() as f64 <= LEGIBLE_EDGES_PER_NODE * nodes as f64 {
        return edges.len();
    }
    let mut tree_of: Vec<usize> = (0..nodes).collect();
    let (forest, others): (Vec<Edge>, Vec<Edge>) = edges.iter().partition(|&&(_, ends)| {
        let [kept, merged] = ends.map(|end| tree_of[end as usize]);
        for tree in tree_of.iter_mut().filter(|tree| **tree == merged) {
            *tree = kept;
        }
        kept != merged
    });
    *edges = [forest, others].concat();
    (THINNED_EDGES_PER_NODE * nodes as f64) as usize
}

#[cfg(test)]
mod tests {
    use super::*;
    use betwixt_engine::GraphBuilder;

    #[test]
    fn the_top_nodes_are_joined_through_lesser_ones() {
        // 0 and 1 are joined only through 998 and 999; everything else hangs from 0.
        let mut builder = GraphBuilder::undirected();
        (0..1000).for_each(|node| _ = builder.add_node(&node.to_string()));
        for (u, v) in (2..999).map(|leaf| (0, leaf)).chain([(998, 999), (999, 1)]) {
            builder.add_edge(&u.to_string(), &v.to_string());
        }
        let shown = top_and_paths(&builder.build().unwrap(), (0..1000).collect());
        assert_eq!(shown, (0..TOP_NODES as u32).chain([998, 999]).collect::<Vec<_>>());
    }

    #[test]
    fn a_clique_is_thinned_and_stays_in_one_piece() {
        let pairs = (0..30).flat_map(|u| (0..u).map(move |v| [u, v]));
        let mut edges: Vec<Edge> = (0..).zip(pairs).collect();
        let drawn = draw_first(&mut edges, 30);
        let ends: Vec<_> = edges[..drawn].iter().map(|&(_, ends)| ends).collect();
        assert_eq!(betwixt_engine::roots(30, &ends), [0; 30]);
        assert!(drawn < 60 && edges.len() == 435, "{drawn}");
    }
}
