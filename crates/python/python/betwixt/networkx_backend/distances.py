"""NetworkX's closeness, harmonic centrality and eccentricity."""

from collections.abc import Hashable, Iterator
from typing import Any

import networkx as nx

from betwixt.networkx_backend.arcs import Arcs
from betwixt.networkx_backend.engine import Engine


def closeness_centrality(
    G: Any, u: Hashable = None, distance: Any = None, wf_improved: bool = True, *, sp: Any = None
) -> dict[Hashable, float] | float:
    _decline_distances(sp)
    # It is about the distances to a node, which NetworkX finds by searching the reversed graph.
    arcs = Arcs.of(G, distance, reverse=True)
    if u is not None and u not in G:
        return _as_networkx_has_it("closeness_centrality", G, u, distance)
    _, sums, reached = Engine(arcs).distances("closeness")
    scores = dict.fromkeys(G, 0.0)
    for node, total, count in zip(arcs.nodes, sums.tolist(), reached.tolist(), strict=True):
        # This is NetworkX's order of arithmetic, so whole weights give its very bits.
        if total > 0:
            scores[node] = count / total * (count / (len(scores) - 1) if wf_improved else 1)
    return scores if u is None else scores[u]


def harmonic_centrality(G: Any, nbunch: Any = None, distance: Any = None, sources: Any = None) -> dict[Hashable, float]:
    # An iterator is left unread, since NetworkX may get it next.
    if isinstance(sources, Iterator) or len(set(G.nbunch_iter(sources))) < len(G):
        raise NotImplementedError("betwixt sums over all nodes, and declines `sources` that may leave some out")
    # This may decline too, so it comes before `nbunch` is read.
    engine = Engine(Arcs.of(G, distance))
    wanted = dict.fromkeys(G.nbunch_iter(nbunch))
    # For some of the nodes, NetworkX searches the reversed graph from those. Only a function as `distance` can tell.
    reverse = callable(distance) and len(wanted) < len(G)
    if reverse:
        engine = Engine(Arcs.of(G, distance, reverse=True))
    scores = engine.distances("harmonic", inward=not reverse)[0].tolist()
    return {node: scores[engine.arcs.number_of[node]] for node in wanted}


def eccentricity(G: Any, v: Any = None, sp: Any = None, weight: Any = None) -> Any:
    _decline_distances(sp)
    arcs = Arcs.of(G, weight)
    if len(G) == 0:
        return _as_networkx_has_it("eccentricity", G, v)
    inverses, _, reached = Engine(arcs).distances("graph")
    is_whole = arcs.weights is None or arcs.weights.dtype.kind == "i"
    greatest: dict[Hashable, float] = {}
    for node in G.nbunch_iter(v):
        number = arcs.number_of[node]
        if reached[number] < len(arcs.nodes) - 1:
            cause = "the digraph is not strongly connected" if G.is_directed() else "the graph is not connected"
            raise nx.NetworkXError(f"Found infinite path length because {cause}")
        # The engine gives one over the distance. Rounding takes away the error of the two divisions.
        distance = 1 / float(inverses[number]) if inverses[number] else 0
        greatest[node] = round(distance) if is_whole else float(f"{distance:.15g}")
    return greatest[v] if v in G else greatest


def _decline_distances(sp: Any) -> None:
    if sp is not None:
        raise NotImplementedError("betwixt declines `sp`: the distances are given already")


def _as_networkx_has_it(name: str, *arguments: Any) -> dict[Hashable, float]:
    """For a call that needs no search, and whose error or empty answer differs between releases of NetworkX."""
    answer: dict[Hashable, float] = getattr(nx, name).orig_func(*arguments)
    return answer
