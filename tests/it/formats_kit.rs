//! Reads bytes as a file, and writes the graph that comes back as one line of text.

use std::path::Path;

use betwixt::{Error, Format, Graph, GraphBuilder, Input, ParallelEdges, ReadOptions, WeightAs, read_graph, respell};
use clap::ValueEnum;

/// Options as the command line spells them.
pub fn options(flags: &str) -> ReadOptions {
    let (mut options, mut words) = (ReadOptions::default(), flags.split_whitespace());
    while let Some(flag) = words.next() {
        match flag {
            "--weighted" => options.weighted = true,
            "--directed" | "--undirected" => options.directed = Some(flag == "--directed"),
            "--header" | "--no-header" => options.header = Some(flag == "--header"),
            "--weight" => options.weight = words.next().map(String::from),
            "--weight-as" => options.weight_as = WeightAs::from_str(words.next().unwrap(), false).unwrap(),
            "--format" => options.format = Some(Format::from_str(words.next().unwrap(), false).unwrap()),
            "--sheet" => options.sheet = words.next().map(String::from),
            "--separator" => {
                options.separator = match words.next().unwrap() {
                    "tab" => Some('\t'),
                    "space" => Some(' '),
                    other => other.chars().next(),
                }
            }
            "--parallel-edges" => {
                options.parallel_edges = ParallelEdges::from_str(words.next().unwrap(), false).unwrap()
            }
            "--columns" => {
                let (source, target) = words.next().unwrap().split_once(',').unwrap();
                options.columns = Some([source.into(), target.into()]);
            }
            _ => panic!("no flag {flag}"),
        }
    }
    options
}

/// `call` is a file's name, then flags.
pub fn read(call: &str, content: impl AsRef<[u8]>) -> Result<Input, Error> {
    let (name, flags) = call.split_once(' ').unwrap_or((call, ""));
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), content).unwrap();
    read_graph(folder.path().join(name), &options(flags))
}

/// A message as the command line spells it.
pub fn with_flags(message: &str) -> String {
    respell(message, |setting| match setting.value {
        Some(value) => format!("--{} {value}", setting.key),
        None => format!("--{}", setting.key),
    })
}

pub fn sample(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples").join(name)).unwrap()
}

/// The edges in order, as in `a-b b-c` or `a>b`, then the nodes that have none.
pub fn drawn(graph: &Graph) -> String {
    let link = if graph.is_directed() { '>' } else { '-' };
    let edges = graph.edges().map(|(source, target)| format!("{}{link}{}", graph.name(source), graph.name(target)));
    let alone = (0..graph.node_count()).filter(|&node| graph.edges().all(|ends| ends.0 != node && ends.1 != node));
    edges.chain(alone.map(|node| graph.name(node).to_owned())).collect::<Vec<_>>().join(" ")
}

/// Asserts that the graph has exactly these weights, edge by edge.
#[track_caller]
pub fn assert_weights(graph: &Graph, weights: &[&str]) {
    assert_eq!(graph.edge_count(), weights.len());
    let mut expected = if graph.is_directed() { GraphBuilder::directed() } else { GraphBuilder::undirected() };
    (0..graph.node_count()).for_each(|node| _ = expected.add_node(graph.name(node)));
    for ((source, target), weight) in graph.edges().zip(weights) {
        expected.add_weighted_edge(graph.name(source), graph.name(target), weight.parse().unwrap());
    }
    // The public API shows weights only through scores, which many wrong weights would leave as they are.
    let shown = |graph: &Graph| {
        let all = format!("{graph:?}");
        all.split_once("weights: [").and_then(|(_, rest)| rest.split_once(']')).unwrap().0.to_owned()
    };
    assert_eq!(shown(graph), shown(&expected.build().unwrap()));
}

#[track_caller]
pub fn assert_reads(call: &str, content: impl AsRef<[u8]>, expected: &str) -> Input {
    let shown = String::from_utf8_lossy(content.as_ref()).chars().take(300).collect::<String>();
    let input = read(call, content).unwrap_or_else(|error| panic!("{call} {shown:?}: {error}"));
    assert_eq!(drawn(&input.graph), expected, "{call} {shown:?}");
    input
}

#[track_caller]
pub fn assert_notes(input: &Input, words: &str) {
    let mut said = input.notes.iter().chain(&input.warnings);
    assert!(
        said.any(|note| with_flags(note).contains(words)),
        "{words:?} is not in {:?} {:?}",
        input.notes,
        input.warnings
    );
}

/// The message must name the file and hold all the `words`.
#[track_caller]
pub fn assert_refuses(call: &str, content: impl AsRef<[u8]>, words: &[&str]) {
    let shown = String::from_utf8_lossy(content.as_ref()).chars().take(300).collect::<String>();
    let error = match read(call, content) {
        Ok(input) => panic!("{call} {shown:?} is read as {}", drawn(&input.graph)),
        Err(error) => error,
    };
    assert_eq!(error.kind(), betwixt::ErrorKind::Invalid);
    for word in words.iter().chain(&call.split(' ').next()) {
        assert!(with_flags(&error.to_string()).contains(word), "{call} {shown:?}: {word:?} is not in: {error}");
    }
}
