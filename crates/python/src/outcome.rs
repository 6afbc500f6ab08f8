//! The scores of one graph, kept with that graph so that they can still be written in any format.

use std::borrow::Cow;
use std::path::PathBuf;
use std::sync::Arc;

use betwixt_engine::{Graph, Options, Result, Stats};
use betwixt_formats::read::Layer;
use betwixt_formats::streets::Origin;
use betwixt_formats::write::{self, Geometries, Results, Rows};
use betwixt_formats::{Input, ReadOptions};
use betwixt_job::{Job, Observer, PreparedJob, Purpose};
use pyo3::prelude::*;

use crate::array::{Array, to_numpy};
use crate::edge_list::EdgeList;
use crate::error::raise;
use crate::keywords::{Argument, set_keywords};
use crate::layer::{self, Column, Drawn, Features};
use crate::request::Request;
use crate::task::Task;

/// The graph of a file, which Python has not seen yet.
#[derive(IntoPyObject)]
pub(crate) struct Nodes {
    names: Vec<String>,
    labels: Option<Vec<String>>,
}

impl Nodes {
    pub fn of(input: &Input) -> Self {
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
    read: ReadOptions,
    /// What the report takes its title from.
    graph_path: Option<PathBuf>,
    /// The rows that Python gave, if it did.
    edge_list: Option<Arc<EdgeList>>,
}

impl Scored {
    fn results<'a>(&'a self, input: &'a Input) -> Results<'a> {
        Results { input, edges: self.options.edges, columns: self.outcome.scores.columns() }
    }

    /// The graph with the `lines` of its rows. They are handed over only now, since most results never need them.
    fn input_with(&self, lines: Option<&Layer>) -> Result<Cow<'_, Input>> {
        let mut input = Cow::Borrowed(&self.outcome.input);
        if let Some((rows, lines)) = self.edge_list.as_ref().zip(lines).filter(|_| input.streets.is_none()) {
            rows.attach(lines, input.to_mut(), &self.read)?;
        }
        Ok(input)
    }
}

#[pyclass(frozen, module = "betwixt._native")]
pub(crate) struct Outcome(Arc<Scored>);

impl Outcome {
    pub fn new(request: &Request, run: PreparedJob, outcome: betwixt_job::Outcome) -> Self {
        let edge_list = request.edge_list.clone();
        let options = run.options.clone();
        Self(Arc::new(Scored { outcome, options, read: run.read, graph_path: run.graph, edge_list }))
    }
}

#[pymethods]
impl Outcome {
    /// Each column's name and scores: of the nodes, of the rows that Python gave, or of the rows of a file's table.
    fn columns<'py>(&self, py: Python<'py>) -> PyResult<Vec<(String, Bound<'py, PyAny>)>> {
        let Scored { outcome, options, read, edge_list, .. } = &*self.0;
        let results = self.0.results(&outcome.input);
        let column = |name: &str, scores: &[f64]| Ok((name.into(), to_numpy(py, scores)?));
        match edge_list.as_ref().filter(|_| options.edges) {
            Some(rows) => {
                let by_row = |scores| rows.scores_by_row(&outcome.input.graph, read.parallel_edges, scores);
                results.columns.iter().map(|(name, scores)| column(name, &by_row(scores))).collect()
            }
            None => Rows::of_table(&results).scores().into_iter().map(|(name, scores)| column(name, scores)).collect(),
        }
    }

    fn nodes(&self) -> Nodes {
        Nodes::of(&self.0.outcome.input)
    }

    /// The source and the target of each edge, or of each piece of a layer's lines, one after the other.
    fn ends<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let input = &self.0.outcome.input;
        match input.streets.as_ref().filter(|streets| streets.origin == Origin::Lines) {
            Some(streets) => to_numpy(py, &Vec::from_iter(streets.pieces.iter().flat_map(|piece| piece.ends))),
            None => to_numpy(py, input.graph.edges.as_flattened()),
        }
    }

    /// What a table of the scores says of each street beside its ends.
    fn street_columns(&self) -> Vec<Column> {
        let results = self.0.results(&self.0.outcome.input);
        let rows = Rows::of_table(&results);
        let count = rows.scores()[0].1.len();
        rows.street_columns().iter().map(|text| layer::column(text, count)).collect()
    }

    /// The shapes and the attributes of the rows of [`Self::columns`], unless those are rows that Python gave.
    fn drawn(&self, lines: Option<&Features>) -> PyResult<Drawn> {
        let input = self.0.input_with(lines.map(|lines| &*lines.0)).map_err(raise)?;
        let rows = Rows::along_streets(&self.0.results(&input));
        let shapes = Geometries::of(&rows).map_err(raise)?;
        let attributed = write::Layer::of(&rows);
        Ok(Drawn::new(shapes, &attributed.table().text))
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
    fn write(&self, keywords: Vec<(String, Argument)>, lines: Option<&Features>) -> PyResult<Task> {
        let lines = lines.map(|lines| Arc::clone(&lines.0));
        let mut job = Job::default();
        set_keywords(&mut job, &keywords)?;
        let scored = Arc::clone(&self.0);
        Task::start(1, move |reporter| {
            let request = Request { job, ..Request::default() };
            let mut run = request.prepare(Purpose::Run, reporter)?;
            run.options = scored.options.clone().into();
            run.graph.clone_from(&scored.graph_path);
            run.check_destinations()?;
            let mut input = scored.input_with(lines.as_deref())?;
            if request.job.coordinates.is_some() {
                run.place(input.to_mut())?;
            }
            reporter.progress_ended();
            run.write_outputs(&input, &scored.outcome.scores)
        })
    }
}
