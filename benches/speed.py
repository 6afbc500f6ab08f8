#!/usr/bin/env python3
"""How fast betwixt is, beside igraph and graph-tool and as graphs grow.

    cargo build --release && pip install igraph      graph-tool is python3-graph-tool in Debian, and on conda-forge
    benches/speed.py beside                          generated graphs, beside the peers
    benches/speed.py beside 'roads.csv --weighted'   your own files, each with its flags
    benches/speed.py stages 'roads.csv --method e1c' counts, memory and time by stage
    benches/speed.py settings roads.csv              what edges, AVX2, one thread and each method cost
    benches/speed.py kernels                         each kernel's time for an arc and a source, and the memory's speed
    benches/speed.py tree                            the headline of the E1C-FastBC paper
    benches/speed.py closeness friends.csv           closeness, beside igraph
    benches/speed.py growth                          a cutoff, and a sample of sources, at ten times the size

betwixt is timed as a whole process on every core, the best of up to three runs. The peers are timed with the graph in
memory, igraph on one core and graph-tool on all. Where a peer would take long it runs from a random sample of sources
and is scaled up, marked ~; --full runs it to the end. Where igraph runs to the end, the scores are compared. Run it on
an idle machine, under Linux or macOS.
"""

import argparse
import importlib.util
import json
import math
import os
import random
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

COUNTS = ["shortcuts", "clusters", "modularity", "border_nodes", "external_nodes", "pivots", "searches"]

# A peer gets about this long for its sample of sources.
SAMPLE_SECONDS = 3

# Scores from the given sources, or from all.
Peer = Callable[[list[int] | None], list[float]]


@dataclass
class Run:
    seconds: float
    megabytes: float
    stats: dict[str, Any]


@dataclass
class Bench:
    binary: Path
    folder: Path
    is_full: bool

    def generate(self, kind: str, nodes: int, *flags: str) -> str:
        path = self.folder / f"{kind}-{nodes}.txt"
        subprocess.run([self.binary, "generate", kind, "--nodes", str(nodes), *flags, "-o", path], check=True)
        return shlex.quote(str(path))

    def once(self, job: str) -> Run:
        stats = self.folder / "stats.json"
        started = time.perf_counter()
        command = [str(self.binary), "run", *shlex.split(job), "-q", "--stats", str(stats)]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as child:
            _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - started
        if status:
            sys.exit(f"failed: {shlex.join(command)}")
        return Run(
            seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024), json.loads(stats.read_text())
        )

    def run(self, job: str) -> Run:
        runs = [self.once(job)]
        while len(runs) < 3 and sum(run.seconds for run in runs) < 2:
            runs.append(self.once(job))
        return min(runs, key=lambda run: run.seconds)

    def for_igraph(self, job: str) -> Any:
        """The graph as betwixt reads it, with its scores."""
        import igraph

        path = self.folder / "graph.graphml"
        self.once(f"{job} -o {shlex.quote(str(path))}")
        return igraph.Graph.Read_GraphML(str(path))


def name(job: str) -> str:
    path, *flags = shlex.split(job)
    return " ".join([Path(path).name, *flags])


def timed(work: Callable[[], list[float]]) -> tuple[float, list[float]]:
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def time_peer(peer: Peer, nodes: int, is_full: bool) -> tuple[float, list[float] | None]:
    """The seconds of a whole run, and its scores unless the seconds are scaled up from a sample."""

    def sample(count: int) -> float:
        return timed(lambda: peer(random.Random(1).sample(range(nodes), min(count, nodes))))[0]

    # What a call costs however few its sources is not scaled.
    fixed = min(sample(1), sample(1))
    each = max(sample(64) - fixed, 1e-4) / 63
    count = max(128, int(SAMPLE_SECONDS / each))
    if is_full or count >= nodes:
        return timed(lambda: peer(None))
    return (sample(count) - fixed) * nodes / (count - 1), None


def igraph_peer(graph: Any, measure: str) -> Peer:
    weights = "weight" if "weight" in graph.es.attributes() else None
    if measure == "closeness":
        return lambda sources: list(graph.closeness(sources, mode="out", weights=weights, normalized=False))
    return lambda sources: list(graph.betweenness(weights=weights, sources=sources))


def graph_tool_peer(graph: Any) -> Peer:
    import graph_tool.centrality

    copy = graph_tool.Graph(directed=graph.is_directed())
    copy.add_vertex(graph.vcount())
    copy.add_edge_list(graph.get_edgelist())
    is_weighted = "weight" in graph.es.attributes()
    lengths = copy.new_edge_property("double", vals=graph.es["weight"]) if is_weighted else None
    return lambda sources: list(graph_tool.centrality.betweenness(copy, sources, weight=lengths, norm=False)[0].a)


def race(bench: Bench, job: str, measure: str) -> float:
    """Prints the times, and returns how many times as fast as the faster peer betwixt is."""
    graph = bench.for_igraph(f"{job} --measure {measure}")
    ours = bench.run(f"{job} --measure {measure}").seconds
    peers = {"igraph": igraph_peer(graph, measure)}
    if measure == "betweenness" and importlib.util.find_spec("graph_tool"):
        peers["graph-tool"] = graph_tool_peer(graph)

    cells, fastest = [], math.inf
    for peer_name, peer in peers.items():
        seconds, scores = time_peer(peer, graph.vcount(), bench.is_full)
        cells.append(f"{peer_name} {'~' if scores is None else ''}{seconds:.2f} s")
        fastest = min(fastest, seconds)
        if scores is not None and peer_name == "igraph":
            pairs = zip(graph.vs[measure], scores, strict=True)
            if not all(math.isclose(a, 0 if math.isnan(b) else b, rel_tol=1e-9) for a, b in pairs):
                cells.append("igraph has other scores!")
    print(f"{name(job):48} betwixt {ours:8.3f} s {fastest / ours:8.1f}x   {', '.join(cells)}", flush=True)
    return fastest / ours


def beside(bench: Bench, jobs: list[str]) -> None:
    if not importlib.util.find_spec("graph_tool"):
        print("graph-tool is not installed. It is often the faster peer, so these ratios are too high.")
    jobs = jobs or [
        bench.generate("road", 50_000) + " --weighted",
        bench.generate("barabasi-albert", 20_000, "--attach", "5"),
        bench.generate("grid", 300 * 300),
    ]
    ratios = [race(bench, job, "betweenness") for job in jobs]
    print(f"against the faster peer: geometric mean {statistics.geometric_mean(ratios):.1f}x, worst {min(ratios):.1f}x")


def closeness(bench: Bench, jobs: list[str]) -> None:
    for job in jobs or [bench.generate("barabasi-albert", 20_000, "--attach", "5")]:
        race(bench, job, "closeness")


def stages(bench: Bench, jobs: list[str]) -> None:
    for job in jobs or [bench.generate("road", 50_000) + " --weighted"]:
        run = bench.run(job)
        print(f"{name(job)}: {run.seconds:.2f} s, {run.megabytes:.0f} MB")
        print("   ", ", ".join(f"{count} {run.stats[count]:g}" for count in COUNTS))
        print("   ", ", ".join(f"{stage} {seconds:.2f}" for stage, seconds in run.stats["seconds"].items()), flush=True)


def settings(bench: Bench, jobs: list[str]) -> None:
    """The settings take turns, so that a busy host slows them alike."""
    others = ["--edges", "--simd avx2", "--simd scalar", "--threads 1", "--method brandes", "--method e1c"]
    for job in jobs or [bench.generate("road", 20_000) + " --weighted"]:
        best = {flags: bench.once(f"{job} {flags}").seconds for flags in ["", *others]}
        for _ in range(min(9, max(2, int(2 / best[""])))):
            for flags in [flags for flags, seconds in best.items() if seconds < 2.5 * best[""]]:
                best[flags] = min(best[flags], bench.once(f"{job} {flags}").seconds)
        ratios = [f"{flags} {best[flags] / best['']:.2f}x" for flags in others]
        print(f"{name(job)}: {best['']:.3f} s;", ", ".join(ratios), flush=True)


def kernels(bench: Bench, _: list[str]) -> None:
    for level, size in [("the last-level cache", 1 << 22), ("memory", 1 << 29)]:
        source, target = memoryview(os.urandom(size)), memoryview(bytearray(size))
        copy = timeit.Timer("target[:] = source", globals={"source": source, "target": target})
        seconds = min(copy.repeat(5, (1 << 29) // size))
        print(f"copying {size >> 10} KiB, in {level}: {2 * (1 << 29) / seconds / 1e9:.0f} GB/s read and written")
    for nodes in (10_000, 40_000):
        road = bench.generate("road", nodes) + " --weighted"
        social = bench.generate("barabasi-albert", nodes, "--attach", "5")
        for kernel, job in [("levels", social), ("labels", f"{road} --method brandes"), ("sweeps", road)]:
            stats = bench.run(f"{job} --threads 1 --no-reduce").stats
            each = stats["seconds"]["global"] * 1e9 / stats["searches"] / (2 * stats["edges"])
            print(f"{kernel}, {name(job)}: {each:.2f} ns an arc and lane", flush=True)


def tree(bench: Bench, _: list[str]) -> None:
    small, large = (bench.generate("barabasi-albert", nodes) for nodes in (800_000, 8_000_000))
    stages(bench, [small, large, f"{small} --method e1c --no-reduce"])


def growth(bench: Bench, _: list[str]) -> None:
    sources = bench.folder / "sources.txt"
    for nodes in (100_000, 1_000_000):
        road = bench.generate("road", nodes) + " --weighted"
        print(f"{name(road)} --cutoff 1000: {bench.run(f'{road} --cutoff 1000').seconds:.2f} s", flush=True)
        sources.write_text("\n".join(map(str, random.Random(1).sample(range(nodes), 128))))
        for job in (road, bench.generate("barabasi-albert", nodes, "--attach", "5")):
            stats = bench.run(f"{job} --sources {shlex.quote(str(sources))}").stats
            computing = sum(time for stage, time in stats["seconds"].items() if stage not in ("read", "write"))
            each = computing * 1e9 / 128 / stats["edges"]
            searches = stats["seconds"]["global"] / computing
            print(f"{name(job)} from 128 sources: {each:.1f} ns a source and edge, {searches:.0%} searches", flush=True)


def main() -> None:
    experiments = {work.__name__: work for work in (beside, stages, settings, kernels, tree, closeness, growth)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("experiment", choices=experiments)
    parser.add_argument("jobs", nargs="*", metavar="'FILE FLAG...'")
    parser.add_argument("--bin", type=Path, default=Path(__file__).parent.parent / "target/release/betwixt")
    parser.add_argument("--full", action="store_true", help="run the peers from every source, which can take hours")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        experiments[options.experiment](Bench(options.bin, Path(folder), options.full), options.jobs)


if __name__ == "__main__":
    main()
