"""A graph of NetworkX or igraph as a `Network`, with its nodes and edges in their own order."""

import numbers
import sys
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from betwixt._errors import InputError
from betwixt._inputs.column import Column, given_weights, refuse_missing, to_times, to_weights
from betwixt._inputs.features import system_of
from betwixt._inputs.frames import quoted
from betwixt._inputs.network import Network, Reading
from betwixt._labels import narrowed, objects

# Takes an attribute's name, and gives its value on each edge, or None where an edge lacks it.
Attribute = Callable[[Hashable], list[Any]]


def read_networkx(graph: Any, reading: Reading) -> Network:
    nodes = list(graph)
    number_of = {node: number for number, node in enumerate(nodes)}
    # A view's `len` would walk all edges once more, so `list` is given an iterator.
    edges = list(iter(graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True)))
    sources = np.array([number_of[edge[0]] for edge in edges], np.uint32)
    targets = np.array([number_of[edge[1]] for edge in edges], np.uint32)
    network = Network(str(graph.name) or "Graph", narrowed(objects(nodes)), sources, targets, graph.is_directed())
    if graph.is_multigraph():
        network.keys = narrowed(objects([edge[2] for edge in edges]))
    if nodes and {"x", "y"} <= graph.nodes[nodes[0]].keys():
        _place(network, *([value for _, value in graph.nodes(data=axis)] for axis in "xy"))
        network.system = system_of(graph.graph.get("crs"))
        if "shapely" in sys.modules:
            network.shapes = objects([edge[-1].get("geometry") for edge in edges])

    def attribute(name: Hashable) -> list[Any]:
        return [edge[-1].get(name) for edge in edges]

    if callable(reading.weight):
        lengths = [reading.weight(edge[0], edge[1], edge[-1]) for edge in edges]
        network.weights = to_weights(Column(objects(lengths)), "these")
        network.decisions["weights"] = "from the function"
    else:
        names = list({name: None for edge in edges for name in edge[-1]})
        _read_weights(network, reading, names, attribute, default=1)
    return _finish(network, reading, attribute)


def read_igraph(graph: Any, reading: Reading) -> Network:
    ends = np.array(graph.get_edgelist(), np.uint32).reshape(-1, 2)
    network = Network("Graph", np.arange(graph.vcount()), ends[:, 0].copy(), ends[:, 1].copy(), graph.is_directed())
    if "name" in graph.vs.attributes():
        labels = graph.vs["name"]
        if len(set(labels)) == len(labels) and None not in labels:
            network.labels = narrowed(objects(labels))
        else:
            network.warnings.append(
                "not every vertex has a name of its own, so the nodes are labelled by their indices"
            )
    if {"x", "y"} <= set(graph.vs.attributes()):
        _place(network, graph.vs["x"], graph.vs["y"])

    def attribute(name: Hashable) -> list[Any]:
        return list(graph.es[name]) if name in graph.es.attributes() else [None] * graph.ecount()

    _read_weights(network, reading, graph.es.attributes(), attribute, default=None)
    return _finish(network, reading, attribute)


def _place(network: Network, xs: Iterable[Any], ys: Iterable[Any]) -> None:
    x, y = (np.array([v if isinstance(v, numbers.Real) else np.nan for v in axis], np.float64) for axis in (xs, ys))
    if (np.isfinite(x) & np.isfinite(y)).any():
        network.places = (x, y)


def _read_weights(
    network: Network, reading: Reading, names: Sequence[Hashable], attribute: Attribute, default: int | None
) -> None:
    """`names` are the attributes that any edge has, and `default` is the weight of an edge that lacks one."""
    network.weights = given_weights(reading.weight, len(network.sources))
    if network.weights is not None or len(network.sources) == 0:
        return
    usual = "length" if "weight" not in names and {"length", "osmid"} <= set(names) else "weight"
    name = usual if reading.weight is None else reading.weight
    place = f"the attribute {quoted(name)}"
    if not reading.wants_weights:
        if name in names:
            network.note_unused_weights(place)
        return
    if name not in names:
        # Repeats that are summed need no weights: each counts 1.
        if reading.weight is None and reading.job.parallel_edges == "sum":
            return
        hint = f'pass weight="NAME" (the edges have: {", ".join(map(quoted, names[:24]))})'
        raise InputError(
            f"the weights are missing: the edges have no attribute {quoted(name)}\n  "
            + (hint if names else "leave out `weighted` and `weight`")
        )
    values = attribute(name)
    lacking = sum(value is None for value in values)
    if lacking and default is not None:
        values = [default if value is None else value for value in values]
        network.warnings.append(
            f"{lacking:,} of {len(values):,} edges lack {place}, and weigh {default} as in NetworkX"
        )
    network.weights = to_weights(Column(objects(values)), place)
    network.decisions["weights"] = place


def _finish(network: Network, reading: Reading, attribute: Attribute) -> Network:
    for keyword, value in (("columns", reading.columns), ("format", reading.format)):
        if value is not None:
            raise InputError(f"`{keyword}` is for a table, and this is a graph\n  leave it out")
    if reading.time is not None:
        times = attribute(reading.time)
        if None in times:
            refuse_missing(f"attribute {quoted(reading.time)}", times.index(None), 'for other times, pass time="NAME"')
        network.times = to_times(Column(narrowed(objects(times))))
    network.settle_direction(reading.directed)
    return network
