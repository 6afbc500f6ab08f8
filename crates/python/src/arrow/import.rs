//! Takes the stream that an object's `__arrow_c_stream__` gives.

use std::ffi::CStr;
use std::sync::{Mutex, PoisonError};

use arrow_array::cast::AsArray;
use arrow_array::ffi_stream::{ArrayStreamReader, FFI_ArrowArrayStream};
use arrow_array::{Array, ArrayReader, ArrayRef};
use arrow_schema::{ArrowError, DataType};
use betwixt_engine::{Error, Result};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use super::column::ArrowColumn;
use crate::error::{raise, without_panic};

/// The name that Arrow's PyCapsule interface gives a capsule that holds a stream.
pub(super) const CAPSULE_NAME: &CStr = c"arrow_array_stream";

/// A table or a single column, read a batch at a time so that Python can look for signals in between.
#[pyclass(module = "betwixt._native")]
pub(crate) struct ArrowStream {
    /// Never contended. It only makes the class `Sync`.
    reader: Mutex<ArrayStreamReader>,
    data_type: DataType,
    batches: Vec<ArrayRef>,
}

#[pymethods]
impl ArrowStream {
    #[new]
    #[allow(unsafe_code)]
    fn new(capsule: &Bound<'_, PyCapsule>) -> PyResult<Self> {
        let pointer = capsule.pointer_checked(Some(CAPSULE_NAME))?.cast::<FFI_ArrowArrayStream>();
        // SAFETY: a capsule of this name points to a valid stream, and no Python code has run since it was checked.
        // The stream is moved out, and the one left behind is marked as released, as the interface asks of a consumer.
        let stream = unsafe { FFI_ArrowArrayStream::from_raw(pointer.as_ptr()) };
        let reader = without_panic(|| ArrayStreamReader::try_new(stream).map_err(unreadable)).map_err(raise)?;
        let data_type = reader.field().data_type().clone();
        Ok(Self { reader: Mutex::new(reader), data_type, batches: Vec::new() })
    }

    /// Reads one batch, and returns false if there was none left.
    fn read_batch(&mut self, py: Python<'_>) -> PyResult<bool> {
        let reader = self.reader.get_mut().unwrap_or_else(PoisonError::into_inner);
        let next = || -> Result<_> { reader.next().transpose().map_err(unreadable) };
        let Some(batch) = py.detach(|| without_panic(next)).map_err(raise)? else { return Ok(false) };
        if !batch.is_empty() {
            self.batches.push(batch);
        }
        Ok(true)
    }

    /// The name and the values of each column. A stream that is no table is one column with no name.
    fn columns(&self) -> Vec<(String, ArrowColumn)> {
        let DataType::Struct(fields) = &self.data_type else {
            return vec![(String::new(), ArrowColumn::new(self.data_type.clone(), self.batches.clone()))];
        };
        let mut columns = Vec::new();
        for (position, field) in fields.iter().enumerate() {
            let chunks = self.batches.iter().map(|batch| batch.as_struct().column(position).clone()).collect();
            columns.push((field.name().clone(), ArrowColumn::new(field.data_type().clone(), chunks)));
        }
        columns
    }
}

fn unreadable(cause: ArrowError) -> Error {
    Error::invalid(format!("the table cannot be read: {cause}")).hint("select only the columns that the graph needs")
}
