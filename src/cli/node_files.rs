//! `--sources`, `--targets` and `--node-weights`: files that name nodes.

use std::path::{Path, PathBuf};

use foldhash::HashMap;

use super::console::Console;
use super::flags::ComputeFlags;
use betwixt_engine::solve::unknown_node;
use betwixt_engine::{Error, Graph, Options, Result, Stats, Weight};
use betwixt_formats::SideTable;

pub(super) const NODE: [&str; 6] = ["node", "nodeid", "id", "osmid", "vertex", "name"];

/// The files that were read, each with the line of every name in it.
#[derive(Debug, Default)]
pub(super) struct NodeFiles {
    files: Vec<(PathBuf, Vec<(u64, String)>)>,
    notes: Vec<String>,
}

impl NodeFiles {
    /// Reads the files into `options`.
    pub fn read(flags: &ComputeFlags, options: &mut Options) -> Result<Self> {
        let mut files = Self::default();
        options.sources = flags.sources.as_deref().map(|path| files.subset(path)).transpose()?;
        options.targets = flags.targets.as_deref().map(|path| files.subset(path)).transpose()?;
        options.node_weights = flags.node_weights.as_deref().map_or(Ok(Vec::new()), |path| files.weights(path))?;
        Ok(files)
    }

    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> + Clone {
        self.files.iter().map(|(path, _)| path)
    }

    /// Refuses a name that the graph lacks, and says what there is to say of the files.
    pub fn check(&self, graph: &Graph, console: Console) -> Result<()> {
        self.notes.iter().for_each(|note| console.note(note));
        for (path, names) in &self.files {
            if let Some((line, name)) = names.iter().find(|(_, name)| graph.find(name).is_none()) {
                return Err(unknown_node(graph, name).in_file(path.display()).at_line(*line));
            }
        }
        Ok(())
    }

    fn table(&mut self, path: &Path, columns: usize) -> Result<SideTable> {
        let mut table = SideTable::read(path, columns)?;
        if table.rows.is_empty() {
            return Err(Error::invalid("the file names no node")
                .in_file(path.display())
                .hint("put one node on each line"));
        }
        self.notes.append(&mut table.notes);
        Ok(table)
    }

    fn names(&mut self, path: &Path, table: &SideTable, column: usize) -> Vec<String> {
        let names = table.rows.iter().map(|row| (row.line, row.fields[column].clone()));
        self.files.push((path.to_owned(), names.clone().collect()));
        names.map(|(_, name)| name).collect()
    }

    fn subset(&mut self, path: &Path) -> Result<Vec<String>> {
        let table = self.table(path, 1)?;
        let named = || table.header.iter().position(|name| !name.is_empty());
        Ok(self.names(path, &table, table.column(&NODE).or_else(named).unwrap_or(0)))
    }

    fn weights(&mut self, path: &Path) -> Result<Vec<(String, Weight)>> {
        let table = self.table(path, 2)?;
        let width = table.rows[0].fields.len().max(table.header.len());
        // An index column has no name.
        let named: Vec<usize> =
            (0..width).filter(|&at| table.header.get(at).is_none_or(|name| !name.is_empty())).collect();
        let other = |taken: usize| named.iter().copied().find(|&at| at != taken).filter(|_| named.len() <= 2);
        let columns = match (table.column(&NODE), table.column(&["weight", "nodeweight"])) {
            (Some(node), Some(weight)) => Some((node, weight)),
            (Some(node), None) => other(node).map(|weight| (node, weight)),
            (None, Some(weight)) => other(weight).map(|node| (node, weight)),
            (None, None) if width == 2 => Some((0, 1)),
            (None, None) => named.first().and_then(|&node| Some((node, other(node)?))),
        };
        let (node, weight) = columns.ok_or_else(|| {
            let error = Error::invalid(format!(
                "it is not clear which of the {width} columns hold the nodes and their weights"
            ));
            error.in_file(path.display()).hint("name them node and weight in a header")
        })?;

        let (mut seen, mut weights) = (HashMap::default(), Vec::new());
        for ((name, weight), row) in
            self.names(path, &table, node).into_iter().zip(table.numbers(weight)?).zip(&table.rows)
        {
            let refuse = |cause: String| Error::invalid(cause).in_file(path.display()).at_line(row.line);
            let weight: Weight = weight.ok_or_else(|| {
                refuse(format!("the weight of {name:?} is missing"))
                    .hint("fill it in, or remove the row for a weight of 1")
            })?;
            match seen.insert(name.clone(), weight) {
                None => weights.push((name, weight)),
                Some(earlier) if earlier == weight => {}
                Some(_) => {
                    let error = refuse(format!("the node {name:?} has another weight on an earlier line"));
                    return Err(error.hint("keep one row for each node"));
                }
            }
        }
        Ok(weights)
    }
}

/// Says so if a job had to round its node weights.
pub(super) fn note_rounding(stats: &Stats, console: Console) {
    if let Some(step) = stats.node_weight_step {
        console.note(&format!("the node weights have more digits than fit, so they are rounded to steps of 1e{step}"));
    }
}
