"""Maps in and layers out: GeoDataFrames, paths to maps, `to_geopandas`, and the keywords of a planner."""

import io
import pickle

import betwixt
import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from conftest import ROOT, command
from shapely import LineString, MultiLineString, Point

VILLAGE = ROOT / "tests/samples/village.osm"
# On the middle line of its zone, where a metre on the ground is 0.9996 in the grid.
UTM = 32631
WEST, SOUTH = 500_000, 5_600_000


def line(*points):
    return LineString([(WEST + x, SOUTH + y) for x, y in points])


@pytest.fixture
def town():
    """
    a──high──b──high──c──east──d      High is cut at b. One row has no shape.
             │ south
             e
    """
    shapes = [line((0, 0), (100, 0), (400, 0)), None, line((100, 0), (100, -80)), line((400, 0), (450, 9), (500, 0))]
    columns = {
        "name": ["High", "Nowhere", None, "East"],
        "built": pd.date_range("1900", periods=4),
        "cost": [8, 1, 1, 1],
    }
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=UTM, index=["high", "none", "south", "east"])


def test_the_pieces_of_lines_come_in_the_order_of_the_frame_with_its_index(town):
    scores = betwixt.run(town, edges=True)
    assert scores["feature"].tolist() == [0, 0, 2, 3]
    assert scores["betweenness"].tolist() == [4, 6, 4, 4]
    assert scores["length"][:3] == pytest.approx(np.array([100, 300, 80]) / 0.9996, abs=0.001)
    assert scores.to_pandas().index.tolist() == ["high", "high", "south", "east"]

    pieces = scores.to_geopandas()
    assert pieces.crs == town.crs
    assert pieces.geometry.tolist() == [line((0, 0), (100, 0)), line((100, 0), (400, 0)), *town.geometry[2:]]
    kept = ["name", "built", "cost"]
    pd.testing.assert_frame_equal(pd.DataFrame(pieces[kept]), pd.DataFrame(town.loc[pieces.index, kept]))
    assert scores.top(1).to_geopandas().geometry.tolist() == [line((100, 0), (400, 0))]


def test_whole_lines_have_the_mean_of_their_pieces_by_length(town):
    lines = betwixt.run(town, edges=True).to_geopandas(whole_lines=True)
    assert lines.index.equals(town.index)
    assert lines.geometry.equals(town.geometry)
    assert lines["betweenness"].tolist() == pytest.approx([(4 + 3 * 6) / 4, np.nan, 4, 4], nan_ok=True, abs=1e-4)
    assert "betweenness" not in town


def test_a_frame_gives_the_scores_and_the_files_that_its_file_gives(town):
    town = town.drop(columns="built").assign(oneway=[True, False, False, False], width=np.float32(0.1))
    town.to_parquet("town.parquet", index=False)
    flags = ["--edges", "--weight", "cost", "-q"]
    betwixt.run(town, edges=True, weight="cost", output="ours.csv").write("ours.geojson")
    command("run", "town.parquet", *flags, "-o", "theirs.geojson")
    assert open("ours.csv").read() == command("run", "town.parquet", *flags)  # noqa: SIM115
    pd.testing.assert_frame_equal(gpd.read_file("ours.geojson"), gpd.read_file("theirs.geojson"))


def test_weights_may_be_one_number_a_line():
    ring = gpd.GeoSeries([line((0, 0), (9, 0)), line((9, 0), (0, 9)), line((0, 9), (0, 0))], crs=UTM)
    assert betwixt.run(ring, edges=True, weight=[1, 1, 5])["betweenness"].tolist() == [2, 2, 0]
    with pytest.raises(betwixt.InputError, match="one number for each of the 3 lines"):
        betwixt.run(ring, weight=[1, 1])


def test_junctions_are_points_and_parts_of_a_line_join_others():
    parts = MultiLineString([line((0, 0), (50, 0)), line((90, 0), (140, 0))])
    lines = gpd.GeoDataFrame(geometry=[parts, line((50, 0), (90, 0))], crs=UTM).force_3d(12)
    junctions = betwixt.run(lines).to_geopandas()
    assert dict(zip(junctions.geometry.x - WEST, junctions["betweenness"], strict=True)) == {0: 0, 50: 2, 90: 2, 140: 0}


def test_lines_with_no_system_are_refused_until_one_is_named(town):
    bare = town.set_crs(None, allow_override=True)
    with pytest.raises(betwixt.InputError, match="crs="):
        betwixt.run(bare)
    assert betwixt.run(bare, edges=True, crs=town.crs).to_geopandas().crs == town.crs


def test_an_earlier_score_in_the_frame_is_kept_beside_the_new_one(town):
    again = betwixt.run(town.assign(betweenness=-1.0), edges=True).to_geopandas()
    assert (again["input_betweenness"].tolist(), again["betweenness"].tolist()) == ([-1] * 4, [4, 6, 4, 4])


def test_a_frame_that_names_its_ends_stays_a_table_and_keeps_its_lines():
    # The bridge from 1 to 3 shares a vertex with no other line, and is longer than the way through 2.
    shapes = [line((0, 0), (50, 5), (100, 0)), line((200, 0), (100, 0)), line((0, 0), (100, 90), (200, 0))]
    edges = gpd.GeoDataFrame(
        {"u": [1, 2, 1], "v": [2, 3, 3], "name": [*"abc"]}, geometry=shapes, crs=UTM, index=[7, 8, 9]
    )
    scores = betwixt.run(edges, edges=True, weight="length")
    assert scores["betweenness"].tolist() == [2, 2, 0]
    pd.testing.assert_frame_equal(scores.to_geopandas()[edges.columns], edges)
    scores.write("later.gpkg")
    betwixt.run(edges, edges=True, weight="length", output="at_once.gpkg")
    for path in ("later.gpkg", "at_once.gpkg"):
        written = gpd.read_file(path, layer="streets")
        assert written["name"].tolist() == [*"abc"]
        assert written.geom_equals(edges.geometry, align=False).all()
    junctions = betwixt.run(edges).to_geopandas()
    assert dict(zip(junctions["node"], junctions.geometry.x - WEST, strict=True)) == {1: 0, 2: 100, 3: 200}


def test_an_extract_gives_the_rows_of_the_command_each_with_its_line():
    scores = betwixt.run(VILLAGE, edges=True, weight="time")
    table = pd.read_csv(io.StringIO(command("run", VILLAGE, "--edges", "--weight", "time")), dtype={"source": str})
    assert scores.top(len(scores)).to_pandas()["source"].tolist() == table["source"].tolist()
    arcs = scores.to_geopandas()
    junctions = betwixt.run(VILLAGE).to_geopandas().set_index("node").geometry
    assert arcs.crs.to_epsg() == 4326
    assert {"name", "highway", "length", "betweenness"} < set(arcs.columns)
    assert [Point(arc.coords[0]) for arc in arcs.geometry] == junctions[arcs["source"]].tolist()
    assert [Point(arc.coords[-1]) for arc in arcs.geometry] == junctions[arcs["target"]].tolist()


def test_a_networkx_graph_has_its_own_lines_or_straight_ones():
    graph = nx.Graph([(1, 2, {"geometry": line((0, 0), (5, 5), (10, 0))}), (2, 3, {})], crs=f"epsg:{UTM}")
    for node in graph:
        graph.nodes[node].update(x=WEST + 10 * (node - 1), y=SOUTH)
    edges = betwixt.run(graph, edges=True).to_geopandas()
    assert edges.geometry.tolist() == [line((0, 0), (5, 5), (10, 0)), line((10, 0), (20, 0))]
    nodes = betwixt.run(graph).to_geopandas()
    assert (nodes["node"].tolist(), nodes.crs.to_epsg(), edges.crs.to_epsg()) == ([1, 2, 3], UTM, UTM)
    assert "input_node" not in nodes


def test_scores_with_no_places_say_so(town):
    for edges in (False, True):
        with pytest.raises(betwixt.InputError, match="places"):
            betwixt.run([(1, 2)], edges=edges).to_geopandas()
    with pytest.raises(betwixt.JobError, match="pickled"):
        pickle.loads(pickle.dumps(betwixt.run(town))).to_geopandas()


def test_a_cluster_gives_the_same_layer(town, cluster):
    there = betwixt.submit(town, edges=True).result().to_geopandas()
    pd.testing.assert_frame_equal(there, betwixt.run(town, edges=True).to_geopandas())


PATH = [(1, 2), (2, 3), (3, 4)]
TRIPS = [(1, 3, 10), (4, 1, 2.5), (1, 3, 1)]
TRIP_TABLE = pd.DataFrame(TRIPS, columns=["origin", "destination", "trips"])


@pytest.mark.parametrize(
    "demand",
    [
        TRIPS,
        TRIP_TABLE,
        TRIP_TABLE[["trips", "destination", "origin"]].to_dict("list"),
        pl.DataFrame(TRIP_TABLE.to_dict("list")),
        TRIP_TABLE.groupby(["origin", "destination"])["trips"].sum(),
        TRIP_TABLE.pivot_table("trips", "origin", "destination", "sum"),
        {(1, 3): 11, (4, 1): 2.5},
        {1: {3: 11}, 4: {1: 2.5}},
    ],
    ids=["rows", "pandas", "columns", "polars", "series", "matrix", "pairs", "nested"],
)
def test_demand_in_any_form_counts_each_pair_by_its_trips(demand):
    assert betwixt.run(PATH, demand=demand).to_dict() == {1: 0, 2: 13.5, 3: 2.5, 4: 0}


def test_a_fault_in_demand_names_its_row_and_no_file():
    with pytest.raises(betwixt.InputError, match=r"^`demand`, row 1 \(counted from 0\): .*9"):
        betwixt.run(PATH, demand=TRIP_TABLE.replace({"origin": {4: 9}}))
    with pytest.raises(betwixt.InputError, match="the graph has no node 9"):
        betwixt.run(PATH, demand={(1, 9): 1})
    with pytest.raises(betwixt.InputError, match="origin, destination, trips"):
        betwixt.run(PATH, demand={1: 5})


def test_each_radius_has_a_column_with_a_score_for_each_row():
    scores = betwixt.run([*PATH, (2, 1)], edges=True, cutoff=[1, 2, float("inf")])
    assert scores.measures == ["betweenness_1", "betweenness_2", "betweenness"]
    assert [scores[name].tolist() for name in scores.measures] == [[1, 1, 1, 1], [2, 3, 2, 2], [3, 4, 3, 3]]


def test_paths_go_round_closed_nodes():
    # In a ring of five, the neighbours 4 and 1 of the closed node must go the long way.
    assert betwixt.run(nx.cycle_graph(5), no_through=[0]).to_dict() == {0: 0, 1: 1, 2: 2, 3: 2, 4: 1}


def test_points_go_to_their_nearest_junctions_and_add_up(town):
    places = [Point(WEST + x, SOUTH + y) for x, y in [(3, 4), (-5, 0), (490, 10)]]
    jobs = gpd.GeoDataFrame({"jobs": [10, 5, 200]}, geometry=places, crs=UTM)
    in_degrees = jobs.to_crs(4326)
    table = pd.DataFrame({"lon": in_degrees.geometry.x, "lat": in_degrees.geometry.y, "jobs": jobs["jobs"]})
    for weights in (jobs, table):
        scores = betwixt.run(town, measure="reach", cutoff=150, node_weights=weights)
        junctions = scores.to_geopandas()
        reached = junctions[junctions["reach"] > 0]
        assert dict(zip(reached.geometry.x - WEST, reached["reach"], strict=True)) == {100: 15, 400: 200}
        assert not any("betwixt-" in note for note in scores.notes)
    commute = gpd.GeoDataFrame({"trips": [7]}, geometry=[line((0, 1), (101, -79))], crs=UTM)
    assert betwixt.run(town, edges=True, demand=commute)["betweenness"].tolist() == [7, 0, 7, 0]
