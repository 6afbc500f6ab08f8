"""The arcs of a NetworkX graph as arrays, taken anew at each call."""

from collections.abc import Hashable
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from betwixt._labels import Array

# Sums of whole weights are exact floats up to here, with room for a reciprocal to be rounded back.
MAX_WHOLE_TOTAL = 2**50


@dataclass(frozen=True)
class Arcs:
    """One arc for each node and neighbour, in the order of `G.adjacency()`. An undirected edge is two arcs, and the
    parallel edges of a multigraph are one, the shortest."""

    nodes: list[Hashable]
    number_of: dict[Hashable, int]
    sources: NDArray[np.uint32]
    targets: NDArray[np.uint32]
    # Integers or floats, all above 0, or None if there are no weights.
    weights: Array | None
    # False for each arc whose weight is None, which hides it from NetworkX's searches.
    is_visible: NDArray[np.bool_]
    # Whether each arc is known to have a reverse of the same weight.
    is_symmetric: bool

    @classmethod
    def of(cls, graph: Any, weight: Any, *, reverse: bool = False) -> "Arcs":
        """With `reverse`, those of `G.reverse()`, which is also what a function as `weight` then sees.

        Raises `NotImplementedError` for weights that the engine would treat otherwise than NetworkX does.
        """
        _forget_conversion(graph)
        is_directed = graph.is_directed()
        adjacency = dict((graph.reverse(copy=False) if reverse and is_directed else graph).adjacency())
        nodes = list(adjacency)
        number_of = dict(zip(nodes, range(len(nodes)), strict=True))
        degrees = np.fromiter(map(len, adjacency.values()), np.int64, len(nodes))
        sources = np.repeat(np.arange(len(nodes), dtype=np.uint32), degrees)
        neighbours = chain.from_iterable(adjacency.values())
        targets = np.fromiter(map(number_of.__getitem__, neighbours), np.uint32, len(sources))
        is_symmetric = not is_directed and not callable(weight)
        if weight is None:
            return cls(nodes, number_of, sources, targets, None, np.ones(len(sources), bool), is_symmetric)

        if callable(weight) or graph.is_multigraph():
            weigh = weight_function(graph, weight)
            values = [weigh(node, other, data) for node, others in adjacency.items() for other, data in others.items()]
        else:
            values = [data.get(weight, 1) for others in adjacency.values() for data in others.values()]
        return cls(nodes, number_of, sources, targets, *_checked(values), is_symmetric)

    def reverses(self) -> NDArray[np.intp]:
        """For each arc of an undirected graph, the place of the one that runs the other way."""
        sources = self.sources.astype(np.int64)
        targets = self.targets.astype(np.int64)
        places = np.empty(len(sources), np.intp)
        places[np.argsort(sources * len(self.nodes) + targets)] = np.argsort(targets * len(self.nodes) + sources)
        return places


def weight_function(graph: Any, weight: Any) -> Any:
    """A weight as NetworkX's searches see it: 1 where it is missing, and the least among parallel edges."""
    if callable(weight):
        return weight
    if graph.is_multigraph():
        return lambda u, v, parallel: min(data.get(weight, 1) for data in parallel.values())
    return lambda u, v, data: data.get(weight, 1)


def _checked(values: list[Any]) -> tuple[Array, NDArray[np.bool_]]:
    """The weights as an array, and which of them are not None."""
    types = set(map(type, values))
    is_visible = np.ones(len(values), bool)
    if type(None) in types:
        types.remove(type(None))
        is_visible = np.array([value is not None for value in values], bool)
        values = [1 if value is None else value for value in values]
    for kind in types:
        if not issubclass(kind, int | float | np.integer | np.floating | np.bool_):
            raise NotImplementedError(f"betwixt declines weights of the type {kind.__name__}")
    try:
        weights = np.array(values, np.float64)
    except OverflowError:
        raise NotImplementedError("betwixt declines weights beyond the range of floats") from None
    if not ((weights > 0) & (weights < np.inf)).all():
        raise NotImplementedError("betwixt declines weights that are zero, negative, infinite or NaN")
    if any(issubclass(kind, float | np.floating) for kind in types):
        return weights, is_visible
    if weights.sum() > MAX_WHOLE_TOTAL:
        raise NotImplementedError("betwixt declines whole weights whose sum is beyond the digits of a float")
    return weights.astype(np.int64), is_visible


def _forget_conversion(graph: Any) -> None:
    """Takes the graph out of its own cache of conversions, or NetworkX warns at the next call that it may be stale."""
    cache = getattr(graph, "__networkx_cache__", None)
    if cache:
        cache.get("backends", {}).pop("betwixt", None)
