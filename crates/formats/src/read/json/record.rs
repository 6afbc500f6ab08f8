//! One node or edge of a JSON file, flattened to keys and texts.
//!
//! ```text
//! {"data": {"id": "a"}, "group": "nodes"}      id = a, group = nodes         a wrapper is taken off
//! {"source": {"id": "a", "x": 3}, ...}         source = a                    another object stands for its id
//! ["a", "b", {"weight": 2}]                    source = a, target = b, weight = 2
//! "a"                                          id = a
//! ```

use std::ops::Range;

use betwixt_engine::{Error, Result};

use super::parser::{Kind, Parser};
use crate::read::limits::{self, too_long};
use crate::read::options::ReadOptions;
use crate::read::remarks::listed;
use crate::read::table::names;

/// Objects whose members count as the record's own, as Cytoscape, graphology, Neo4j and the JSON Graph Format nest them.
const WRAPPERS: [&str; 5] = ["data", "position", "attributes", "properties", "metadata"];
/// What an object stands for where it is an edge's end, the surest first. A d3 simulation adds `index`.
const IDENTITIES: [&str; 4] = ["id", "index", "key", "name"];

#[derive(Clone, Copy)]
pub(super) struct Field<'a> {
    pub key: &'a str,
    pub value: &'a str,
    pub kind: Kind,
}

/// Where a field is in [`Record::text`]. Its value follows its key.
#[derive(Clone)]
struct Span {
    key: Range<u32>,
    value_end: u32,
    kind: Kind,
}

#[derive(Clone, Default)]
pub(super) struct Record {
    text: String,
    spans: Vec<Span>,
    pub line: u64,
    /// It is an array with no object in it, so the file gave none of its keys.
    pub is_positional: bool,
    /// It has the wrapper `data`, as Cytoscape's elements do.
    pub has_data: bool,
}

impl Record {
    /// Replaces the record with the next value.
    pub fn read(&mut self, parser: &mut Parser) -> Result<()> {
        self.text.clear();
        self.spans.clear();
        self.has_data = false;
        let first = parser.peek()?;
        self.line = parser.line();
        self.is_positional = first == Some(b'[');
        match first {
            Some(b'{') => self.read_members(parser, true),
            Some(b'[') => self.read_array(parser),
            _ => self.read_field("id", parser),
        }
    }

    fn read_members(&mut self, parser: &mut Parser, is_outermost: bool) -> Result<()> {
        let mut members = parser.open()?;
        let mut key = String::new();
        while parser.next_item(&mut members, &mut key)? {
            if is_outermost && parser.peek()? == Some(b'{') && WRAPPERS.contains(&key.as_str()) {
                self.has_data |= key == "data";
                self.read_members(parser, false)?;
            } else {
                self.read_field(&key, parser)?;
            }
        }
        Ok(())
    }

    fn read_array(&mut self, parser: &mut Parser) -> Result<()> {
        let mut items = parser.open()?;
        while parser.next_item(&mut items, &mut String::new())? {
            match self.spans.len() {
                0 => self.read_field("source", parser)?,
                1 => self.read_field("target", parser)?,
                _ if parser.peek()? == Some(b'{') => {
                    self.is_positional = false;
                    self.read_members(parser, false)?;
                }
                before => self.read_field(itoa::Buffer::new().format(before + 1), parser)?,
            }
        }
        Ok(())
    }

    /// Adds the next value under `key`.
    pub fn read_field(&mut self, key: &str, parser: &mut Parser) -> Result<()> {
        if self.text.len() > limits::LINE || self.spans.len() == limits::FIELDS {
            return Err(too_long(&format!("a record, which may have {} values,", limits::FIELDS)));
        }
        if parser.peek()? == Some(b'{') {
            let mut inner = Self::default();
            inner.read_members(parser, false)?;
            let opaque = Field { key, value: "", kind: Kind::Opaque };
            self.push(Field { key, ..inner.identity().unwrap_or(opaque) });
            return Ok(());
        }
        let key = self.push_key(key);
        let kind = parser.value(&mut self.text)?;
        self.spans.push(Span { key, value_end: self.text.len() as u32, kind });
        Ok(())
    }

    pub fn push(&mut self, field: Field) {
        let key = self.push_key(field.key);
        self.text.push_str(field.value);
        self.spans.push(Span { key, value_end: self.text.len() as u32, kind: field.kind });
    }

    fn push_key(&mut self, key: &str) -> Range<u32> {
        let start = self.text.len() as u32;
        self.text.push_str(key);
        start..self.text.len() as u32
    }

    /// What an object stands for: its id, or a value that is tagged with its type, as in MongoDB's `{"$oid": "..."}`.
    fn identity(&self) -> Option<Field<'_>> {
        let tagged = || self.fields().next().filter(|field| self.len() == 1 && field.key.starts_with('$'));
        IDENTITIES.iter().find_map(|key| self.get(key)).or_else(tagged)
    }

    pub fn len(&self) -> usize {
        self.spans.len()
    }

    pub fn fields(&self) -> impl Iterator<Item = Field<'_>> + Clone {
        self.spans.iter().map(|span| Field {
            key: &self.text[span.key.start as usize..span.key.end as usize],
            value: &self.text[span.key.end as usize..span.value_end as usize],
            kind: span.kind,
        })
    }

    pub fn keys(&self) -> Vec<String> {
        self.fields().map(|field| field.key.to_owned()).collect()
    }

    /// The first field of this name that has a value.
    pub fn get(&self, key: &str) -> Option<Field<'_>> {
        self.fields().find(|field| field.key == key && !matches!(field.kind, Kind::Missing | Kind::Opaque))
    }

    pub fn value(&self, key: &str) -> Option<&str> {
        self.get(key).map(|field| field.value)
    }

    /// Whether any field of this name has this value. A wrapper may repeat a name.
    pub fn says(&self, key: &str, value: &str) -> bool {
        self.fields().any(|field| field.key == key && field.value == value)
    }
}

/// Which of the keys have the usual names of an edge's ends.
pub(super) fn usual_ends(keys: &[String]) -> Option<[usize; 2]> {
    let position = |name: &str| keys.iter().position(|key| key == name);
    let pair = |[source, target]: [&str; 2]| Some([position(source)?, position(target)?]);
    let named = pair(["source", "target"]).or_else(|| names::ends(keys.iter().map(String::as_str)));
    named.or_else(|| [["u", "v"], ["v", "w"], ["start", "end"]].into_iter().find_map(pair))
}

/// Which of the keys hold an edge's ends: those that were asked for, else those with usual names.
/// The members of an object have no order that means anything, so the first two are not taken for ends.
pub(super) fn choose_ends(keys: &[String], options: &ReadOptions) -> Result<[usize; 2]> {
    if let Some([source, target]) = &options.columns {
        let resolve = |wanted| names::resolve(keys, keys.len(), wanted, "`columns`");
        let ends = [resolve(source)?, resolve(target)?];
        if ends[0] == ends[1] {
            return Err(Error::invalid("both ends are the same key").hint("pass two different keys as `columns`"));
        }
        return Ok(ends);
    }
    usual_ends(keys).ok_or_else(|| {
        Error::invalid("no two keys of these JSON records have the usual names of an edge's ends")
            .hint(format!("name them, as in `columns=A,B` (the records have: {})", listed(keys)))
    })
}
