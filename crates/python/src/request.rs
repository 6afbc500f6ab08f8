//! A job with what Python holds in memory in place of files: its graph, and its lists of nodes.

use std::sync::Arc;

use betwixt_engine::{Result, Weight};
use betwixt_job::{Job, PreparedJob, Purpose};

use crate::edge_list::EdgeList;
use crate::task::Reporter;

#[derive(Clone, Default)]
pub(crate) struct Request {
    pub job: Job,
    pub edge_list: Option<Arc<EdgeList>>,
    pub sources: Option<Vec<String>>,
    pub targets: Option<Vec<String>>,
    pub node_weights: Option<Vec<(String, Weight)>>,
}

impl Request {
    pub fn prepare<'a>(&'a self, purpose: Purpose, reporter: &'a Reporter) -> Result<PreparedJob<'a>> {
        let mut run = self.job.prepare(purpose, reporter)?;
        if let Some(edge_list) = &self.edge_list {
            let rows = Arc::clone(edge_list);
            run.take_graph_from(&edge_list.title, move |options| rows.to_input(options));
        }
        if self.sources.is_some() {
            run.options.sources.clone_from(&self.sources);
        }
        if self.targets.is_some() {
            run.options.targets.clone_from(&self.targets);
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
