"""Raw sums over the ordered pairs of a graph's arcs, computed here or on the cluster that NetworkX's settings name."""

from collections.abc import Collection
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from betwixt import _native
from betwixt._follow import Follower
from betwixt._inputs.network import Network
from betwixt._request import Request
from betwixt._submitted import find_coordinator
from betwixt.networkx_backend.arcs import Arcs

# Lengths are whole steps of one size, so a few huge weights can cost all others their digits. A graph is declined if
# a step is more than this share of its median weight. Only one whose weights span this much is looked at.
MAX_STEP_SHARE = 1e-7
SUSPECT_SPAN = 1e4


class Engine:
    def __init__(self, arcs: Arcs) -> None:
        """Raises `NotImplementedError` if the weights cannot be held, before any argument of the call is used up."""
        self.arcs = arcs
        # The arcs that a shortest path could use.
        self._is_usable = arcs.is_visible & (arcs.sources != arcs.targets)
        if arcs.weights is None or not self._is_usable.any():
            return
        median = float(np.median(arcs.weights))
        if arcs.weights.max() > SUSPECT_SPAN * median:
            network, _ = self._network(directed=True)
            facts: _native.Facts = Follower(Request(None, network, {"quiet": True}, {}, False).job.info()).finish()
            if facts["rounded_to"] is not None and 10.0 ** facts["rounded_to"] > MAX_STEP_SHARE * median:
                raise NotImplementedError("betwixt declines weights that differ by so many orders of magnitude")

    def betweenness(
        self,
        *,
        edges: bool = False,
        endpoints: bool = False,
        sources: Collection[int] | None = None,
        targets: Collection[int] | None = None,
    ) -> NDArray[np.float64]:
        """One sum a node, or one an arc. Of an undirected edge's two arcs, only the total means anything."""
        arcs = self.arcs
        sums = np.zeros(len(arcs.sources) if edges else len(arcs.nodes))
        if not self._is_usable.any() or any(nodes is not None and len(nodes) == 0 for nodes in (sources, targets)):
            return sums
        # The engine counts an undirected pair once if either way round fits the subsets, and NetworkX each way that
        # fits. As arcs, the two agree.
        directed = not arcs.is_symmetric or sources is not None or targets is not None
        network, rows = self._network(directed)
        subsets = {name: nodes for name, nodes in (("sources", sources), ("targets", targets)) if nodes is not None}
        [(_, scores)] = compute(network, {"edges": edges, "endpoints": endpoints}, subsets).columns()
        sums[rows if edges else slice(None)] = scores if directed else 2 * scores
        return sums

    def distances(self, measure: str, *, inward: bool = False) -> tuple[Any, Any, Any]:
        """For each node: the measure, the sum of its distances, and how many other nodes it reaches."""
        if not self._is_usable.any():
            return np.zeros(len(self.arcs.nodes)), np.zeros(len(self.arcs.nodes)), np.zeros(len(self.arcs.nodes), int)
        directed = not self.arcs.is_symmetric
        network, _ = self._network(directed)
        outcome = compute(network, {"measure": measure, "inward": inward and directed}, {})
        [(_, scores)] = outcome.columns()
        sums_and_counts = outcome.distances()
        assert sums_and_counts is not None
        return scores, *sums_and_counts

    def _network(self, directed: bool) -> tuple[Network, NDArray[np.bool_]]:
        """The graph with its nodes labelled by their numbers, and which arcs are its rows."""
        arcs = self.arcs
        rows = self._is_usable if directed else self._is_usable & (arcs.sources < arcs.targets)
        weights = None if arcs.weights is None else arcs.weights[rows]
        labels = np.arange(len(arcs.nodes))
        return Network("NetworkX", labels, arcs.sources[rows], arcs.targets[rows], directed, weights), rows


def compute(network: Network, keywords: dict[str, Any], subsets: dict[str, Collection[int]]) -> _native.Outcome:
    settings = nx.config.backends.betwixt
    keywords = {**keywords, "directed": network.directed, "threads": settings.threads}
    request = Request(None, network, keywords, subsets, settings.progress)
    coordinator = find_coordinator(settings.coordinator, settings.token_file) if settings.coordinator else None
    task = request.job.run() if coordinator is None else request.job.submit(coordinator)
    try:
        outcome: _native.Outcome = request.follower(task, request.job).finish()
    except KeyboardInterrupt:
        # The caller has no handle to a cluster's job, so nobody could fetch it. This request is not waited for.
        if coordinator is not None and (queued := task.job_id()) is not None:
            coordinator.cancel(queued)
        raise
    return outcome
