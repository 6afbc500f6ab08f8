//! What each column of an edge list is for: the time, the two ends, the direction and the weight, chosen in that
//! order, since each takes columns away from the next.

use std::ops::Range;

use betwixt_engine::{Error, Result};

use super::cytoscape::EdgeNames;
use super::direction::{self, DirectionColumn};
use super::ends::{self, Choice};
use super::konect::Konect;
use super::layout::Layout;
use super::names;
use super::numbers::is_number;
use super::request::Request;
use super::weights::{self, Weights};
use crate::read::remarks::Remarks;

pub(super) struct Columns {
    /// The source and the target. With `edge_names`, both are the column of those names.
    pub ends: [usize; 2],
    pub edge_names: Option<EdgeNames>,
    pub weights: Weights,
    pub direction: Option<DirectionColumn>,
    /// Empty unless times were asked for. Between spaces, a date and its time of day are several cells.
    pub time: Range<usize>,
    pub konect: Option<Konect>,
}

impl Columns {
    pub fn choose(layout: &Layout, request: &Request, konect: Option<Konect>, remarks: &mut Remarks) -> Result<Self> {
        let options = request.options;
        let time = time_columns(layout, request)?;
        let search = ends::Search { layout, request, time: time.clone() };
        let has_ends = options.columns.is_some() || names::ends(layout.all_names()).is_some();
        let edge_names = if has_ends { None } else { EdgeNames::find(layout) };
        let ends = if let Some(EdgeNames { name, .. }) = edge_names {
            remarks.decide("columns", format!("both ends are in {}, as Cytoscape names edges", layout.describe(name)));
            [name; 2]
        } else {
            choose_ends(&search, konect, remarks)?
        };

        let direction = DirectionColumn::find(layout, ends);
        match direction {
            Some(direction) => {
                remarks.decide("arcs", format!("stated in {}, by its name", layout.describe(direction.column)))
            }
            None if options.directed.is_none() => direction::note_unread(layout, remarks),
            None => {}
        }
        let taken = time.clone().chain(direction.map(|direction| direction.column)).collect();
        let weights =
            weights::Search { layout, options, candidates: search.candidates(), ends, taken }.choose(remarks)?;
        Ok(Self { ends, edge_names, weights, direction, time, konect })
    }

    /// The columns that are read whether or not weights are.
    pub fn without_weights(&self) -> Vec<usize> {
        let mut used = self.ends.to_vec();
        used.extend(self.edge_names.and_then(|names| names.interaction));
        used.extend(self.direction.map(|direction| direction.column));
        used.extend(self.time.clone());
        used
    }
}

fn choose_ends(search: &ends::Search, konect: Option<Konect>, remarks: &mut Remarks) -> Result<[usize; 2]> {
    let layout = search.layout;
    let Choice { columns, reason } = match &search.request.options.columns {
        Some([source, target]) => {
            let columns = [layout.resolve(source, "`columns`")?, layout.resolve(target, "`columns`")?];
            Choice { columns, reason: "as asked" }
        }
        None if konect.is_some() => Choice { columns: [0, 1], reason: "as in every KONECT file" },
        None => search.choose(remarks)?,
    };
    let [source, target] = columns.map(|end| layout.describe(end));
    if columns[0] == columns[1] {
        return Err(
            Error::invalid(format!("both ends are {source}")).hint("pass two different columns, as in `columns=1,2`")
        );
    }
    if let Some(&end) = columns.iter().find(|end| search.time.contains(end)) {
        return Err(layout
            .at_top(Error::invalid(format!("{} is both an end and the time", layout.describe(end))))
            .hint("pass `columns=A,B` for the ends and `time` for another column"));
    }
    remarks.decide("columns", format!("source is {source}, target is {target}, {reason}"));
    Ok(columns)
}

/// The column of times, with any after it that hold a date's time of day, its AM or PM and its zone.
fn time_columns(layout: &Layout, request: &Request) -> Result<Range<usize>> {
    let Some(wanted) = request.time else { return Ok(0..0) };
    let date = layout.resolve(wanted, "`time`")?;
    let is_day = |cell: &str| !is_number(cell) && !cell.contains(':');
    let is_clock = |cell: &str| cell.contains(':') && cell.starts_with(|letter: char| letter.is_ascii_digit());
    if !(request.has_spaces() && layout.cells(date).all(is_day) && layout.cells(date + 1).all(is_clock)) {
        return Ok(date..date + 1);
    }
    let is_suffix = |cell: &str| {
        let is_offset = cell.len() >= "+0100".len() && cell.starts_with(['+', '-']);
        is_offset || ["am", "pm", "z", "utc", "gmt"].iter().any(|word| cell.eq_ignore_ascii_case(word))
    };
    let suffixes = (date + 2..layout.width()).take_while(|&column| layout.cells(column).all(is_suffix)).count();
    Ok(date..date + 2 + suffixes)
}
