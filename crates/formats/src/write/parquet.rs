//! Parquet: names as UTF-8 strings, and scores as doubles with the values that CSV would show. With a column of shapes
//! it is GeoParquet.

use std::io::{self, Write};
use std::mem::take;
use std::sync::Arc;

use parquet::basic::{Compression, LogicalType, Repetition, Type as Physical};
use parquet::data_type::{BoolType, ByteArray, ByteArrayType, DataType, DoubleType, Int64Type};
use parquet::errors::{ParquetError, Result};
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::types::Type;

use super::layer::{Geometries, geoparquet};
use super::score::Score;
use super::table::{Cell, Table, Tables, TextColumn};
use crate::read::AttributeKind;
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
            file = Some(File::new(table, None, out).map_err(unwritten)?);
        }
        file.iter_mut().try_for_each(|file| file.add(table)).map_err(unwritten)
    })?;
    file.map_or(Ok(()), File::close).map_err(unwritten)
}

pub(super) fn write_layer(table: &Table, shapes: &Geometries, out: &mut (dyn Write + Send)) -> io::Result<()> {
    let mut file = File::new(table, Some(shapes), out).map_err(unwritten)?;
    for entry in geoparquet::metadata(shapes, &table.order)? {
        file.writer.append_key_value_metadata(entry);
    }
    file.add(table).and_then(|()| file.close()).map_err(unwritten)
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
    shapes: Option<&'a Geometries>,
    /// Those of text, those of scores, and then that of any shapes.
    columns: Vec<Column>,
}

/// A column of the open row group.
struct Column {
    /// For each row, 1 if it has a value and else 0.
    present: Vec<i16>,
    values: Values,
}

enum Values {
    Booleans(Vec<bool>),
    Integers(Vec<i64>),
    Doubles(Vec<f64>),
    Bytes(Groups<u8>),
}

impl<'a> File<'a> {
    /// A column of scores may have gaps only if it has one in this first table.
    fn new(table: &Table, shapes: Option<&'a Geometries>, out: &'a mut (dyn Write + Send)) -> Result<Self> {
        let field = |name, physical, logical, has_gaps| {
            let repetition = if has_gaps { Repetition::OPTIONAL } else { Repetition::REQUIRED };
            let field = Type::primitive_type_builder(name, physical).with_repetition(repetition);
            field.with_logical_type(logical).build().map(Arc::new)
        };
        let mut fields = Vec::new();
        for TextColumn { name, kind, is_optional, .. } in &table.text {
            let (physical, logical) = match kind {
                AttributeKind::Boolean => (Physical::BOOLEAN, None),
                AttributeKind::Integer => (Physical::INT64, None),
                AttributeKind::Real => (Physical::DOUBLE, None),
                AttributeKind::Text => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
            };
            fields.push(field(*name, physical, logical, *is_optional)?);
        }
        for (name, values) in &table.scores {
            fields.push(field(*name, Physical::DOUBLE, None, values.iter().any(|value| value.is_nan()))?);
        }
        if shapes.is_some() {
            fields.push(field(geoparquet::GEOMETRY, Physical::BYTE_ARRAY, None, true)?);
        }
        let columns = fields.iter().map(|field| Column::new(field.get_physical_type())).collect();
        let schema = Type::group_type_builder("scores").with_fields(fields).build()?;
        let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).set_dictionary_enabled(false);
        let writer = SerializedFileWriter::new(out, Arc::new(schema), Arc::new(properties.build()))?;
        Ok(Self { writer, shapes, columns })
    }

    fn add(&mut self, table: &Table) -> Result<()> {
        let mut shape = Vec::new();
        for row in table.order.iter().map(|&row| row as usize) {
            let text = table.text.iter().map(|column| column.value((column.cell)(row)));
            let scores = table.scores.iter().map(|(_, values)| match values[row] {
                gap if gap.is_nan() => Cell::Null,
                score => Cell::Real(Score::new(score).value()),
            });
            self.columns.iter_mut().zip(text.chain(scores)).for_each(|(column, cell)| column.push(cell));
            if let Some((shapes, column)) = self.shapes.zip(self.columns.last_mut()) {
                shape.clear();
                shapes.write_wkb(row, &mut shape);
                if shape.is_empty() { column.push(Cell::Null) } else { column.push_bytes(&shape) }
            }
            if self.columns.iter().any(Column::is_full) {
                self.end_group()?;
            }
        }
        Ok(())
    }

    fn end_group(&mut self) -> Result<()> {
        let mut group = self.writer.next_row_group()?;
        for column in &mut self.columns {
            let mut writer = group.next_column()?.expect("the schema has this column");
            column.drain_into(&mut writer)?;
            writer.close()?;
        }
        group.close().map(drop)
    }

    fn close(mut self) -> Result<()> {
        if !self.columns[0].present.is_empty() {
            self.end_group()?;
        }
        self.writer.close().map(drop)
    }
}

impl Column {
    fn new(physical: Physical) -> Self {
        let values = match physical {
            Physical::BOOLEAN => Values::Booleans(Vec::new()),
            Physical::INT64 => Values::Integers(Vec::new()),
            Physical::DOUBLE => Values::Doubles(Vec::new()),
            _ => Values::Bytes(Groups::default()),
        };
        Self { present: Vec::new(), values }
    }

    fn push(&mut self, cell: Cell) {
        match (&mut self.values, cell) {
            (Values::Booleans(values), Cell::Boolean(value)) => values.push(value),
            (Values::Integers(values), Cell::Integer(value)) => values.push(value),
            (Values::Doubles(values), Cell::Real(value)) => values.push(value),
            (_, Cell::Text(text)) => return self.push_bytes(text.as_bytes()),
            _ => return self.present.push(0),
        }
        self.present.push(1);
    }

    fn push_bytes(&mut self, bytes: &[u8]) {
        let Values::Bytes(values) = &mut self.values else { unreachable!("text and shapes have columns of bytes") };
        values.push(bytes.iter().copied());
        self.present.push(1);
    }

    fn is_full(&self) -> bool {
        let has_many_bytes = matches!(&self.values, Values::Bytes(values) if values.items().len() >= GROUP_BYTES);
        self.present.len() == GROUP_ROWS || has_many_bytes
    }

    fn drain_into(&mut self, writer: &mut SerializedColumnWriter) -> Result<()> {
        fn write<T: DataType>(writer: &mut SerializedColumnWriter, values: &[T::T], present: &[i16]) -> Result<()> {
            writer.typed::<T>().write_batch(values, Some(present), None).map(drop)
        }
        let present = take(&mut self.present);
        match &mut self.values {
            Values::Booleans(values) => write::<BoolType>(writer, &take(values), &present),
            Values::Integers(values) => write::<Int64Type>(writer, &take(values), &present),
            Values::Doubles(values) => write::<DoubleType>(writer, &take(values), &present),
            // The library wants an allocation for each value, so they go a few at a time.
            Values::Bytes(values) => {
                let values = take(values);
                let mut values = values.iter();
                present.chunks(BATCH).try_for_each(|present| {
                    let count = present.iter().filter(|&&level| level == 1).count();
                    let batch: Vec<ByteArray> = values.by_ref().take(count).map(ByteArray::from).collect();
                    write::<ByteArrayType>(writer, &batch, present)
                })
            }
        }
    }
}
