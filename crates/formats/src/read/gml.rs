//! GML: nested lists of keys and values, as Himsolt's report defines them and NetworkX, igraph and yEd write them.
//!
//! ```text
//! graph [ directed 1  node [ id 1 label "a" ]  edge [ source 1 target 2 weight 3 ] ]
//! ```

use betwixt_engine::{Error, Result};

use super::attributes::AttributeKind;
use super::collector::{Collector, Way, no_edges};
use super::declared::{Declared, second_graph};
use super::head::{Head, starts_with_any_case};
use super::limits::{self, too_deep};
use super::pending::PendingEdges;
use super::remarks::shown;
use super::table::names;
use super::text::Text;

/// The depth of the list of a node or an edge.
const ELEMENT_DEPTH: usize = 2;
/// The key of an inner list is repeated before each of its own keys, so it is cut to this many bytes.
const MAX_PREFIX: usize = 64;

enum Token {
    Open,
    Close,
    Word(String),
    Quoted(String),
}

/// What ends a run of keys and values.
#[derive(Clone, Copy, PartialEq)]
enum Within {
    File,
    List,
}

/// A key and its plain value. Keys in inner lists are joined with points: `graphics.x`.
struct Entry {
    key: String,
    value: String,
    quoted: bool,
}

struct Reader<'a, 'o> {
    text: &'a mut Text,
    declared: Declared,
    edges: PendingEdges<'o>,
    /// What the graph's `directed` says.
    way: Option<Way>,
}

/// `graph [`, after nothing but comments and keys such as `Creator`.
pub(super) fn has_signature(head: &Head) -> bool {
    let Some((before_bracket, _)) = head.text.split_once('[') else { return false };
    let Some(preamble) = before_bracket.trim_end().strip_suffix("graph") else { return false };
    let is_usual = |line| ["#", "creator", "version", "comment"].iter().any(|key| starts_with_any_case(line, key));
    preamble.lines().map(str::trim).all(|line| line.is_empty() || is_usual(line))
}

pub(super) fn read(text: &mut Text, collector: &mut Collector) -> Result<()> {
    let edges = PendingEdges::new(collector.options, &["weight", "value"]);
    let mut reader = Reader { text, declared: Declared::default(), edges, way: None };
    reader.document(collector).map_err(|error| error.at_line(reader.text.line()))?;
    reader.declared.finish(collector);
    if reader.way.is_none() && collector.options.directed == Some(true) {
        collector
            .remarks
            .note("GML with no \"directed\" is undirected; for one-way arcs, add \"directed 1\" to the file");
    }
    reader.edges.hand_over(reader.way.unwrap_or(Way::Both), collector)
}

fn find<'a>(entries: &'a [Entry], key: &str) -> Option<&'a str> {
    entries.iter().find(|entry| entry.key == key).map(|entry| entry.value.as_str())
}

impl Reader<'_, '_> {
    fn document(&mut self, collector: &mut Collector) -> Result<()> {
        let mut has_graph = false;
        while let Some((key, value)) = self.pair(Within::File)? {
            match value {
                Token::Open if key != "graph" => self.entries("", 1, &mut Vec::new())?,
                Token::Open if has_graph => return Err(second_graph()),
                Token::Open => {
                    has_graph = true;
                    self.graph(collector)?;
                }
                _ => {}
            }
        }
        if !has_graph {
            return Err(no_edges().hint("GML holds: graph [ ... ]; for an edge list, pass `format=edges`"));
        }
        Ok(())
    }

    fn graph(&mut self, collector: &mut Collector) -> Result<()> {
        let mut entries = Vec::new();
        while let Some((key, value)) = self.pair(Within::List)? {
            let line = self.text.line();
            match value {
                Token::Open => {
                    entries.clear();
                    self.entries("", ELEMENT_DEPTH, &mut entries)?;
                    let added = match key.as_str() {
                        "node" => self.node(&entries, collector),
                        "edge" => self.edge(&entries, line, collector),
                        _ => Ok(()),
                    };
                    added.map_err(|error| error.at_line(line))?;
                }
                Token::Word(flag) | Token::Quoted(flag) if key == "directed" => self.way = Some(stated_way(&flag)?),
                _ => {}
            }
        }
        Ok(())
    }

    fn node(&mut self, entries: &[Entry], collector: &mut Collector) -> Result<()> {
        let node = self.declared.node(find(entries, "id"), collector)?;
        if let Some(label) = find(entries, "label").or(find(entries, "name")) {
            collector.attributes.label(node, label);
        }
        if let Some((x, y)) = find(entries, "graphics.x").zip(find(entries, "graphics.y")) {
            collector.attributes.position(node, [x, y]);
        }
        for entry in entries.iter().filter(|entry| !matches!(&*entry.key, "id" | "label") && !entry.key.contains('.')) {
            let kind = if entry.quoted { AttributeKind::Text } else { AttributeKind::Integer };
            let column = collector.attributes.column(&entry.key, kind);
            collector.attributes.set(column, node, &entry.value);
        }
        Ok(())
    }

    fn edge(&mut self, entries: &[Entry], line: u64, collector: &mut Collector) -> Result<()> {
        let ends = self.declared.ends([find(entries, "source"), find(entries, "target")], line, collector)?;
        let attributes = entries.iter().filter(|entry| !matches!(&*entry.key, "source" | "target"));
        let weight = self.edges.weight_among(attributes.map(|entry| (&*entry.key, &*entry.value)));
        let way = find(entries, "directed").map(stated_way).transpose()?;
        self.edges.push(ends, way, weight, line)
    }

    /// Reads the rest of a list. Only a node's or an edge's own keys, and those one level in, are kept.
    fn entries(&mut self, prefix: &str, depth: usize, entries: &mut Vec<Entry>) -> Result<()> {
        if depth > limits::NESTING {
            return Err(too_deep("lists"));
        }
        while let Some((key, value)) = self.pair(Within::List)? {
            let key = if prefix.is_empty() { key } else { format!("{prefix}.{key}") };
            let kept = depth <= ELEMENT_DEPTH + 1 && entries.len() < limits::FIELDS;
            match value {
                Token::Open => self.entries(&key[..key.floor_char_boundary(MAX_PREFIX)], depth + 1, entries)?,
                Token::Word(value) if kept => entries.push(Entry { key, value, quoted: false }),
                Token::Quoted(value) if kept => entries.push(Entry { key, value, quoted: true }),
                _ => {}
            }
        }
        Ok(())
    }

    /// The next key and the start of its value; none at the end of the list or file.
    fn pair(&mut self, within: Within) -> Result<Option<(String, Token)>> {
        let cut_short = || Error::invalid("the file ends inside a list").hint("it may be cut short: fetch it again");
        let misplaced = |what: &str| {
            Error::invalid(format!("found {what} where a GML key should be"))
                .hint("look for a missing value, quote or bracket; for an edge list, pass `format=edges`")
        };
        let key = match self.token()? {
            None if within == Within::List => return Err(cut_short()),
            None => return Ok(None),
            Some(Token::Close) if within == Within::List => return Ok(None),
            Some(Token::Word(key)) if key.starts_with(|first: char| first.is_alphabetic() || first == '_') => key,
            Some(Token::Word(text) | Token::Quoted(text)) => return Err(misplaced(&shown(&text))),
            Some(Token::Open | Token::Close) => return Err(misplaced("a bracket")),
        };
        match self.token()?.ok_or_else(cut_short)? {
            Token::Close => Err(Error::invalid(format!("the key {} has no value", shown(&key))).hint("give it one")),
            value => Ok(Some((key, value))),
        }
    }

    fn token(&mut self) -> Result<Option<Token>> {
        while self.text.skip_space()? == Some(b'#') {
            self.text.next_line()?;
        }
        let (token, length) = match self.text.rest().bytes().next() {
            None => return Ok(None),
            Some(b'[') => (Token::Open, 1),
            Some(b']') => (Token::Close, 1),
            Some(b'"') => {
                let end = self.text.find(1, |byte| byte == b'"')?.ok_or_else(|| {
                    Error::invalid("a quote opens here and never closes").hint("write a quote in a string as &quot;")
                })?;
                // GML is ASCII, and spells other characters with HTML's entities. Any other `&` is itself.
                (Token::Quoted(html_escape::decode_html_entities(&self.text.rest()[1..end]).into()), end + 1)
            }
            Some(_) => {
                let length = self.text.run_length(|byte| !byte.is_ascii_whitespace() && !b"[]\"".contains(&byte))?;
                (Token::Word(self.text.rest()[..length].into()), length)
            }
        };
        self.text.advance(length);
        Ok(Some(token))
    }
}

fn stated_way(flag: &str) -> Result<Way> {
    match names::key(flag).as_str() {
        "1" | "true" => Ok(Way::Arc),
        "0" | "false" => Ok(Way::Both),
        _ => Err(Error::invalid(format!("directed is {}", shown(flag))).hint("it must be 0 or 1")),
    }
}
