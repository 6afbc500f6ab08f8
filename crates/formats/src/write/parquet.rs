//! Parquet: names as UTF-8 strings, and scores as doubles with the values that CSV would show.

use std::io::{self, Write};
use std::sync::Arc;

use parquet::basic::{Compression, LogicalType, Repetition, Type as Physical};
use parquet::data_type::{ByteArray, ByteArrayType, DoubleType};
use parquet::errors::{ParquetError, Result};
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::Type;

use super::score::Score;
use super::table::{Table, Tables};
use betwixt_engine::graph::Groups;

/// A row group is held in memory until it has this many rows, or a column of it this many bytes.
const GROUP_ROWS: usize = 1 << 17;
const GROUP_BYTES: usize = 1 << 26;
const BATCH: usize = 1024;

pub(super) fn write(tables: Tables, out: &mut (dyn Write + Send)) -> io::Result<()> {
    let mut out = Some(out);
    let mut file = None;
    tables(&mut |table| {
        if let Some(out) = out.take() {
            file = Some(File::new(table, out).map_err(unwritten)?);
        }
        file.iter_mut().try_for_each(|file| file.add(table)).map_err(unwritten)
    })?;
    file.map_or(Ok(()), File::close).map_err(unwritten)
}

/// The kind of an I/O error tells a closed pipe from a full disk.
fn unwritten(error: ParquetError) -> io::Error {
    match error {
        ParquetError::External(cause) => cause.downcast().map_or_else(io::Error::other, |cause| *cause),
        other => io::Error::other(other),
    }
}

struct File<'a> {
    writer: SerializedFileWriter<&'a mut (dyn Write + Send)>,
    /// The columns of the open row group.
    text: Vec<Groups<u8>>,
    scores: Vec<Vec<f64>>,
}

impl<'a> File<'a> {
    /// A column may have gaps only if it has one in this first table.
    fn new(table: &Table, out: &'a mut (dyn Write + Send)) -> Result<Self> {
        let field = |name, physical, logical, has_gaps| {
            let repetition = if has_gaps { Repetition::OPTIONAL } else { Repetition::REQUIRED };
            let field = Type::primitive_type_builder(name, physical).with_repetition(repetition);
            field.with_logical_type(logical).build().map(Arc::new)
        };
        let text =
            table.text.iter().map(|column| field(column.name, Physical::BYTE_ARRAY, Some(LogicalType::String), false));
        let has_gaps = |values: &[f64]| values.iter().any(|value| value.is_nan());
        let scores = table.scores.iter().map(|(name, values)| field(name, Physical::DOUBLE, None, has_gaps(values)));
        let fields = text.chain(scores).collect::<Result<_>>()?;
        let schema = Type::group_type_builder("scores").with_fields(fields).build()?;
        let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).set_dictionary_enabled(false);
        let writer = SerializedFileWriter::new(out, Arc::new(schema), Arc::new(properties.build()))?;
        Ok(Self {
            writer,
            text: vec![Groups::default(); table.text.len()],
            scores: vec![Vec::new(); table.scores.len()],
        })
    }

    fn add(&mut self, table: &Table) -> Result<()> {
        for row in table.order.iter().map(|&row| row as usize) {
            self.text.iter_mut().zip(&table.text).for_each(|(cells, column)| cells.push((column.cell)(row).bytes()));
            let scores = table.scores.iter().map(|(_, values)| values[row]);
            self.scores.iter_mut().zip(scores).for_each(|(cells, score)| cells.push(score));
            if self.text.iter().any(|cells| cells.len() == GROUP_ROWS || cells.items().len() >= GROUP_BYTES) {
                self.end_group()?;
            }
        }
        Ok(())
    }

    fn end_group(&mut self) -> Result<()> {
        let mut group = self.writer.next_row_group()?;
        for column in self.text.iter_mut().map(std::mem::take) {
            let mut writer = group.next_column()?.expect("the schema has this column");
            for start in (0..column.len()).step_by(BATCH) {
                let cells: Vec<ByteArray> =
                    (start..column.len().min(start + BATCH)).map(|row| column[row].into()).collect();
                writer.typed::<ByteArrayType>().write_batch(&cells, None, None)?;
            }
            writer.close()?;
        }
        for column in self.scores.iter_mut().map(std::mem::take) {
            let mut writer = group.next_column()?.expect("the schema has this column");
            let present: Vec<i16> = column.iter().map(|value| (!value.is_nan()).into()).collect();
            let cells: Vec<f64> =
                column.iter().filter(|value| !value.is_nan()).map(|&value| Score::new(value).value()).collect();
            writer.typed::<DoubleType>().write_batch(&cells, Some(&present), None)?;
            writer.close()?;
        }
        group.close().map(drop)
    }

    fn close(mut self) -> Result<()> {
        if !self.text[0].is_empty() {
            self.end_group()?;
        }
        self.writer.close().map(drop)
    }
}
