"""NumPy arrays as the columns of an Arrow table. `crates/python/src/arrow/export.rs` knows the names of the types."""

from collections.abc import Mapping

import numpy as np

from betwixt._labels import Array, narrowed


def typed_columns(columns: Mapping[str, Array]) -> list[tuple[str, str, object]]:
    return [(name, *_typed(values)) for name, values in columns.items()]


def _typed(values: Array) -> tuple[str, object]:
    values = narrowed(values)
    kind = values.dtype.kind
    if kind == "b":
        return "bool", values.astype(np.uint8)
    if kind in "iuf":
        name = "float64" if kind == "f" and values.dtype != np.float32 else values.dtype.name
        return name, np.ascontiguousarray(values, name)
    if kind == "M":
        unit = np.datetime_data(values.dtype)[0]
        if unit == "D":
            return "date", values.astype(np.int32)
        if unit == "ns":
            return "nanoseconds", values.astype(np.int64)
        return "microseconds", values.astype("datetime64[us]").astype(np.int64)
    listed = values.tolist()
    if set(map(type, listed)) == {bytes}:
        return "bytes", listed
    # Arrow has no type for objects, so they become text.
    return "text", listed
