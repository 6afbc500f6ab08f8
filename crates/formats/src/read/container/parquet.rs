//! A Parquet file as rows of text: its column names, then its records, counted as lines from 1.

use std::fs::File;

use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::errors::ParquetError;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::{ColumnDescPtr, ColumnDescriptor};

use super::guard::without_panic;
use crate::read::source::{Source, check_unpacked};
use crate::read::table::{Row, Table};
use betwixt_engine::{Error, Result};

const BATCH: usize = 1024;

pub(crate) struct Parquet {
    file: SerializedFileReader<File>,
    size: u64,
    /// Each column that holds one value a record, its index in the file, and whether it is still wanted.
    columns: Vec<(ColumnDescPtr, usize, bool)>,
    /// The next row group, and the readers of this one.
    group: usize,
    readers: Vec<Option<ColumnReader>>,
    /// The values of a batch, as one row a column, and how many are taken.
    batch: Vec<Row>,
    batch_size: usize,
    taken: usize,
    /// Records so far; none before the row of names.
    records: Option<u64>,
    unpacked: u64,
}

impl Parquet {
    pub fn open(source: Source) -> Result<Self> {
        let file = source.into_file()?;
        let size = file.metadata().map_or(0, |about| about.len());
        let file = without_panic(|| SerializedFileReader::new(file).map_err(damaged))?;
        let groups = file.metadata().row_groups().iter();
        check_unpacked(groups.fold(0, |sum, group| sum.saturating_add(group.total_byte_size().unsigned_abs())), size)?;
        let all = file.metadata().file_metadata().schema_descr().columns().iter().zip(0..);
        let flat = all.filter(|(column, _)| column.max_rep_level() == 0);
        let columns: Vec<_> = flat.map(|(column, index)| (column.clone(), index, true)).collect();
        let batch = vec![Row::default(); columns.len()];
        let readers = Vec::new();
        Ok(Self { file, size, columns, group: 0, readers, batch, batch_size: 0, taken: 0, records: None, unpacked: 0 })
    }

    /// Returns false at the end of the file.
    fn next_batch(&mut self) -> Result<bool> {
        loop {
            let mut sizes = Vec::new();
            for ((reader, cells), (column, ..)) in self.readers.iter_mut().zip(&mut self.batch).zip(&self.columns) {
                cells.start(0);
                if let Some(reader) = reader {
                    read_batch(reader, column, cells).map_err(damaged)?;
                    self.unpacked += cells.bytes() as u64;
                    sizes.push(cells.fields());
                }
            }
            check_unpacked(self.unpacked, self.size)?;
            if sizes.windows(2).any(|pair| pair[0] != pair[1]) {
                return Err(damaged(ParquetError::General("its columns differ in length".into())));
            }
            (self.batch_size, self.taken) = (sizes.first().copied().unwrap_or(0), 0);
            if self.batch_size > 0 || self.group == self.file.num_row_groups() {
                return Ok(self.batch_size > 0);
            }
            let group = self.file.get_row_group(self.group).map_err(damaged)?;
            let readers = self.columns.iter().map(|(_, at, wanted)| wanted.then(|| group.get_column_reader(*at)));
            self.readers = readers.map(Option::transpose).collect::<Result<_, _>>().map_err(damaged)?;
            self.group += 1;
        }
    }
}

impl Table for Parquet {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        let Some(mut records) = self.records else {
            row.start(0);
            self.columns.iter().for_each(|(column, ..)| row.push(&column.path().string()));
            self.records = Some(0);
            return Ok(row.len() > 0);
        };
        while self.taken < self.batch_size || without_panic(|| self.next_batch())? {
            records += 1;
            row.start(records);
            self.batch.iter().for_each(|cells| row.push(cells.cell(self.taken)));
            (self.taken, self.records) = (self.taken + 1, Some(records));
            if row.len() > 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn rewind(&mut self) -> Result<()> {
        self.readers.clear();
        (self.group, self.batch_size, self.taken, self.records) = (0, 0, 0, None);
        Ok(())
    }

    fn release(&mut self, columns: Option<&[usize]>) {
        for (position, (.., wanted)) in self.columns.iter_mut().enumerate() {
            *wanted = columns.is_none_or(|columns| columns.contains(&position));
        }
    }

    fn holds_dates(&self, column: usize) -> bool {
        use ConvertedType::{DATE, TIMESTAMP_MICROS, TIMESTAMP_MILLIS};
        self.columns.get(column).is_some_and(|(column, ..)| {
            matches!(column.converted_type(), DATE | TIMESTAMP_MILLIS | TIMESTAMP_MICROS)
                || matches!(column.logical_type_ref(), Some(LogicalType::Timestamp(_)))
                || column.physical_type() == Type::INT96
        })
    }
}

/// Floats are spelled as the shortest decimal that reads back as them, and dates and times as seconds.
fn read_batch(reader: &mut ColumnReader, column: &ColumnDescriptor, cells: &mut Row) -> Result<(), ParquetError> {
    let converted = column.converted_type();
    let unsigned = matches!(converted, ConvertedType::UINT_32 | ConvertedType::UINT_64);
    let (factor, scale) = match (column.logical_type_ref(), converted) {
        (_, ConvertedType::DECIMAL) => (1, column.type_scale().clamp(0, 38) as usize),
        (_, ConvertedType::DATE) => (86_400, 0),
        (_, ConvertedType::TIMESTAMP_MILLIS) => (1, 3),
        (_, ConvertedType::TIMESTAMP_MICROS) => (1, 6),
        (Some(LogicalType::Timestamp(stamp)), _) => match stamp.unit {
            TimeUnit::MILLIS => (1, 3),
            TimeUnit::MICROS => (1, 6),
            TimeUnit::NANOS => (1, 9),
        },
        _ => (1, 0),
    };
    let whole = |value: i128| scaled(value * factor, scale);
    let bytes = |data: &[u8]| match (column.logical_type_ref(), converted, str::from_utf8(data)) {
        (_, ConvertedType::DECIMAL, _) if data.len() <= 16 => {
            let sign = data.first().map_or(0, |&first| i128::from(first as i8) >> 8);
            whole(data.iter().fold(sign, |value, &byte| value << 8 | i128::from(byte)))
        }
        (None | Some(LogicalType::String | LogicalType::Enum | LogicalType::Json), _, Ok(text)) => text.into(),
        _ => data.iter().fold("0x".into(), |text: String, byte| text + &format!("{byte:02x}")),
    };
    match reader {
        ColumnReader::BoolColumnReader(reader) => spell(reader, column, cells, bool::to_string),
        ColumnReader::Int32ColumnReader(reader) => {
            spell(reader, column, cells, |&value| whole(if unsigned { (value as u32).into() } else { value.into() }))
        }
        ColumnReader::Int64ColumnReader(reader) => {
            spell(reader, column, cells, |&value| whole(if unsigned { (value as u64).into() } else { value.into() }))
        }
        ColumnReader::Int96ColumnReader(reader) => {
            spell(reader, column, cells, |time| scaled(time.to_micros().into(), 6))
        }
        ColumnReader::FloatColumnReader(reader) => spell(reader, column, cells, f32::to_string),
        ColumnReader::DoubleColumnReader(reader) => spell(reader, column, cells, f64::to_string),
        ColumnReader::ByteArrayColumnReader(reader) => spell(reader, column, cells, |value| bytes(value.data())),
        ColumnReader::FixedLenByteArrayColumnReader(reader) => {
            spell(reader, column, cells, |value| bytes(value.data()))
        }
    }
}

/// A null is an empty cell.
fn spell<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    column: &ColumnDescriptor,
    cells: &mut Row,
    text: impl Fn(&T::T) -> String,
) -> Result<(), ParquetError> {
    let (mut levels, mut values) = (Vec::new(), Vec::new());
    let (records, ..) = reader.read_records(BATCH, Some(&mut levels), None, &mut values)?;
    let mut values = values.iter();
    for record in 0..records {
        let present = levels.get(record).is_none_or(|&level| level == column.max_def_level());
        cells.push(&present.then(|| values.next()).flatten().map(&text).unwrap_or_default());
        if cells.bytes() > crate::read::limits::LINE * 2 {
            return Err(ParquetError::General(format!("the values of {} are past the size limit", column.path())));
        }
    }
    Ok(())
}

/// `value` × 10^-`scale`.
fn scaled(value: i128, scale: usize) -> String {
    if scale == 0 {
        return i64::try_from(value).map_or_else(|_| value.to_string(), |small| small.to_string());
    }
    let digits = format!("{:0width$}", value.unsigned_abs(), width = scale + 1);
    let (whole, fraction) = digits.split_at(digits.len() - scale);
    format!("{}{whole}.{fraction}", if value < 0 { "-" } else { "" })
}

fn damaged(cause: ParquetError) -> Error {
    Error::invalid(format!("the file is cut short or cannot be read: {cause}"))
        .hint("write it again, with snappy, zstd, gzip, lz4 or no compression")
}
