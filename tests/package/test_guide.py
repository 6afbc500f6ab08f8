"""The examples of the guide, the README and the docstrings give what they show."""

import doctest
import re
from pathlib import Path

import betwixt
import networkx as nx
import pytest
from betwixt import _api
from conftest import ROOT


def python_blocks(page):
    blocks = re.findall(r"^```(python|pycon)\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL)
    assert blocks
    return blocks


def test_the_python_of_the_readme_runs():
    Path("jobs").symlink_to(ROOT / "jobs")
    for _, code in python_blocks("README.md"):
        exec(code, {})  # noqa: S102


def test_the_python_of_the_guide_runs(cluster):
    """A `python` block must run. A `pycon` block must also print what it shows."""
    names = {}
    # These put back the settings that the guide changes.
    with nx.config.backend_priority(algos=[]), nx.config.backends.betwixt(coordinator=None):
        for language, block in python_blocks("docs/python.md"):
            code = block.replace("head:7700", cluster)
            if language == "python":
                exec(code, names)  # noqa: S102
                continue
            examples = doctest.DocTestParser().get_doctest(code, names, "the guide", None, None)
            runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
            assert runner.run(examples, clear_globs=False).failed == 0
            names = examples.globs


@pytest.mark.parametrize("module", [betwixt, _api])
def test_the_docstrings_give_what_they_show(module):
    results = doctest.testmod(module)
    assert results.attempted > 0
    assert results.failed == 0
