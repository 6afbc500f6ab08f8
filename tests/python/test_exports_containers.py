"""Workbooks, columnar files and folders that pandas, polars, pyarrow, DuckDB, Dask and deltalake really write."""

import datetime
import decimal
import lzma
import subprocess
import uuid
from pathlib import Path

import dask.dataframe as dd
import duckdb
import networkx as nx
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq
import pytest
from conftest import BINARY
from deltalake import DeltaTable, write_deltalake
from test_exports_tables import PLAIN, TOWNS, assert_scores, named, refusal


def edges_of(graph):
    return pa.Table.from_pandas(nx.to_pandas_edgelist(graph)).replace_schema_metadata()


def with_days(graph):
    edges = edges_of(graph)
    return edges.append_column("day", pa.array(row % 3 for row in range(len(edges))))


def copy(edges, name, options):
    with duckdb.connect() as database:
        database.register("edges", edges)
        database.execute(f"COPY edges TO '{name}' ({options})")


def write_stream(edges):
    with pa.ipc.new_stream("t", edges.schema) as writer:
        writer.write_table(edges, max_chunksize=16)


def categories(edges):
    return pl.from_arrow(edges).cast({"source": pl.Categorical, "target": pl.Categorical})


FILES = {
    "pandas Feather": lambda edges: edges.to_pandas().to_feather("t"),
    "pandas Feather with zstd": lambda edges: edges.to_pandas().to_feather("t", compression="zstd", chunksize=16),
    "pandas shuffled": lambda edges: edges.to_pandas().sample(frac=1, random_state=1).to_parquet("t"),
    "pandas indexed": lambda edges: edges.to_pandas().set_index(["source", "target"]).to_parquet("t"),
    "pandas indexed by other names": lambda edges: (
        edges.rename_columns(["town", "next", "km"]).to_pandas().set_index(["town", "next"]).to_parquet("t")
    ),
    "pandas with levels": lambda edges: (
        edges.to_pandas().groupby(["source", "target"]).agg({"weight": ["min", "max"]}).to_parquet("t")
    ),
    "pandas with xz": lambda edges: edges.to_pandas().to_csv("t", compression="xz"),
    "polars Arrow": lambda edges: pl.from_arrow(edges).write_ipc("t"),
    "polars Arrow with categories": lambda edges: categories(edges).write_ipc("t", compression="lz4"),
    "polars stream": lambda edges: categories(edges).write_ipc_stream("t", compression="zstd"),
    "polars Parquet": lambda edges: categories(edges).write_parquet("t"),
    "polars with brotli": lambda edges: pl.from_arrow(edges).write_parquet("t", compression="brotli"),
    "pyarrow stream": write_stream,
    "pyarrow with checksums": lambda edges: pq.write_table(edges, "t", write_page_checksum=True, row_group_size=16),
    "pyarrow with brotli": lambda edges: pq.write_table(edges, "t", compression="brotli", data_page_version="2.0"),
    "DuckDB": lambda edges: copy(edges, "t", "FORMAT parquet"),
    "DuckDB version 2": lambda edges: copy(edges, "t", "FORMAT parquet, PARQUET_VERSION v2, COMPRESSION lz4"),
}


def in_dask(edges):
    return dd.from_pandas(edges.to_pandas(), npartitions=12)


FOLDERS = {
    "DuckDB by thread": lambda edges: copy(edges, "t", "FORMAT parquet, PER_THREAD_OUTPUT"),
    "DuckDB by day": lambda edges: copy(edges, "t", "FORMAT parquet, PARTITION_BY day"),
    "DuckDB by source": lambda edges: copy(edges, "t", "FORMAT parquet, PARTITION_BY (day, source)"),
    "DuckDB CSV by day": lambda edges: copy(edges, "t", "FORMAT csv, PARTITION_BY day"),
    "DuckDB CSV by target": lambda edges: copy(edges, "t", "FORMAT csv, PARTITION_BY target, COMPRESSION gzip"),
    "DuckDB JSON by day": lambda edges: copy(edges, "t", "FORMAT json, PARTITION_BY day"),
    "Dask": lambda edges: in_dask(edges).to_parquet("t", write_metadata_file=True),
    "Dask by day": lambda edges: in_dask(edges).to_parquet("t", partition_on="day"),
    "Dask CSV": lambda edges: in_dask(edges).to_csv("t"),
    "Dask CSV with one header": lambda edges: in_dask(edges).to_csv("t", header_first_partition_only=True),
    "Dask JSON": lambda edges: in_dask(edges).to_json("t"),
    "pandas by source": lambda edges: edges.to_pandas().to_parquet("t", partition_cols=["source"]),
    "polars by day": lambda edges: pl.from_arrow(edges).write_parquet("t", partition_by="day"),
    "pyarrow Feather": lambda edges: ds.write_dataset(
        edges, "t", format="feather", partitioning=["weight"], partitioning_flavor="hive"
    ),
    "Delta": lambda edges: write_deltalake("t", edges),
    "Delta by source": lambda edges: write_deltalake("t", edges, partition_by="source"),
}


@pytest.mark.parametrize("writer", FILES)
def test_a_file_is_known_by_its_content_and_keeps_its_scores(betwixt, writer):
    FILES[writer](edges_of(TOWNS))
    assert_scores(betwixt("run t --weighted"), TOWNS, "weight")


@pytest.mark.parametrize("writer", FOLDERS)
def test_a_folder_is_read_as_the_table_that_was_written(betwixt, writer):
    FOLDERS[writer](with_days(TOWNS))
    assert_scores(betwixt("run t --weighted"), TOWNS, "weight")


def test_a_glob_reads_the_files_that_it_matches(betwixt):
    in_dask(edges_of(PLAIN)).to_csv("t/export-*.csv", index=False)
    assert_scores(betwixt("run t/export-*.csv"), PLAIN)
    assert_scores(betwixt("run t"), PLAIN)
    copy(with_days(PLAIN), "days", "FORMAT parquet, PARTITION_BY day")
    chosen = nx.from_pandas_edgelist(with_days(PLAIN).to_pandas().query("day < 2"))
    assert_scores(betwixt("run days/day=[01]/*.parquet"), chosen)
    assert_scores(betwixt("run days/**/*.parquet"), PLAIN)


@pytest.mark.parametrize("is_cleaned_up", [False, True])
def test_a_delta_table_has_only_its_present_rows(betwixt, is_cleaned_up):
    write_deltalake("t", with_days(TOWNS), partition_by="day")
    write_deltalake("t", with_days(PLAIN), partition_by="day", mode="overwrite")
    DeltaTable("t").delete("weight > 8")
    if is_cleaned_up:
        DeltaTable("t").create_checkpoint()
        for version in range(2):
            Path(f"t/_delta_log/{version:020}.json").unlink()
    write_deltalake("t", with_days(named("m{}".format)), mode="append")
    DeltaTable("t").optimize.compact()
    present = DeltaTable("t").to_pyarrow_dataset().to_table().to_pandas()
    for path in ["t", "t/*/*.parquet"]:
        assert_scores(betwixt(f"run {path} --weighted"), nx.from_pandas_edgelist(present, edge_attr=True), "weight")
    assert_scores(betwixt("run t/day=1"), nx.from_pandas_edgelist(present.query("day == 1")))


IDS = {
    "UUID": (pa.uuid(), lambda node: uuid.UUID(int=node * 3**75)),
    "decimal": (pa.decimal128(20), lambda node: decimal.Decimal(10**19 + node)),
    "wide decimal": (pa.decimal256(50), lambda node: decimal.Decimal(-(10**45) - node)),
    "unsigned": (pa.uint64(), lambda node: 2**64 - 1 - node),
    "negative": (pa.int8(), lambda node: node - 15),
    "float": (pa.float64(), lambda node: node),
}


@pytest.mark.parametrize("kind", IDS)
def test_typed_ids_are_spelt_as_python_spells_them(betwixt, kind):
    data_type, spell = IDS[kind]
    graph = named(spell)
    ends = [[getattr(edge[end], "bytes", edge[end]) for edge in graph.edges] for end in (0, 1)]
    edges = pa.table([pa.array(column, data_type) for column in ends], ["source", "target"])
    pq.write_table(edges, "t.parquet")
    write_stream(edges)
    assert_scores(betwixt("run t.parquet"), graph)
    assert_scores(betwixt("run t"), graph)


def test_nan_is_no_node(betwixt):
    edges = pa.table({"source": [1.0, 2.0, 3.0], "target": [2.0, float("nan"), 1.0]})
    pq.write_table(edges, "t.parquet")
    write_stream(edges)
    for name in ["t.parquet", "t"]:
        assert "line 2: the target is missing" in refusal(f"run {name}")


def test_a_page_that_fails_its_checksum_is_refused(betwixt):
    pq.write_table(edges_of(PLAIN), "t", write_page_checksum=True, compression=None, write_statistics=False)
    Path("t").write_bytes(Path("t").read_bytes().replace(b"n17", b"n18", 1))
    assert "checksum" in refusal("run t")


@pytest.mark.parametrize("writer", ["pandas Feather", "pyarrow stream", "DuckDB", "pandas with xz"])
def test_a_file_that_is_cut_short_is_refused(betwixt, writer):
    FILES[writer](edges_of(PLAIN))
    whole = Path("t").read_bytes()
    for kept in [len(whole) // 2, len(whole) - 8]:
        Path("t").write_bytes(whole[:kept])
        assert "cut short" in refusal("run t")


def test_xz_streams_may_be_joined_end_to_end(betwixt):
    Path("t.xz").write_bytes(b"".join(lzma.compress(f"{u} {v}\n".encode()) for u, v in PLAIN.edges))
    assert_scores(betwixt("run t.xz"), PLAIN)


def save_sheet(rows, formats=None):
    workbook = openpyxl.Workbook()
    for row in rows:
        workbook.active.append(row)
    for column, number_format in (formats or {}).items():
        for cell in workbook.active[column]:
            cell.number_format = number_format
    workbook.save("t.xlsx")


@pytest.mark.parametrize("engine", ["openpyxl", "xlsxwriter"])
def test_a_sheet_is_chosen_by_name_or_position(betwixt, engine):
    with pd.ExcelWriter("t.xlsx", engine=engine) as workbook:
        nx.to_pandas_edgelist(PLAIN).to_excel(workbook, sheet_name="2025")
        nx.to_pandas_edgelist(TOWNS).set_index(["source", "target"]).to_excel(workbook, sheet_name="Roads")
    for flags, graph in [("", PLAIN), ("--sheet 2025", PLAIN), ("--sheet roads", TOWNS), ("--sheet 2", TOWNS)]:
        assert_scores(betwixt(f"run t.xlsx --weighted {flags}"), graph, "weight")
    assert '"2025", "Roads"' in refusal("run t.xlsx --sheet Rails")


def test_a_note_says_that_nodexl_has_the_graph_as_directed(betwixt):
    with pd.ExcelWriter("t.xlsx") as workbook:
        pd.DataFrame([("G1", "G2")], columns=["Group 1", "Group 2"]).to_excel(workbook, sheet_name="Group Edges")
        pd.DataFrame(PLAIN.edges, columns=["Vertex 1", "Vertex 2"]).to_excel(workbook, sheet_name="Edges", index=False)
        pd.DataFrame([("Graph Directedness", "Directed")]).to_excel(workbook, sheet_name="Misc")
        workbook.sheets["Misc"].hide()
    assert_scores(betwixt("run t.xlsx"), PLAIN)
    done = subprocess.run([BINARY, "run", "t.xlsx"], capture_output=True, text=True, timeout=300, check=True)
    assert "--directed" in done.stderr


def test_ids_keep_the_zeros_that_their_format_shows(betwixt):
    save_sheet([("from", "to"), *named(int).edges], {"A": "00000", "B": "00000"})
    assert_scores(betwixt("run t.xlsx"), named("{:05}".format))
    save_sheet([("from", "to"), *named(int).edges], {"A": "00000"})
    assert "two formats" in refusal("run t.xlsx")


def test_long_ids_are_read_only_if_no_digit_can_be_lost(betwixt):
    graph = named(lambda node: 4 * 10**15 + node)
    save_sheet([("from", "to"), *graph.edges])
    assert_scores(betwixt("run t.xlsx"), graph)
    save_sheet([("from", "to"), *named(lambda node: 10**18 + node).edges])
    assert "15 digits" in refusal("run t.xlsx")


@pytest.mark.parametrize("number_format", ["[h]:mm:ss", "mm:ss.000"])
def test_durations_are_weights_in_seconds(betwixt, number_format):
    rows = [(u, v, datetime.timedelta(seconds=weight)) for u, v, weight in PLAIN.edges(data="weight")]
    save_sheet([("from", "to", "time"), *rows], {"C": number_format})
    assert_scores(betwixt("run t.xlsx --weighted"), PLAIN, "weight")
    seconds = [weight for _, _, weight in PLAIN.edges(data="weight")]
    assert f"{min(seconds):g} to {max(seconds):g}" in betwixt("info t.xlsx --weighted")


def test_times_keep_their_milliseconds(betwixt):
    def at(milliseconds):
        return datetime.datetime(2026, 3, 1, 12) + datetime.timedelta(milliseconds=milliseconds)

    # The second event is 1 ms inside the first window, and the third is just past it.
    save_sheet([("from", "to", "time"), ("a", "b", at(600)), ("b", "c", at(1599)), ("c", "d", at(1600))])
    rows = [row.split(",") for row in betwixt("replay t.xlsx --time time --window 1s --step 1s").splitlines()[1:]]
    assert [(node, score) for _, node, score in rows] == [("b", "1"), ("a", "0"), ("c", "0"), ("c", "0"), ("d", "0")]
