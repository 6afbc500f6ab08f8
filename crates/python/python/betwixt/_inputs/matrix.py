"""An adjacency matrix as a `Network`. It is directed unless it is symmetric, and a 0 is no edge."""

from typing import Any

import numpy as np

from betwixt._errors import InputError
from betwixt._inputs.column import Column, to_weights
from betwixt._inputs.network import AS_WRITTEN, ONLY_SCORED, Network, Reading
from betwixt._labels import Array


def read_sparse(matrix: Any, reading: Reading) -> Network:
    """Its rows of edges are the stored entries, in the order of `matrix.tocoo()`."""
    _check_square(matrix.shape)
    entries = matrix.tocoo()
    summed = entries.tocsr()
    # SciPy means the sum by entries that are stored twice.
    if summed.nnz != entries.nnz or not summed.has_canonical_format:
        summed = summed.copy()
        summed.sum_duplicates()
    values = entries.data
    if summed.nnz != entries.nnz:
        values = np.asarray(summed[entries.row, entries.col]).ravel()
    is_symmetric = (summed != summed.T).nnz == 0
    network = _of_entries(np.arange(matrix.shape[0]), entries.row, entries.col, values, is_symmetric, reading)
    if summed.nnz != entries.nnz and network.ways is not None:
        _, firsts = np.unique(entries.row.astype(np.int64) * matrix.shape[0] + entries.col, return_index=True)
        is_later = np.ones(entries.nnz, bool)
        is_later[firsts] = False
        network.ways[is_later] = ONLY_SCORED
    return network


def read_dense(matrix: Array, labels: Array | None, reading: Reading) -> Network:
    """Its rows of edges are the entries that are not 0, in the order of `np.nonzero`. NaN is an empty cell."""
    _check_square(matrix.shape)
    if matrix.dtype.kind not in "biuf":
        try:
            matrix = matrix.astype(np.float64)
        except (TypeError, ValueError):
            raise InputError('a matrix holds numbers\n  for a table of edges, pass format="edges"') from None
    if matrix.dtype.kind == "f":
        matrix = np.where(np.isnan(matrix), 0, matrix)
    sources, targets = np.nonzero(matrix)
    labels = np.arange(len(matrix)) if labels is None else labels
    return _of_entries(labels, sources, targets, matrix[sources, targets], np.array_equal(matrix, matrix.T), reading)


def _check_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(
            f"the matrix has the shape {shape}\n  an adjacency matrix has a row and a column for each node"
        )


def _of_entries(
    labels: Array, rows: Array, columns: Array, values: Array, is_symmetric: bool, reading: Reading
) -> Network:
    for keyword, value in (("columns", reading.columns), ("time", reading.time)):
        if value is not None:
            raise InputError(f"a matrix has no named columns, so `{keyword}` means nothing\n  pass a table of edges")
    if reading.weight is not None and not (isinstance(reading.weight, str) and reading.weight == "weight"):
        raise InputError("`weight` names a column, and a matrix has none\n  pass weighted=True to use its entries")
    directed = not is_symmetric if reading.directed is None else reading.directed
    network = Network("Matrix", labels, rows.astype(np.uint32), columns.astype(np.uint32), directed)
    is_no_edge = values == 0
    if is_symmetric and not directed:
        is_no_edge |= rows > columns
    network.ways = np.where(is_no_edge, ONLY_SCORED, AS_WRITTEN).astype(np.uint8)
    network.decisions["format"] = "matrix"
    if reading.wants_weights:
        network.weights = to_weights(Column(values), "its entries")
        network.decisions["weights"] = "the entries"
    elif ((values != 0) & (values != 1)).any():
        network.note_unused_weights("the entries")
    if reading.directed is None and directed:
        network.notes.append("the matrix is not symmetric, so the graph is directed; if not, pass directed=False")
    return network
