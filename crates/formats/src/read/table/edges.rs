//! Reads an edge list, one edge a row, by the columns that the plan has chosen.
//!
//! There are two paths through [`Reader::read_rows`]. A row of small whole numbers is parsed straight from the text,
//! with no cells made, and runs of them on several threads. Any other is split into a [`Row`] and checked. Both hand their edges to one [`Batch`], which
//! keeps them in order.

use betwixt_engine::graph::Weight;
use betwixt_engine::{Error, Result};

use super::batch::Batch;
use super::columns::Columns;
use super::comments::is_hashtag;
use super::direction::{Convention, Stated};
use super::konect::Konect;
use super::layout::{Header, Layout};
use super::names;
use super::numbers::Decimals;
use super::python::dictionary_value;
use super::request::Request;
use super::row::{Row, Table};
use super::streets::Streets;
use super::weights::{DICTIONARY, WeightColumn, Weights};
use super::width::Width;
use crate::read::collector::{Collector, Edge, Way};
use crate::read::number_rows::NumberRows;
use crate::read::remarks::listed;

pub(super) fn read(
    table: &mut impl Table,
    layout: &Layout,
    columns: &Columns,
    request: &Request,
    collector: &mut Collector,
) -> Result<()> {
    let weight = match &columns.weights {
        Weights::In(column, reason) => collector.offer_weights_for(&column.describe(layout), reason).then_some(column),
        Weights::Missing(reason) => {
            collector.refuse_weights(reason).map_err(|error| layout.at_top(error))?;
            None
        }
    };
    if let Some(log) = &mut collector.log {
        log.times.is_dated = table.holds_dates(columns.time.start);
    }
    let mut used = columns.without_weights();
    used.extend(weight.map(WeightColumn::column));
    table.release(Some(&used));

    let mut reader = Reader::new(layout, columns, weight, request);
    let before = collector.edges_seen();
    let outcome = reader.read_rows(table, collector);
    // A fault in the batch is on an earlier line, so it is the one to report.
    reader.batch.hand_over(collector).and(outcome)?;
    if let Some(streets) = reader.streets.take() {
        streets.hand_over(collector)?;
    }
    warn_of_counts(layout, collector.edges_seen() - before, collector);
    reader.finish(table.separator(), collector)
}

/// Some files start with their numbers of nodes and edges, which look like one more edge.
fn warn_of_counts(layout: &Layout, rows: usize, collector: &mut Collector) {
    let Some(first) = layout.body.first().filter(|_| layout.names.is_empty()) else { return };
    let [nodes, edges] = [first.cell(0), first.last()].map(|cell| cell.parse::<usize>().unwrap_or(0));
    if nodes > 2 && edges > 1 && edges == rows.saturating_sub(1) {
        let line = first.line;
        let warning = format!("line {line} is read as an edge, but if it counts the nodes and edges, pass `header`");
        collector.remarks.warn(warning);
    }
}

/// The rows of one kind that are worth a note.
#[derive(Default)]
struct Tally {
    count: usize,
    first_line: u64,
}

impl Tally {
    fn add(&mut self, line: u64) {
        if self.count == 0 {
            self.first_line = line;
        }
        self.count += 1;
    }
}

#[derive(Default)]
struct Tallies {
    repeated_headers: Tally,
    skipped_hashtags: Tally,
    taken_comments: Tally,
    uneven: Tally,
    without_ends: Tally,
    /// Whether a target is like `#tag`, which shows that rows starting so were no comments.
    has_hashtag_target: bool,
}

struct Reader<'a> {
    layout: &'a Layout<'a>,
    columns: &'a Columns,
    /// Present if there are weights and they were asked for.
    weight: Option<&'a WeightColumn>,
    /// The direction of a row that states none.
    default_way: Way,
    is_asked_undirected: bool,
    /// NodeXL keeps rows that have an id and no ends, and passes over them itself.
    allows_rows_without_ends: bool,
    /// The line of the last row that was split into cells.
    last_line: u64,
    width: Width,
    decimals: Decimals,
    batch: Batch,
    /// With a `oneway` column, edges wait here and not in the batch.
    streets: Option<Streets>,
    tallies: Tallies,
}

impl<'a> Reader<'a> {
    fn new(layout: &'a Layout, columns: &'a Columns, weight: Option<&'a WeightColumn>, request: &Request) -> Self {
        let has_oneway = columns.direction.is_some_and(|direction| direction.convention == Convention::Oneway);
        Self {
            layout,
            columns,
            weight,
            default_way: match columns.konect {
                Some(Konect::Directed) => Way::Arc,
                Some(Konect::Undirected) => Way::Both,
                Some(Konect::Bipartite) | None => Way::Unstated,
            },
            is_asked_undirected: request.options.directed == Some(false),
            allows_rows_without_ends: names::is_of_nodexl(layout.all_names()),
            last_line: 0,
            width: Width::new(layout, columns, request),
            decimals: match weight {
                Some(WeightColumn::Cell(column)) => Decimals::new(layout.cells(*column)),
                _ => Decimals::default(),
            },
            batch: Batch::default(),
            streets: (has_oneway && columns.time.is_empty()).then(Streets::default),
            tallies: Tallies::default(),
        }
    }

    /// Whether a row of whole numbers needs no more than its ends and its weight picked out.
    fn allows_fast_path(&self) -> bool {
        let columns = self.columns;
        let has_only_ends = columns.direction.is_none() && columns.time.is_empty() && columns.edge_names.is_none();
        let has_plain_weight = match self.weight {
            None => true,
            Some(WeightColumn::Cell(column)) => *column < self.width.fields,
            Some(WeightColumn::Dictionary(_)) => false,
        };
        let has_plain_ends =
            columns.konect != Some(Konect::Bipartite) && columns.ends.iter().all(|&end| end < self.width.fields);
        has_only_ends && has_plain_weight && has_plain_ends
    }

    fn read_rows(&mut self, table: &mut impl Table, collector: &mut Collector) -> Result<()> {
        let mut row = Row::default();
        let mut numbers = Vec::new();
        let mut following = NumberRows::default();
        let allows_fast_path = self.allows_fast_path();
        // Until the first edge, a row of numbers could be a title or the header.
        let mut is_fast = false;
        loop {
            match if is_fast { table.whole_numbers(&mut numbers) } else { None } {
                Some(line) if numbers.len() == self.width.fields => {
                    self.add_numbers(&numbers, line, collector)?;
                    // Where there is one such row, many are likely to follow.
                    let first_line = table.number_rows(self.width.fields, &mut following)?;
                    for (line, numbers) in (first_line..).zip(following.iter()) {
                        self.add_numbers(numbers, line, collector)?;
                    }
                    continue;
                }
                Some(line) => {
                    row.start(line);
                    for number in &numbers {
                        row.push(&number.to_string());
                    }
                }
                None if table.next(&mut row)? => {}
                None => return Ok(()),
            }
            if self.is_edge(&row) {
                if row.line > self.last_line + 1 {
                    self.refuse_second_table(&row)?;
                }
                is_fast = allows_fast_path;
                self.add(&row, collector)?;
            }
            self.last_line = row.line;
        }
    }

    #[inline]
    fn add_numbers(&mut self, numbers: &[u32], line: u64, collector: &mut Collector) -> Result<()> {
        let weight = self.weight.map(|weight| Weight::from(u64::from(numbers[weight.column()])));
        let ends = self.columns.ends.map(|column| numbers[column]);
        self.batch.add_numbered(Edge { ends, weight, way: self.default_way, line }, collector)
    }

    fn is_edge(&mut self, row: &Row) -> bool {
        if !self.layout.is_data(row) {
            if row.is_hashtag() && row.len() == self.width.fields && row.line > self.layout.last_header_line() {
                self.tallies.skipped_hashtags.add(row.line);
            }
            return false;
        }
        if let Header::Row(header) | Header::Comment(header) = self.layout.header
            && self.columns.ends.iter().all(|&end| header.cell(end) == row.cell(end))
        {
            self.tallies.repeated_headers.add(row.line);
            return false;
        }
        if self.allows_rows_without_ends && self.columns.ends.iter().all(|&end| row.cell(end).is_empty()) {
            self.tallies.without_ends.add(row.line);
            return false;
        }
        if row.comment && !(row.is_hashtag() && self.layout.header_row().is_some()) {
            self.tallies.taken_comments.add(row.line);
        }
        true
    }

    /// Refuses a row below an empty line that is the header of another table: it has fewer fields than the first header,
    /// no digit, and a word of that header in both its ends. Pathway Commons lists its nodes below its edges so.
    #[cold]
    fn refuse_second_table(&self, row: &Row) -> Result<()> {
        let Some(header) = self.layout.header_row().filter(|header| row.fields() < header.len()) else { return Ok(()) };
        let known: Vec<String> = header.cells().flat_map(names::words).filter(|word| word.len() > 2).collect();
        let is_like_header = |&end: &usize| names::words(row.cell(end)).iter().any(|word| known.contains(word));
        let has_digit = row.cells().any(|cell| cell.contains(|letter: char| letter.is_ascii_digit()));
        if has_digit || !self.columns.ends.iter().all(is_like_header) {
            return Ok(());
        }
        Err(Error::invalid(format!("the row {} looks like the header of a second table", listed(row.cells())))
            .hint("remove that table; if the row is an edge, remove the empty line above it")
            .at_line(row.line))
    }

    fn add(&mut self, row: &Row, collector: &mut Collector) -> Result<()> {
        let at_line = |error: Error| error.at_line(row.line);
        let mut names = self.ends(row).map_err(at_line)?;
        let weight = self.checked_weight(row).map_err(at_line)?;
        let stated = self.direction(row).map_err(at_line)?;
        self.tallies.has_hashtag_target |= is_hashtag(names[1]);
        let sided;
        if self.columns.konect == Some(Konect::Bipartite) {
            sided = [format!("L{}", names[0]), format!("R{}", names[1])];
            names = sided.each_ref().map(String::as_str);
        }
        let way = match stated {
            Stated::Nothing => self.default_way,
            Stated::Forwards | Stated::Backwards => Way::Arc,
            Stated::BothWays => Way::Both,
        };
        let mut edge = Edge { ends: [0; 2], weight, way, line: row.line };
        let time = self.columns.time.clone();
        if time.is_empty() && self.streets.is_none() {
            return self.batch.add_named(names, edge, collector);
        }

        edge.ends = names.map(|name| collector.node(name));
        if stated == Stated::Backwards && !self.is_asked_undirected {
            edge.ends.reverse();
        }
        if let Some(streets) = &mut self.streets {
            streets.push(edge);
            Ok(())
        } else if time.len() == 1 {
            collector.event(edge, row.cell(time.start)).map_err(at_line)
        } else {
            let cells: Vec<&str> = time.map(|column| row.cell(column)).collect();
            collector.event(edge, &cells.join(" ")).map_err(at_line)
        }
    }

    #[inline]
    fn ends<'r>(&self, row: &'r Row) -> Result<[&'r str; 2]> {
        let names = match &self.columns.edge_names {
            Some(edge_names) => edge_names.ends(row)?,
            None => self.columns.ends.map(|end| row.cell(end)),
        };
        match names {
            ["", _] => Err(self.missing_end("source", row)),
            [_, ""] => Err(self.missing_end("target", row)),
            _ => Ok(names),
        }
    }

    #[cold]
    fn missing_end(&self, end: &str, row: &Row) -> Error {
        let error = Error::invalid(format!("the {end} is missing in the row {}", listed(row.cells())));
        if self.layout.width() == 1 {
            error.hint("an edge needs two nodes; if an unusual character parts them, pass it as `separator`")
        } else if self.layout.names.is_empty() {
            error.hint("an edge needs two nodes; if rows are nodes and their neighbours, pass `format=adjacency`")
        } else {
            error.hint("fill it in, or remove the row if it is a total or a remark")
        }
    }

    /// The row's weight, once it is known to have the right number of fields.
    #[inline]
    fn checked_weight(&mut self, row: &Row) -> Result<Option<Weight>> {
        let is_too_long = self.width.is_too_long(row);
        let is_too_short = self.width.is_too_short(row);
        // In a long row the weight may be in the wrong place. In a short one, that it is missing says more.
        if is_too_long && !self.width.may_differ {
            return Err(self.width.error(row));
        }
        let weight = self.weight(row)?;
        if is_too_short && !self.width.may_differ {
            return Err(self.width.error(row));
        }
        if is_too_long || is_too_short {
            self.tallies.uneven.add(row.line);
        }
        Ok(weight)
    }

    #[inline]
    fn weight(&mut self, row: &Row) -> Result<Option<Weight>> {
        let weight = match self.weight {
            None => return Ok(None),
            Some(WeightColumn::Cell(column)) => self.decimals.plain(row.cell(*column), row.line)?.parse(),
            Some(WeightColumn::Dictionary(key)) => {
                dictionary_value(row.cell(DICTIONARY), key).unwrap_or_default().parse()
            }
        };
        weight.map(Some).map_err(|error: Error| match &self.layout.names[..] {
            [] => error.hint("to use another column, pass `weight` with its position"),
            names => {
                error.hint(format!("to use another column, pass `weight=NAME` (this file has: {})", listed(names)))
            }
        })
    }

    #[inline]
    fn direction(&self, row: &Row) -> Result<Stated> {
        let Some(direction) = &self.columns.direction else { return Ok(Stated::Nothing) };
        match direction.read(row.cell(direction.column)) {
            Err(_) if self.is_asked_undirected => Ok(Stated::Nothing),
            stated => stated,
        }
    }

    fn finish(self, separator: Option<u8>, collector: &mut Collector) -> Result<()> {
        let Tallies { repeated_headers, skipped_hashtags, taken_comments, uneven, without_ends, has_hashtag_target } =
            self.tallies;
        if skipped_hashtags.count > 0 && has_hashtag_target && self.layout.names.is_empty() {
            return Err(Error::invalid("this row could be a comment or an edge, since other nodes start with # too")
                .hint("add a header such as source,target, with the file's own `separator`, to read such rows as edges")
                .at_line(skipped_hashtags.first_line));
        }
        let kinds = [
            (repeated_headers, "skipped", "that repeat the header"),
            (skipped_hashtags, "skipped", "as comments; if they are edges, add a header such as source,target"),
            (taken_comments, "read", "that start like comments as edges, since they have all their fields"),
            (without_ends, "skipped", "that have neither end"),
            (uneven, "read", "with more or fewer fields than the first"),
        ];
        for (Tally { count, first_line }, verb, what) in kinds {
            if count > 0 {
                collector.remarks.note(format!("{verb} rows ({count}, from line {first_line} on) {what}"));
            }
        }
        self.decimals.finish(separator == Some(b';'), &mut collector.remarks)
    }
}
