"""What NetworkX asks a backend before it calls one of its functions."""

import importlib
import inspect
from collections.abc import Iterable, Mapping, Sequence, Sized
from typing import Any

import networkx as nx

# Graphs of fewer nodes are left to NetworkX, unless the backend is asked for by name. It is a round choice: NetworkX
# takes milliseconds for them.
MIN_NODES = 50

# An older NetworkX scales the scores of a sample in another way.
OLDEST_NETWORKX = (3, 6)


def convert_from_nx(graph: Any, *args: object, **kwargs: object) -> Any:
    """The graph itself. A converted copy would be cached, and go stale when a weight is edited in place."""
    return graph


def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
    return result


def can_run(name: str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> bool | str:
    """True, or why not. Weights are judged later, when they are read."""
    if tuple(int(part) for part in nx.__version__.split("rc")[0].split(".")[:2]) < OLDEST_NETWORKX:
        return "betwixt needs NetworkX 3.6 or later"
    if _arguments(name, args, kwargs).get("sp") is not None:
        return "the distances are given already"
    return True


def should_run(name: str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> bool | str:
    """True, or why NetworkX would be as quick. It is asked only where the backend is chosen by priority."""
    arguments = _arguments(name, args, kwargs)
    graph = arguments["G"]
    if len(graph) < MIN_NODES:
        return "the graph is tiny"
    # The engine finds the distances of all nodes or none.
    for wanted in (arguments.get(parameter) for parameter in ("u", "v", "nbunch")):
        if wanted is not None and (wanted in graph or (isinstance(wanted, Sized) and len(wanted) < MIN_NODES)):
            return "only a few nodes are asked for"
    return True


def _arguments(name: str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> dict[str, Any]:
    return {**dict(zip(inspect.signature(getattr(nx, name)).parameters, args, strict=False)), **kwargs}


def on_start_tests(items: Iterable[Any]) -> None:
    """Marks the one test of NetworkX's that pins a wrong score. NetworkX calls this when its tests run on a backend."""
    reason = "NetworkX shares an edge's score by predecessor, not by path, where shortest paths tie"
    for item in items:
        if item.nodeid.endswith("TestEdgeSubsetBetweennessCentrality::test_diamond_multi_path"):
            item.add_marker(importlib.import_module("pytest").mark.xfail(reason=reason, raises=AssertionError))
