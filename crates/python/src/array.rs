//! NumPy arrays of one dimension, in and out. Each crossing is one copy, so no memory is shared with Python.

use bytemuck::Pod;
use pyo3::buffer::{Element, PyBuffer};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

/// A number that NumPy knows.
pub(crate) trait Number: Element + Pod {
    const DTYPE: &str;
}

macro_rules! numbers {
    ($($type:ty = $dtype:literal),+) => {$(
        impl Number for $type {
            const DTYPE: &str = $dtype;
        }
    )+};
}

numbers!(u8 = "uint8", u32 = "uint32", u64 = "uint64", i64 = "int64", f32 = "float32", f64 = "float64");

/// What is a NumPy array of exactly this type on the Python side.
pub(crate) struct Array<T>(pub Vec<T>);

impl<T: Number> FromPyObject<'_, '_> for Array<T> {
    type Error = PyErr;

    fn extract(array: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        PyBuffer::get(&array)?.to_vec(array.py()).map(Self)
    }
}

impl<'py, T: Number> IntoPyObject<'py> for Array<T> {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        to_numpy(py, &self.0)
    }
}

pub(crate) fn to_numpy<'py, T: Number>(py: Python<'py>, values: &[T]) -> PyResult<Bound<'py, PyAny>> {
    concatenated(py, &[bytemuck::cast_slice(values)], T::DTYPE)
}

/// An array of this `dtype` whose memory is these pieces, end to end.
pub(crate) fn concatenated<'py>(py: Python<'py>, pieces: &[&[u8]], dtype: &str) -> PyResult<Bound<'py, PyAny>> {
    let size = pieces.iter().map(|piece| piece.len()).sum();
    let memory = PyByteArray::new_with(py, size, |memory| {
        let mut start = 0;
        for piece in pieces {
            memory[start..start + piece.len()].copy_from_slice(piece);
            start += piece.len();
        }
        Ok(())
    })?;
    py.import("numpy")?.call_method1("frombuffer", (memory, dtype))
}
