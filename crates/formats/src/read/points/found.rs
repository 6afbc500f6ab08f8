//! The points of a file, before they have nodes.

use betwixt_engine::{Error, Result, Weight};

use crate::read::remarks::{Remarks, counted};
use crate::streets::Crs;

/// What a side file is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    /// Each row is one place.
    Subset,
    /// Each row is one place with a weight.
    Weights,
    /// Each row is two places, and the trips from the first to the second.
    Trips,
}

impl Usage {
    /// The columns that a table of names has.
    pub(super) fn columns(self) -> usize {
        match self {
            Self::Subset => 1,
            Self::Weights => 2,
            Self::Trips => 3,
        }
    }

    pub(super) fn places_a_row(self) -> usize {
        if self == Self::Trips { 2 } else { 1 }
    }
}

/// The keys `points-layer`, `points-weight` and `points-crs`.
#[derive(Clone, Copy, Debug, Default)]
pub struct PointOptions<'a> {
    /// The layer to read, in a file that has several.
    pub layer: Option<&'a str>,
    /// The column of weights or trips.
    pub weight: Option<&'a str>,
    /// The coordinate system, in place of the file's own.
    pub crs: Option<&'a str>,
}

/// Rows that have places.
pub struct Points {
    pub(super) file: String,
    /// None for columns `x` and `y`, which are in the graph's own system.
    pub(super) crs: Option<Crs>,
    pub(super) usage: Usage,
    /// One a row, or for trips two.
    pub(super) places: Vec<[f64; 2]>,
    /// One a row.
    pub(super) weights: Vec<Weight>,
    /// What a row is called, as "line" or "feature", and the number of each.
    pub(super) row_name: &'static str,
    pub(super) rows: Vec<u64>,
    /// The numbers of the rows that have no place.
    pub(super) skipped: Vec<u64>,
    pub(super) remarks: Remarks,
}

impl Points {
    pub(super) fn new(file: &str, crs: Option<Crs>, usage: Usage, row_name: &'static str, remarks: Remarks) -> Self {
        let (places, weights, rows, skipped) = Default::default();
        Self { file: file.into(), crs, usage, places, weights, row_name, rows, skipped, remarks }
    }

    /// Adds a row. Its weight is asked for only if it has its places.
    pub(super) fn push(
        &mut self,
        row: u64,
        places: Option<&[[f64; 2]]>,
        weight: impl FnOnce() -> Result<Weight>,
    ) -> Result<()> {
        let Some(places) = places else {
            self.skipped.push(row);
            return Ok(());
        };
        self.weights.push(weight()?);
        self.places.extend(places);
        self.rows.push(row);
        Ok(())
    }

    /// `hint` says what a row with a place is like.
    pub(super) fn finish(mut self, hint: &str) -> Result<Self> {
        let row_name = self.row_name;
        if self.rows.is_empty() {
            return Err(Error::invalid(format!("no {row_name} has a place that can be used")).hint(hint));
        } else if let Some(first) = self.skipped.first() {
            let rows = counted(self.skipped.len(), row_name);
            self.remarks.warn(format!("left out {rows} with no place, from {row_name} {first} on; {hint}"));
        }
        Ok(self)
    }
}
