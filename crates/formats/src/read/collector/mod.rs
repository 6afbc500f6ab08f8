//! The one place where readers hand over nodes and edges, and where direction is settled.
//!
//! A reader names its nodes ([`Collector::node`]) or declares how many there are ([`Collector::declare_nodes`]), says
//! where its weights are or that it has none, and hands over each [`Edge`] with what the file says of its direction.
//! Whether the graph is directed is known only after the last edge, since one arc makes it so. Until then the edges
//! are stored as they come, and those that go both ways are remembered, to be doubled if need be.

mod edge;
mod numbering;
mod pieces;
mod report;

use std::collections::BTreeMap;
use std::ops::Range;

use betwixt_engine::graph::{Graph, GraphBuilder, Interner, ParallelEdges, Weight, WeightAs, zero_strength};
use betwixt_engine::{Choice, Error, Result};

use super::attributes::Attributes;
use super::log::{Event, Log, TimedInput};
use super::options::{Format, ReadOptions};
use super::remarks::{Remarks, counted, shown};
use super::{Input, limits, lookalikes};
use crate::streets::Crs;
pub(super) use edge::{Edge, Way};
pub(super) use numbering::{Numbering, check_count, whole};
pub(super) use pieces::{Passage, Pieces};
pub(super) use report::ZERO_LENGTH;

pub(super) struct Collector<'a> {
    pub options: &'a ReadOptions,
    pub remarks: Remarks,
    pub attributes: Attributes,
    /// Where edges have times, they go here, and the builder has the nodes alone.
    pub log: Option<Log>,
    /// Where the edges are the streets of a map.
    pub pieces: Option<Pieces>,
    /// The rows of the file of speeds. It is read first, since the reader of side files stands above those of graphs.
    pub speeds: BTreeMap<String, f64>,
    /// As in [`Input`].
    pub first_thru_node: Option<u64>,
    /// Likewise.
    pub crs: Option<Crs>,
    builder: GraphBuilder,
    self_loops: usize,
    any_arc: bool,
    /// The runs of edges that go both ways, by their places in the builder.
    both_ways: Vec<Range<usize>>,
    /// How many nodes are numbered from 1. They get their names last, so that a size
    /// that is only declared costs no memory.
    declared: Option<u32>,
    /// The line of the first weight of zero.
    first_zero: Option<u64>,
}

impl<'a> Collector<'a> {
    pub fn new(options: &'a ReadOptions) -> Self {
        Self {
            options,
            remarks: Remarks::default(),
            attributes: Attributes::new(options.keep_attributes),
            log: None,
            first_thru_node: None,
            crs: None,
            pieces: None,
            speeds: BTreeMap::new(),
            builder: GraphBuilder::undirected(),
            self_loops: 0,
            any_arc: false,
            both_ways: Vec::new(),
            declared: None,
            first_zero: None,
        }
    }

    /// The node of this name, which is added if it is new.
    #[inline]
    pub fn node(&mut self, name: &str) -> u32 {
        self.builder.add_node(name) as u32
    }

    /// The node whose name is this number.
    #[inline]
    pub fn numbered_node(&mut self, number: u32) -> u32 {
        self.builder.interner().intern_number(number.into())
    }

    /// For a reader that looks nodes up in batches.
    #[inline]
    pub fn interner(&mut self) -> &mut Interner {
        self.builder.interner()
    }

    /// The name of a node from [`Self::node`].
    pub fn name(&self, node: u32) -> &str {
        self.builder.name(node as usize)
    }

    /// Forgets the nodes of a reading that was tried and given up.
    pub fn forget_nodes(&mut self) {
        self.builder = GraphBuilder::undirected();
    }

    /// Declares the nodes 1 to `count`, in place of any from [`Self::node`].
    pub fn declare_nodes(&mut self, count: u64) -> Result<Numbering> {
        if count > limits::NODES {
            return Err(Error::invalid(format!("{count} nodes are declared, past the limit of {}", limits::NODES))
                .hint("check the declared size"));
        }
        self.declared = Some(count as u32);
        Ok(Numbering { count: count as u32 })
    }

    #[inline]
    pub fn edge(&mut self, Edge { ends: [source, target], weight, way, line }: Edge) -> Result<()> {
        let index = self.builder.edge_count();
        self.builder.link(source as usize, target as usize, weight);
        self.any_arc |= way == Way::Arc;
        if source == target {
            self.self_loops += 1;
            return Ok(());
        }
        if way == Way::Both {
            match self.both_ways.last_mut() {
                Some(run) if run.end == index => run.end += 1,
                _ => self.both_ways.push(index..index + 1),
            }
        }
        self.check(index, weight, line)
    }

    /// An edge of a map. It has no line, so a weight of zero is for the caller to report.
    pub fn street(&mut self, edge: Edge) -> Result<()> {
        self.edge(edge)?;
        self.first_zero = None;
        Ok(())
    }

    /// An edge with the cell that holds its time.
    pub fn event(&mut self, edge: Edge, time: &str) -> Result<()> {
        self.any_arc |= edge.way == Way::Arc;
        let is_loop = edge.ends[0] == edge.ends[1];
        self.check(self.edges_seen(), if is_loop { None } else { edge.weight }, edge.line)?;
        let Some(log) = &mut self.log else { return Ok(()) };
        let goes_both_ways = edge.way == Way::Both && !is_loop;
        log.push(Event { ends: edge.ends, weight: edge.weight, goes_both_ways, time, line: edge.line })
    }

    /// Refuses the edge of this index if it has a strength of zero, or is one too many.
    #[inline]
    fn check(&mut self, index: usize, weight: Option<Weight>, line: u64) -> Result<()> {
        if weight.is_some_and(Weight::is_zero) {
            if self.options.weight_as == WeightAs::Strength {
                return Err(zero_strength().at_line(line));
            }
            self.first_zero.get_or_insert(line);
        }
        if index >= limits::EDGES {
            return Err(Error::invalid(format!("the edges pass the limit of {}", limits::EDGES)).at_line(line));
        }
        Ok(())
    }

    /// How many edges have been handed over.
    pub fn edges_seen(&self) -> usize {
        self.builder.edge_count() + self.self_loops + self.log.as_ref().map_or(0, Log::len)
    }

    /// The column of times as it was asked for, if any.
    pub fn time_column(&self) -> Option<&str> {
        self.log.as_ref().map(|log| log.column.as_str())
    }

    /// Refuses a request for times, unless the format has columns.
    pub fn refuse_untimed(&self, format: Option<Format>) -> Result<()> {
        let has_columns =
            |format| matches!(format, Format::Edges | Format::Parquet | Format::Arrow | Format::Xlsx | Format::Json);
        match format {
            Some(format) if self.log.is_some() && !has_columns(format) => Err(untimed(format)),
            _ => Ok(()),
        }
    }

    /// Says where the weights are, and returns whether to read them.
    pub fn offer_weights(&mut self, place: &str) -> bool {
        self.offer_weights_for(place, "")
    }

    /// Likewise, where that place was chosen for a `reason`.
    pub fn offer_weights_for(&mut self, place: &str, reason: &str) -> bool {
        if self.options.wants_weights() {
            self.remarks.decide("weights", if reason.is_empty() { place.into() } else { format!("{place}, {reason}") });
            return true;
        }
        self.remarks.decide("weights", format!("none; {place} ignored"));
        self.remarks.note(format!("every edge counts as 1; to use {place} as lengths, pass `weighted`"));
        false
    }

    /// For formats whose weights have one place and no name.
    pub fn refuse_weight_name(&self) -> Result<()> {
        match self.options.weight.as_deref() {
            Some(name) if !name.eq_ignore_ascii_case("weight") && name != "3" => {
                Err(Error::invalid(format!("this format has no column or attribute {}", shown(name)))
                    .hint("pass `weighted` to use its weights"))
            }
            _ => Ok(()),
        }
    }

    /// Refuses a request for weights, since the file has none. Where repeats are summed, they need none: each counts 1.
    pub fn refuse_weights(&self, reason: &str) -> Result<()> {
        let counts_repeats = self.options.parallel_edges == ParallelEdges::Sum && self.options.weight.is_none();
        if self.options.wants_weights() && !counts_repeats {
            return Err(
                Error::invalid(format!("the weights are missing: {reason}")).hint("leave out `weighted` and `weight`")
            );
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Input> {
        self.name_declared_nodes()?;
        let graph = self.build()?;
        let Self { mut remarks, attributes, options, first_zero, pieces, .. } = self;
        if !remarks.has_decided("weights") {
            let counts_repeats = options.parallel_edges == ParallelEdges::Sum;
            remarks.decide("weights", if counts_repeats { "none, so each repeat of an edge counts 1" } else { "none" });
        }
        report::changes(&graph, options, first_zero, &mut remarks);
        let (labels, attributes, mut coordinates) = attributes.finish(&graph, &mut remarks);
        let streets = pieces.map(|pieces| pieces.link(&graph, options.parallel_edges));
        if let Some(streets) = &streets {
            coordinates = Some(streets.junctions.iter().copied().map(Some).collect());
        }
        report::unused_map_options(streets.as_ref(), options, &mut remarks);
        let Remarks { notes, warnings, decisions } = remarks;
        Ok(Input {
            graph,
            notes,
            warnings,
            decisions,
            labels,
            attributes,
            coordinates,
            crs: self.crs,
            streets,
            first_thru_node: self.first_thru_node,
        })
    }

    pub fn finish_events(mut self) -> Result<TimedInput> {
        let nodes = self.build()?;
        if let Some(line) = self.first_zero {
            self.remarks.warn(format!("a length of zero, as on line {line}, {}", report::ZERO_LENGTH));
        }
        self.log.ok_or_else(no_edges)?.finish(nodes, self.remarks)
    }

    fn name_declared_nodes(&mut self) -> Result<()> {
        let Some(count) = self.declared else { return Ok(()) };
        let edges = self.builder.edge_count();
        if u64::from(count) > limits::UNUSED_NODES + 2 * edges as u64 {
            let (edges, limit) = (counted(edges, "edge"), limits::UNUSED_NODES);
            let cause = format!("{count} nodes are declared for {edges}, past the limit of {limit} nodes with no edge");
            return Err(Error::invalid(cause).hint("check the declared size"));
        }
        for number in 1..=count {
            self.numbered_node(number);
        }
        Ok(())
    }

    fn build(&mut self) -> Result<Graph> {
        self.settle_direction();
        let mut builder = std::mem::take(&mut self.builder);
        let all_numbers = builder.interner().all_numbers();
        builder.weight_as(self.options.weight_as);
        builder.parallel_edges(self.options.parallel_edges);
        let graph = builder.build()?;
        if graph.node_count() == 0 {
            return Err(no_edges());
        }
        if !all_numbers {
            lookalikes::report(&graph, &mut self.remarks);
        }
        Ok(graph)
    }

    fn settle_direction(&mut self) {
        let logged = self.log.as_ref().map_or(0, Log::two_way_count);
        let both_ways = logged + self.both_ways.iter().map(Range::len).sum::<usize>();
        let directed = self.options.directed.unwrap_or(self.any_arc);
        let reason = match self.options.directed {
            Some(_) => "as asked",
            None if self.any_arc || both_ways > 0 => "as the file has it",
            None => "by default",
        };
        self.remarks.decide("direction", format!("{}directed, {reason}", if directed { "" } else { "un" }));
        if directed {
            self.builder.direct(&self.both_ways);
            if both_ways > 0 {
                self.remarks.note(format!("read {} as two arcs each", counted(both_ways, "undirected edge")));
            }
        }
    }
}

pub(super) fn no_edges() -> Error {
    Error::invalid("the file is empty, or holds no edges").hint("an edge list has two nodes on each row, as in: a,b")
}

fn untimed(format: Format) -> Error {
    Error::invalid(format!("the format {} has no column of times", format.name()))
        .hint("`time` needs an edge list in text, Parquet or xlsx; if this is one, pass `format=edges`")
}
