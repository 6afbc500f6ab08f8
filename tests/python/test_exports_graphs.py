"""Graphs that NetworkX, igraph, pandas and Graphviz really write get the scores that NetworkX computes."""

import csv
import io
import json
import random
import subprocess
from pathlib import Path

import igraph
import networkx as nx
import pytest


@pytest.fixture(params=[False, True], ids=["undirected", "directed"])
def graph(request):
    """Awkward names, and weights in quarters, whose sums are exact as floats too."""
    graph = nx.gnm_random_graph(14, 34, seed=3, directed=request.param)
    weights = random.Random(1)
    for edge in graph.edges:
        graph.edges[edge]["weight"] = weights.randint(1, 12) / 4
    return nx.relabel_nodes(graph, {node: f"Zürich & {node}" if node % 2 else f"n{node}" for node in graph})


def assert_scores(output, graph, key="node", weight="weight", name=str):
    found = {row[key]: float(row["betweenness"]) for row in csv.DictReader(io.StringIO(output))}
    expected = nx.betweenness_centrality(graph, normalized=False, weight=weight)
    assert found == pytest.approx({name(node): score for node, score in expected.items()})


def json_writer(convert, **style):
    return lambda graph, path: Path(path).write_text(json.dumps(convert(graph), **style), encoding="utf-8")


JSON_WRITERS = {
    "edges": json_writer(nx.node_link_data),
    "links": json_writer(lambda graph: nx.node_link_data(graph, edges="links"), indent=2, sort_keys=True),
    "cytoscape": json_writer(nx.cytoscape_data, ensure_ascii=False),
    "adjacency": json_writer(nx.adjacency_data),
}
OTHER_WRITERS = {"graphml": nx.write_graphml, "gexf": nx.write_gexf, "gml": nx.write_gml, "pajek": nx.write_pajek}


@pytest.mark.parametrize("layout", [*JSON_WRITERS, *OTHER_WRITERS])
def test_networkx_files_are_read(betwixt, graph, layout):
    graph.add_node("alone")
    (JSON_WRITERS | OTHER_WRITERS)[layout](graph, "g")
    assert_scores(betwixt("run g --weighted"), graph, key="label" if layout in ("gml", "pajek") else "node")


@pytest.mark.parametrize("layout", JSON_WRITERS)
@pytest.mark.parametrize("rename", [lambda at: 13 - at, lambda at: (at, "x")], ids=["numbers", "tuples"])
def test_networkx_nodes_need_not_be_strings(betwixt, graph, layout, rename):
    graph = nx.relabel_nodes(graph, {node: rename(at) for at, node in enumerate(graph)})
    nx.set_node_attributes(graph, float("nan"), "unknown")
    JSON_WRITERS[layout](graph, "g")
    assert_scores(betwixt("run g --weighted"), graph, name=json.dumps)


@pytest.mark.parametrize("layout", JSON_WRITERS)
def test_the_lightest_edge_of_a_networkx_multigraph_counts(betwixt, graph, layout):
    multigraph = nx.MultiDiGraph(graph) if graph.is_directed() else nx.MultiGraph(graph)
    multigraph.add_edges_from(graph.edges, weight=99)
    JSON_WRITERS[layout](multigraph, "g")
    assert_scores(betwixt("run g --weighted"), graph)


@pytest.mark.parametrize("kind", ["graphml", "gml", "pajek", "dot"])
def test_igraph_files_are_read(betwixt, graph, kind):
    edges = graph.edges(data="weight")
    written = igraph.Graph.TupleList(edges, directed=graph.is_directed(), weights=True)
    written.write("g", format=kind)
    assert_scores(betwixt("run g --weighted"), graph, key="label")


@pytest.mark.parametrize("orient", ["columns", "records", "lines", "index", "split", "table", "values"])
def test_pandas_json_is_read_in_every_orient(betwixt, graph, orient):
    frame = nx.to_pandas_edgelist(graph)
    if orient == "lines":
        frame.to_json("g", orient="records", lines=True)
    else:
        frame.to_json("g", orient=orient)
    direction = "--directed" if graph.is_directed() else ""
    assert_scores(betwixt(f"run g --weighted {direction}"), graph)


def graphviz(*command, given=None):
    return subprocess.run(command, input=given, capture_output=True, check=True, encoding="utf-8", timeout=120).stdout


@pytest.mark.parametrize("layout", ["canon", "dot", "xdot"])
def test_graphviz_files_are_read(betwixt, graph, layout):
    kind, link = ("digraph", "->") if graph.is_directed() else ("graph", "--")
    edges = [f'"{u}" {link} "{v}" [km={weight}];' for u, v, weight in graph.edges(data="weight")]
    source = f"{kind} {{ edge [km=1]; subgraph cluster_a {{ {' '.join(edges[:5])} }} {' '.join(edges[5:])} }}"
    Path("g").write_text(graphviz("dot", f"-T{layout}", given=source), encoding="utf-8")
    assert_scores(betwixt("run g --weight km"), graph)


@pytest.mark.parametrize(
    "source",
    [
        'digraph { {a b} -> {c -> d} -> e:p:n; subgraph s { f { g } } e -> subgraph s { h }; "h" -> <a> }',
        'strict graph { a, b -- c -- a; c -- "d" + "e" -- { node [shape=box] f; g -- h } // the end\n}',
        ["-g4,5"],
        ["-d", "-t3"],
        ["-h4", "-n", "v"],
    ],
)
def test_dot_has_the_edges_that_graphviz_finds_in_it(betwixt, source):
    source = source if isinstance(source, str) else graphviz("gvgen", *source)
    Path("g").write_text(source, encoding="utf-8")
    listed = graphviz("gvpr", 'E { printf("%s %s\\n", $.tail.name, $.head.name) }', given=source)
    graph = nx.parse_edgelist(listed.splitlines(), create_using=nx.DiGraph if "digraph" in source else nx.Graph)
    assert_scores(betwixt("run g"), graph, weight=None)
