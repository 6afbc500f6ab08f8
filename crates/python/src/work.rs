//! What a task does on this machine, for each of `run`, `info`, `communities` and `replay`.
//!
//! The structs here reach Python as dictionaries, which `_native.pyi` describes.

use std::ops::ControlFlow;

use betwixt_engine::{GraphBuilder, Result, estimate, respell};
use betwixt_job::{Purpose, Window};
use pyo3::prelude::*;

use crate::array::Array;
use crate::outcome::{Nodes, Outcome, stats_as_json};
use crate::request::Request;
use crate::spelling::as_argument;
use crate::task::Reporter;

pub(crate) fn run(request: &Request, reporter: &Reporter) -> Result<Outcome> {
    let mut run = request.prepare(Purpose::Run, reporter)?;
    // Nobody knows yet whether the scores will be written as a report or a graph.
    run.read.keep_attributes = true;
    let outcome = run.run(|input| run.compute_alone(&input.graph))?;
    reporter.files_written();
    Ok(Outcome::new(request, run, outcome))
}

#[derive(IntoPyObject)]
pub(crate) struct Facts {
    nodes: usize,
    edges: usize,
    directed: bool,
    weighted: bool,
    self_loops: usize,
    repeated_edges: usize,
    /// The power of ten that the lengths were rounded to, if they were.
    rounded_to: Option<i32>,
    decisions: Vec<(&'static str, String)>,
    seconds: f64,
    memory: u64,
    threads: usize,
}

pub(crate) fn info(request: &Request, reporter: &Reporter) -> Result<Facts> {
    let run = request.prepare(request.job.purpose(), reporter)?;
    let input = run.read()?;
    let graph = &input.graph;
    let estimate = estimate(graph, &run.options)?;
    Ok(Facts {
        nodes: graph.node_count(),
        edges: graph.edge_count(),
        directed: graph.is_directed(),
        weighted: graph.is_weighted(),
        self_loops: graph.self_loops,
        repeated_edges: graph.repeats,
        rounded_to: graph.lengths.as_ref().and_then(|lengths| lengths.rounded_to),
        decisions: input.decisions.iter().map(|(topic, choice)| (*topic, respell(choice, as_argument))).collect(),
        seconds: estimate.seconds,
        memory: estimate.bytes,
        threads: estimate.threads,
    })
}

#[derive(IntoPyObject)]
pub(crate) struct Split {
    /// None if Python gave the graph.
    nodes: Option<Nodes>,
    /// Of each node, from 0 for the largest.
    communities: Array<u32>,
    modularity: f64,
}

pub(crate) fn communities(request: &Request, reporter: &Reporter) -> Result<Split> {
    let run = request.prepare(Purpose::Communities, reporter)?;
    let found = run.communities()?;
    Ok(Split {
        nodes: request.edge_list.is_none().then(|| Nodes::of(&found.input)),
        communities: Array(found.communities.membership().iter().map(|&community| community as u32).collect()),
        modularity: found.communities.modularity(),
    })
}

/// The rows of all windows, one window after the other.
#[derive(IntoPyObject)]
pub(crate) struct Windows {
    /// Each window's start, as the command writes it, and its number of rows.
    starts: Vec<(String, usize)>,
    names: Vec<String>,
    /// Places in `names`: of each row's node, or of its source and its target.
    nodes: Array<u32>,
    columns: Vec<(String, Array<f64>)>,
    stats: String,
}

pub(crate) fn replay(request: &Request, reporter: &Reporter) -> Result<Windows> {
    let run = request.prepare(Purpose::Replay, reporter)?;
    let mut starts = Vec::new();
    // Each window numbers its own nodes. This numbers those of all windows.
    let mut all_nodes = GraphBuilder::undirected();
    let mut nodes = Vec::new();
    let mut columns: Vec<(String, Array<f64>)> = Vec::new();
    let stats = run.replay(&mut |Window { start, graph, scores, .. }| {
        let numbers: Vec<u32> =
            (0..graph.node_count()).map(|node| all_nodes.add_node(graph.name(node)) as u32).collect();
        if run.options.edges {
            nodes.extend(graph.edges().flat_map(|(source, target)| [numbers[source], numbers[target]]));
            starts.push((start.into(), graph.edge_count()));
        } else {
            nodes.extend(numbers);
            starts.push((start.into(), graph.node_count()));
        }
        for (position, (name, values)) in scores.columns().into_iter().enumerate() {
            match columns.get_mut(position) {
                Some((_, Array(column))) => column.extend_from_slice(values),
                None => columns.push((name.into(), Array(values.to_vec()))),
            }
        }
        if reporter.is_abandoned() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;
    let count = nodes.iter().max().map_or(0, |&last| last as usize + 1);
    let names = (0..count).map(|node| all_nodes.name(node).into()).collect();
    Ok(Windows { starts, names, nodes: Array(nodes), columns, stats: stats_as_json(&stats) })
}
