#!/usr/bin/env python3
"""What the cache and replay save.

    cargo build --release
    benches/nightly.py cache                          a first run of a generated graph, beside a rerun
    benches/nightly.py cache 'roads.csv --weighted'   the same for your own files, each with its flags
    benches/nightly.py replay                         100 like components, one changed a window, beside fresh runs
    benches/nightly.py memory                         the peak memory of 100 windows, and of 1,000

Whole processes are timed, on every core, and their outputs must be the same bytes. The memory experiment needs GNU
time, as /usr/bin/time.
"""

import argparse
import random
import shlex
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

COMPONENTS = 100


@dataclass
class Bench:
    binary: Path
    folder: Path
    nodes: int
    windows: int
    every: int

    def run(self, *words: str | Path) -> tuple[float, bytes]:
        started = time.perf_counter()
        output = subprocess.run([self.binary, *words, "-q"], stdout=subprocess.PIPE, check=True).stdout
        return time.perf_counter() - started, output

    def table(self, name: str, rows: list[str]) -> Path:
        path = self.folder / name
        path.write_text("source,target,time\n" + "".join(rows))
        return path


def component(step: int, nodes: int) -> str:
    """The events of one step: a ring with two random chords a node, on the nodes of the step 100 before."""
    draw, first = random.Random(step), step % COMPONENTS * nodes
    ends = ((u, v) for u in range(nodes) for v in ((u + 1) % nodes, draw.randrange(nodes), draw.randrange(nodes)))
    return "".join(f"{first + u},{first + v},{step}\n" for u, v in ends)


def cache(bench: Bench, jobs: list[str]) -> None:
    if not jobs:
        jobs = [shlex.quote(str(bench.folder / "hubs.txt"))]
        size = ["--nodes", str(25 * bench.nodes), "--attach", "2"]
        subprocess.run([bench.binary, "generate", "barabasi-albert", *size, "-o", *shlex.split(jobs[0])], check=True)
    for number, job in enumerate(jobs):
        words = ["run", *shlex.split(job), "--cache", str(bench.folder / f"cache-{number}")]
        (first, scores), (again, cached) = bench.run(*words), min(bench.run(*words) for _ in range(3))
        if cached != scores:
            sys.exit(f"{job}: the rerun gave other bytes")
        print(f"{Path(words[1]).name}: first run {first:.2f} s, rerun {again:.3f} s, {first / again:.0f}x", flush=True)


def replay(bench: Bench, _: list[str]) -> None:
    """In each step one component leaves and a new one enters. The last 99 windows only lose one."""
    steps = [component(step, bench.nodes) for step in range(COMPONENTS + bench.windows - 1)]
    events = bench.table("events.csv", steps)
    seconds, replayed = bench.run("replay", events, "--time", "time", "--window", str(COMPONENTS), "--step", "1")
    print(f"replay of {len(steps)} windows, {bench.windows} of them full: {seconds:.2f} s", flush=True)
    sizes = [len(steps[start : start + COMPONENTS]) for start in range(len(steps))]
    starts, fresh = range(bench.every // 2, len(steps), bench.every), 0.0
    for start in starts:
        taken, scores = bench.run("run", bench.table("window.csv", steps[start : start + COMPONENTS]))
        rows = b"".join(b"%d,%s" % (start, row) for row in scores.splitlines(keepends=True)[1:])
        if not replayed.startswith(rows, replayed.index(b"\n%d," % start) + 1):
            sys.exit(f"window {start} has other bytes than a fresh run")
        fresh += taken
    fresh *= sum(sizes) / sum(sizes[start] for start in starts)
    print(f"a fresh run of each, scaled from {len(starts)} of them: {fresh:.2f} s, {fresh / seconds:.1f}x")


def memory(bench: Bench, _: list[str]) -> None:
    """The same events in windows of one length, so that only the number of windows differs; then ten times fewer."""
    steps = [component(step, bench.nodes // 10) for step in range(1000)]
    for count, step in [(1000, 10), (1000, 1), (100, 1)]:
        events = bench.table("events.csv", steps[:count])
        flags = ["--time", "time", "--window", str(COMPONENTS), "--step", str(step), "-q"]
        # A child of this process would report this one's memory as its own peak.
        command = ["/usr/bin/time", "-f", "%M", str(bench.binary), "replay", str(events), *flags]
        said = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True).stderr
        rows = sum(rows.count("\n") for rows in steps[:count])
        print(f"{count // step:5} windows of {rows:7} events: {int(said) * 1024 / 1e6:.0f} MB", flush=True)


def main() -> None:
    experiments = {work.__name__: work for work in (cache, replay, memory)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("experiment", choices=experiments)
    parser.add_argument("jobs", nargs="*", metavar="'FILE FLAG...'")
    parser.add_argument("--bin", type=Path, default=Path(__file__).parent.parent / "target/release/betwixt")
    parser.add_argument("--nodes", type=int, default=2000, help="of a component; the other graphs are in proportion")
    parser.add_argument("--windows", type=int, default=20, help="how many windows of a replay hold all components")
    parser.add_argument("--every", type=int, default=10, help="one in so many windows gets a fresh run; 1 for all")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(options.bin, Path(folder), options.nodes, options.windows, options.every)
        experiments[options.experiment](bench, options.jobs)


if __name__ == "__main__":
    main()
