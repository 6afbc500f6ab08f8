//! Pajek: `*Vertices`, then any of `*Arcs`, `*Edges`, `*Arcslist`, `*Edgeslist` and `*Matrix`.

use foldhash::HashMap;

use super::collector::{Collector, Edge, Numbering, Way, check_count, no_edges, whole};
use super::mirror::Lists;
use super::remarks::shown;
use super::text::Text;
use betwixt_engine::graph::Weight;
use betwixt_engine::{Error, Result};

enum Section {
    Before,
    Vertices,
    Pairs(Way),
    Lists(Way),
    Matrix(Matrix),
    /// A project's partitions and vectors, which have a `*Vertices` line of their own.
    Other,
}

struct Matrix {
    line: u64,
    cells: u64,
    /// In a two-mode network, rows are the first mode and columns the second.
    rows: u32,
    first_column: u32,
    lists: Lists<(f64, Option<Weight>)>,
}

struct Reader {
    section: Section,
    nodes: Option<Numbering>,
    first_mode: Option<u32>,
    /// Lines may name a node by its label.
    by_label: HashMap<String, u32>,
    any_weight: bool,
}

pub(super) fn read(text: &mut Text, collector: &mut Collector) -> Result<()> {
    collector.refuse_weight_name()?;
    let by_label = HashMap::default();
    let mut reader = Reader { section: Section::Before, nodes: None, first_mode: None, by_label, any_weight: false };
    while let Some((line, content)) = text.next_line()? {
        match content.trim() {
            content if content.is_empty() || content.starts_with(['%', '#']) => Ok(()),
            content if content.starts_with('*') => reader.start_section(line, content, collector),
            content => reader.line(line, content, collector),
        }
        .map_err(|error| error.at_line(line))?;
    }
    reader.end_section(collector)?;
    reader.nodes.ok_or_else(no_edges)?;
    if reader.any_weight {
        collector.offer_weights("the lines' values");
    } else if collector.options.wants_weights() {
        collector.remarks.note("no line has a value, so each weighs 1");
    }
    Ok(())
}

/// Splits at spaces, but not inside quotes.
fn words(content: &str) -> impl Iterator<Item = &str> {
    let mut rest = content;
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        let (word, after) = match rest.strip_prefix('"') {
            Some(inside) => {
                let closes = |&(at, _): &(usize, &str)| inside[at + 1..].chars().next().is_none_or(char::is_whitespace);
                let end = inside.match_indices('"').find(closes).map_or(inside.len(), |(at, _)| at);
                (&inside[..end], inside.get(end + 1..).unwrap_or_default())
            }
            None if rest.is_empty() => return None,
            None => rest.split_once(char::is_whitespace).unwrap_or((rest, "")),
        };
        rest = after;
        Some(word)
    })
}

impl Reader {
    fn start_section(&mut self, line: u64, content: &str, collector: &mut Collector) -> Result<()> {
        let in_other = matches!(self.section, Section::Other);
        self.end_section(collector)?;
        let mut words = content[1..].split_whitespace();
        let name = words.next().unwrap_or_default().to_lowercase();
        self.section = match (name.as_str(), self.nodes) {
            ("partition" | "vector" | "permutation" | "cluster" | "hierarchy", _) => Section::Other,
            ("vertices", _) if in_other => Section::Other,
            ("network", None) => Section::Before,
            ("network" | "vertices", Some(_)) => {
                return Err(Error::invalid("a second network starts here").hint("save the one you mean by itself"));
            }
            ("vertices", None) => {
                let nodes = collector.declare_nodes(whole(words.next(), "the number of vertices")?)?;
                self.first_mode =
                    words.next().and_then(|word| word.parse().ok()).filter(|n| (1..nodes.count).contains(n));
                self.nodes = Some(nodes);
                Section::Vertices
            }
            ("arcs", Some(_)) => Section::Pairs(Way::Arc),
            ("edges", Some(_)) => Section::Pairs(Way::Both),
            ("arcslist", Some(_)) => Section::Lists(Way::Arc),
            ("edgeslist", Some(_)) => Section::Lists(Way::Both),
            ("matrix", Some(nodes)) => {
                let (rows, first_column) = self.first_mode.map_or((nodes.count, 0), |first| (first, first));
                Section::Matrix(Matrix { line, cells: 0, rows, first_column, lists: Lists::new() })
            }
            _ => return Err(not_pajek(content, self.nodes.is_some())),
        };
        Ok(())
    }

    fn end_section(&mut self, collector: &mut Collector) -> Result<()> {
        let (Section::Matrix(mut matrix), Some(nodes)) =
            (std::mem::replace(&mut self.section, Section::Before), self.nodes)
        else {
            return Ok(());
        };
        let cells = u64::from(matrix.rows) * u64::from(nodes.count - matrix.first_column);
        check_count(cells, matrix.cells, "cells").map_err(|error| error.at_line(matrix.line))?;
        let symmetric = matrix.lists.match_up().is_none();
        if symmetric && collector.options.directed.is_none() {
            collector.remarks.note("the *Matrix is symmetric, so it is read as undirected; for arcs, pass `directed`");
        }
        let way = if symmetric || self.first_mode.is_some() { Way::Both } else { Way::Arc };
        matrix.lists.hand_over(way, |(_, weight)| weight, collector)
    }

    fn line(&mut self, line: u64, content: &str, collector: &mut Collector) -> Result<()> {
        let mut words = words(content);
        let weighted = collector.options.wants_weights();
        match (&mut self.section, self.nodes) {
            (Section::Other, _) => {}
            (Section::Before, _) | (_, None) => return Err(not_pajek(content, false)),
            (Section::Vertices, Some(nodes)) => {
                let node = nodes.parse(words.next())?;
                if let Some(label) = words.next() {
                    let label = label.replace("&#34;", "\"").replace("&#10;", "\n");
                    collector.attributes.label(node, &label);
                    self.by_label.entry(label).or_insert(node);
                }
                let position = words.next().zip(words.next()).map(<[&str; 2]>::from);
                if let Some(position) = position.filter(|both| both.iter().all(|word| word.parse::<f64>().is_ok())) {
                    collector.attributes.position(node, position);
                }
            }
            (&mut Section::Pairs(way), Some(nodes)) => {
                // In a network of several relations, a line may start with the number of its own.
                let mut words = words.peekable();
                words.next_if(|word| word.strip_suffix(':').is_some_and(|number| number.parse::<u64>().is_ok()));
                let ends = [self.node(nodes, words.next())?, self.node(nodes, words.next())?];
                let is_value = |word: &&str| {
                    word.parse::<f64>().is_ok() || !word.starts_with(|c: char| c.is_alphabetic() || c == '[')
                };
                let value = words.next().filter(is_value);
                self.any_weight |= value.is_some_and(|value| weighted || !matches!(value, "1" | "1.0"));
                let weight = weighted.then(|| value.unwrap_or("1").parse()).transpose()?;
                collector.edge(Edge { ends, weight, way, line })?;
            }
            (&mut Section::Lists(way), Some(nodes)) => {
                let source = self.node(nodes, words.next())?;
                for word in words {
                    let target = self.node(nodes, Some(word.strip_prefix('-').unwrap_or(word)))?;
                    collector.edge(Edge { ends: [source, target], weight: weighted.then(|| 1.into()), way, line })?;
                }
            }
            (Section::Matrix(matrix), Some(nodes)) => {
                let columns = u64::from(nodes.count - matrix.first_column).max(1);
                for word in words {
                    let (row, column) = (matrix.cells / columns, matrix.cells % columns);
                    let value: f64 = word.parse().map_err(|_| {
                        Error::invalid(format!("the cell {} is not a number", shown(word))).hint("write 0 for no edge")
                    })?;
                    matrix.cells += 1;
                    if column == 0 && row < matrix.rows.into() {
                        matrix.lists.start_row(row as u32, line);
                    }
                    if value != 0.0 && row < matrix.rows.into() {
                        self.any_weight |= value != 1.0 || weighted;
                        let weight = weighted.then(|| word.parse()).transpose()?;
                        matrix.lists.push(matrix.first_column + column as u32, (value, weight));
                    }
                }
            }
        }
        Ok(())
    }

    fn node(&self, nodes: Numbering, word: Option<&str>) -> Result<u32> {
        let labelled = word.filter(|word| word.parse::<u64>().is_err()).and_then(|word| self.by_label.get(word));
        labelled.map_or_else(|| nodes.parse(word), |&node| Ok(node))
    }
}

fn not_pajek(content: &str, started: bool) -> Error {
    let expected = if started { "*Arcs, *Edges, *Arcslist, *Edgeslist or *Matrix" } else { "Pajek's *Vertices" };
    Error::invalid(format!("found {} where {expected} should be", shown(content)))
        .hint("correct the line, or pass `format=edges` if the file is an edge list")
}
