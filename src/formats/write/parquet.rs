//! Parquet: names as UTF-8 strings, and scores as doubles with the values that CSV would show.

use std::io::{self, Write};
use std::sync::Arc;

use parquet::basic::{Compression, LogicalType, Repetition, Type as Physical};
use parquet::data_type::{ByteArray, ByteArrayType, DoubleType};
use parquet::errors::{ParquetError, Result};
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::Type;

use super::Table;
use super::score::Score;

const ROW_GROUP: usize = 1 << 20;
const BATCH: usize = 1024;

pub(super) fn write(table: &Table, out: &mut (dyn Write + Send)) -> io::Result<()> {
    write_file(table, out).map_err(|error| match error {
        // The kind of an I/O error tells a closed pipe from a full disk.
        ParquetError::External(cause) => cause.downcast().map_or_else(io::Error::other, |cause| *cause),
        other => io::Error::other(other),
    })
}

fn write_file(table: &Table, out: &mut (dyn Write + Send)) -> Result<()> {
    let field = |name, physical, logical, has_gaps| {
        let repetition = if has_gaps { Repetition::OPTIONAL } else { Repetition::REQUIRED };
        let field = Type::primitive_type_builder(name, physical).with_repetition(repetition);
        field.with_logical_type(logical).build().map(Arc::new)
    };
    let text =
        table.text.iter().map(|column| field(column.name, Physical::BYTE_ARRAY, Some(LogicalType::String), false));
    let scores = table
        .scores
        .iter()
        .map(|(name, values)| field(name, Physical::DOUBLE, None, values.iter().any(|value| value.is_nan())));
    let schema = Type::group_type_builder("scores").with_fields(text.chain(scores).collect::<Result<_>>()?).build()?;
    let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).set_dictionary_enabled(false);
    let mut file = SerializedFileWriter::new(out, Arc::new(schema), Arc::new(properties.build()))?;

    for rows in table.order.chunks(ROW_GROUP) {
        let mut group = file.next_row_group()?;
        for column in &table.text {
            let mut writer = group.next_column()?.expect("the schema has this column");
            for batch in rows.chunks(BATCH) {
                let cells: Vec<ByteArray> = batch.iter().map(|&row| (column.cell)(row as usize).into()).collect();
                writer.typed::<ByteArrayType>().write_batch(&cells, None, None)?;
            }
            writer.close()?;
        }
        for (_, values) in &table.scores {
            let mut writer = group.next_column()?.expect("the schema has this column");
            let values = rows.iter().map(|&row| values[row as usize]);
            let present: Vec<i16> = values.clone().map(|value| (!value.is_nan()).into()).collect();
            let cells: Vec<f64> =
                values.filter(|value| !value.is_nan()).map(|value| Score::new(value).value()).collect();
            writer.typed::<DoubleType>().write_batch(&cells, Some(&present), None)?;
            writer.close()?;
        }
        group.close()?;
    }
    file.close().map(drop)
}
