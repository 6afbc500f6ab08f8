//! Finds two columns whose names differ in one word, as those of the ends of an edge do.
//!
//! No list could hold every such name: `ORIGIN_AIRPORT` and `DESTINATION_AIRPORT`, `Official Symbol Interactor A` and
//! `B`. So a name is taken apart into a word that marks an end, and the rest, its stem. Two columns with one stem and
//! opposite marks are a [`Pair`]. Whether a pair is the ends is for the cells to show.

use super::names::{self, ENDS, EndWords, MAX_NAME_BYTES};

/// Pairs are sought among so many columns, since the search is quadratic.
const MAX_COLUMNS: usize = 200;

const ROLES: [EndWords; 14] = [
    (&["subject", "subj"], &["object", "obj"]),
    (&["head"], &["tail"]),
    (&["exporter"], &["importer"]),
    (&["reporter"], &["partner"]),
    (&["parent"], &["child"]),
    (&["citing"], &["cited"]),
    (&["follower"], &["followee", "followed"]),
    (&["caller"], &["callee"]),
    (&["payer"], &["payee"]),
    (&["seller"], &["buyer"]),
    (&["winner"], &["loser"]),
    (&["bait"], &["prey"]),
    (&["departure"], &["arrival"]),
    (&["fnode"], &["tnode"]),
];
const LETTERS: [EndWords; 6] =
    [(&["a"], &["b"]), (&["u"], &["v"]), (&["i"], &["j"]), (&["s"], &["o", "t"]), (&["h"], &["t"]), (&["o"], &["d"])];
/// Alone, these are numbers, coordinates or times.
const SUFFIXES: [EndWords; 4] = [(&["1"], &["2"]), (&["x"], &["y"]), (&["start"], &["end"]), (&["home"], &["away"])];
/// With one of these beside `1` and `2`, or `a` and `b`, the names count columns, as R's `V1`, `V2` and `V3` do.
const SERIES: [&str; 3] = ["0", "3", "c"];

/// Words of a stem that show it to describe an end or an edge, and not to name a node.
const ATTRIBUTES: [&str; 18] = [
    "x",
    "y",
    "lat",
    "latitude",
    "lon",
    "lng",
    "long",
    "longitude",
    "pos",
    "position",
    "valid",
    "age",
    "sex",
    "gender",
    "degree",
    "size",
    "delay",
    "port",
];
/// Words of a stem that show it to name nodes, and so to be no node's own name, as the genes `CDK1` and `CDK2` are.
const KINDS_OF_NODE: [&str; 24] = [
    "id",
    "name",
    "node",
    "vertex",
    "user",
    "protein",
    "gene",
    "symbol",
    "interactor",
    "participant",
    "drug",
    "entity",
    "character",
    "person",
    "author",
    "actor",
    "hero",
    "player",
    "team",
    "country",
    "city",
    "airport",
    "item",
    "word",
];

/// How much the words that mark a pair say.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mark {
    /// They say which way an edge goes, as `from` and `to` do.
    Direction,
    /// They are the two parts in a relation, as `exporter` and `importer` are.
    Role,
    /// They only tell two columns apart, as `A` and `B` do.
    Letter,
}

#[derive(Clone, Copy)]
pub(super) struct Pair {
    /// The source and the target if the mark is a direction, and otherwise in the order of the table.
    pub columns: [usize; 2],
    pub mark: Mark,
    /// Whether the names are unlikely to be those of two nodes.
    pub suits_header: bool,
}

/// The pairs among a header's names, from left to right.
pub(super) fn find<'a>(names: impl Iterator<Item = &'a str>) -> Vec<Pair> {
    let words_of = |name: &str| if name.len() < MAX_NAME_BYTES { names::words(name) } else { Vec::new() };
    let names: Vec<Vec<String>> = names.take(MAX_COLUMNS).map(words_of).collect();
    let mut pairs = Vec::new();
    for (column, words) in names.iter().enumerate() {
        pairs.extend((0..words.len()).find_map(|marked| pair_of(&names, column, marked)));
    }
    pairs
}

/// The pair in which this column is the source, if its word at `marked` says so.
fn pair_of(names: &[Vec<String>], column: usize, marked: usize) -> Option<Pair> {
    let words = &names[column];
    let stem = || words.iter().enumerate().filter(|&(at, _)| at != marked).map(|(_, word)| word.as_str());
    let column_marked = |marks: &[&str]| {
        let fits =
            |at: usize, word: &String| if at == marked { marks.contains(&word.as_str()) } else { *word == words[at] };
        names.iter().position(|other| other.len() == words.len() && (0..).zip(other).all(|(at, word)| fits(at, word)))
    };
    let suffixes: &[EndWords] = if words.len() > 1 { &SUFFIXES } else { &[] };
    let families =
        [(Mark::Direction, &ENDS[..]), (Mark::Role, &ROLES), (Mark::Letter, &LETTERS), (Mark::Letter, suffixes)];
    let (mark, targets) = families.into_iter().find_map(|(mark, family)| {
        let (_, targets) = family.iter().find(|(sources, _)| sources.contains(&words[marked].as_str()))?;
        Some((mark, *targets))
    })?;
    let other = column_marked(targets)?;

    let is_attribute = |word: &str| ATTRIBUTES.contains(&word) || names::is_property(word) || names::is_quantity(word);
    if stem().any(is_attribute) || (mark == Mark::Letter && column_marked(&SERIES).is_some()) {
        return None;
    }
    let columns = if mark == Mark::Direction { [column, other] } else { [column.min(other), column.max(other)] };
    let names_nodes = stem().any(|word| KINDS_OF_NODE.contains(&word));
    Some(Pair { columns, mark, suits_header: names_nodes || (mark != Mark::Letter && words.len() == 1) })
}
