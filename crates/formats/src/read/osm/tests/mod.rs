//! Small maps with answers worked out by hand. `tests/python/test_openstreetmap.py` holds random maps to OSMnx.

mod damage;
mod graph;

use betwixt_engine::Result;

use crate::{Input, Network, ReadOptions, read_graph};

/// It draws its map in a comment. Osmium wrote the PBF from it.
const VILLAGE: &str = include_str!("../../../../../../tests/samples/village.osm");
const VILLAGE_PBF: &[u8] = include_bytes!("../../../../../../tests/samples/village.osm.pbf");

fn read(content: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Input> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, content).unwrap();
    read_graph(&file, options)
}

fn refusal(content: impl AsRef<[u8]>) -> String {
    read(content, &ReadOptions::default()).unwrap_err().to_string()
}

fn network(network: Network) -> ReadOptions {
    ReadOptions { network: Some(network), ..ReadOptions::default() }
}

/// The edges in order, as in `1>3:222.39`.
fn edges(input: &Input) -> String {
    let graph = &input.graph;
    let link = if graph.is_directed() { '>' } else { '-' };
    let show = |(edge, (source, target))| {
        let weight = graph.weight(edge).map(|weight| format!(":{weight}")).unwrap_or_default();
        format!("{}{link}{}{weight}", graph.name(source), graph.name(target))
    };
    graph.edges().enumerate().map(show).collect::<Vec<_>>().join(" ")
}

/// A map of the nodes -9 to 9, and of ways written as `1 2 3 oneway=yes`. They are residential unless they say so.
fn map(ways: &[&str]) -> String {
    let mut xml = String::from("<osm>\n");
    for node in -9..=9 {
        xml += &format!("<node id='{node}' lat='{}e-3' lon='{node}e-3'/>\n", node * node);
    }
    for (id, way) in ways.iter().enumerate() {
        xml += &format!("<way id='{id}'><tag k='highway' v='residential'/>");
        for word in way.split(' ') {
            xml += &match word.split_once('=') {
                Some((key, value)) => format!("<tag k='{key}' v='{value}'/>"),
                None => format!("<nd ref='{word}'/>"),
            };
        }
        xml += "</way>\n";
    }
    xml + "</osm>\n"
}

/// The edges for cars, without their weights.
fn links(xml: &str) -> String {
    edges(&read(xml, &ReadOptions { unweighted: true, ..ReadOptions::default() }).unwrap())
}
