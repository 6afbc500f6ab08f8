//! METIS, as section 4.1.1 of its manual has it: `n m [fmt [ncon]]`, then a line for each node.
//!
//! The line of a node lists its neighbours, so each edge appears twice, and an empty line is a node with none.

use betwixt_engine::graph::Weight;
use betwixt_engine::{Error, Result};

use super::collector::{Collector, Numbering, Way, check_count, no_edges, whole};
use super::mirror::Lists;
use super::remarks::shown;
use super::text::Text;

struct Header {
    line: u64,
    nodes: Numbering,
    edges: u64,
    /// How many sizes and weights of the node itself start each line.
    leading: usize,
    edge_weights: bool,
}

pub(super) fn read(text: &mut Text, collector: &mut Collector) -> Result<()> {
    collector.refuse_weight_name()?;
    let header = loop {
        let (line, content) = text.next_line()?.ok_or_else(no_edges)?;
        if !content.trim().is_empty() && !content.trim_start().starts_with('%') {
            break header(line, content, collector).map_err(|error| error.at_line(line))?;
        }
    };
    if !header.edge_weights {
        collector.refuse_weights("the first line declares no edge weights").map_err(|e| e.at_line(header.line))?;
    }
    // Without weights, an arc's value is of no size, which keeps the lists small.
    if header.edge_weights && collector.offer_weights("the edge weights") {
        Rows::read(text, &header, |word| word.parse::<Weight>())?.hand_over(&header, Some, collector)
    } else {
        Rows::read(text, &header, |_| Ok(()))?.hand_over(&header, |()| None, collector)
    }
}

fn header(line: u64, content: &str, collector: &mut Collector) -> Result<Header> {
    let mut words = content.split_whitespace();
    let nodes = collector.declare_nodes(whole(words.next(), "METIS's number of nodes")?)?;
    let edges = whole(words.next(), "METIS's number of edges")?;
    let code = words.next().unwrap_or("0");
    if code.len() > 3 || !code.bytes().all(|digit| matches!(digit, b'0' | b'1')) {
        return Err(Error::invalid(format!("{} is no METIS weight code, such as 0, 1, 10 or 11", shown(code)))
            .hint("if this is an edge list, pass `format=edges`"));
    }
    // From the right, the digits declare weights of edges, weights of nodes and sizes of nodes.
    let flag = |place: usize| code.bytes().rev().nth(place) == Some(b'1');
    let constraints = whole(words.next().or(Some("1")), "the number of node weights")?.clamp(1, 1 << 30) as usize;
    let leading = usize::from(flag(2)) + if flag(1) { constraints } else { 0 };
    if leading > 0 {
        collector.remarks.note("the sizes and weights of the nodes themselves are ignored");
    }
    Ok(Header { line, nodes, edges, leading, edge_weights: flag(0) })
}

/// The lines after the header. `T` is the value of an arc.
struct Rows<T> {
    lists: Lists<T>,
    count: u32,
    self_loops: u64,
}

impl<T: Copy + PartialEq> Rows<T> {
    fn read(text: &mut Text, header: &Header, parse: impl Fn(&str) -> Result<T>) -> Result<Self> {
        let mut rows = Self { lists: Lists::new(), count: 0, self_loops: 0 };
        let only_neighbours = header.leading == 0 && !header.edge_weights;
        let one = parse("1")?;
        let mut numbers = Vec::new();
        loop {
            let is_complete = rows.count == header.nodes.count;
            if only_neighbours
                && !is_complete
                && let Some(line) = text.whole_numbers(b' ', &mut numbers)
            {
                rows.lists.start_row(rows.count, line);
                for &number in &numbers {
                    rows.push(header.nodes.node(number.into()).map_err(|error| error.at_line(line))?, one);
                }
                rows.count += 1;
                continue;
            }
            let Some((line, content)) = text.next_line()? else { return Ok(rows) };
            let content = content.trim();
            if content.starts_with('%') || (content.is_empty() && is_complete) {
                continue;
            }
            if is_complete {
                return Err(Error::invalid(format!(
                    "the file declares {} nodes but has more rows than that",
                    rows.count
                ))
                .hint("in METIS an empty line is a node too; if this is an edge list, pass `format=edges`")
                .at_line(line));
            }
            rows.lists.start_row(rows.count, line);
            rows.read_neighbours(content, header, one, &parse).map_err(|error| error.at_line(line))?;
            rows.count += 1;
        }
    }

    fn read_neighbours(
        &mut self,
        content: &str,
        header: &Header,
        one: T,
        parse: impl Fn(&str) -> Result<T>,
    ) -> Result<()> {
        let mut words = content.split_ascii_whitespace().skip(header.leading);
        while let Some(word) = words.next() {
            let target = header.nodes.parse(Some(word))?;
            let missing = || {
                Error::invalid(format!("the weight of the edge to node {word} is missing"))
                    .hint("the first line declares a weight after each neighbour")
            };
            let value = if header.edge_weights { parse(words.next().ok_or_else(missing)?)? } else { one };
            self.push(target, value);
        }
        Ok(())
    }

    #[inline]
    fn push(&mut self, target: u32, value: T) {
        self.lists.push(target, value);
        self.self_loops += u64::from(target == self.count);
    }

    fn hand_over(
        mut self,
        header: &Header,
        weight: impl Fn(T) -> Option<Weight>,
        collector: &mut Collector,
    ) -> Result<()> {
        let at_header = |error: Error| error.at_line(header.line);
        // Writers count a self-loop as half an edge, one or none, and some count arcs.
        let arcs = self.lists.arc_count() as u64;
        let counts = [arcs / 2, (arcs + self.self_loops) / 2, (arcs - self.self_loops) / 2, arcs];
        let has_all_edges = counts.contains(&header.edges);
        // Editors drop the empty lines of the last nodes, so rows may be missing where no edge is.
        let most_rows_are_missing = header.nodes.count - self.count > self.count;
        if !has_all_edges || most_rows_are_missing {
            check_count(header.nodes.count.into(), self.count.into(), "nodes").map_err(at_header)?;
        }
        let one_sided = self.lists.match_up();
        if let Some((ends, line)) = one_sided.filter(|_| collector.options.directed.is_none()) {
            return Err(not_listed_back(ends, header).at_line(line));
        }
        if !has_all_edges {
            check_count(header.edges, arcs / 2, "edges").map_err(at_header)?;
        }
        self.lists.hand_over(if one_sided.is_some() { Way::Arc } else { Way::Both }, weight, collector)
    }
}

fn not_listed_back(ends: [u32; 2], header: &Header) -> Error {
    let [source, target] = ends.map(|node| node + 1);
    let same = if header.edge_weights { " with the same weight" } else { "" };
    Error::invalid(format!("node {source} lists node {target}, which does not list it back{same}"))
        .hint("METIS lists each edge from both ends; to read the rows as they are, pass `directed` or `undirected`")
}
