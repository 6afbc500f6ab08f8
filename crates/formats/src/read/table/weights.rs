//! Chooses the column that holds the weights: the one asked for, else the one named `weight`, else the `length` of a
//! street network, else the third.

use std::ops::Range;

use betwixt_engine::graph::ParallelEdges;
use betwixt_engine::{Error, Result};

use super::layout::Layout;
use super::names;
use super::numbers::{is_number, is_whole};
use super::python::is_dictionary;
use crate::read::options::ReadOptions;
use crate::read::remarks::{Remarks, shown};

/// The field in which NetworkX writes the attributes of an edge.
pub(super) const DICTIONARY: usize = 2;

pub(super) enum WeightColumn {
    Cell(usize),
    /// Under this key in the [`DICTIONARY`].
    Dictionary(String),
}

impl WeightColumn {
    pub fn column(&self) -> usize {
        match self {
            Self::Cell(column) => *column,
            Self::Dictionary(_) => DICTIONARY,
        }
    }

    pub fn describe(&self, layout: &Layout) -> String {
        match self {
            Self::Cell(column) => layout.describe(*column),
            Self::Dictionary(key) => format!("the attribute {}", shown(key)),
        }
    }
}

/// What a table has for weights, whether or not they were asked for.
pub(super) enum Weights {
    /// Where they are, and why there.
    In(WeightColumn, &'static str),
    /// Why there are none.
    Missing(&'static str),
}

pub(super) struct Search<'a> {
    pub layout: &'a Layout<'a>,
    pub options: &'a ReadOptions,
    /// The columns after any index.
    pub candidates: Range<usize>,
    pub ends: [usize; 2],
    /// The columns that hold the time or the direction.
    pub taken: Vec<usize>,
}

impl Search<'_> {
    pub fn choose(&self, remarks: &mut Remarks) -> Result<Weights> {
        let layout = self.layout;
        if layout.width() == DICTIONARY + 1 && !layout.body.is_empty() && layout.cells(DICTIONARY).all(is_dictionary) {
            return Ok(self.in_dictionary());
        }
        let (name, reason) = match self.options.weight.as_deref() {
            Some(asked) => (asked, "as asked"),
            None if layout.named("weight").is_some() => ("weight", "by its name"),
            None if names::is_of_nodexl(layout.all_names()) && layout.named("Edge Weight").is_some() => {
                ("Edge Weight", "as NodeXL names it")
            }
            None if self.is_of_streets() => ("length", "since the table is a street network"),
            None => return Ok(self.by_position(remarks)),
        };
        let column = match layout.named(name) {
            Some(column) if !self.options.wants_weights() => column,
            _ => layout.resolve(name, "`weight`")?,
        };
        if self.ends.contains(&column) && self.options.wants_weights() {
            return Err(layout.at_top(
                Error::invalid(format!("{} is both an end and the weight", layout.describe(column)))
                    .hint("pass `columns=A,B` for the ends and `weight` for another column"),
            ));
        }
        Ok(Weights::In(WeightColumn::Cell(column), reason))
    }

    /// Whether rows are counted where the table has no weights.
    fn counts_rows(&self) -> bool {
        self.options.parallel_edges == ParallelEdges::Sum
    }

    fn in_dictionary(&self) -> Weights {
        let is_position = |asked: &str| asked.parse() == Ok(DICTIONARY + 1);
        if let Some(key) = self.options.weight.as_deref().filter(|asked| !is_position(asked)) {
            return Weights::In(WeightColumn::Dictionary(key.into()), "as asked");
        }
        let is_there = self.layout.cells(DICTIONARY).any(|cell| cell.contains("'weight'"));
        if is_there || (self.options.wants_weights() && !self.counts_rows()) {
            return Weights::In(WeightColumn::Dictionary("weight".into()), "by its name");
        }
        Weights::Missing("no edge has the attribute \"weight\"")
    }

    /// Whether the table has a `length` beside the columns of OSMnx or of GMNS.
    fn is_of_streets(&self) -> bool {
        let has_all = |names: &[&str]| names.iter().all(|name| self.layout.named(name).is_some());
        let is_of_osmnx = has_all(&["u", "v"]) || has_all(&["osmid"]);
        let is_of_gmns = has_all(&["from_node_id"]) && (has_all(&["link_id"]) || has_all(&["road_link_id"]));
        has_all(&["length"]) && (is_of_osmnx || is_of_gmns)
    }

    fn is_spare(&self, column: usize) -> bool {
        !self.ends.contains(&column) && !self.taken.contains(&column)
    }

    fn has_numbers(&self, column: usize) -> bool {
        self.layout.cells(column).any(is_number)
    }

    /// The third column; or, where that has another use, the next that has none.
    fn by_position(&self, remarks: &mut Remarks) -> Weights {
        let (layout, Range { start, end }) = (self.layout, self.candidates.clone());
        let third = (start + 2).min(end);
        let Some(column) = (third..end).chain(start..third).find(|&column| self.is_spare(column)) else {
            let has_two = self.taken.is_empty();
            return Weights::Missing(if has_two { "there is no third column" } else { "every column has another use" });
        };
        let could_weigh = self.has_numbers(column) && (column >= third || !layout.counts_rows(column));
        let is_moment = layout.name(column).is_some_and(|name| names::is_one_of(name, &["timestamp", "date", "year"]));
        if self.options.wants_weights() && self.counts_rows() && (!could_weigh || is_moment) {
            self.warn_of_better(None, remarks);
            return Weights::Missing("no column is named weight, and the third holds none");
        }
        if !self.options.wants_weights() && !could_weigh {
            return Weights::Missing("the third column holds no numbers");
        }
        if self.options.wants_weights() {
            self.remark_on(column, remarks);
        }
        Weights::In(WeightColumn::Cell(column), "as the first that is free")
    }

    fn remark_on(&self, column: usize, remarks: &mut Remarks) {
        let layout = self.layout;
        let chosen = layout.describe(column);
        if !layout.name(column).is_some_and(names::is_quantity) && self.warn_of_better(Some(&chosen), remarks) {
            return;
        }
        let is_unix_time = |cell: &str| is_whole(cell) && cell.len() == 10 && cell.starts_with('1');
        if self.counts_rows() && layout.cells(column).all(is_unix_time) {
            remarks.warn(format!(
                "the weights are taken from {chosen}, which looks like times; to count the rows, remove that column"
            ));
        } else if layout.name(column).is_some() || self.candidates.clone().filter(|&at| self.is_spare(at)).count() > 1 {
            remarks.note(format!("the weights are taken from {chosen}; for another, pass `weight`"));
        }
    }

    /// Warns if a column of numbers has a name that suits weights, and returns whether one has.
    fn warn_of_better(&self, chosen: Option<&str>, remarks: &mut Remarks) -> bool {
        let layout = self.layout;
        let suits = |&column: &usize| {
            self.is_spare(column) && layout.name(column).is_some_and(names::is_quantity) && self.has_numbers(column)
        };
        let Some(better) = self.candidates.clone().find(suits) else { return false };
        let taken = chosen.map_or("each row counts 1".into(), |chosen| format!("the weights are taken from {chosen}"));
        let name = layout.describe(better);
        remarks.warn(format!("{taken}, though {name} looks more like weights; for that, pass `weight={}`", better + 1));
        true
    }
}
