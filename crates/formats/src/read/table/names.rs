//! The usual names of columns.

use crate::read::remarks::{listed, shown};
use betwixt_engine::{Error, Result};

/// How far down a header is looked for.
pub(crate) const TITLE_ROWS: usize = 20;

/// Words for the two ends of an edge, the surest first.
const ENDS: [(&[&str], &[&str]); 6] = [
    (&["source", "src"], &["target", "dst", "dest", "destination", "tgt", "trg"]),
    (&["from"], &["to"]),
    (&["origin", "orig"], &["destination", "dest"]),
    (&["sender"], &["receiver", "recipient"]),
    (&["init"], &["term"]),
    (&["start", "tail"], &["end", "head"]),
];
/// What may stand before or after such a word, or before `1` and `2`.
const NOUNS: [&str; 16] = [
    "",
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
pub(crate) const SOURCES: [&str; 3] = ["source", "src", "from"];
pub(crate) const TARGETS: [&str; 3] = ["target", "dst", "to"];

pub(crate) fn is_end(name: &str) -> bool {
    [SOURCES, TARGETS].as_flattened().contains(&&*key(name))
}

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

/// The source and target columns, if they have usual names.
pub(crate) fn ends<'a>(names: impl Iterator<Item = &'a str>) -> Option<[usize; 2]> {
    let word = |name: &&str| name.len() < 64 && name.bytes().any(|byte| byte.is_ascii_alphabetic());
    let keys: Vec<(usize, String)> =
        names.enumerate().take(1000).filter(|(_, name)| word(name)).map(|(column, name)| (column, key(name))).collect();
    let find = |words: &[&str], noun: &str| {
        let fits =
            |key: &str, word: &&str| key.strip_prefix(word) == Some(noun) || key.strip_suffix(word) == Some(noun);
        keys.iter().find(|(_, key)| words.iter().any(|word| fits(key, word))).map(|&(column, _)| column)
    };
    if keys.len() < 2 {
        return None;
    }
    let numbered: [(&[&str], &[&str]); 2] = [(&["1"], &["2"]), (&["a"], &["b"])];
    // `start` and `end` alone are as often times or nodes; `a` and `b` alone are nodes.
    let families = ENDS.iter().chain(&numbered).enumerate();
    let mut pairs = families.flat_map(|(rank, words)| NOUNS[usize::from(rank >= 5)..].iter().map(move |n| (words, n)));
    pairs.find_map(|(&(sources, targets), noun)| Some([find(sources, noun)?, find(targets, noun)?]))
}

/// Whether the names are so usual that they are a header, whatever is below them. `node1` and `node2` could be nodes.
pub(crate) fn is_header<'a>(names: impl Iterator<Item = &'a str> + Clone) -> bool {
    let source = ends(names.clone()).and_then(|[source, _]| names.clone().nth(source)).map(key);
    source.is_some_and(|key| ENDS.iter().any(|(words, _)| words.iter().any(|word| key.contains(word))))
}

/// Whether the name is that of something other than a node.
pub(crate) fn is_property(name: &str) -> bool {
    let properties = ["weight", "length", "distance", "cost", "value", "count", "type", "time", "timestamp", "date"];
    properties.contains(&key(name).as_str())
}

/// Whether pandas, R or a person would call a column of row numbers so.
pub(crate) fn is_index(name: &str) -> bool {
    name.is_empty() || matches!(name, "#" | "X" | "...1") || matches!(&*key(name), "unnamed" | "index" | "indexlevel0")
}

/// Finds a name: as it is spelled, or failing that in any case, or failing that by its [`key`].
pub(in crate::read) fn matches(names: &[impl AsRef<str>], wanted: &str) -> Vec<usize> {
    let forms: [fn(&str) -> String; 3] = [str::to_owned, |name| name.trim().to_lowercase(), key];
    let found = forms.into_iter().map(|form| {
        let wanted = form(wanted);
        (0..names.len()).filter(|&at| !wanted.is_empty() && form(names[at].as_ref()) == wanted).collect::<Vec<_>>()
    });
    found.into_iter().find(|found| !found.is_empty()).unwrap_or_default()
}

/// The column that a key such as `weight` means, by position from 1 or by name.
pub(in crate::read) fn resolve(names: &[String], width: usize, wanted: &str, flag: &str) -> Result<usize> {
    let position = wanted.trim().parse::<usize>().ok();
    if let Some(position) = position.filter(|position| (1..=width).contains(position)) {
        return Ok(position - 1);
    }
    let choices = match names {
        [] => format!("pass {flag} with positions from 1 to {width}, or `header` if the first row names the columns"),
        _ => format!("pass {flag} with names or positions from 1 (this file has: {})", listed(names)),
    };
    match matches(names, wanted)[..] {
        [column] => Ok(column),
        [] => Err(Error::invalid(format!("there is no column {}", shown(wanted))).hint(choices)),
        _ => Err(Error::invalid(format!("more than one column is named {}", shown(wanted))).hint(choices)),
    }
}
