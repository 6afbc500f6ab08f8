"""Layers that GDAL and GeoPandas write give the graph of their lines, with the lengths that PROJ measures."""

import csv
import gzip
import io
import json
import math
import random
import re
import sqlite3
import struct
import subprocess
import zipfile
from collections import Counter
from itertools import pairwise
from pathlib import Path

import geopandas
import networkx
import numpy
import pyogrio
import pyproj
import pytest
import shapely
from conftest import BINARY
from shapely import LineString, MultiLineString, Point

GEOD = pyproj.Geod(ellps="WGS84")
UTM = 32632
# In that zone, near Zurich.
EAST, NORTH = 465_000, 5_247_000


def run(line, status=0):
    """The rows of the result, and what was said."""
    done = subprocess.run([BINARY, "run", *line.split()], capture_output=True, text=True, timeout=60, check=False)
    assert done.returncode == status, done.stderr
    return list(csv.DictReader(io.StringIO(done.stdout))), done.stderr


def refusal(line):
    return run(line, 2)[1]


def by_feature(line, column="betweenness"):
    totals = Counter()
    for row in run(f"{line} --edges")[0]:
        totals[int(row["feature"])] += float(row[column])
    return dict(totals)


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def town(size=5, seed=1):
    """A crooked grid, whose streets run its whole width and so cross at inner vertices. Each block has a bend."""
    chance = random.Random(seed)

    def near(x, y):
        return (EAST + 100 * x + chance.uniform(-20, 20), NORTH + 100 * y + chance.uniform(-20, 20))

    corners = {(x, y): near(x, y) for x in range(size) for y in range(size)}
    halves = [step / 2 for step in range(2 * size - 1)]
    across = [[corners.get((x, y)) or near(x, y) for x in halves] for y in range(size)]
    return across + [[corners.get((x, y)) or near(x, y) for y in halves] for x in range(size)]


def blocks(lines):
    return [line[start : start + 3] for line in lines for start in range(0, len(line) - 1, 2)]


def layer(lines, **columns):
    shapes = [LineString(line) if isinstance(line, list) else line for line in lines]
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs=UTM)


def local(*points):
    return [(EAST + x, NORTH + y) for x, y in points]


def metres(line):
    return GEOD.geometry_length(layer([line]).to_crs(4326).geometry[0])


def expected(lines, ways=None):
    """NetworkX's score of each line: the sum over its blocks, and over the ways that they are open."""
    graph = networkx.DiGraph() if ways else networkx.Graph()
    for feature, line in enumerate(lines):
        for block in blocks([line]):
            for step in ways[feature] if ways else [1]:
                graph.add_edge(block[::step][0], block[::step][-1], length=metres(block), feature=feature)
    totals = Counter()
    for edge, score in networkx.edge_betweenness_centrality(graph, normalized=False, weight="length").items():
        totals[graph.edges[edge]["feature"]] += score
    return pytest.approx({feature: totals[feature] for feature in range(len(lines))})


def save(frame, name):
    if name.endswith("native.parquet"):
        frame.to_parquet(name, geometry_encoding="geoarrow", row_group_size=3)
    elif name.endswith(".parquet"):
        frame.to_parquet(name, write_covering_bbox=True)
    elif name.endswith(".gz"):
        Path(name).write_bytes(gzip.compress(Path(save(frame, name.removesuffix(".gz"))).read_bytes()))
    else:
        frame.to_file(name)
    return name


FORMATS = ["a.geojson", "a.gpkg", "a.shp", "a.parquet", "native.parquet"]
WRAPPED = ["a.geojsonl", "a.geojsons", "a.geojson.gz", "a.gpkg.gz", "a.shp.zip"]


@pytest.mark.parametrize("name", FORMATS + WRAPPED)
def test_lines_join_at_inner_vertices_in_every_format(name):
    lines = town()
    assert by_feature(save(layer(lines), name)) == expected(lines)
    # GDAL rounds longitudes and latitudes to a centimetre.
    assert by_feature(name, "length") == pytest.approx(dict(enumerate(map(metres, lines))), abs=0.05)


@pytest.mark.parametrize("name", FORMATS)
def test_heights_multi_lines_and_missing_shapes_keep_each_feature_its_number(name):
    lines = town()
    halved = [shapely.force_3d(MultiLineString([line[:5], line[4:]]), 400 + at) for at, line in enumerate(lines)]
    scores = by_feature(save(layer([None, *halved, None]), name))
    assert {feature - 1: score for feature, score in scores.items()} == expected(lines)
    assert "skipped 2 features" in run(name)[1]


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp"])
def test_measures_are_passed_over(name):
    points = local((0, 0), (30, 40))
    wkb = struct.pack("<BII8d", 1, 3002, 2, *points[0], 7, 8, *points[1], 9, 10)
    shapes = numpy.array([wkb], dtype=object)
    pyogrio.raw.write(name, shapes, [], [], crs=f"EPSG:{UTM}", geometry_type="Measured 3D LineString")
    assert by_feature(name, "length") == pytest.approx({0: metres(points)}, abs=0.001)


# Web Mercator, feet, grads, a meridian of Paris, south-west axes, old datums, and a code that only its text defines.
SYSTEMS = [3857, 3395, 2263, 2230, 27700, 7405, 28992, 31370, 2154, 27572, 4807, 31467, 25832, 3035, 2056, 21781]
SYSTEMS += [5514, 5513, 2100, 2046, 26718, 3375, 3068, 2193, 7855, 6677, 3414, 4269, 4277, 23700, 9473]


@pytest.mark.parametrize("code", SYSTEMS)
def test_lengths_and_places_are_those_on_the_ground_in_any_system(code):
    west, south, east, north = pyproj.CRS(code).area_of_use.bounds
    lon, lat = (14.4, 50.1) if east - west > 300 else ((west + east) / 2, (south + north) / 2)
    line = LineString([(lon, lat), (lon + 0.02, lat + 0.01)])
    frame = geopandas.GeoDataFrame(geometry=[line], crs=4326).to_crs(code)
    for name in ["a.gpkg", "a.shp", "a.parquet"]:
        (row,) = run(f"{save(frame, name)} --edges")[0]
        assert float(row["length"]) == pytest.approx(GEOD.geometry_length(line), rel=1e-5), name
        place = [float(part[:-1]) * (-1 if part[-1] in "SW" else 1) for part in row["source"].split("_")]
        assert GEOD.inv(lon, lat, place[1], place[0])[2] < 15, name


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.parquet"])
def test_a_layer_with_no_system_is_refused_until_one_is_named(name):
    lines = town()
    save(layer(lines).set_crs(None, allow_override=True), name)
    assert "--crs EPSG:CODE" in refusal(name)
    assert by_feature(f"{name} --crs EPSG:{UTM}") == expected(lines)


def test_an_arc_is_measured_along_its_circle():
    points = local((-50, 0), (0, 50), (50, 0))
    shape = b"GP\0\1" + struct.pack("<iBII6d", UTM, 1, 8, 3, *(value for point in points for value in point))
    layer([points]).to_file("a.gpkg", SPATIAL_INDEX="NO")
    with sqlite3.connect("a.gpkg") as database:
        database.execute("UPDATE a SET geom = ?", [shape])
    assert by_feature("a.gpkg", "length")[0] == pytest.approx(metres(points[::2]) * math.pi / 2, rel=1e-4)


def test_an_unknown_projection_and_metres_in_plain_geojson_are_refused():
    save(layer(town()).set_crs(27200, allow_override=True), "a.gpkg")
    assert re.search("New Zealand Map Grid.*--crs", refusal("a.gpkg"), re.DOTALL)
    Path("a.geojson").write_text(shapely.to_geojson(LineString(town()[0])))
    assert re.search("nowhere on earth.*--crs", refusal("a.geojson"), re.DOTALL)


@pytest.mark.parametrize("name", ["a.geojson", "a.gpkg", "a.shp", "a.parquet"])
@pytest.mark.parametrize(
    "spelt",
    [
        {"yes": [1], "no": [1, -1], "-1": [-1], None: [1, -1]},
        {True: [1], False: [1, -1]},
        {1: [1], 0: [1, -1], -1: [-1]},
        {"F": [1], "T": [-1], "B": [1, -1]},
        {"FT": [1], "TF": [-1], None: [1, -1], "N": []},
    ],
    ids=str,
)
def test_one_way_streets_are_read_in_their_usual_spellings(name, spelt):
    lines = town()
    values = (list(spelt) * len(lines))[: len(lines)]
    save(layer(lines, ONEWAY=values), name)
    assert by_feature(name) == expected(lines, [spelt[value] for value in values])
    assert by_feature(f"{name} --undirected") == expected(lines)


def test_letters_that_could_be_read_two_ways_are_refused():
    assert "false and true, or from and to" in refusal(save(layer(town(2), oneway=list("TFTF")), "a.gpkg"))


@pytest.mark.parametrize("name", ["a.geojson", "a.gpkg", "a.shp", "a.parquet"])
def test_an_attribute_is_shared_out_by_length_and_its_ties_stay_exact(name):
    # Two ways from a to b that each take 0.3. Side streets cut the first into thirds.
    a, c, d, b = local((0, 0), (100, 0), (200, 0), (300, 0))
    lines = [[a, c, d, b], [a, *local((150, 500))], [*local((150, 500)), b], [c, *local((100, -9))]]
    save(layer([*lines, [d, *local((200, -9))]], minutes=[0.3, 0.1, 0.2, 1, 1]), name)
    names = {int(row["feature"]): row for row in run(f"{name} --edges")[0]}
    Path("a.txt").write_text(names[1]["source"])
    Path("b.txt").write_text(names[2]["target"])
    scores = by_feature(f"{name} --weight minutes --sources a.txt --targets b.txt")
    assert scores == {0: 1.5, 1: 0.5, 2: 0.5, 3: 0, 4: 0}
    reach = run(f"{name} --weight minutes --measure reach --cutoff 0.101")[0]
    assert next(row["reach"] for row in reach if row["node"] == names[1]["source"]) == "2"
    assert '"length", "minutes"' in refusal(f"{name} --weight hours")


def test_a_missing_weight_names_its_feature():
    save(layer(town(2), minutes=[1, 2, None, 4]), "a.gpkg")
    assert re.search("feature 2.*missing", refusal("a.gpkg --weight minutes"))


def test_a_loop_and_the_longer_of_two_parallel_lines_score_nothing():
    lines = [local((0, 0), (5, 9), (10, 0)), local((0, 0), (10, 0)), local((10, 0), (20, 5), (20, -5), (10, 0))]
    assert by_feature(save(layer(lines), "a.gpkg")) == {0: 0, 1: 1, 2: 0}


def test_the_layer_of_lines_is_found_and_several_must_be_told_apart():
    layer([Point(EAST, NORTH)]).to_file("a.gpkg", layer="stops")
    layer(town(3)).to_file("a.gpkg", layer='roads"; DROP TABLE stops; --')
    assert by_feature("a.gpkg") == expected(town(3))
    layer(town(4)).to_file("a.gpkg", layer="rails")
    assert re.search("2 layers of lines.*rails.*--layer", refusal("a.gpkg"), re.DOTALL)
    assert by_feature("a.gpkg --layer rails") == expected(town(4))

    for name, frame in [("roads", layer(town(3))), ("rails", layer(town(4))), ("stops", layer([Point(0, 0)]))]:
        save(frame, f"{name}.shp")
    with zipfile.ZipFile("all.zip", "w") as archive:
        for file in Path().glob("*s.*"):
            archive.write(file, f"city/{file.stem}{file.suffix.upper()}")
            archive.writestr(f"__MACOSX/city/._{file}", "")
    assert "2 layers of lines" in refusal("all.zip")
    assert by_feature("all.zip --layer roads") == expected(town(3))


@pytest.mark.parametrize("encoding", ["UTF-8", "CP1251", "ISO-8859-5"])
def test_the_names_in_a_shapefile_are_in_its_code_page(encoding):
    layer(town(2)[:1], name=["Невский проспект"]).to_file("a.shp", encoding=encoding)
    run("a.shp --edges -o out.geojson")
    assert geopandas.read_file("out.geojson")["name"][0] == "Невский проспект"


def test_snap_mends_a_town_whose_ends_all_miss():
    chance = random.Random(2)
    exact = blocks(town())

    def shaken(point):
        return tuple(value + chance.uniform(-0.1, 0.1) for value in point)

    save(layer([[shaken(first), bend, shaken(last)] for first, bend, last in exact]), "a.gpkg")
    said = run("a.gpkg")[1]
    assert f"in {len(exact)} pieces" in said
    advice = re.search(r"nearly touches.* at 465\d+\.\d+, 524.*pass (--snap [\d.]+)", said)[1]
    assert by_feature(f"a.gpkg {advice}") == expected(exact)
    assert "warning" not in run(f"a.gpkg {advice}")[1]


@pytest.mark.parametrize("code", [UTM, 4326, 3857])
def test_snap_joins_ends_to_the_middle_of_a_line_by_metres_on_the_ground(code):
    # Side streets that stop short on both sides of one spot, run past the main street, and stay 1.2 m away.
    sides = [((100, 50), (100, 0.9)), ((100.2, -50), (100.2, -0.9)), ((200, 50), (200, -0.5)), ((250, 50), (250, 1.2))]
    save(layer([local((0, 0), (300, 0)), *(local(*side) for side in sides)]).to_crs(code), "a.gpkg")
    rows, said = run("a.gpkg --edges --snap 1")
    assert "closed 3 gaps" in said
    assert "in 2 pieces" in said
    main = sorted(float(row["length"]) for row in rows if row["feature"] == "0")
    assert main == pytest.approx([100, 100, 100], abs=0.3)
    assert len(run("a.gpkg --snap 1")[0]) == 9


def test_snap_leaves_short_streets_whole():
    save(layer([local((x, 0), (next_x, 0)) for x, next_x in pairwise([0, 0.4, 0.8, 1.2, 50])]), "a.gpkg")
    assert by_feature("a.gpkg --snap 1") == {0: 4, 1: 6, 2: 6, 3: 4}
    assert "warning" not in run("a.gpkg")[1]


def test_geoparquet_with_ends_stays_a_table_and_its_lines_give_lengths_and_shapes():
    lines = blocks(town())
    numbers = {}
    u, v = ([numbers.setdefault(line[end], len(numbers)) for line in lines] for end in (0, -1))
    # As OSMnx leaves them, some lines run from v to u.
    drawn = [line[::-1] if at % 3 == 0 else line for at, line in enumerate(lines)]
    frame = layer(drawn, u=u, v=v)
    Path("parts").mkdir()
    frame[:17].to_parquet("parts/part-0.parquet")
    frame[17:].to_parquet("parts/part-1.parquet")
    frame.assign(length=[round(metres(line), 3) for line in lines]).drop(columns="geometry").to_csv(
        "a.csv", index=False
    )
    for path in [save(frame, "a.parquet"), "parts"]:
        assert run(f"{path} --edges")[0] == run("a.csv --edges")[0]
        assert run(f"{path} --weight length --measure closeness")[0] == run("a.csv --weighted --measure closeness")[0]
        run(f"{path} --weight length -o nodes.gpkg")
        nodes = geopandas.read_file("nodes.gpkg", layer="junctions")
        assert {
            (point.x, point.y): int(node) for node, point in zip(nodes["node"], nodes.geometry, strict=True)
        } == numbers
    assert by_feature("a.parquet --layer geometry") == expected(lines)
    assert by_feature("parts --layer geometry") == expected(lines)


ENDLESS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) AS fid, NULL AS geom FROM n"


@pytest.mark.parametrize("table", ["a", "gpkg_geometry_columns", "gpkg_spatial_ref_sys"])
def test_a_view_in_a_geopackage_is_never_run(table):
    save(layer(town(2)), "a.gpkg")
    with sqlite3.connect("a.gpkg") as database:
        database.executescript(f"DROP TABLE {table}; CREATE VIEW {table} AS {ENDLESS}")
    assert re.search("view|no GeoPackage|coordinate system", refusal("a.gpkg"))


def test_a_computed_column_is_never_read_and_the_file_is_left_as_it_was():
    save(layer(town(2)), "a.gpkg")
    database = sqlite3.connect("a.gpkg")
    database.executescript("ALTER TABLE a ADD oneway AS ('sideways'); PRAGMA journal_mode = WAL")
    database.close()
    before = Path("a.gpkg").read_bytes()
    assert by_feature("a.gpkg") == expected(town(2))
    assert {file.name: file.read_bytes() for file in Path().iterdir()} == {"a.gpkg": before}


def test_edits_that_are_still_in_the_log_of_an_open_geopackage_count():
    layer(town(2)).to_file("a.gpkg", SPATIAL_INDEX="NO")
    database = sqlite3.connect("a.gpkg")
    database.executescript("PRAGMA journal_mode = WAL; DELETE FROM a WHERE fid = 4")
    assert len(by_feature("a.gpkg")) == 3
    database.close()


@pytest.mark.parametrize("name", ["a.geojson", "a.gpkg", "a.shp", "a.dbf", "a.shx", "a.shp.zip", "a.parquet"])
def test_a_file_that_is_cut_short_is_refused(name):
    graph = save(layer(town(), name=list("abcdefghij")), re.sub("dbf|shx", "shp", name))
    whole = Path(name).read_bytes()
    for size in [len(whole) // 3, len(whole) // 2, len(whole) - 9]:
        Path(name).write_bytes(whole[:size])
        assert "cut short" in refusal(graph), size


def test_geojson_may_have_its_members_in_any_order_and_mix_its_shapes():
    lines = [list(line.coords) for line in layer(town(3)).to_crs(4326).geometry]
    point = {"coordinates": [8, 47], "type": "Point"}
    shapes = [{"coordinates": line, "type": "LineString"} for line in lines]
    shapes[0] = {"geometries": [point, shapes[0]], "type": "GeometryCollection"}
    features = [{"geometry": shape, "properties": None, "type": "Feature"} for shape in [*shapes, point]]
    collection = {"properties": {"oneway": "yes"}, "features": features, "type": "FeatureCollection"}
    Path("export").write_text(json.dumps(collection))
    assert by_feature("export") == expected(town(3))


# Points


def junction_names(graph):
    """The name of each junction, by its place to the metre."""
    run(f"{graph} -o junctions.gpkg")
    frame = geopandas.read_file("junctions.gpkg", layer="junctions").to_crs(UTM)
    return {(round(point.x), round(point.y)): name for name, point in zip(frame["node"], frame.geometry, strict=True)}


def scattered(count, seed):
    chance = random.Random(seed)
    return [Point(EAST + chance.uniform(0, 400), NORTH + chance.uniform(0, 400)) for _ in range(count)]


@pytest.fixture
def nearest():
    """Writes town.gpkg, and gives the name of the junction that is nearest to a point, by trying each."""
    corners = {block[end] for block in blocks(town()) for end in (0, -1)}
    names = junction_names(save(layer(town()), "town.gpkg"))
    return lambda point: names[tuple(map(round, min(corners, key=lambda corner: point.distance(Point(corner)))))]


def save_points(frame, name):
    if name in ("lon.csv", "x.csv"):
        frame = frame.to_crs(4326 if name == "lon.csv" else UTM)
        axes = dict(
            zip(["lon", "lat"] if name == "lon.csv" else "xy", [frame.geometry.x, frame.geometry.y], strict=True)
        )
        frame.assign(**axes).drop(columns="geometry").to_csv(name, index=False)
        return name
    return save(frame.to_crs(2056), name)


@pytest.mark.parametrize("name", [*FORMATS, "a.shp.zip", "lon.csv", "x.csv"])
def test_points_go_to_the_nearest_junction_and_their_weights_add_up(name, nearest):
    points = scattered(30, 3)
    save_points(layer(points, id=range(30), jobs=range(1, 31)), name)
    jobs = dict.fromkeys(junction_names("town.gpkg").values(), 0)
    for count, point in enumerate(points, 1):
        jobs[nearest(point)] += count
    Path("jobs.csv").write_text("".join(f"{node},{count}\n" for node, count in jobs.items()))
    Path("nodes.txt").write_text("\n".join({nearest(point) for point in points}))

    rows, said = run(f"town.gpkg --node-weights {name} --measure betweenness,reach")
    assert rows == run("town.gpkg --node-weights jobs.csv --measure betweenness,reach")[0]
    assert re.search(r"moved 30 points.*median of \d+\.\d m.*no point weighs 0", said, re.DOTALL)
    assert "warning" not in said
    assert run(f"town.gpkg --no-through {name}")[0] == run("town.gpkg --no-through nodes.txt")[0]


@pytest.mark.parametrize("name", FORMATS)
def test_a_polygon_stands_at_its_centre_of_gravity(name, nearest):
    # The hole moves the centre by more than a block.
    holed = shapely.box(*local((0, 0))[0], *local((400, 400))[0]) - shapely.box(
        *local((1, 1))[0], *local((300, 399))[0]
    )
    save_points(layer([shapely.MultiPolygon([holed, Point(EAST - 9, NORTH).buffer(3)])]), name)
    Path("nodes.txt").write_text(nearest(holed.centroid))
    assert run(f"town.gpkg --sources {name}")[0] == run("town.gpkg --sources nodes.txt")[0]


def test_trips_may_be_desire_lines_or_rows_of_four_coordinates(nearest):
    pairs = list(zip(scattered(40, 4), scattered(40, 5), strict=True))
    rows = [f"{nearest(origin)},{nearest(destination)},{at}\n" for at, (origin, destination) in enumerate(pairs, 1)]
    Path("named.csv").write_text("origin,destination,trips\n" + "".join(rows))
    frame = layer([LineString(pair) for pair in pairs], trips=range(1, 41)).to_crs(4326)
    rows = [
        f"{a[1]},{a[0]},{b[1]},{b[0]},{at}\n" for at, (a, b) in enumerate((line.coords for line in frame.geometry), 1)
    ]
    Path("places.csv").write_text("origin_lat,origin_lon,dest_lat,dest_lon,people\n" + "".join(rows))
    by_name = run("town.gpkg --edges --demand named.csv")[0]
    for name in ["places.csv", save(frame, "lines.gpkg")]:
        assert run(f"town.gpkg --edges --demand {name}")[0] == by_name


def test_a_point_that_is_far_off_gets_a_warning_that_says_which(nearest):
    save_points(layer([*scattered(3, 6), Point(EAST - 3000, NORTH)]), "lon.csv")
    assert re.search(
        r"warning: lon.csv: 1 of 4 points.*line 5.* (29|30)\d\d\.\d m", run("town.gpkg --targets lon.csv")[1]
    )


def test_several_columns_of_numbers_or_layers_of_points_must_be_told_apart(nearest):
    layer(scattered(2, 7), jobs=[1, 2], homes=[30, 40]).to_file("a.gpkg", layer="blocks")
    layer(scattered(2, 8)).to_file("a.gpkg", layer="stops")
    assert "--points-layer" in refusal("town.gpkg --node-weights a.gpkg")
    line = "town.gpkg --measure reach --node-weights a.gpkg --points-layer blocks"
    assert "--points-weight" in refusal(line)
    assert [run(f"{line} --points-weight {column}")[0][0]["reach"] for column in ["homes", "count"]] == ["70", "2"]


def test_one_geopackage_may_hold_the_streets_and_each_set_of_points(nearest):
    for name, points in [("homes", scattered(3, 10)), ("schools", scattered(2, 11))]:
        layer(points).to_file("town.gpkg", layer=name)
        Path(name).write_text("\n".join(map(nearest, points)))
    line = "town.gpkg --sources town.gpkg --targets town.gpkg --points-layer sources=homes,targets=schools"
    assert run(line)[0] == run("town.gpkg --sources homes --targets schools")[0]


def test_sources_and_targets_that_go_to_one_node_add_up(nearest):
    home, school = scattered(2, 12)
    for name, point, count in [("homes", home, 3), ("schools", school, 2)]:
        save_points(layer([point] * count), f"{name}.geojson")
        Path(name).write_text(nearest(point))
    flags = "town.gpkg --measure betweenness --endpoints --top 1"
    [one] = run(f"{flags} --sources homes --targets schools")[0]
    [many] = run(f"{flags} --sources homes.geojson --targets schools.geojson")[0]
    assert (one["betweenness"], many["betweenness"]) == ("1", "6")
    assert run("town.gpkg --measure reach --targets schools.geojson")[0][0]["reach"] == "2"


def test_any_graph_with_places_takes_points_and_names_come_first():
    Path("path.txt").write_text("a b\nb c\nc d\n")
    Path("places.csv").write_text("node,x,y\na,0,0\nb,1,0\nc,2,0\nd,3,0\n")
    Path("points.csv").write_text("x,y\n0.9,0.1\n")
    Path("both.csv").write_text("node,x,y\nd,0.9,0.1\n")

    def scores(line):
        return {row["node"]: row["betweenness"] for row in run(f"path.txt {line}")[0] if row["betweenness"] != "0"}

    assert scores("--coordinates places.csv --sources points.csv") == {"c": "1"}
    assert scores("--coordinates places.csv --sources both.csv") == scores("--sources both.csv") == {"b": "1", "c": "2"}
    assert "--coordinates FILE" in refusal("path.txt --sources points.csv")


def test_a_cluster_gives_the_same_bytes_for_a_layer_with_points(nearest, betwixt, port, start):
    save_points(layer(scattered(30, 9)), "a.shp")
    start("coordinator", "--listen", f"127.0.0.1:{port}", "--state", "state", "--threads", "1")
    line = "town.gpkg --edges --snap 1 --node-weights a.shp"
    assert betwixt(f"submit {line}") == betwixt(f"run {line}")
