"""Every format that we write is read back by the tools that people use, with NetworkX's scores in it."""

import csv
import io
import json
from itertools import pairwise
from pathlib import Path

import igraph
import networkx as nx
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

NAMES = [
    "007",
    "7",
    "NA",
    "true",
    'Lee, "Ada"',
    "a;b",
    "tab\there",
    "two\nlines",
    "<b>&amp;</b>",
    "back\\n",
    "東京 😀",
    "#tag",
]


@pytest.fixture
def graph(betwixt):
    """A ring of awkward names with a chord, also in g.csv."""
    edges = [(*pair, 1 + at % 3 / 4) for at, pair in enumerate([*pairwise(NAMES), (NAMES[-1], "007"), ("7", "a;b")])]
    with open("g.csv", "w", newline="", encoding="utf-8") as file:
        csv.writer(file, quoting=csv.QUOTE_NONNUMERIC).writerows([("source", "target", "weight"), *edges])
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(edges)
    return graph


def read_table(name):
    if name.endswith(".parquet"):
        return pd.read_parquet(name)
    # pyarrow takes .gz and .zst off by the name.
    text = io.StringIO(pa.input_stream(name).read().decode())
    if ".json" in name:
        return pd.read_json(text, lines=".jsonl" in name, dtype=False)
    names = dict.fromkeys(["node", "source", "target"], str)
    return pd.read_csv(text, sep="\t" if ".tsv" in name else ",", dtype=names, keep_default_na=False)


def close_to(scores):
    return pytest.approx(scores, rel=1e-11)


@pytest.mark.parametrize("extension", ["csv", "tsv", "json", "jsonl", "parquet", "csv.gz", "tsv.zst", "jsonl.gz"])
def test_pandas_reads_each_table(betwixt, graph, extension):
    betwixt(f"run g.csv --normalize -o nodes.{extension}")
    nodes = read_table(f"nodes.{extension}")
    assert list(nodes.columns) == ["node", "betweenness"]
    assert nodes.betweenness.is_monotonic_decreasing
    assert nodes.set_index("node").betweenness.to_dict() == close_to(nx.betweenness_centrality(graph.to_undirected()))

    betwixt(f"run g.csv --edges --directed --weighted -o edges.{extension}")
    edges = read_table(f"edges.{extension}").set_index(["source", "target"]).betweenness.to_dict()
    assert edges == close_to(nx.edge_betweenness_centrality(graph, normalized=False, weight="weight"))


def test_parquet_has_text_and_doubles_over_several_row_groups(betwixt):
    # 70,000 separate edges: many rows for little work.
    Path("g.txt").write_text("".join(f"{node} {node + 1}\n" for node in range(0, 140_000, 2)))
    betwixt("run g.txt -o out.parquet")
    file = pq.ParquetFile("out.parquet")
    assert (file.num_row_groups, file.schema_arrow.types) == (2, [pa.string(), pa.float64()])
    assert file.read()["node"].to_pylist() == [str(node) for node in range(140_000)]


@pytest.mark.parametrize("direction", ["directed", "undirected"])
@pytest.mark.parametrize("extension", ["graphml", "gexf", "graphml.gz", "gexf.gz"])
def test_networkx_reads_the_graph_with_its_scores(betwixt, graph, extension, direction):
    read = nx.read_gexf if "gexf" in extension else nx.read_graphml
    graph = graph if direction == "directed" else graph.to_undirected()
    betwixt(f"run g.csv --{direction} --weighted --normalize -o nodes.{extension}")
    found = read(f"nodes.{extension}")
    assert found.is_directed() == graph.is_directed()
    assert nx.get_edge_attributes(found, "weight") == nx.get_edge_attributes(graph, "weight")
    assert nx.get_node_attributes(found, "betweenness") == close_to(nx.betweenness_centrality(graph, weight="weight"))

    betwixt(f"run g.csv --{direction} --edges --normalize -o edges.{extension}")
    found = read(f"edges.{extension}")
    assert nx.get_edge_attributes(found, "betweenness") == close_to(nx.edge_betweenness_centrality(graph))


def test_igraph_reads_graphml_and_computes_the_same_scores(betwixt, graph):
    betwixt("run g.csv --weighted -o nodes.graphml")
    found = igraph.Graph.Read_GraphML("nodes.graphml")
    # libxml2 hands igraph an ampersand in an attribute as a reference.
    assert [name.replace("&#38;", "&") for name in found.vs["id"]] == NAMES
    assert found.vs["betweenness"] == close_to(found.betweenness(weights="weight"))
    betwixt("run g.csv --edges --directed -o edges.graphml")
    found = igraph.Graph.Read_GraphML("edges.graphml")
    assert found.is_directed()
    assert found.es["betweenness"] == close_to(found.edge_betweenness())


@pytest.mark.parametrize("source", ["graphml", "gexf"])
@pytest.mark.parametrize("result", ["graphml", "gexf"])
def test_node_attributes_are_kept_with_their_types(betwixt, source, result):
    graph = nx.path_graph("abc")
    graph.nodes["a"].update(label="A & <a>", lat=45.75, people=12_000_000_000, port=True, code="007", betweenness=9.0)
    graph.nodes["b"].update(label="B", lat=-1e-7, people=0, port=False)
    graph.nodes["c"].update(label="C")
    getattr(nx, f"write_{source}")(graph, f"in.{source}")
    betwixt(f"run in.{source} -o out.{result}")
    nx.set_node_attributes(graph, {"a": 0.0, "b": 1.0, "c": 0.0}, "betweenness")
    found = getattr(nx, f"read_{result}")(f"out.{result}")
    assert json.dumps(dict(found.nodes), sort_keys=True) == json.dumps(dict(graph.nodes), sort_keys=True)


@pytest.mark.parametrize("kind", ["barabasi-albert", "erdos-renyi", "grid", "road"])
def test_igraph_reads_generated_graphs_and_agrees(betwixt, kind):
    betwixt(f"generate {kind} --nodes 300 --seed 3 -o g.txt")
    graph = igraph.Graph.Read_Ncol("g.txt", directed=False)
    assert (graph.vcount(), graph.is_simple()) == (300, True)
    weights = "weight" if kind == "road" else None
    betwixt("run g.txt -o out.csv" + (" --weighted" if weights else ""))
    expected = dict(zip(graph.vs["name"], graph.betweenness(weights=weights), strict=True))
    assert read_table("out.csv").set_index("node").betweenness.to_dict() == close_to(expected)


@pytest.mark.parametrize("extension", ["json", "parquet"])
def test_pandas_reads_the_gaps_of_a_diff_as_missing(betwixt, extension):
    Path("old.csv").write_text("node,betweenness\na,1\nb,5\n")
    Path("new.csv").write_text("node,betweenness\na,3\nc,1\n")
    betwixt(f"diff old.csv new.csv -o changes.{extension}")
    table = read_table(f"changes.{extension}").set_index("node")
    assert table["old_score"].dropna().to_dict() == {"a": 1, "b": 5}
    assert table["new_rank"].dropna().to_dict() == {"a": 1, "c": 2}
