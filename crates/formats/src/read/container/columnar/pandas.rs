//! The index of a pandas frame, which is shown before the columns but stored after them.
//!
//! The file's metadata names it, as in `{"index_columns": ["caller", "callee"]}`. An index that only counts from 0 is
//! not stored at all.

use serde_json::Value;

use super::rows::{Columnar, Kind};
use crate::read::options::ReadOptions;
use crate::read::remarks::{Remarks, listed, shown};
use crate::read::table::names;

/// How pandas and Dask name an index that has no name.
const UNNAMED: [&str; 2] = ["__index_level_0__", "__null_dask_index__"];

/// Leaves out the row numbers that a filter or a sort has left, and puts the levels of a MultiIndex first, since
/// `groupby` and `stack` leave the two ends there.
pub(super) fn arrange_index(table: &mut Columnar, options: &ReadOptions, remarks: &mut Remarks) {
    let Some(metadata) = table.batches.pandas_metadata() else { return };
    let metadata: Value = serde_json::from_slice(metadata.as_bytes()).unwrap_or_default();
    let levels: Vec<&str> =
        metadata["index_columns"].as_array().into_iter().flatten().filter_map(Value::as_str).collect();
    let columns = table.batches.columns();
    let (index, others): (Vec<usize>, Vec<usize>) =
        (0..columns.len()).partition(|&column| levels.contains(&columns[column].name.as_str()));
    let name = |&column: &usize| columns[column].name.as_str();

    // A position that the user gives counts the columns as they are stored.
    let mut given = options.columns.iter().flatten().chain(&options.weight);
    let are_ends_known = options.columns.is_some() || names::ends(columns.iter().map(|column| &*column.name)).is_some();
    match index[..] {
        [only] if UNNAMED.contains(&name(&only)) && columns[only].kind == Kind::Integer => {
            let is_asked_for = given.any(|given| given == name(&only) || given.trim().parse() == Ok(only + 1));
            // Where the columns are numbered too, these are the labels of a matrix.
            let could_be_matrix = others.len() > 2 && others.iter().all(|other| name(other).parse::<i64>().is_ok());
            if others.len() >= 2 && only == others.len() && !is_asked_for && !could_be_matrix {
                remarks.decide("index", format!("{}, the row numbers of pandas, is left out", shown(name(&only))));
                table.order = others;
            }
        }
        [] => {}
        _ if are_ends_known => {}
        [_, _, ..] if !given.any(|given| given.trim().parse::<usize>().is_ok()) => {
            let levels = listed(index.iter().map(name));
            remarks.note(format!("the levels of the pandas index are read as the first columns: {levels}"));
            table.order = [index, others].concat();
        }
        _ => remarks.note(format!(
            "the pandas index {} is stored after the other columns; if it holds an end of the edges, pass `columns=A,B`",
            listed(index.iter().map(name))
        )),
    }
}
