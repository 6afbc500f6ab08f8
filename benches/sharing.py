"""Tries a shared cluster of real processes on loopback.

cargo build --release
python3 benches/sharing.py small                     # a small job beside a long one
python3 benches/sharing.py priority                  # two long jobs, at priorities 1 and 3
python3 benches/sharing.py chaos --jobs 200          # mixed jobs, while workers and the coordinator are killed

Each part exits with 1 if what it tries does not hold.
"""

import argparse
import json
import random
import socket
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

SMALL_JOB_SECONDS = 5
ENDED = ("done", "failed", "cancelled")


class Cluster:
    """A coordinator and workers of one thread, any of which can be killed and started again."""

    def __init__(self, binary: Path, folder: Path) -> None:
        self.binary, self.folder = str(binary.resolve()), folder
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.address = f"127.0.0.1:{free.getsockname()[1]}"
        self.processes: dict[str, subprocess.Popen[bytes]] = {}

    def call(self, *words: str) -> bytes:
        return subprocess.run([self.binary, *words], capture_output=True, check=True, cwd=self.folder).stdout

    def ask(self, *words: str) -> bytes:
        return self.call(*words, "--coordinator", self.address)

    def status(self, *job: str) -> Any:
        return json.loads(self.ask("status", *job, "--json"))

    def detach(self, *words: str) -> str:
        return self.ask("submit", *words, "--detach").decode().strip()

    def start(self, name: str) -> None:
        if name == "coordinator":
            words = ["coordinator", "--listen", self.address, "--state", "state"]
        else:
            words = ["worker", "--coordinator", self.address, "--threads", "1", "--name", name]
        with (self.folder / f"{name}.log").open("a") as log:
            self.processes[name] = subprocess.Popen([self.binary, *words], stderr=log, cwd=self.folder)

    def kill(self, name: str) -> None:
        process = self.processes.pop(name)
        process.kill()
        process.wait()

    @contextmanager
    def running(self, workers: int) -> Iterator[None]:
        try:
            for name in ["coordinator", *(f"worker{number}" for number in range(workers))]:
                self.start(name)
            wait_for("the workers", lambda: len(self.status()["workers"]) == workers)
            yield
        finally:
            for name in list(self.processes):
                self.kill(name)

    def long_job(self, nodes: int, *flags: str) -> str:
        """Submits it, and waits until it searches."""
        self.call(
            "generate", "barabasi-albert", "--attach", "3", "--nodes", str(nodes), "--seed", "1", "-o", "long.csv"
        )
        job = self.detach("long.csv", *flags)
        wait_for("the long job's first chunk", lambda: self.status(job)["progress"] > 0)
        return job


def wait_for(what: str, is_there: Callable[[], bool], seconds: float = 300) -> None:
    deadline = time.monotonic() + seconds
    while not is_there():
        if time.monotonic() > deadline:
            sys.exit(f"waited {seconds:.0f} s in vain for {what}")
        time.sleep(0.2)


def small(cluster: Cluster, options: argparse.Namespace) -> bool:
    cluster.call("generate", "barabasi-albert", "--attach", "2", "--nodes", "34", "--seed", "1", "-o", "small.csv")
    expected = cluster.call("run", "small.csv")

    def timed() -> float:
        started = time.monotonic()
        if cluster.ask("submit", "small.csv") != expected:
            sys.exit("the small job has other bytes than a local run")
        return time.monotonic() - started

    with cluster.running(options.workers):
        alone = [timed() for _ in range(options.runs)]
        long = cluster.long_job(options.nodes)
        beside, progress = [], []
        for _ in range(options.runs):
            time.sleep(0.5)
            progress.append(cluster.status(long)["progress"])
            beside.append(timed())
        job = cluster.status(long)
    progress.append(job["progress"])
    for where, seconds in [("on an idle cluster", alone), ("beside a long job", beside)]:
        print(f"a job of 34 nodes {where}: median {statistics.median(seconds):.2f} s, at most {max(seconds):.2f} s")
    print(f"the long job is {job['state']} in attempt {job['attempts']}, from {progress[0]:.1%} to {progress[-1]:.1%}")
    is_unharmed = job["state"] == "running" and job["attempts"] == 1 and progress == sorted(progress)
    return is_unharmed and max(beside) <= SMALL_JOB_SECONDS


def priority(cluster: Cluster, options: argparse.Namespace) -> bool:
    with cluster.running(options.workers):
        jobs = [cluster.long_job(options.nodes, "--priority", weight) for weight in ("1", "3")]
        before = [cluster.status(job)["progress"] for job in jobs]
        time.sleep(options.seconds)
        usual, urgent = [cluster.status(job)["progress"] - start for job, start in zip(jobs, before, strict=True)]
    print(f"in {options.seconds} s, priority 1 did {usual:.2%} of its work and priority 3 did {urgent:.2%}")
    print(f"the ratio is {urgent / usual:.2f}" if usual else "priority 1 did nothing")
    return bool(2.5 * usual <= urgent <= 3.5 * usual and usual > 0)


@dataclass
class Trial:
    """One job, and the command that does the same on this machine."""

    command: str
    words: list[str]
    job: str = ""


def mixed_jobs(cluster: Cluster, count: int, scale: float, choices: random.Random) -> list[Trial]:
    """Most take a moment, and one in ten some seconds. Each has a graph of its own."""
    measures = ["", "--edges", "--normalize --endpoints", "--measure closeness,harmonic", "--cutoff 6", "--method e1c"]
    trials = []
    for number in range(count):
        graph = f"{number}.csv"
        [(command, kind, nodes, flags)] = choices.choices(
            [
                ("run", "road", choices.randint(30, 3000), choices.choice([*measures, "--weighted", "--directed"])),
                ("run", "barabasi-albert --attach 3", choices.randint(30, 3000), choices.choice(measures)),
                ("run", "barabasi-albert --attach 3", choices.randint(20_000, 35_000), ""),
                ("run", "barabasi-albert --attach 3", 40_000, "--sample-error 0.005"),
                ("replay", "barabasi-albert --attach 3", 4000, "--time 3 --window 2000 --step 200"),
                ("communities", "road", 400, choices.choice(["", "--count 5"])),
            ],
            weights=[35, 35, 10, 6, 7, 7],
        )
        size = str(max(30, round(nodes * scale)))
        cluster.call("generate", *kind.split(), "--nodes", size, "--seed", str(number), "-o", graph)
        if command == "replay":
            edges = (cluster.folder / graph).read_text().splitlines()[1:]
            events = "".join(f"{edge},{choices.randrange(10_000)}\n" for edge in edges)
            (cluster.folder / graph).write_text("from,to,time\n" + events)
        trials.append(Trial(command, [graph, *flags.split()]))
    return trials


def kill_at_random(cluster: Cluster, pause: float, choices: random.Random, stop: threading.Event) -> Counter[str]:
    """Kills a process after each pause of that mean, and starts it again a moment later."""
    kills: Counter[str] = Counter()
    while not stop.wait(choices.expovariate(1 / pause)):
        name = choices.choice(sorted(cluster.processes))
        cluster.kill(name)
        kills["coordinator" if name == "coordinator" else "workers"] += 1
        time.sleep(choices.uniform(0, 1))
        cluster.start(name)
    return kills


def patiently(call: Callable[[], Any]) -> Any:
    """The coordinator may be down, or die in the middle of an upload. Bad usage is not tried again."""
    for _ in range(50):
        try:
            return call()
        except subprocess.CalledProcessError as failure:
            said = failure.stderr.decode()
            if failure.returncode != 1:
                break
            time.sleep(0.2)
    sys.exit(said)


def chaos(cluster: Cluster, options: argparse.Namespace) -> bool:
    choices = random.Random(options.seed)
    trials = mixed_jobs(cluster, options.jobs, options.scale, choices)
    expected = [cluster.call(trial.command, *trial.words) for trial in trials]

    def submit(trial: Trial) -> None:
        flags = ["--priority", choices.choice(["0.5", "1", "1", "4"]), "--owner", choices.choice("abc")]
        flags += ["--communities"] if trial.command == "communities" else []
        trial.job = patiently(lambda: cluster.detach(*trial.words, *flags))

    stop = threading.Event()
    kills: Counter[str] = Counter()
    killer = threading.Thread(
        target=lambda: kills.update(kill_at_random(cluster, options.pause, random.Random(options.seed), stop))
    )
    with cluster.running(options.workers):
        started = time.monotonic()
        killer.start()
        try:
            for trial in trials:
                submit(trial)
            # The killing goes on until the last job has ended, so a job that starved would run into this limit.
            wait_for(
                "every job to end",
                lambda: all(job["state"] in ENDED for job in patiently(cluster.status)["jobs"]),
                seconds=60 + 10 * options.jobs,
            )
        finally:
            stop.set()
            killer.join()
        seconds = time.monotonic() - started
        listed = {job["id"]: job for job in patiently(cluster.status)["jobs"]}
        jobs = [listed[trial.job] for trial in trials]
        right = 0
        for trial, job, bytes_of_run in zip(trials, jobs, expected, strict=True):
            if job["state"] == "done" and cluster.ask("result", trial.job) == bytes_of_run:
                right += 1
            else:
                print(f"{trial.command} {' '.join(trial.words)}: {job['error'] or 'other bytes'}")

    print(f"{right} of {len(trials)} jobs have the bytes of a local run, after {seconds:.0f} s")
    print(f"workers were killed {kills['workers']} times, and the coordinator {kills['coordinator']} times")
    waits = [job["started"] - job["submitted"] for job in jobs if job["started"]]
    most_attempts = max(job["attempts"] for job in jobs)
    print(f"the longest wait for a start was {max(waits, default=0)} s, and the most attempts {most_attempts}")
    return right == len(trials)


def main() -> None:
    parts = {part.__name__: part for part in (small, priority, chaos)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--bin", type=Path, default=Path("target/release/betwixt"))
    parser.add_argument("--workers", type=int, default=2, help="how many, of one thread each")
    parser.add_argument("--nodes", type=int, default=200_000, help="small, priority: of a long job")
    parser.add_argument("--runs", type=int, default=10, help="small: how many to time")
    parser.add_argument("--seconds", type=int, default=20, help="priority: how long to watch")
    parser.add_argument("--jobs", type=int, default=200, help="chaos: how many")
    parser.add_argument("--scale", type=float, default=1, help="chaos: multiplies the nodes of every graph")
    parser.add_argument("--pause", type=float, default=3, help="chaos: the mean seconds between two kills")
    parser.add_argument("--seed", type=int, default=1, help="chaos: picks the jobs and the kills")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(0 if parts[options.part](Cluster(options.bin, Path(folder)), options) else 1)


if __name__ == "__main__":
    main()
