"""Tests of the Python package as it is installed. `.ci/python` builds it, installs it and runs them."""

import contextlib
import random
import secrets
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
# The command that came with the package.
COMMAND = Path(sys.executable).parent / "betwixt"


def command(*words):
    """What the command prints."""
    done = subprocess.run([COMMAND, *map(str, words)], capture_output=True, text=True, timeout=300, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def random_rows(seed, nodes, count):
    """Weighted edges, with loops and repeats."""
    generator = random.Random(seed)
    return [(generator.randrange(nodes), generator.randrange(nodes), generator.randint(1, 4)) for _ in range(count)]


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@contextlib.contextmanager
def started(*words):
    """A command that runs until the block ends. Gives its first line."""
    with subprocess.Popen([COMMAND, *map(str, words)], stderr=subprocess.PIPE, text=True) as process:
        try:
            yield process.stderr.readline()
        finally:
            process.kill()


@pytest.fixture
def coordinator(tmp_path, monkeypatch):
    """The address of a coordinator that has no worker. The environment names it too, and holds its token."""
    monkeypatch.setenv("BETWIXT_TOKEN", secrets.token_hex(32))
    with started("coordinator", "--listen", "127.0.0.1:0", "--state", tmp_path / "state") as line:
        address = line.split("listening on ")[1].strip()
        monkeypatch.setenv("BETWIXT_COORDINATOR", address)
        yield address


@pytest.fixture
def cluster(coordinator):
    """The address of a coordinator that has one worker."""
    with started("worker", "--threads", "1"):
        yield coordinator
