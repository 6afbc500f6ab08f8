"""The examples of the guide, the README and the docstrings give what they show."""

import doctest
import re

import betwixt
import networkx as nx
import pytest
from betwixt import _api
from conftest import ROOT


@pytest.mark.parametrize("page", ["docs/python.md"])
def test_the_python_of_a_page_runs(page, cluster):
    """A `python` block must run. A `pycon` block must also print what it shows."""
    text = (ROOT / page).read_text().replace("head:7700", cluster)
    blocks = re.findall(r"^```(python|pycon)\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    assert blocks
    names = {}
    with nx.config.backend_priority(algos=[]), nx.config.backends.betwixt(coordinator=None):
        for language, code in blocks:
            if language == "python":
                exec(code, names)  # noqa: S102
            else:
                examples = doctest.DocTest(doctest.DocTestParser().get_examples(code), names, page, page, 0, None)
                runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
                assert runner.run(examples, clear_globs=False).failed == 0
                names = examples.globs


@pytest.mark.parametrize("module", [betwixt, _api])
def test_the_docstrings_give_what_they_show(module):
    results = doctest.testmod(module)
    assert results.attempted > 0
    assert results.failed == 0
