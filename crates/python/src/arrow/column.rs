//! One column of Arrow arrays, and its values as NumPy has them. Text stays in Arrow's memory.

use std::sync::Arc;

use arrow_array::builder::LargeStringBuilder;
use arrow_array::cast::AsArray;
use arrow_array::types::{Decimal32Type, Decimal64Type, Decimal128Type, Decimal256Type, DecimalType};
use arrow_array::{Array as _, ArrayRef, new_empty_array};
use arrow_schema::{DataType, TimeUnit};
use betwixt_engine::{Error, Result};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyString};

use crate::array::{Array, concatenated};
use crate::error::raise;

#[pyclass(frozen, module = "betwixt._native")]
pub(crate) struct ArrowColumn {
    data_type: DataType,
    chunks: Vec<ArrayRef>,
}

impl ArrowColumn {
    pub(super) fn new(data_type: DataType, chunks: Vec<ArrayRef>) -> Self {
        Self { data_type, chunks }
    }

    /// Every value of a column of text. A null is empty.
    pub fn texts(&self) -> Result<Vec<&str>> {
        let mut texts = Vec::with_capacity(self.__len__());
        for chunk in &self.chunks {
            match self.data_type {
                DataType::Utf8 => texts.extend(chunk.as_string::<i32>().iter().map(Option::unwrap_or_default)),
                DataType::LargeUtf8 => texts.extend(chunk.as_string::<i64>().iter().map(Option::unwrap_or_default)),
                DataType::Utf8View => texts.extend(chunk.as_string_view().iter().map(Option::unwrap_or_default)),
                _ => return Err(self.unsupported()),
            }
        }
        Ok(texts)
    }

    fn unsupported(&self) -> Error {
        Error::invalid(format!("the type {} cannot be used", self.data_type)).hint("cast it to numbers or to text")
    }

    fn bytes(&self) -> Vec<&[u8]> {
        let mut values = Vec::new();
        for chunk in &self.chunks {
            let rows = 0..chunk.len();
            match self.data_type {
                DataType::Binary => values.extend(rows.map(|row| chunk.as_binary::<i32>().value(row))),
                DataType::LargeBinary => values.extend(rows.map(|row| chunk.as_binary::<i64>().value(row))),
                DataType::BinaryView => values.extend(rows.map(|row| chunk.as_binary_view().value(row))),
                _ => values.extend(rows.map(|row| chunk.as_fixed_size_binary().value(row))),
            }
        }
        values
    }

    fn decimals<T: DecimalType>(&self) -> Vec<String> {
        let chunks = self.chunks.iter().map(|chunk| chunk.as_primitive::<T>());
        chunks.flat_map(|chunk| (0..chunk.len()).map(|row| chunk.value_as_string(row))).collect()
    }

    /// The memory of a column of fixed width, as an array of that `dtype`.
    fn fixed_width<'py>(&self, py: Python<'py>, dtype: &str) -> PyResult<Bound<'py, PyAny>> {
        let width = self.data_type.primitive_width().unwrap_or_default();
        let chunks: Vec<_> = self.chunks.iter().map(|chunk| chunk.to_data()).collect();
        let pieces = chunks.iter().map(|chunk| &chunk.buffers()[0][chunk.offset() * width..][..chunk.len() * width]);
        concatenated(py, &pieces.collect::<Vec<_>>(), dtype)
    }
}

#[pymethods]
impl ArrowColumn {
    /// A column of these strings, or none if anything else is among them.
    #[staticmethod]
    fn of_texts(values: &Bound<'_, PyList>) -> Option<Self> {
        let mut texts = LargeStringBuilder::new();
        for value in values {
            texts.append_value(value.cast_exact::<PyString>().ok()?.to_str().ok()?);
        }
        Some(Self::new(DataType::LargeUtf8, vec![Arc::new(texts.finish())]))
    }

    fn __len__(&self) -> usize {
        self.chunks.iter().map(|chunk| chunk.len()).sum()
    }

    /// One of `text`, `dictionary`, `decimal` and `other`.
    fn kind(&self) -> &'static str {
        match self.data_type {
            DataType::Utf8 | DataType::LargeUtf8 | DataType::Utf8View => "text",
            DataType::Dictionary(..) => "dictionary",
            _ if self.data_type.is_decimal() => "decimal",
            _ => "other",
        }
    }

    /// The rows from `start` up to `stop`, without a copy.
    fn slice(&self, start: usize, stop: usize) -> Self {
        let mut chunks = Vec::new();
        let mut before = 0;
        for chunk in &self.chunks {
            let first = start.saturating_sub(before);
            let end = stop.saturating_sub(before).min(chunk.len());
            if first < end {
                chunks.push(chunk.slice(first, end - first));
            }
            before += chunk.len();
        }
        Self::new(self.data_type.clone(), chunks)
    }

    /// 1 for each row that is null and 0 for the others, or none if no row is.
    fn nulls(&self) -> Option<Array<u8>> {
        if self.chunks.iter().all(|chunk| chunk.logical_null_count() == 0) {
            return None;
        }
        let mut nulls = Vec::new();
        for chunk in &self.chunks {
            match chunk.logical_nulls() {
                Some(validity) => nulls.extend(validity.iter().map(|is_valid| u8::from(!is_valid))),
                None => nulls.resize(nulls.len() + chunk.len(), 0),
            }
        }
        Some(Array(nulls))
    }

    /// A NumPy array of numbers or times, or a list of texts, bytes or the digits of decimals. A null is any value.
    fn values<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        use DataType::*;
        let bits = 8 * self.data_type.primitive_width().unwrap_or_default();
        match &self.data_type {
            Int8 | Int16 | Int32 | Int64 => self.fixed_width(py, &format!("int{bits}")),
            UInt8 | UInt16 | UInt32 | UInt64 => self.fixed_width(py, &format!("uint{bits}")),
            Float16 | Float32 | Float64 => self.fixed_width(py, &format!("float{bits}")),
            Timestamp(unit, _) => self.fixed_width(py, &format!("datetime64[{}]", numpy_unit(*unit))),
            Duration(unit) => self.fixed_width(py, &format!("timedelta64[{}]", numpy_unit(*unit))),
            Date32 => self.fixed_width(py, "int32")?.call_method1("astype", ("datetime64[D]",)),
            Date64 => self.fixed_width(py, "datetime64[ms]"),
            Boolean => {
                let bytes = self.chunks.iter().flat_map(|chunk| chunk.as_boolean().values()).map(u8::from);
                concatenated(py, &[&bytes.collect::<Vec<u8>>()], "bool")
            }
            Null => concatenated(py, &[&vec![0; self.__len__()]], "int8"),
            Binary | LargeBinary | BinaryView | FixedSizeBinary(_) => self.bytes().into_bound_py_any(py),
            Decimal32(..) => self.decimals::<Decimal32Type>().into_bound_py_any(py),
            Decimal64(..) => self.decimals::<Decimal64Type>().into_bound_py_any(py),
            Decimal128(..) => self.decimals::<Decimal128Type>().into_bound_py_any(py),
            Decimal256(..) => self.decimals::<Decimal256Type>().into_bound_py_any(py),
            Utf8 | LargeUtf8 | Utf8View => self.texts().map_err(raise)?.into_bound_py_any(py),
            _ => Err(raise(self.unsupported())),
        }
    }

    /// Of a dictionary: each row's place among the values, and those values, which may repeat.
    fn dictionary(&self) -> PyResult<(Array<i64>, Self)> {
        let DataType::Dictionary(_, value_type) = &self.data_type else { return Err(raise(self.unsupported())) };
        let mut codes = Vec::with_capacity(self.__len__());
        let mut values = vec![new_empty_array(value_type)];
        // Where the last array of values starts, among all of them.
        let mut start = 0;
        for chunk in self.chunks.iter().map(|chunk| chunk.as_any_dictionary()) {
            let last = &values[values.len() - 1];
            // Chunks often share one dictionary.
            if !last.to_data().ptr_eq(&chunk.values().to_data()) {
                start += last.len();
                values.push(chunk.values().clone());
            }
            if chunk.values().is_empty() {
                // Every row of it is null.
                codes.resize(codes.len() + chunk.len(), 0);
            } else {
                codes.extend(chunk.normalized_keys().into_iter().map(|key| (start + key) as i64));
            }
        }
        values.retain(|values| !values.is_empty());
        Ok((Array(codes), Self::new((**value_type).clone(), values)))
    }
}

fn numpy_unit(unit: TimeUnit) -> &'static str {
    match unit {
        TimeUnit::Second => "s",
        TimeUnit::Millisecond => "ms",
        TimeUnit::Microsecond => "us",
        TimeUnit::Nanosecond => "ns",
    }
}
