//! Finds which node of a list each end of an edge means.
//!
//! Writers disagree. NetworkX, Cytoscape and d3 since version 4 give a node's `id`; older d3 and NetworkX give its
//! position in the list; others give its `name`. So the ends wait as references until the whole file is read, and the
//! one reading that fits all of them is taken.

use betwixt_engine::{Error, Result};
use foldhash::{HashMap, HashSet};

use super::parser::Kind;
use super::record::{Field, Record};
use crate::read::limits;
use crate::read::remarks::{Remarks, shown};

/// Keys that are meant to identify a node.
const ID_KEYS: [&str; 4] = ["id", "key", "_id", "ID"];
/// Keys that identify it in some files. NetworkX's Cytoscape data has the true node in `value`.
const NAME_KEYS: [&str; 3] = ["name", "value", "label"];

/// The distinct texts that edges have as ends, numbered in order of appearance.
#[derive(Default)]
pub(super) struct References {
    numbers: HashMap<Box<str>, u32>,
    /// By number: the line where it first appears.
    lines: Vec<u64>,
    any_not_number: bool,
}

/// One end that edges have.
pub(super) struct Reference<'a> {
    pub text: &'a str,
    pub line: u64,
}

/// The reading that was taken.
pub(super) struct Resolution<'a> {
    /// The key whose values name the nodes; none if their positions do.
    pub name_key: Option<&'a str>,
    /// By reference: the position of its node in the list, if it is there.
    pub positions: Vec<Option<usize>>,
}

impl References {
    pub fn add(&mut self, end: Field, line: u64) -> u32 {
        self.any_not_number |= end.kind != Kind::Number;
        if let Some(&number) = self.numbers.get(end.value) {
            return number;
        }
        let number = self.lines.len() as u32;
        self.numbers.insert(end.value.into(), number);
        self.lines.push(line);
        number
    }

    /// By number.
    pub fn in_order(&self) -> Vec<Reference<'_>> {
        let mut references: Vec<Reference> = self.lines.iter().map(|&line| Reference { text: "", line }).collect();
        for (text, &number) in &self.numbers {
            references[number as usize].text = text;
        }
        references
    }

    /// With `surely_ids`, the file's layout is one whose ends are never positions.
    pub fn resolve<'a>(&self, nodes: &'a [Record], surely_ids: bool, remarks: &mut Remarks) -> Result<Resolution<'a>> {
        let references = self.in_order();
        let id_key = ID_KEYS.into_iter().find(|key| nodes.iter().any(|node| node.get(key).is_some()));
        let by_key = fitting_key(&references, nodes, id_key);
        // A list in place of a node may well hold an id that the numbers mean, as in `[7, {"size": 2}]`.
        let has_lists = nodes.iter().any(|node| node.get("id").is_some_and(|id| id.kind == Kind::Compound));
        let may_be_positions = !self.any_not_number && !surely_ids && !has_lists && !references.is_empty();
        let by_position = as_positions(&references, nodes.len()).filter(|_| may_be_positions);
        match (by_key, by_position) {
            (Some(by_key), None) => Ok(by_key),
            (Some(by_key), Some(positions)) if by_key.positions == positions => Ok(by_key),
            (Some(by_key), Some(_)) if by_key.name_key.is_some_and(is_id) => {
                remarks.note(format!(
                    "the ends of edges are read as the nodes' {}, though they could also be positions in the list, as \
                     old versions of d3 and NetworkX write them; if so, replace them with ids",
                    shown(by_key.name_key.unwrap_or_default())
                ));
                Ok(by_key)
            }
            (by_key, Some(positions)) => {
                let some_are_ids =
                    id_key.is_some_and(|key| look_up(&references, nodes, key).iter().any(Option::is_some));
                if by_key.is_some() || some_are_ids {
                    remarks.warn("the ends of edges are read as positions from 0 in the list of nodes, not as ids");
                }
                Ok(Resolution { name_key: id_key.or_else(|| unique_name_key(nodes)), positions })
            }
            (None, None) => with_unlisted_nodes(&references, nodes, id_key),
        }
    }
}

fn is_id(key: &str) -> bool {
    key == "key" || key.to_lowercase().ends_with("id")
}

/// By reference: the position of the first node that has it as its value of `key`.
fn look_up(references: &[Reference], nodes: &[Record], key: &str) -> Vec<Option<usize>> {
    let mut positions: HashMap<&str, usize> = HashMap::default();
    for (position, node) in nodes.iter().enumerate() {
        if let Some(value) = node.value(key) {
            positions.entry(value).or_insert(position);
        }
    }
    references.iter().map(|reference| positions.get(reference.text).copied()).collect()
}

/// Whether every node has a value of its own under `key`.
fn is_unique(nodes: &[Record], key: &str) -> bool {
    let mut seen = HashSet::default();
    nodes.iter().all(|node| node.value(key).is_some_and(|value| seen.insert(value)))
}

fn unique_name_key(nodes: &[Record]) -> Option<&'static str> {
    is_unique(nodes, "name").then_some("name")
}

/// The first key under which every reference is found.
fn fitting_key<'a>(references: &[Reference], nodes: &'a [Record], id_key: Option<&'a str>) -> Option<Resolution<'a>> {
    let own_keys = nodes.first()?.fields().map(|field| field.key).take(limits::ATTRIBUTES);
    let others = NAME_KEYS.into_iter().chain(own_keys).filter(|key| is_unique(nodes, key));
    for key in id_key.into_iter().chain(others) {
        let positions = look_up(references, nodes, key);
        if positions.iter().all(Option::is_some) {
            // A d3 simulation numbers the nodes under `index`, which makes a poor name.
            let name_key = if key == "index" { id_key.or_else(|| unique_name_key(nodes)) } else { Some(key) };
            return Some(Resolution { name_key, positions });
        }
    }
    None
}

fn as_positions(references: &[Reference], nodes: usize) -> Option<Vec<Option<usize>>> {
    let position = |reference: &Reference| reference.text.parse().ok().filter(|&position| position < nodes);
    let positions: Vec<Option<usize>> = references.iter().map(position).collect();
    positions.iter().all(Option::is_some).then_some(positions)
}

/// No reading fits every reference. Ids are still believed if they fit some, and the rest become nodes of their own.
fn with_unlisted_nodes<'a>(
    references: &[Reference],
    nodes: &[Record],
    id_key: Option<&'a str>,
) -> Result<Resolution<'a>> {
    let name_key = id_key.or_else(|| unique_name_key(nodes));
    let positions = look_up(references, nodes, name_key.unwrap_or("id"));
    let is_position = |reference: &&Reference| reference.text.parse().is_ok_and(|at: usize| at < nodes.len());
    let fits_some = nodes.is_empty() || positions.iter().any(Option::is_some);
    match references.iter().find(|reference| !is_position(reference)).or(references.first()) {
        Some(stray) if !fits_some => Err(Error::invalid(format!(
            "the end {} is neither the id of a node nor a position from 0 in the list of {}",
            shown(stray.text),
            nodes.len()
        ))
        .hint("give each node an \"id\", and each edge the ids of its ends")
        .at_line(stray.line)),
        _ => Ok(Resolution { name_key, positions }),
    }
}
