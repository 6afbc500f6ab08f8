//! The columns of a Parquet file, a row group at a time. The library checks the checksum of each page that has one.

use std::borrow::Cow;
use std::fs::File;

use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::errors::ParquetError;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::ColumnDescriptor;

use betwixt_engine::{Error, Result};

use super::rows::{BATCH, Batches, Column, Kind, push_cell};
use super::spelling::{self, MAX_SCALE, SECONDS_A_DAY, scaled};
use crate::read::source::check_unpacked;
use crate::read::table::Row;

pub(super) struct Parquet {
    file: SerializedFileReader<File>,
    columns: Vec<Column>,
    /// For each of the columns, its index among all of the file's, lists included.
    leaves: Vec<usize>,
    next_group: usize,
    /// Of the open row group: one for each column that is wanted. Empty before the first group.
    readers: Vec<Option<ColumnReader>>,
}

impl Parquet {
    pub fn open(file: File, size: u64) -> Result<Self> {
        let file = SerializedFileReader::new(file).map_err(damaged)?;
        let sizes = file.metadata().row_groups().iter().map(|group| group.total_byte_size().unsigned_abs());
        check_unpacked(sizes.fold(0, u64::saturating_add), size)?;
        let all = file.metadata().file_metadata().schema_descr().columns();
        let leaves: Vec<usize> = (0..all.len()).filter(|&leaf| all[leaf].max_rep_level() == 0).collect();
        let column = |&leaf: &usize| Column { name: all[leaf].path().string(), kind: kind(&all[leaf]) };
        let columns = leaves.iter().map(column).collect();
        Ok(Self { file, columns, leaves, next_group: 0, readers: Vec::new() })
    }

    fn open_next_group(&mut self, wanted: &[bool]) -> Result<(), ParquetError> {
        let group = self.file.get_row_group(self.next_group)?;
        self.readers.clear();
        for (&leaf, is_wanted) in self.leaves.iter().zip(wanted) {
            self.readers.push(is_wanted.then(|| group.get_column_reader(leaf)).transpose()?);
        }
        self.next_group += 1;
        Ok(())
    }
}

impl Batches for Parquet {
    fn columns(&self) -> &[Column] {
        &self.columns
    }

    fn pandas_metadata(&self) -> Option<&str> {
        let pairs = self.file.metadata().file_metadata().key_value_metadata()?;
        pairs.iter().find(|pair| pair.key == "pandas")?.value.as_deref()
    }

    fn read(&mut self, wanted: &[bool], cells: &mut [Row]) -> Result<()> {
        loop {
            let schema = self.file.metadata().file_metadata().schema_descr();
            for ((reader, cells), &leaf) in self.readers.iter_mut().zip(&mut *cells).zip(&self.leaves) {
                if let Some(reader) = reader {
                    read_column(reader, &schema.columns()[leaf], cells)?;
                }
            }
            if cells.iter().any(|cells| cells.fields() > 0) || self.next_group == self.file.num_row_groups() {
                return Ok(());
            }
            self.open_next_group(wanted).map_err(damaged)?;
        }
    }

    fn rewind(&mut self) -> Result<()> {
        self.readers.clear();
        self.next_group = 0;
        Ok(())
    }
}

fn kind(column: &ColumnDescriptor) -> Kind {
    use ConvertedType::{DATE, DECIMAL, TIMESTAMP_MICROS, TIMESTAMP_MILLIS};
    match (column.physical_type(), column.logical_type_ref(), column.converted_type()) {
        (_, _, DECIMAL) => Kind::Decimal(scale(column)),
        (_, _, DATE | TIMESTAMP_MILLIS | TIMESTAMP_MICROS) => Kind::Date,
        (Type::INT96, ..) | (_, Some(LogicalType::Timestamp(_)), _) => Kind::Date,
        (Type::FLOAT | Type::DOUBLE, ..) | (_, Some(LogicalType::Float16), _) => Kind::Float,
        (Type::INT32 | Type::INT64, ..) => Kind::Integer,
        _ => Kind::Other,
    }
}

/// The digits of a stored whole number that come after the point.
fn scale(column: &ColumnDescriptor) -> usize {
    match (column.logical_type_ref(), column.converted_type()) {
        (_, ConvertedType::DECIMAL) => usize::try_from(column.type_scale()).unwrap_or(0).min(MAX_SCALE),
        (_, ConvertedType::TIMESTAMP_MILLIS) => 3,
        (_, ConvertedType::TIMESTAMP_MICROS) => 6,
        (Some(LogicalType::Timestamp(stamp)), _) => match stamp.unit {
            TimeUnit::MILLIS => 3,
            TimeUnit::MICROS => 6,
            TimeUnit::NANOS => 9,
        },
        _ => 0,
    }
}

fn read_column(reader: &mut ColumnReader, column: &ColumnDescriptor, cells: &mut Row) -> Result<()> {
    let is_unsigned = matches!(column.converted_type(), ConvertedType::UINT_32 | ConvertedType::UINT_64);
    let factor = if column.converted_type() == ConvertedType::DATE { SECONDS_A_DAY } else { 1 };
    let scale = scale(column);
    let whole = |signed: i128, unsigned: i128| scaled(if is_unsigned { unsigned } else { signed } * factor, scale);
    match reader {
        ColumnReader::BoolColumnReader(reader) => spell(reader, column, cells, |truth| truth.to_string().into()),
        ColumnReader::Int32ColumnReader(reader) => {
            spell(reader, column, cells, |&value| whole(value.into(), value.cast_unsigned().into()).into())
        }
        ColumnReader::Int64ColumnReader(reader) => {
            spell(reader, column, cells, |&value| whole(value.into(), value.cast_unsigned().into()).into())
        }
        ColumnReader::Int96ColumnReader(reader) => {
            spell(reader, column, cells, |time| scaled(time.to_micros().into(), 6).into())
        }
        ColumnReader::FloatColumnReader(reader) => spell(reader, column, cells, |real| real.to_string().into()),
        ColumnReader::DoubleColumnReader(reader) => spell(reader, column, cells, |real| real.to_string().into()),
        ColumnReader::ByteArrayColumnReader(reader) => {
            spell(reader, column, cells, |value| spell_bytes(value.data(), column))
        }
        ColumnReader::FixedLenByteArrayColumnReader(reader) => {
            spell(reader, column, cells, |value| spell_bytes(value.data(), column))
        }
    }
}

fn spell_bytes<'a>(bytes: &'a [u8], column: &ColumnDescriptor) -> Cow<'a, str> {
    match (column.logical_type_ref(), bytes) {
        _ if column.converted_type() == ConvertedType::DECIMAL => spelling::decimal(bytes, scale(column)).into(),
        (None | Some(LogicalType::String | LogicalType::Enum | LogicalType::Json), _) => {
            spelling::text_or_hexadecimal(bytes)
        }
        (Some(LogicalType::Uuid), _) => spelling::uuid(bytes).into(),
        (Some(LogicalType::Float16), &[low, high]) => spelling::half_float(u16::from_le_bytes([low, high])).into(),
        _ => spelling::hexadecimal(bytes).into(),
    }
}

/// Adds a batch of cells. A null is an empty one: it has a definition level below the highest, and no stored value.
fn spell<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    column: &ColumnDescriptor,
    cells: &mut Row,
    text: impl Fn(&T::T) -> Cow<str>,
) -> Result<()> {
    let mut levels = Vec::new();
    let mut values = Vec::new();
    let (records, ..) = reader.read_records(BATCH, Some(&mut levels), None, &mut values).map_err(damaged)?;
    let mut values = values.iter();
    for record in 0..records {
        let is_present = levels.get(record).is_none_or(|&level| level == column.max_def_level());
        let value = if is_present { values.next() } else { None };
        push_cell(cells, &value.map(&text).unwrap_or_default())?;
    }
    Ok(())
}

pub(in crate::read) fn damaged(cause: ParquetError) -> Error {
    if cause.to_string().contains("checksum") {
        return Error::invalid("the file is damaged: a page does not match its checksum")
            .hint("fetch or write it again");
    }
    Error::invalid(format!("the file is cut short or cannot be read: {cause}"))
        .hint("write it again, with snappy, zstd, gzip, brotli, lz4 or no compression")
}
