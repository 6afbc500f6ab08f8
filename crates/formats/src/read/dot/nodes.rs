//! What DOT says of a node beside its name: its label as plain text, its position and its other attributes.

use super::lexer::Id;
use crate::read::attributes::AttributeKind;
use crate::read::collector::Collector;

/// In a label, this stands for the node's name. Graphviz writes it as every node's default.
const OWN_NAME: &str = "\\N";

/// The value of an attribute. Of several, the last counts.
pub(super) fn last_value<'a>(attributes: &'a [(String, Id)], name: &str) -> Option<&'a Id> {
    attributes.iter().rfind(|(key, _)| key == name).map(|(_, value)| value)
}

pub(super) fn set_attributes(node: u32, attributes: &[(String, Id)], collector: &mut Collector) {
    // igraph numbers the nodes and gives each its `name`.
    if let Some(label) = last_value(attributes, "label").or(last_value(attributes, "name")) {
        set_label(node, label, collector);
    }
    for (key, value) in attributes.iter().filter(|(key, _)| key != "label") {
        let mut coordinates = value.text.trim_end_matches('!').split(',');
        if key == "pos"
            && let Some((x, y)) = coordinates.next().zip(coordinates.next())
        {
            collector.attributes.position(node, [x, y]);
        } else {
            let column = collector.attributes.column(key, AttributeKind::Integer);
            collector.attributes.set(column, node, &value.text);
        }
    }
}

pub(super) fn set_label(node: u32, label: &Id, collector: &mut Collector) {
    let name = collector.name(node);
    let text = if label.is_html { without_tags(&label.text) } else { without_escapes(&label.text, name) };
    collector.attributes.label(node, html_escape::decode_html_entities(&text).trim());
}

/// Each tag becomes a space, and each run of spaces one.
fn without_tags(html: &str) -> String {
    let between_tags = html.split('<').map(|piece| piece.split_once('>').map_or(piece, |(_, text)| text));
    between_tags.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}

/// The three kinds of line break become spaces. Only the first `\N` is replaced, so a label cannot multiply a name.
fn without_escapes(label: &str, name: &str) -> String {
    let pieces = label.split("\\\\").map(|piece| piece.replace("\\n", " ").replace("\\l", " ").replace("\\r", " "));
    pieces.collect::<Vec<_>>().join("\\").replacen(OWN_NAME, name, 1)
}
