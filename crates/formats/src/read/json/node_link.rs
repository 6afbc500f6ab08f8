//! JSON that lists nodes and edges apart: node-link data, d3, Cytoscape and NetworkX's adjacency data.
//!
//! The lists and `directed` may come in any order, so nodes and edges are gathered first. [`NodeLink::finish`] then
//! settles what the ends mean, and hands over the nodes in the order of their list.

use betwixt_engine::{Error, Result};
use foldhash::HashSet;

use super::parser::{Kind, Parser};
use super::record::{Field, Record, choose_ends, usual_ends};
use super::references::References;
use super::tabular::long_arrays;
use crate::read::attributes::AttributeKind;
use crate::read::collector::{Collector, Way};
use crate::read::declared::{Declared, missing_end};
use crate::read::options::ReadOptions;
use crate::read::pending::PendingEdges;
use crate::read::remarks::shown;

pub(super) struct NodeLink<'a> {
    options: &'a ReadOptions,
    nodes: Vec<Record>,
    /// Their ends are numbers from `references`. In adjacency data the source is a position in `nodes` instead.
    edges: PendingEdges<'a>,
    references: References,
    /// The keys of an edge's ends, from the first edge.
    end_keys: Option<[String; 2]>,
    /// How many rows of neighbours there are, if this is adjacency data.
    adjacency_rows: Option<usize>,
    /// What the file says of its edges as a whole.
    pub way: Option<Way>,
    /// The layout is one whose ends are never positions.
    pub surely_ids: bool,
}

/// Whether the record belongs to a list that mixes nodes and edges, as Cytoscape and Neo4j write it.
pub(super) fn is_element(record: &Record) -> bool {
    record.has_data || (record.get("id").is_some() && stated_as_edge(record).is_some())
}

fn stated_as_edge(element: &Record) -> Option<bool> {
    let is_edge = element.says("group", "edges") || element.says("type", "relationship");
    let is_node = element.says("group", "nodes") || element.says("type", "node");
    (is_edge || is_node).then_some(is_edge)
}

/// The direction that `directed` states.
pub(super) fn stated_way(directed: &str) -> Result<Way> {
    match directed.to_ascii_lowercase().as_str() {
        "true" | "1" => Ok(Way::Arc),
        "false" | "0" => Ok(Way::Both),
        _ => Err(Error::invalid(format!("directed is {}", shown(directed))).hint("it must be true or false")),
    }
}

impl<'a> NodeLink<'a> {
    pub fn new(options: &'a ReadOptions) -> Self {
        Self {
            options,
            nodes: Vec::new(),
            // d3 has `value`, and an edge that is an array has its weight third.
            edges: PendingEdges::new(options, &["weight", "value", "3"]),
            references: References::default(),
            end_keys: None,
            adjacency_rows: None,
            way: None,
            surely_ids: false,
        }
    }

    pub fn has_edges(&self) -> bool {
        !self.edges.all().is_empty()
    }

    /// Reads an array of nodes, or an object of them by id.
    pub fn read_nodes(&mut self, parser: &mut Parser) -> Result<()> {
        let mut items = parser.open()?;
        let mut key = String::new();
        let mut record = Record::default();
        while parser.next_item(&mut items, &mut key)? {
            if parser.peek()? == Some(b'[') {
                record = Record::default();
                record.line = parser.line();
                record.read_field("id", parser)?;
            } else {
                record.read(parser)?;
            }
            if items.have_keys() {
                record.push(Field { key: "id", value: &key, kind: Kind::String });
            }
            self.nodes.push(record.clone());
        }
        Ok(())
    }

    pub fn read_edges(&mut self, parser: &mut Parser) -> Result<()> {
        let mut items = parser.open()?;
        let mut record = Record::default();
        while parser.next_item(&mut items, &mut String::new())? {
            record.read(parser)?;
            let may_be_many = record.is_positional && (items.have_keys() || record.len() > 3);
            if may_be_many && self.options.columns.is_none() {
                return Err(long_arrays().at_line(record.line));
            }
            self.add_edge(&record).map_err(|error| error.at_line(record.line))?;
        }
        Ok(())
    }

    /// Reads a row of neighbours for each node of the list.
    pub fn read_adjacency(&mut self, parser: &mut Parser) -> Result<()> {
        let mut rows = parser.open()?;
        let mut record = Record::default();
        let mut source = 0;
        while parser.next_item(&mut rows, &mut String::new())? {
            let mut neighbours = parser.open()?;
            while parser.next_item(&mut neighbours, &mut String::new())? {
                record.read(parser)?;
                let target = record.get("id").ok_or_else(|| missing_end("id").at_line(record.line))?;
                let ends = [source, self.references.add(target, record.line)];
                let weight = self.edges.weight_among(attributes(&record, ["id", "key"]));
                self.edges.push(ends, None, weight, record.line)?;
            }
            source += 1;
        }
        self.adjacency_rows = Some(source as usize);
        Ok(())
    }

    /// Adds a node or an edge, whichever the element is.
    pub fn add_element(&mut self, element: &Record) -> Result<()> {
        self.surely_ids = true;
        let has_ends = || match self.end_keys.as_ref().or(self.options.columns.as_ref()) {
            Some(keys) => keys.iter().all(|key| element.get(key).is_some()),
            None => usual_ends(&element.keys()).is_some(),
        };
        if stated_as_edge(element).unwrap_or_else(has_ends) {
            return self.add_edge(element).map_err(|error| error.at_line(element.line));
        }
        self.nodes.push(element.clone());
        Ok(())
    }

    fn add_edge(&mut self, record: &Record) -> Result<()> {
        let end_keys = match &self.end_keys {
            Some(keys) => keys,
            None => {
                let keys = record.keys();
                self.end_keys.insert(choose_ends(&keys, self.options)?.map(|end| keys[end].clone()))
            }
        };
        let mut ends = [0; 2];
        for (end, key) in ends.iter_mut().zip(end_keys) {
            *end = self.references.add(record.get(key).ok_or_else(|| missing_end(key))?, record.line);
        }
        let way = match record.value("directed") {
            Some(directed) => Some(stated_way(directed)?),
            None => record.says("undirected", "true").then_some(Way::Both),
        };
        let weight = self.edges.weight_among(attributes(record, [&end_keys[0], &end_keys[1]]));
        self.edges.push(ends, way, weight, record.line)
    }

    pub fn finish(mut self, collector: &mut Collector) -> Result<()> {
        let resolution = self.references.resolve(&self.nodes, self.surely_ids, &mut collector.remarks)?;
        if let Some([source, target]) = &self.end_keys {
            collector.remarks.decide("columns", format!("source is {}, target is {}", shown(source), shown(target)));
        }
        let mut declared = Declared::default();
        let mut listed = Vec::with_capacity(self.nodes.len());
        for (position, record) in self.nodes.iter().enumerate() {
            let number = position.to_string();
            let name = resolution.name_key.map_or(Some(&*number), |key| record.value(key));
            let node = declared.node(name, collector).map_err(|error| error.at_line(record.line))?;
            keep_attributes(record, node, resolution.name_key, collector);
            listed.push(node);
        }
        let mut referred = Vec::with_capacity(resolution.positions.len());
        for (reference, position) in self.references.in_order().into_iter().zip(resolution.positions) {
            referred.push(match position {
                Some(position) => listed[position],
                None => declared.end(reference.text, reference.line, collector),
            });
        }
        // A file with no list of nodes has left none out.
        if !listed.is_empty() {
            declared.finish(collector);
        }

        if let Some(rows) = self.adjacency_rows.filter(|&rows| rows != listed.len()) {
            return Err(Error::invalid(format!("there are {} nodes but {rows} rows of neighbours", listed.len()))
                .hint("adjacency data has one row for each node"));
        }
        let sources = if self.adjacency_rows.is_some() { &listed } else { &referred };
        for edge in self.edges.all_mut() {
            edge.ends = [sources[edge.ends[0] as usize], referred[edge.ends[1] as usize]];
        }
        if self.adjacency_rows.is_some() && self.way == Some(Way::Both) {
            drop_mirror_images(&mut self.edges);
        }
        // Where only some edges say that they are arcs, the others are undirected, as in the other formats.
        let any_arc = self.edges.all().iter().any(|edge| edge.way == Some(Way::Arc));
        let unstated = if any_arc { Way::Both } else { Way::Unstated };
        self.edges.hand_over(self.way.unwrap_or(unstated), collector)
    }
}

/// The keys and values of a record, but for two.
fn attributes<'r>(record: &'r Record, except: [&'r str; 2]) -> impl Iterator<Item = (&'r str, &'r str)> + Clone {
    record.fields().filter(move |field| !except.contains(&field.key)).map(|field| (field.key, field.value))
}

/// Undirected adjacency data lists each edge from both ends.
fn drop_mirror_images(edges: &mut PendingEdges) {
    let listed: HashSet<[u32; 2]> = edges.all().iter().map(|edge| edge.ends).collect();
    edges.all_mut().retain(|edge| {
        let [source, target] = edge.ends;
        source <= target || !listed.contains(&[target, source])
    });
}

fn keep_attributes(record: &Record, node: u32, name_key: Option<&str>, collector: &mut Collector) {
    if let Some(label) = record.value("label").or(record.value("name")) {
        collector.attributes.label(node, label);
    }
    for field in record.fields().filter(|field| Some(field.key) != name_key && field.key != "label") {
        let kind = match field.kind {
            Kind::Missing | Kind::Compound | Kind::Opaque => continue,
            Kind::Boolean => AttributeKind::Boolean,
            Kind::Number => AttributeKind::Integer,
            Kind::String => AttributeKind::Text,
        };
        let column = collector.attributes.column(field.key, kind);
        collector.attributes.set(column, node, field.value);
    }
}
