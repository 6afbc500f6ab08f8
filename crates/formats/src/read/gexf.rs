//! GEXF 1.0 to 1.3. A dynamic graph is read as all that it ever holds, and a hierarchy is flattened.

use foldhash::HashMap;

use super::attributes::AttributeKind;
use super::collector::{Collector, Edge, Way};
use super::declared::{Declared, no_weights};
use super::remarks::shown;
use super::table::names;
use super::text::Text;
use super::xml::{Element, Xml};
use betwixt_engine::{Error, Result};

const WAYS: [&[&str]; 2] = [&["directed"], &["undirected", "mutual"]];

struct EdgeAttribute {
    id: String,
    title: String,
    default: Option<String>,
}

#[derive(Default)]
struct Reader {
    declared: Declared,
    node_columns: HashMap<String, Option<usize>>,
    edge_attributes: Vec<EdgeAttribute>,
    any_weight: bool,
}

pub(super) fn read(text: &mut Text, collector: &mut Collector) -> Result<()> {
    let (mut reader, mut graphs) = (Reader::default(), 0);
    Xml::document(text, "gexf", |xml, root| {
        xml.children(&root, |xml, child| {
            graphs += usize::from(child.name == "graph");
            match child.name.as_str() {
                "graph" if graphs == 1 => reader.graph(xml, &child, collector),
                "graph" => Err(Error::invalid("a second graph starts here").hint("save the one you mean by itself")),
                _ => Ok(()),
            }
        })
    })?;
    reader.declared.finish(collector);
    if reader.any_weight {
        collector.offer_weights(&format!(
            "the attribute {}",
            shown(collector.options.weight.as_deref().unwrap_or("weight"))
        ));
    } else if collector.options.wants_weights() {
        collector.remarks.note("no edge has a weight, so each weighs 1");
    }
    Ok(())
}

/// The id of the attribute that an `attvalue` is for, and its value. GEXF 1.0 calls the first `id`.
fn attvalue(element: &Element) -> Option<(&str, &str)> {
    element.get("for").or(element.get("id")).zip(element.get("value"))
}

impl Reader {
    fn graph(&mut self, xml: &mut Xml, graph: &Element, collector: &mut Collector) -> Result<()> {
        let way = graph.way("defaultedgetype", WAYS)?.unwrap_or(Way::Unstated);
        if graph.get("mode").or(graph.get("type")) == Some("dynamic") {
            collector.remarks.note("the graph is dynamic; its times are ignored, and every edge counts");
        }
        xml.children(graph, |xml, child| self.part(xml, &child, way, collector))
    }

    /// A child of the graph, or of a node that holds others.
    fn part(&mut self, xml: &mut Xml, part: &Element, way: Way, collector: &mut Collector) -> Result<()> {
        match part.name.as_str() {
            "attributes" => xml.children(part, |xml, child| self.attribute(xml, &child, part.get("class"), collector)),
            "nodes" => xml.children(part, |xml, child| self.part(xml, &child, way, collector)),
            "node" => self.node(xml, part, way, collector),
            "edges" => {
                let source = self.weight_attribute(collector)?;
                xml.children(part, |xml, child| match child.name.as_str() {
                    "edge" => self.edge(xml, &child, way, source, collector),
                    _ => Ok(()),
                })
            }
            "edge" => self.edge(xml, part, way, self.weight_attribute(collector)?, collector),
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

    fn node(&mut self, xml: &mut Xml, element: &Element, way: Way, collector: &mut Collector) -> Result<()> {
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
                if let Some(position) = child.get("x").zip(child.get("y")) {
                    collector.attributes.position(node, position.into());
                }
                Ok(())
            }
            _ => self.part(xml, &child, way, collector),
        })
    }

    /// The declared attribute that holds the weights, if one does.
    fn weight_attribute(&self, collector: &Collector) -> Result<Option<usize>> {
        let wanted = collector.options.weight.as_deref().unwrap_or("weight");
        let titles: Vec<&str> = self.edge_attributes.iter().map(|attribute| attribute.title.as_str()).collect();
        match names::matches(&titles, wanted).first() {
            None if !wanted.eq_ignore_ascii_case("weight") => {
                Err(no_weights(wanted, &[&["weight"], &titles[..]].concat()))
            }
            found => Ok(found.copied()),
        }
    }

    fn edge(
        &mut self,
        xml: &mut Xml,
        element: &Element,
        default: Way,
        source: Option<usize>,
        collector: &mut Collector,
    ) -> Result<()> {
        let (line, options) = (element.line, collector.options);
        let ends = self.declared.ends([element.get("source"), element.get("target")], line, collector)?;
        // In GEXF 1.0, `type` is `sim`, `dir` or `dou`.
        let way =
            element.way("type", [&["directed", "dir"], &["undirected", "mutual", "sim", "dou"]])?.unwrap_or(default);
        let attribute = source.map(|index| &self.edge_attributes[index]);
        let mut value: Option<String> = None;
        xml.children(element, |xml, child| {
            xml.children(&child, |_, inner| {
                let wanted =
                    |(id, _): &(&str, &str)| attribute.map_or(*id == "weight", |attribute| attribute.id == *id);
                let Some((_, found)) = attvalue(&inner).filter(wanted) else { return Ok(()) };
                match value.replace(found.into()) {
                    Some(earlier) if earlier != found && options.wants_weights() => {
                        Err(Error::invalid("this edge's weight changes with time")
                            .hint("export one moment of the graph"))
                    }
                    _ => Ok(()),
                }
            })
        })?;
        let is_builtin = options.weight.as_deref().is_none_or(|name| name.eq_ignore_ascii_case("weight"));
        let own = element.get("weight").or(element.get("cardinal")).filter(|_| is_builtin);
        let written = value.as_deref().or(own).or(attribute.and_then(|attribute| attribute.default.as_deref()));
        self.any_weight |= written.is_some_and(|written| options.wants_weights() || !matches!(written, "1" | "1.0"));
        let written = written.unwrap_or(if is_builtin { "1" } else { "" });
        let weight = options.wants_weights().then(|| written.trim().parse()).transpose()?;
        collector.edge(Edge { ends, weight, way, line })
    }
}
