"""The column that says which way each edge goes: Gephi's `Type`, GMNS's `directed` or OpenStreetMap's `oneway`.

It is read as in a file. A table is directed if it holds an arc, and its other rows are then two arcs each.
"""

import numpy as np
from numpy.typing import NDArray

from betwixt import _native
from betwixt._errors import InputError
from betwixt._inputs.column import Column, as_cell
from betwixt._inputs.frames import Frame
from betwixt._inputs.network import AS_WRITTEN, BOTH_WAYS, ONLY_SCORED, Network
from betwixt._inputs.numbering import number_texts

# What a cell says. `crates/python/src/roles.rs` has the same five.
UNSTATED, FORWARDS, BACKWARDS, TWO_WAY, UNKNOWN = range(5)


def read_column(network: Network, frame: Frame, roles: _native.Roles, asked: bool | None) -> None:
    """Directs the network as the table's column says, if it has one. `asked` is the keyword `directed`."""
    if roles.direction is None:
        return
    position, is_oneway = roles.direction
    stated = _stated(frame.column(position), roles)
    if asked is not False and (is_unknown := stated == UNKNOWN).any():
        raise InputError(
            f"row {is_unknown.argmax()} (counted from 0): {frame.describe(position)} states no direction\n  correct "
            "it, pass directed=False, or rename the column if it is not about direction"
        )
    is_two_way = stated == TWO_WAY
    network.directed = bool(np.isin(stated, [FORWARDS, BACKWARDS]).any()) if asked is None else asked
    if not network.directed:
        if is_oneway:
            join_mirrors(network, is_two_way)
        return
    is_backwards = stated == BACKWARDS
    sources = np.where(is_backwards, network.targets, network.sources)
    network.targets = np.where(is_backwards, network.sources, network.targets)
    network.sources = sources
    if is_oneway:
        # OSMnx lists a two-way street once for each direction, and each of those rows is one arc.
        is_two_way &= ~_has_mirror(network, is_two_way)
    network.ways = np.where(is_two_way, BOTH_WAYS, AS_WRITTEN).astype(np.uint8)
    if is_two_way.any():
        network.notes.append(f"read the undirected edges ({is_two_way.sum():,}) as two arcs each")


def _stated(column: Column, roles: _native.Roles) -> NDArray[np.uint8]:
    """What each row says. Where the column's form allows it, each distinct value is looked at once."""
    values = column.values
    codes = column.codes
    if isinstance(values, _native.ArrowColumn):
        values, codes, _ = number_texts(values, values)
    elif codes is None and values.dtype.kind in "biuf":
        values, codes = np.unique(values, return_inverse=True)
    # The last is what a null says.
    meanings = roles.stated([*map(as_cell, values.tolist()), ""])
    stated = meanings[:-1] if codes is None else meanings[codes]
    if column.nulls is not None:
        stated[column.nulls] = meanings[-1]
    return stated


def _has_mirror(network: Network, among: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Which of these rows have one among them that runs the other way."""
    sources = network.sources.astype(np.uint64)
    targets = network.targets.astype(np.uint64)
    shift = np.uint64(32)
    return among & np.isin(targets << shift | sources, (sources << shift | targets)[among])


def join_mirrors(network: Network, is_two_way: NDArray[np.bool_]) -> None:
    """In an undirected graph the two rows of a two-way street are one edge, and not an edge and its repeat.

    Two rows are one street if they are the same but for their direction. Others stay, and are repeats like any.
    """
    weights = np.zeros(len(is_two_way)) if network.weights is None else np.asarray(network.weights)
    lower = np.minimum(network.sources, network.targets)
    upper = np.maximum(network.sources, network.targets)
    rows = np.flatnonzero(is_two_way)
    runs_down = network.sources > network.targets
    rows = rows[np.lexsort((runs_down[rows], weights[rows], upper[rows], lower[rows]))]
    # Alike rows are now together, with those that run up first. As many of the others as there are of those go.
    starts_group = np.ones(len(rows), bool)
    starts_group[1:] = np.any([values[rows[1:]] != values[rows[:-1]] for values in (lower, upper, weights)], axis=0)
    group = np.cumsum(starts_group) - 1
    up_count = np.bincount(group, ~runs_down[rows])[group]
    place = np.arange(len(rows)) - np.flatnonzero(starts_group)[group]
    network.ways = np.full(len(is_two_way), AS_WRITTEN, np.uint8)
    network.ways[rows[runs_down[rows] & (place < 2 * up_count)]] = ONLY_SCORED
