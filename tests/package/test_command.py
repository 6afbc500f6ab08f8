"""The `betwixt` command that the package brings. These tests need nothing but the package and pytest."""

import csv
import importlib.metadata
import io
import signal
import subprocess
import sys
from pathlib import Path

import betwixt
import pytest
from conftest import COMMAND, ROOT, command

TOWNS = ROOT / "tests/samples/towns.graphml"


def test_the_package_is_installed_and_needs_only_numpy():
    assert not Path(betwixt.__file__).is_relative_to(ROOT / "crates")
    required = [line for line in importlib.metadata.requires("betwixt-graph") if "extra" not in line]
    assert required == ["numpy>=1.24"]
    assert command("--version").split()[1] == betwixt.__version__ == importlib.metadata.version("betwixt-graph")


def test_the_command_and_the_function_give_the_same_scores():
    written = {row["node"]: float(row["betweenness"]) for row in csv.DictReader(io.StringIO(command("run", TOWNS)))}
    assert max(written.values()) > 0
    assert betwixt.run(TOWNS).to_dict() == pytest.approx(written, rel=1e-11)


def test_a_worker_takes_a_job_even_in_a_folder_that_has_a_module_of_the_same_name(request):
    Path("betwixt.py").write_text("raise SystemExit('not the package')")
    request.getfixturevalue("cluster")
    assert command("submit", TOWNS) == command("run", TOWNS)


def test_bad_input_exits_with_2_and_no_traceback():
    done = subprocess.run(
        [sys.executable, "-m", "betwixt", "run", "absent.csv"], capture_output=True, text=True, check=False
    )
    assert done.returncode == 2
    assert done.stderr.startswith("error: absent.csv")


def test_ctrl_c_ends_the_command(coordinator):
    with subprocess.Popen([COMMAND, "submit", TOWNS], stderr=subprocess.PIPE, text=True) as waiting:
        assert any("this is job" in line for line in waiting.stderr)
        waiting.send_signal(signal.SIGINT)
        assert waiting.wait(60) == -signal.SIGINT


def test_the_command_does_not_wait_for_numpy():
    code = "import sys, betwixt.__main__; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
