//! The one place where the columns of an edge list are chosen.

use std::ops::Range;

use super::header::Layout;
use super::names::{self, SOURCES, TARGETS};
use super::numbers::is_number;
use super::row::Row;
use crate::read::collector::{Collector, Way};
use crate::read::remarks::{listed, shown};
use betwixt_engine::{Error, Result};

pub(super) struct Columns {
    pub ends: [usize; 2],
    /// Present if weights were asked for.
    pub weight: Option<WeightColumn>,
    /// Gephi's `Type`.
    pub way: Option<usize>,
    /// Empty unless times were asked for. Between spaces, a date and its time of day are several cells.
    pub time: Range<usize>,
}

pub(super) enum WeightColumn {
    Cell(usize),
    /// Under this key in the dictionary that NetworkX writes as a third field.
    Dictionary(String),
}

impl Columns {
    pub fn choose(layout: &Layout, declared_ends: bool, spaces: bool, collector: &mut Collector) -> Result<Self> {
        let width = layout.body.iter().map(|row| row.len()).max().unwrap_or(0).max(layout.names.len());
        let mut table = Shape { layout, width, time: 0..0 };
        if let Some(time) = collector.time_column() {
            let start = table.resolve(time, "`time`")?;
            table.time = start..start + 1 + if spaces { table.rest_of_time(start) } else { 0 };
        }
        let ends = match &collector.options.columns {
            Some([source, target]) => [table.resolve(source, "`columns`")?, table.resolve(target, "`columns`")?],
            None if declared_ends => [0, 1],
            None => table.ends(collector)?,
        };
        if ends[0] == ends[1] {
            return Err(Error::invalid(format!("both ends are {}", table.describe(ends[0])))
                .hint("pass two different columns, as in `columns=1,2`"));
        }
        if let Some(&end) = ends.iter().find(|end| table.time.contains(end)) {
            return Err(table
                .at_top(Error::invalid(format!("{} is both an end and the time", table.describe(end))))
                .hint("pass `columns=A,B` for the ends and `time` for another column"));
        }
        let described = format!("source is {}, target is {}", table.describe(ends[0]), table.describe(ends[1]));
        collector.remarks.decide("columns", described);
        let states_way = |&column: &usize| layout.body.iter().any(|row| stated_way(row.cell(column)).is_some());
        let way = names::matches(&layout.names, "type").into_iter().find(states_way).filter(|way| !ends.contains(way));
        Ok(Self { ends, weight: table.weight(ends, collector)?, way, time: table.time })
    }

    pub fn used(&self) -> Vec<usize> {
        let weight = self.weight.as_ref().map(|weight| match weight {
            WeightColumn::Cell(column) => *column,
            WeightColumn::Dictionary(_) => 2,
        });
        self.ends.into_iter().chain(weight).chain(self.way).chain(self.time.clone()).collect()
    }
}

pub(super) fn stated_way(cell: &str) -> Option<Way> {
    let ways = [("directed", Way::Arc), ("undirected", Way::Both), ("mutual", Way::Both)];
    ways.into_iter().find(|(word, _)| cell.eq_ignore_ascii_case(word)).map(|(_, way)| way)
}

struct Shape<'a> {
    layout: &'a Layout<'a>,
    width: usize,
    time: Range<usize>,
}

impl Shape<'_> {
    fn name(&self, column: usize) -> Option<&str> {
        self.layout.names.get(column).map(String::as_str)
    }

    fn cells(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.layout.body.iter().map(move |row| row.cell(column))
    }

    fn describe(&self, column: usize) -> String {
        match self.name(column) {
            None | Some("") => format!("column {}", column + 1),
            Some(name) => format!("column {} ({})", column + 1, shown(name)),
        }
    }

    fn at_top(&self, error: Error) -> Error {
        match self.layout.header.or(self.layout.body.first().copied()) {
            Some(row) => error.at_line(row.line),
            None => error,
        }
    }

    fn resolve(&self, wanted: &str, flag: &str) -> Result<usize> {
        names::resolve(&self.layout.names, self.width, wanted, flag).map_err(|error| self.at_top(error))
    }

    /// How many of the columns after a date hold its time of day, its AM or PM and its zone.
    fn rest_of_time(&self, date: usize) -> usize {
        let is_clock = |cell: &str| cell.contains(':') && cell.starts_with(|letter: char| letter.is_ascii_digit());
        let is_suffix = |cell: &str| {
            let is_offset = cell.len() >= 5 && cell.starts_with(['+', '-']);
            is_offset || ["am", "pm", "z", "utc", "gmt"].iter().any(|word| cell.eq_ignore_ascii_case(word))
        };
        if !self.cells(date + 1).all(is_clock) || self.cells(date).any(|cell| is_number(cell) || cell.contains(':')) {
            return 0;
        }
        1 + (date + 2..self.width).take_while(|&column| self.cells(column).all(is_suffix)).count()
    }

    /// The columns after any that are empty, hold the time or are named as an index.
    fn candidates(&self) -> Range<usize> {
        let skipped = |&column: &usize| match self.name(column) {
            _ if self.time.contains(&column) => true,
            Some(name) => names::is_index(name) && self.width - column > 2 && (name != "X" || self.counts(column)),
            None => self.cells(column).all(str::is_empty),
        };
        (0..self.width).take_while(skipped).count()..self.width
    }

    /// Whether the column is known to hold something other than nodes.
    fn is_property(&self, column: usize) -> bool {
        self.time.contains(&column) || self.name(column).is_some_and(names::is_property)
    }

    /// Whether the column counts the rows.
    fn counts(&self, column: usize) -> bool {
        let numbers: Option<Vec<u64>> = self.cells(column).map(|cell| cell.parse().ok()).collect();
        numbers.is_some_and(|all| all.len() > 1 && all.windows(2).all(|two| two[0].checked_add(1) == Some(two[1])))
    }

    fn two_ways(&self, cause: String, columns: [usize; 2]) -> Error {
        let names = match &self.layout.names[..] {
            [] => String::new(),
            names => format!(" (this file has: {})", listed(names)),
        };
        let hint = format!("name the two ends, as in `columns={},{}`{names}", columns[0] + 1, columns[1] + 1);
        self.at_top(Error::invalid(cause).hint(hint))
    }

    fn ends(&self, collector: &mut Collector) -> Result<[usize; 2]> {
        let candidates = self.candidates();
        let first = candidates.start;
        let all_names = || self.layout.names.iter().map(String::as_str);
        let only = |name: &str| names::matches(&self.layout.names, name).first().copied();
        let named = names::ends(all_names()).or_else(|| Some([only("u")?, only("v")?]));
        let mut ends = named.unwrap_or_else(|| {
            let mut nodes = candidates.clone().filter(|&column| !self.is_property(column));
            nodes.next().zip(nodes.next()).map_or([first, first + 1], Into::into)
        });
        let is_named =
            |end: usize, usual: [&str; 3]| self.name(end).is_some_and(|name| usual.contains(&&*names::key(name)));
        if named.is_none() && (is_named(ends[0], TARGETS) || is_named(ends[1], SOURCES)) {
            ends.reverse();
        }
        for name in ends.iter().filter_map(|&end| self.name(end)).filter(|_| named.is_some()) {
            if all_names().filter(|other| other.eq_ignore_ascii_case(name)).count() > 1 {
                return Err(self.two_ways(format!("more than one column is named {}", shown(name)), ends));
            }
        }
        if named.is_none() {
            self.refuse_doubtful([ends[0].min(ends[1]), ends[0].max(ends[1])], collector)?;
        }
        let is_spare = |column: usize| !ends.contains(&column) && !self.is_property(column);
        let doubtful = match named {
            Some(_) => (first..ends[0].min(ends[1])).filter(|&column| is_spare(column)).count() > 1,
            None => !self.layout.names.is_empty() && candidates.clone().any(is_spare),
        };
        if doubtful {
            let [source, target] = ends.map(|end| self.describe(end));
            collector.remarks.note(format!("edges go from {source} to {target}; for others, pass `columns`"));
        }
        Ok(ends)
    }

    /// Refuses the first two columns as ends where the table suggests others.
    fn refuse_doubtful(&self, [first, second]: [usize; 2], collector: &mut Collector) -> Result<()> {
        let (left, third) = (self.width.saturating_sub(first), second + 1);
        let is_word = |cell: &str| !cell.is_empty() && !is_number(cell);
        let words = |column: usize| !self.time.contains(&column) && self.cells(column).all(is_word);
        let is_dictionary = self.cells(third).all(|cell| cell.starts_with('{'));
        let is_end = |name: &String| names::is_end(name);
        if let Some(lone) = self.layout.names.iter().position(is_end).filter(|&lone| lone != first && lone != second) {
            return Err(self.two_ways(format!("only one end has a usual name: {}", self.describe(lone)), [first, lone]));
        }
        if left > 2 && self.counts(first) {
            let is_id = self.name(first).is_some_and(|name| matches!(&*names::key(name), "id" | "edgeid" | "edge"));
            if left > 3 || is_id || (words(second) && words(third) && !is_dictionary) {
                let cause =
                    format!("{} counts the rows, so it could number the edges or be a node", self.describe(first));
                return Err(self.two_ways(cause, [second, third]));
            }
            let third_is_free = !collector.options.wants_weights() && !is_dictionary && !self.time.contains(&third);
            if self.layout.body.len() > 9 && third_is_free {
                collector.remarks.note("the first column counts the rows; if it is no node, pass `columns=2,3`");
            }
        }
        let middle = self.cells(second).next().unwrap_or_default();
        let is_link = middle.chars().all(|letter| "-<>=\u{2192}".contains(letter))
            || (self.layout.body.len() > 2 && words(second) && words(third) && self.layout.names.is_empty());
        if left > 2 && !middle.is_empty() && is_link && !is_dictionary && self.cells(second).all(|cell| cell == middle)
        {
            return Err(self.two_ways(format!("every row has {} as its second field", shown(middle)), [first, third]));
        }
        if left > 2 && self.layout.names.is_empty() && words(third) && !is_dictionary {
            collector
                .remarks
                .note("edges join the first two fields of each row; a name that holds the separator needs quotes");
        }
        let bracketed = |row: &&Row| {
            let last = row.cell(row.len() - 1);
            row.cell(0).starts_with(['(', '[']) && !row.cell(0).contains([')', ']']) && last.ends_with([')', ']'])
        };
        if !self.layout.body.is_empty() && self.layout.body.iter().all(bracketed) {
            return Err(self.at_top(
                Error::invalid("every row is in brackets, which would become part of the names")
                    .hint("remove them; or, if they are part of the names, pass `columns=1,2`"),
            ));
        }
        Ok(())
    }

    fn weight(&self, ends: [usize; 2], collector: &mut Collector) -> Result<Option<WeightColumn>> {
        let options = collector.options;
        let is_dictionary = |cell: &str| cell == "{}" || (cell.starts_with("{'") && cell.ends_with('}'));
        if self.width == 3 && self.cells(2).all(is_dictionary) && !self.layout.body.is_empty() {
            let key = options.weight.as_deref().filter(|&key| key != "3").unwrap_or("weight");
            let offered = options.wants_weights() || self.cells(2).any(|cell| cell.contains("'weight'"));
            let wanted = offered && collector.offer_weights(&format!("the attribute {}", shown(key)));
            return Ok(wanted.then(|| WeightColumn::Dictionary(key.into())));
        }
        let has = |name: &str| !names::matches(&self.layout.names, name).is_empty();
        let osmnx = has("u") && has("v") && has("length");
        let usual = if has("weight") { Some("weight") } else { osmnx.then_some("length") };
        let column = match options.weight.as_deref().or(usual) {
            Some(name) if options.wants_weights() => self.resolve(name, "`weight`")?,
            Some(name) => names::matches(&self.layout.names, name)[0],
            None => match self.unnamed_weight(ends, collector)? {
                Some(column) => column,
                None => return Ok(None),
            },
        };
        if ends.contains(&column) && options.wants_weights() {
            return Err(self.at_top(
                Error::invalid(format!("{} is both an end and the weight", self.describe(column)))
                    .hint("pass `columns=A,B` for the ends and `weight` for another column"),
            ));
        }
        Ok(collector.offer_weights(&self.describe(column)).then_some(WeightColumn::Cell(column)))
    }

    /// The third column; or, where that is an end, the next that is not.
    fn unnamed_weight(&self, ends: [usize; 2], collector: &mut Collector) -> Result<Option<usize>> {
        let candidates = self.candidates();
        let third = (candidates.start + 2).min(self.width);
        let spare = |column: &usize| !ends.contains(column) && !self.time.contains(column);
        let column = (third..self.width).chain(candidates.start..third).find(spare);
        if !collector.options.wants_weights() {
            let numbers = |&column: &usize| self.cells(column).any(is_number);
            return Ok(column.filter(|column| numbers(column) && (*column >= third || !self.counts(*column))));
        }
        let Some(column) = column else {
            let reason =
                if self.time.is_empty() { "there is no third column" } else { "the only other column is the time" };
            return collector.refuse_weights(reason).map(|()| None).map_err(|e| self.at_top(e));
        };
        if candidates.filter(spare).count() > 1 || self.name(column).is_some() {
            let chosen = self.describe(column);
            collector.remarks.note(format!("the weights are taken from {chosen}; for another, pass `weight`"));
        }
        Ok(Some(column))
    }
}
