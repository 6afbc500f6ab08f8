//! Pajek: `*Vertices`, then any of `*Arcs`, `*Edges`, `*Arcslist`, `*Edgeslist` and `*Matrix`.
//!
//! ```text
//! *Network club          a title, and anything else above *Vertices, is skipped
//! *Vertices 5 3          two modes: vertices 1 to 3 are of one kind, 4 and 5 of another
//! 1 "Ada" 0.2 0.7        a label and a position
//! *Edges :1 "attends"    the lines of relation 1
//! 1 4 2.5                two ends and a value
//! ```

mod matrix;
mod relations;

use betwixt_engine::{Error, Result};
use foldhash::HashMap;

use super::collector::{Collector, Edge, Numbering, Way, no_edges, whole};
use super::head::{Head, starts_with_any_case};
use super::remarks::{counted, shown};
use super::text::Text;
use matrix::Matrix;
use relations::Relations;

/// How many lines of title may stand above `*Vertices` in a file that is recognised by its content. A round choice.
const MAX_TITLE_LINES: usize = 20;

/// The parts of a project that are no network. Each has a `*Vertices` line of its own.
const OTHER_OBJECTS: [&str; 5] = ["partition", "vector", "permutation", "cluster", "hierarchy"];

enum Section {
    Title,
    Vertices,
    Pairs(Way),
    Lists(Way),
    Matrix(Matrix),
    OtherObject,
}

/// What the `*Vertices` line declares.
#[derive(Clone, Copy)]
struct Vertices {
    numbering: Numbering,
    /// In a two-mode network: how many are of the first mode.
    first_mode: Option<u32>,
}

struct Reader {
    section: Section,
    vertices: Option<Vertices>,
    /// The first line of plain text above `*Vertices`, as the error that it is if no `*Vertices` follows.
    first_title: Option<Error>,
    title_lines: usize,
    /// Lines may name a vertex by its label.
    by_label: HashMap<String, u32>,
    relations: Relations,
    any_weight: bool,
}

pub(super) fn has_signature(head: &Head) -> bool {
    let declares_vertices = |line: &str| {
        let count = line.split_whitespace().nth(1);
        starts_with_any_case(line, "*vertices") && count.is_some_and(|count| count.parse::<u64>().is_ok())
    };
    ["*vertices", "*network"].iter().any(|start| starts_with_any_case(head.first_line(), start))
        || head.uncommented_lines().take(MAX_TITLE_LINES + 1).any(declares_vertices)
}

pub(super) fn read(text: &mut Text, collector: &mut Collector) -> Result<()> {
    collector.refuse_weight_name()?;
    let mut reader = Reader {
        section: Section::Title,
        vertices: None,
        first_title: None,
        title_lines: 0,
        by_label: HashMap::default(),
        relations: Relations::default(),
        any_weight: false,
    };
    while let Some((line, content)) = text.next_line()? {
        let content = content.trim();
        let read = match content.as_bytes() {
            [] | [b'%' | b'#', ..] | [b'/', b'*', .., b'*', b'/'] => Ok(()),
            [b'*', ..] => reader.start_section(line, content, collector),
            _ => reader.line(line, content, collector),
        };
        read.map_err(|error| error.at_line(line))?;
    }
    reader.finish(collector)
}

/// Splits at spaces, but not inside quotes. A quote closes only where a space or the line's end follows it.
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
        let name_end = content.find(|letter: char| letter.is_whitespace() || letter == ':').unwrap_or(content.len());
        let name = content[1..name_end].to_lowercase();
        let arguments = content[name_end..].trim_start();
        if name == "description" {
            // It is one line, and the section around it goes on.
            return Ok(());
        }
        let in_other_object = matches!(self.section, Section::OtherObject);
        self.end_section(collector)?;
        self.section = match (name.as_str(), self.vertices) {
            (name, _) if OTHER_OBJECTS.contains(&name) => Section::OtherObject,
            ("vertices", _) if in_other_object => Section::OtherObject,
            ("network" | "vertices", Some(_)) => {
                return Err(Error::invalid("a second network starts here").hint("save the one you mean by itself"));
            }
            ("vertices", None) => {
                self.vertices = Some(Vertices::declare(arguments, collector)?);
                Section::Vertices
            }
            ("arcs" | "edges" | "arcslist" | "edgeslist" | "matrix", None) => return Err(no_vertices(content)),
            (_, None) => Section::Title,
            ("arcs", Some(_)) => Section::Pairs(Way::Arc),
            ("edges", Some(_)) => Section::Pairs(Way::Both),
            ("arcslist", Some(_)) => Section::Lists(Way::Arc),
            ("edgeslist", Some(_)) => Section::Lists(Way::Both),
            ("matrix", Some(vertices)) => {
                Section::Matrix(Matrix::new(line, vertices.numbering.count, vertices.first_mode))
            }
            (_, Some(_)) => return Err(misplaced(content, "*Arcs, *Edges, *Arcslist, *Edgeslist or *Matrix")),
        };
        self.relations.start_section(arguments, name == "matrix");
        Ok(())
    }

    fn end_section(&mut self, collector: &mut Collector) -> Result<()> {
        match std::mem::replace(&mut self.section, Section::Title) {
            Section::Matrix(matrix) => {
                self.any_weight |= matrix.any_weight;
                matrix.hand_over(collector)
            }
            _ => Ok(()),
        }
    }

    fn line(&mut self, line: u64, content: &str, collector: &mut Collector) -> Result<()> {
        match (&mut self.section, self.vertices) {
            (Section::OtherObject, _) => Ok(()),
            (Section::Title, _) | (_, None) => {
                self.first_title.get_or_insert_with(|| no_vertices(content).at_line(line));
                self.title_lines += 1;
                Ok(())
            }
            (Section::Vertices, Some(vertices)) => self.vertex(content, vertices.numbering, collector),
            (&mut Section::Pairs(way), Some(vertices)) => self.pair(line, content, way, vertices.numbering, collector),
            (&mut Section::Lists(way), Some(vertices)) => self.list(line, content, way, vertices.numbering, collector),
            (Section::Matrix(matrix), Some(_)) => {
                self.relations.count_line(content);
                matrix.read_cells(line, content, collector.options.wants_weights())
            }
        }
    }

    fn vertex(&mut self, content: &str, numbering: Numbering, collector: &mut Collector) -> Result<()> {
        let mut words = words(content);
        let node = numbering.parse(words.next())?;
        if let Some(label) = words.next() {
            // These are the two references that igraph writes.
            let label = label.replace("&#34;", "\"").replace("&#10;", "\n");
            collector.attributes.label(node, &label);
            self.by_label.entry(label).or_insert(node);
        }
        if let Some((x, y)) = words.next().zip(words.next())
            && x.parse::<f64>().is_ok()
            && y.parse::<f64>().is_ok()
        {
            collector.attributes.position(node, [x, y]);
        }
        Ok(())
    }

    /// Two ends, perhaps a value, then how and when the line is drawn.
    fn pair(&mut self, line: u64, content: &str, way: Way, nodes: Numbering, collector: &mut Collector) -> Result<()> {
        let mut words = words(self.relations.count_line(content));
        let ends = [self.node(nodes, words.next())?, self.node(nodes, words.next())?];
        let is_drawing = |word: &str| word.starts_with(|first: char| first.is_alphabetic() || first == '[');
        let value = words.next().filter(|word| !is_drawing(word) || word.parse::<f64>().is_ok());
        if content.ends_with(']') {
            collector.remarks.note("the lines have times, which are ignored: every line counts");
        }
        let weighted = collector.options.wants_weights();
        self.any_weight |= value.is_some_and(|value| weighted || !matches!(value, "1" | "1.0"));
        let weight = if weighted { Some(value.unwrap_or("1").parse()?) } else { None };
        collector.edge(Edge { ends, weight, way, line })
    }

    /// A vertex and its neighbours. A minus before one marks a negative tie, which is a tie all the same.
    fn list(&mut self, line: u64, content: &str, way: Way, nodes: Numbering, collector: &mut Collector) -> Result<()> {
        let mut words = words(self.relations.count_line(content));
        let source = self.node(nodes, words.next())?;
        let weight = collector.options.wants_weights().then(|| 1.into());
        for word in words {
            let target = self.node(nodes, Some(word.strip_prefix('-').unwrap_or(word)))?;
            collector.edge(Edge { ends: [source, target], weight, way, line })?;
        }
        Ok(())
    }

    /// A vertex by its number, or else by its label.
    fn node(&self, numbering: Numbering, word: Option<&str>) -> Result<u32> {
        let label = word.filter(|word| word.parse::<u64>().is_err());
        match label.and_then(|label| self.by_label.get(label)) {
            Some(&node) => Ok(node),
            None => numbering.parse(word),
        }
    }

    fn finish(mut self, collector: &mut Collector) -> Result<()> {
        self.end_section(collector)?;
        if self.vertices.is_none() {
            return Err(self.first_title.unwrap_or_else(no_edges));
        }
        if self.title_lines > 0 {
            collector.remarks.note(format!("skipped {} above *Vertices", counted(self.title_lines, "title line")));
        }
        self.relations.report(&mut collector.remarks);
        if self.any_weight {
            collector.offer_weights("the lines' values");
        } else if collector.options.wants_weights() {
            collector.remarks.note("no line has a value, so each weighs 1");
        }
        Ok(())
    }
}

impl Vertices {
    fn declare(arguments: &str, collector: &mut Collector) -> Result<Self> {
        let mut words = arguments.split_whitespace();
        let numbering = collector.declare_nodes(whole(words.next(), "the number of vertices")?)?;
        let first_mode = words.next().and_then(|word| word.parse().ok());
        Ok(Self { numbering, first_mode: first_mode.filter(|count| (1..numbering.count).contains(count)) })
    }
}

fn no_vertices(content: &str) -> Error {
    misplaced(content, "Pajek's *Vertices")
}

fn misplaced(content: &str, expected: &str) -> Error {
    Error::invalid(format!("found {} where {expected} should be", shown(content)))
        .hint("correct the line, or pass `format=edges` if the file is an edge list")
}
