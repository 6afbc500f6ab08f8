"""The NetworkX backend: ``nx.betweenness_centrality(G, backend="betwixt")``.

NetworkX finds this module by its entry point, and calls the function of the same name as its own. Each takes the
graph's arcs as arrays (`arcs.py`), has the engine give raw sums (`engine.py`), and scales them as NetworkX does
(`betweenness.py`, `distances.py`). `dispatch.py` says which calls it takes.
"""

from betwixt.networkx_backend.betweenness import (
    betweenness_centrality,
    betweenness_centrality_subset,
    edge_betweenness_centrality,
    edge_betweenness_centrality_subset,
)
from betwixt.networkx_backend.dispatch import can_run, convert_from_nx, convert_to_nx, on_start_tests, should_run
from betwixt.networkx_backend.distances import closeness_centrality, eccentricity, harmonic_centrality

__all__ = [
    "betweenness_centrality",
    "betweenness_centrality_subset",
    "can_run",
    "closeness_centrality",
    "convert_from_nx",
    "convert_to_nx",
    "eccentricity",
    "edge_betweenness_centrality",
    "edge_betweenness_centrality_subset",
    "harmonic_centrality",
    "on_start_tests",
    "should_run",
]
