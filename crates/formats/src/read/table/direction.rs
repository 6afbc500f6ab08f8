//! The column that says which way each edge goes: Gephi's `Type`, GMNS's `directed` or OpenStreetMap's `oneway`.

use betwixt_engine::{Error, Result};

use super::layout::Layout;
use super::names;
use crate::read::remarks::{Remarks, shown};

const YES: [&str; 4] = ["true", "yes", "y", "1"];
const NO: [&str; 4] = ["false", "no", "n", "0"];
const BACKWARDS: [&str; 2] = ["-1", "reverse"];
/// A street with no `oneway` tag goes both ways, and so, at one time or another, does a reversible one.
const NOT_ONE_WAY: [&str; 7] = ["", "nan", "na", "none", "null", "reversible", "alternating"];
/// Columns that are about direction, by rules that differ from one file to the next.
const UNREAD: [&str; 5] = ["isdirected", "isdirectional", "direction", "dirflag", "bidirectional"];

/// What one cell says.
#[doc(hidden)]
#[derive(Clone, Copy, PartialEq)]
pub enum Stated {
    Nothing,
    Forwards,
    Backwards,
    BothWays,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Convention {
    Type,
    Directed,
    Oneway,
}

impl Convention {
    fn name(self) -> &'static str {
        match self {
            Self::Type => "Type",
            Self::Directed => "directed",
            Self::Oneway => "oneway",
        }
    }

    fn parse(self, cell: &str) -> Option<Stated> {
        // A spreadsheet or a data frame may have spelt 1 as `1.0` or `1E+00`.
        let number = cell.parse::<f64>().ok();
        let is_word =
            |word: &&str| cell.eq_ignore_ascii_case(word) || (number.is_some() && number == word.parse().ok());
        let is = |words: &[&str]| words.iter().any(is_word);
        match self {
            Self::Type | Self::Directed if cell.is_empty() => Some(Stated::Nothing),
            Self::Type | Self::Directed if is(&["directed"]) => Some(Stated::Forwards),
            Self::Type | Self::Directed if is(&["undirected", "mutual"]) => Some(Stated::BothWays),
            Self::Directed | Self::Oneway if is(&YES) => Some(Stated::Forwards),
            Self::Directed | Self::Oneway if is(&NO) => Some(Stated::BothWays),
            // As PostgreSQL writes them. In a street's `oneway`, capital F and T stand for "from" and "to".
            Self::Directed | Self::Oneway if cell == "t" => Some(Stated::Forwards),
            Self::Directed | Self::Oneway if cell == "f" => Some(Stated::BothWays),
            Self::Oneway if is(&NOT_ONE_WAY) => Some(Stated::BothWays),
            Self::Oneway if is(&BACKWARDS) => Some(Stated::Backwards),
            // OSMnx lists the values of the pieces that it has joined into one arc. One of them is one-way.
            Self::Oneway if is(&["[False, True]", "[True, False]"]) => Some(Stated::Forwards),
            _ => None,
        }
    }
}

/// What a cell of a column `oneway` says, if it has a usual spelling.
#[cfg(feature = "maps")]
pub(in crate::read) fn stated_by_oneway(cell: &str) -> Option<Stated> {
    Convention::Oneway.parse(cell)
}

#[derive(Clone, Copy)]
pub(super) struct DirectionColumn {
    pub column: usize,
    pub convention: Convention,
}

impl DirectionColumn {
    /// The first column apart from the `ends` whose name and cells both follow a convention.
    pub fn find(layout: &Layout, ends: [usize; 2]) -> Option<Self> {
        [Convention::Type, Convention::Directed, Convention::Oneway].into_iter().find_map(|convention| {
            let is_stated = |cell: &str| convention.parse(cell).is_some_and(|stated| stated != Stated::Nothing);
            let states =
                |&column: &usize| !ends.contains(&column) && layout.rows().any(|row| is_stated(row.cell(column)));
            let column = names::matches(&layout.names, convention.name()).into_iter().find(states)?;
            Some(Self { column, convention })
        })
    }

    pub fn read(&self, cell: &str) -> Result<Stated> {
        self.convention.parse(cell).ok_or_else(|| {
            let expected = match self.convention {
                Convention::Type => "Directed nor Undirected",
                Convention::Directed => "true nor false",
                Convention::Oneway => "yes, no nor -1",
            };
            Error::invalid(format!("the {} {} is neither {expected}", self.convention.name(), shown(cell)))
                .hint("correct it, pass `undirected`, or rename the column if it is not about direction")
        })
    }
}

/// Points out a column that seems to be about direction, in a table that is read as undirected.
pub(super) fn note_unread(layout: &Layout, remarks: &mut Remarks) {
    let seems_so = |name: &str| names::is_one_of(name, &UNREAD) || names::is_one_of(name, &["directed", "oneway"]);
    if let Some(column) = layout.all_names().position(seems_so) {
        let column = layout.describe(column);
        remarks.warn(format!("{column} is not read, so edges go both ways; pass `directed` or `undirected`"));
    }
}
