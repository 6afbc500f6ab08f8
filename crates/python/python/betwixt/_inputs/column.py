"""One column of a table, in the form that is cheapest to get from its library, and its values as weights or times."""

import datetime
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from betwixt import _native
from betwixt._errors import InputError
from betwixt._keywords import digits
from betwixt._labels import Array, objects

# Whole numbers above this are not all floats, so a mix of the two is written out as decimals.
MAX_EXACT_FLOAT = 2**53
# A round choice: longer than the name of a node, and shorter than the shape of a street.
MAX_CELL_LENGTH = 200


@dataclass(frozen=True)
class Column:
    # Text stays in Arrow's memory, where it came so.
    values: Array | _native.ArrowColumn
    # For categories: each row's place among `values`.
    codes: Array | None = None
    # Which rows are null, where the library marks them apart from the values.
    nulls: NDArray[np.bool_] | None = None

    def __len__(self) -> int:
        return len(self.values if self.codes is None else self.codes)

    def distinct_or_all(self) -> Array:
        """`values` as a NumPy array."""
        return self.values if isinstance(self.values, np.ndarray) else objects(self.values.values())

    def to_array(self) -> Array:
        """The value of each row. That of a null is arbitrary."""
        values = self.distinct_or_all()
        if self.codes is None:
            return values
        return values[self.codes] if len(values) else np.full(len(self.codes), None)

    def first_null(self) -> int | None:
        return int(self.nulls.argmax()) if self.nulls is not None and self.nulls.any() else None


def from_arrow(column: _native.ArrowColumn) -> Column:
    marks = column.nulls()
    nulls = None if marks is None else marks.view(np.bool_)
    kind = column.kind()
    if kind == "text":
        return Column(column, nulls=nulls)
    if kind == "dictionary":
        codes, categories = column.dictionary()
        return Column(from_arrow(categories).to_array(), codes, nulls)
    values = column.values()
    if kind == "decimal":
        values = [Decimal(text) for text in values]
    return Column(values if isinstance(values, np.ndarray) else objects(values), nulls=nulls)


def read_stream(source: Any) -> list[tuple[str, _native.ArrowColumn]]:
    """The columns of anything that has `__arrow_c_stream__`."""
    stream = _native.ArrowStream(source.__arrow_c_stream__())
    while stream.read_batch():
        pass
    return stream.columns()


def is_missing(value: Any) -> bool:
    """Whether it is None, NaN, NaT or pandas's NA."""
    try:
        return value is None or bool(value != value)  # noqa: PLR0124
    except TypeError:
        # NA refuses to be true or false.
        return True
    except ValueError:
        # So does an array.
        return False


def are_missing(values: Array) -> NDArray[np.bool_]:
    if values.dtype == object:
        return np.array([is_missing(value) for value in values], bool)
    return np.isnan(values) if values.dtype.kind in "fmM" else np.zeros(len(values), bool)


def as_cell(value: object) -> str:
    """A value as a file would hold it, or enough of a long one to tell what it is."""
    return "" if is_missing(value) else str(value)[:MAX_CELL_LENGTH].encode(errors="replace").decode()


def refuse_missing(what: str, row: int, hint: str) -> NoReturn:
    raise InputError(f"row {row} (counted from 0): the {what} is missing\n  {hint}")


def to_weights(column: Column, place: str) -> Array | list[str]:
    """The weights in a form that the extension module takes. It checks their values."""
    hint = f'fill it in or drop the row; for other weights than {place}, pass weight="NAME"'
    if (row := column.first_null()) is not None:
        refuse_missing("weight", row, hint)
    values = column.to_array()
    kind = values.dtype.kind
    if kind == "m":
        values = values / np.timedelta64(1, "s")
        kind = "f"
    if kind == "f":
        if (is_nan := np.isnan(values)).any():
            refuse_missing("weight (NaN)", int(is_nan.argmax()), hint)
        # A 32-bit 0.1 is one tenth too, so it is not widened.
        return np.ascontiguousarray(values, np.float32 if values.itemsize == 4 else np.float64)
    if kind in "biu":
        return np.ascontiguousarray(values, np.uint64 if kind == "u" else np.int64)
    if kind not in "OUT":
        raise InputError(f'{place} holds {values.dtype}, not weights\n  for other weights, pass weight="NAME"')
    listed = values.tolist()
    if (
        set(map(type, listed)) <= {int, float, np.float64, np.int64}
        and max(map(abs, listed), default=0) < MAX_EXACT_FLOAT
    ):
        return to_weights(Column(values.astype(np.float64)), place)
    for row, value in enumerate(listed):
        if is_missing(value):
            refuse_missing("weight", row, hint)
    return [digits(value.total_seconds() if isinstance(value, datetime.timedelta) else value) for value in listed]


def given_weights(weight: Any, rows: int) -> Array | list[str] | None:
    """The weights, if `weight` is no name but the numbers themselves."""
    if not isinstance(weight, list) and not (hasattr(weight, "__array__") and np.ndim(weight) > 0):
        return None
    values = np.asarray(weight)
    if values.shape != (rows,):
        raise InputError(
            f"`weight` has the shape {values.shape}, but there are {rows} edges\n  give one number an edge"
        )
    return to_weights(Column(values), "these")


def to_times(column: Column) -> Array:
    """Numbers, NumPy's times, or text for the reader of files to make sense of."""
    hint = 'fill it in or drop the row; for other times, pass time="NAME"'
    if (row := column.first_null()) is not None:
        refuse_missing("time", row, hint)
    values = column.to_array()
    if values.dtype.kind == "m":
        values = values / np.timedelta64(1, "s")
    if (is_absent := are_missing(values)).any():
        refuse_missing("time", int(is_absent.argmax()), hint)
    return values
