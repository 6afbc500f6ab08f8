//! GraphML: `key` declarations, and a `graph` of nodes and edges with `data` under those keys. Nested graphs are
//! flattened.
//!
//! Keys should come first and name their owner, and then the file streams. Some writers put them last, or declare a key
//! for nodes and use it on edges. What cannot be placed when it is read waits for the end of the file.

mod keys;

use betwixt_engine::graph::Weight;
use betwixt_engine::{Error, Result};
use foldhash::HashMap;

use super::collector::{Collector, Edge, Way, no_edges};
use super::declared::{Declared, no_weights, other_attributes, second_graph};
use super::head::Head;
use super::remarks::shown;
use super::text::Text;
use super::xml::{self, Element, Xml};
use crate::streets::Crs;
use keys::{Keys, NodeKeys, WeightKeys};

/// How the edges get their weights. The first edge settles it.
enum Weighing {
    NotWanted,
    /// The keys are declared, so each edge is handed over as it is read.
    Streaming(WeightKeys),
    /// No key for the weights has been declared for edges yet.
    Waiting(Vec<WaitingEdge>),
}

struct WaitingEdge {
    edge: Edge,
    data: Vec<Data>,
}

/// The text of a `data` element.
struct Data {
    key: String,
    value: String,
}

#[derive(Default)]
struct Reader {
    declared: Declared,
    keys: Keys,
    has_graph: bool,
    node_keys: NodeKeys,
    /// The data of nodes under keys that were not declared in time, by node.
    early_data: Vec<(u32, Data)>,
    weighing: Option<Weighing>,
    /// For each key that edges have used: whether it might hold their weights.
    might_weigh: HashMap<String, bool>,
    any_arc: bool,
    any_unstated: bool,
}

pub(super) fn has_signature(head: &Head) -> bool {
    xml::root_name(head.text).is_some_and(|root| root == "graphml")
}

pub(super) fn read(text: &mut Text, collector: &mut Collector) -> Result<()> {
    let mut reader = Reader::default();
    Xml::document(text, "graphml", |xml, root| {
        xml.children(&root, |xml, child| match child.name.as_str() {
            "key" => reader.keys.declare(xml, &child),
            "graph" if reader.has_graph => Err(second_graph()),
            "graph" => {
                reader.has_graph = true;
                reader.node_keys = reader.keys.for_nodes(collector);
                reader.graph(xml, &child, None, collector)
            }
            _ => Ok(()),
        })
    })?;
    reader.finish(collector)
}

impl Reader {
    /// `outer` is the default direction of the graph around this one.
    fn graph(&mut self, xml: &mut Xml, graph: &Element, outer: Option<Way>, collector: &mut Collector) -> Result<()> {
        let way = graph.way("edgedefault", &["directed"], &["undirected"])?.or(outer);
        xml.children(graph, |xml, child| match child.name.as_str() {
            "node" => self.node(xml, &child, way, collector),
            "edge" => self.edge(xml, &child, way, collector),
            "key" => self.keys.declare(xml, &child),
            "data" if child.get("key").is_some_and(|id| self.keys.is_named(id, "crs")) => {
                collector.crs = xml.text(&child, None)?.and_then(|text| Crs::parse(&text));
                Ok(())
            }
            "hyperedge" => Err(Error::invalid("a hyperedge has no length or direction for a path to follow")
                .hint("replace it with edges, or with a node that is joined to each of its ends")),
            "locator" => Err(Error::invalid("the graph is kept in another file").hint("name that file")),
            _ => Ok(()),
        })
    }

    fn node(&mut self, xml: &mut Xml, element: &Element, way: Option<Way>, collector: &mut Collector) -> Result<()> {
        let node = self.declared.node(element.get("id"), collector)?;
        if let Some(label) = &self.node_keys.default_label {
            collector.attributes.label(node, label);
        }
        xml.children(element, |xml, child| match (child.name.as_str(), child.get("key")) {
            ("graph", _) => {
                collector.remarks.note("nested graphs are flattened, and the nodes that hold them are ordinary nodes");
                self.graph(xml, &child, way, collector)
            }
            ("data", Some(key)) => self.node_data(xml, &child, key, node, collector),
            _ => Ok(()),
        })
    }

    fn node_data(
        &mut self,
        xml: &mut Xml,
        data: &Element,
        id: &str,
        node: u32,
        collector: &mut Collector,
    ) -> Result<()> {
        let key = self.node_keys.get(id);
        if key.is_some_and(|key| !key.is_kept()) {
            return Ok(());
        }
        // yEd keeps the label deep in its drawing of the node.
        let Some(value) = xml.text(data, Some("NodeLabel"))? else { return Ok(()) };
        match key {
            Some(key) => key.keep(node, &value, collector),
            None => self.early_data.push((node, Data { key: id.into(), value })),
        }
        Ok(())
    }

    fn edge(
        &mut self,
        xml: &mut Xml,
        element: &Element,
        default: Option<Way>,
        collector: &mut Collector,
    ) -> Result<()> {
        let line = element.line;
        let ends = self.declared.ends([element.get("source"), element.get("target")], line, collector)?;
        let stated = element.way("directed", &["true", "1"], &["false", "0"])?.or(default);
        self.any_arc |= stated == Some(Way::Arc);
        self.any_unstated |= stated.is_none();
        // GraphML has no default of its own. Such an edge is an arc only where arcs are asked for.
        let unstated = if collector.options.directed == Some(true) { Way::Unstated } else { Way::Both };
        let mut edge = Edge { ends, weight: None, way: stated.unwrap_or(unstated), line };

        if self.weighing.is_none() {
            self.weighing = Some(self.first_weighing(collector));
        }
        let mut data = Vec::new();
        xml.children(element, |xml, child| {
            if child.name == "graph" {
                return self.graph(xml, &child, default, collector);
            }
            if let Some(key) = child.get("key")
                && self.notice_edge_key(key, collector)
            {
                data.extend(xml.text(&child, None)?.map(|value| Data { key: key.into(), value }));
            }
            Ok(())
        })?;
        match &mut self.weighing {
            Some(Weighing::Waiting(waiting)) => {
                waiting.push(WaitingEdge { edge, data });
                return Ok(());
            }
            Some(Weighing::Streaming(keys)) => edge.weight = Some(weight(&data, keys, &self.keys)?),
            _ => {}
        }
        collector.edge(edge)
    }

    fn first_weighing(&self, collector: &Collector) -> Weighing {
        if !collector.options.wants_weights() {
            return Weighing::NotWanted;
        }
        match self.keys.for_weights(collector.options) {
            Some(keys) => Weighing::Streaming(keys),
            None => Weighing::Waiting(Vec::new()),
        }
    }

    /// Records that an edge uses the key, and returns whether its text is needed.
    fn notice_edge_key(&mut self, id: &str, collector: &Collector) -> bool {
        if let Some(&might_weigh) = self.might_weigh.get(id) {
            return might_weigh;
        }
        let might_weigh = match &self.weighing {
            Some(Weighing::Streaming(keys)) => keys.ids.iter().any(|known| known == id),
            Some(Weighing::Waiting(_)) => self.keys.might_weigh(id, collector.options),
            _ => false,
        };
        self.might_weigh.insert(id.into(), might_weigh);
        self.keys.used_on_edges.push(id.into());
        might_weigh
    }

    fn finish(mut self, collector: &mut Collector) -> Result<()> {
        if !self.has_graph {
            return Err(no_edges());
        }
        self.settle_weights(collector)?;
        if self.keys.len() > self.node_keys.made_from {
            let node_keys = self.keys.for_nodes(collector);
            for (node, data) in &self.early_data {
                if let Some(key) = node_keys.get(&data.key) {
                    key.keep(*node, &data.value, collector);
                }
            }
        }
        if self.any_arc && self.any_unstated && collector.options.directed.is_none() {
            collector.remarks.note("the graph has no edgedefault, so edges that state no direction are undirected");
        }
        self.declared.finish(collector);
        Ok(())
    }

    /// Chooses the weights' key from all that the file declares and uses, and hands over the edges that waited for it.
    fn settle_weights(&mut self, collector: &mut Collector) -> Result<()> {
        let Some(chosen) = self.keys.for_weights(collector.options) else {
            if collector.options.wants_weights() {
                return Err(no_weights(self.keys.wanted_name(collector.options), &self.keys.edge_names()));
            }
            return Ok(());
        };
        collector.offer_weights(&format!("the attribute {}", shown(&chosen.name)));
        match self.weighing.take() {
            Some(Weighing::Streaming(used)) if used != chosen => {
                Err(Error::invalid(format!("the key {} is not declared before the edges", shown(&chosen.name)))
                    .hint("declare every <key> before the <graph>"))
            }
            Some(Weighing::Waiting(waiting)) => {
                for WaitingEdge { edge, data } in waiting {
                    let weight = weight(&data, &chosen, &self.keys).map_err(|error| error.at_line(edge.line))?;
                    collector.edge(Edge { weight: Some(weight), ..edge })?;
                }
                Ok(())
            }
            _ => Ok(()),
        }
    }
}

fn weight(data: &[Data], chosen: &WeightKeys, keys: &Keys) -> Result<Weight> {
    let own = data.iter().rfind(|data| chosen.ids.contains(&data.key)).map(|data| data.value.as_str());
    let written = own.or(chosen.default.as_deref()).unwrap_or_default();
    written.trim().parse().map_err(|error: Error| error.hint(other_attributes(&keys.edge_names())))
}
