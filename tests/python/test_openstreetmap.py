"""Random maps, written by Osmium, give the graph that OSMnx builds of them."""

import gzip
import random
import re
import subprocess
import sys
from pathlib import Path

import networkx
import osmium
import osmnx
import pytest
from conftest import BINARY

ROOT = Path(__file__).parents[2]
sys.path.append(str(ROOT / "benches"))
import osmnx_peer

COMMON_KINDS = ["residential", "residential", "primary", "tertiary_link"]
ONE_WAY = [{}, {}, {}, {"junction": "roundabout"}, {"junction": "circular"}]
ONE_WAY += [{"oneway": value} for value in ["yes", "yes", "true", "1", "-1", "reverse", "T", "F", "no", "reversible"]]


def filtered_tags():
    """Every tag that a filter of OSMnx names, and some that only contain its words."""
    filters = " ".join(map(osmnx._overpass._get_network_filter, osmnx_peer.NETWORKS))
    named = {(key, word) for key, words in re.findall(r'"([^"]+)"!~"([^"]+)"', filters) for word in words.split("|")}
    return sorted(named | {("highway", "motorway"), ("foot", "unknown"), ("access", "no"), ("bicycle", "yes")})


def random_map(seed):
    """Hamlets of so few nodes that ways overlap, turn back, close into rings and lack nodes."""
    chance = random.Random(seed)
    nodes, ways = {}, []
    for hamlet in range(400):
        ids = range(hamlet * 100 - 1000, hamlet * 100 - 1000 + chance.randint(3, 9))
        longitude, latitude = chance.uniform(-179, 179), chance.uniform(-80, 80)
        for node in ids:
            if chance.random() > 0.03:
                nodes[node] = (longitude + chance.random() / 100, latitude + chance.random() / 100)
        for _ in range(chance.randint(1, 4)):
            start = chance.randrange(len(ids) - 1)
            refs = chance.choice([chance.choices(ids, k=4), chance.sample(ids, 3), list(ids[start : start + 4])])
            refs += refs[:1] * (chance.random() < 0.2)
            ways.append((refs, {"highway": chance.choice(COMMON_KINDS), **chance.choice(ONE_WAY)}))
    for number, (key, value) in enumerate(filtered_tags()):
        ends = [10**10 + 2 * number, 10**10 + 2 * number + 1]
        nodes.update({node: (chance.random(), chance.random()) for node in ends})
        ways.append((ends, {"highway": "residential", key: value}))
    return nodes, ways


def write(nodes, ways, name, options=""):
    with osmium.SimpleWriter(osmium.io.File(name, options)) as writer:
        for node, place in nodes.items():
            writer.add_node(osmium.osm.mutable.Node(id=node, location=place))
        for number, (refs, tags) in enumerate(ways, 1):
            writer.add_way(osmium.osm.mutable.Way(id=number, nodes=refs, tags=tags))
    return Path(name)


def write_located(nodes, ways, name):
    """Ways that hold the places of their nodes, and no nodes. Only Osmium's own text format can say that."""
    lines = []
    for number, (refs, tags) in enumerate(ways, 1):
        located = [f"n{node}" + ("x{:.7f}y{:.7f}".format(*nodes[node]) if node in nodes else "") for node in refs]
        lines.append(f"w{number} T{','.join(map('='.join, tags.items()))} N{','.join(located)}\n")
    Path("located.opl").write_text("".join(lines))
    with osmium.SimpleWriter(osmium.io.File(name, "pbf,locations_on_ways=true")) as writer:
        osmium.apply("located.opl", writer)


@pytest.mark.parametrize("network", osmnx_peer.NETWORKS)
@pytest.mark.parametrize(("seed", "name"), [(1, "map.osm.pbf"), (2, "map.osm.bz2")])
def test_a_random_map_gives_the_graph_of_osmnx(seed, name, network, tmp_path):
    path = write(*random_map(seed), str(tmp_path / name))
    nodes, edges = osmnx_peer.theirs(path, network, tmp_path)
    assert len(edges) > 500
    assert osmnx_peer.ours(BINARY, path, network, tmp_path) == (nodes, edges)


def test_travel_times_are_those_that_osmnx_adds_before_it_simplifies(betwixt):
    chance = random.Random(3)
    nodes = {node: (node / 100, chance.random() / 100) for node in range(1, 100)}
    limits = [{"maxspeed": value} for value in ["50", "30 mph", "60|80", "PT:urban", "7,5", "signals"]] + [{}]
    ways = [([node, node + 1], {"highway": "primary", **chance.choice(limits)}) for node in range(1, 99)]
    ways += [([node, node + 7], {"highway": "service_road"}) for node in range(1, 90, 9)]
    write(nodes, ways, "map.osm")
    Path("speeds.csv").write_text("primary,45\nservice_road,12\n")
    betwixt("run map.osm --network all --weight time --speeds speeds.csv -o ours.graphml")

    graph = osmnx.graph_from_xml("map.osm", simplify=False)
    osmnx.add_edge_speeds(graph, hwy_speeds={"primary": 45, "service_road": 12})
    graph = osmnx.simplify_graph(osmnx.add_edge_travel_times(graph))
    _, ours = osmnx_peer.summary(networkx.read_graphml("ours.graphml"), "weight", True)
    # OSMnx rounds the mile to 1.60934 km.
    assert ours == pytest.approx(osmnx_peer.summary(graph, "travel_time", True)[1], rel=3e-6, abs=1)


def test_every_encoding_and_any_threads_give_the_same_bytes(betwixt):
    nodes, ways = random_map(4)
    write(nodes, ways, "map.osm")
    write(nodes, ways, "dense.pbf")
    write(nodes, ways, "plain.pbf", "pbf,pbf_dense_nodes=false,pbf_compression=none")
    write_located(nodes, ways, "located.pbf")
    expected = betwixt("run map.osm --edges --threads 1")
    for name in ["map.osm", "dense.pbf", "plain.pbf", "located.pbf"]:
        assert betwixt(f"run {name} --edges --threads 3") == expected, name
    piped = gzip.compress(Path("dense.pbf").read_bytes())
    assert subprocess.check_output([BINARY, "run", "-", "--edges"], input=piped).decode() == expected


def test_the_page_states_the_built_in_speeds(betwixt):
    page = (ROOT / "docs/openstreetmap.md").read_text()
    rows = re.findall(r"^\| (`.*`) \| ([\d.]+) \| ([\d.]*) \| ([\d.]*) \|$", page, re.MULTILINE)
    assert len(rows) > 10
    for column, network in enumerate(["all", "bike", "walk"], 1):
        stated = [(kind, float(row[column])) for row in rows if row[column] for kind in re.findall(r"\w+", row[0])]
        nodes = {2 * way + end: (way / 10, end / 100) for way in range(len(stated)) for end in (0, 1)}
        ways = [([2 * way, 2 * way + 1], {"highway": kind}) for way, (kind, _) in enumerate(stated)]
        write(nodes, ways, f"{network}.osm")
        betwixt(f"run {network}.osm --network {network} --weight time -o {network}.graphml")
        graph = networkx.read_graphml(f"{network}.graphml")
        for way, (kind, speed) in enumerate(stated):
            # A hundredth of a degree is 1.11195 km.
            seconds = graph.edges[str(2 * way), str(2 * way + 1)]["weight"]
            assert 1.11195 * 3600 / seconds == pytest.approx(speed, rel=1e-4), (network, kind)
