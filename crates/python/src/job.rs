//! A job as Python fills it in and starts it.

use std::path::PathBuf;
use std::sync::Arc;

use betwixt_engine::{Choice, Error, Options, Result, WeightAs};
use betwixt_job::is_job_file;
use pyo3::prelude::*;

use crate::cluster::{self, Coordinator};
use crate::edge_list::EdgeList;
use crate::error::raise;
use crate::keywords::{Argument, set_keywords};
use crate::layer::Features;
use crate::request::Request;
use crate::roles::{Roles, TableHead};
use crate::task::{Reporter, Task};
use crate::work;

#[pyclass(module = "betwixt._native")]
pub(crate) struct Job(Request);

#[pymethods]
impl Job {
    /// `path` is a graph or a job file. With none, [`Self::set_graph`] or [`Self::set_features`] must follow.
    #[new]
    fn new(path: Option<PathBuf>, keywords: Vec<(String, Argument)>) -> PyResult<Self> {
        let mut job = betwixt_job::Job::default();
        match path {
            Some(path) if is_job_file(&path) => job = betwixt_job::Job::from_file(path).map_err(raise)?,
            Some(path) => _ = job.set("graph", path).map_err(raise)?,
            None => {}
        }
        set_keywords(&mut job, &keywords)?;
        if job.hosts.is_some() {
            let error = Error::invalid("Python runs a job on one machine or submits it, and cannot be one of `hosts`");
            return Err(raise(error.hint("leave it out, or use `betwixt run`")));
        }
        Ok(Self(Request { job, ..Request::default() }))
    }

    /// None unless a keyword settles it.
    #[getter]
    fn directed(&self) -> Option<bool> {
        self.0.job.directed
    }

    /// Whether a keyword other than `weight` asks for weights.
    #[getter]
    fn weighted(&self) -> bool {
        let job = &self.0.job;
        job.weighted || job.weight_as == WeightAs::Strength
    }

    #[getter]
    fn parallel_edges(&self) -> &'static str {
        self.0.job.parallel_edges.name()
    }

    #[getter]
    fn edges(&self) -> bool {
        self.0.job.edges
    }

    #[getter]
    fn quiet(&self) -> bool {
        self.0.job.quiet
    }

    /// Chooses among the columns of a table in memory, as a file of it would be read with this job's keywords.
    fn choose_columns(&self, table: TableHead) -> PyResult<Roles> {
        table.choose(&self.0.job).map_err(raise)
    }

    fn set_graph(&mut self, network: EdgeList) {
        self.0.edge_list = Some(Arc::new(network));
    }

    /// They are the graph, unless [`Self::set_graph`] gives one: they are then the lines of its rows.
    fn set_features(&mut self, features: &Features) {
        self.0.features = Some(Arc::clone(&features.0));
    }

    fn set_sources(&mut self, names: Vec<String>) {
        self.0.sources = Some(names);
    }

    fn set_targets(&mut self, names: Vec<String>) {
        self.0.targets = Some(names);
    }

    fn set_no_through(&mut self, names: Vec<String>) {
        self.0.no_through = Some(names);
    }

    /// Takes each node's name, and the digits of its weight.
    fn set_node_weights(&mut self, weights: Vec<(String, String)>) -> PyResult<()> {
        let mut parsed = Vec::new();
        for (name, digits) in weights {
            let blame = |error: Error| raise(error.preceded_by(&format!("`node-weights`, for the node {name:?}: ")));
            let weight = digits.parse().map_err(blame)?;
            parsed.push((name, weight));
        }
        self.0.node_weights = Some(parsed);
        Ok(())
    }

    fn run(&self) -> PyResult<Task> {
        self.start(work::run)
    }

    fn submit(&self, coordinator: &Coordinator) -> PyResult<Task> {
        let contact = coordinator.contact.clone();
        self.start(move |request, reporter| cluster::submit(request, &contact, reporter))
    }

    fn info(&self) -> PyResult<Task> {
        self.start(work::info)
    }

    fn communities(&self) -> PyResult<Task> {
        self.start(work::communities)
    }

    fn replay(&self) -> PyResult<Task> {
        self.start(work::replay)
    }
}

impl Job {
    fn start<T>(&self, work: impl FnOnce(&Request, &Reporter) -> Result<T> + Send + 'static) -> PyResult<Task>
    where
        T: for<'py> IntoPyObject<'py> + Send + 'static,
    {
        let request = self.0.clone();
        let threads = Options::of_machine(request.job.threads, request.job.simd).thread_count();
        Task::start(threads, move |reporter| work(&request, reporter))
    }
}
