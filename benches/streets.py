#!/usr/bin/env python3
"""From a map to scored streets: beside OSMnx with igraph, beside cityseer, and as the map grows.

    cargo build --release && pip install osmnx osmium igraph cityseer pyarrow
    benches/streets.py --map porto.osm.pbf        travel times to a GeoPackage and a report, beside OSMnx with igraph
    benches/streets.py --layer liege.parquet      four radii, beside cityseer and beside the largest radius alone
    benches/streets.py --growth 300000            reading a made map of so many nodes, and of ten times as many

betwixt is timed as a whole process on every core, with reading and writing, the best of three runs. The peers are
given a start: OSMnx gets XML that is filtered already, and cityseer's own reading is not counted in its ratio. igraph
runs from a random sample of sources and is scaled up, marked ~; --full runs it to the end. Run it on an idle machine,
under Linux or macOS.
"""

import argparse
import itertools
import json
import math
import os
import random
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

RADII = [400, 800, 1600, 5000]
SAMPLED_SOURCES = 500


@dataclass
class Run:
    seconds: float
    megabytes: float
    stats: dict[str, Any]


@dataclass
class Bench:
    binary: Path
    folder: Path

    def once(self, graph: Path, flags: str) -> Run:
        command = [str(self.binary.resolve()), "run", str(graph.resolve()), *flags.split(), "-q", "--stats", "s.json"]
        started = time.perf_counter()
        with subprocess.Popen(command, cwd=self.folder, stdout=subprocess.DEVNULL) as child:
            _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - started
        if status:
            sys.exit(f"failed: {shlex.join(command)}")
        megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
        return Run(seconds, megabytes, json.loads((self.folder / "s.json").read_text()))

    def run(self, graph: Path, flags: str) -> Run:
        return min((self.once(graph, flags) for _ in range(3)), key=lambda run: run.seconds)


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def row(*cells: object) -> None:
    print("| " + " | ".join(map(shown, cells)) + " |", flush=True)


def shown(cell: object) -> str:
    if isinstance(cell, float) and cell < 100:
        return f"{cell:.3g}"
    return f"{cell:,.0f}" if isinstance(cell, int | float) else str(cell)


def table(title: str, *columns: str) -> None:
    print(f"\n{title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def beside_osmnx(bench: Bench, source: Path, is_full: bool) -> None:
    ours = bench.run(source, "--network drive --weight time --edges -o streets.gpkg --report streets.html")

    # Only now, since they would count in the peak memory above.
    import igraph
    import osmnx
    import osmnx_peer

    filtered = bench.folder / "filtered.osm"
    osmnx_peer.write_filtered(source, "drive", filtered)

    def read() -> Any:
        graph = osmnx_peer.osmnx_graph(filtered, "drive")
        return osmnx.add_edge_travel_times(osmnx.add_edge_speeds(graph, fallback=30))

    reading, graph = timed(read)
    if len(graph) != ours.stats["nodes"]:
        sys.exit(f"OSMnx has {len(graph)} nodes, and betwixt {ours.stats['nodes']}")
    converting, peer = timed(lambda: igraph.Graph.from_networkx(graph))
    # igraph takes no weight of zero.
    weights = [max(seconds, 1e-3) for seconds in peer.es["travel_time"]]
    count = len(graph) if is_full else min(SAMPLED_SOURCES, len(graph))
    sources = None if count == len(graph) else random.Random(1).sample(range(len(graph)), count)
    searching, scores = timed(lambda: peer.edge_betweenness(weights=weights, sources=sources))
    searching *= len(graph) / count

    def write() -> None:
        for (_, _, attributes), score in zip(graph.edges(data=True), scores, strict=True):
            attributes["betweenness"] = score
        osmnx.save_graph_geopackage(graph, bench.folder / "theirs.gpkg", directed=True)

    writing, _ = timed(write)
    theirs = reading + converting + searching + writing
    mark = "" if sources is None else "~"
    title = f"{source.name}: {ours.stats['nodes']:,} nodes and {ours.stats['edges']:,} arcs, in seconds"
    table(title, "", "reading", "scores", "writing", "in all")
    row("OSMnx with igraph", reading + converting, mark + shown(searching), writing, mark + shown(theirs))
    stages = ours.stats["seconds"]
    computing = sum(seconds for stage, seconds in stages.items() if stage not in ("read", "write"))
    row("betwixt", stages["read"], computing, ours.seconds - stages["read"] - computing, ours.seconds)
    print(f"\nbetwixt is {mark}{theirs / ours.seconds:.0f} times as fast, and takes {ours.megabytes:.0f} MB.")


def beside_cityseer(bench: Bench, source: Path) -> None:
    """cityseer calls paths within 0.01% equal, so the scores are not compared."""
    os.environ["CITYSEER_QUIET_MODE"] = "true"
    import geopandas
    from cityseer.metrics import networks
    from cityseer.tools import io

    all_radii = bench.run(source, f"--weight length --cutoff {','.join(map(str, RADII))} -o scores.csv")
    largest = bench.run(source, f"--weight length --cutoff {RADII[-1]} -o scores.csv")
    # cityseer takes many minutes for a city, so each row shows as soon as it is known.
    table(f"{source.name}: betweenness within {RADII} m", "", "nodes", "seconds")
    row("betwixt, all radii", all_radii.stats["nodes"], all_radii.seconds)
    row("betwixt, the largest alone", largest.stats["nodes"], largest.seconds)

    def read() -> Any:
        lines = geopandas.read_parquet(source) if source.suffix == ".parquet" else geopandas.read_file(source)
        # It measures in the plane.
        if lines.crs.is_geographic:
            lines = lines.to_crs(lines.estimate_utm_crs())
        return io.network_structure_from_nx(io.nx_from_generic_geopandas(lines[["geometry"]].explode()))

    reading, (nodes, _, structure) = timed(read)
    # Plain betweenness alone, which is the least that it can be asked for.
    only = {"closeness": {}, "betweenness": {"betweenness": "1"}, "cycles": False, "postprocess": {}}
    options: dict[str, Any] = {"distances": RADII, **only}
    row("cityseer, reading", len(nodes), reading)
    theirs, _ = timed(lambda: networks.centrality_shortest(structure, nodes, **options))
    row("cityseer, scores alone", len(nodes), theirs)
    print(f"\nbetwixt is {theirs / all_radii.seconds:.1f} times as fast as cityseer's scores alone.")
    print(f"All radii take {all_radii.seconds / largest.seconds:.2f} times as long as the largest.")


def write_town(path: Path, nodes: int) -> None:
    """A grid of blocks. Each has a junction, two streets with three bends each, and two houses of four corners."""
    import osmium

    nodes_a_block = 15
    side = math.isqrt(nodes // nodes_a_block)
    east = [(step / 4, 0.0) for step in (1, 2, 3)]
    north = [(0.0, step / 4) for step in (1, 2, 3)]
    corners = [(x + start, y + start) for start in (0.2, 0.6) for x, y in [(0, 0), (0.2, 0), (0.2, 0.2), (0, 0.2)]]
    chance = random.Random(1)
    with osmium.SimpleWriter(str(path)) as writer:
        for block in range(side * side):
            for node, (x, y) in enumerate([(0.0, 0.0), *east, *north, *corners], 1 + block * nodes_a_block):
                place = [(block % side + x + chance.random() / 20) / 1000, (block // side + y) / 1000]
                writer.add_node(osmium.osm.mutable.Node(id=node, location=(place[0], place[1])))
        for block in range(side * side):
            first = 1 + block * nodes_a_block
            street = {"highway": "residential", "name": f"Street {block}"}
            ways = [([7, 8, 9, 10, 7], {"building": "yes"}), ([11, 12, 13, 14, 11], {"building": "yes"})]
            if block % side < side - 1:
                ways.append(([0, 1, 2, 3, nodes_a_block], street))
            if block // side < side - 1:
                ways.append(([0, 4, 5, 6, side * nodes_a_block], street))
            for way, (steps, tags) in enumerate(ways, 1 + 4 * block):
                writer.add_way(osmium.osm.mutable.Way(id=way, nodes=[first + step for step in steps], tags=tags))


def write_layer(path: Path, vertices: int) -> None:
    """A grid of blocks of about 100 m, each side a line of its own with three vertices between its ends."""
    size = round(math.sqrt(vertices / 10))
    with path.open("w") as out:
        for x, y, (east, north) in itertools.product(range(size), range(size), [(1, 0), (0, 1)]):
            line = [[(x + east * step / 4) / 1000, (y + north * step / 4) / 1000] for step in range(5)]
            geometry = {"type": "LineString", "coordinates": line}
            print(json.dumps({"type": "Feature", "properties": {"name": f"Row {y}"}, "geometry": geometry}), file=out)


def growth(bench: Bench, nodes: int) -> None:
    columns = ["file", "nodes in it", "MB on disk", "junctions", "seconds to read", "growth", "peak MB", "growth"]
    table("Reading a made town. Its memory is that of a whole run with a cutoff of a metre.", *columns)
    for extension in ("osm.pbf", "osm", "geojson"):
        before = None
        for size in (nodes, 10 * nodes):
            path = bench.folder / f"town.{extension}"
            (write_layer if extension == "geojson" else write_town)(path, size)
            run = bench.run(path, "--cutoff 1 --no-reduce --top 1")
            now = (run.stats["seconds"]["read"], run.megabytes)
            ratios = [f"{new / old:.1f}" for new, old in zip(now, before, strict=True)] if before else ["", ""]
            row(extension, size, path.stat().st_size / 1e6, run.stats["nodes"], now[0], ratios[0], now[1], ratios[1])
            before = now
            path.unlink()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--map", type=Path, help="an OpenStreetMap file")
    parser.add_argument("--layer", type=Path, help="a layer of lines")
    parser.add_argument("--growth", type=int, metavar="NODES", help="the size of the smaller made map")
    parser.add_argument("--full", action="store_true", help="run igraph from every source")
    parser.add_argument("--bin", type=Path, default=Path(__file__).resolve().parents[1] / "target/release/betwixt")
    arguments = parser.parse_args()
    if not (arguments.map or arguments.layer or arguments.growth):
        parser.error("name at least one of --map, --layer and --growth")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(arguments.bin, Path(folder))
        # First, while this process is small: Linux counts its memory in the peak of the processes that it starts.
        if arguments.growth:
            growth(bench, arguments.growth)
        if arguments.map:
            beside_osmnx(bench, arguments.map, arguments.full)
        if arguments.layer:
            beside_cityseer(bench, arguments.layer)


if __name__ == "__main__":
    main()
