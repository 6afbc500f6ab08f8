//! GraphML: `key` declarations, then a `graph` of nodes and edges with `data`. Nested graphs are flattened.

use foldhash::HashMap;

use super::attributes::AttributeKind;
use super::collector::{Collector, Edge, Way, no_edges};
use super::declared::{Declared, no_weights};
use super::remarks::{listed, shown};
use super::table::names;
use super::text::Text;
use super::xml::{Element, Xml};
use betwixt_engine::{Error, Result};

struct Key {
    id: String,
    name: String,
    kind: AttributeKind,
    domain: String,
    default: Option<String>,
    /// It holds yEd's drawing of a node, and its label.
    graphics: bool,
}

impl Key {
    fn is_for(&self, domain: &str) -> bool {
        self.domain == domain || self.domain == "all"
    }
}

/// What to do with a node's `data`.
#[derive(Clone, Copy)]
struct NodeKey {
    column: Option<usize>,
    is_label: bool,
}

#[derive(Default)]
struct Reader {
    declared: Declared,
    node_keys: HashMap<String, NodeKey>,
    default_label: Option<String>,
    /// NetworkX declares one key for each type that an attribute's values have. Empty unless weights are wanted.
    weight_keys: Vec<String>,
    default_weight: Option<String>,
    edge_names: Vec<String>,
}

pub(super) fn read(text: &mut Text, collector: &mut Collector) -> Result<()> {
    let (mut keys, mut reader) = (Vec::new(), None);
    Xml::document(text, "graphml", |xml, root| {
        xml.children(&root, |xml, child| match child.name.as_str() {
            "key" => key(xml, &child).map(|key| keys.push(key)),
            "graph" if reader.is_none() => {
                reader.insert(Reader::new(&keys, collector)?).graph(xml, &child, Way::Unstated, collector)
            }
            "graph" => Err(Error::invalid("a second graph starts here").hint("save the one you mean by itself")),
            _ => Ok(()),
        })
    })?;
    reader.ok_or_else(no_edges)?.declared.finish(collector);
    Ok(())
}

fn key(xml: &mut Xml, element: &Element) -> Result<Key> {
    let default = xml.default_of(element)?;
    let id = element.get("id").unwrap_or_default();
    Ok(Key {
        id: id.into(),
        name: element.get("attr.name").unwrap_or(id).into(),
        kind: AttributeKind::declared(element.get("attr.type").unwrap_or_default()),
        domain: element.get("for").unwrap_or("all").trim().to_lowercase(),
        default,
        graphics: element.get("yfiles.type") == Some("nodegraphics"),
    })
}

impl Reader {
    fn new(keys: &[Key], collector: &mut Collector) -> Result<Self> {
        let mut reader = Self::default();
        let of_nodes = || keys.iter().filter(|key| key.is_for("node"));
        let named = |name: &str| of_nodes().find(|key| key.name.eq_ignore_ascii_case(name));
        let label = named("label").or(named("name")).or(of_nodes().find(|key| key.graphics));
        reader.default_label = label.and_then(|key| key.default.clone());
        for key in of_nodes() {
            let is_label = label.is_some_and(|label| label.name == key.name);
            let kept = !key.graphics && !key.name.eq_ignore_ascii_case("label");
            let column = kept.then(|| collector.attributes.column(&key.name, key.kind)).flatten();
            if let Some(default) = &key.default {
                collector.attributes.set_default(column, default);
            }
            reader.node_keys.insert(key.id.clone(), NodeKey { column, is_label });
        }

        let of_edges: Vec<&Key> = keys.iter().filter(|key| key.is_for("edge")).collect();
        reader.edge_names = of_edges.iter().map(|key| key.name.clone()).collect();
        let has_weight = !names::matches(&reader.edge_names, "weight").is_empty();
        let osmnx = keys.iter().any(|key| matches!(&*key.name, "osmid" | "crs" | "street_count"));
        let wanted =
            collector.options.weight.as_deref().unwrap_or(if osmnx && !has_weight { "length" } else { "weight" });
        let found: Vec<&Key> = names::matches(&reader.edge_names, wanted).into_iter().map(|at| of_edges[at]).collect();
        match found.first() {
            Some(first) if collector.offer_weights(&format!("the attribute {}", shown(&first.name))) => {
                let same = || found.iter().filter(|key| key.name == first.name);
                reader.weight_keys = same().map(|key| key.id.clone()).collect();
                reader.default_weight = same().find_map(|key| key.default.clone());
            }
            None if collector.options.wants_weights() => return Err(no_weights(wanted, &reader.edge_names)),
            _ => {}
        }
        Ok(reader)
    }

    fn graph(&mut self, xml: &mut Xml, graph: &Element, outer: Way, collector: &mut Collector) -> Result<()> {
        let way = graph.way("edgedefault", [&["directed"], &["undirected"]])?.unwrap_or(outer);
        xml.children(graph, |xml, child| match child.name.as_str() {
            "node" => self.node(xml, &child, way, collector),
            "edge" => self.edge(xml, &child, way, collector),
            "hyperedge" => Err(Error::invalid("a hyperedge has no length or direction for a path to follow")
                .hint("replace it with edges, or with a node that is joined to each of its ends")),
            "locator" => Err(Error::invalid("the graph is kept in another file").hint("name that file")),
            _ => Ok(()),
        })
    }

    fn node(&mut self, xml: &mut Xml, element: &Element, way: Way, collector: &mut Collector) -> Result<()> {
        let node = self.declared.node(element.get("id"), collector)?;
        if let Some(label) = &self.default_label {
            collector.attributes.label(node, label);
        }
        xml.children(element, |xml, child| {
            if child.name == "graph" {
                collector.remarks.note("nested graphs are flattened, and the nodes that hold them are ordinary nodes");
                return self.graph(xml, &child, way, collector);
            }
            let key = child.get("key").and_then(|id| self.node_keys.get(id)).filter(|_| child.name == "data");
            let Some(key) = key.filter(|key| key.is_label || key.column.is_some()) else { return Ok(()) };
            if let Some(value) = xml.text(&child, "NodeLabel")? {
                collector.attributes.set(key.column, node, &value);
                if key.is_label {
                    collector.attributes.label(node, &value);
                }
            }
            Ok(())
        })
    }

    fn edge(&mut self, xml: &mut Xml, element: &Element, default: Way, collector: &mut Collector) -> Result<()> {
        let line = element.line;
        let ends = self.declared.ends([element.get("source"), element.get("target")], line, collector)?;
        let own = element.way("directed", [&["true", "1"], &["false", "0"]])?;
        let mut written = None;
        xml.children(element, |xml, child| {
            if child.name == "graph" {
                self.graph(xml, &child, default, collector)?;
            } else if child.get("key").is_some_and(|id| self.weight_keys.iter().any(|key| key == id)) {
                written = xml.text(&child, "")?;
            }
            Ok(())
        })?;
        let written = written.as_deref().or(self.default_weight.as_deref()).unwrap_or_default();
        let weight = (!self.weight_keys.is_empty()).then(|| written.trim().parse()).transpose();
        let weight = weight.map_err(|error: Error| {
            error.hint(format!(
                "for another attribute, pass `weight=NAME` (the edges have: {})",
                listed(&self.edge_names)
            ))
        })?;
        collector.edge(Edge { ends, weight, way: own.unwrap_or(default), line })
    }
}
