"""Layers that betwixt writes, as GDAL, GeoPandas and SQLite read them. The scores are checked against NetworkX."""

import contextlib
import json
import random
import sqlite3
import subprocess
import urllib.request
from pathlib import Path
from xml.etree import ElementTree

import geopandas as gpd
import networkx as nx
import pandas as pd
import pyogrio
import pytest
from conftest import BINARY
from pyproj import CRS, Geod
from shapely import LineString, Point

# Each layer's file, and what it takes to ask for it.
FORMATS = {"out.gpkg": "", "out.geojson": "", "out.parquet": "--geometry"}
VILLAGE = Path(__file__).parents[1] / "samples/village.osm"
HOSTILE = "x'); DROP TABLE streets; --\"<b>"


def read(path):
    if str(path).endswith("parquet"):
        return gpd.read_parquet(path)
    return pyogrio.read_dataframe(path, layer=0)


def refusal(line):
    done = subprocess.run([BINARY, *line.split()], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout) == (2, "")
    return done.stderr


def town(crs=27700, west=325_000, south=673_000):
    """
    ┌──3──┐
    a──0──b──0──c──2──d (4, a loop)      Line 0 is cut at b, and 3 is a longer way from a to b.
          1
          e
    """
    lines = [
        [(0, 0), (100, 0), (200, 0)],
        [(100, 0), (100, -80)],
        [(200, 0), (250, 10), (300, 0)],
        [(0, 0), (50, 60), (100, 0)],
        [(300, 0), (340, 20), (340, -20), (300, 0)],
    ]
    attributes = {
        "name": ["High Street", HOSTILE, None, "Crescent", "Círculo 東"],
        "lanes": pd.array([2, None, 2**40, 1, 1], "Int64"),
        "width": [7.5, 0.1, None, 3.0, 4.0],
        "lit": [True, False, True, True, False],
    }
    shapes = [LineString([(west + x, south + y) for x, y in line]) for line in lines]
    return gpd.GeoDataFrame(attributes, geometry=shapes, crs=crs)


# Of each piece: its line, and the pairs of the five junctions that use it.
TOWN_PIECES = [(0, 6), (0, 4), (1, 4), (2, 4), (3, 0), (4, 0)]


@pytest.mark.parametrize("output", FORMATS)
def test_every_piece_has_its_shape_attributes_and_score(betwixt, output):
    lines = town()
    lines.to_file("town.gpkg")
    betwixt(f"run town.gpkg --edges -o {output} {FORMATS[output]}")
    layer = read(output)
    assert list(zip(layer["feature"], layer["betweenness"], strict=True)) == TOWN_PIECES
    assert layer.crs.to_epsg() == (4326 if output.endswith("geojson") else 27700)
    for name in ("name", "lanes", "width", "lit"):
        values = [[None if pd.isna(cell) else cell for cell in column] for column in (layer[name], lines[name])]
        assert values[0] == [values[1][feature] for feature in layer["feature"]]
    # The shift from this datum to WGS 84 is known to a few metres.
    margin = 5 if output.endswith("geojson") else 0
    joined = layer.to_crs(27700).dissolve("feature").line_merge()
    assert joined.hausdorff_distance(lines.geometry, align=False).max() <= margin
    measured = [Geod(ellps="WGS84").geometry_length(line) for line in layer.to_crs(4326).geometry]
    assert layer["length"].tolist() == pytest.approx(measured, abs=0.01)


@pytest.mark.parametrize("output", FORMATS)
def test_without_edges_each_junction_is_a_point(betwixt, output):
    town(32630, 500_000, 6_000_000).to_file("town.gpkg")
    betwixt(f"run town.gpkg --measure betweenness,closeness --top 2 -o {output} {FORMATS[output]}")
    layer = read(output).to_crs(32630)
    assert layer["betweenness"].tolist() == [5, 3]
    assert layer.distance(gpd.GeoSeries([Point(500_100, 6e6), Point(500_200, 6e6)], crs=32630)).max() < 0.001
    assert list(layer.columns) == ["node", "betweenness", "closeness", "geometry"]


def test_a_table_has_the_rows_of_the_layer_with_numbers_as_numbers(betwixt):
    town().to_file("town.gpkg")
    for output in ("out.csv", "out.jsonl", "out.parquet"):
        betwixt(f"run town.gpkg --edges -o {output}")
    rows = [json.loads(line) for line in Path("out.jsonl").read_text().splitlines()]
    assert [(row["feature"], row["betweenness"]) for row in rows] == TOWN_PIECES
    assert list(rows[0]) == ["source", "target", "feature", "name", "length", "betweenness"]
    for table in (pd.read_csv("out.csv"), pd.read_parquet("out.parquet")):
        pd.testing.assert_frame_equal(table, pd.DataFrame(rows), check_dtype=False)
        assert table["feature"].dtype == "int64"


def test_a_street_holds_both_its_directions(betwixt):
    generator = random.Random(1)
    places = {node: (generator.random() / 100 + 8, generator.random() / 100 + 50) for node in range(30)}
    edges = list(nx.gnm_random_graph(30, 70, seed=1).edges)
    rows = [(*ends, generator.randint(1, 4), generator.choice(["yes", "no", "no", "-1"])) for ends in edges]
    shapes = [LineString([places[source], places[target]]) for source, target in edges]
    table = pd.DataFrame(rows, columns=["first", "last", "cost", "oneway"])
    gpd.GeoDataFrame(table, geometry=shapes, crs=4326).to_file("town.geojson")
    graph = nx.DiGraph()
    graph.add_weighted_edges_from((a, b, cost) for a, b, cost, way in rows if way != "-1")
    graph.add_weighted_edges_from((b, a, cost) for a, b, cost, way in rows if way != "yes")
    expected = nx.edge_betweenness_centrality(graph, normalized=False, weight="weight")

    betwixt("run town.geojson --weight cost --edges -o out.gpkg")
    layer = read("out.gpkg").sort_values("feature")
    along = [expected.get((a, b), 0) for a, b in edges]
    against = [expected.get((b, a), 0) for a, b in edges]
    assert layer["betweenness_forward"].tolist() == pytest.approx(along)
    assert layer["betweenness_backward"].tolist() == pytest.approx(against)
    assert layer["betweenness"].tolist() == pytest.approx([a + b for a, b in zip(along, against, strict=True)])


def test_an_extract_has_arcs_in_a_table_and_streets_in_a_layer(betwixt):
    betwixt(f"run {VILLAGE} --edges -o out.csv")
    betwixt(f"run {VILLAGE} --edges -o out.gpkg")
    arcs, streets = pd.read_csv("out.csv"), read("out.gpkg")
    assert not arcs.duplicated(["source", "target"]).any()
    assert len(streets) < len(arcs)
    assert streets["betweenness"].sum() == pytest.approx(arcs["betweenness"].sum())
    assert "OpenStreetMap" in pyogrio.read_info("out.gpkg", layer="streets")["layer_metadata"]["DESCRIPTION"]
    changes = betwixt("diff out.csv out.gpkg").splitlines()[1:]
    assert len(changes) == len(arcs)
    assert all(",same," in row for row in changes)
    # The names in a table do not depend on what else is written.
    assert betwixt(f"run {VILLAGE} --edges --report page.html") == Path("out.csv").read_text()


@pytest.mark.parametrize("crs", [3857, 27700, 2263, 2154, 3035, 5070, 28992, 25832, 31468])
def test_geoparquet_keeps_the_system_of_a_geopackage(betwixt, crs):
    west, south = gpd.GeoSeries([Point(0, 0)], crs=crs).crs.area_of_use.bounds[:2]
    corner = gpd.GeoSeries([Point(west + 0.5, max(south, -60) + 0.2)], crs=4326).to_crs(crs)[0]
    lines = town(crs, corner.x, corner.y)
    lines.to_file("town.gpkg")
    betwixt("run town.gpkg --edges -o out.geoparquet")
    layer = read("out.geoparquet")
    assert layer.crs.to_epsg() == crs
    assert layer.to_crs(4326).total_bounds == pytest.approx(lines.to_crs(4326).total_bounds, abs=1e-9)


@pytest.mark.parametrize("code", [32631, 27700, 2263, 2154, 3035, 28992])
def test_a_geopackage_keeps_the_system_of_geoparquet_that_gives_no_code_for_it(betwixt, code):
    definition = CRS(code).to_json_dict()
    del definition["id"]
    lines = town(CRS.from_json_dict(definition), 400_000, 300_000)
    lines.to_parquet("town.parquet")
    betwixt("run town.parquet --edges -o out.gpkg")
    layer = read("out.gpkg")
    assert layer.total_bounds.tolist() == lines.total_bounds.tolist()
    assert layer.to_crs(4326).total_bounds == pytest.approx(lines.to_crs(4326).total_bounds, abs=1e-9)


@pytest.mark.parametrize("output", FORMATS)
@pytest.mark.parametrize("source", ["town.shp", "town.parquet"])
def test_a_system_with_no_code_leaves_the_streets_in_their_place(betwixt, source, output):
    lines = town("+proj=tmerc +lat_0=50 +lon_0=7.7 +k=1 +x_0=1000 +datum=WGS84 +units=ft", 0, 0)[["geometry"]]
    lines.to_parquet(source) if source.endswith("parquet") else lines.to_file(source)
    betwixt(f"run {source} --edges -o {output} {FORMATS[output]}")
    assert read(output).to_crs(4326).total_bounds == pytest.approx(lines.to_crs(4326).total_bounds, abs=1e-8)


@pytest.mark.parametrize("output", FORMATS)
def test_an_attribute_whose_name_is_taken_is_kept_under_another(betwixt, output):
    names = ["Betweenness", "LENGTH", "source", "input_source", "FID", "Geom", "ref", "REF", HOSTILE]
    lines = town()[["geometry"]].assign(**{name: f"of {name}" for name in names})
    lines.to_parquet("town.parquet")
    betwixt(f"run town.parquet --edges -o {output} {FORMATS[output]}")
    layer = read(output)
    kept = ["input_Betweenness", "input_LENGTH", "input_source_2", "input_source", "input_FID", "input_Geom"]
    kept += ["ref", "input_REF", HOSTILE]
    assert layer.loc[0, kept].tolist() == [f"of {name}" for name in names]
    assert layer["betweenness"].tolist() == [score for _, score in TOWN_PIECES]


def test_a_geopackage_is_sound_indexed_and_styled(betwixt):
    town().to_file("town.gpkg")
    betwixt("run town.gpkg --edges -o out.gpkg")
    with contextlib.closing(sqlite3.connect("out.gpkg")) as database:
        ask = lambda query: database.execute(query).fetchall()
        assert ask("PRAGMA application_id") == [(int.from_bytes(b"GPKG"),)]
        assert ask("PRAGMA integrity_check") == ask("SELECT rtreecheck('rtree_streets_geom')") == [("ok",)]
        assert ask("PRAGMA foreign_key_check") == []
        [(style,)] = ask("SELECT styleQML FROM layer_styles WHERE f_table_name = 'streets' AND useAsDefault")
    renderer = ElementTree.fromstring(style).find("renderer-v2")
    assert renderer.get("attr") == "betweenness"
    assert [float(bounds.get("upper")) for bounds in renderer.iter("range")] == [4, 6]

    assert pyogrio.read_info("out.gpkg", layer="streets")["capabilities"]["fast_spatial_filter"]
    south = (325_090, 672_900, 325_110, 672_950)
    assert pyogrio.read_dataframe("out.gpkg", layer="streets", bbox=south)["feature"].tolist() == [1]
    # GDAL edits it through the triggers, which keep the index true.
    read("out.gpkg").iloc[[0]].translate(0, -60).to_frame("geometry").to_file("out.gpkg", layer="streets", mode="a")
    assert len(pyogrio.read_dataframe("out.gpkg", layer="streets", bbox=south)) == 2


@pytest.mark.parametrize("output", FORMATS)
def test_run_submit_result_and_http_give_the_same_bytes(betwixt, port, start, output):
    town().to_file("town.gpkg")
    start("coordinator", "--listen", f"127.0.0.1:{port}", "--state", "state", "--threads", "1")
    betwixt(f"run town.gpkg --edges --threads 1 -o here/{output} {FORMATS[output]}")
    betwixt(f"submit town.gpkg --edges -o there/{output} {FORMATS[output]}")
    job = betwixt("submit town.gpkg --edges --detach").strip()
    betwixt(f"result {job} -o later/{output} {FORMATS[output]}")
    query = "format=" + Path(output).suffix[1:] + "&geometry=true" * bool(FORMATS[output])
    key = {"Authorization": "Bearer " + betwixt("token --api").strip()}
    request = urllib.request.Request(f"http://127.0.0.1:{port}/api/v1/jobs/{job}/result?{query}", headers=key)
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as answer:
        fetched = answer.read()
    assert {Path(folder, output).read_bytes() for folder in ("here", "there", "later")} == {fetched}


@pytest.mark.parametrize("output", FORMATS)
def test_diff_follows_streets_through_an_edit_and_draws_the_changes(betwixt, output):
    before = town()
    # The lines are reordered and turned round, a bridge from e to c is built, and the loop is gone.
    bridge = gpd.GeoDataFrame({"name": ["Bridge"]}, geometry=[LineString([(325_100, 672_920), (325_200, 673_000)])])
    after = pd.concat([bridge.set_crs(27700), before[:4][::-1]])[["name", "geometry"]]
    after["geometry"] = after.reverse()
    for name, lines in (("before", before), ("after", after)):
        lines.to_file(f"{name}.gpkg")
        betwixt(f"run {name}.gpkg --edges -o {name}/{output} {FORMATS[output]}")
    betwixt(f"diff before/{output} after/{output} -o {output} {FORMATS[output]}")
    changes = read(output).fillna({"name": ""})
    moves = sorted(zip(changes["name"], changes["status"], changes["change"], strict=True))
    assert moves == [
        ("", "same", 0),
        ("Bridge", "new", 2),
        ("Crescent", "same", 0),
        ("Círculo 東", "gone", 0),
        ("High Street", "fell", -2),
        ("High Street", "same", 0),
        (HOSTILE, "fell", -2),
    ]
    assert changes.to_crs(27700).query("status == 'gone'").length.item() == pytest.approx(before.length[4], abs=0.01)


def test_a_history_keeps_dated_layers_and_the_latest(betwixt):
    town().to_file("town.gpkg")
    Path("job.toml").write_text(
        'graph = "town.gpkg"\nedges = true\noutput = "maps/{date}.gpkg"\nkeep = 2\nsettle = 0\n'
    )
    for day in (1, 2, 3):
        betwixt(f"run job.toml --date 2026-03-0{day}")
    assert sorted(path.name for path in Path("maps").glob("*.gpkg")) == [
        "2026-03-02.gpkg",
        "2026-03-03.gpkg",
        "latest.gpkg",
    ]
    assert len(read("maps/latest.gpkg")) == len(TOWN_PIECES)


@pytest.mark.parametrize("output", FORMATS)
def test_a_graph_with_coordinates_gets_straight_lines(betwixt, output):
    Path("path.txt").write_text("a b\nb c\nc d\n")
    Path("places.csv").write_text("node,lon,lat\na,7.5,50\nb,7.6,50\nc,7.6,50.1\n")
    betwixt(f"run path.txt --coordinates places.csv --edges -o {output} {FORMATS[output]}")
    layer = read(output)
    assert layer.crs.to_epsg() == 4326
    assert layer.geometry.tolist() == [LineString([(7.6, 50), (7.6, 50.1)]), LineString([(7.5, 50), (7.6, 50)]), None]


def test_a_projected_graph_of_osmnx_keeps_its_system(betwixt):
    graph = nx.path_graph(3)
    graph.graph["crs"] = "EPSG:32629"
    for node in graph:
        graph.nodes[node].update(x=500_000.0 + node, y=4e6, street_count=2)
    nx.write_graphml(graph, "city.graphml")
    betwixt("run city.graphml -o out.gpkg")
    layer = read("out.gpkg")
    assert (layer.crs.to_epsg(), layer.geometry[0], layer["street_count"][0]) == (32629, Point(500_001, 4e6), 2)


def test_what_cannot_be_a_layer_is_refused_with_the_way_out(betwixt):
    Path("path.txt").write_text("a b 1\nb c 2\n")
    Path("grid.csv").write_text("node,x,y\na,0,0\nb,1000,0\nc,1000,500\n")
    assert "--coordinates FILE" in refusal("run path.txt -o out.gpkg --stats stats.json")
    assert "write .gpkg" in refusal("run path.txt --coordinates grid.csv -o out.geojson")
    assert ".parquet" in refusal("run path.txt --geometry -o out.csv")
    assert ".gpkg" in refusal("run path.txt -o out.shp")
    assert "only a table" in refusal("replay path.txt --time 3 --window 1 -o out.gpkg")
    betwixt("run path.txt -o scores.csv")
    assert "neither result has any" in refusal("diff scores.csv scores.csv -o out.gpkg")
    assert sorted(path.name for path in Path().iterdir()) == ["grid.csv", "path.txt", "scores.csv"]


# A node of the index holds 51 boxes, so these give it one, two and three levels.
@pytest.mark.parametrize("count", [51, 52, 2700])
def test_the_spatial_index_finds_what_a_scan_finds_and_can_be_edited(betwixt, count):
    generator = random.Random(count)
    places = [(generator.uniform(-9, 9), generator.uniform(-9, 9)) for _ in range(count)]
    Path("star.txt").write_text("".join(f"0 {node}\n" for node in range(1, count)))
    Path("places.csv").write_text("node,lon,lat\n" + "".join(f"{n},{x},{y}\n" for n, (x, y) in enumerate(places)))
    betwixt("run star.txt --coordinates places.csv -o out.gpkg")
    found = pyogrio.read_dataframe("out.gpkg", layer="junctions", bbox=(-4, 1, 2, 7))["node"].astype(int)
    assert sorted(found) == [node for node, (x, y) in enumerate(places) if -4 <= x <= 2 and 1 <= y <= 7]
    with contextlib.closing(sqlite3.connect("out.gpkg")) as database:
        boxes = database.execute(
            "SELECT node, minx, maxx, miny, maxy FROM junctions JOIN rtree_junctions_geom ON id = fid"
        )
        holds = [
            west <= places[int(n)][0] <= east and south <= places[int(n)][1] <= north
            for n, west, east, south, north in boxes
        ]
        assert holds == [True] * count
        for edit in ("SELECT 1", "DELETE FROM junctions WHERE fid % 3"):
            database.execute(edit)
            assert database.execute("SELECT rtreecheck('rtree_junctions_geom')").fetchall() == [("ok",)]
