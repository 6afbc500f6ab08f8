"""Exact betweenness centrality of large graphs, on one machine or a cluster.

>>> import betwixt
>>> betwixt.run([("a", "b"), ("b", "c")]).to_dict()
{'a': 0.0, 'b': 1.0, 'c': 0.0}

`run`, `submit`, `info`, `communities` and `replay` take a graph in nearly any form, and the keys of a job as keywords.
With NetworkX, pass ``backend="betwixt"`` to its own functions.
"""

import importlib
from typing import TYPE_CHECKING

from betwixt._errors import BetwixtWarning, CancelledError, InputError, JobError
from betwixt._native import __version__

if TYPE_CHECKING:
    from betwixt._api import (
        Communities,
        Info,
        Replay,
        Scores,
        SubmittedJob,
        communities,
        info,
        replay,
        run,
        submit,
    )

__all__ = [
    "BetwixtWarning",
    "CancelledError",
    "Communities",
    "Info",
    "InputError",
    "JobError",
    "Replay",
    "Scores",
    "SubmittedJob",
    "__version__",
    "communities",
    "info",
    "replay",
    "run",
    "submit",
]

if not TYPE_CHECKING:
    # The `betwixt` command imports this module too, and must not wait for NumPy or carry its threads.

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'betwixt' has no attribute {name!r}")
        globals()[name] = getattr(importlib.import_module("betwixt._api"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
