//! Running a job that asks for communities.

use std::num::NonZeroUsize;

use betwixt_engine::communities::{Communities, Split, communities_and_all_splits, communities_with_progress};
use betwixt_engine::{Error, Graph, Progress, Result};
use betwixt_formats::Input;
use betwixt_formats::write::{Output, Results, Table, TextColumn, grouped};

use super::outputs::commit;
use super::prepared::PreparedJob;

/// A job's graph and its communities.
///
/// ```
/// # use betwixt_job as betwixt;
/// let folder = tempfile::tempdir()?;
/// std::fs::write(folder.path().join("chain.txt"), "a b\nb c\nc d\n")?;
/// let outcome = betwixt::Job::new(folder.path().join("chain.txt")).communities(&betwixt::Log)?;
/// let last = outcome.input.graph.find("d").unwrap();
/// assert_eq!(outcome.communities.membership()[last], 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CommunitiesOutcome {
    /// The graph, and what was said of how it was read.
    pub input: Input,
    /// The division of that graph's nodes.
    pub communities: Communities,
}

impl PreparedJob<'_> {
    /// Splits the graph, and writes each node's community and, if the job asks for it, the dendrogram.
    pub fn communities(&self) -> Result<CommunitiesOutcome> {
        self.check_destinations()?;
        let input = self.read()?;
        let divided = self.divide(&input.graph);
        self.observer.progress_ended();
        let (communities, all_splits) = divided?;
        self.write_communities(&input, &communities, &all_splits)?;
        Ok(CommunitiesOutcome { input, communities })
    }

    /// The communities, and the rows of the dendrogram. Those take cutting every edge, so only a job that writes them
    /// gets any.
    fn divide(&self, graph: &Graph) -> Result<(Communities, Vec<Split>)> {
        let count = self.job.count.map(NonZeroUsize::get);
        let progress = |progress: Progress| self.observer.progress(progress.stage, progress.fraction);
        if self.dendrogram.is_some() {
            communities_and_all_splits(graph, count, &self.options, progress)
        } else {
            Ok((communities_with_progress(graph, count, &self.options, progress)?, Vec::new()))
        }
    }

    /// Writes each node's community and, from all the splits, the dendrogram.
    pub fn write_communities(&self, input: &Input, communities: &Communities, all_splits: &[Split]) -> Result<()> {
        let membership = communities.membership();
        let numbers: Vec<f64> = membership.iter().map(|&community| (community + 1) as f64).collect();
        let results = Results { input, edges: false, columns: vec![("community", &numbers)] };
        let by_community = |order: &mut Vec<u32>| order.sort_unstable_by_key(|&node| (membership[node as usize], node));

        let stage_splits = |output: &Output| {
            let (staged, notes) =
                with_table(&input.graph, all_splits, |table| output.stage_table(table, self.job.raw_names))?;
            self.notes(&notes);
            Ok::<_, Error>(staged)
        };
        let splits_file = self.dendrogram.as_ref().map(stage_splits).transpose()?;
        let members_file = self.main_output().map(|output| self.stage(output, &results, by_community)).transpose()?;
        commit([splits_file, members_file])?;

        let count = communities.count();
        let noun = if count == 1 { "community" } else { "communities" };
        self.note(&format!("{} {noun}, with a modularity of {:.4}", grouped(count), communities.modularity()));
        Ok(())
    }
}

/// Lends the table of all the splits, one a row.
fn with_table<R>(graph: &Graph, splits: &[Split], use_table: impl FnOnce(&Table) -> R) -> R {
    let end = |end: usize| move |row: usize| graph.name(graph.edges[splits[row].edge][end] as usize);
    // Each split adds a community, and the last leaves one for each node.
    let components = graph.node_count() - splits.len();
    let counts: Vec<f64> = (components + 1..=graph.node_count()).map(|count| count as f64).collect();
    let scores: Vec<f64> = splits.iter().map(|split| split.betweenness).collect();
    let modularities: Vec<f64> = splits.iter().map(|split| split.modularity).collect();
    use_table(&Table {
        text: vec![
            TextColumn::new("node", |row| graph.name(splits[row].node)),
            TextColumn::new("parent", |row| graph.name(splits[row].parent)),
            TextColumn::new("source", end(0)),
            TextColumn::new("target", end(1)),
        ],
        scores: vec![("betweenness", &scores), ("communities", &counts), ("modularity", &modularities)],
        order: (0..splits.len() as u32).collect(),
    })
}
