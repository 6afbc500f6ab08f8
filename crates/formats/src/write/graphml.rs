//! GraphML 1.0: the graph, its nodes' attributes, and the scores.

use std::io::{self, Write};

use super::rows::Rows;
use super::table::Results;
use super::xml::{Escaped, Property};

pub(super) fn write(results: &Results, out: &mut dyn Write) -> io::Result<()> {
    let graph = &results.input.graph;
    let labels = &results.input.labels;
    let streets = results.input.streets.as_ref().map(|streets| Rows::of_edges(results, streets));
    let of_nodes = Property::of_nodes(results);
    let of_edges = Property::of_edges(results, streets.as_ref());
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<graphml xmlns="http://graphml.graphdrawing.org/xmlns">"#)?;
    if labels.is_some() {
        writeln!(out, r#"  <key id="label" for="node" attr.name="label" attr.type="string"/>"#)?;
    }
    if graph.is_weighted() {
        writeln!(out, r#"  <key id="weight" for="edge" attr.name="weight" attr.type="double"/>"#)?;
    }
    for (owner, properties) in [("node", &of_nodes), ("edge", &of_edges)] {
        for (key, property) in properties.iter().enumerate() {
            let name = property.name();
            let kind = property.kind();
            writeln!(out, r#"  <key id="{owner}{key}" for="{owner}" attr.name="{name}" attr.type="{kind}"/>"#)?;
        }
    }
    writeln!(out, r#"  <graph edgedefault="{}">"#, if graph.is_directed() { "directed" } else { "undirected" })?;
    for node in 0..graph.node_count() {
        write!(out, r#"    <node id="{}">"#, Escaped(graph.name(node)))?;
        if let Some(label) = labels.as_ref().map(|labels| &labels[node]).filter(|label| !label.is_empty()) {
            write!(out, r#"<data key="label">{}</data>"#, Escaped(label))?;
        }
        write_data("node", &of_nodes, node, out)?;
    }
    for (edge, (source, target)) in graph.edges().enumerate() {
        let source = Escaped(graph.name(source));
        let target = Escaped(graph.name(target));
        write!(out, r#"    <edge source="{source}" target="{target}">"#)?;
        if let Some(weight) = graph.weights.get(edge) {
            write!(out, r#"<data key="weight">{weight}</data>"#)?;
        }
        write_data("edge", &of_edges, edge, out)?;
    }
    writeln!(out, "  </graph>\n</graphml>")
}

/// Writes the rest of a node or an edge.
fn write_data(owner: &str, properties: &[Property], index: usize, out: &mut dyn Write) -> io::Result<()> {
    for (key, property) in properties.iter().enumerate() {
        if let Some(value) = property.value(index) {
            write!(out, r#"<data key="{owner}{key}">{value}</data>"#)?;
        }
    }
    writeln!(out, "</{owner}>")
}
