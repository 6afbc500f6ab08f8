//! GEXF 1.2, the version that most tools read: the graph, its nodes' attributes and places, and the scores.

use std::io::{self, Write};

use super::rows::Rows;
use super::table::Results;
use super::xml::{Escaped, Property};

const NAMESPACE: &str = "http://www.gexf.net/1.2draft";

pub(super) fn write(results: &Results, out: &mut dyn Write) -> io::Result<()> {
    let input = results.input;
    let graph = &results.input.graph;
    let streets = results.input.streets.as_ref().map(|streets| Rows::of_edges(results, streets));
    let of_nodes = Property::of_nodes(results);
    let of_edges = Property::of_edges(results, streets.as_ref());
    let direction = if graph.is_directed() { "directed" } else { "undirected" };
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<gexf xmlns="{NAMESPACE}" xmlns:viz="{NAMESPACE}/viz" version="1.2">"#)?;
    writeln!(out, r#"  <graph mode="static" defaultedgetype="{direction}">"#)?;
    for (owner, properties) in [("node", &of_nodes), ("edge", &of_edges)].into_iter().filter(|(_, all)| !all.is_empty())
    {
        writeln!(out, r#"    <attributes class="{owner}">"#)?;
        for (key, property) in properties.iter().enumerate() {
            writeln!(out, r#"      <attribute id="{key}" title="{}" type="{}"/>"#, property.name(), property.kind())?;
        }
        writeln!(out, "    </attributes>")?;
    }
    writeln!(out, "    <nodes>")?;
    for node in 0..graph.node_count() {
        let name = graph.name(node);
        let label = input.labels.as_ref().map(|labels| labels[node].as_str()).filter(|label| !label.is_empty());
        write!(out, r#"      <node id="{}" label="{}">"#, Escaped(name), Escaped(label.unwrap_or(name)))?;
        write_values(&of_nodes, node, out)?;
        if let Some([x, y]) = input.coordinates.as_ref().and_then(|places| places[node]) {
            write!(out, r#"<viz:position x="{x:?}" y="{y:?}" z="0.0"/>"#)?;
        }
        writeln!(out, "</node>")?;
    }
    writeln!(out, "    </nodes>\n    <edges>")?;
    for (edge, (source, target)) in graph.edges().enumerate() {
        let source = Escaped(graph.name(source));
        let target = Escaped(graph.name(target));
        write!(out, r#"      <edge id="{edge}" source="{source}" target="{target}""#)?;
        if let Some(weight) = graph.weights.get(edge) {
            write!(out, r#" weight="{weight}""#)?;
        }
        write!(out, ">")?;
        write_values(&of_edges, edge, out)?;
        writeln!(out, "</edge>")?;
    }
    writeln!(out, "    </edges>\n  </graph>\n</gexf>")
}

fn write_values(properties: &[Property], index: usize, out: &mut dyn Write) -> io::Result<()> {
    let mut values = (0..).zip(properties).filter_map(|(key, property)| Some((key, property.value(index)?))).peekable();
    if values.peek().is_none() {
        return Ok(());
    }
    write!(out, "<attvalues>")?;
    values.try_for_each(|(key, value): (u32, _)| write!(out, r#"<attvalue for="{key}" value="{value}"/>"#))?;
    write!(out, "</attvalues>")
}
