//! `sources`, `targets`, `node-weights`, `demand` and `no-through`: files that name nodes.
//!
//! They are read before the graph, so that a mistake in one costs no wait, and checked against it afterwards.

use std::path::{Path, PathBuf};

use betwixt_engine::solve::unknown_node;
use betwixt_engine::{Error, Graph, Options, Result, Trips, Weight};
use betwixt_formats::read::{TripFile, TripRow};
use betwixt_formats::remote::without_secrets;
use betwixt_formats::{Input, SideTable};
use foldhash::{HashMap, HashSet};

use crate::job::Job;
use crate::keys::ClosedNodes;

/// The usual headers of a column of nodes.
pub(super) const NODE: [&str; 6] = ["node", "nodeid", "id", "osmid", "vertex", "name"];
const WEIGHT: [&str; 2] = ["weight", "nodeweight"];

/// The files that were read.
#[derive(Default)]
pub(super) struct NodeFiles {
    files: Vec<NodeFile>,
    /// What there is to say of how they were read.
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

struct NodeFile {
    path: PathBuf,
    /// Each name in it, after its line.
    names: Vec<(u64, String)>,
}

impl NodeFiles {
    /// Reads the job's files into `options`.
    pub fn read(job: &Job, options: &mut Options) -> Result<Self> {
        let mut files = Self::default();
        if let Some(path) = &job.sources {
            options.sources = Some(files.read_subset(path)?);
        }
        if let Some(path) = &job.targets {
            options.targets = Some(files.read_subset(path)?);
        }
        if let Some(path) = &job.node_weights {
            options.node_weights = files.read_weights(path).map_err(|error| error.in_file(path.display()))?;
        }
        if let Some(path) = &job.demand {
            options.demand = Some(files.read_trips(path).map_err(|error| error.in_file(path.display()))?);
        }
        if let Some(ClosedNodes::Listed(path)) = &job.no_through {
            options.no_through = files.read_subset(path)?;
        }
        Ok(files)
    }

    /// Refuses a name that the graph lacks.
    pub fn check(&self, graph: &Graph) -> Result<()> {
        for NodeFile { path, names } in &self.files {
            if let Some((line, name)) = names.iter().find(|(_, name)| graph.find(name).is_none()) {
                return Err(unknown_node(graph, name).in_file(without_secrets(path)).at_line(*line));
            }
        }
        Ok(())
    }

    fn read_table(&mut self, path: &Path, columns: usize) -> Result<SideTable> {
        let mut table = SideTable::read(path, columns)?;
        if table.rows.is_empty() {
            let error = Error::invalid("the file names no node").hint("put one node on each line");
            return Err(error.in_file(path.display()));
        }
        self.notes.append(&mut table.notes);
        Ok(table)
    }

    /// The names in a column, which are also kept for [`Self::check`].
    fn take_names(&mut self, path: &Path, table: &SideTable, column: usize) -> Vec<String> {
        let names = table.rows.iter().map(|row| (row.line, row.fields[column].clone()));
        self.files.push(NodeFile { path: path.to_owned(), names: names.clone().collect() });
        names.map(|(_, name)| name).collect()
    }

    fn read_subset(&mut self, path: &Path) -> Result<Vec<String>> {
        let table = self.read_table(path, 1)?;
        // The index column of a data frame has no name.
        let first_named = table.header.iter().position(|name| !name.is_empty());
        let column = table.column(&NODE).or(first_named).unwrap_or(0);
        Ok(self.take_names(path, &table, column))
    }

    fn read_weights(&mut self, path: &Path) -> Result<Vec<(String, Weight)>> {
        let table = self.read_table(path, 2)?;
        let [node_column, weight_column] = choose_weight_columns(&table)?;
        let names = self.take_names(path, &table, node_column);
        let numbers = table.numbers::<Weight>(weight_column)?;

        let mut seen = HashMap::default();
        let mut weights = Vec::new();
        for ((name, weight), row) in names.into_iter().zip(numbers).zip(&table.rows) {
            let Some(weight) = weight else {
                let error = Error::invalid(format!("the weight of {name:?} is missing")).at_line(row.line);
                return Err(error.hint("fill it in, or remove the row for a weight of 1"));
            };
            match seen.insert(name.clone(), weight) {
                None => weights.push((name, weight)),
                Some(earlier) if earlier == weight => {}
                Some(_) => {
                    let error = Error::invalid(format!("the node {name:?} has another weight on an earlier line"));
                    return Err(error.at_line(row.line).hint("keep one row for each node"));
                }
            }
        }
        Ok(weights)
    }

    fn read_trips(&mut self, path: &Path) -> Result<Trips> {
        let mut file = TripFile::open(path)?;
        if let TripFile::Table(table) = &mut file {
            self.notes.append(&mut table.notes);
        }
        let mut trips = Trips::default();
        let mut names = Vec::new();
        let mut seen: HashSet<String> = HashSet::default();
        let mut staying = 0.0;
        let warning = file.read(|TripRow { line, ends: [origin, destination], trips: count }| {
            // A full matrix has such rows, also for zones that no link touches.
            if count.is_zero() {
                return;
            }
            for name in [origin, destination] {
                if !seen.contains(name) {
                    seen.insert(name.into());
                    names.push((line, name.to_owned()));
                }
            }
            if origin == destination {
                staying += count.to_f64();
            }
            trips.add(origin, destination, count);
        })?;
        if names.is_empty() {
            return Err(
                Error::invalid("the file holds no trips").hint("give each pair a row of origin,destination,trips")
            );
        }
        let file = path.display();
        self.warnings.extend(warning.map(|warning| format!("{file}: {warning}")));
        if staying > 0.0 {
            let staying = staying as f32;
            self.notes.push(format!("{file}: the trips that end where they start, {staying} in all, take no path"));
        }
        self.files.push(NodeFile { path: path.to_owned(), names });
        Ok(trips)
    }
}

/// The nodes of a TNTP network that are numbered below its first through node.
pub(super) fn zones(input: &Input) -> Result<Vec<String>> {
    let Some(first_thru_node) = input.first_thru_node else {
        return Err(Error::invalid("only a TNTP network has zones")
            .hint("list the nodes in a file, one a line, and pass `no-through=FILE`"));
    };
    let names = (0..input.graph.node_count()).map(|node| input.graph.name(node));
    Ok(names
        .filter(|name| name.parse::<u64>().is_ok_and(|number| number < first_thru_node))
        .map(String::from)
        .collect())
}

/// The columns of the nodes and of their weights. The header decides; else the nodes come first, and the weights
/// are in the only other column.
fn choose_weight_columns(table: &SideTable) -> Result<[usize; 2]> {
    let width = table.rows[0].fields.len().max(table.header.len());
    let named_node = table.column(&NODE);
    let named_weight = table.column(&WEIGHT);
    if width == 2 && named_node.is_none() && named_weight.is_none() {
        return Ok([0, 1]);
    }
    // The index column of a data frame has no name.
    let is_index = |column: usize| table.header.get(column).is_some_and(String::is_empty);
    let others = |taken: Option<usize>| (0..width).filter(move |&column| Some(column) != taken && !is_index(column));
    let unclear = || {
        Error::invalid(format!("it is not clear which of the {width} columns hold the nodes and their weights"))
            .hint("name them node and weight in a header")
    };
    let node = match (named_node, named_weight) {
        (Some(node), _) => node,
        (None, Some(_)) => only(others(named_weight)).ok_or_else(unclear)?,
        (None, None) => others(None).next().ok_or_else(unclear)?,
    };
    let weight = named_weight.or_else(|| only(others(Some(node)))).ok_or_else(unclear)?;
    Ok([node, weight])
}

/// The one column, if there is just one.
fn only(mut columns: impl Iterator<Item = usize>) -> Option<usize> {
    columns.next().filter(|_| columns.next().is_none())
}
