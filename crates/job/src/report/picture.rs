//! What the picture shows, and where: a map if the nodes have places, else a layout of the most central part.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::Serialize;

use super::layout::layout;
use betwixt_engine::Graph;
use betwixt_engine::graph::{Groups, NONE};
use betwixt_formats::write::{Results, grouped};

/// A map of this many nodes and edges takes up to 7.5 MB.
const MAX_MAP_NODES: usize = 200_000;
const MAX_MAP_EDGES: usize = 250_000;
/// More than this is neither legible nor quick to lay out.
const MAX_LAYOUT_NODES: usize = 700;
const MAX_LAYOUT_EDGES: usize = 12_000;
/// The paths that join the top nodes of a layout are sought among this many of the most central.
const MAX_CANDIDATES: usize = 50_000;
/// A longer path would use up the layout, so its top node is shown without it.
const MAX_JOINING_PATH: usize = MAX_LAYOUT_NODES / 4;

/// The arrays are little-endian, in base 64. An item is a point if nodes were scored and a link if edges were;
/// items go from the highest score down.
#[derive(Serialize)]
pub(super) struct Picture {
    title: &'static str,
    caption: String,
    /// The width and height of the points, which are centred on the origin.
    extent: [f64; 2],
    highest: f64,
    /// x and y of each point, as f32.
    points: String,
    /// The two points of each link, as u32.
    links: String,
    /// Each item's row in the table, as u32.
    rows: String,
    /// Each item's score as a share of the highest, as f32.
    shares: String,
}

impl Picture {
    /// `order` ranks the nodes or edges that were scored.
    pub fn new(results: &Results, order: &[u32]) -> Self {
        let graph = &results.input.graph;
        let (_, scores) = results.columns[0];
        let places = results.input.coordinates.as_deref().unwrap_or_default();
        let is_map = places.iter().any(Option::is_some);

        let mut nodes = if results.edges { nodes_by_best_edge(graph, order) } else { order.to_vec() };
        if is_map {
            nodes.retain(|&node| places[node as usize].is_some());
            nodes.truncate(MAX_MAP_NODES);
        } else if nodes.len() > MAX_LAYOUT_NODES {
            nodes = central_part(graph, &nodes[..nodes.len().min(MAX_CANDIDATES)]);
        }

        // The best links come first: by their own score, or else by the lower-ranked of their ends.
        let point_of = positions(&nodes, graph.node_count());
        let row_of = positions(order, order.len());
        let mut links: Vec<_> = edges_among(graph, &point_of).collect();
        links.sort_by_key(|&(edge, [u, v])| if results.edges { row_of[edge as usize] } else { u.max(v) });

        // A layout is shaped by all the links, even those that are too many to draw.
        let mut points = if is_map {
            projected(nodes.iter().filter_map(|&node| places[node as usize]).collect())
        } else {
            layout(nodes.len(), &links.iter().map(|&(_, ends)| ends).collect::<Vec<_>>())
        };
        let extent = centre(&mut points);
        links.truncate(if is_map { MAX_MAP_EDGES } else { MAX_LAYOUT_EDGES });

        let items = if results.edges { links.iter().map(|&(edge, _)| edge).collect() } else { nodes };
        let highest = order.first().map_or(0.0, |&top| scores[top as usize].min(f64::MAX));
        let share = |item: u32| (scores[item as usize] / highest.max(f64::MIN_POSITIVE)).min(1.0) as f32;
        Self {
            title: match (is_map, points.len() == graph.node_count()) {
                (true, _) => "Map",
                (false, true) => "The network",
                (false, false) => "The most central part",
            },
            caption: caption(graph, points.len(), links.len()),
            extent,
            highest,
            points: encoded(points.as_flattened().iter().map(|&along| (along as f32).to_bits())),
            links: encoded(links.iter().flat_map(|&(_, ends)| ends)),
            rows: encoded(items.iter().map(|&item| row_of[item as usize])),
            shares: encoded(items.iter().map(|&item| share(item).to_bits())),
        }
    }
}

fn caption(graph: &Graph, points: usize, links: usize) -> String {
    let part = |shown: usize, all: usize| {
        if shown == all { format!("all {}", grouped(all)) } else { format!("{} of {}", grouped(shown), grouped(all)) }
    };
    let nodes = part(points, graph.node_count());
    let edges = part(links, graph.edge_count());
    format!("Showing {nodes} nodes and {edges} edges. Drag to move, scroll to zoom.")
}

fn encoded(words: impl Iterator<Item = u32>) -> String {
    BASE64_STANDARD.encode(words.flat_map(u32::to_le_bytes).collect::<Vec<u8>>())
}

/// For each number below `count`, where it is in `list`, or [`NONE`].
fn positions(list: &[u32], count: usize) -> Vec<u32> {
    let mut positions = vec![NONE; count];
    for (at, &item) in (0..).zip(list) {
        positions[item as usize] = at;
    }
    positions
}

/// The edges whose ends both have a position, with those positions.
fn edges_among<'a>(graph: &'a Graph, position: &'a [u32]) -> impl Iterator<Item = (u32, [u32; 2])> + 'a {
    (0..)
        .zip(&graph.edges)
        .map(|(edge, ends)| (edge, ends.map(|end| position[end as usize])))
        .filter(|(_, ends)| !ends.contains(&NONE))
}

/// Every node, ranked by the best of its edges. Those with no edge come last.
fn nodes_by_best_edge(graph: &Graph, ranked_edges: &[u32]) -> Vec<u32> {
    let mut seen = vec![false; graph.node_count()];
    let ends = ranked_edges.iter().flat_map(|&edge| graph.edges[edge as usize]).chain(0..graph.node_count() as u32);
    ends.filter(|&node| !std::mem::replace(&mut seen[node as usize], true)).collect()
}

/// [`MAX_LAYOUT_NODES`] of the ranked nodes, in their order. The top ones alone would often be scattered, so each
/// brings the nodes that join it to a higher one by the most central way.
fn central_part(graph: &Graph, ranked: &[u32]) -> Vec<u32> {
    let rank_of = positions(ranked, graph.node_count());
    let arcs: Vec<_> = edges_among(graph, &rank_of).flat_map(|(_, [u, v])| [(u, v), (v, u)]).collect();
    let parent = best_first_forest(&Groups::new(ranked.len(), arcs.iter().copied()));

    let mut is_chosen = vec![false; ranked.len()];
    let mut room = MAX_LAYOUT_NODES;
    for rank in 0..ranked.len() {
        let upwards = std::iter::successors(Some(rank), |&at| Some(parent[at] as usize).filter(|&above| above != at));
        let mut path: Vec<usize> = upwards.take_while(|&at| !is_chosen[at]).take(room).collect();
        if path.len() > MAX_JOINING_PATH {
            path.truncate(1);
        }
        room -= path.len();
        for at in path {
            is_chosen[at] = true;
        }
    }
    ranked.iter().zip(is_chosen).filter_map(|(&node, is_chosen)| is_chosen.then_some(node)).collect()
}

/// The parents in a forest that always grows from the best-ranked node next to it. Nodes are known by their ranks, and a
/// root is its own parent.
fn best_first_forest(neighbours: &Groups<u32>) -> Vec<u32> {
    let mut parent = vec![NONE; neighbours.len()];
    for root in 0..neighbours.len() {
        if parent[root] != NONE {
            continue;
        }
        parent[root] = root as u32;
        let mut frontier = BinaryHeap::from([Reverse(root as u32)]);
        while let Some(Reverse(rank)) = frontier.pop() {
            for &next in &neighbours[rank as usize] {
                if parent[next as usize] == NONE {
                    parent[next as usize] = rank;
                    frontier.push(Reverse(next));
                }
            }
        }
    }
    parent
}

/// Narrows longitudes to their true length at the middle latitude. Places that could be degrees are taken for
/// degrees, unless they are all whole numbers.
fn projected(mut places: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
    let in_range = places.iter().all(|[x, y]| x.abs() <= 180.0 && y.abs() <= 90.0);
    if in_range && places.as_flattened().iter().any(|along| along.fract() != 0.0) {
        let [south, north] = range(&places, 1);
        let narrowing = south.midpoint(north).to_radians().cos().max(0.1);
        for [x, _] in &mut places {
            *x *= narrowing;
        }
    }
    places
}

/// The least and the greatest coordinate along an axis.
fn range(points: &[[f64; 2]], axis: usize) -> [f64; 2] {
    points.iter().fold([f64::MAX, f64::MIN], |[least, most], point| [least.min(point[axis]), most.max(point[axis])])
}

/// Centres the points and scales their longer side to 1. Returns their width and height, never 0.
fn centre(points: &mut [[f64; 2]]) -> [f64; 2] {
    let ranges = [0, 1].map(|axis| range(points, axis));
    let halves = ranges.map(|[least, most]| most / 2.0 - least / 2.0);
    let longer = halves[0].max(halves[1]).max(f64::MIN_POSITIVE);
    for point in points {
        *point = [0, 1].map(|axis| (point[axis] - ranges[axis][0].midpoint(ranges[axis][1])) / longer / 2.0);
    }
    halves.map(|half| (half / longer).max(1e-3))
}

#[cfg(test)]
mod tests {
    use super::*;
    use betwixt_engine::GraphBuilder;

    #[test]
    fn the_central_part_joins_its_top_nodes_through_lesser_ones() {
        // 0 and 1 are joined only through 998 and 999; everything else hangs from 0.
        let mut builder = GraphBuilder::undirected();
        (0..1000).for_each(|node| _ = builder.add_node(&node.to_string()));
        for (u, v) in (2..999).map(|leaf| (0, leaf)).chain([(998, 999), (999, 1)]) {
            builder.add_edge(&u.to_string(), &v.to_string());
        }
        let part = central_part(&builder.build().unwrap(), &(0..1000).collect::<Vec<_>>());
        assert_eq!(part, (0..MAX_LAYOUT_NODES as u32 - 2).chain([998, 999]).collect::<Vec<_>>());
    }

    #[test]
    fn a_degree_of_longitude_is_half_as_long_at_sixty_north() {
        let mut places = projected(vec![[10.0, 59.5], [11.0, 60.5]]);
        let [width, height] = centre(&mut places);
        assert!((width - 0.5).abs() < 1e-9 && height == 1.0, "{width} by {height}");
        assert_eq!(projected(vec![[600.5, 59.5]]), [[600.5, 59.5]]);
    }
}
