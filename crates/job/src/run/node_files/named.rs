//! Files that name nodes: a list of them, their weights, or the trips between them.

use betwixt_engine::solve::unknown_node;
use betwixt_engine::{Error, Graph, Options, Result, Trips, Weight};
use betwixt_formats::read::{TripFile, TripRow, Usage};
use betwixt_formats::{Input, SideTable};
use foldhash::{HashMap, HashSet};

/// The usual headers of a column of nodes.
pub(in crate::run) const NODE: [&str; 6] = ["node", "nodeid", "id", "osmid", "vertex", "name"];
const WEIGHT: [&str; 2] = ["weight", "nodeweight"];

/// The key that a file is given for.
#[derive(Clone, Copy)]
pub(super) enum Role {
    Sources,
    Targets,
    Weights,
    Trips,
    Closed,
}

impl Role {
    /// In the order of the variants.
    const KEYS: [&str; 5] = ["sources", "targets", "node-weights", "demand", "no-through"];

    /// What a value says for this file. It is one name for all files, or a list such as `sources=homes,targets=schools`.
    pub fn own(self, value: &str) -> Option<&str> {
        let pairs = value.split(',').map(|pair| {
            let (key, name) = pair.split_once('=')?;
            Some((Self::KEYS.iter().position(|known| *known == key.trim().replace('_', "-"))?, name))
        });
        match pairs.collect::<Option<Vec<_>>>() {
            Some(pairs) => pairs.into_iter().find(|&(role, _)| role == self as usize).map(|(_, name)| name),
            None => Some(value),
        }
    }

    pub fn usage(self) -> Usage {
        match self {
            Self::Sources | Self::Targets | Self::Closed => Usage::Subset,
            Self::Weights => Usage::Weights,
            Self::Trips => Usage::Trips,
        }
    }
}

/// What a file says, by the names of nodes.
#[derive(Clone)]
pub(super) enum Selection {
    Nodes(Vec<String>),
    /// How many have gone to each node that has any.
    Points(Vec<(String, u32)>),
    Weights(Vec<(String, Weight)>),
    Trips(Trips),
}

impl Selection {
    pub fn put_in(self, options: &mut Options, role: Role) {
        match (self, role) {
            (Self::Nodes(nodes), Role::Sources) => options.sources = Some(nodes),
            (Self::Nodes(nodes), Role::Targets) => options.targets = Some(nodes),
            (Self::Nodes(nodes), _) => options.no_through = nodes,
            (Self::Points(mut counts), _) => {
                Self::Nodes(counts.iter().map(|(name, _)| name.clone()).collect()).put_in(options, role);
                counts.retain(|&(_, count)| count > 1);
                match role {
                    Role::Sources => options.source_counts = counts,
                    Role::Targets => options.target_counts = counts,
                    _ => {}
                }
            }
            (Self::Weights(weights), _) => options.node_weights = weights,
            (Self::Trips(trips), _) => options.demand = Some(trips),
        }
    }
}

/// A file that has been read.
pub(super) struct Named {
    /// What messages call it.
    file: String,
    /// Each name in it, after its line.
    names: Vec<(u64, String)>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl Named {
    pub fn read(name: &str, mut file: TripFile, role: Role) -> Result<(Self, Selection)> {
        let mut named = Self { file: name.into(), names: Vec::new(), notes: Vec::new(), warnings: Vec::new() };
        if let TripFile::Table(table) = &mut file {
            named.notes.append(&mut table.notes);
        }
        let selection = match (file, role.usage()) {
            (TripFile::Table(table), Usage::Subset) => Ok(Selection::Nodes(named.read_subset(&table))),
            (TripFile::Table(table), Usage::Weights) => named.read_weights(&table).map(Selection::Weights),
            (file, _) => named.read_trips(file).map(Selection::Trips),
        };
        Ok((named, selection.map_err(|error| error.in_file(name))?))
    }

    /// Refuses a name that the graph lacks.
    pub fn check(&self, graph: &Graph) -> Result<()> {
        match self.names.iter().find(|(_, name)| graph.find(name).is_none()) {
            Some((line, name)) => Err(unknown_node(graph, name).in_file(&self.file).at_line(*line)),
            None => Ok(()),
        }
    }

    /// The names in a column, which are also kept for [`Self::check`].
    fn take_names(&mut self, table: &SideTable, column: usize) -> Vec<String> {
        self.names = table.rows.iter().map(|row| (row.line, row.fields[column].clone())).collect();
        self.names.iter().map(|(_, name)| name.clone()).collect()
    }

    fn read_subset(&mut self, table: &SideTable) -> Vec<String> {
        // The index column of a data frame has no name.
        let first_named = table.header.iter().position(|name| !name.is_empty());
        self.take_names(table, table.column(&NODE).or(first_named).unwrap_or(0))
    }

    fn read_weights(&mut self, table: &SideTable) -> Result<Vec<(String, Weight)>> {
        let [node_column, weight_column] = choose_weight_columns(table)?;
        let names = self.take_names(table, node_column);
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

    fn read_trips(&mut self, file: TripFile) -> Result<Trips> {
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
        let file = &self.file;
        self.warnings.extend(warning.map(|warning| format!("{file}: {warning}")));
        if staying > 0.0 {
            let staying = staying as f32;
            self.notes.push(format!("{file}: the trips that end where they start, {staying} in all, take no path"));
        }
        self.names = names;
        Ok(trips)
    }
}

/// The nodes of a TNTP network that are numbered below its first through node.
pub(in crate::run) fn zones(input: &Input) -> Result<Vec<String>> {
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
