//! GML: nested lists of keys and values, as Himsolt's report defines them and NetworkX, igraph and yEd write them.

use super::attributes::AttributeKind;
use super::collector::{Collector, Edge, Way, no_edges};
use super::declared::Declared;
use super::limits;
use super::remarks::{listed, shown};
use super::table::names;
use super::text::Text;
use betwixt_engine::graph::Weight;
use betwixt_engine::{Error, Result};

enum Token {
    Open,
    Close,
    Word(String),
    Quoted(String),
}

/// A key and its plain value. Keys in inner lists are joined with points: `graphics.x`.
struct Entry {
    key: String,
    value: String,
    quoted: bool,
}

struct Reader<'a> {
    text: &'a mut Text,
    declared: Declared,
    /// `directed` may come after the edges, and `weight` may be missing from the first, so edges wait.
    edges: Vec<Waiting>,
    /// The names of the attributes that edges have.
    edge_keys: Vec<String>,
}

struct Waiting {
    ends: [u32; 2],
    line: u64,
    way: Option<Way>,
    /// Which of the accepted names its weight has, and the weight.
    weight: Option<(usize, Result<Weight>)>,
}

pub(super) fn read(text: &mut Text, collector: &mut Collector) -> Result<()> {
    let mut reader = Reader { text, declared: Declared::default(), edges: Vec::new(), edge_keys: Vec::new() };
    let way = reader.document(collector).map_err(|error| error.at_line(reader.text.line()))?;
    reader.finish(way, collector)
}

fn weight_names<'a>(collector: &Collector<'a>) -> Vec<&'a str> {
    collector.options.weight.as_deref().map_or(vec!["weight", "value"], |name| vec![name])
}

impl Reader<'_> {
    fn document(&mut self, collector: &mut Collector) -> Result<Way> {
        let mut way = None;
        while let Some((key, value)) = self.pair(false)? {
            match value {
                Token::Open if key != "graph" => self.entries("", 1, &mut Vec::new())?,
                Token::Open if way.is_none() => way = Some(self.graph(collector)?),
                Token::Open => {
                    return Err(Error::invalid("a second graph starts here").hint("save the one you mean by itself"));
                }
                _ => {}
            }
        }
        way.ok_or_else(|| no_edges().hint("GML holds: graph [ ... ]; for an edge list, pass `format=edges`"))
    }

    fn graph(&mut self, collector: &mut Collector) -> Result<Way> {
        let (mut way, mut entries) = (Way::Unstated, Vec::new());
        while let Some((key, value)) = self.pair(true)? {
            let line = self.text.line();
            match value {
                Token::Open => {
                    entries.clear();
                    self.entries("", 2, &mut entries)?;
                    match key.as_str() {
                        "node" => self.node(&entries, collector),
                        "edge" => self.edge(&entries, line, collector),
                        _ => Ok(()),
                    }
                    .map_err(|error| error.at_line(line))?;
                }
                Token::Word(flag) | Token::Quoted(flag) if key == "directed" => way = stated_way(&flag)?,
                _ => {}
            }
        }
        Ok(way)
    }

    fn node(&mut self, entries: &[Entry], collector: &mut Collector) -> Result<()> {
        let find = |key: &str| entries.iter().find(|entry| entry.key == key).map(|entry| entry.value.as_str());
        let node = self.declared.node(find("id"), collector)?;
        if let Some(label) = find("label").or(find("name")) {
            collector.attributes.label(node, label);
        }
        if let Some(position) = find("graphics.x").zip(find("graphics.y")) {
            collector.attributes.position(node, position.into());
        }
        for entry in entries.iter().filter(|entry| !matches!(&*entry.key, "id" | "label") && !entry.key.contains('.')) {
            let kind = if entry.quoted { AttributeKind::Text } else { AttributeKind::Integer };
            let column = collector.attributes.column(&entry.key, kind);
            collector.attributes.set(column, node, &entry.value);
        }
        Ok(())
    }

    fn edge(&mut self, entries: &[Entry], line: u64, collector: &mut Collector) -> Result<()> {
        let find = |key: &str| entries.iter().find(|entry| entry.key == key).map(|entry| entry.value.as_str());
        let ends = self.declared.ends([find("source"), find("target")], line, collector)?;
        for entry in entries.iter().filter(|entry| !matches!(&*entry.key, "source" | "target")) {
            if self.edge_keys.len() < limits::ATTRIBUTES && !self.edge_keys.contains(&entry.key) {
                self.edge_keys.push(entry.key.clone());
            }
        }
        let any_case = |key: &str| entries.iter().find(|entry| entry.key.eq_ignore_ascii_case(key));
        let weight = weight_names(collector).into_iter().enumerate().find_map(|(rank, name)| {
            Some((rank, find(name).or(any_case(name).map(|entry| entry.value.as_str()))?.trim().parse()))
        });
        self.edges.push(Waiting { ends, line, way: find("directed").map(stated_way).transpose()?, weight });
        Ok(())
    }

    fn finish(self, way: Way, collector: &mut Collector) -> Result<()> {
        self.declared.finish(collector);
        let accepted = weight_names(collector);
        let best = self.edges.iter().filter_map(|edge| Some(edge.weight.as_ref()?.0)).min();
        let choices = format!("pass `weight=NAME` (the edges have: {})", listed(&self.edge_keys));
        let weighted = match best {
            Some(rank) => collector.offer_weights(&format!("the attribute {}", shown(accepted[rank]))),
            None if collector.options.wants_weights() => {
                return Err(super::declared::no_weights(accepted[0], &self.edge_keys));
            }
            None => false,
        };
        for Waiting { ends, line, way: own, weight } in self.edges {
            let written = weight.filter(|(rank, _)| Some(*rank) == best).map(|(_, weight)| weight);
            let weight = weighted.then(|| written.unwrap_or_else(|| "".parse())).transpose();
            let weight =
                weight.map_err(|error| error.hint(format!("for another attribute, {choices}")).at_line(line))?;
            collector.edge(Edge { ends, weight, way: own.unwrap_or(way), line })?;
        }
        Ok(())
    }

    /// Reads the rest of a list.
    fn entries(&mut self, prefix: &str, depth: usize, entries: &mut Vec<Entry>) -> Result<()> {
        if depth > limits::NESTING {
            return Err(super::declared::too_deep("lists"));
        }
        while let Some((key, value)) = self.pair(true)? {
            // Only a node's or an edge's own keys and those one level in can matter.
            let key = if prefix.is_empty() { key } else { format!("{prefix}.{key}") };
            let kept = depth <= 3 && entries.len() < 1 << 16;
            match value {
                Token::Open => self.entries(&key[..key.floor_char_boundary(64)], depth + 1, entries)?,
                Token::Word(value) if kept => entries.push(Entry { key, value, quoted: false }),
                Token::Quoted(value) if kept => entries.push(Entry { key, value, quoted: true }),
                _ => {}
            }
        }
        Ok(())
    }

    /// The next key and the start of its value; none at the end of the list, or of the file if not `in_list`.
    fn pair(&mut self, in_list: bool) -> Result<Option<(String, Token)>> {
        let cut_short = || Error::invalid("the file ends inside a list").hint("it may be cut short: fetch it again");
        let misplaced = |what: String| {
            Error::invalid(format!("found {what} where a GML key should be"))
                .hint("look for a missing value, quote or bracket; for an edge list, pass `format=edges`")
        };
        let key = match self.token()? {
            None if in_list => return Err(cut_short()),
            None => return Ok(None),
            Some(Token::Close) if in_list => return Ok(None),
            Some(Token::Word(key)) if key.starts_with(|first: char| first.is_alphabetic() || first == '_') => key,
            Some(Token::Word(text) | Token::Quoted(text)) => return Err(misplaced(shown(&text))),
            Some(Token::Open | Token::Close) => return Err(misplaced("a bracket".into())),
        };
        match self.token()?.ok_or_else(cut_short)? {
            Token::Close => Err(Error::invalid(format!("the key {} has no value", shown(&key))).hint("give it one")),
            value => Ok(Some((key, value))),
        }
    }

    fn token(&mut self) -> Result<Option<Token>> {
        loop {
            let rest = self.text.rest();
            let space = rest.len() - rest.trim_start().len();
            self.text.advance(space);
            let (token, length) = match self.text.rest().bytes().next() {
                None if self.text.more()? => continue,
                None => return Ok(None),
                Some(b'#') => {
                    self.text.next_line()?;
                    continue;
                }
                Some(b'[') => (Token::Open, 1),
                Some(b']') => (Token::Close, 1),
                Some(b'"') => {
                    let end = self.find(|byte| byte == b'"')?.ok_or_else(|| {
                        Error::invalid("a quote opens here and never closes")
                            .hint("write a quote in a string as &quot;")
                    })?;
                    (Token::Quoted(unescape(&self.text.rest()[1..end])), end + 1)
                }
                Some(_) => {
                    let end = self.find(|byte| byte.is_ascii_whitespace() || b"[]\"".contains(&byte))?;
                    let end = end.unwrap_or(self.text.rest().len());
                    (Token::Word(self.text.rest()[..end].into()), end)
                }
            };
            self.text.advance(length);
            return Ok(Some(token));
        }
    }

    /// The first byte after the first that passes the test, with everything before it at hand.
    fn find(&mut self, test: impl Fn(u8) -> bool) -> Result<Option<usize>> {
        let mut searched = 1;
        loop {
            let rest = self.text.rest().as_bytes();
            if let Some(found) = rest[searched..].iter().position(|&byte| test(byte)) {
                return Ok(Some(searched + found));
            }
            searched = rest.len();
            if !self.text.more()? {
                return Ok(None);
            }
        }
    }
}

fn stated_way(flag: &str) -> Result<Way> {
    match names::key(flag).as_str() {
        "1" | "true" => Ok(Way::Arc),
        "0" | "false" => Ok(Way::Both),
        _ => Err(Error::invalid(format!("directed is {}", shown(flag))).hint("it must be 0 or 1")),
    }
}

/// Replaces character references and XML's five entities. Any other `&` is itself.
fn unescape(text: &str) -> String {
    let mut pieces = text.split('&');
    let mut plain = String::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let end = piece.bytes().take(12).position(|byte| byte == b';').map_or(0, |at| at + 1);
        let reference = format!("&{}", &piece[..end]);
        plain.extend([quick_xml::escape::unescape(&reference).as_deref().unwrap_or(&reference), &piece[end..]]);
    }
    plain
}
