"""Text tables that pandas, polars, DuckDB, NetworkX and igraph really write, scored against NetworkX."""

import csv
import io
import random
import subprocess

import duckdb
import igraph
import networkx as nx
import pandas as pd
import polars as pl
import pytest
from conftest import BINARY


def weighted(graph):
    draw = random.Random(1)
    for _, _, attributes in graph.edges(data=True):
        attributes["weight"] = draw.randint(1, 40) / 4
    return graph


def named(spell, directed=False):
    graph = nx.gnm_random_graph(30, 70, seed=2, directed=directed)
    graph.remove_nodes_from(list(nx.isolates(graph)))
    return weighted(nx.relabel_nodes(graph, spell))


TOWNS = named(lambda node: f'St. "{node}", é')
PLAIN = named("n{}".format)


def assert_scores(output, graph, weight=None):
    found = {row["node"]: float(row["betweenness"]) for row in csv.DictReader(io.StringIO(output))}
    expected = nx.betweenness_centrality(graph, normalized=False, weight=weight)
    assert found == pytest.approx({str(node): score for node, score in expected.items()})


def refusal(line):
    done = subprocess.run([BINARY, *line.split()], capture_output=True, text=True, timeout=300, check=False)
    assert done.returncode == 2, done.stdout
    return done.stderr


def with_levels(edges):
    levels = [("edge", "source"), ("edge", "target"), ("size", "weight")]
    return edges.set_axis(pd.MultiIndex.from_tuples(levels, names=["group", "field"]), axis=1).rename_axis("row")


def grouped(edges):
    return edges.groupby(["source", "target"]).agg({"weight": ["min", "max"]})


WRITERS = {
    "pandas": lambda edges: edges.to_csv("t.csv"),
    "pandas in Europe": lambda edges: edges.to_csv("t.csv", sep=";", decimal=",", index=False),
    "pandas with no header": lambda edges: edges.to_csv("t.csv", sep="\t", header=False, index=False),
    "pandas with spaces": lambda edges: edges.to_csv("t.csv", sep=" ", index=False),
    "pandas with levels": lambda edges: with_levels(edges).to_csv("t.csv"),
    "pandas grouped": lambda edges: grouped(edges).to_csv("t.csv"),
    "pandas grouped and reset": lambda edges: grouped(edges).reset_index().to_csv("t.csv"),
    "polars": lambda edges: pl.DataFrame(edges.to_dict("list")).write_csv("t.csv"),
    "polars all quoted": lambda edges: pl.DataFrame(edges.to_dict("list")).write_csv(
        "t.csv", separator="|", quote_style="always", include_bom=True
    ),
    "duckdb": lambda edges: duckdb.from_df(edges.astype({"source": object, "target": object})).write_csv("t.csv"),
}


@pytest.mark.parametrize("writer", WRITERS)
def test_a_data_frame_of_edges_keeps_its_scores(betwixt, writer):
    WRITERS[writer](nx.to_pandas_edgelist(TOWNS))
    assert_scores(betwixt("run t.csv --weighted"), TOWNS, "weight")


@pytest.mark.parametrize("shape", [with_levels, grouped])
def test_a_workbook_may_have_a_multi_index(betwixt, shape):
    shape(nx.to_pandas_edgelist(PLAIN)).to_excel("t.xlsx")
    assert_scores(betwixt("run t.xlsx --weighted"), PLAIN, "weight")


@pytest.mark.parametrize("separator", [":", "§"])
def test_any_separator_can_be_named(betwixt, separator):
    nx.write_edgelist(PLAIN, "t.txt", delimiter=separator, data=["weight"])
    assert_scores(betwixt(f"run t.txt --weighted --separator {separator}"), PLAIN, "weight")


@pytest.mark.parametrize("data", [True, False, ["weight"]])
@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
@pytest.mark.parametrize("spell", [int, "#tag{}".format, lambda node: divmod(node, 6), lambda node: ("a b", node)])
def test_networkx_edge_lists_keep_their_names(betwixt, spell, delimiter, data):
    graph = named(spell)
    nx.write_edgelist(graph, "t.edgelist", delimiter=delimiter, data=data)
    assert_scores(betwixt("run t.edgelist" + (" --weighted" if data else "")), graph, "weight" if data else None)


@pytest.mark.parametrize("data", [True, False, ["weight"]])
@pytest.mark.parametrize("graph", [named("Le Mans{}".format), weighted(nx.davis_southern_women_graph())])
def test_networkx_names_with_spaces_need_another_delimiter(betwixt, graph, data):
    nx.write_edgelist(graph, "t.edgelist", data=data)
    assert "--separator" in refusal("run t.edgelist")
    nx.write_edgelist(graph, "t.edgelist", data=data, delimiter="\t")
    assert_scores(betwixt("run t.edgelist"), graph)


def test_a_networkx_adjacency_list_is_read_when_it_is_named(betwixt):
    nx.write_adjlist(PLAIN, "t.adjlist")
    assert "--format adjacency" in refusal("run t.adjlist")
    assert_scores(betwixt("run t.adjlist --format adjacency"), PLAIN)


def test_igraph_tables_keep_their_scores(betwixt):
    graph = igraph.Graph.TupleList(PLAIN.edges(data="weight"), weights=True)
    graph.write_ncol("t.ncol")
    assert_scores(betwixt("run t.ncol --weighted"), PLAIN, "weight")
    numbered = nx.relabel_nodes(PLAIN, {node["name"]: node.index for node in graph.vs})
    graph.write_edgelist("t.txt")
    assert_scores(betwixt("run t.txt"), numbered)
    graph.get_edge_dataframe().to_csv("t.csv")
    assert_scores(betwixt("run t.csv --weighted"), numbered, "weight")


@pytest.mark.parametrize("graph", [PLAIN, named("n{}".format, directed=True), named(lambda node: node + 100)])
def test_a_matrix_is_no_edge_list_in_any_container(betwixt, graph):
    matrix = nx.to_pandas_adjacency(graph).rename(columns=str)
    matrix.to_csv("m.csv")
    matrix.to_parquet("last.parquet")
    matrix.rename_axis("node").reset_index().to_parquet("first.parquet")
    for file in ["m.csv", "last.parquet", "first.parquet"]:
        assert_scores(betwixt(f"run {file} --weighted"), graph, "weight")


def test_a_cross_table_is_a_two_mode_matrix(betwixt):
    graph = nx.davis_southern_women_graph()
    edges = nx.to_pandas_edgelist(graph, "woman", "event")
    table = pd.crosstab(edges.woman, edges.event) * 2
    table.to_csv("m.csv")
    table.to_parquet("m.parquet")
    assert "--format matrix" in refusal("run m.csv")
    assert "--format matrix" in refusal("run m.parquet")
    assert_scores(betwixt("run m.csv --format matrix"), graph)


def test_streets_in_the_columns_of_osmnx_are_directed(betwixt):
    streets = nx.MultiDiGraph()
    for number, (u, v, length) in enumerate(named(int).edges(data="weight")):
        for arc in [(u, v)] if number % 3 == 0 else [(u, v), (v, u)]:
            streets.add_edge(*arc, osmid=number, oneway=number % 3 == 0, length=length)
    nx.to_pandas_edgelist(streets, "u", "v", edge_key="key").set_index(["u", "v", "key"]).to_csv("t.csv")
    for repeats in ["lightest", "separate", "sum"]:
        assert_scores(betwixt(f"run t.csv --weighted --parallel-edges {repeats}"), nx.DiGraph(streets), "length")


@pytest.mark.parametrize("header", [False, ["subject", "predicate", "object"]])
def test_a_relation_is_no_node(betwixt, header):
    triples = [(u, ["binds", "inhibits", "moves to"][at % 3], v) for at, (u, v) in enumerate(TOWNS.edges)]
    pd.DataFrame(triples).to_csv("t.tsv", sep="\t", header=header, index=False)
    assert_scores(betwixt("run t.tsv"), TOWNS)
