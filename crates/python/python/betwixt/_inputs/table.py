"""A table of edges as a `Network`.

Which columns hold the ends, the weight, the time and the direction is decided in the extension module, from the
table's first rows and by the rules that files are read by.
"""

import itertools
from collections.abc import Hashable, Mapping
from dataclasses import dataclass

import numpy as np

from betwixt import _native
from betwixt._errors import InputError
from betwixt._inputs import direction
from betwixt._inputs.column import Column, given_weights, to_times, to_weights
from betwixt._inputs.frames import Frame, quoted
from betwixt._inputs.network import Network, Reading
from betwixt._inputs.numbering import number_nodes
from betwixt._labels import objects

# A row of up to so many values, with no names, is a source, a target and a weight, as in NetworkX.
MAX_EDGE_COLUMNS = 3


@dataclass(frozen=True)
class TableHead:
    """What columns are chosen from. `crates/python/src/roles.rs` reads these attributes by name."""

    # Empty if the columns have none.
    names: list[str]
    first_rows: list[list[str]]
    # The keywords that name columns, as a flag would.
    columns: list[str] | None
    weight: str | None
    time: str | None
    # False if the weights are given apart from the table.
    holds_weights: bool


def read_table(frame: Frame, reading: Reading) -> Network:
    if callable(reading.weight):
        raise InputError("`weight` can be a function only for a NetworkX graph\n  pass a column's name, or an array")
    weights = given_weights(reading.weight, frame.rows)
    roles = reading.job.choose_columns(_head(frame, reading, holds_weights=weights is None))

    labels, sources, targets = number_nodes(*map(frame.column, roles.ends))
    network = Network(frame.title, labels, sources, targets, bool(reading.directed), weights, index=frame.index)
    network.notes = roles.notes
    network.warnings = roles.warnings
    network.decisions = dict(roles.decisions)
    if weights is not None:
        network.decisions["weights"] = "as given"
    elif roles.weight is not None:
        network.weights = to_weights(_weight_column(frame, *roles.weight), frame.describe(roles.weight[0]))
    if roles.time is not None:
        network.times = to_times(frame.column(roles.time))
    if [frame.names[end] for end in roles.ends] == ["u", "v"] and "key" in frame.names:
        network.keys = frame.column(frame.names.index("key")).to_array()
    _read_direction(network, frame, roles, reading.directed)
    _warn_of_lookalikes(network)
    return network


def _head(frame: Frame, reading: Reading, holds_weights: bool) -> TableHead:
    width = len(frame.names)
    if width < 2:
        raise InputError("the table has fewer than two columns\n  an edge list has a source and a target in each row")
    columns = reading.columns
    if columns is None and frame.is_osmnx:
        columns = ["u", "v"]
    elif columns is None and not frame.has_names and width <= MAX_EDGE_COLUMNS and reading.time is None:
        columns = [1, 2]
    first_rows = [list(row) for row in itertools.zip_longest(*map(frame.first_cells, range(width)), fillvalue="")]
    return TableHead(
        names=[str(name) for name in frame.names] if frame.has_names else [],
        # With neither names nor rows, nothing else would show how many columns there are.
        first_rows=first_rows if first_rows or frame.has_names else [["0"] * width],
        columns=None if columns is None else [_as_flag(frame, "columns", end) for end in columns],
        weight=_as_flag(frame, "weight", reading.weight) if holds_weights and reading.weight is not None else None,
        time=None if reading.time is None else _as_flag(frame, "time", reading.time),
        holds_weights=holds_weights,
    )


def _as_flag(frame: Frame, keyword: str, wanted: Hashable) -> str:
    """A flag takes a number for a position from 1. Here a column of that very name comes first, as in pandas."""
    if frame.names.count(wanted) == 1:
        return str(frame.names.index(wanted) + 1)
    width = len(frame.names)
    if not frame.has_names and str(wanted) not in map(str, range(1, width + 1)):
        raise InputError(f"there is no column {quoted(wanted)}\n  pass `{keyword}` with positions from 1 to {width}")
    return str(wanted)


def _weight_column(frame: Frame, position: int, key: str | None) -> Column:
    column = frame.column(position)
    if key is None:
        return column
    return Column(objects([cell.get(key) if isinstance(cell, Mapping) else None for cell in column.to_array()]))


def _read_direction(network: Network, frame: Frame, roles: _native.Roles, asked: bool | None) -> None:
    if not frame.is_osmnx:
        direction.read_column(network, frame, roles, asked)
        return
    # Each row is an arc of a MultiDiGraph, whatever `oneway` says of its street.
    network.directed = asked is not False
    network.decisions["arcs"] = "one a row, as OSMnx lists them"
    if not network.directed:
        direction.join_mirrors(network, np.ones(frame.rows, bool))


def _warn_of_lookalikes(network: Network) -> None:
    """A column of numbers beside one of text, or a column of both, splits each node in two."""
    if network.labels.dtype != object or len(set(map(type, network.labels))) < 2:
        return
    texts = {label for label in network.labels if isinstance(label, str)}
    twin = next((label for label in network.labels if not isinstance(label, str) and str(label) in texts), None)
    if twin is not None:
        network.warnings.append(f"{twin!r} and {str(twin)!r} are two nodes; if they are one, give both ends one type")
