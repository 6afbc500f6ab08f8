"""What a person at a terminal sees, and what a log gets."""

import os
import pty
import re
import select
import signal
import subprocess
import termios
from pathlib import Path

import pytest
from conftest import BINARY


def watch(line, until, open_pair):
    """Runs a command until it shows a pattern, then presses Ctrl-C. Returns all that it showed, and its status."""
    ours, theirs = open_pair()
    environment = {**os.environ, "TERM": "xterm"}
    with subprocess.Popen([BINARY, *line.split()], stdout=theirs, stderr=theirs, env=environment) as child:
        try:
            shown = b""
            while not re.search(until, shown):
                assert select.select([ours], [], [], 60)[0], shown
                shown += os.read(ours, 65536)
            child.send_signal(signal.SIGINT)
            return shown.decode(errors="replace"), child.wait(10)
        finally:
            child.kill()
            os.close(ours)
            os.close(theirs)


def terminal():
    pair = pty.openpty()
    termios.tcsetwinsize(pair[1], (24, 100))
    return pair


def test_a_terminal_gets_the_top_20_as_a_table(betwixt):
    Path("g.txt").write_text("".join(f"{node} {node + 1}\n" for node in range(30)))
    lines = watch("run g.txt", rb"top 20 of 31 rows", terminal)[0].splitlines()
    assert lines[:2] == ["rank  node  betweenness", "   1  15            225"]
    assert (lines[20].split()[0], lines[21]) == ("20", "")


@pytest.mark.parametrize("top", [3, 25])
def test_a_terminal_gets_as_many_rows_as_top_asks_for(betwixt, top):
    Path("g.txt").write_text("".join(f"{node} {node + 1}\n" for node in range(30)))
    lines = watch(f"run g.txt --top {top}", rb"\n +%d  .*\n" % top, terminal)[0].splitlines()
    assert [line.split()[0] for line in lines] == ["rank", *map(str, range(1, top + 1))]


@pytest.mark.parametrize(("open_pair", "mark"), [(terminal, "─"), (os.pipe, "progress: ")])
def test_a_long_run_shows_the_time_left_and_stops_on_ctrl_c(betwixt, open_pair, mark):
    betwixt("generate erdos-renyi --nodes 200000 -o g.txt")
    Path("out.csv").write_text("earlier")
    shown, status = watch("run g.txt --method brandes --threads 1 -o out.csv", rb"about \d.* left", open_pair)
    assert mark in shown
    assert ("\x1b" in shown) == (open_pair is terminal)
    assert (status, Path("out.csv").read_text(), sorted(os.listdir())) == (
        -signal.SIGINT,
        "earlier",
        ["g.txt", "out.csv"],
    )


def test_the_manual_page_and_the_bash_completions_work(betwixt):
    page = subprocess.run(
        ["groff", "-man", "-Tascii", "-P-cbou", "-ww"], input=betwixt("man"), text=True, capture_output=True, check=True
    )
    assert page.stderr == ""
    assert "betwixt run nightly.toml --threads 4" in page.stdout
    script = (
        betwixt("completions bash")
        + 'COMP_WORDS=(betwixt run --norm); COMP_CWORD=2; _betwixt betwixt --norm run; echo "${COMPREPLY[@]}"'
    )
    assert subprocess.check_output(["bash"], input=script, text=True) == "--normalize\n"


def test_a_terminal_gets_the_biggest_movers(betwixt):
    Path("old.csv").write_text("node,betweenness\n" + "".join(f"n{node},{node}\n" for node in range(15)))
    Path("new.csv").write_text("node,betweenness\n" + "".join(f"n{node},{2 * node}\n" for node in range(14)))
    lines = watch("diff old.csv new.csv", rb"top 10 of each kind", terminal)[0].splitlines()
    assert lines[0] == "betweenness: 13 rose, 0 fell, 0 new, 1 gone, 1 same"
    assert lines[2:4] == ["      node  old  new  change  rank", "rose  n13   13   26   +13     2 → 1"]
    assert lines[13] == "gone  n14   14   -    -14     1 → -"
