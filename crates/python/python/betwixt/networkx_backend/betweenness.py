"""NetworkX's four functions of betweenness. The engine sums over ordered pairs, and these scale as NetworkX does."""

import math
import random
from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from betwixt.networkx_backend.arcs import Arcs, weight_function
from betwixt.networkx_backend.engine import Engine

Sums = NDArray[np.float64]


def betweenness_centrality(
    G: Any, k: int | None = None, normalized: bool = True, weight: Any = None, endpoints: bool = False, seed: Any = None
) -> dict[Hashable, float]:
    arcs = Arcs.of(G, weight)
    engine = Engine(arcs)
    sample = _sample(G, arcs, None if k == len(G) else k, seed)
    sums = engine.betweenness(endpoints=bool(endpoints), sources=sample)
    return _by_node(G, arcs, _scaled(G, sums, normalized, bool(endpoints), sample))


def edge_betweenness_centrality(
    G: Any, k: int | None = None, normalized: bool = True, weight: Any = None, seed: Any = None
) -> dict[Hashable, float]:
    arcs = Arcs.of(G, weight)
    engine = Engine(arcs)
    sample = _sample(G, arcs, k, seed)
    sums = _of_edges(G, arcs, engine.betweenness(edges=True, sources=sample))
    return _by_edge(G, arcs, _scaled(G, sums, normalized, True, sample), weight)


def betweenness_centrality_subset(
    G: Any, sources: Iterable[Hashable], targets: Iterable[Hashable], normalized: bool = False, weight: Any = None
) -> dict[Hashable, float]:
    arcs = Arcs.of(G, weight)
    sums = _between(Engine(arcs), sources, targets, edges=False)
    return _by_node(G, arcs, _scaled(G, sums, normalized, False, None))


def edge_betweenness_centrality_subset(
    G: Any, sources: Iterable[Hashable], targets: Iterable[Hashable], normalized: bool = False, weight: Any = None
) -> dict[Hashable, float]:
    arcs = Arcs.of(G, weight)
    sums = _of_edges(G, arcs, _between(Engine(arcs), sources, targets, edges=True))
    return _by_edge(G, arcs, _scaled(G, sums, normalized, True, None), weight)


def _sample(graph: Any, arcs: Arcs, count: int | None, seed: Any) -> list[int] | None:
    """The very sources that NetworkX would draw. It has made a generator of `seed` by now."""
    if count is None:
        return None
    generator = seed if hasattr(seed, "sample") else random.Random(seed)
    return [arcs.number_of[node] for node in generator.sample(list(graph.nodes()), count)]


def _between(engine: Engine, sources: Iterable[Hashable], targets: Iterable[Hashable], edges: bool) -> Sums:
    """As in NetworkX, a source counts as often as it is listed, an unknown one is a `KeyError`, and an unknown target
    is passed over."""
    number_of = engine.arcs.number_of
    times_listed = Counter(number_of[node] for node in sources)
    known_targets = {number_of[node] for node in targets if node in number_of}
    sums = engine.betweenness(edges=edges, sources=[])
    for times in sorted(set(times_listed.values())):
        alike = [node for node, count in times_listed.items() if count == times]
        sums += times * engine.betweenness(edges=edges, sources=alike, targets=known_targets)
    return sums


def _scaled(graph: Any, sums: Sums, normalized: bool, endpoints: bool, sample: list[int] | None) -> Sums:
    """NetworkX's scaling, with its order of arithmetic. Edges scale as nodes do with `endpoints`."""
    # The nodes that can be the source of a pair that counts for a node.
    others = len(graph) if endpoints else len(graph) - 1
    if others < 2:
        return sums

    def scale(sources: int) -> float:
        if normalized:
            return 1 / (sources * (others - 1))
        return others / (sources * (1 if graph.is_directed() else 2))

    if sample is None:
        return sums * scale(others)
    scaled = sums * scale(len(sample))
    if not endpoints:
        # A node of the sample is no source for itself, so it has had one fewer.
        scaled[sample] = sums[sample] * (scale(len(sample) - 1) if len(sample) > 1 else math.nan)
    return scaled


def _by_node(graph: Any, arcs: Arcs, scores: Sums) -> dict[Hashable, float]:
    result: dict[Hashable, float] = dict.fromkeys(graph, 0.0)
    result.update(zip(arcs.nodes, scores.tolist(), strict=True))
    return result


def _of_edges(graph: Any, arcs: Arcs, sums: Sums) -> Sums:
    """Gives each arc of an undirected graph the sum of its whole edge."""
    return sums if graph.is_directed() else sums + sums[arcs.reverses()]


def _by_edge(graph: Any, arcs: Arcs, scores: Sums, weight: Any) -> dict[Hashable, float]:
    # `G.edges` lists an undirected edge at the end that comes first.
    listed = slice(None) if graph.is_directed() else arcs.sources <= arcs.targets
    sources, targets = (map(arcs.nodes.__getitem__, end[listed].tolist()) for end in (arcs.sources, arcs.targets))
    by_ends = zip(zip(sources, targets, strict=True), scores[listed].tolist(), strict=True)
    if not graph.is_multigraph():
        return dict(by_ends)

    # The shortest of some parallel edges share their score equally.
    weigh = weight_function(graph, weight)
    result: dict[Hashable, float] = {}
    for (source, target), score in by_ends:
        parallel = graph[source][target]
        least = weigh(source, target, parallel)
        is_shortest = {key: weigh(source, target, {key: data}) == least for key, data in parallel.items()}
        share = score / sum(is_shortest.values())
        result.update({(source, target, key): share if is_shortest[key] else 0.0 for key in parallel})
    return result
