#!/usr/bin/env python3
"""The experiments of the papers behind --method, and `communities` beside igraph.

    cargo build --release && pip install igraph
    benches/methods.py                     all of them
    benches/methods.py fbc algebraic       some
    benches/methods.py virtual-nodes --nodes 10000 --degrees 2
    benches/methods.py e1c --graphs web.csv tree.csv

All times are seconds on one thread, without reading and writing. igraph stands for plain Dijkstra-Brandes: it is C with
a binary heap. Where it would take minutes it runs from a random sample of sources and its time is scaled up, marked ~.
Each experiment also checks that the runs which it compares agree on every score. Run it on an idle machine.
"""

import argparse
import csv
import json
import math
import random
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import igraph

Edges = list[tuple[int, int]]
# By node, or by the two ends of an edge.
Scores = dict[tuple[str, ...], float]

# What every method promises.
RELATIVE_ERROR = 1e-9


@dataclass
class Run:
    flags: str
    seconds: float
    scores: Scores
    stats: dict[str, Any]


def check_agreement(first: Run, other: Run) -> None:
    """Ends the benchmark unless both runs have the same rows, and the same score in each."""
    both = f"`{first.flags}` and `{other.flags}`"
    if first.scores.keys() != other.scores.keys():
        raise SystemExit(f"{both} score different nodes or edges")
    for key, score in first.scores.items():
        if not math.isclose(score, other.scores[key], rel_tol=RELATIVE_ERROR):
            raise SystemExit(f"{both} differ at {' '.join(key)}: {score} and {other.scores[key]}")


def read_scores(path: Path) -> Scores:
    with path.open(newline="", encoding="utf-8") as file:
        rows = csv.reader(file)
        next(rows)
        return {tuple(key): float(score) for *key, score in rows}


@dataclass
class Bench:
    binary: Path
    folder: Path
    nodes: int | None
    degrees: list[float] | None
    graphs: list[Path]

    def generate(self, kind: str, nodes: int, *flags: str) -> Edges:
        command = [str(self.binary), "generate", kind, "--nodes", str(nodes), *flags]
        lines = subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines()
        return [(int(words[0]), int(words[1])) for words in map(str.split, lines) if len(words) > 1]

    def save(self, edges: Edges, lengths: list[int] | None = None) -> Path:
        path = self.folder / "graph.txt"
        rows = zip(edges, lengths or [1] * len(edges), strict=True)
        path.write_text("".join(f"{u} {v} {length}\n" for (u, v), length in rows))
        return path

    def run(self, graph: Path, flags: str, repeats: int) -> Run:
        """The last of the repeats, with the least seconds of any."""
        stats_file = self.folder / "stats.json"
        scores_file = self.folder / "scores.csv"
        command = [str(self.binary), "run", str(graph), "-q", "--threads", "1", *flags.split()]
        command += ["--stats", str(stats_file), "-o", str(scores_file)]
        best = math.inf
        for _ in range(repeats):
            subprocess.run(command, check=True)
            stats = json.loads(stats_file.read_text())
            stages = stats["seconds"]
            best = min(best, sum(seconds for stage, seconds in stages.items() if stage not in ("read", "write")))
        return Run(flags, best, read_scores(scores_file), stats)

    def agreeing_runs(self, graph: Path, variants: Iterable[str], repeats: int) -> list[Run]:
        runs = [self.run(graph, flags, repeats) for flags in variants]
        for other in runs[1:]:
            check_agreement(runs[0], other)
        return runs

    def compare(self, graph: Path, variants: Iterable[str], repeats: int = 1) -> list[float]:
        """The seconds of each variant."""
        return [run.seconds for run in self.agreeing_runs(graph, variants, repeats)]


def row(*cells: object) -> None:
    print(
        "| " + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells) + " |", flush=True
    )


def table(title: str, *columns: str) -> None:
    print(f"\n{title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def dijkstra_brandes(edges: Edges, lengths: list[int]) -> float:
    graph = igraph.Graph(edges)

    def timed(count: int) -> float:
        sources, started = random.Random(1).sample(range(graph.vcount()), count), time.perf_counter()
        graph.betweenness(weights=lengths, sources=sources)
        return time.perf_counter() - started

    count = min(100, graph.vcount())
    return float((timed(count) - timed(1)) * graph.vcount() / (count - 1))


def e1c(bench: Bench) -> None:
    """The paper's own comparison has no reductions on either side."""
    columns = ["graph", "nodes", "pivots", "brandes --no-reduce", "e1c --no-reduce", "times as fast", "auto"]
    table("E1C-FastBC against Brandes", *columns)
    graphs = {path.name: path for path in bench.graphs}
    if not graphs:
        tree = bench.generate("barabasi-albert", bench.nodes or 25_000, "--attach", "1")
        graphs["a scale-free tree"] = bench.save(tree)
    for name, graph in graphs.items():
        variants = ["--method brandes --no-reduce", "--method e1c --no-reduce", "--method auto"]
        plain, clustered, auto = bench.agreeing_runs(graph, variants, repeats=3)
        counts = [clustered.stats["nodes"], clustered.stats["pivots"]]
        row(name, *counts, plain.seconds, clustered.seconds, plain.seconds / clustered.seconds, auto.seconds)


def virtual_nodes(bench: Bench) -> None:
    nodes = bench.nodes or 50_000
    title = f"Virtual nodes: {nodes} scale-free nodes, 1% of the edges of length 2"
    table(
        title, "mean degree", "Dijkstra-Brandes", "virtual-nodes --no-reduce", "times as fast", "virtual-nodes", "auto"
    )
    for degree in bench.degrees or [2, 10]:
        edges = bench.generate("barabasi-albert", nodes, "--attach", str(int(degree) // 2))
        longer = set(random.Random(1).sample(range(len(edges)), len(edges) // 100))
        lengths = [2 if edge in longer else 1 for edge in range(len(edges))]
        variants = [
            f"--weighted --method {method}" for method in ("virtual-nodes --no-reduce", "virtual-nodes", "auto")
        ]
        bare, reduced, auto = bench.compare(bench.save(edges, lengths), variants)
        plain = dijkstra_brandes(edges, lengths)
        row(degree, f"~{plain:.0f}", bare, plain / bare, reduced, auto)


def lengths(bench: Bench) -> None:
    nodes = bench.nodes or 5000
    title = f"Virtual nodes beside the search with lengths, as edges of length 2 grow common: {nodes} scale-free nodes"
    table(title, "mean degree", "share of length 2", "virtual-nodes", "brandes", "auto")
    for degree in bench.degrees or [4, 10, 40]:
        edges = bench.generate("barabasi-albert", nodes, "--attach", str(int(degree) // 2))
        for share in (0.01, 0.1, 0.25, 0.5):
            chance = random.Random(1)
            graph = bench.save(edges, [1 + (chance.random() < share) for _ in edges])
            variants = [f"--weighted --method {method}" for method in ("virtual-nodes", "brandes", "auto")]
            row(degree, share, *bench.compare(graph, variants))


def fbc(bench: Bench) -> None:
    table("FBC: edge scores of random graphs", "nodes", "edges a node", "brandes --no-reduce", "fbc", "time saved")
    for ratio in (2, 3, 4):
        for nodes in [bench.nodes] if bench.nodes else [100, 500, 1000]:
            graph = bench.save(bench.generate("erdos-renyi", nodes, "--degree", str(2 * ratio)))
            plain, merged = bench.compare(graph, ["--edges --method brandes --no-reduce", "--edges --method fbc"], 15)
            row(nodes, ratio, plain, merged, f"{1 - merged / plain:.0%}")


def algebraic(bench: Bench) -> None:
    nodes = bench.nodes or 2000
    table(f"Algebraic: random graphs of {nodes} nodes", "density", "algebraic", "auto", "algebraic / auto")
    for degree in bench.degrees or [density * (nodes - 1) for density in (0.01, 0.05, 0.1, 0.2, 0.35, 0.5, 0.8)]:
        graph = bench.save(bench.generate("erdos-renyi", nodes, "--degree", str(degree)))
        products, auto = bench.compare(graph, ["--method algebraic", "--method auto"])
        row(degree / (nodes - 1), products, auto, products / auto)


def hubs(bench: Bench) -> None:
    nodes = bench.nodes or 3000
    table(f"Hubs: {nodes} nodes", "graph", "hubs", "auto")
    for kind, *flags in (["road"], ["grid"], ["barabasi-albert", "--attach", "3"]):
        row(kind, *bench.compare(bench.save(bench.generate(kind, nodes, *flags)), ["--method hubs", "--method auto"]))


def communities(bench: Bench) -> None:
    title = "Girvan-Newman: the whole dendrogram, as a whole process"
    table(
        title, "graph", "nodes", "edges", "igraph", "communities", "times as fast", "igraph's best modularity", "ours"
    )
    for degree in bench.degrees or [0, 4]:
        kind, *flags = ["barabasi-albert", "--attach", str(int(degree) // 2)] if degree else ["road"]
        nodes = bench.nodes or (500 if degree else 2000)
        edges, splits = bench.generate(kind, nodes, *flags), bench.folder / "splits.csv"
        command = [str(bench.binary), "communities", str(bench.save(edges)), "-q", "--threads", "1", "--dendrogram"]
        started = time.perf_counter()
        subprocess.run([*command, str(splits)], check=True, stdout=subprocess.DEVNULL)
        ours, started = time.perf_counter() - started, time.perf_counter()
        dendrogram = igraph.Graph(edges).community_edge_betweenness()
        theirs = time.perf_counter() - started
        with splits.open() as rows:
            best = max(float(split["modularity"]) for split in csv.DictReader(rows))
        row(kind, nodes, len(edges), theirs, ours, theirs / ours, dendrogram.as_clustering().modularity, best)


EXPERIMENTS: dict[str, Callable[[Bench], None]] = {
    experiment.__name__.replace("_", "-"): experiment
    for experiment in (e1c, virtual_nodes, lengths, fbc, algebraic, hubs, communities)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("experiments", nargs="*", help=", ".join(EXPERIMENTS))
    parser.add_argument("--bin", type=Path, default=Path(__file__).resolve().parents[1] / "target/release/betwixt")
    parser.add_argument("--nodes", type=int, help="another size of graph")
    parser.add_argument(
        "--degrees", type=float, nargs="+", help="other mean degrees; for communities, 0 is a road graph"
    )
    parser.add_argument(
        "--graphs", type=Path, nargs="+", default=[], help="for e1c: files in place of a generated tree"
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.experiments) - set(EXPERIMENTS):
        parser.error(f"no experiment is called {', '.join(sorted(unknown))}")
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.experiments or EXPERIMENTS:
            EXPERIMENTS[name](Bench(arguments.bin, Path(folder), arguments.nodes, arguments.degrees, arguments.graphs))


if __name__ == "__main__":
    main()
