//! DIMACS: `c` comments, one `p` line with the size, then `a` arcs or `e` edges.

use betwixt_engine::{Error, Result, Weight};

use super::collector::{Collector, Edge, Numbering, Way, check_count, no_edges, whole};
use super::head::Head;
use super::number_rows::{NumberRows, Shape};
use super::remarks::shown;
use super::text::Text;

/// What the `p` line calls the problems that hold a graph.
const PROBLEMS: [&str; 7] = ["sp", "edge", "edges", "col", "max", "min", "tw"];

struct Problem {
    line: u64,
    nodes: Numbering,
    edges: u64,
    /// Numbers between an arc's ends and its weight: the two bounds of a minimum-cost flow.
    bounds: usize,
    /// PACE's files write an edge with no letter before it.
    bare: bool,
}

#[derive(Default)]
struct Reader {
    problem: Option<Problem>,
    /// Edges so far, and how many of them are arcs.
    found: u64,
    arcs: u64,
    any_value: bool,
}

pub(super) fn has_signature(head: &Head) -> bool {
    let line = head.lines().find(|line| !line.starts_with('c')).unwrap_or_default();
    let words: Vec<&str> = line.split_whitespace().take(5).collect();
    let ["p", problem, nodes, edges] = words[..] else { return false };
    PROBLEMS.contains(&problem) && nodes.parse::<u64>().is_ok() && edges.parse::<u64>().is_ok()
}

pub(super) fn read(text: &mut Text, collector: &mut Collector) -> Result<()> {
    collector.refuse_weight_name()?;
    let mut reader = Reader::default();
    let mut following = NumberRows::default();
    while let Some((line, content)) = text.next_line()? {
        let Some((shape, way)) = reader.line(line, content, collector).map_err(|error| error.at_line(line))? else {
            continue;
        };
        // The lines after an edge mostly look like it, and so need no more than their numbers picked out.
        let first_line = text.number_rows(shape, &mut following)?;
        for (line, numbers) in (first_line..).zip(following.iter()) {
            reader.numbers(line, numbers, way, collector).map_err(|error| error.at_line(line))?;
        }
    }
    let problem = reader.problem.ok_or_else(no_edges)?;
    // Some colouring instances list each edge from both ends but count it once.
    if reader.arcs == 0 && problem.edges.checked_mul(2) == Some(reader.found) {
        return Ok(());
    }
    check_count(problem.edges, reader.found, "edges").map_err(|error| error.at_line(problem.line))
}

impl Reader {
    /// If the line is an edge, returns its shape and its way.
    fn line(&mut self, line: u64, content: &str, collector: &mut Collector) -> Result<Option<(Shape<'static>, Way)>> {
        let mut words = content.split_ascii_whitespace();
        let (problem, way, prefix) = match (words.next(), &self.problem) {
            (None, _) | (Some("n"), Some(_)) => return Ok(None),
            (Some(word), _) if word.starts_with(['c', '%', '#']) => return Ok(None),
            (Some("p"), None) => {
                let kind = words.next().unwrap_or_default();
                let nodes = collector.declare_nodes(whole(words.next(), "the number of nodes")?)?;
                let edges = whole(words.next(), "the number of edges")?;
                let bounds = if kind == "min" { 2 } else { 0 };
                self.problem = Some(Problem { line, nodes, edges, bounds, bare: kind == "tw" });
                return Ok(None);
            }
            (Some("a"), Some(problem)) => (problem, Way::Arc, "a "),
            (Some("e"), Some(problem)) => (problem, Way::Both, "e "),
            (Some(_), Some(problem)) if problem.bare => {
                words = content.split_ascii_whitespace();
                (problem, Way::Both, "")
            }
            (Some(word), problem) => {
                let expected = if problem.is_some() { "a, e or c" } else { "c, or p and the size" };
                return Err(Error::invalid(format!("the line starts with {}, not with {expected}", shown(word)))
                    .hint("correct it, or pass `format` if the file is not DIMACS"));
            }
        };
        let shape = Shape { prefix, separator: b' ', fields: words.clone().count() };
        let ends = [problem.nodes.parse(words.next())?, problem.nodes.parse(words.next())?];
        let written = words.nth(problem.bounds);
        if written.is_some() && !self.any_value {
            self.any_value = true;
            collector.offer_weights("the edges' values");
        }
        let weight = if collector.options.wants_weights() { Some(written.unwrap_or_default().parse()?) } else { None };
        self.edge(Edge { ends, weight, way, line }, collector)?;
        Ok(Some((shape, way)))
    }

    /// An edge that has as many numbers as the last of [`Self::line`].
    #[inline]
    fn numbers(&mut self, line: u64, numbers: &[u32], way: Way, collector: &mut Collector) -> Result<()> {
        let Some(Problem { nodes, bounds, .. }) = self.problem else { return Ok(()) };
        let ends = [nodes.node(numbers[0].into())?, nodes.node(numbers[1].into())?];
        let weight = numbers.get(2 + bounds).filter(|_| collector.options.wants_weights());
        self.edge(Edge { ends, weight: weight.map(|&weight| Weight::from(u64::from(weight))), way, line }, collector)
    }

    #[inline]
    fn edge(&mut self, edge: Edge, collector: &mut Collector) -> Result<()> {
        self.found += 1;
        self.arcs += u64::from(edge.way == Way::Arc);
        collector.edge(edge)
    }
}
