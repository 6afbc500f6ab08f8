//! Parquet and Arrow as rows of text: the names of the columns, and then the records, counted as lines from 1.
//!
//! `parquet` and `arrow` each give batches of cells, a column at a time, and both spell their values with `spelling`,
//! so that a table gives the same names in either format. `rows` turns the batches into rows. Columns of lists are left
//! out, and the fields of a struct are columns named `struct.field`.

mod arrow;
mod arrow_messages;
mod pandas;
mod parquet;
mod rows;
mod spelling;

use betwixt_engine::Result;

use super::guard::without_panic;
use crate::read::options::ReadOptions;
use crate::read::remarks::Remarks;
use crate::read::source::{Content, Source, unreadable};
#[cfg(feature = "maps")]
pub(in crate::read) use parquet::damaged as damaged_parquet;
use rows::Batches;
pub(in crate::read) use rows::Columnar;
#[cfg(feature = "maps")]
pub(in crate::read) use rows::Kind;

/// The table with its columns as the file has them.
pub(in crate::read) fn open(source: Source) -> Result<Columnar> {
    let content = source.content;
    let file = source.into_file()?;
    let size = file.metadata().map_err(unreadable)?.len();
    let batches = without_panic(|| -> Result<Box<dyn Batches>> {
        Ok(match content {
            Content::Arrow => Box::new(arrow::Arrow::open(file, size)?),
            _ => Box::new(parquet::Parquet::open(file, size)?),
        })
    })?;
    Ok(Columnar::new(batches, size))
}

/// The table as an edge list, in which an index that pandas has stored is not mistaken for an end or a weight.
pub(in crate::read) fn open_edges(source: Source, options: &ReadOptions, remarks: &mut Remarks) -> Result<Columnar> {
    let mut table = open(source)?;
    pandas::arrange_index(&mut table, options, remarks);
    Ok(table)
}
