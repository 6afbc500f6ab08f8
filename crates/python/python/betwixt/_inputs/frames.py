"""Each library's table as a `Frame`: names, and a way to fetch one column. Unused columns are never converted."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from betwixt._errors import InputError
from betwixt._inputs.column import Column, as_cell, from_arrow, read_stream
from betwixt._labels import Array, narrowed, objects, to_list

# As many rows as a file is judged by.
SAMPLE_ROWS = 1000
# By the length of a tuple that ends with a dictionary, as NetworkX lists the edges of a graph and of a multigraph.
_NAMES_BEFORE_ATTRIBUTES = {3: ["source", "target"], 4: ["u", "v", "key"]}


@dataclass(frozen=True)
class Frame:
    title: str
    # None for a column that has only a position.
    names: Sequence[Hashable]
    rows: int
    # Takes a column's position, and how many of its first rows are wanted.
    fetch: Callable[[int, int], Column]
    index: object = None
    # Whether the last three columns are the index `u`, `v` and `key` of OSMnx's edges.
    is_osmnx: bool = False

    def column(self, position: int) -> Column:
        try:
            return self.fetch(position, self.rows)
        except InputError as error:
            raise InputError(f"{self.describe(position)}: {error}") from None

    def first_cells(self, position: int) -> list[str]:
        """The first rows as text, from which the use of a column is guessed."""
        try:
            column = self.fetch(position, min(self.rows, SAMPLE_ROWS))
        except InputError:
            # A column of a type that no graph can use, such as lists, is no reason to refuse the others.
            return []
        values = to_list(column.to_array())
        is_null = np.zeros(len(values), bool) if column.nulls is None else column.nulls
        return ["" if null else as_cell(value) for value, null in zip(values, is_null, strict=True)]

    @property
    def has_names(self) -> bool:
        return any(name is not None for name in self.names)

    def describe(self, position: int) -> str:
        name = self.names[position]
        return f"column {position + 1}" if name is None else f"the column {quoted(name)}"


def quoted(name: object) -> str:
    return f'"{name}"' if isinstance(name, str) else repr(name)


def of_pandas(table: Any) -> Frame:
    """The named levels of the index come after the columns, as they do when pandas writes Parquet."""
    index = table.index
    levels = [level for level, name in enumerate(index.names) if name is not None and name not in table.columns]
    width = len(table.columns)

    def fetch(position: int, rows: int) -> Column:
        if position < width:
            return _pandas_column(table.iloc[:rows, position])
        return _pandas_column(index[:rows].get_level_values(levels[position - width]))

    names = [*table.columns, *(index.names[level] for level in levels)]
    return Frame("DataFrame", names, len(table), fetch, index, is_osmnx=list(index.names) == ["u", "v", "key"])


def _pandas_column(series: Any) -> Column:
    dtype = series.dtype
    if isinstance(dtype, np.dtype):
        return Column(series.to_numpy())
    array = series.array
    if dtype.name == "category":
        return Column(_pandas_column(array.categories).to_array(), array.codes, array.codes < 0)
    if getattr(dtype, "storage", None) in ("pyarrow", "pyarrow_numpy"):
        [(_, column)] = read_stream(array.__arrow_array__())
        return from_arrow(column)
    nulls = np.asarray(array.isna())
    if getattr(dtype, "tz", None) is not None:
        return Column(array.tz_convert(None).to_numpy(), nulls=nulls)
    if dtype.kind in "biuf" and hasattr(dtype, "numpy_dtype"):
        return Column(array.to_numpy(dtype.numpy_dtype, na_value=dtype.numpy_dtype.type(0)), nulls=nulls)
    return Column(np.asarray(array, dtype=object), nulls=nulls)


def of_polars(table: Any) -> Frame:
    def fetch(position: int, rows: int) -> Column:
        series = table.to_series(position).head(rows)
        if series.dtype.is_object():
            return Column(objects(series.to_list()))
        [(_, column)] = read_stream(series.to_frame())
        return from_arrow(column)

    return Frame("DataFrame", table.columns, table.height, fetch)


def of_arrow(table: Any) -> Frame:
    columns = read_stream(table)
    rows = len(columns[0][1]) if columns else 0
    names = [name for name, _ in columns]
    return Frame("Table", names, rows, lambda position, rows: from_arrow(columns[position][1].slice(0, rows)))


def of_array(array: Array) -> Frame:
    """One edge a row."""
    if array.dtype.names:
        return _of_columns("Array", array.dtype.names, [array[name] for name in array.dtype.names])
    return _of_columns("Array", [None] * array.shape[1], list(array.T))


def of_mapping(columns: Mapping[Any, Any]) -> Frame:
    """From the name of each column to its values."""
    hint = "a dictionary is a table, with one value an edge in each column; for neighbours, pass networkx.Graph(...)"
    arrays = []
    for name, values in columns.items():
        if not isinstance(values, list | tuple | range) and not hasattr(values, "__array__"):
            raise InputError(f"the value of {quoted(name)} is no column\n  {hint}")
        arrays.append(np.asarray(values) if hasattr(values, "__array__") else narrowed(objects(values)))
    if len({len(array) for array in arrays}) > 1:
        raise InputError(f"the columns differ in length\n  {hint}")
    return _of_columns("Table", list(columns), arrays)


def of_rows(rows: Sequence[Any]) -> Frame:
    """Tuples of a source, a target and maybe more, as `networkx.Graph.edges` gives them, or dictionaries."""
    if rows and all(isinstance(row, Mapping) for row in rows):
        return of_mapping({name: [row.get(name) for row in rows] for name in rows[0]})
    for number, row in enumerate(rows):
        if not isinstance(row, tuple | list | np.ndarray) or len(row) < 2 or len(row) != len(rows[0]):
            raise InputError(
                f"row {number} (counted from 0) is {row!r:.60}\n  every edge is (source, target), or every edge is "
                "(source, target, weight)"
            )
    width = len(rows[0]) if rows else 2
    columns = [[row[position] for row in rows] for position in range(width)]
    names: list[Hashable] = list(getattr(rows[0], "_fields", [None] * width)) if rows else [None] * width
    if width in _NAMES_BEFORE_ATTRIBUTES and all(isinstance(attributes, Mapping) for attributes in columns[-1]):
        every_attributes = columns.pop()
        attribute_names = list({name: None for attributes in every_attributes for name in attributes})
        names = [*_NAMES_BEFORE_ATTRIBUTES[width], *attribute_names]
        columns += [[attributes.get(name) for attributes in every_attributes] for name in attribute_names]
    return _of_columns("Edges", names, [narrowed(objects(column)) for column in columns])


def _of_columns(title: str, names: Sequence[Hashable], arrays: Sequence[Array]) -> Frame:
    def fetch(position: int, rows: int) -> Column:
        values = arrays[position][:rows]
        nulls = np.ma.getmaskarray(values) if np.ma.isMaskedArray(values) else None
        return Column(np.asarray(values), nulls=nulls)

    return Frame(title, names, len(arrays[0]) if arrays else 0, fetch)
