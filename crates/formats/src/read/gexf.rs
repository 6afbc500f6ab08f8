//! GEXF 1.0 to 1.3. A dynamic graph is read as all that it ever holds, and a hierarchy is flattened.

use betwixt_engine::{Error, Result};
use foldhash::HashMap;

use super::attributes::AttributeKind;
use super::collector::{Collector, Edge, Way};
use super::declared::{Declared, no_weights, second_graph};
use super::head::Head;
use super::options::ReadOptions;
use super::remarks::shown;
use super::table::names;
use super::text::Text;
use super::xml::{self, Element, Xml};

struct EdgeAttribute {
    id: String,
    title: String,
    default: Option<String>,
}

struct Reader {
    declared: Declared,
    /// Of edges with no `type`.
    default_way: Way,
    /// By the id of a node attribute: its column, if it is kept.
    node_columns: HashMap<String, Option<usize>>,
    edge_attributes: Vec<EdgeAttribute>,
    /// Which of `edge_attributes` holds the weights, if one does.
    weight_attribute: Option<usize>,
    any_weight: bool,
}

pub(super) fn has_signature(head: &Head) -> bool {
    xml::root_name(head.text).is_some_and(|root| root == "gexf")
}

pub(super) fn read(text: &mut Text, collector: &mut Collector) -> Result<()> {
    let mut has_graph = false;
    Xml::document(text, "gexf", |xml, root| {
        xml.children(&root, |xml, child| {
            if child.name != "graph" {
                return Ok(());
            }
            if std::mem::replace(&mut has_graph, true) {
                return Err(second_graph());
            }
            read_graph(xml, &child, collector)
        })
    })
}

fn read_graph(xml: &mut Xml, graph: &Element, collector: &mut Collector) -> Result<()> {
    // Old versions of Gephi write `mixed`, and then give arcs their own type.
    let stated_way = graph.way("defaultedgetype", &["directed"], &["undirected", "mutual", "mixed"])?;
    if stated_way.is_none() && collector.options.directed == Some(true) {
        collector
            .remarks
            .note("GEXF with no defaultedgetype is undirected; for one-way arcs, set that to \"directed\"");
    }
    if graph.get("mode").or(graph.get("type")) == Some("dynamic") {
        collector.remarks.note("the graph is dynamic; its times are ignored, and every edge counts");
    }
    let mut reader = Reader {
        declared: Declared::default(),
        default_way: stated_way.unwrap_or(Way::Both),
        node_columns: HashMap::default(),
        edge_attributes: Vec::new(),
        weight_attribute: None,
        any_weight: false,
    };
    xml.children(graph, |xml, child| reader.part(xml, &child, collector))?;
    reader.declared.finish(collector);
    if reader.any_weight {
        collector.offer_weights(&format!("the attribute {}", shown(weight_name(collector.options))));
    } else if collector.options.wants_weights() {
        collector.remarks.note("no edge has a weight, so each weighs 1");
    }
    Ok(())
}

fn weight_name(options: &ReadOptions) -> &str {
    options.weight.as_deref().unwrap_or("weight")
}

/// Whether the weights are GEXF's own, which an edge may have as an XML attribute and which are 1 by default.
fn uses_builtin_weight(options: &ReadOptions) -> bool {
    weight_name(options).eq_ignore_ascii_case("weight")
}

/// The id of the attribute that an `attvalue` is for, and its value. GEXF 1.0 calls the first `id`.
fn attvalue(element: &Element) -> Option<(&str, &str)> {
    element.get("for").or(element.get("id")).zip(element.get("value"))
}

impl Reader {
    /// A child of the graph, or of a node that holds others.
    fn part(&mut self, xml: &mut Xml, part: &Element, collector: &mut Collector) -> Result<()> {
        match part.name.as_str() {
            "attributes" => xml.children(part, |xml, child| self.attribute(xml, &child, part.get("class"), collector)),
            "nodes" => xml.children(part, |xml, child| self.part(xml, &child, collector)),
            "node" => self.node(xml, part, collector),
            "edges" => {
                self.choose_weight_attribute(collector.options)?;
                xml.children(part, |xml, child| match child.name.as_str() {
                    "edge" => self.edge(xml, &child, collector),
                    _ => Ok(()),
                })
            }
            "edge" => {
                self.choose_weight_attribute(collector.options)?;
                self.edge(xml, part, collector)
            }
            _ => Ok(()),
        }
    }

    fn attribute(
        &mut self,
        xml: &mut Xml,
        element: &Element,
        class: Option<&str>,
        collector: &mut Collector,
    ) -> Result<()> {
        let default = xml.default_of(element)?;
        let id = element.get("id").unwrap_or_default();
        let title = element.get("title").unwrap_or(id);
        if class == Some("edge") {
            self.edge_attributes.push(EdgeAttribute { id: id.into(), title: title.into(), default });
        } else {
            let column = collector.attributes.column(title, AttributeKind::declared(element.get("type").unwrap_or("")));
            if let Some(default) = &default {
                collector.attributes.set_default(column, default);
            }
            self.node_columns.insert(id.into(), column);
        }
        Ok(())
    }

    fn node(&mut self, xml: &mut Xml, element: &Element, collector: &mut Collector) -> Result<()> {
        let node = self.declared.node(element.get("id"), collector)?;
        if let Some(label) = element.get("label") {
            collector.attributes.label(node, label);
        }
        xml.children(element, |xml, child| match child.name.as_str() {
            "attvalues" => xml.children(&child, |_, value| {
                if let Some((id, value)) = attvalue(&value) {
                    collector.attributes.set(self.node_columns.get(id).copied().flatten(), node, value);
                }
                Ok(())
            }),
            "position" => {
                if let Some((x, y)) = child.get("x").zip(child.get("y")) {
                    collector.attributes.position(node, [x, y]);
                }
                Ok(())
            }
            _ => self.part(xml, &child, collector),
        })
    }

    fn choose_weight_attribute(&mut self, options: &ReadOptions) -> Result<()> {
        let mut titles: Vec<&str> = self.edge_attributes.iter().map(|attribute| attribute.title.as_str()).collect();
        self.weight_attribute = names::matches(&titles, weight_name(options)).first().copied();
        if self.weight_attribute.is_none() && !uses_builtin_weight(options) {
            titles.insert(0, "weight");
            return Err(no_weights(weight_name(options), &titles));
        }
        Ok(())
    }

    fn edge(&mut self, xml: &mut Xml, element: &Element, collector: &mut Collector) -> Result<()> {
        let options = collector.options;
        let line = element.line;
        let ends = self.declared.ends([element.get("source"), element.get("target")], line, collector)?;
        // GEXF 1.0 has the types `dir`, `sim` and `dou`, and calls the weight `cardinal`.
        let way = element.way("type", &["directed", "dir"], &["undirected", "mutual", "sim", "dou"])?;
        let is_builtin = uses_builtin_weight(options);
        let builtin = element.get("weight").or(element.get("cardinal")).filter(|_| is_builtin);

        let attribute = self.weight_attribute.map(|index| &self.edge_attributes[index]);
        let value = weight_value(xml, element, attribute.map_or("weight", |attribute| &attribute.id), options)?;
        let default = attribute.and_then(|attribute| attribute.default.as_deref());
        let written = value.as_deref().or(builtin).or(default);
        self.any_weight |= written.is_some_and(|written| options.wants_weights() || !matches!(written, "1" | "1.0"));
        let written = written.unwrap_or(if is_builtin { "1" } else { "" });
        let weight = if options.wants_weights() { Some(written.trim().parse()?) } else { None };
        collector.edge(Edge { ends, weight, way: way.unwrap_or(self.default_way), line })
    }
}

/// The edge's `attvalue` for the attribute of this id.
fn weight_value(xml: &mut Xml, edge: &Element, id: &str, options: &ReadOptions) -> Result<Option<String>> {
    let mut value: Option<String> = None;
    xml.children(edge, |xml, attvalues| {
        xml.children(&attvalues, |_, child| {
            let Some((_, found)) = attvalue(&child).filter(|&(of, _)| of == id) else { return Ok(()) };
            if options.wants_weights() && value.as_deref().is_some_and(|earlier| earlier != found) {
                return Err(
                    Error::invalid("this edge's weight changes with time").hint("export one moment of the graph")
                );
            }
            value = Some(found.into());
            Ok(())
        })
    })?;
    Ok(value)
}
