"""Times a cluster of real processes on loopback. `benches/emulation` has larger ones.

cargo build --release
python3 benches/cluster.py internet.csv              # every part
python3 benches/cluster.py internet.csv speed --runs 5
"""

import argparse
import json
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any


class Bench:
    def __init__(self, binary: Path, graph: Path, runs: int, folder: Path) -> None:
        self.binary, self.graph, self.runs, self.folder = str(binary), str(graph), runs, folder
        self.address = ""
        self.expected: bytes | None = None

    def call(self, *words: str) -> bytes:
        return subprocess.run([self.binary, *words], capture_output=True, check=True).stdout

    def status(self) -> Any:
        return json.loads(self.call("status", "--json", "--coordinator", self.address))

    @contextmanager
    def cluster(self, workers: int) -> Iterator[None]:
        """A coordinator, and so many workers of one thread."""
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.address = f"127.0.0.1:{free.getsockname()[1]}"
        coordinator = ["coordinator", "--listen", self.address, "--state", tempfile.mkdtemp(dir=self.folder)]
        worker = ["worker", "--coordinator", self.address, "--threads", "1"]
        with ExitStack() as stack:
            for words in [coordinator] + [worker] * workers:
                stack.callback(
                    stack.enter_context(subprocess.Popen([self.binary, *words], stderr=subprocess.DEVNULL)).kill
                )
            deadline = time.monotonic() + 60
            while len(self.status()["workers"]) < workers:
                if time.monotonic() > deadline:
                    sys.exit("the workers did not join")
                time.sleep(0.1)
            yield

    def timed(self, *words: str) -> tuple[float, Any]:
        """The wall-clock seconds and the stats of a job on the graph. Every one must give the same bytes."""
        stats = self.folder / "stats.json"
        started = time.monotonic()
        scores = self.call(words[0], self.graph, *words[1:], "--stats", str(stats))
        seconds = time.monotonic() - started
        self.expected = self.expected or scores
        if scores != self.expected:
            sys.exit(f"other bytes from {' '.join(words)}")
        return seconds, json.loads(stats.read_text())

    def submit(self, workers: int) -> tuple[float, Any]:
        with self.cluster(workers):
            return self.timed("submit", "--coordinator", self.address)

    def speed(self) -> None:
        rounds = [
            (self.timed("run", "--threads", "2")[0], self.submit(1)[0], self.submit(2)[0]) for _ in range(self.runs)
        ]
        local, one, two = map(statistics.median, zip(*rounds, strict=True))
        print(f"run --threads 2: {local:.2f} s; one worker: {one:.2f} s; two workers: {two:.2f} s")
        print(f"two workers are {one / two:.2f} times as fast as one, and take {two / local - 1:+.1%} beside the run")

    def crowd(self) -> None:
        self.timed("run")
        seconds, stats = self.submit(16)
        print(f"{stats['workers']} workers give the bytes of a local run, in {seconds:.2f} s")

    def burst(self) -> None:
        graphs = [str(self.folder / f"{seed}.csv") for seed in range(200)]
        for seed, graph in enumerate(graphs):
            self.call("generate", "road", "--nodes", "300", "--seed", str(seed), "-o", graph)
        with self.cluster(3):
            started = time.monotonic()
            submit = [self.binary, "submit", "--quiet", "--coordinator", self.address]
            submitters = [subprocess.Popen([*submit, graph], stdout=subprocess.PIPE) for graph in graphs]
            found = [submitter.communicate()[0] for submitter in submitters]
            seconds = time.monotonic() - started
        right = sum(scores == self.call("run", graph) for scores, graph in zip(found, graphs, strict=True))
        print(f"{right} of {len(graphs)} jobs submitted at once give the bytes of a local run, in {seconds:.1f} s")
        if right < len(graphs):
            sys.exit(1)


def main() -> None:
    parts = ["speed", "crowd", "burst"]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("graph", type=Path, help="a graph or a job file")
    parser.add_argument("part", nargs="?", choices=parts, help="default: all")
    parser.add_argument("--bin", type=Path, default=Path("target/release/betwixt"))
    parser.add_argument("--runs", type=int, default=3, help="how many to take the median speed of")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(options.bin, options.graph, options.runs, Path(folder))
        for part in [options.part] if options.part else parts:
            getattr(bench, part)()


if __name__ == "__main__":
    main()
