//! The columns of an Arrow IPC file or stream, a record batch at a time. Feather 2 is the IPC file by another name.
//!
//! Numbers are read from their bytes and not through the library's typed arrays, of which each would be compiled anew.

use std::borrow::Cow;
use std::fs::File;
use std::io::Seek;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, RecordBatch, RecordBatchReader};
use arrow_ipc::reader::{FileReader, StreamReader};
use arrow_schema::{ArrowError, DataType, Field, Fields, SchemaRef, TimeUnit};

use betwixt_engine::{Error, Result};

use super::arrow_messages::{self, Framing};
use super::rows::{BATCH, Batches, Column, Kind, push_cell};
use super::spelling::{self, MAX_SCALE, SECONDS_A_DAY, scaled};
use crate::read::source::unreadable;
use crate::read::table::Row;

pub(super) struct Arrow {
    file: File,
    framing: Framing,
    reader: Box<dyn RecordBatchReader>,
    schema: SchemaRef,
    columns: Vec<Column>,
    leaves: Vec<Leaf>,
    /// The record batch that is being read, and how many of its records have been spelt.
    batch: Option<RecordBatch>,
    taken: usize,
}

/// Where a column is in a record batch.
struct Leaf {
    /// An index among the batch's columns, and then one among the fields of each struct on the way down.
    path: Vec<usize>,
    is_uuid: bool,
}

impl Arrow {
    pub fn open(file: File, size: u64) -> Result<Self> {
        let framing = arrow_messages::check(&file, size)?;
        let reader = start_reading(&file, framing)?;
        let schema = reader.schema();
        let mut found = Vec::new();
        find_leaves(schema.fields(), "", &[], &mut found);
        let (columns, leaves) = found.into_iter().unzip();
        Ok(Self { file, framing, reader, schema, columns, leaves, batch: None, taken: 0 })
    }
}

fn start_reading(file: &File, framing: Framing) -> Result<Box<dyn RecordBatchReader>> {
    let mut file = file.try_clone().map_err(unreadable)?;
    file.rewind().map_err(unreadable)?;
    Ok(match framing {
        Framing::File => Box::new(FileReader::try_new(file, None).map_err(damaged)?),
        Framing::Stream => Box::new(StreamReader::try_new(file, None).map_err(damaged)?),
    })
}

fn find_leaves(fields: &Fields, prefix: &str, above: &[usize], found: &mut Vec<(Column, Leaf)>) {
    use DataType::{FixedSizeList, LargeList, LargeListView, List, ListView, Map, Struct};
    for (index, field) in fields.iter().enumerate() {
        let name = format!("{prefix}{}", field.name());
        let path = [above, &[index]].concat();
        match field.data_type() {
            List(_) | LargeList(_) | ListView(_) | LargeListView(_) | FixedSizeList(..) | Map(..) => {}
            Struct(inner) => find_leaves(inner, &format!("{name}."), &path, found),
            other => found.push((Column { name, kind: kind(other) }, Leaf { path, is_uuid: is_uuid(field) })),
        }
    }
}

fn is_uuid(field: &Field) -> bool {
    field.extension_type_name() == Some("arrow.uuid")
}

impl Batches for Arrow {
    fn columns(&self) -> &[Column] {
        &self.columns
    }

    fn pandas_metadata(&self) -> Option<&str> {
        self.schema.metadata().get("pandas").map(|text| text.as_str())
    }

    fn read(&mut self, wanted: &[bool], cells: &mut [Row]) -> Result<()> {
        let batch = loop {
            match &self.batch {
                Some(batch) if self.taken < batch.num_rows() => break batch,
                _ => self.batch = self.reader.next().transpose().map_err(damaged)?,
            }
            self.taken = 0;
            if self.batch.is_none() {
                return Ok(());
            }
        };
        let records = self.taken..batch.num_rows().min(self.taken + BATCH);
        self.taken = records.end;
        for column in (0..self.leaves.len()).filter(|&column| wanted[column]) {
            let leaf = &self.leaves[column];
            let arrays = arrays_down_to(leaf, batch);
            let spell = speller(arrays[arrays.len() - 1].as_ref(), leaf.is_uuid);
            for record in records.clone() {
                let is_null = arrays.iter().any(|array| array.is_null(record));
                push_cell(&mut cells[column], &if is_null { Cow::default() } else { spell(record) })?;
            }
        }
        Ok(())
    }

    fn rewind(&mut self) -> Result<()> {
        self.reader = start_reading(&self.file, self.framing)?;
        self.batch = None;
        Ok(())
    }
}

/// The structs that hold a column, and then its own array. A null in any of them is a null in the column.
fn arrays_down_to<'a>(leaf: &Leaf, batch: &'a RecordBatch) -> Vec<&'a ArrayRef> {
    let mut arrays = vec![batch.column(leaf.path[0])];
    for &field in &leaf.path[1..] {
        arrays.push(arrays[arrays.len() - 1].as_struct().column(field));
    }
    arrays
}

fn kind(data_type: &DataType) -> Kind {
    use DataType::{Date32, Date64, Decimal32, Decimal64, Decimal128, Decimal256, Dictionary, Timestamp};
    match *data_type {
        Dictionary(_, ref values) => kind(values),
        Decimal32(_, scale) | Decimal64(_, scale) | Decimal128(_, scale) | Decimal256(_, scale) => {
            Kind::Decimal(usize::try_from(scale).unwrap_or(0).min(MAX_SCALE))
        }
        Date32 | Date64 | Timestamp(..) => Kind::Date,
        _ if data_type.is_floating() => Kind::Float,
        _ if data_type.is_integer() => Kind::Integer,
        _ => Kind::Other,
    }
}

/// Spells the value of a record that is not null.
type Speller<'a> = Box<dyn Fn(usize) -> Cow<'a, str> + 'a>;

fn speller<'a>(array: &'a dyn Array, is_uuid: bool) -> Speller<'a> {
    let binary = move |bytes: &'a [u8]| -> Cow<'a, str> {
        if is_uuid { spelling::uuid(bytes).into() } else { spelling::text_or_hexadecimal(bytes) }
    };
    match array.data_type() {
        DataType::Utf8 => Box::new(|record| array.as_string::<i32>().value(record).into()),
        DataType::LargeUtf8 => Box::new(|record| array.as_string::<i64>().value(record).into()),
        DataType::Utf8View => Box::new(|record| array.as_string_view().value(record).into()),
        DataType::Binary => Box::new(move |record| binary(array.as_binary::<i32>().value(record))),
        DataType::LargeBinary => Box::new(move |record| binary(array.as_binary::<i64>().value(record))),
        DataType::BinaryView => Box::new(move |record| binary(array.as_binary_view().value(record))),
        DataType::FixedSizeBinary(_) => Box::new(move |record| binary(array.as_fixed_size_binary().value(record))),
        DataType::Boolean => Box::new(|record| array.as_boolean().value(record).to_string().into()),
        DataType::Dictionary(..) => {
            let dictionary = array.as_any_dictionary();
            let key = integers(dictionary.keys());
            let values = dictionary.values();
            let spell = speller(values.as_ref(), is_uuid);
            Box::new(move |record| match key(record) as usize {
                entry if values.is_null(entry) => Cow::default(),
                entry => spell(entry),
            })
        }
        DataType::Decimal256(..) => wide_decimals(array),
        other if other.is_primitive() && !matches!(other, DataType::Interval(_)) => numbers(array),
        // Unions, intervals and runs are no names or weights. Where one is used, its value is reported as missing.
        _ => Box::new(|_| Cow::default()),
    }
}

fn numbers<'a>(array: &'a dyn Array) -> Speller<'a> {
    let integer = integers(array);
    let (factor, scale) = match *array.data_type() {
        DataType::Float16 => return Box::new(move |record| spelling::half_float(integer(record) as u16).into()),
        DataType::Float32 => return Box::new(move |record| f32::from_bits(integer(record) as u32).to_string().into()),
        DataType::Float64 => return Box::new(move |record| f64::from_bits(integer(record) as u64).to_string().into()),
        DataType::Date32 => (SECONDS_A_DAY, 0),
        // Parquet has no unit of seconds, so they are written to it, and spelt, as milliseconds.
        DataType::Timestamp(TimeUnit::Second, _) => (1000, 3),
        DataType::Date64 | DataType::Timestamp(TimeUnit::Millisecond, _) => (1, 3),
        DataType::Timestamp(TimeUnit::Microsecond, _) => (1, 6),
        DataType::Timestamp(TimeUnit::Nanosecond, _) => (1, 9),
        DataType::Decimal32(_, scale) | DataType::Decimal64(_, scale) | DataType::Decimal128(_, scale) => {
            return Box::new(move |record| with_scale(scale, |scale| scaled(integer(record), scale)));
        }
        _ => (1, 0),
    };
    Box::new(move |record| scaled(integer(record) * factor, scale).into())
}

fn wide_decimals<'a>(array: &'a dyn Array) -> Speller<'a> {
    const WIDTH: usize = 32;
    let scale = if let DataType::Decimal256(_, scale) = *array.data_type() { scale } else { 0 };
    let data = array.to_data();
    Box::new(move |record| {
        let mut bytes = data.buffers()[0][(data.offset() + record) * WIDTH..][..WIDTH].to_vec();
        bytes.reverse();
        with_scale(scale, |scale| spelling::decimal(&bytes, scale))
    })
}

/// Unlike Parquet, Arrow allows a negative scale, which stands for zeros at the end.
fn with_scale(scale: i8, spell: impl Fn(usize) -> String) -> Cow<'static, str> {
    let places = usize::from(scale.unsigned_abs()).min(MAX_SCALE);
    match spell(if scale < 0 { 0 } else { places }) {
        digits if scale < 0 && digits != "0" => (digits + &"0".repeat(places)).into(),
        digits => digits.into(),
    }
}

/// The values of an array of up to 16 bytes each, as whole numbers. Those of floats are their bits.
fn integers(array: &dyn Array) -> impl Fn(usize) -> i128 + use<> {
    let width = array.data_type().primitive_width().unwrap_or(0);
    let is_signed = !array.data_type().is_unsigned_integer();
    let data = array.to_data();
    move |record| {
        let bytes = &data.buffers()[0][(data.offset() + record) * width..][..width];
        let is_negative = is_signed && bytes.last().is_some_and(|&highest| highest >= 0x80);
        let mut extended = [if is_negative { 0xff } else { 0 }; 16];
        extended[..width].copy_from_slice(bytes);
        i128::from_le_bytes(extended)
    }
}

fn damaged(cause: ArrowError) -> Error {
    Error::invalid(format!("the Arrow file is damaged or cannot be read: {cause}")).hint("fetch or write it again")
}
