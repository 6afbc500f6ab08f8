//! What GraphML and GEXF share: text that stays text, and the values that go with nodes and edges.

use std::fmt;

use super::rows::Rows;
use super::score::Score;
use super::table::{Results, TextColumn};
use crate::read::{AttributeKind, NodeAttribute};

/// Text for an element or a quoted attribute.
pub(super) struct Escaped<'a>(pub &'a str);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut written = 0;
        for (at, found) in self.0.match_indices(|c| matches!(c, ..' ' | '<' | '>' | '&' | '"') || is_forbidden(c)) {
            out.write_str(&self.0[written..at])?;
            written = at + found.len();
            match found.as_bytes() {
                b"<" => out.write_str("&lt;"),
                b">" => out.write_str("&gt;"),
                b"&" => out.write_str("&amp;"),
                b"\"" => out.write_str("&quot;"),
                // A parser would turn these into spaces in an attribute.
                [space @ (b'\t' | b'\n' | b'\r')] => write!(out, "&#{space};"),
                _ => write!(out, "{}", found.escape_unicode()),
            }?;
        }
        out.write_str(&self.0[written..])
    }
}

/// XML 1.0 has no way to write these, not even as references.
fn is_forbidden(character: char) -> bool {
    matches!(character, ..' ' | '\u{fffe}' | '\u{ffff}') && !matches!(character, '\t' | '\n' | '\r')
}

/// The note to give if any text cannot be written as it is.
pub(super) fn note_on_text(results: &Results) -> Option<String> {
    let input = results.input;
    let names = (0..input.graph.node_count()).map(|node| input.graph.name(node));
    let values = input.attributes.iter().flat_map(|attribute| attribute.values.iter().flatten());
    let mut texts = names.chain(input.labels.iter().flatten().chain(values).map(String::as_str));
    let text = texts.find(|text| text.contains(is_forbidden))?;
    Some(format!("XML cannot hold control characters, so they are spelt out, as in {:.60}", Escaped(text).to_string()))
}

/// A value of each node, or of each edge.
pub(super) enum Property<'a> {
    Kept(&'a NodeAttribute),
    OfStreet(TextColumn<'a>),
    Scores(&'a str, &'a [f64]),
}

impl<'a> Property<'a> {
    /// The input's attributes, less any that a score or the label replaces, and then the scores.
    pub fn of_nodes(results: &Results<'a>) -> Vec<Self> {
        let scores = if results.edges { &[][..] } else { &results.columns };
        let is_replaced = |name: &str| {
            scores.iter().any(|column| column.0 == name) || name == "label" && results.input.labels.is_some()
        };
        let kept = results.input.attributes.iter().filter(|attribute| !is_replaced(&attribute.name)).map(Self::Kept);
        kept.chain(scores.iter().map(|&(name, values)| Self::Scores(name, values))).collect()
    }

    /// What a table says of the street that each edge runs along, if there are `streets`, and then the scores.
    pub fn of_edges(results: &Results<'a>, streets: Option<&'a Rows<'a>>) -> Vec<Self> {
        let of_streets = streets.into_iter().flat_map(Rows::street_columns).map(Self::OfStreet);
        let scores = results.columns.iter().filter(|_| results.edges);
        of_streets.chain(scores.map(|&(name, values)| Self::Scores(name, values))).collect()
    }

    pub fn name(&self) -> Escaped<'a> {
        match self {
            Self::Kept(attribute) => Escaped(&attribute.name),
            Self::OfStreet(column) => Escaped(column.name),
            Self::Scores(name, _) => Escaped(name),
        }
    }

    /// The name of its type, which is the same in both formats.
    pub fn kind(&self) -> &'static str {
        let kind = match self {
            Self::Kept(attribute) => attribute.kind,
            Self::OfStreet(column) => column.kind,
            Self::Scores(..) => AttributeKind::Real,
        };
        match kind {
            AttributeKind::Boolean => "boolean",
            AttributeKind::Integer => "long",
            AttributeKind::Real => "double",
            AttributeKind::Text => "string",
        }
    }

    pub fn value(&self, index: usize) -> Option<Value<'a>> {
        match self {
            Self::Kept(attribute) => attribute.values[index].as_deref().map(|text| Value::Text(Escaped(text))),
            Self::OfStreet(column) => {
                Some((column.cell)(index)).filter(|text| !text.is_empty()).map(|text| Value::Text(Escaped(text)))
            }
            Self::Scores(_, values) => Some(Value::Score(Score::new(values[index]))),
        }
    }
}

pub(super) enum Value<'a> {
    Text(Escaped<'a>),
    Score(Score),
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => text.fmt(out),
            Self::Score(score) => score.fmt(out),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_is_escaped_and_forbidden_characters_are_spelt_out() {
        assert_eq!(
            Escaped("<a b=\"é\">&\n\x01\u{ffff}").to_string(),
            r"&lt;a b=&quot;é&quot;&gt;&amp;&#10;\u{1}\u{ffff}"
        );
    }
}
