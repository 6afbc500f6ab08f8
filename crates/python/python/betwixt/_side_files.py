"""Tables and layers of trips, nodes and points that are in memory, as files for a job to read.

So they get the very rules of a file: how its columns are chosen, and how its points find their nodes.
"""

import os
import re
import tempfile
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from betwixt import _native
from betwixt._arrow import typed_columns
from betwixt._errors import InputError
from betwixt._inputs import frames
from betwixt._inputs.features import as_geodataframe
from betwixt._labels import Array, is_instance, objects

# Takes labels, and gives the names that the job knows those nodes by.
Namer = Callable[[Iterable[Any]], list[str]]

_DEMAND_HINT = "pass a table or rows of (origin, destination, trips), a mapping from pairs to trips, or a path"


class SideFiles:
    """A temporary folder, which is made for its first file and goes when this does."""

    def __init__(self) -> None:
        self._folder: tempfile.TemporaryDirectory[str] | None = None

    def of_demand(self, demand: Any, names: Namer) -> str:
        columns = _table(demand)
        if columns is None:
            origins, destinations, trips = _transposed(_rows(demand))
            columns = {"origin": objects(names(origins)), "destination": objects(names(destinations))}
            columns["trips"] = objects([str(count) for count in trips])
        return self._of_columns("demand", columns)

    def of_frame(self, keyword: str, value: object, is_system_given: bool) -> str | None:
        """The file of a GeoDataFrame, or of a DataFrame of nodes or places. None for any other value."""
        if (shapes := as_geodataframe(value)) is not None:
            return self._of_shapes(keyword, shapes, is_system_given)
        if keyword != "demand" and (frame := _as_frame(value)) is not None:
            return self._of_columns(keyword, _columns(frame))
        return None

    def _of_columns(self, keyword: str, columns: dict[str, Array]) -> str:
        path = self._path(f"{keyword}.arrow")
        _native.write_arrow_file(path, typed_columns(columns))
        return path

    def _of_shapes(self, keyword: str, frame: Any, is_system_given: bool) -> str:
        if not is_system_given:
            if frame.crs is None:
                raise InputError(f'the shapes of `{keyword}` have no coordinate system\n  pass points_crs="EPSG:CODE"')
            frame = frame.to_crs(4326)
        path = self._path(f"{keyword}.geojson")
        with open(path, "w", encoding="utf-8") as file:
            file.write(frame.to_json(drop_id=True, default=str))
        return path

    def without_paths(self, message: str) -> str:
        """The files are no concern of the caller's, and their records count from 1."""
        if self._folder is None:
            return message
        place = re.escape(self._folder.name + os.sep) + r"(\w+)\.\w+(?:, (?:line|row) (\d+))?"
        return re.sub(place, _in_words, message)

    def _path(self, name: str) -> str:
        if self._folder is None:
            self._folder = tempfile.TemporaryDirectory(prefix="betwixt-", ignore_cleanup_errors=True)
        return os.path.join(self._folder.name, name)

    def __del__(self) -> None:
        if self._folder is not None:
            self._folder.cleanup()


def _in_words(place: re.Match[str]) -> str:
    keyword, record = place.groups()
    return f"`{keyword}`" if record is None else f"`{keyword}`, row {int(record) - 1} (counted from 0)"


def _as_frame(value: Any) -> frames.Frame | None:
    if is_instance(value, "pandas", "DataFrame"):
        return frames.of_pandas(value)
    if is_instance(value, "polars", "DataFrame"):
        return frames.of_polars(value)
    if is_instance(value, "pyarrow", "Table"):
        return frames.of_arrow(value)
    return None


def _table(demand: Any) -> dict[str, Array] | None:
    """The columns of a table of trips. None for anything else, and for a matrix."""
    if is_instance(demand, "pandas", "DataFrame") and _is_matrix(demand):
        return None
    if isinstance(demand, Mapping) and demand and all(map(_is_column, demand.values())):
        return _columns(frames.of_mapping(demand))
    frame = _as_frame(demand)
    return None if frame is None else _columns(frame)


def _columns(frame: frames.Frame) -> dict[str, Array]:
    columns = {}
    for position, name in enumerate(frame.names):
        column = frame.column(position)
        values = column.to_array()
        if column.nulls is not None and column.nulls.any():
            values = values.astype(object)
            values[column.nulls] = ""
        columns[str(name)] = values
    return columns


def _is_matrix(frame: Any) -> bool:
    """Origins down and destinations across, as `pivot` gives them. A table made of an array also has 0, 1 and 2 twice."""
    is_pivoted = frame.columns.name is not None and frame.index.name is not None
    has_same_axes = len(frame) == len(frame.columns) and set(frame.index) == set(frame.columns)
    return is_pivoted or (has_same_axes and not is_instance(frame.columns, "pandas", "RangeIndex"))


def _is_column(values: object) -> bool:
    return isinstance(values, list | tuple | range) or hasattr(values, "__array__")


def _rows(demand: Any) -> list[Any]:
    if is_instance(demand, "pandas", "DataFrame"):
        demand = demand.stack().dropna()
    if not hasattr(demand, "items"):
        return list(demand) if isinstance(demand, Iterable) else [demand]
    rows: list[Any] = []
    for key, value in demand.items():
        if isinstance(value, Mapping):
            rows.extend((key, destination, trips) for destination, trips in value.items())
        else:
            rows.append((*key, value) if isinstance(key, tuple) else (key, value))
    return rows


def _transposed(rows: list[Any]) -> list[list[Any]]:
    for row in rows:
        if not _is_column(row) or len(row) != 3:
            raise InputError(f"`demand` cannot take {row!r:.60}\n  {_DEMAND_HINT}")
    if not rows:
        raise InputError(f"`demand` holds no trips\n  {_DEMAND_HINT}")
    return [list(column) for column in zip(*rows, strict=True)]
