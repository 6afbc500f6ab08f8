//! What the columns of a table in memory are for. The readers of files decide, so that a DataFrame and its Parquet
//! file are the same graph.

use betwixt_engine::{Error, Result, respell};
use betwixt_formats::ReadOptions;
use betwixt_formats::read::{ColumnRoles, Layer, Stated};
use betwixt_job::Job;
use pyo3::prelude::*;

use crate::array::Array;
use crate::spelling::as_argument;

/// The attributes of `betwixt._inputs.table.TableHead`.
#[derive(FromPyObject)]
pub(crate) struct TableHead {
    names: Vec<String>,
    first_rows: Vec<Vec<String>>,
    columns: Option<[String; 2]>,
    weight: Option<String>,
    time: Option<String>,
    holds_weights: bool,
}

impl TableHead {
    pub fn choose(self, job: &Job) -> Result<Roles> {
        let mut options = ReadOptions::default();
        options.columns = self.columns;
        options.directed = job.directed;
        options.parallel_edges = job.parallel_edges;
        if self.holds_weights {
            options.weighted = job.weighted || self.weight.is_some();
            options.weight = self.weight;
            options.weight_as = job.weight_as;
        }
        let time = self.time.as_deref();
        let roles = ColumnRoles::choose(&self.names, &self.first_rows, &options, time, self.holds_weights);
        roles.map(Roles).map_err(of_no_file)
    }
}

/// Whether columns of these names make a layer a table of edges, as they do in GeoParquet.
#[pyfunction]
pub(crate) fn names_ends(columns: Vec<String>) -> bool {
    Layer::names_ends(&columns)
}

/// A reader's error, without its words of a file and of the line of its header.
fn of_no_file(error: Error) -> Error {
    let text = error.to_string();
    let place = error.line().map(|line| format!("line {line}: ")).unwrap_or_default();
    Error::invalid(text.trim_start_matches(&place).replace("(this file has:", "(this table has:"))
}

/// Positions count from 0.
#[pyclass(frozen, module = "betwixt._native")]
pub(crate) struct Roles(ColumnRoles);

#[pymethods]
impl Roles {
    #[getter]
    fn ends(&self) -> (usize, usize) {
        self.0.ends.into()
    }

    /// With the key of the weight, if the column holds dictionaries.
    #[getter]
    fn weight(&self) -> Option<(usize, Option<String>)> {
        self.0.weight.clone()
    }

    #[getter]
    fn time(&self) -> Option<usize> {
        self.0.time
    }

    /// With whether it is the `oneway` of streets.
    #[getter]
    fn direction(&self) -> Option<(usize, bool)> {
        self.0.direction()
    }

    #[getter]
    fn notes(&self) -> Vec<String> {
        self.0.notes.iter().map(|note| respell(note, as_argument)).collect()
    }

    #[getter]
    fn warnings(&self) -> Vec<String> {
        self.0.warnings.iter().map(|warning| respell(warning, as_argument)).collect()
    }

    #[getter]
    fn decisions(&self) -> Vec<(&'static str, String)> {
        self.0.decisions.iter().map(|(topic, choice)| (*topic, respell(choice, as_argument))).collect()
    }

    /// What each of these cells of the direction's column says, as `betwixt/_inputs/direction.py` numbers it.
    fn stated(&self, cells: Vec<String>) -> Array<u8> {
        let number = |cell: &String| match self.0.stated(cell) {
            Ok(Stated::Nothing) => 0,
            Ok(Stated::Forwards) => 1,
            Ok(Stated::Backwards) => 2,
            Ok(Stated::BothWays) => 3,
            Err(_) => 4,
        };
        Array(cells.iter().map(number).collect())
    }
}
