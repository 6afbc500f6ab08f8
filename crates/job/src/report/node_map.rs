//! The map of a graph whose nodes have coordinates, and whose edges have no shapes.

use super::picture::{Link, Picture, Point, fitting, part, range, rounded};
use super::rows::{Kind, Rows, Selection};
use super::wording::node_name;
use betwixt_engine::Graph;
use betwixt_formats::Input;

/// Between scored nodes, more links than this take long to paint and show no more.
const MAX_LINKS: usize = 300_000;
/// On a larger map of edges, the page names the top edges and not the nodes.
const MAX_NAMED_POINTS: usize = 100;

/// Shows those of the `kept` rows that have `places`.
pub(super) fn node_map(input: &Input, places: &[Option<[f64; 2]>], rows: &Rows, kept: &Selection) -> Picture {
    let graph = &input.graph;
    let of_edges = rows.kind == Kind::Edges;
    let mut nodes = if of_edges { ends_of(graph, &kept.members) } else { kept.members.clone() };
    nodes.retain(|&node| places[node as usize].is_some());
    let nodes = Selection::new(nodes, graph.node_count());

    let is_shown = |&edge: &u32| nodes.positions_of(graph.edges[edge as usize]).is_some();
    let edges: Vec<u32> = if of_edges {
        kept.members.iter().copied().filter(is_shown).collect()
    } else {
        best_edges((0..graph.edge_count() as u32).filter(is_shown).collect(), graph, &rows.columns[0].scores)
    };
    let link = |&edge: &u32| {
        let row = if of_edges { kept.position(edge) } else { None };
        Some(Link { row, ends: nodes.positions_of(graph.edges[edge as usize])?, bends: &[] })
    };
    let links: Vec<Link> = edges.iter().filter_map(link).collect();

    let places = narrowed(nodes.members.iter().filter_map(|&node| places[node as usize]).collect());
    let to_steps = fitting(&places);
    let point = |(&node, place)| {
        let row = if of_edges { None } else { kept.position(node) };
        Point { row, place: rounded(to_steps(place)) }
    };
    let points: Vec<Point> = nodes.members.iter().zip(places).map(point).collect();

    let node_part = part(points.len(), graph.node_count());
    let edge_part = part(links.len(), graph.edge_count());
    let mut picture = Picture::new(&points, &links, format!("Showing {node_part} nodes and {edge_part} edges."));
    if of_edges && points.len() <= MAX_NAMED_POINTS {
        picture.names = nodes.members.iter().map(|&node| node_name(input, node)).collect();
    }
    picture
}

fn ends_of(graph: &Graph, edges: &[u32]) -> Vec<u32> {
    let mut ends: Vec<u32> = edges.iter().flat_map(|&edge| graph.edges[edge as usize]).collect();
    ends.sort_unstable();
    ends.dedup();
    ends
}

/// Up to [`MAX_LINKS`] of the edges, by the score of their lower end.
fn best_edges(mut edges: Vec<u32>, graph: &Graph, node_scores: &[f64]) -> Vec<u32> {
    if edges.len() > MAX_LINKS {
        let score = |edge: u32| {
            let [from, to] = graph.edges[edge as usize];
            node_scores[from as usize].min(node_scores[to as usize])
        };
        edges.select_nth_unstable_by(MAX_LINKS, |&a, &b| score(b).total_cmp(&score(a)).then(a.cmp(&b)));
        edges.truncate(MAX_LINKS);
        edges.sort_unstable();
    }
    edges
}

/// Narrows longitudes to their true length at the middle latitude. Places that could be degrees are taken for
/// degrees, unless they are all whole numbers.
fn narrowed(mut places: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_degree_of_longitude_is_half_as_long_at_sixty_north() {
        let places = narrowed(vec![[10.0, 59.5], [11.0, 60.5]]);
        assert!((places[1][0] - places[0][0] - 0.5).abs() < 1e-9, "{places:?}");
        assert_eq!(narrowed(vec![[600.5, 59.5]]), [[600.5, 59.5]]);
    }
}
