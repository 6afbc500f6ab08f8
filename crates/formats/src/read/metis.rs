//! METIS, as section 4.1.1 of its manual has it: `n m [fmt [ncon]]`, then a line for each node.

use super::collector::{Collector, Numbering, Way, check_count, no_edges, whole};
use super::mirror::Lists;
use super::remarks::shown;
use super::text::Text;
use betwixt_engine::graph::Weight;
use betwixt_engine::{Error, Result};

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
    if header.edge_weights && collector.offer_weights("the edge weights") {
        rows(text, &header, collector, |word| word.parse::<Weight>(), Some)
    } else {
        rows(text, &header, collector, |_| Ok(()), |()| None)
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
    let flag = |place: usize| code.bytes().rev().nth(place) == Some(b'1');
    let constraints = whole(words.next().or(Some("1")), "the number of node weights")?.clamp(1, 1 << 30) as usize;
    let leading = usize::from(flag(2)) + if flag(1) { constraints } else { 0 };
    if leading > 0 {
        collector.remarks.note("the sizes and weights of the nodes themselves are ignored");
    }
    Ok(Header { line, nodes, edges, leading, edge_weights: flag(0) })
}

fn rows<T: Copy + PartialEq>(
    text: &mut Text,
    header: &Header,
    collector: &mut Collector,
    parse: impl Fn(&str) -> Result<T>,
    weight: impl Fn(T) -> Option<Weight>,
) -> Result<()> {
    let (mut lists, mut numbers, mut found, mut loops) = (Lists::new(), Vec::new(), 0, 0);
    let (plain, one) = (header.leading == 0 && !header.edge_weights, parse("1")?);
    loop {
        if plain
            && found < header.nodes.count
            && let Some(line) = text.whole_numbers(b' ', &mut numbers)
        {
            lists.start_row(found, line);
            for &number in &numbers {
                lists.push(header.nodes.node(number.into()).map_err(|error| error.at_line(line))?, one);
                loops += usize::from(number == found + 1);
            }
            found += 1;
            continue;
        }
        let Some((line, content)) = text.next_line()? else { break };
        let content = content.trim();
        if content.starts_with('%') || (content.is_empty() && found == header.nodes.count) {
            continue;
        } else if found == header.nodes.count {
            return Err(Error::invalid(format!("the file declares {found} nodes but has more rows than that"))
                .hint("in METIS an empty line is a node too; if this is an edge list, pass `format=edges`")
                .at_line(line));
        }
        lists.start_row(found, line);
        let mut words = content.split_ascii_whitespace().skip(header.leading);
        while let Some(word) = words.next() {
            let target = header.nodes.parse(Some(word)).map_err(|error| error.at_line(line))?;
            let value = match header.edge_weights.then(|| words.next()) {
                None => Ok(one),
                Some(Some(word)) => parse(word),
                Some(None) => Err(Error::invalid(format!("the weight of the edge to node {word} is missing"))
                    .hint("the first line declares a weight after each neighbour")),
            };
            lists.push(target, value.map_err(|error| error.at_line(line))?);
            loops += usize::from(target == found);
        }
        found += 1;
    }

    // Editors drop the empty lines of the last nodes, so the edges tell whether the file is whole.
    let arcs = lists.arc_count() as u64;
    let counts = [arcs / 2, (arcs + loops as u64) / 2, (arcs - loops as u64) / 2, arcs];
    let whole_file = counts.contains(&header.edges);
    let at_header = |error: Error| error.at_line(header.line);
    if !whole_file || header.nodes.count - found > found {
        check_count(header.nodes.count.into(), found.into(), "nodes").map_err(at_header)?;
    }
    let one_sided = lists.match_up();
    if let Some(([source, target], line)) = one_sided.filter(|_| collector.options.directed.is_none()) {
        let same = if header.edge_weights { " with the same weight" } else { "" };
        let (source, target) = (source + 1, target + 1);
        return Err(Error::invalid(format!("node {source} lists node {target}, which does not list it back{same}"))
            .hint("METIS lists each edge from both ends; to read the rows as they are, pass `directed` or `undirected`")
            .at_line(line));
    }
    if !whole_file {
        check_count(header.edges, arcs / 2, "edges").map_err(at_header)?;
    }
    lists.hand_over(if one_sided.is_some() { Way::Arc } else { Way::Both }, weight, collector)
}
