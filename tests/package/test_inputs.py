"""Every kind of graph gives the scores that NetworkX or igraph gives, under its own labels and in its own order."""

import datetime
import random
import tracemalloc
import uuid
from decimal import Decimal

import betwixt
import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse
from conftest import random_rows

ROWS = random_rows(seed=1, nodes=30, count=120)
COLUMNS = dict(zip(["from", "to", "km"], map(list, zip(*ROWS, strict=True)), strict=True))


def lightest(rows, directed):
    graph = nx.DiGraph() if directed else nx.Graph()
    for source, target, weight in sorted(rows, key=lambda row: -row[2]):
        graph.add_edge(source, target, weight=weight)
    return graph


def by_networkx(graph, weight="weight"):
    return pytest.approx(nx.betweenness_centrality(graph, normalized=False, weight=weight), rel=1e-9)


TABLES = {
    "pandas": lambda: pd.DataFrame(COLUMNS),
    "nullable": lambda: pd.DataFrame(COLUMNS).convert_dtypes(),
    "arrow-backed": lambda: pd.DataFrame(COLUMNS).convert_dtypes(dtype_backend="pyarrow"),
    "categories": lambda: pd.DataFrame(COLUMNS).astype("category"),
    "objects": lambda: pd.DataFrame(COLUMNS).astype(object),
    "in the index": lambda: pd.DataFrame(COLUMNS).set_index(["from", "to"]),
    "numbered columns": lambda: pd.DataFrame(ROWS),
    "polars": lambda: pl.DataFrame(COLUMNS),
    "lazy": lambda: pl.LazyFrame(COLUMNS),
    "arrow": lambda: pa.table(COLUMNS),
    "batches": lambda: pa.table(COLUMNS).to_reader(max_chunksize=7),
    "a slice": lambda: pa.table({name: [99, *values] for name, values in COLUMNS.items()}).slice(1),
    "with lists": lambda: pa.table({**COLUMNS, "tags": [[1]] * len(ROWS)}),
    "array": lambda: np.array(ROWS),
    "floats": lambda: np.array(ROWS, float),
    "big-endian": lambda: np.array(ROWS, ">i4"),
    "records": lambda: pd.DataFrame(COLUMNS).to_records(index=False),
    "tuples": lambda: ROWS,
    "generator": lambda: iter(ROWS),
    "attributes": lambda: [(source, target, {"weight": weight}) for source, target, weight in ROWS],
    "keys": lambda: [(u, v, key, {"weight": weight}) for key, (u, v, weight) in enumerate(ROWS)],
    "dictionary": lambda: COLUMNS,
}


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("kind", TABLES)
def test_a_table_is_scored_in_the_order_of_its_nodes(kind, directed):
    scores = betwixt.run(TABLES[kind](), weighted=True, directed=directed)
    assert scores.to_dict() == by_networkx(lightest(ROWS, directed))
    assert scores["node"].tolist() == list(dict.fromkeys(node for row in ROWS for node in row[:2]))
    assert {type(node) for node in scores.to_dict()} == {int}


@pytest.mark.parametrize("directed", [False, True])
def test_each_row_gets_its_own_score_despite_loops_and_repeats(directed):
    graph = lightest(ROWS, directed)
    nx.set_edge_attributes(graph, nx.edge_betweenness_centrality(graph, normalized=False, weight="weight"), "score")
    expected = [graph[u][v]["score"] if graph[u][v]["weight"] == km else 0 for u, v, km in ROWS]
    assert graph.number_of_edges() < len(ROWS)
    assert nx.number_of_selfloops(graph) > 0

    frame = pd.DataFrame(COLUMNS, index=range(500, 500 - len(ROWS), -1))
    scores = betwixt.run(frame, weight="km", edges=True, directed=directed)
    assert scores["betweenness"] == pytest.approx(expected, rel=1e-9)
    assert scores.to_pandas().index.equals(frame.index)
    assert list(zip(scores["source"], scores["target"], strict=True)) == [row[:2] for row in ROWS]


@pytest.mark.parametrize("directed", [False, True])
def test_separate_parallel_edges_get_the_scores_of_igraph(directed):
    graph = igraph.Graph([row[:2] for row in ROWS], directed=directed, edge_attrs={"weight": COLUMNS["km"]})
    scores = betwixt.run(graph, weighted=True, edges=True, parallel_edges="separate")
    assert scores["betweenness"] == pytest.approx(graph.edge_betweenness(weights="weight"), rel=1e-9)
    graph.vs["name"] = [f"v{index}" for index in range(graph.vcount())]
    expected = dict(zip(graph.vs["name"], graph.betweenness(), strict=True))
    assert betwixt.run(graph, parallel_edges="separate").to_dict() == pytest.approx(expected, rel=1e-9)


LABELS = {
    "text": ["007", "7", "é"],
    "negative": [-1, 0, -(2**63)],
    "unsigned": [2**64 - 1, 2**63, 1],
    "huge": [10**30, 10**30 + 1, 1],
    "floats": [0.5, 1.5, -2.0],
    "alike as text": [1, "1", (1,)],
    "tuples": [(0, 0), (0, 1), (1, 1)],
    "bytes": [b"a", b"\xff", b"b"],
    "surrogates": ["\udc80", "\\udc80", "a"],
    "dates": [datetime.date(2026, 3, day) for day in (1, 2, 3)],
    "uuids": [uuid.UUID(int=number) for number in range(3)],
}


@pytest.mark.filterwarnings("ignore:.*are two nodes")
@pytest.mark.parametrize("make", [list, pd.DataFrame, nx.Graph])
@pytest.mark.parametrize("kind", LABELS)
def test_labels_keep_their_types(kind, make):
    first, middle, last = LABELS[kind]
    rows = [(first, middle), (middle, last)]
    graph = make(rows, dtype=object) if make is pd.DataFrame else make(rows)
    scores = betwixt.run(graph, sources=[first]).to_dict()
    assert scores == {first: 0, middle: 1, last: 0}
    assert list(map(type, scores)) == list(map(type, LABELS[kind]))


@pytest.mark.parametrize(
    "kind",
    [pa.string(), pa.large_string(), pa.string_view(), pa.binary(), pa.dictionary(pa.int32(), pa.string())],
    ids=str,
)
def test_arrow_text_is_read_across_chunks(kind):
    ends = {"a": [["x"], ["y", "z"]], "b": [["y", "z"], ["w"]]}
    table = pa.table({name: pa.chunked_array([pa.array(chunk, kind) for chunk in ends[name]]) for name in ends})
    scores = betwixt.run(table)
    assert scores["betweenness"].tolist() == [0, 2, 2, 0]
    assert scores["node"][1] == (b"y" if kind == pa.binary() else "y")


@pytest.mark.parametrize(
    "weights",
    [
        pa.array([0.1, 0.2, 0.3]),
        pa.array([0.1, 0.2, 0.3], pa.float32()),
        pa.array([Decimal("0.1"), Decimal("0.2"), Decimal("0.3")]),
        pa.array(["0.1", "0.2", "0.3"]),
        pa.array([100, 200, 300], pa.duration("ms")),
    ],
    ids=lambda weights: str(weights.type),
)
def test_equal_decimal_sums_tie(weights):
    table = pa.table({"from": ["a", "b", "a"], "to": ["b", "c", "c"], "weight": weights})
    assert betwixt.run(table, weighted=True).to_dict()["b"] == 0.5


def test_ends_of_two_types_that_look_alike_get_a_warning():
    with pytest.warns(betwixt.BetwixtWarning, match="2 and '2' are two nodes"):
        assert len(betwixt.run(pd.DataFrame({"from": [1, 2], "to": ["2", "3"]}))) == 4


def test_weights_may_be_given_apart_from_the_table():
    frame = pd.DataFrame({**COLUMNS, "weight": 1})
    scores = betwixt.run(frame, weight=frame["km"] * 2)
    assert scores.to_dict() == by_networkx(lightest(ROWS, False))
    assert not any("counts as 1" in note for note in scores.notes)


def test_a_column_named_by_a_number_comes_before_that_position():
    frame = pd.DataFrame([(weight, source, target) for source, target, weight in ROWS])
    assert betwixt.run(frame, columns=[1, 2], weight=0).to_dict() == by_networkx(lightest(ROWS, False))


@pytest.mark.parametrize(
    "columns",
    [
        {"id": [1, 2, 3], "Target": ["b", "c", "a"], "Source": ["a", "b", "d"], "weight": [1, 2, 3]},
        {"subject": ["a", "b", "d"], "predicate": ["is", "has", "is"], "object": ["b", "c", "a"]},
        {"Source": ["a", "b", "d"], "Target": ["b", "c", "c"], "Type": ["Directed", "Undirected", None]},
        {"u": ["a", "b", "c", "d"], "v": ["b", "a", "b", "c"], "oneway": ["no", "no", "-1", "yes"]},
        {"u": ["a", "b", "c"], "v": ["b", "c", "d"], "oneway": [True, False, False], "length": [1.5, 2.5, 3.5]},
    ],
    ids=lambda columns: ",".join(columns),
)
@pytest.mark.parametrize("keywords", [{}, {"directed": False}, {"parallel_edges": "separate"}], ids=str)
def test_a_frame_is_the_same_graph_as_its_parquet_file(columns, keywords):
    pd.DataFrame(columns).to_parquet("edges.parquet")
    expected = betwixt.run("edges.parquet", **keywords).to_dict()
    assert max(expected.values()) > 0
    assert betwixt.run(pd.DataFrame(columns), **keywords).to_dict() == expected
    assert betwixt.run(pl.DataFrame(columns), **keywords).to_dict() == expected


@pytest.mark.parametrize("kind", [scipy.sparse.csr_array, scipy.sparse.coo_matrix, scipy.sparse.lil_array, np.array])
@pytest.mark.parametrize("directed", [False, True])
def test_a_matrix_is_directed_unless_it_is_symmetric(kind, directed):
    graph = lightest(ROWS, directed)
    graph.add_nodes_from(range(33))
    matrix = kind(nx.to_numpy_array(graph, nodelist=range(33)))
    scores = betwixt.run(matrix, weighted=True)
    assert scores["node"].tolist() == list(range(33))
    assert scores.to_dict() == by_networkx(graph)


def test_a_labelled_square_frame_is_a_matrix():
    graph = nx.les_miserables_graph()
    assert betwixt.run(nx.to_pandas_adjacency(graph), weighted=True).to_dict() == by_networkx(graph)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_a_graph_of_networkx_keeps_its_order_and_its_lone_nodes(kind):
    graph = kind()
    graph.add_node("alone")
    graph.add_weighted_edges_from(ROWS, weight="km")
    scores = betwixt.run(graph, weight="km")
    assert list(scores.to_dict()) == list(graph)
    assert scores.to_dict() == by_networkx(graph, "km")
    assert list(betwixt.run(graph, edges=True).to_dict()) == list(graph.edges)


def streets(side):
    """A grid as OSMnx has a city: some streets one-way, one doubled, and lengths with all their digits."""
    generator = random.Random(3)
    graph = nx.MultiDiGraph()
    for u, v in nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side), first_label=10**10).edges:
        street = {"osmid": [1, 2], "oneway": generator.random() < 0.2, "length": generator.uniform(5, 300)}
        graph.add_edges_from([(u, v)] if street["oneway"] else [(u, v), (v, u)], **street)
    graph.add_edge(u, v, **{**street, "length": 1000.0})
    frame = nx.to_pandas_edgelist(graph, "u", "v", edge_key="key").set_index(["u", "v", "key"])
    return graph, frame


def test_the_edge_frame_of_osmnx_is_its_multigraph():
    graph, frame = streets(7)
    expected = nx.edge_betweenness_centrality(graph, weight="length", normalized=False)
    scores = betwixt.run(frame, weighted=True, edges=True)
    assert scores["betweenness"] == pytest.approx([expected[edge] for edge in frame.index], rel=1e-9)
    assert scores.to_dict() == pytest.approx(expected, rel=1e-9)
    assert betwixt.run(frame, weighted=True, directed=False).to_dict() == by_networkx(graph.to_undirected(), "length")


def test_lengths_of_17_digits_take_the_route_of_millimetres():
    _, frame = streets(60)
    full, rounded = (betwixt.run(frame, weight=lengths).stats for lengths in (frame.length, frame.length.round(3)))
    assert full["shortcuts"] > 0
    assert full["routes"].keys() == rounded["routes"].keys()


@pytest.mark.parametrize("library", [pd.DataFrame, pl.DataFrame, pa.table])
def test_no_python_object_is_made_for_an_edge(library):
    rows = 200_000
    ends = np.random.default_rng(1).integers(0, 100, (2, rows)).astype(str)
    table = library({"from": ends[0], "to": ends[1], "weight": np.full(rows, 0.5), "Type": ["Directed"] * rows})
    tracemalloc.start()
    betwixt.run(table, weighted=True, edges=True)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    # A string alone takes 50 bytes, and a row has three.
    assert peak < 60 * rows


@pytest.mark.parametrize("graph", [[], np.empty((0, 2), int), pd.DataFrame({"from": [], "to": []}), nx.Graph()])
def test_an_empty_graph_has_no_scores(graph):
    with pytest.warns(betwixt.BetwixtWarning, match="no edges"):
        assert betwixt.run(graph).to_dict() == {}


PATH = {"from": ["a", "b"], "to": ["b", "c"]}


@pytest.mark.parametrize(
    ("graph", "keywords", "words"),
    [
        ({**PATH, "km": [1, -3.5]}, {"weight": "km"}, ["row 1", '"b" to "c"', "-3.5", "negative", 'weight="NAME"']),
        ({**PATH, "km": [1, np.nan]}, {"weight": "km"}, ["row 1", "missing", '"km"']),
        ({**PATH, "km": [np.inf, 1]}, {"weight": "km"}, ["row 0", "inf"]),
        (pl.DataFrame({**PATH, "km": [1, None]}), {"weight": "km"}, ["row 1", "missing"]),
        ({**PATH, "km": [1, 0]}, {"weight": "km", "weight_as": "strength"}, ["row 1", "strength of zero"]),
        ({**PATH, "km": [1, 2]}, {"weight": "miles"}, ['no column "miles"', "`weight`", "this table has", "km"]),
        (PATH, {"weighted": True}, ["weights are missing", "weighted=True"]),
        (PATH, {"weight": [1, 2, 3]}, ["`weight`", "2 edges"]),
        (PATH, {"weight": True}, ["weighted=True"]),
        (PATH, {"columns": ["from"]}, ["`columns`", "two ends"]),
        (PATH, {"sources": ["z"]}, ["no node 'z'", "`sources`"]),
        (PATH, {"node_weights": {"a": -1}}, ["`node_weights`", '"a"', "negative"]),
        (PATH, {"threads": 0}, ["`threads`", "1 or more"]),
        (PATH, {"measure": "pagerank"}, ["`measure`", "closeness"]),
        (PATH, {"edges": True, "measure": "closeness"}, ["edges=True"]),
        (PATH, {"normalized": True}, ["`normalized`", "`normalize`"]),
        (PATH, {"window": "7d"}, ["`window`", "replay"]),
        (PATH, {"separator": ";"}, ["`separator`", "file"]),
        (pd.DataFrame({"from": ["a", None], "to": ["b", "c"]}), {}, ["row 1", "source is missing"]),
        (pd.DataFrame({"from": [1, 2], "to": [2, np.nan]}), {}, ["row 1", "target is missing"]),
        ({**PATH, "Type": ["Directed", "Sideways"]}, {}, ["row 1", '"Type"', "directed=False"]),
        ([(1, 2), (2,)], {}, ["row 1", "(source, target)"]),
        ([([1], [2])], {}, ["hashable"]),
        (np.ones((2, 9), int), {}, ["rows or columns", ".T"]),
        (np.ones((9, 2), int), {"columns": [0, 1]}, ["no column 0", "from 1 to 2"]),
        (1 - np.eye(3), {}, ['format="matrix"']),
        (scipy.sparse.eye(2, 3), {}, ["shape (2, 3)"]),
        (nx.path_graph(3), {"weight": "km"}, ['no attribute "km"']),
        ({1: [2, 3], 2: [1, 3], 3: [1, 2]}, {}, ["neighbours", 'format="edges"']),
        (PATH, {"sources": "a"}, ["`sources`", "pass ['a']"]),
        (7, {}, ["int", "pass a path"]),
        ("absent.csv", {}, ["absent.csv"]),
    ],
)
def test_bad_input_is_a_value_error_with_the_cause_and_the_keyword(graph, keywords, words):
    with pytest.raises(ValueError) as refusal:
        betwixt.run(graph, **keywords)
    message = str(refusal.value)
    assert [word for word in words if word not in message] == [], message
    assert "--" not in message
    assert not message.startswith("line")
