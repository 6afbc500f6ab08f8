//! Running a job that asks for communities.

use std::num::NonZeroUsize;

use betwixt_engine::communities::{Dendrogram, Until, check_count, girvan_newman};
use betwixt_engine::{Graph, Result};
use betwixt_formats::write::{Results, Table, TextColumn, grouped};

use super::outputs::commit;
use super::prepared::PreparedJob;

impl PreparedJob<'_> {
    /// Splits the graph, and writes each node's community and, if the job asks for it, the dendrogram.
    pub fn communities(&self) -> Result<()> {
        self.check_destinations()?;
        let input = self.read()?;
        let graph = &input.graph;
        let count = self.job.count.map(NonZeroUsize::get);
        count.map_or(Ok(()), |count| check_count(graph, count))?;
        let until = if self.dendrogram.is_some() { Until::Apart } else { count.map_or(Until::Best, Until::Count) };
        let (sender, fractions) = std::sync::mpsc::channel();
        let options = &self.options;
        let dendrogram = std::thread::scope(|scope| {
            let cutting = scope.spawn(move || girvan_newman(graph, until, options, move |done| _ = sender.send(done)));
            for fraction in fractions {
                let _ = self.observer.progress("cut", fraction);
            }
            cutting.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        });
        self.observer.progress_ended();
        let dendrogram = dendrogram?;
        let count = count.unwrap_or(dendrogram.best_count);

        let communities = dendrogram.communities(count);
        let numbers: Vec<f64> = communities.iter().map(|&community| f64::from(community + 1)).collect();
        let results = Results { input: &input, edges: false, columns: vec![("community", &numbers)] };
        let mut table = results.table();
        table.order.sort_unstable_by_key(|&node| (communities[node as usize], node));
        let stage_splits = |output| with_table(graph, &dendrogram, |splits| self.stage(output, &results, splits));
        let splits_file = self.dendrogram.as_ref().map(stage_splits).transpose()?;
        let members_file = self.main_output().map(|output| self.stage(output, &results, &table)).transpose()?;
        commit([splits_file, members_file])?;

        let noun = if count == 1 { "community" } else { "communities" };
        self.note(&format!("{} {noun}, with a modularity of {:.4}", grouped(count), dendrogram.modularity(count)));
        Ok(())
    }
}

/// Lends the table of the splits, one a row.
fn with_table<R>(graph: &Graph, dendrogram: &Dendrogram, use_table: impl FnOnce(&Table) -> R) -> R {
    let splits = &dendrogram.splits;
    let end = |end: usize| move |row: usize| graph.name(graph.edges[splits[row].edge as usize][end] as usize);
    let counts: Vec<f64> = (1..=splits.len()).map(|done| (dendrogram.components + done) as f64).collect();
    let (scores, modularities): (Vec<f64>, Vec<f64>) =
        splits.iter().map(|split| (split.betweenness, split.modularity)).unzip();
    use_table(&Table {
        text: vec![
            TextColumn::new("node", |row| graph.name(splits[row].node as usize)),
            TextColumn::new("parent", |row| graph.name(splits[row].parent as usize)),
            TextColumn::new("source", end(0)),
            TextColumn::new("target", end(1)),
        ],
        scores: vec![("betweenness", &scores), ("communities", &counts), ("modularity", &modularities)],
        order: (0..splits.len() as u32).collect(),
    })
}
