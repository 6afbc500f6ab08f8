//! Edge lists: one edge a row.

use super::batch::Batch;
use super::columns::{Columns, WeightColumn, stated_way};
use super::delimited::SPACES;
use super::header::Layout;
use super::numbers::Decimals;
use super::row::{Row, Sample, Table};
use crate::read::Format;
use crate::read::collector::{Collector, Edge, Way};
use crate::read::remarks::{counted, listed, shown};
use betwixt_engine::graph::Weight;
use betwixt_engine::{Error, Result};

/// What the first line of a KONECT file declares.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Konect {
    Directed,
    Undirected,
    /// Each column numbers its own nodes from 1.
    Bipartite,
}

impl Konect {
    pub fn declared(sample: &Sample) -> Option<Self> {
        let first = sample.preamble().first()?.cells().take(3).collect::<Vec<_>>().join(" ");
        match first.strip_prefix('%')?.split_whitespace().next()? {
            "asym" => Some(Self::Directed),
            "sym" => Some(Self::Undirected),
            "bip" => Some(Self::Bipartite),
            _ => None,
        }
    }
}

struct Reader<'a> {
    layout: &'a Layout<'a>,
    columns: Columns,
    konect: Option<Konect>,
    /// The number of fields that rows should have, and whether they may have another.
    width: usize,
    uneven_allowed: bool,
    decimals: Decimals,
    batch: Batch,
    /// The lines of rows that are worth a note, the first of each kind, and how many.
    repeated_headers: (u64, usize),
    skipped_hashtags: (u64, usize),
    taken_comments: (u64, usize),
    uneven: (u64, usize),
}

/// `format` is [`Format::Edges`] if the file is known to be no other kind of table.
pub(super) fn read(
    table: &mut impl Table,
    sample: &Sample,
    layout: &Layout,
    format: Option<Format>,
    collector: &mut Collector,
) -> Result<()> {
    let konect = Konect::declared(sample);
    let columns = Columns::choose(layout, konect.is_some(), table.separator() == Some(SPACES), collector)?;
    collector.log.iter_mut().for_each(|log| log.times.is_dated = table.holds_dates(columns.time.start));
    note_preamble(sample, konect, collector);
    table.release(Some(&columns.used()));

    let settled = format.is_some() || collector.options.columns.is_some() || konect.is_some();
    let first_width = layout.body.first().map_or(2, |row| row.len());
    let even = layout.body.iter().all(|row| row.len() == first_width);
    let width = match layout.header {
        Some(header) if even && (settled || header.len() < 2) => first_width.max(layout.names.len()),
        Some(header) => header.fields().max(layout.names.len()).max(columns.time.end),
        None => first_width,
    };
    // Between separators other than spaces, an extra field is most often part of a name that lacks its quotes.
    let uneven_allowed = match table.separator() {
        None => true,
        Some(SPACES) => settled,
        Some(_) => settled && layout.header.is_none(),
    };
    let decimals = match columns.weight {
        Some(WeightColumn::Cell(column)) => Decimals::new(layout.body.iter().map(|row| row.cell(column))),
        _ => Decimals::default(),
    };
    let [repeated_headers, skipped_hashtags, taken_comments, uneven] = [(0, 0); 4];
    let mut reader = Reader {
        layout,
        columns,
        konect,
        width,
        uneven_allowed,
        decimals,
        batch: Batch::default(),
        repeated_headers,
        skipped_hashtags,
        taken_comments,
        uneven,
    };
    let before = collector.edges_seen();
    let outcome = reader.rows(table, collector);
    // A fault in the batch is on an earlier line.
    reader.batch.hand_over(collector).and(outcome)?;
    note_counts(layout, collector.edges_seen() - before, collector);
    reader.finish(table.separator(), collector)
}

fn note_preamble(sample: &Sample, konect: Option<Konect>, collector: &mut Collector) {
    let says_directed = |row: &Row| {
        let words = row.cells().flat_map(|cell| cell.split(|letter: char| !letter.is_alphabetic()));
        words.into_iter().any(|word| word.eq_ignore_ascii_case("directed"))
    };
    if konect == Some(Konect::Bipartite) {
        collector
            .remarks
            .note("the graph is bipartite and each side has its own numbers, so nodes are named L1 and R1");
    } else if konect.is_none() && collector.options.directed.is_none() && sample.preamble().iter().any(says_directed) {
        collector
            .remarks
            .note("a comment says \"Directed\", but the graph is read as undirected; if it is, pass `directed`");
    }
}

/// Some files start with their numbers of nodes and edges, which look like one more edge.
fn note_counts(layout: &Layout, rows: usize, collector: &mut Collector) {
    let Some(first) = layout.body.first().filter(|_| layout.names.is_empty()) else { return };
    let [nodes, edges] = [0, first.len() - 1].map(|column| first.cell(column).parse::<usize>().unwrap_or(0));
    if nodes > 2 && edges > 1 && edges + 1 == rows {
        let line = first.line;
        collector
            .remarks
            .warn(format!("line {line} is read as an edge, but if it counts the nodes and edges, pass `header`"));
    }
}

fn tally(kind: &mut (u64, usize), line: u64) {
    *kind = (if kind.1 == 0 { line } else { kind.0 }, kind.1 + 1);
}

impl Reader<'_> {
    fn way(&self) -> Way {
        match self.konect {
            Some(Konect::Directed) => Way::Arc,
            Some(Konect::Undirected) => Way::Both,
            Some(Konect::Bipartite) | None => Way::Unstated,
        }
    }

    fn rows(&mut self, table: &mut impl Table, collector: &mut Collector) -> Result<()> {
        let (mut row, mut numbers) = (Row::default(), Vec::new());
        let weight_column = match self.columns.weight {
            Some(WeightColumn::Cell(column)) => Some(column),
            _ => None,
        };
        let plain = self.columns.used().len() == 2 + usize::from(weight_column.is_some())
            && self.columns.used().iter().all(|&column| column < self.width)
            && self.konect != Some(Konect::Bipartite);
        let ([source, target], way, mut started) = (self.columns.ends, self.way(), false);
        loop {
            let numbered = (plain && started).then(|| table.whole_numbers(&mut numbers)).flatten();
            if let Some(line) = numbered.filter(|_| numbers.len() == self.width) {
                let weight = weight_column.map(|column| Weight::from(u64::from(numbers[column])));
                self.batch
                    .add_numbered(Edge { ends: [numbers[source], numbers[target]], weight, way, line }, collector)?;
                continue;
            }
            if let Some(line) = numbered {
                row.start(line);
                numbers.iter().for_each(|number| row.push(&number.to_string()));
            } else if !table.next(&mut row)? {
                return Ok(());
            }
            if self.is_edge(&row) {
                started = true;
                let edge = self.edge(&row).map_err(|error| error.at_line(row.line))?;
                self.add(&row, edge, collector)?;
            }
        }
    }

    fn is_edge(&mut self, row: &Row) -> bool {
        if !self.layout.is_data(row) {
            if row.is_hashtag() && row.len() == self.width && self.layout.names.is_empty() {
                tally(&mut self.skipped_hashtags, row.line);
            }
            return false;
        }
        let same = |header: &Row| self.columns.ends.iter().all(|&end| header.cell(end) == row.cell(end));
        if self.layout.header.is_some_and(same) {
            tally(&mut self.repeated_headers, row.line);
            return false;
        }
        if row.comment && !row.is_hashtag() {
            tally(&mut self.taken_comments, row.line);
        }
        true
    }

    /// All of a row's edge but its ends.
    fn edge(&mut self, row: &Row) -> Result<Edge> {
        let names = self.columns.ends.map(|end| row.cell(end));
        if let Some(end) = names.iter().position(|name| name.is_empty()) {
            let hint = match self.layout.header {
                Some(_) => "fill it in, or remove the row if it is a total or a remark",
                None => "an edge needs two nodes; if rows are nodes and their neighbours, pass `format=adjacency`",
            };
            let cause = format!("the {} is missing in the row {}", ["source", "target"][end], listed(row.cells()));
            return Err(Error::invalid(cause).hint(hint));
        }
        let too_few = self.layout.header.is_none() && row.fields() < self.width;
        let too_many = row.len() > self.width && !self.is_padded(row);
        if too_many && !self.uneven_allowed {
            return Err(self.uneven_error(row));
        }
        let weight = self.weight(row)?;
        if too_few && !self.uneven_allowed {
            return Err(self.uneven_error(row));
        } else if too_many || too_few {
            tally(&mut self.uneven, row.line);
        }
        let way = match self.columns.way.map(|column| row.cell(column)) {
            None | Some("") => self.way(),
            Some(cell) => stated_way(cell).ok_or_else(|| {
                Error::invalid(format!("the Type {} is neither Directed nor Undirected", shown(cell)))
                    .hint("correct it, or rename the column if it is not about direction")
            })?,
        };
        Ok(Edge { ends: [0; 2], weight, way, line: row.line })
    }

    fn add(&mut self, row: &Row, edge: Edge, collector: &mut Collector) -> Result<()> {
        let (mut names, time) = (self.columns.ends.map(|end| row.cell(end)), self.columns.time.clone());
        let sided;
        if self.konect == Some(Konect::Bipartite) {
            sided = [format!("L{}", names[0]), format!("R{}", names[1])];
            names = sided.each_ref().map(String::as_str);
        }
        if time.is_empty() {
            return self.batch.add_named(names, edge, collector);
        }
        let edge = Edge { ends: names.map(|name| collector.node(name)), ..edge };
        match time.len() {
            1 => collector.event(edge, row.cell(time.start)),
            _ => collector.event(edge, &time.map(|column| row.cell(column)).collect::<Vec<_>>().join(" ")),
        }
        .map_err(|error| error.at_line(row.line))
    }

    /// Whether the first row was shorter only because its last cells were empty.
    fn is_padded(&self, row: &Row) -> bool {
        self.layout.header.is_none() && self.layout.body.first().is_some_and(|first| first.fields() == row.len())
    }

    fn uneven_error(&self, row: &Row) -> Error {
        let (other, hint) = match self.layout.header {
            Some(_) => {
                ("the header", "put quotes around a name or number that holds the separator, or add the column's name")
            }
            None => (
                "the first row",
                "pass `format=adjacency` if rows are nodes and their neighbours, `format=metis` if the first row \
                 counts nodes and edges, or `format=edges` to take the first two fields of each",
            ),
        };
        Error::invalid(format!("this row has {}, but {other} has {}", counted(row.len(), "field"), self.width))
            .hint(hint)
    }

    fn weight(&mut self, row: &Row) -> Result<Option<Weight>> {
        let weight = match &self.columns.weight {
            None => return Ok(None),
            Some(WeightColumn::Cell(column)) => self.decimals.plain(row.cell(*column), row.line)?.parse(),
            Some(WeightColumn::Dictionary(key)) => dictionary_value(row.cell(2), key).unwrap_or_default().parse(),
        };
        weight.map(Some).map_err(|error: Error| match &self.layout.names[..] {
            [] => error.hint("to use another column, pass `weight` with its position"),
            names => {
                error.hint(format!("to use another column, pass `weight=NAME` (this file has: {})", listed(names)))
            }
        })
    }

    fn finish(self, separator: Option<u8>, collector: &mut Collector) -> Result<()> {
        let kinds = [
            (self.repeated_headers, "skipped", "that repeat the header"),
            (self.skipped_hashtags, "skipped", "as comments; if they are edges, add a header such as source,target"),
            (self.taken_comments, "read", "that start like comments as edges, since they have all their fields"),
            (self.uneven, "read", "with more or fewer fields than the first"),
        ];
        for ((line, count), verb, what) in kinds.into_iter().filter(|((_, count), ..)| *count > 0) {
            collector.remarks.note(format!("{verb} rows ({count}, from line {line} on) {what}"));
        }
        self.decimals.finish(separator == Some(b';'), &mut collector.remarks)
    }
}

/// The value of a key at the top level of a Python dictionary, without quotes or NumPy's `np.float64(...)`.
fn dictionary_value<'a>(dictionary: &'a str, key: &str) -> Option<&'a str> {
    let (mut depth, mut quote, mut escaped, mut start) = (0, None, false, 1);
    for (at, letter) in dictionary.char_indices() {
        match (quote, letter) {
            (Some(_), _) if escaped => escaped = false,
            (Some(_), '\\') => escaped = true,
            (Some(open), _) => quote = quote.filter(|_| letter != open),
            (None, '\'' | '"') => quote = Some(letter),
            (None, ',' | '}') if depth == 1 => {
                let entry = dictionary.get(start..at)?.trim_start().strip_prefix('\'');
                if let Some(value) = entry.and_then(|entry| entry.strip_prefix(key)?.strip_prefix("':")) {
                    let value = value.trim();
                    let wrapped = value.strip_prefix("np.").and_then(|call| call.split_once('(')?.1.strip_suffix(')'));
                    return Some(wrapped.unwrap_or(value).trim_matches('\''));
                }
                start = at + 1;
            }
            (None, '{' | '[' | '(') => depth += 1,
            (None, '}' | ']' | ')') => depth -= 1,
            (None, _) => {}
        }
    }
    None
}
