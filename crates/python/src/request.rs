//! A job with what Python holds in memory in place of files: its graph, and its lists of nodes.

use std::sync::Arc;

use betwixt_engine::{Result, Weight};
use betwixt_formats::read::Layer;
use betwixt_job::{Job, PreparedJob, Purpose};

use crate::edge_list::EdgeList;
use crate::task::Reporter;

#[derive(Clone, Default)]
pub(crate) struct Request {
    pub job: Job,
    pub edge_list: Option<Arc<EdgeList>>,
    /// The graph, or with an edge list the lines of its rows.
    pub features: Option<Arc<Layer>>,
    pub sources: Option<Vec<String>>,
    pub targets: Option<Vec<String>>,
    pub no_through: Option<Vec<String>>,
    pub node_weights: Option<Vec<(String, Weight)>>,
}

impl Request {
    pub fn prepare<'a>(&'a self, purpose: Purpose, reporter: &'a Reporter) -> Result<PreparedJob<'a>> {
        let mut run = self.job.prepare(purpose, reporter)?;
        match (self.edge_list.clone(), self.features.clone()) {
            (Some(rows), lines) => run.take_graph_from(&rows.title.clone(), move |options| {
                let mut input = rows.to_input(options)?;
                // The graph is whole without its lines, so a fault in them is only noted.
                if let Some(Err(error)) = lines.as_ref().map(|lines| rows.attach(lines, &mut input, options)) {
                    input.notes.push(format!("the lines are not used: {error}"));
                }
                Ok(input)
            }),
            (None, Some(lines)) => {
                run.take_graph_from("GeoDataFrame", move |options| Layer::clone(&lines).into_input(options))
            }
            (None, None) => {}
        }
        if self.sources.is_some() {
            run.options.sources.clone_from(&self.sources);
        }
        if self.targets.is_some() {
            run.options.targets.clone_from(&self.targets);
        }
        if let Some(no_through) = &self.no_through {
            run.options.no_through.clone_from(no_through);
            run.read.has_closed_nodes = true;
        }
        if let Some(node_weights) = &self.node_weights {
            run.options.node_weights.clone_from(node_weights);
        }
        if run.destinations().next().is_some() {
            reporter.expect_files();
        }
        Ok(run)
    }
}
