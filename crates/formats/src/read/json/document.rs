//! A JSON object that holds a whole graph or table. Its keys tell its layout, in whichever order they come.

use betwixt_engine::{Error, Result};

use super::node_link::{NodeLink, is_element, stated_way};
use super::parser::{Kind, Parser};
use super::record::{Record, usual_ends};
use super::tabular::{self, Columns, Records};
use crate::read::collector::{Collector, Way};
use crate::read::declared::second_graph;
use crate::read::limits;
use crate::read::remarks::{listed, shown};

struct Document<'a> {
    graph: NodeLink<'a>,
    /// A list of nodes or edges, or `directed`, has been read, so this is a graph and other members are attributes.
    is_graph: bool,
    /// The key of the list of edges.
    edge_list: Option<String>,
    has_multigraph: bool,
    /// The `columns` of pandas' orient `split`.
    column_names: Option<Vec<String>>,
    /// Its `data` has been read as a table.
    is_table: bool,
    /// Members of no known meaning, in case they turn out to be the columns of a table.
    columns: Columns,
    keys: Vec<String>,
}

pub(super) fn read(parser: &mut Parser, collector: &mut Collector) -> Result<()> {
    let mut document = Document {
        graph: NodeLink::new(collector.options),
        is_graph: false,
        edge_list: None,
        has_multigraph: false,
        column_names: None,
        is_table: false,
        columns: Columns::default(),
        keys: Vec::new(),
    };
    let read = document.read_members(parser, true, collector).and_then(|()| parser.end());
    read.map_err(|error| error.at_line(parser.line()))?;
    document.finish(collector)
}

impl Document<'_> {
    fn read_members(&mut self, parser: &mut Parser, is_outermost: bool, collector: &mut Collector) -> Result<()> {
        let mut members = parser.open()?;
        let mut key = String::new();
        while parser.next_item(&mut members, &mut key)? {
            if is_outermost && self.keys.len() < limits::ATTRIBUTES {
                self.keys.push(key.clone());
            }
            if parser.at_compound()? {
                self.read_compound(&key, parser, is_outermost, collector)?;
            } else {
                self.read_flag(&key, parser)?;
            }
        }
        Ok(())
    }

    fn read_flag(&mut self, key: &str, parser: &mut Parser) -> Result<()> {
        let mut value = String::new();
        let kind = parser.value(&mut value)?;
        self.has_multigraph |= key == "multigraph";
        if key == "directed" && kind != Kind::Missing {
            self.graph.way = Some(stated_way(&value)?);
            self.is_graph = true;
        }
        Ok(())
    }

    fn read_compound(
        &mut self,
        key: &str,
        parser: &mut Parser,
        is_outermost: bool,
        collector: &mut Collector,
    ) -> Result<()> {
        let is_object = parser.peek()? == Some(b'{');
        let is_open = !self.is_graph && !self.is_table;
        match key {
            "nodes" | "vertices" => {
                self.is_graph = true;
                self.graph.read_nodes(parser)
            }
            "links" | "edges" | "relationships" | "adjacency" => self.read_edge_list(key, parser),
            "elements" if is_object => {
                self.graph.surely_ids = true;
                self.read_members(parser, false, collector)
            }
            "elements" => {
                self.start_edge_list(key)?;
                let items = parser.open()?;
                read_elements(Records::new(parser, items), &mut self.graph)
            }
            "options" if is_object => self.read_graphology_options(parser),
            // These wrap the graph in some files. In NetworkX's, `graph` follows `directed` and holds attributes.
            "graph" | "data" if is_object && is_open => self.read_members(parser, false, collector),
            "graphs" if !is_object && is_open => self.read_only_graph(parser, collector),
            "columns" if !is_object && is_open => {
                let mut names = Record::default();
                names.read(parser)?;
                self.column_names = Some(names.fields().map(|field| field.value.into()).collect());
                Ok(())
            }
            "data" if is_open => self.read_rows(parser, collector),
            _ if is_open && is_outermost => self.columns.read_column(key, parser),
            _ => parser.skip(),
        }
    }

    fn read_edge_list(&mut self, key: &str, parser: &mut Parser) -> Result<()> {
        self.start_edge_list(key)?;
        match key {
            "adjacency" => self.graph.read_adjacency(parser),
            _ => self.graph.read_edges(parser),
        }
    }

    fn start_edge_list(&mut self, key: &str) -> Result<()> {
        let is_taken = self.graph.has_edges() || self.is_table || self.edge_list.as_deref() == Some("adjacency");
        if let Some(earlier) = self.edge_list.as_ref().filter(|_| is_taken) {
            return Err(Error::invalid(format!("both {} and {} list edges", shown(earlier), shown(key)))
                .hint("remove the one that you do not mean"));
        }
        self.is_graph = true;
        self.edge_list = Some(key.into());
        Ok(())
    }

    /// In a graph of the type `mixed`, an edge is an arc unless it says otherwise.
    fn read_graphology_options(&mut self, parser: &mut Parser) -> Result<()> {
        let mut options = Record::default();
        options.read(parser)?;
        match options.value("type") {
            Some("directed" | "mixed") => self.graph.way = Some(Way::Arc),
            Some("undirected") => self.graph.way = Some(Way::Both),
            _ => {}
        }
        Ok(())
    }

    fn read_only_graph(&mut self, parser: &mut Parser, collector: &mut Collector) -> Result<()> {
        let mut graphs = parser.open()?;
        if parser.next_item(&mut graphs, &mut String::new())? {
            self.read_members(parser, false, collector)?;
            if parser.next_item(&mut graphs, &mut String::new())? {
                return Err(second_graph());
            }
        }
        Ok(())
    }

    /// The array `data`: the rows of pandas' orients `split` and `table`, or the attributes of a Cytoscape graph.
    fn read_rows(&mut self, parser: &mut Parser, collector: &mut Collector) -> Result<()> {
        let items = parser.open()?;
        let mut records = Records::new(parser, items);
        let Some(first) = records.peek()? else { return Ok(()) };
        let has_ends = collector.options.columns.is_some() || usual_ends(&first.keys()).is_some();
        let is_table = if first.is_positional { self.column_names.is_some() } else { has_ends };
        if !is_table {
            while records.next(&mut Record::default())? {}
            return Ok(());
        }
        self.is_table = true;
        self.edge_list = Some("data".into());
        match &self.column_names {
            Some(names) if first.is_positional => tabular::read_arrays(records, Some(names), collector),
            _ => tabular::read_keyed(records, collector),
        }
    }

    fn finish(mut self, collector: &mut Collector) -> Result<()> {
        if self.is_table && self.is_graph {
            return Err(Error::invalid("the JSON has a table in \"data\" beside the parts of a graph")
                .hint("call the list of edges \"edges\", or remove the one that you do not mean"));
        }
        if self.is_table {
            return Ok(());
        }
        if let Some(edge_list) = &self.edge_list {
            // NetworkX gave up positions long before it had the key `edges`, and never had them in adjacency data.
            self.graph.surely_ids |= self.has_multigraph && edge_list != "links";
            return self.graph.finish(collector);
        }
        let names = self.columns.names();
        let has_ends = usual_ends(names).is_some() || (collector.options.columns.is_some() && !names.is_empty());
        if has_ends && !self.is_graph {
            return self.columns.read(collector);
        }
        Err(Error::invalid(format!("this JSON has no list of edges; its keys are: {}", listed(&self.keys))).hint(
            "a graph has \"links\", \"edges\" or \"elements\"; if two of these keys are the columns of the ends, \
             pass `columns=A,B`",
        ))
    }
}

fn read_elements(mut records: Records, graph: &mut NodeLink) -> Result<()> {
    let mut element = Record::default();
    while records.next(&mut element)? {
        graph.add_element(&element)?;
    }
    Ok(())
}

/// CX is an array of aspects, of which the first says which version it is.
fn starts_cx(first: &Record) -> bool {
    first.fields().any(|field| matches!(field.key, "numberVerification" | "CXVersion"))
}

/// A file that is nothing but a sequence of records. The first one tells what they are.
pub(super) fn read_records(mut records: Records, collector: &mut Collector) -> Result<()> {
    match records.peek()? {
        Some(first) if first.is_positional => tabular::read_arrays(records, None, collector),
        Some(first) if starts_cx(first) => {
            Err(Error::invalid("the file is in Cytoscape's CX format, which is not read")
                .hint("export the network as Cytoscape.js JSON, GraphML or SIF"))
        }
        Some(first) if is_element(first) => {
            let mut graph = NodeLink::new(collector.options);
            read_elements(records, &mut graph)?;
            if !graph.has_edges() {
                return Err(Error::invalid("none of these JSON elements is an edge")
                    .hint("an edge has a \"source\" and a \"target\"; for other keys, pass `columns=A,B`"));
            }
            graph.finish(collector)
        }
        _ => tabular::read_keyed(records, collector),
    }
}
