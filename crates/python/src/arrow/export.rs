//! Makes an Arrow table of NumPy arrays, as a stream for another library or as a file.

use std::fs::File;
use std::path::PathBuf;
use std::sync::Arc;

use arrow_array::builder::LargeStringBuilder;
use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::types::{
    ArrowPrimitiveType, Date32Type, Float32Type, Float64Type, Int8Type, Int16Type, Int32Type, Int64Type,
    TimestampMicrosecondType, TimestampNanosecondType, UInt8Type, UInt16Type, UInt32Type, UInt64Type,
};
use arrow_array::{ArrayRef, BooleanArray, LargeBinaryArray, PrimitiveArray, RecordBatch, RecordBatchIterator};
use arrow_ipc::writer::FileWriter;
use arrow_schema::ArrowError;
use betwixt_engine::Error;
use pyo3::buffer::{Element, PyBuffer};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use super::import::CAPSULE_NAME;
use crate::array::Array;
use crate::error::raise;

/// The rows of a file's batch, which its reader holds in memory at once. It is a round choice.
const FILE_BATCH_ROWS: usize = 1 << 16;

/// A column as `betwixt/_arrow.py` hands it over: its name, the name of its type, and its values.
type Column<'py> = (String, String, Bound<'py, PyAny>);

/// A capsule for `__arrow_c_stream__` to return.
#[pyfunction]
pub(crate) fn export_stream<'py>(py: Python<'py>, columns: Vec<Column<'py>>) -> PyResult<Bound<'py, PyCapsule>> {
    let batch = to_batch(&columns)?;
    let schema = batch.schema();
    let stream = FFI_ArrowArrayStream::new(Box::new(RecordBatchIterator::new([Ok(batch)], schema)));
    PyCapsule::new_with_value(py, stream, CAPSULE_NAME)
}

/// Writes the columns as an Arrow IPC file.
#[pyfunction]
pub(crate) fn write_arrow_file(py: Python<'_>, path: PathBuf, columns: Vec<Column<'_>>) -> PyResult<()> {
    let batch = to_batch(&columns)?;
    let written = py.detach(|| {
        let mut writer = FileWriter::try_new_buffered(File::create(&path)?, &batch.schema())?;
        for start in (0..batch.num_rows()).step_by(FILE_BATCH_ROWS) {
            writer.write(&batch.slice(start, FILE_BATCH_ROWS.min(batch.num_rows() - start)))?;
        }
        writer.finish()
    });
    written.map_err(|cause| raise(failure(cause).in_file(path.display())))
}

fn to_batch(columns: &[Column]) -> PyResult<RecordBatch> {
    let mut arrays = Vec::new();
    for (name, type_name, values) in columns {
        arrays.push((name, to_arrow(type_name, values)?));
    }
    RecordBatch::try_from_iter(arrays).map_err(|cause| raise(failure(cause)))
}

fn to_arrow(type_name: &str, values: &Bound<'_, PyAny>) -> PyResult<ArrayRef> {
    Ok(match type_name {
        "int8" => Arc::new(primitive::<Int8Type>(values)?),
        "int16" => Arc::new(primitive::<Int16Type>(values)?),
        "int32" => Arc::new(primitive::<Int32Type>(values)?),
        "int64" => Arc::new(primitive::<Int64Type>(values)?),
        "uint8" => Arc::new(primitive::<UInt8Type>(values)?),
        "uint16" => Arc::new(primitive::<UInt16Type>(values)?),
        "uint32" => Arc::new(primitive::<UInt32Type>(values)?),
        "uint64" => Arc::new(primitive::<UInt64Type>(values)?),
        "float32" => Arc::new(primitive::<Float32Type>(values)?),
        "float64" => Arc::new(primitive::<Float64Type>(values)?),
        "date" => Arc::new(primitive::<Date32Type>(values)?),
        "microseconds" => Arc::new(primitive::<TimestampMicrosecondType>(values)?),
        "nanoseconds" => Arc::new(primitive::<TimestampNanosecondType>(values)?),
        "bool" => {
            let Array::<u8>(bytes) = values.extract()?;
            Arc::new(bytes.into_iter().map(|byte| byte != 0).collect::<BooleanArray>())
        }
        "bytes" => Arc::new(LargeBinaryArray::from_iter_values(values.extract::<Vec<Vec<u8>>>()?)),
        _ => {
            let mut texts = LargeStringBuilder::new();
            for text in values.try_iter()? {
                texts.append_value(text?.str()?.to_string_lossy());
            }
            Arc::new(texts.finish())
        }
    })
}

fn primitive<T: ArrowPrimitiveType<Native: Element>>(values: &Bound<'_, PyAny>) -> PyResult<PrimitiveArray<T>> {
    Ok(PrimitiveArray::new(PyBuffer::<T::Native>::get(values)?.to_vec(values.py())?.into(), None))
}

fn failure(cause: ArrowError) -> Error {
    Error::failed(format!("cannot make an Arrow table: {cause}"))
}
