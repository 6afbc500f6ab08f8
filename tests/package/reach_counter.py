"""A pytest plugin that lists the tests in which the engine ran, with their outcomes, in `reached.json`.

A fallback to NetworkX passes a test too, so passes alone show nothing.
"""

import json
from pathlib import Path

from betwixt.networkx_backend import engine

outcomes = {}
jobs = []


def pytest_sessionstart():
    compute = engine.compute

    def counted(*arguments):
        jobs.append(compute(*arguments))
        return jobs[-1]

    engine.compute = counted


def pytest_runtest_logreport(report):
    if report.when == "call" and jobs:
        outcomes[report.nodeid] = report.outcome
    jobs.clear()


def pytest_sessionfinish():
    Path("reached.json").write_text(json.dumps(outcomes))
