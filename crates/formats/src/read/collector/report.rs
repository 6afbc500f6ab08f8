//! Says how the finished graph differs from the rows of its file, and what about it is likely to surprise.

use std::hash::BuildHasher;

use betwixt_engine::graph::{Graph, ParallelEdges, WeightAs};

use crate::read::input::Input;
use crate::read::options::ReadOptions;
use crate::read::remarks::{Remarks, counted};
use crate::streets::{Origin, Streets};

pub(in crate::read) const ZERO_LENGTH: &str = "counts as shorter than any other but longer than nothing";

impl Input {
    /// A graph that was built from rows in memory, with what would be said of a file of those rows.
    #[doc(hidden)]
    pub fn of_rows(graph: Graph, options: &ReadOptions) -> Self {
        let mut remarks = Remarks::default();
        changes(&graph, options, None, &mut remarks);
        unused_map_options(None, options, &mut remarks);
        if let Some(lengths) = graph.lengths.as_ref().filter(|lengths| lengths.zeros > 0) {
            remarks.warn(format!("a length of zero, on {}, {ZERO_LENGTH}", counted(lengths.zeros, "edge")));
        }
        Self { notes: remarks.notes, warnings: remarks.warnings, ..graph.into() }
    }
}

/// `first_zero` is the line of the first weight of zero.
pub(super) fn changes(graph: &Graph, options: &ReadOptions, first_zero: Option<u64>, remarks: &mut Remarks) {
    if graph.edge_count() == 0 {
        remarks.warn("the graph has no edges, so every score is 0");
    } else if graph.is_directed() && options.directed.is_none() && is_mirrored(graph) {
        remarks
            .note("every arc has its reverse, so each pair of nodes counts twice; to count it once, pass `undirected`");
    }
    remarks.note_self_loops(graph.self_loops);
    if graph.repeats > 0 {
        remarks.note(repeats(graph, options));
    }
    let Some(lengths) = &graph.lengths else { return };
    if let Some(line) = first_zero.filter(|_| lengths.zeros > 0) {
        let edges = counted(lengths.zeros, "edge");
        remarks.warn(format!("a length of zero, on {edges} from line {line} on, {ZERO_LENGTH}"));
    }
    if let Some(step) = lengths.rounded_to {
        remarks.note(format!("the lengths have more digits than fit, so they are rounded to steps of 1e{step}"));
    }
}

/// No option may do nothing in silence.
pub(super) fn unused_map_options(streets: Option<&Streets>, options: &ReadOptions, remarks: &mut Remarks) {
    let is_layer = streets.is_some_and(|streets| streets.origin == Origin::Lines);
    let is_osm = streets.is_some_and(|streets| streets.origin == Origin::OpenStreetMap);
    let unused = [
        ("network", options.network.is_some() && !is_osm, "OpenStreetMap"),
        ("speeds", options.speeds.is_some() && !is_osm, "OpenStreetMap"),
        ("layer", options.layer.is_some() && !is_layer, "a layer of lines"),
        ("snap", options.snap.is_some() && !is_layer, "a layer of lines"),
    ];
    for (key, is_unused, what) in unused {
        if is_unused {
            remarks.note(format!("`{key}` does not apply: the input is not {what}"));
        }
    }
}

fn repeats(graph: &Graph, options: &ReadOptions) -> String {
    let repeats = counted(graph.repeats, "repeated edge");
    let how = match (options.parallel_edges, options.weight_as) {
        (ParallelEdges::Separate, _) => return format!("counted {repeats} as separate paths"),
        (ParallelEdges::Sum, WeightAs::Strength) => ", with their strengths summed",
        (ParallelEdges::Sum, _) => ", with their lengths summed; if more means closer, pass `weight-as=strength`",
        _ if !graph.is_weighted() => "",
        (_, WeightAs::Strength) => ", keeping the strongest",
        _ => ", keeping the lightest",
    };
    format!("merged {repeats} with the same ends{how}")
}

/// Whether each arc has a reverse of the same weight.
///
/// An arc adds a hash of its ends and weight to a sum if it runs from a lower node to a higher, and else takes that
/// hash away. Mirrored arcs cancel, and any others leave 0 only by a collision of 64 bits. That takes one pass and no
/// memory, where looking each reverse up would cost as much as building the graph.
fn is_mirrored(graph: &Graph) -> bool {
    let hasher = foldhash::quality::FixedState::default();
    let mut balance = 0u64;
    for (index, &[source, target]) in graph.edges.iter().enumerate() {
        let hash = hasher.hash_one((source.min(target), source.max(target), graph.weights.get(index)));
        balance = balance.wrapping_add(if source < target { hash } else { hash.wrapping_neg() });
    }
    balance == 0
}
