//! What points come to, once each is at its nearest node.

use betwixt_engine::graph::sum_weights;
use betwixt_engine::{Graph, Trips, Weight};
use betwixt_formats::read::{Placed, Usage};
use betwixt_formats::write::grouped;

use super::named::Selection;

/// Also returns what there is to note.
pub(super) fn select(placed: &Placed, graph: &Graph, usage: Usage) -> (Selection, Option<String>) {
    match usage {
        Usage::Subset => subset(placed, graph),
        Usage::Weights => weights(placed, graph),
        Usage::Trips => trips(placed, graph),
    }
}

fn subset(placed: &Placed, graph: &Graph) -> (Selection, Option<String>) {
    let mut nodes = placed.nodes.clone();
    nodes.sort_unstable();
    let at_one_node = |points: &[u32]| (graph.name(points[0] as usize).into(), points.len() as u32);
    (Selection::Points(nodes.chunk_by(u32::eq).map(at_one_node).collect()), None)
}

fn weights(placed: &Placed, graph: &Graph) -> (Selection, Option<String>) {
    let mut by_node: Vec<Vec<Weight>> = vec![Vec::new(); graph.node_count()];
    for (&node, &weight) in placed.nodes.iter().zip(&placed.weights) {
        by_node[node as usize].push(weight);
    }
    let empty = grouped(by_node.iter().filter(|weights| weights.is_empty()).count());
    let note = format!("the weights of points add up at each node, and a node with no point weighs 0 ({empty} here)");
    let sum = |(node, weights): (usize, &Vec<Weight>)| {
        (graph.name(node).into(), sum_weights(weights.iter().map(|&weight| (weight, 1))))
    };
    (Selection::Weights(by_node.iter().enumerate().map(sum).collect()), Some(note))
}

fn trips(placed: &Placed, graph: &Graph) -> (Selection, Option<String>) {
    let mut trips = Trips::default();
    let mut staying = 0.0;
    for (&[origin, destination], &count) in placed.nodes.as_chunks().0.iter().zip(&placed.weights) {
        if origin == destination {
            staying += count.to_f64();
        }
        trips.add(graph.name(origin as usize), graph.name(destination as usize), count);
    }
    let note = format!("the trips whose two ends go to one node, {} in all, take no path", staying as f32);
    (Selection::Trips(trips), (staying > 0.0).then_some(note))
}
