//! The one place where readers hand over nodes and edges, and where direction is settled.

use std::ops::Range;

use super::attributes::Attributes;
use super::log::{Log, TimedInput};
use super::remarks::{Remarks, counted, shown};
use super::{Format, Input, ReadOptions, limits, lookalikes};
use betwixt_engine::graph::{Graph, GraphBuilder, Interner, ParallelEdges, Weight, WeightAs, zero_strength};
use betwixt_engine::{Choice, Error, Result};

const ZERO_LENGTH: &str = "counts as shorter than any other but longer than nothing";

/// What a file says of an edge's direction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Way {
    /// Nothing: it is an arc as written if the graph turns out directed.
    Unstated,
    Arc,
    /// It is undirected: two arcs if the graph turns out directed.
    Both,
}

/// An edge as a reader found it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub ends: [u32; 2],
    pub weight: Option<Weight>,
    pub way: Way,
    pub line: u64,
}

pub(super) struct Collector<'a> {
    pub options: &'a ReadOptions,
    pub remarks: Remarks,
    pub attributes: Attributes,
    /// Where edges have times, they go here, and the builder has the nodes alone.
    pub log: Option<Log>,
    builder: GraphBuilder,
    self_loops: usize,
    any_arc: bool,
    /// The runs of edges that go both ways.
    both_ways: Vec<Range<usize>>,
    /// How many nodes are numbered from 1. They get their names last, so that a size
    /// that is only declared costs no memory.
    declared: Option<u32>,
    first_zero: Option<u64>,
}

impl<'a> Collector<'a> {
    pub fn new(options: &'a ReadOptions) -> Self {
        Self {
            options,
            remarks: Remarks::default(),
            attributes: Attributes::new(options.keep_attributes),
            log: None,
            builder: GraphBuilder::undirected(),
            self_loops: 0,
            any_arc: false,
            both_ways: Vec::new(),
            declared: None,
            first_zero: None,
        }
    }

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

    /// An edge with the cell that holds its time.
    pub fn event(&mut self, edge: Edge, time: &str) -> Result<()> {
        self.any_arc |= edge.way == Way::Arc;
        self.check(self.edges_seen(), edge.weight.filter(|_| edge.ends[0] != edge.ends[1]), edge.line)?;
        self.log.as_mut().map_or(Ok(()), |log| log.push(edge, time))
    }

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
        match format.filter(|format| ![Format::Edges, Format::Parquet, Format::Xlsx].contains(format)) {
            Some(format) if self.log.is_some() => {
                Err(Error::invalid(format!("the format {} has no column of times", format.name()))
                    .hint("`time` needs an edge list in text, Parquet or xlsx; if this is one, pass `format=edges`"))
            }
            _ => Ok(()),
        }
    }

    /// Says where the weights are, and returns whether to read them.
    pub fn offer_weights(&mut self, place: &str) -> bool {
        let wanted = self.options.wants_weights();
        if wanted {
            self.remarks.decide("weights", place);
        } else {
            self.remarks.decide("weights", format!("none; {place} ignored"));
            self.remarks.note(format!("every edge counts as 1; to use {place} as lengths, pass `weighted`"));
        }
        wanted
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

    /// Refuses a request for weights, since the file has none.
    pub fn refuse_weights(&self, reason: &str) -> Result<()> {
        match self.options.wants_weights() {
            true => {
                Err(Error::invalid(format!("the weights are missing: {reason}"))
                    .hint("leave out `weighted` and `weight`"))
            }
            false => Ok(()),
        }
    }

    pub fn finish(mut self) -> Result<Input> {
        if let Some(count) = self.declared {
            let edges = self.builder.edge_count();
            if u64::from(count) > limits::UNUSED_NODES + 2 * edges as u64 {
                return Err(Error::invalid(format!(
                    "{count} nodes are declared for {}, past the limit of {} nodes with no edge",
                    counted(edges, "edge"),
                    limits::UNUSED_NODES
                ))
                .hint("check the declared size"));
            }
            (1..=count).for_each(|number| _ = self.numbered_node(number));
        }
        let (graph, first_zero) = (self.build()?, self.first_zero);
        let Self { mut remarks, attributes, options, .. } = self;
        report_changes(&graph, options, first_zero, &mut remarks);
        let (labels, attributes, coordinates) = attributes.finish(&graph, &mut remarks);
        let Remarks { notes, warnings, decisions } = remarks;
        Ok(Input { graph, notes, warnings, decisions, labels, attributes, coordinates })
    }

    pub fn finish_events(mut self) -> Result<TimedInput> {
        let nodes = self.build()?;
        if let Some(line) = self.first_zero {
            self.remarks.warn(format!("a length of zero, as on line {line}, {ZERO_LENGTH}"));
        }
        self.log.ok_or_else(no_edges)?.finish(nodes, self.remarks)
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
        } else if !all_numbers {
            lookalikes::report(&graph, &mut self.remarks);
        }
        Ok(graph)
    }

    fn settle_direction(&mut self) {
        let logged = self.log.as_ref().map_or(0, |log| log.both_ways.len());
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

fn report_changes(graph: &Graph, options: &ReadOptions, first_zero: Option<u64>, remarks: &mut Remarks) {
    if !remarks.decisions.iter().any(|(topic, _)| *topic == "weights") {
        remarks.decide("weights", "none");
    }
    if graph.edge_count() == 0 {
        remarks.warn("the graph has no edges, so every score is 0");
    }
    if graph.self_loops > 0 {
        remarks.note(format!("dropped {}: no shortest path uses one", counted(graph.self_loops, "self-loop")));
    }
    if graph.repeats > 0 && options.parallel_edges == ParallelEdges::Separate {
        remarks.note(format!("counted {} as separate paths", counted(graph.repeats, "repeated edge")));
    } else if graph.repeats > 0 {
        let kept = match graph.weight_as {
            _ if !graph.is_weighted() => "",
            WeightAs::Strength => ", keeping the strongest",
            _ => ", keeping the lightest",
        };
        remarks.note(format!("merged {} with the same ends{kept}", counted(graph.repeats, "repeated edge")));
    }
    let Some(lengths) = &graph.lengths else { return };
    if let Some(line) = first_zero.filter(|_| lengths.zeros > 0) {
        remarks.warn(format!(
            "a length of zero, on {} from line {line} on, {ZERO_LENGTH}",
            counted(lengths.zeros, "edge")
        ));
    }
    if let Some(step) = lengths.rounded_to {
        remarks.note(format!("the lengths have more digits than fit, so they are rounded to steps of 1e{step}"));
    }
}

/// The nodes of a format that numbers them from 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Numbering {
    pub count: u32,
}

impl Numbering {
    #[inline]
    pub fn node(self, number: u64) -> Result<u32> {
        if (1..=self.count.into()).contains(&number) {
            return Ok(number as u32 - 1);
        }
        Err(Error::invalid(format!("node {number} is not among the declared nodes, 1 to {}", self.count))
            .hint("this format numbers nodes from 1; correct the number or the declared size, or pass `format`"))
    }

    pub fn parse(self, word: Option<&str>) -> Result<u32> {
        self.node(whole(word, "a node's number")?)
    }
}

/// Reads a count or a number, which the error calls `what`.
pub(super) fn whole(word: Option<&str>, what: &str) -> Result<u64> {
    match word {
        Some(word) => word.parse().map_err(|cause: std::num::ParseIntError| match cause.kind() {
            std::num::IntErrorKind::PosOverflow => Error::invalid(format!("{} is past any limit", shown(word))),
            _ => Error::invalid(format!("found {} where {what} should be", shown(word))),
        }),
        None => Err(Error::invalid(format!("the line ends where {what} should be"))),
    }
    .map_err(|error| error.hint("correct the line, or pass `format` if the file is in another format"))
}

/// Refuses a file that holds more or fewer `things` than it declares.
pub(super) fn check_count(declared: u64, found: u64, things: &str) -> Result<()> {
    if declared == found {
        return Ok(());
    }
    let hint = if found < declared { "it may be cut short: fetch it again, or" } else { "if all belong," };
    Err(Error::invalid(format!("the file declares {declared} {things} but holds {found}"))
        .hint(format!("{hint} correct the declared number")))
}
