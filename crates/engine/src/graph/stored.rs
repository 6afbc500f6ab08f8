//! A graph as it travels to a cluster and rests in its state: `#[serde(with = "graph::stored")]`.
//!
//! Fields are stored by name. Give a new one `#[serde(default)]`, so that stored jobs still load.

use std::sync::OnceLock;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::groups::Groups;
use super::lengths::{LONGEST_PATH, Lengths};
use super::meaning::WeightAs;
use super::named::Graph;
use super::names::Names;
use super::weight::Weight;

#[derive(Serialize, Deserialize)]
#[serde(remote = "Graph")]
struct Fields {
    directed: bool,
    names: Names,
    edges: Vec<[u32; 2]>,
    weights: Vec<Weight>,
    weight_as: WeightAs,
    lengths: Option<Lengths>,
    copies: Vec<u32>,
    self_loops: usize,
    repeats: usize,
    #[serde(skip)]
    edge_index: OnceLock<Groups<(u32, u32)>>,
}

/// Writes every field that is not rebuilt on demand.
pub fn serialize<S: Serializer>(graph: &Graph, to: S) -> Result<S::Ok, S::Error> {
    Fields::serialize(graph, to)
}

/// Reads a graph, and refuses one that the builder would never have made: the engine relies on what it checks.
pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Graph, D::Error> {
    let graph = Fields::deserialize(from)?;
    match find_flaw(&graph) {
        Some(flaw) => Err(D::Error::custom(flaw)),
        None => Ok(graph),
    }
}

fn find_flaw(graph: &Graph) -> Option<&'static str> {
    let nodes = graph.node_count();
    let edges = graph.edge_count();
    let weighted_edges = if graph.is_weighted() { edges } else { 0 };
    let lengths = graph.lengths.as_ref().map_or(&[][..], |lengths| &lengths.values);
    // A path has fewer edges than there are nodes, and has each at most once.
    let longest_edge = u128::from(lengths.iter().copied().max().unwrap_or(0));
    let all_edges: u128 = lengths.iter().map(|&length| u128::from(length)).sum();
    let longest_path = all_edges.min(longest_edge * nodes.saturating_sub(1) as u128);
    if !graph.names.are_whole() {
        Some("the names of its nodes overlap")
    } else if graph.edges().any(|(source, target)| source == target || source.max(target) >= nodes) {
        Some("an edge is a loop, or ends at no node")
    } else if graph.weights.len() != weighted_edges || lengths.len() != weighted_edges {
        Some("there is not one weight for each edge")
    } else if ![0, edges].contains(&graph.copies.len()) || graph.copies.contains(&0) {
        Some("there is not one count of copies for each edge")
    } else if lengths.contains(&0) || longest_path > 2 * u128::from(LONGEST_PATH) {
        Some("a length is out of range")
    } else {
        None
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;
    use crate::GraphBuilder;

    #[test]
    fn a_graph_that_the_builder_would_not_make_is_refused() {
        let mut builder = GraphBuilder::directed();
        builder.add_weighted_edge("é", "b", Weight::from(2));
        let whole = serialize(&builder.build().unwrap(), serde_json::value::Serializer).unwrap();
        assert_eq!(deserialize(&whole).unwrap().name(0), "é");
        let flaws: [(&str, Value); 9] = [
            ("/names/ends", json!([1, 3])),
            ("/names/ends", json!([3, 2])),
            ("/names/ends", json!([2, 4])),
            ("/edges/0", json!([0, 2])),
            ("/edges/0", json!([1, 1])),
            ("/weights", json!([])),
            ("/copies", json!([1, 1])),
            ("/lengths/values", json!([0])),
            ("/lengths/values", json!([u64::MAX])),
        ];
        for (place, value) in flaws {
            let mut flawed = whole.clone();
            *flawed.pointer_mut(place).unwrap() = value;
            assert!(deserialize(&flawed).is_err(), "{flawed}");
        }
    }
}
