"""Each route of the engine against igraph, on seeded graphs that are large enough to reach it."""

import csv
import json
import math
import random
from pathlib import Path

import igraph
import pytest


def generated(betwixt, words):
    betwixt(f"generate {words} -o generated.csv")
    with Path("generated.csv").open() as file:
        return [(int(row[0]), int(row[1])) for row in list(csv.reader(file))[1:]]


def small_world(betwixt):
    return generated(betwixt, "barabasi-albert --nodes 2500 --attach 3")


def roads(betwixt):
    return generated(betwixt, "road --nodes 6000")


def grid(betwixt):
    return generated(betwixt, "grid --nodes 3600")


def saved(edges, *, directed, longest):
    """Writes graph.csv, and returns the same graph for igraph with the flags that read it."""
    draw = random.Random(1)
    if directed:
        edges = edges + [(head, tail) for tail, head in edges if draw.random() < 0.7]
    lengths = [draw.randint(1, longest) for _ in edges]
    rows = (f"{tail},{head},{length}\n" for (tail, head), length in zip(edges, lengths, strict=True))
    Path("graph.csv").write_text("source,target,length\n" + "".join(rows))
    graph = igraph.Graph(edges=edges, directed=directed, edge_attrs={"length": lengths})
    return graph, "--directed " * directed + "--weighted " * (longest > 1)


def scored(betwixt, flags, column):
    """The scores by node, and the routes that the job took."""
    betwixt(f"run graph.csv {flags} --stats stats.json -o scores.csv")
    with Path("scores.csv").open() as file:
        scores = {int(row["node"]): float(row[column]) for row in csv.DictReader(file)}
    return scores, json.loads(Path("stats.json").read_text())["routes"]


def assert_close(found, expected):
    assert found == pytest.approx({node: expected[node] for node in found}, rel=1e-9)
    assert any(found.values())


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    ("kind", "longest", "cutoff", "route"),
    [
        (small_world, 1, None, "distances-by-bits"),
        (small_world, 1, 3, "distances-by-bits"),
        (small_world, 9, None, "distances-by-labels"),
        (roads, 50, None, "distances-by-sweeps"),
        (roads, 50, 4000, "distances-by-sweeps"),
    ],
)
def test_the_measures_of_distance_agree_with_igraph(betwixt, kind, longest, cutoff, route, directed):
    graph, flags = saved(kind(betwixt), directed=directed, longest=longest)
    flags += f"--cutoff {cutoff}" if cutoff else ""
    settings = {"mode": "out", "weights": "length" if longest > 1 else None, "cutoff": cutoff, "normalized": False}
    for measure, peer in [("closeness", graph.closeness), ("harmonic", graph.harmonic_centrality)]:
        found, routes = scored(betwixt, f"{flags} --measure {measure}", measure)
        assert route in routes
        # Where a node reaches no other, igraph's closeness is not a number.
        assert_close(found, [0 if math.isnan(score) else score for score in peer(**settings)])


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    ("kind", "longest", "cutoff", "route"),
    [
        (small_world, 1, None, "sources-by-levels"),
        (small_world, 1, 3, "sources-by-levels"),
        (small_world, 100, None, "sources-by-labels"),
        (grid, 1, None, "sweeps"),
        (roads, 50, None, "sweeps"),
        (roads, 50, 1500, "sweeps"),
    ],
)
def test_betweenness_agrees_with_igraph(betwixt, kind, longest, cutoff, route, directed):
    graph, flags = saved(kind(betwixt), directed=directed, longest=longest)
    found, routes = scored(betwixt, flags + (f"--cutoff {cutoff}" if cutoff else ""), "betweenness")
    assert route in routes
    assert_close(found, graph.betweenness(weights="length" if longest > 1 else None, cutoff=cutoff))
