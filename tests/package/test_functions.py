"""`run`, `submit`, `info`, `communities` and `replay`, their keywords, and their results."""

import datetime
import json
import pickle
import typing
from pathlib import Path

import betwixt
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from betwixt import _keyword_types, _keywords
from conftest import command

KARATE = nx.karate_club_graph()
# a ─ b ─ c ─ d
CHAIN = [("a", "b"), ("b", "c"), ("c", "d")]


@pytest.mark.parametrize(
    ("function", "annotated"),
    [
        ("run", _keyword_types.RunKeywords),
        ("info", _keyword_types.InfoKeywords),
        ("replay", _keyword_types.ReplayKeywords),
        ("communities", _keyword_types.CommunitiesKeywords),
        ("write", _keyword_types.WriteKeywords),
    ],
)
def test_the_annotated_keywords_are_the_keys_of_a_job(function, annotated):
    assert set(typing.get_type_hints(annotated)) == set(_keywords.keywords_of(function))


def test_keywords_say_which_pairs_count():
    def middle(**keywords):
        return betwixt.run(CHAIN, **keywords)["betweenness"][1:3].tolist()

    assert middle() == [2, 2]
    assert middle(normalize=np.True_) == pytest.approx([2 / 3, 2 / 3])
    assert middle(cutoff=2) == [1, 1]
    assert middle(sources={"a"}, targets=pd.Series(["c"])) == [1, 0]
    assert middle(sources=[]) == [0, 0]
    assert middle(node_weights=pd.Series({"a": 0.5, "d": 10})) == [5.5, 15]
    Path("sources.txt").write_text("a\n")
    assert middle(sources="sources.txt") == [2, 1]


def test_each_measure_is_a_column():
    scores = betwixt.run(KARATE, measure=["harmonic", "betweenness"])
    assert scores.columns == ["node", "harmonic", "betweenness"]
    assert scores.to_dict() == pytest.approx(nx.harmonic_centrality(KARATE))
    assert scores.top(2, "betweenness")["node"].tolist() == [0, 33]


def test_keywords_override_a_job_file():
    Path("chain.csv").write_text("from,to\n007,7\n7,x\n")
    Path("job.toml").write_text('graph = "chain.csv"\nendpoints = true\ndirected = true\n')
    assert betwixt.run("job.toml").to_dict() == {"007": 2, "7": 3, "x": 2}
    assert betwixt.run(Path("job.toml"), endpoints=False).to_dict() == {"007": 0, "7": 1, "x": 0}
    assert betwixt.run("job.toml", endpoints=False, edges=True).to_dict() == {("007", "7"): 2, ("7", "x"): 2}


def test_a_missing_file_and_an_unknown_keyword_are_also_the_errors_that_python_has_for_them():
    with pytest.raises(FileNotFoundError):
        betwixt.run("absent.csv")
    with pytest.raises(TypeError):
        betwixt.run(CHAIN, wieght="km")


def test_scores_convert_to_other_libraries():
    scores = betwixt.run([(10, 20), (20, 30)])
    expected = {"node": [10, 20, 30], "betweenness": [0, 1, 0]}
    assert pa.table(scores).to_pydict() == scores.to_arrow().to_pydict() == expected
    assert pl.DataFrame(scores).to_dict(as_series=False) == scores.to_polars().to_dict(as_series=False) == expected
    assert scores.to_pandas().to_dict("list") == expected
    assert pickle.loads(pickle.dumps(scores)).to_dict() == scores.to_dict()
    assert pa.table(betwixt.run([((0, 0), "x")]))["node"].to_pylist() == ["(0, 0)", "x"]


def test_scores_are_written_as_the_command_writes_them():
    nx.write_edgelist(KARATE, "karate.txt", data=False)
    scores = betwixt.run(pd.read_csv("karate.txt", sep=" ", names=["from", "to"]), output="at-once.csv")
    assert sorted(path.name for path in Path().iterdir()) == ["at-once.csv", "karate.txt"]
    scores.write("later.csv", stats="stats.json")
    assert Path("at-once.csv").read_text() == Path("later.csv").read_text() == command("run", "karate.txt")
    assert json.loads(Path("stats.json").read_text())["nodes"] == scores.stats["nodes"] == 34
    scores.write("scored.graphml")
    assert nx.read_graphml("scored.graphml").nodes["0"]["betweenness"] == pytest.approx(scores.to_dict()[0])


def test_a_label_stays_text_in_a_notebook_a_terminal_and_the_report():
    label = "<script>\x1b[2J"
    scores = betwixt.run([("a", label), (label, "c")])
    assert "<td>" in scores._repr_html_()
    assert "<script>" not in scores._repr_html_()
    assert "\x1b" not in repr(scores)
    scores.write_report("report.html")
    page = Path("report.html").read_text()
    assert page.lower().startswith("<!doctype html>")
    assert label not in page


def test_info_counts_what_is_dropped():
    facts = betwixt.info({"from": [1, 2, 2, 3], "to": [2, 1, 2, 1], "km": [1, 2, 3, 4]}, weight="km", threads=1)
    assert (facts.nodes, facts.edges, facts.self_loops, facts.repeated_edges, facts.threads) == (3, 2, 1, 1, 1)
    assert facts["weighted"]
    assert '"km"' in facts.decisions["weights"]
    assert "repeated edges: 1" in repr(facts)


def test_communities_are_those_of_networkx():
    graph = nx.Graph(KARATE.edges)
    split = betwixt.communities(graph, count=2)
    assert split.to_sets() == sorted(next(nx.community.girvan_newman(graph)), key=len, reverse=True)
    assert split.modularity == pytest.approx(nx.community.modularity(graph, split.to_sets()))
    nx.write_edgelist(graph, "karate.txt", data=False)
    assert betwixt.communities("karate.txt").count == 5


DAYS = [datetime.datetime(2026, 3, day) for day in (1, 2, 3, 4)]
CALLS = {"from": [1, 2, 3, 4], "to": [2, 3, 4, 1], "at": DAYS}


@pytest.mark.parametrize(
    "events",
    [
        CALLS,
        pd.DataFrame(CALLS),
        pd.DataFrame(CALLS).assign(at=lambda calls: calls["at"].dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo")),
        pl.DataFrame(CALLS).with_columns(pl.col("at").dt.date()),
        {**CALLS, "at": [day.isoformat() for day in DAYS]},
        nx.from_pandas_edgelist(pd.DataFrame(CALLS), "from", "to", "at", nx.MultiGraph),
    ],
    ids=["datetime", "pandas", "zoned", "dates", "text", "networkx"],
)
def test_a_replay_scores_each_window(events):
    windows = betwixt.replay(events, time="at", window=datetime.timedelta(days=3))
    assert windows.to_dict() == {DAYS[0]: {1: 0, 2: 2, 3: 2, 4: 0}, DAYS[3]: {4: 0, 1: 0}}
    assert windows.to_pandas().columns.tolist() == ["window_start", "node", "betweenness"]


def test_a_replay_of_a_frame_is_that_of_its_file():
    events = pd.DataFrame({"from": list("abcab"), "to": list("bcdcd"), "km": [1, 1, 2, 3, 9], "at": [0, 5, 9, 12, 14]})
    events.to_csv("events.csv", index=False)
    keywords = {"time": "at", "window": 10, "step": 5, "weight": "km", "edges": True, "directed": True}
    windows = betwixt.replay(events, **keywords).to_dict()
    assert windows[0] == {("a", "b"): 3, ("b", "c"): 4, ("c", "d"): 3}
    assert windows == betwixt.replay("events.csv", **keywords).to_dict()


def test_a_bad_time_is_placed_by_its_row():
    with pytest.raises(ValueError, match=r"^row 2 \(counted from 0\): .*soon"):
        betwixt.replay({**CALLS, "at": ["2026-03-01", "2026-03-02", "soon", "2026-03-04"]}, time="at", window="1d")


def test_a_submitted_job_gives_the_bytes_of_a_run(cluster):
    job = betwixt.submit(KARATE, coordinator=cluster, weighted=True, edges=True)
    scores = job.result(timeout=120)
    assert scores.to_dict() == betwixt.run(KARATE, weighted=True, edges=True).to_dict()
    assert job.done()
    assert job.result() is scores
    assert not job.cancel()
    assert json.loads(command("status", job.id, "--json"))["state"] == job.status()["state"] == "done"


def test_a_job_that_waits_can_time_out_and_be_cancelled(coordinator):
    job = betwixt.submit(CHAIN)
    with pytest.raises(TimeoutError):
        job.result(timeout=0.1)
    assert job.status()["state"] == "queued"
    assert job.cancel()
    with pytest.raises(betwixt.CancelledError):
        job.result(timeout=120)


def test_a_wrong_token_names_the_keyword(coordinator):
    Path("token").write_text(command("token"))
    with pytest.raises(ValueError, match="token_file"):
        betwixt.submit(CHAIN, token_file="token")
