"""The shapes and attributes that go with the rows of a result, for `Scores.to_geopandas`.

They come from whoever has them. A GeoDataFrame keeps its own columns, types and index, and the extension module has
those of a file.
"""

import importlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from betwixt import _native
from betwixt._errors import InputError
from betwixt._inputs.features import Lines, System, TextColumn
from betwixt._inputs.network import Network
from betwixt._labels import Array, objects

# The result has these already, with labels in their own types.
NAME_COLUMNS = ("node", "source", "target")
# Lengths are rounded to this.
SHORTEST_METRES = 0.001


def array_of(column: TextColumn) -> Array:
    """A column in its type. Where values are missing, numbers are floats with NaN, and others are objects with None."""
    _, kind, cells = column
    has_gaps = None in cells
    if kind == "real" or (kind == "integer" and has_gaps):
        return np.array([np.nan if cell is None else float(cell) for cell in cells])
    if kind == "integer":
        return np.array(cells, np.int64)
    if kind == "boolean":
        truths = [None if cell is None else cell == "true" for cell in cells]
        return objects(truths) if has_gaps else np.array(truths, bool)
    return objects(cells)


@dataclass(frozen=True)
class Geography:
    outcome: _native.Outcome
    # What the graph was read from; None for a file.
    source: Network | Lines | None
    has_edges: bool

    def lines_of_rows(self) -> _native.Features | None:
        """Those of a GeoDataFrame that was read as a table."""
        return self.source.features if isinstance(self.source, Network) else None

    def frame(self) -> Any:
        """A GeoDataFrame with one row for each row of the result, and none of the result's own columns."""
        source = self.source
        if isinstance(source, Network) and self.has_edges:
            return self._of_rows(source)
        drawn = self.outcome.drawn(self.lines_of_rows())
        if isinstance(source, Lines) and self.has_edges:
            [features] = [array_of(column) for column in drawn["columns"] if column[0] == "feature"]
            pieces = source.frame.iloc[features].copy()
            pieces[pieces.active_geometry_name] = _geopandas().GeoSeries(_shapes(drawn), crs=_crs(drawn)).array
            return pieces
        columns = {column[0]: array_of(column) for column in drawn["columns"] if column[0] not in NAME_COLUMNS}
        return _geopandas().GeoDataFrame(columns, geometry=_shapes(drawn), crs=_crs(drawn))

    def whole_lines(self, pieces: dict[str, Array], measures: list[str]) -> Any:
        """The frame that was given, with each line's mean scores over the length of its pieces."""
        if not isinstance(self.source, Lines) or not self.has_edges:
            raise InputError("`whole_lines` is for the edges of a GeoDataFrame of lines\n  leave it out")
        frame = self.source.frame
        features = pieces["feature"]
        # A line of no length still has a mean.
        lengths = np.maximum(pieces["length"], SHORTEST_METRES)
        shares = lengths / np.bincount(features, lengths)[features]
        has_pieces = np.bincount(features, minlength=len(frame)) > 0
        means = {name: np.bincount(features, shares * pieces[name], len(frame)) for name in measures}
        return with_columns(frame.copy(), {name: np.where(has_pieces, mean, np.nan) for name, mean in means.items()})

    def _of_rows(self, network: Network) -> Any:
        """Rows that came with no lines get straight ones."""
        if network.geodataframe is not None:
            return network.geodataframe.copy()
        if network.places is None:
            raise InputError("the nodes of this graph have no places\n  give them the attributes x and y")
        shapely = importlib.import_module("shapely")
        places = np.column_stack(network.places)
        ends = np.stack([places[network.sources], places[network.targets]], axis=1)
        is_placed = np.isfinite(ends).all(axis=(1, 2))
        lines = np.full(len(ends), None, object)
        lines[is_placed] = shapely.linestrings(ends[is_placed])
        if network.shapes is not None:
            is_drawn = shapely.is_geometry(network.shapes)
            lines[is_drawn] = network.shapes[is_drawn]
        return _geopandas().GeoDataFrame(geometry=lines, crs=_definition(network.system))


def with_columns(frame: Any, columns: dict[str, Array]) -> Any:
    """Adds a result's columns to a frame. One of the frame's that has the same name and other values is renamed.

    The names of nodes come first, and the shapes last.
    """
    for name, values in columns.items():
        if name in frame.columns and not np.array_equal(frame[name].to_numpy(object), values.astype(object)):
            free = f"input_{name}"
            while free in frame.columns:
                free = f"input_{free}"
            frame = frame.rename(columns={name: free})
        frame[name] = values
    first = [name for name in NAME_COLUMNS if name in columns]
    last = frame.active_geometry_name
    return frame[[*first, *(name for name in frame.columns if name not in (*first, last)), last]]


def _geopandas() -> Any:
    return importlib.import_module("geopandas")


def _shapes(drawn: "_native.Drawn") -> Array:
    shapely = importlib.import_module("shapely")
    counts = drawn["counts"]
    build = shapely.linestrings if drawn["are_lines"] else shapely.points
    shapes = np.full(len(counts), None, object)
    build(drawn["vertices"].reshape(-1, 2), indices=np.repeat(np.arange(len(counts)), counts), out=shapes)
    return shapes


def _crs(drawn: "_native.Drawn") -> int | str | None:
    return _definition(drawn["system"])


def _definition(system: System | None) -> int | str | None:
    """As pyproj takes it."""
    if system is None:
        return None
    code, text, projjson = system
    return projjson or code or text
