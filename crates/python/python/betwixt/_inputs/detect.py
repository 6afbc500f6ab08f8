"""Tells what kind of graph an object is, and hands it to its reader."""

import sys
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from betwixt._errors import InputError, KeywordError
from betwixt._inputs import features, frames, graphs, matrix
from betwixt._inputs.network import Network, Reading
from betwixt._inputs.table import MAX_EDGE_COLUMNS, read_table
from betwixt._labels import Array, is_instance, narrowed, objects


def read(graph: Any, reading: Reading) -> Network:
    if reading.format not in (None, "edges", "matrix"):
        raise InputError(f'format="{reading.format}" is for a file\n  in memory a graph is "edges" or a "matrix"')
    if is_instance(graph, "networkx", "Graph"):
        return graphs.read_networkx(graph, reading)
    if is_instance(graph, "igraph", "Graph"):
        return graphs.read_igraph(graph, reading)
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(graph):
        return matrix.read_sparse(graph, reading)
    if (geodataframe := features.as_geodataframe(graph)) is not None:
        return _read_geopandas(geodataframe, reading)
    if is_instance(graph, "pandas", "DataFrame"):
        return _read_pandas(graph, reading)
    if isinstance(graph, np.ndarray):
        return _read_array(graph, reading)
    if reading.format == "matrix":
        return matrix.read_dense(np.asarray(graph), None, reading)
    if is_instance(graph, "polars", "LazyFrame"):
        graph = graph.collect()
    if is_instance(graph, "polars", "DataFrame"):
        return read_table(frames.of_polars(graph), reading)
    if hasattr(graph, "__arrow_c_stream__"):
        return read_table(frames.of_arrow(graph), reading)
    # A view of NetworkX's edges is a mapping too, and yields its rows.
    if isinstance(graph, Mapping) and not type(graph).__module__.startswith("networkx."):
        return _read_mapping(graph, reading)
    if isinstance(graph, Iterable) and not hasattr(graph, "read"):
        return _read_rows(list(graph), reading)
    raise KeywordError(
        f"a graph cannot be of the type {type(graph).__name__}\n  pass a path, a pandas, polars or Arrow table, an "
        "array or a list of edges, a SciPy matrix, or a graph of NetworkX or igraph"
    )


def _is_open(reading: Reading) -> bool:
    """Whether no keyword says if the graph is a matrix or a list of edges."""
    return reading.format is None and reading.columns is None and reading.time is None


def _read_pandas(table: Any, reading: Reading) -> Network:
    # A frame of three edges that was made from an array also has 0, 1 and 2 on both axes.
    is_labelled = len(table) > MAX_EDGE_COLUMNS or (len(table) > 0 and table.index.dtype.kind != "i")
    has_equal_axes = table.shape[0] == table.shape[1] and table.index.is_unique and table.index.equals(table.columns)
    if reading.format == "matrix" or (_is_open(reading) and is_labelled and has_equal_axes):
        if not has_equal_axes and table.columns.is_unique and set(table.index) == set(table.columns):
            table = table.loc[table.columns]
        if not table.columns.is_unique:
            raise InputError("two columns of the matrix have the same label\n  give each node a label of its own")
        return matrix.read_dense(table.to_numpy(), narrowed(objects(table.columns.tolist())), reading)
    if has_equal_axes and _is_open(reading):
        _refuse_small_matrix(table.to_numpy())
    return read_table(frames.of_pandas(table), reading)


def _read_geopandas(table: Any, reading: Reading) -> Network:
    """A table of edges that has their lines too. `weight="length"` measures those, unless it has such a column."""
    has_lines = features.has_lines(table)
    has_length = any(str(name).lower() == "length" for name in table.columns)
    if has_lines and not has_length and isinstance(reading.weight, str) and reading.weight.lower() == "length":
        reading = replace(
            reading, weight=features.features_of(table[[table.active_geometry_name]]).lengths(reading.crs)
        )
    network = _read_pandas(table, reading)
    if has_lines:
        network.geodataframe = table.copy(deep=False)
    return network


def _read_mapping(columns: Mapping[Any, Any], reading: Reading) -> Network:
    frame = frames.of_mapping(columns)
    # Where all nodes have equally many neighbours, their lists look like columns. But some are the names of others.
    if _is_open(reading) and frame.names and not set(map(str, frame.names)).isdisjoint(frame.first_cells(0)):
        raise InputError(
            'this dictionary could hold columns or each node\'s neighbours\n  pass format="edges" for columns, or '
            "networkx.Graph(...) for neighbours"
        )
    return read_table(frame, reading)


def _read_rows(rows: list[Any], reading: Reading) -> Network:
    frame = frames.of_rows(rows)
    if _is_open(reading) and frame.rows == len(frame.names) > MAX_EDGE_COLUMNS and isinstance(rows[0], list):
        raise InputError('these lists could be edges or a matrix\n  pass format="edges" or format="matrix"')
    return read_table(frame, reading)


def _read_array(array: Array, reading: Reading) -> Network:
    if isinstance(array, np.matrix):
        array = np.asarray(array)
    if array.dtype.names and array.ndim == 1:
        return read_table(frames.of_array(array), reading)
    if array.ndim != 2:
        raise InputError(
            f"the array has the shape {array.shape}\n  give one row an edge: source, target and any weight"
        )
    height, width = array.shape
    if reading.format == "matrix" or (_is_open(reading) and height == width > MAX_EDGE_COLUMNS):
        return matrix.read_dense(array, None, reading)
    if _is_open(reading):
        if height <= MAX_EDGE_COLUMNS < width:
            raise InputError(
                f"the array has the shape {array.shape}, so its edges could be rows or columns\n  pass its transpose, "
                ".T, if each column is an edge, or else columns=[1, 2]"
            )
        _refuse_small_matrix(array)
    network = read_table(frames.of_array(array), reading)
    labels = network.labels
    # An array has one type, so weights have made floats of nodes that were integers.
    if width > 2 and labels.dtype.kind == "f" and (np.abs(labels) < 2**53).all() and (labels % 1 == 0).all():
        network.labels = labels.astype(np.int64)
    return network


def _refuse_small_matrix(array: Array) -> None:
    """A square of three rows is three weighted edges, unless it has the zero diagonal of a graph with no loops."""
    if array.shape == (3, 3) and array.dtype.kind in "biuf" and not array.diagonal().any():
        raise InputError('these three rows could be edges or a matrix\n  pass format="edges" or format="matrix"')
