#!/usr/bin/env python3
"""How fast the Python package is.

    pip install . networkx 'nx-parallel>=0.4' rustworkx pandas polars pyarrow     nx-parallel needs Python 3.12
    benches/python.py backend enron.csv    the NetworkX backend beside the command, on an undirected edge list
    benches/python.py peers enron.csv      NetworkX, nx-parallel and rustworkx on it
    benches/python.py load                 ten million edges from a DataFrame, and from Parquet
    benches/python.py interrupt            how long Ctrl-C takes, while loading and while computing

betwixt's times are the best of three, and the backend's include taking the graph out of NetworkX. NetworkX and
nx-parallel search from a sample of sources and are scaled up, marked ~. rustworkx cannot, so it runs to the end, with
the graph converted beforehand. Run it on an idle machine, under Linux or macOS.
"""

import argparse
import importlib
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import betwixt
import networkx as nx
import numpy as np
import pandas as pd

# The graphs of `load` and `interrupt` have ten edges a node.
EDGES_PER_NODE = 10


def best(work: Callable[[], object], repeats: int = 3) -> float:
    # `timeit` would turn the garbage collector off, which no caller does.
    return min(timeit.repeat(work, "gc.enable()", repeat=repeats, number=1))


def read_graph(path: Path) -> Any:
    """The graph that the command reads from this file, and which a user would have in NetworkX already."""
    rows = betwixt.run(path, edges=True, cutoff=1, directed=False, progress=False)
    graph = nx.Graph(zip(rows["source"], rows["target"], strict=True))
    print(f"{path.name}: {len(graph):,} nodes, {graph.number_of_edges():,} edges, {os.cpu_count()} cores")
    return graph


def backend(flags: argparse.Namespace) -> None:
    graph = read_graph(flags.graph)
    line = [flags.command, "run", flags.graph, "--undirected", "--quiet"]
    command = best(partial(subprocess.run, line, stdout=subprocess.DEVNULL, check=True))
    through_networkx = best(partial(nx.betweenness_centrality, graph, backend="betwixt"))
    print(f"the command        {command:8.2f} s")
    print(f'backend="betwixt"  {through_networkx:8.2f} s, {through_networkx / command:.2f} times the command')


def peers(flags: argparse.Namespace) -> None:
    graph = read_graph(flags.graph)
    ours = best(partial(nx.betweenness_centrality, graph, backend="betwixt"))
    print(f'backend="betwixt"  {ours:8.2f} s')

    nx.config.warnings_to_ignore.add("cache")
    nx.config.backends.parallel.active = True
    nx.config.backends.parallel.n_jobs = -1
    sources = min(flags.sources, len(graph) // 2)
    for name, peer in [("NetworkX", "networkx"), ("nx-parallel", "parallel")]:
        # The difference of two samples leaves out what it costs to start, such as sending the graph to processes.
        sample = partial(nx.betweenness_centrality, graph, seed=1, backend=peer)
        sample(k=2)
        small, large = (best(partial(sample, k=count), 1) for count in (sources, 2 * sources))
        if large < 1.2 * small:
            print(f"{name:18} cannot be told from so few sources; raise --sources")
            continue
        seconds = small + (large - small) * (len(graph) - sources) / sources
        print(f"{name:18}~{seconds:8.1f} s, {seconds / ours:,.0f} times as long", flush=True)

    rustworkx = importlib.import_module("rustworkx")
    converted = rustworkx.networkx_converter(graph)
    started = time.perf_counter()
    theirs = rustworkx.betweenness_centrality(converted)
    seconds = time.perf_counter() - started
    scores = nx.betweenness_centrality(graph, backend="betwixt")
    np.testing.assert_allclose([scores[converted[node]] for node in theirs], list(theirs.values()), rtol=1e-9)
    print(f"rustworkx          {seconds:8.1f} s, {seconds / ours:,.0f} times as long, with the same scores")


def random_edges(count: int) -> Any:
    generator = np.random.default_rng(1)
    sources, targets = generator.integers(0, count // EDGES_PER_NODE, (2, count))
    return pd.DataFrame({"source": sources, "target": targets, "length": generator.uniform(5, 300, count)})


def load(flags: argparse.Namespace) -> None:
    numbers = random_edges(flags.edges)
    texts = numbers.assign(**{end: "n" + numbers[end].astype(str) for end in ("source", "target")})
    print(f"seconds to load {flags.edges:,} edges\n{'':18}{'Parquet':>9}{'pandas':>9}{'polars':>9}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.parquet")
        sources = Path(folder, "sources.txt")
        sources.write_text("absent\n")

        def only_load(graph: object, weight: str | None) -> None:
            """A source that the graph lacks ends the job as soon as the graph is built."""
            try:
                betwixt.run(graph, weight=weight, sources=sources, progress=False)
            except ValueError as refusal:
                if "absent" not in str(refusal):
                    raise

        cases = [("integers", numbers, None), ("integers, floats", numbers, "length"), ("text", texts, None)]
        for name, frame, weight in cases:
            frame.to_parquet(path)
            graphs = [path, frame, importlib.import_module("polars").from_pandas(frame)]
            seconds = [best(partial(only_load, graph, weight)) for graph in graphs]
            print(f"{name:18}" + "".join(f"{each:9.2f}" for each in seconds), flush=True)


def interrupt(flags: argparse.Namespace) -> None:
    frame = random_edges(flags.edges)
    print(f"seconds from Ctrl-C to KeyboardInterrupt, with {flags.edges:,} edges")
    for delay in (0.05, 0.2, 0.5, 1, 3, 10):
        threading.Timer(delay, os.kill, [os.getpid(), signal.SIGINT]).start()
        # A thread that holds the GIL delays the timer too, so this counts from when the signal was due.
        due = time.perf_counter() + delay
        try:
            betwixt.run(frame, progress=False)
        except KeyboardInterrupt:
            print(f"after {delay:4} s  {time.perf_counter() - due:.3f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    benchmarks = parser.add_subparsers(required=True)
    parsers = {work: benchmarks.add_parser(work.__name__) for work in (backend, peers, load, interrupt)}
    for work, subparser in parsers.items():
        subparser.set_defaults(work=work)
    for work in (backend, peers):
        parsers[work].add_argument("graph", type=Path)
    for work in (load, interrupt):
        parsers[work].add_argument("--edges", type=int, default=10_000_000)
    installed = Path(sys.executable).parent / "betwixt"
    parsers[backend].add_argument("--command", default=installed, help="by default, the one that the package brings")
    parsers[peers].add_argument("--sources", type=int, default=40, help="the smaller of the two samples")
    flags = parser.parse_args()
    flags.work(flags)


if __name__ == "__main__":
    main()
