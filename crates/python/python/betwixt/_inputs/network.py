"""What every kind of input is asked for, and what it becomes."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from betwixt import _native
from betwixt._inputs.features import System, features_of
from betwixt._labels import Array, Names, names_of

# What a row stands for. `crates/python/src/edge_list.rs` has the same three.
AS_WRITTEN = 0
BOTH_WAYS = 1
ONLY_SCORED = 2


@dataclass(frozen=True)
class Reading:
    """The keywords that say how to read the graph."""

    # It has parsed all of them but those below.
    job: _native.Job
    format: str | None
    columns: Sequence[Hashable] | None
    # A column, an attribute, a function of a NetworkX edge, or one number a row.
    weight: Any
    # The column or attribute of a replay's times.
    time: Hashable
    # The coordinate system of any shapes, if it overrules their own.
    crs: str | None = None

    @property
    def directed(self) -> bool | None:
        return self.job.directed

    @property
    def wants_weights(self) -> bool:
        return self.job.weighted or self.weight is not None


@dataclass
class Network:
    """A graph as it was given, with its loops and repeats. The extension module reads these attributes by name."""

    # What a report and a coordinator call it.
    title: str
    # One a node.
    labels: Array
    # One a row: places in `labels`.
    sources: NDArray[np.uint32]
    targets: NDArray[np.uint32]
    directed: bool
    # One a row: 64-bit integers, floats, or the digits of decimals.
    weights: Array | list[str] | None = None
    # One a row, or None if all are AS_WRITTEN.
    ways: NDArray[np.uint8] | None = None
    times: Array | None = None
    # What tells parallel edges apart, in a multigraph or in OSMnx's frame.
    keys: Array | None = None
    # The index of a pandas frame, which the scores of its rows keep.
    index: object = None
    # The x and the y of each node, for the report's map.
    places: tuple[NDArray[np.float64], NDArray[np.float64]] | None = None
    # What those are in.
    system: System | None = None
    # One a row: its line, of Shapely, or None.
    shapes: Array | None = None
    # The table itself, if it has the lines of its rows.
    geodataframe: Any = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # How it was read, by topic, for `info`.
    decisions: dict[str, str] = field(default_factory=dict)

    @cached_property
    def names(self) -> Names:
        return names_of(self.labels)

    @cached_property
    def features(self) -> _native.Features | None:
        """The lines and attributes of its rows. Only layers and reports need them."""
        return None if self.geodataframe is None else features_of(self.geodataframe)

    def settle_direction(self, asked: bool | None) -> None:
        """Lets the keyword override a graph's own direction. An undirected edge then becomes two arcs."""
        if asked and not self.directed:
            self.ways = np.full(len(self.sources), BOTH_WAYS, np.uint8)
        if asked is not None:
            self.directed = asked

    def note_unused_weights(self, place: str) -> None:
        self.decisions["weights"] = f"none; {place} ignored"
        self.notes.append(f"every edge counts as 1; to use {place} as lengths, pass weighted=True")
