"""The NetworkX backend gives what NetworkX gives, or declines. These tests need only NetworkX, SciPy and pytest."""

import json
import os
import random
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pytest
from betwixt.networkx_backend import engine
from conftest import command

CLASSES = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]
OWN_TESTS = [
    "centrality.tests.test_betweenness_centrality",
    "centrality.tests.test_betweenness_centrality_subset",
    "centrality.tests.test_closeness_centrality",
    "centrality.tests.test_harmonic_centrality",
    "tests.test_distance_measures",
]


def test_the_tests_of_networkx_reach_the_engine_and_pass():
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NETWORKX_")}
    environment |= {"NETWORKX_TEST_BACKEND": "betwixt", "PYTHONPATH": str(Path(__file__).parent)}
    modules = [f"networkx.algorithms.{module}" for module in OWN_TESTS]
    options = ["-q", "--tb=short", "-p", "reach_counter", "-k", "eccentricity or not test_distance_measures"]
    line = [sys.executable, "-m", "pytest", *options, "--pyargs", *modules]
    done = subprocess.run(line, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr

    outcomes = json.loads(Path("reached.json").read_text())
    passed = [test for test, outcome in outcomes.items() if outcome == "passed"]
    print(f"NetworkX {nx.__version__}: {len(passed)} tests reach the engine and pass; {done.stdout.splitlines()[-1]}")
    assert len(passed) >= 110


def random_graph(kind, seed):
    """It has nodes of several types, loops, repeats, and edges with no weight. Its weights add up exactly as floats."""
    generator = random.Random(seed)
    nodes = [
        generator.choice([number, str(number), (number, 0), frozenset([number])]) for number in range(4 + seed * 3)
    ]
    graph = kind()
    graph.add_nodes_from(nodes)
    for _ in range(generator.randint(len(nodes), 4 * len(nodes))):
        attributes = {"km": generator.choice([1, 2, 3, 0.5, 1.25])} if generator.random() < 0.9 else {}
        graph.add_edge(generator.choice(nodes), generator.choice(nodes), **attributes)
    return graph


def lopsided(source, target, attributes):
    """A weight that differs by direction."""
    return 1 + (len(repr(source)) + 2 * len(repr(target))) % 5


def agree(function, *arguments, **keywords):
    expected = function(*arguments, **keywords, backend="networkx")
    found = function(*arguments, **keywords, backend="betwixt")
    assert found == pytest.approx(expected, rel=1e-9, abs=1e-12, nan_ok=True)
    return found, expected


@pytest.mark.parametrize("weight", [None, "km", lopsided], ids=["hops", "attribute", "function"])
@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("kind", CLASSES)
def test_random_graphs_agree(kind, seed, weight):
    graph = random_graph(kind, seed)
    generator = random.Random(seed)
    sources = generator.choices(list(graph), k=4)
    targets = generator.sample(list(graph), 3)
    scaling = {"normalized": seed % 2 == 0, "weight": weight}
    for k in (None, 1 + seed % 4):
        for endpoints in (False, True):
            found, expected = agree(nx.betweenness_centrality, graph, k, endpoints=endpoints, seed=seed, **scaling)
            assert list(found) == list(expected)
        found, expected = agree(nx.edge_betweenness_centrality, graph, k, seed=seed, **scaling)
        assert list(found) == list(expected)
    agree(nx.betweenness_centrality_subset, graph, sources, targets, **scaling)
    agree(nx.closeness_centrality, graph, distance=weight, wf_improved=seed % 2 == 0)
    agree(nx.closeness_centrality, graph, u=sources[0], distance=weight)
    agree(nx.harmonic_centrality, graph, distance=weight)
    agree(nx.harmonic_centrality, graph, nbunch=targets, distance=weight)


@pytest.mark.parametrize("kind", CLASSES)
def test_a_weight_of_none_hides_an_arc(kind):
    for function in (nx.closeness_centrality, nx.harmonic_centrality):
        agree(function, random_graph(kind, 7), distance=lambda *arc: lopsided(*arc) - 1 or None)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("kind", CLASSES)
def test_eccentricities_agree(kind, seed):
    graph = random_graph(kind, seed)
    nx.add_cycle(graph, list(graph), km=7)
    for weight in (None, "km"):
        found, expected = agree(nx.eccentricity, graph, weight=weight)
        assert found == expected
    agree(nx.eccentricity, graph, v=next(iter(graph)))
    graph.add_node("alone")
    with pytest.raises(nx.NetworkXError, match="infinite path length"):
        nx.eccentricity(graph, backend="betwixt")


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("kind", CLASSES)
def test_edge_subsets_agree_where_no_paths_tie(kind, seed):
    graph = random_graph(kind, seed)
    generator = random.Random(seed)
    for *_, attributes in graph.edges(data=True):
        attributes["km"] = generator.uniform(1, 2)
    sources, targets = (generator.sample(list(graph), 3) for _ in range(2))
    agree(nx.edge_betweenness_centrality_subset, graph, sources, targets, normalized=seed % 2 == 0, weight="km")


def test_edge_subsets_share_a_pair_equally_among_tied_paths():
    graph = nx.grid_2d_graph(3, 4).to_directed()
    paths = list(nx.all_shortest_paths(graph, (0, 0), (2, 3)))
    expected = {edge: sum(edge in nx.utils.pairwise(path) for path in paths) / len(paths) for edge in graph.edges}
    assert nx.edge_betweenness_centrality_subset(graph, [(0, 0)], [(2, 3)], backend="betwixt") == pytest.approx(
        expected
    )


@pytest.mark.parametrize("weight", [0, -1, float("inf"), float("nan"), Fraction(1, 3), 1e300, 10**400], ids=type)
def test_weights_that_it_cannot_match_are_declined(weight):
    graph = nx.cycle_graph(5)
    graph[0][1]["weight"] = weight
    with pytest.raises(NotImplementedError):
        nx.betweenness_centrality(graph, weight="weight", backend="betwixt")


def test_a_weight_that_is_edited_in_place_counts_at_once(recwarn):
    graph = nx.cycle_graph(4)
    assert nx.betweenness_centrality(graph, weight="weight", normalized=False, backend="betwixt")[2] == 0.5
    graph[0][1]["weight"] = 9
    assert nx.betweenness_centrality(graph, weight="weight", normalized=False, backend="betwixt")[2] == 2
    assert not recwarn


@pytest.mark.parametrize("edges", [[], [(0, 0)], [(0, 1)]])
def test_the_smallest_graphs_agree_and_warn_of_nothing(edges, recwarn):
    for function in (nx.betweenness_centrality, nx.edge_betweenness_centrality, nx.closeness_centrality):
        agree(function, nx.Graph(edges))
    assert not recwarn


def test_by_priority_it_takes_large_graphs_and_leaves_the_rest_to_networkx(monkeypatch):
    sizes = []
    compute = engine.compute
    monkeypatch.setattr(
        engine, "compute", lambda graph, *rest: sizes.append(len(graph.labels)) or compute(graph, *rest)
    )
    declined = nx.cycle_graph(300)
    declined[0][1]["weight"] = 0
    with nx.config.backend_priority(algos=["betwixt"]):
        for graph in (nx.cycle_graph(9), nx.cycle_graph(200), declined):
            assert len(nx.betweenness_centrality(graph, weight="weight")) == len(graph)
    assert sizes == [200]


def test_a_setting_sends_its_jobs_to_a_cluster(cluster):
    with nx.config.backends.betwixt(coordinator=cluster):
        agree(nx.betweenness_centrality, nx.karate_club_graph())
        agree(nx.closeness_centrality, nx.karate_club_graph())
    assert [job["state"] for job in json.loads(command("status", "--json"))["jobs"]] == ["done", "done"]


def test_importing_networkx_does_not_import_the_package():
    code = (
        "import sys, networkx; print('betwixt' in sys.modules, 'betwixt' in networkx.betweenness_centrality.backends)"
    )
    assert (
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False).stdout
        == "False True\n"
    )
