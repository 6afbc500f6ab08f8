"""Numbers the nodes of two columns in order of first appearance, with no Python object for each edge.

Numbers, times and text are numbered in the extension module. Categories are numbered by their codes. Only other
objects, which exist already, go through a dictionary. All of it works on slices, so an interrupt never waits long.
"""

import itertools
from collections import defaultdict
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from betwixt import _native
from betwixt._errors import InputError
from betwixt._inputs.column import Column, are_missing, refuse_missing
from betwixt._labels import Array, narrowed, objects, to_list

# The rows of a slice: a round choice, which takes hundredths of a second.
SLICE_ROWS = 1 << 17

Nodes = NDArray[np.uint32]


class Numbered(NamedTuple):
    labels: Array
    sources: Nodes
    targets: Nodes


class _NotTextError(Exception):
    pass


def number_nodes(sources: Column, targets: Column) -> Numbered:
    hint = "fill it in or drop the row; for other ends, pass columns=[source, target]"
    for end, column in (("source", sources), ("target", targets)):
        if (row := column.first_null()) is not None:
            refuse_missing(end, row, hint)
    if sources.codes is None and targets.codes is None:
        if (numbered := _of_numbers(sources.values, targets.values)) is None:
            try:
                return number_texts(sources.values, targets.values)
            except _NotTextError:
                numbered = _of_objects(sources, targets)
    else:
        numbered = _of_objects(sources, targets)

    absent = are_missing(numbered.labels)
    if absent.any():
        row = int((absent[numbered.sources] | absent[numbered.targets]).argmax())
        refuse_missing("source" if absent[numbered.sources[row]] else "target", row, hint)
    return numbered


def _by_slices(rows: int, number: Callable[[slice], tuple[Nodes, Nodes]]) -> tuple[Nodes, Nodes]:
    sources = np.empty(rows, np.uint32)
    targets = np.empty(rows, np.uint32)
    for start in range(0, rows, SLICE_ROWS):
        part = slice(start, start + SLICE_ROWS)
        sources[part], targets[part] = number(part)
    return sources, targets


def _of_numbers(sources: Array | _native.ArrowColumn, targets: Array | _native.ArrowColumn) -> Numbered | None:
    """None unless one NumPy type holds both columns exactly."""
    if not isinstance(sources, np.ndarray) or not isinstance(targets, np.ndarray):
        return None
    kinds = {sources.dtype.kind, targets.dtype.kind}
    if kinds not in ({"b"}, {"i"}, {"u"}, {"i", "u"}, {"f"}, {"M"}, {"m"}):
        return None
    dtype = np.result_type(sources.dtype, targets.dtype).newbyteorder("=")
    if dtype.kind not in kinds:
        return None
    # The 64-bit type whose bits tell the labels apart.
    wide = {"b": np.dtype(np.int64), "i": np.dtype(np.int64), "u": np.dtype(np.uint64), "f": np.dtype(np.float64)}
    wide_dtype = wide.get(dtype.kind, dtype)

    def bits(values: Array) -> NDArray[np.int64]:
        values = np.ascontiguousarray(values, wide_dtype)
        # Adding zero turns -0.0 into 0.0, which is the same label.
        return (values + 0.0 if dtype.kind == "f" else values).view(np.int64)

    numbering = _native.Numbering()
    ends = _by_slices(len(sources), lambda part: numbering.add_integers(bits(sources[part]), bits(targets[part])))
    return Numbered(numbering.integers().view(wide_dtype).astype(dtype), *ends)


def number_texts(sources: Array | _native.ArrowColumn, targets: Array | _native.ArrowColumn) -> Numbered:
    def texts(values: Array | _native.ArrowColumn, part: slice) -> _native.ArrowColumn:
        if isinstance(values, _native.ArrowColumn):
            return values.slice(part.start, part.stop)
        column = _native.ArrowColumn.of_texts(values[part].tolist())
        if column is None:
            raise _NotTextError
        return column

    numbering = _native.Numbering()
    ends = _by_slices(len(sources), lambda part: numbering.add_texts(texts(sources, part), texts(targets, part)))
    return Numbered(objects(numbering.texts()), *ends)


def _of_objects(sources: Column, targets: Column) -> Numbered:
    """Labels are the same node if Python finds them equal, as in NetworkX."""
    codes_by_label: defaultdict[Hashable, int] = defaultdict(itertools.count().__next__)

    def codes(column: Column) -> Array:
        values = column.distinct_or_all()
        found = np.empty(len(values), np.uint32)
        for start in range(0, len(values), SLICE_ROWS):
            labels: list[Any] = to_list(values[start : start + SLICE_ROWS])
            try:
                found[start : start + SLICE_ROWS] = list(map(codes_by_label.__getitem__, labels))
            except TypeError as error:
                hint = "for other ends, pass columns=[source, target]"
                raise InputError(f"the label of a node must be hashable: {error}\n  {hint}") from None
        return found if column.codes is None else found[column.codes]

    # The codes are in the order of one column after the other, and of categories that no row may have.
    by_code = _of_numbers(codes(sources), codes(targets))
    assert by_code is not None
    return by_code._replace(labels=narrowed(objects(codes_by_label)[by_code.labels]))
