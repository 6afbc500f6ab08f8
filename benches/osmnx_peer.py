#!/usr/bin/env python3
"""Checks that betwixt reads an OpenStreetMap file into the same graph as OSMnx. It needs no network.

    pip install osmnx osmium
    benches/osmnx_peer.py porto.osm.pbf --network walk

OSMnx reads no PBF, leaves its filters to the Overpass server, and fails on a way that lacks a node. So the file is
first turned into the XML that the server would send, with OSMnx's own filter and with such ways cut.
"""

import argparse
import itertools
import math
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any
from xml.sax.saxutils import quoteattr

import networkx
import osmium
import osmnx

NETWORKS = ["drive", "walk", "bike", "all"]

# The names of the nodes, and the millimetres of each edge.
Summary = tuple[set[str], dict[tuple[str, ...], int]]


def way_filter(network: str) -> Callable[[Mapping[str, str]], bool]:
    exclusions = re.findall(r'\["([^"]+)"!~"([^"]+)"\]', osmnx._overpass._get_network_filter(network))
    return lambda tags: "highway" in tags and not any(re.search(words, tags.get(key, "")) for key, words in exclusions)


def write_filtered(source: Path, network: str, target: Path) -> None:
    counts = way_filter(network)
    ways = []
    way: Any
    for way in osmium.FileProcessor(source, osmium.osm.WAY).with_filter(osmium.filter.KeyFilter("highway")):
        if counts(tags := dict(way.tags)):
            ways.append(([node.ref for node in way.nodes], tags))
    wanted = {node for nodes, _ in ways for node in nodes}
    node: Any
    places = {}
    for node in osmium.FileProcessor(source, osmium.osm.NODE):
        if node.id in wanted:
            places[node.id] = f'lat="{node.lat!r}" lon="{node.lon!r}"'

    runs = []
    for nodes, tags in ways:
        for is_present, group in itertools.groupby(nodes, places.__contains__):
            if is_present and len(set(run := list(group))) > 1:
                runs.append((run, tags))
    with target.open("w", encoding="utf-8") as file:
        file.write('<osm version="0.6">\n')
        for node in sorted({node for run, _ in runs for node in run}):
            file.write(f'<node id="{node}" {places[node]}/>\n')
        for number, (run, tags) in enumerate(runs, 1):
            children = [f'<nd ref="{node}"/>' for node in run]
            children += [f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in tags.items()]
            file.write(f'<way id="{number}">{"".join(children)}</way>\n')
        file.write("</osm>\n")


def osmnx_graph(filtered: Path, network: str) -> Any:
    return osmnx.graph_from_xml(filtered, bidirectional=network == "walk", retain_all=True)


def summary(graph: Any, length: str, is_directed: bool) -> Summary:
    """Without loops, and with the shortest of parallel edges."""
    edges: dict[tuple[str, ...], int] = {}
    for source, target, metres in graph.edges(data=length):
        if source != target:
            ends = (str(source), str(target))
            key = ends if is_directed else tuple(sorted(ends))
            millimetres = math.floor(metres * 1000 + 0.5)
            edges[key] = min(millimetres, edges.get(key, millimetres))
    return {str(node) for node in graph}, edges


def theirs(source: Path, network: str, folder: Path) -> Summary:
    write_filtered(source, network, folder / "filtered.osm")
    return summary(osmnx_graph(folder / "filtered.osm", network), "length", network != "walk")


def ours(binary: Path, source: Path, network: str, folder: Path) -> Summary:
    # Only the graph is wanted, and a cutoff of a metre leaves nothing to compute.
    flags = ["--network", network, "--cutoff", "1", "-q", "-o", str(folder / "graph.graphml")]
    subprocess.run([str(binary), "run", str(source), *flags], check=True)
    graph = networkx.read_graphml(folder / "graph.graphml")
    return summary(graph, "weight", graph.is_directed())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("map", type=Path)
    parser.add_argument("--network", choices=NETWORKS, default="drive")
    parser.add_argument("--bin", type=Path, default=Path(__file__).resolve().parents[1] / "target/release/betwixt")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        our_nodes, our_edges = ours(arguments.bin, arguments.map, arguments.network, Path(folder))
        their_nodes, their_edges = theirs(arguments.map, arguments.network, Path(folder))
    odd_nodes = sorted(our_nodes ^ their_nodes)
    odd_edges = sorted(our_edges.items() ^ their_edges.items())
    if odd_nodes or odd_edges:
        sys.exit(f"{len(odd_nodes)} nodes and {len(odd_edges)} edges differ: {odd_nodes[:5]} {odd_edges[:5]}")
    print(f"the same {len(our_nodes)} nodes and {len(our_edges)} edges, to the millimetre")


if __name__ == "__main__":
    main()
