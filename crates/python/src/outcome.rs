//! The scores of one graph, kept with that graph so that they can still be written in any format.

use std::path::PathBuf;
use std::sync::Arc;

use betwixt_engine::{Graph, Options, Stats};
use betwixt_job::{Job, Observer, PreparedJob, Purpose};
use pyo3::prelude::*;

use crate::array::{Array, to_numpy};
use crate::keywords::{Argument, set_keywords};
use crate::request::Request;
use crate::task::Task;

/// The graph of a file, which Python has not seen yet.
#[derive(IntoPyObject)]
pub(crate) struct Nodes {
    names: Vec<String>,
    labels: Option<Vec<String>>,
}

impl Nodes {
    pub fn of(input: &betwixt_formats::Input) -> Self {
        Self { names: names(&input.graph), labels: input.labels.clone() }
    }
}

pub(crate) fn names(graph: &Graph) -> Vec<String> {
    (0..graph.node_count()).map(|node| graph.name(node).into()).collect()
}

/// The JSON that `stats` names, but for the stages, which are still a list of pairs.
pub(crate) fn stats_as_json(stats: &Stats) -> String {
    serde_json::to_string(stats).expect("counts and names are valid JSON")
}

struct Scored {
    outcome: betwixt_job::Outcome,
    options: Options,
    /// What the report takes its title from.
    graph_path: Option<PathBuf>,
    /// The scores of the rows that Python gave, where edges were scored.
    by_row: Option<Vec<f64>>,
}

#[pyclass(frozen, module = "betwixt._native")]
pub(crate) struct Outcome(Arc<Scored>);

impl Outcome {
    pub fn new(request: &Request, run: PreparedJob, outcome: betwixt_job::Outcome) -> Self {
        let rows = request.edge_list.as_ref().filter(|_| run.options.edges);
        let graph = &outcome.input.graph;
        let by_row = rows.map(|rows| rows.scores_by_row(graph, run.read.parallel_edges, outcome.scores.betweenness()));
        Self(Arc::new(Scored { outcome, options: run.options.clone(), graph_path: run.graph, by_row }))
    }
}

#[pymethods]
impl Outcome {
    /// Each measure's name and scores.
    fn columns<'py>(&self, py: Python<'py>) -> PyResult<Vec<(String, Bound<'py, PyAny>)>> {
        let mut columns = Vec::new();
        for (name, scores) in self.0.outcome.scores.columns() {
            columns.push((name.into(), to_numpy(py, self.0.by_row.as_deref().unwrap_or(scores))?));
        }
        Ok(columns)
    }

    fn nodes(&self) -> Nodes {
        Nodes::of(&self.0.outcome.input)
    }

    /// The source and the target of each edge, one after the other.
    fn ends<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        to_numpy(py, self.0.outcome.input.graph.edges.as_flattened())
    }

    /// Each node's sum of distances and how many other nodes it reaches, if a measure of distance was asked for.
    fn distances(&self) -> Option<(Array<f64>, Array<i64>)> {
        let scores = &self.0.outcome.scores;
        let reached = scores.reached()?.iter().map(|&count| count as i64).collect();
        Some((Array(scores.distance_sums()?.to_vec()), Array(reached)))
    }

    fn stats(&self) -> String {
        stats_as_json(self.0.outcome.scores.stats())
    }

    /// Writes the files that these keywords name, as the job would have.
    fn write(&self, keywords: Vec<(String, Argument)>) -> PyResult<Task> {
        let mut job = Job::default();
        set_keywords(&mut job, &keywords)?;
        let scored = Arc::clone(&self.0);
        Task::start(1, move |reporter| {
            let request = Request { job, ..Request::default() };
            let mut run = request.prepare(Purpose::Run, reporter)?;
            run.options = scored.options.clone().into();
            run.graph.clone_from(&scored.graph_path);
            run.check_destinations()?;
            let mut input = std::borrow::Cow::Borrowed(&scored.outcome.input);
            if request.job.coordinates.is_some() {
                run.place(input.to_mut())?;
            }
            reporter.progress_ended();
            run.write_outputs(&input, &scored.outcome.scores)
        })
    }
}
