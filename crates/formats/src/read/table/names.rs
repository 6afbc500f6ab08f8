//! The usual names of columns, and how a name that the user gives is found among a table's.

use betwixt_engine::{Error, Result};

use crate::read::remarks::{listed, shown};

/// How many rows down a header is looked for. It is a round choice.
pub(crate) const TITLE_ROWS: usize = 20;
/// Only so many cells of a row are compared with the usual names, and only cells shorter than this.
pub(super) const MAX_COLUMNS: usize = 1000;
pub(super) const MAX_NAME_BYTES: usize = 64;

/// Words for the source of an edge, and words for its target.
pub(super) type EndWords = (&'static [&'static str], &'static [&'static str]);

/// Words that name the ends even alone, the surest first.
pub(super) const ENDS: [EndWords; 5] = [
    (&["source", "src"], &["target", "dst", "dest", "destination", "tgt", "trg"]),
    (&["from"], &["to"]),
    (&["origin", "orig"], &["destination", "dest"]),
    (&["sender"], &["receiver", "recipient"]),
    (&["init"], &["term"]),
];
/// Words that need one of the [`NOUNS`]: `start` and `end` alone are as often times or nodes.
const ENDS_WITH_NOUN: EndWords = (&["start", "tail"], &["end", "head"]);
/// These need a noun too, and even then could be nodes, as `node1` and `node2` could.
const NUMBERED_ENDS: [EndWords; 2] = [(&["1"], &["2"]), (&["a"], &["b"])];
/// What may stand before or after a word for an end.
const NOUNS: [&str; 15] = [
    "id",
    "node",
    "nodeid",
    "vertex",
    "vertexid",
    "name",
    "nodename",
    "label",
    "user",
    "userid",
    "station",
    "stationid",
    "stopid",
    "protein",
    "gene",
];

/// Names that say which end a column is even where the other has no usual name.
pub(super) const SOURCES: [&str; 3] = ["source", "src", "from"];
pub(super) const TARGETS: [&str; 3] = ["target", "dst", "to"];

const PROPERTIES: [&str; 13] = [
    "weight",
    "length",
    "distance",
    "cost",
    "value",
    "count",
    "type",
    "time",
    "timestamp",
    "date",
    "year",
    "month",
    "day",
];
/// The middle column of a table of triples.
const RELATIONS: [&str; 12] = [
    "predicate",
    "relation",
    "relationid",
    "relationtype",
    "relationship",
    "relationshiptype",
    "rel",
    "interaction",
    "interactiontype",
    "edgetype",
    "metaedge",
    "verb",
];
/// Words in the name of a column that could be a length or a strength.
const QUANTITIES: [&str; 28] = [
    "weight",
    "weights",
    "length",
    "len",
    "distance",
    "dist",
    "cost",
    "price",
    "time",
    "duration",
    "minutes",
    "min",
    "mins",
    "seconds",
    "hours",
    "km",
    "miles",
    "meters",
    "metres",
    "score",
    "confidence",
    "strength",
    "count",
    "frequency",
    "value",
    "amount",
    "volume",
    "flow",
];

/// A name without case, punctuation, a unit in brackets or a Neo4j type.
pub(in crate::read) fn key(name: &str) -> String {
    let name = name.split(['(', '\u{ff08}', '[']).next().unwrap_or_default();
    let name = match name.split_once(':') {
        Some((before, after)) if before.is_empty() || after.ends_with("_ID") => after,
        Some((before, _)) => before,
        None => name,
    };
    name.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The words and numbers of a name, in lower case: `preferredName_A` has `preferred`, `name` and `a`.
pub(super) fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut previous = ' ';
    for letter in name.chars() {
        if (previous.is_lowercase() && letter.is_uppercase()) || previous.is_numeric() != letter.is_numeric() {
            spaced.push(' ');
        }
        spaced.extend(letter.to_lowercase());
        previous = letter;
    }
    spaced.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).map(String::from).collect()
}

pub(super) fn is_one_of(name: &str, usual: &[&str]) -> bool {
    usual.contains(&key(name).as_str())
}

pub(super) fn is_end(name: &str) -> bool {
    is_one_of(name, [SOURCES, TARGETS].as_flattened())
}

/// Whether the name is a word such as `id`, which says how nodes are named and not which end they are.
pub(crate) fn is_noun(name: &str) -> bool {
    is_one_of(name, &NOUNS) || is_one_of(name, &["code"])
}

/// Whether the name is that of something other than a node.
pub(super) fn is_property(name: &str) -> bool {
    is_one_of(name, &PROPERTIES)
}

pub(super) fn is_relation(name: &str) -> bool {
    is_one_of(name, &RELATIONS)
}

/// Whether the name would suit a column of weights.
pub(super) fn is_quantity(name: &str) -> bool {
    words(name).iter().any(|word| QUANTITIES.contains(&word.as_str()))
}

/// Whether pandas, R or a person would call a column of row numbers so.
pub(super) fn is_index(name: &str) -> bool {
    matches!(name, "" | "#" | "X" | "...1") || is_one_of(name, &["unnamed", "index", "indexlevel0"])
}

/// Whether these are the columns of NodeXL's edges. Any `Source` or `From` further on describes a tweet or a mail.
pub(crate) fn is_of_nodexl<'a>(names: impl Iterator<Item = &'a str>) -> bool {
    names.take(2).eq(["Vertex 1", "Vertex 2"])
}

/// The source and target columns, if they have usual names.
pub(crate) fn ends<'a>(names: impl Iterator<Item = &'a str> + Clone) -> Option<[usize; 2]> {
    if is_of_nodexl(names.clone()) {
        return Some([0, 1]);
    }
    let keys = Keys::of(names);
    keys.worded_ends().or_else(|| NUMBERED_ENDS.into_iter().find_map(|words| keys.ends_with_noun(words)))
}

/// Whether the names are so usual that they are a header, whatever is below them.
pub(crate) fn is_header<'a>(names: impl Iterator<Item = &'a str> + Clone) -> bool {
    let keys = Keys::of(names);
    let has = |wanted: &str| keys.0.iter().any(|(_, key)| key == wanted);
    let is_of_triples = (has("subject") && has("object")) || (has("head") && has("tail") && has("relation"));
    keys.worded_ends().is_some() || is_of_triples || has("sharedname")
}

/// The [`key`] of each cell that could name a column, with that column.
struct Keys(Vec<(usize, String)>);

impl Keys {
    fn of<'a>(names: impl Iterator<Item = &'a str>) -> Self {
        // A cell such as `From: Ada` is a piece of text, though its key is `from`.
        let could_name = |name: &str| {
            name.len() < MAX_NAME_BYTES && name.bytes().any(|byte| byte.is_ascii_alphabetic()) && !name.contains(": ")
        };
        let names = names.enumerate().take(MAX_COLUMNS).filter(|(_, name)| could_name(name));
        Self(names.map(|(column, name)| (column, key(name))).collect())
    }

    fn worded_ends(&self) -> Option<[usize; 2]> {
        let sure = ENDS.into_iter().find_map(|words| self.ends(words, "").or_else(|| self.ends_with_noun(words)));
        sure.or_else(|| self.ends_with_noun(ENDS_WITH_NOUN))
    }

    fn ends_with_noun(&self, words: EndWords) -> Option<[usize; 2]> {
        NOUNS.into_iter().find_map(|noun| self.ends(words, noun))
    }

    fn ends(&self, (sources, targets): EndWords, noun: &str) -> Option<[usize; 2]> {
        Some([self.find(sources, noun)?, self.find(targets, noun)?])
    }

    /// The first column that is named by one of the words and the noun, in either order.
    fn find(&self, words: &[&str], noun: &str) -> Option<usize> {
        let fits = |key: &str, word: &str| key.strip_prefix(word) == Some(noun) || key.strip_suffix(word) == Some(noun);
        self.0.iter().find(|(_, key)| words.iter().any(|word| fits(key, word))).map(|&(column, _)| column)
    }
}

/// Finds a name: as it is spelled, or failing that in any case, or failing that by its [`key`].
pub(in crate::read) fn matches(names: &[impl AsRef<str>], wanted: &str) -> Vec<usize> {
    let forms: [fn(&str) -> String; 3] = [str::to_owned, |name| name.trim().to_lowercase(), key];
    for form in forms {
        let wanted = form(wanted);
        let found: Vec<usize> = (0..names.len()).filter(|&at| form(names[at].as_ref()) == wanted).collect();
        if !wanted.is_empty() && !found.is_empty() {
            return found;
        }
    }
    Vec::new()
}

/// The column that is `wanted`, by position from 1 or by name. `setting` is the key that asks for it, in backticks.
pub(in crate::read) fn resolve(names: &[String], width: usize, wanted: &str, setting: &str) -> Result<usize> {
    let position = wanted.trim().parse::<usize>().ok();
    if let Some(position) = position.filter(|position| (1..=width).contains(position)) {
        return Ok(position - 1);
    }
    let choices = match names {
        [] => {
            format!("pass {setting} with positions from 1 to {width}, or `header` if the first row names the columns")
        }
        _ => format!("pass {setting} with names or positions from 1 (this file has: {})", listed(names)),
    };
    match matches(names, wanted)[..] {
        [column] => Ok(column),
        [] => Err(Error::invalid(format!("there is no column {}", shown(wanted))).hint(choices)),
        _ => Err(Error::invalid(format!("more than one column is named {}", shown(wanted))).hint(choices)),
    }
}
