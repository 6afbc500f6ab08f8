"""It behaves like Python: interrupts, threads, `fork`, warnings, progress and damaged files."""

import logging
import multiprocessing
import os
import random
import signal
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import betwixt
import networkx as nx
import numpy as np
import pyarrow as pa
import pyarrow.feather
import pytest
from betwixt._inputs.network import Network
from betwixt._request import Request
from conftest import command, random_rows
from jupyter_client.manager import run_kernel


@pytest.fixture(scope="module")
def endless():
    """Edges that one thread takes about a minute to score."""
    return np.random.default_rng(1).integers(0, 100_000, (300_000, 2))


class Enough(Exception):
    pass


def wait_until_idle():
    """Returns once the job's thread has ended."""
    deadline = time.monotonic() + 120
    while True:
        before = time.process_time()
        time.sleep(0.5)
        if time.process_time() - before < 0.01:
            return
        assert time.monotonic() < deadline


@pytest.mark.parametrize("function", [betwixt.run, betwixt.communities])
def test_ctrl_c_stops_a_run_and_leaves_the_interpreter_usable(function, endless):
    if function is betwixt.communities:
        endless = endless[:6000] % 2000
    steps_after_signal = []

    def watch(stage, fraction):
        if sent.is_set():
            steps_after_signal.append(stage)
        elif stage != "read":
            is_computing.set()

    # That this thread gets to run at all shows that the GIL is released.
    def send():
        is_computing.wait()
        os.kill(os.getpid(), signal.SIGINT)
        sent.set()

    is_computing = threading.Event()
    sent = threading.Event()
    threading.Thread(target=send, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        function(endless, output="scores.csv", progress=watch, threads=1)
    # A step is a twentieth of a second.
    assert len(steps_after_signal) <= 1
    assert betwixt.run([(1, 2), (2, 3)]).to_dict()[2] == 1
    wait_until_idle()
    assert list(Path().iterdir()) == []


def test_a_run_that_is_given_up_writes_nothing_even_if_it_ends():
    os.mkfifo("edges.csv")

    def give_up(stage, fraction):
        raise Enough

    with pytest.raises(Enough):
        betwixt.run("edges.csv", output="scores.csv", progress=give_up)
    Path("edges.csv").write_text("from,to\na,b\n")
    wait_until_idle()
    assert not Path("scores.csv").exists()


def test_threads_get_their_own_scores():
    graphs = [random_rows(seed, 200, 600) for seed in range(8)]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda rows: betwixt.run(rows).to_dict(), graphs))
    assert together == [betwixt.run(rows).to_dict() for rows in graphs]


def every_function(path):
    events = {"from": [1, 2], "to": [2, 3], "at": [0, 1]}
    return [
        betwixt.run(path, weighted=True, threads=2).to_dict(),
        betwixt.run(path, threads=2).to_dict(),
        betwixt.run(path, weighted=True, sample_error=0.1, threads=2).to_dict(),
        betwixt.info(path, weighted=True).nodes,
        betwixt.communities(nx.karate_club_graph(), threads=2).to_dict(),
        betwixt.replay(events, time="at", window=5).to_dict(),
    ]


def test_a_forked_child_computes_after_its_parent_has():
    command("generate", "road", "--nodes", 3000, "--seed", 1, "-o", "roads.csv")
    expected = every_function("roads.csv")
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(every_function, ["roads.csv"]).get(timeout=120) == expected


def test_notes_are_log_records_and_warnings_point_at_the_caller(caplog, capfd):
    rows = [("a", "a", 1), ("a", "b", 0)]
    with caplog.at_level(logging.INFO, "betwixt"), pytest.warns(betwixt.BetwixtWarning, match="zero") as caught:
        scores = betwixt.run(rows, weighted=True)
    assert caught[0].filename == __file__
    assert caplog.messages == scores.notes
    assert "1 self-loop" in scores.notes[0]
    assert "weighted=True" in betwixt.run(rows).notes[0]
    assert betwixt.run(rows, quiet=True).notes == []
    assert capfd.readouterr() == ("", "")


def test_a_long_run_draws_a_bar_and_takes_it_away(endless):
    class Terminal:
        text = ""

        def isatty(self):
            return True

        def flush(self):
            pass

        def write(self, more):
            self.text += more
            if "%" in more and self.text.count("%") == 2:
                raise Enough

    terminal = Terminal()
    with pytest.MonkeyPatch.context() as patch, pytest.raises(Enough):
        patch.setattr("sys.stderr", terminal)
        patch.setenv("TERM", "xterm")
        betwixt.run(endless, threads=1)
    assert "so far" in terminal.text
    assert terminal.text.endswith("  \r")
    wait_until_idle()


def test_a_notebook_shows_a_bar_can_interrupt_and_shows_a_table(endless):
    def shown(code, on_bar):
        pages = []

        def take(message):
            pages.append(message["content"].get("data", {}).get("text/html", ""))
            if message["msg_type"] == "display_data":
                on_bar()

        reply = client.execute_interactive(code, output_hook=take, timeout=120)
        return reply["content"], "".join(pages)

    np.save("edges.npy", endless)
    long_run = "import betwixt, numpy; betwixt.run(numpy.load('edges.npy'), threads=1)"
    with run_kernel() as client:
        reply, page = shown(long_run, client.parent.interrupt_kernel)
        assert reply["ename"] == "KeyboardInterrupt"
        assert "<progress" in page
        reply, page = shown("betwixt.run([('a', 'b'), ('b', 'c')])", lambda: None)
        assert "<tr><td>b</td><td>1</td></tr>" in page


def test_a_damaged_file_is_an_error_and_prints_nothing(capfd):
    table = pa.table({"from": list("abcdef"), "to": list("bcdefa"), "weight": range(1, 7)})
    pyarrow.feather.write_feather(table, "whole.arrow", compression="uncompressed")
    whole = Path("whole.arrow").read_bytes()
    generator = random.Random(1)
    refusals = []
    for _ in range(200):
        damaged = bytearray(whole)
        damaged[generator.randrange(len(whole))] ^= 1 << generator.randrange(8)
        Path("damaged.arrow").write_bytes(damaged)
        try:
            with warnings.catch_warnings(action="ignore"):
                betwixt.info("damaged.arrow", weighted=True)
        except ValueError as error:
            refusals.append(str(error))
    assert refusals
    assert all(refusal.startswith("damaged.arrow") for refusal in refusals)
    assert capfd.readouterr() == ("", "")


def test_a_panic_is_an_ordinary_exception():
    ends = np.array([0, 1], np.uint32)
    too_few_weights = Network("Broken", np.arange(3), ends, ends + 1, directed=False, weights=np.ones(1))
    request = Request(None, too_few_weights, {}, {}, progress=False)
    with pytest.raises(betwixt.JobError, match="panicked: index out of bounds"):
        request.follower(request.job.run(), request.job).finish()
    assert betwixt.run([(1, 2), (2, 3)]).to_dict()[2] == 1
