"""The functions of the package. Each makes a `Request`, starts its job, and wraps what that gives."""

from typing import Any, Unpack

import numpy as np

from betwixt import _native, _replay
from betwixt._communities import Communities
from betwixt._info import Info
from betwixt._keyword_types import CommunitiesKeywords, InfoKeywords, ReplayKeywords, RunKeywords
from betwixt._progress import Progress
from betwixt._replay import Replay
from betwixt._request import Request
from betwixt._scores import Scores, columns_of_file, scores_of
from betwixt._submitted import SubmittedJob, find_coordinator

__all__ = ["Communities", "Info", "Replay", "Scores", "SubmittedJob", "communities", "info", "replay", "run", "submit"]


def run(graph: object, *, progress: Progress = None, **keywords: Unpack[RunKeywords]) -> Scores:
    """Scores a graph on this machine, on every core.

    >>> roads = {"from": ["Bern", "Thun", "Bern"], "to": ["Thun", "Spiez", "Spiez"], "km": [27, 10, 40]}
    >>> run(roads, weight="km", edges=True)["betweenness"]
    array([2., 2., 0.])

    Parameters
    ----------
    graph
        The path of a graph, a map or a job file; a pandas, polars or Arrow table; a GeoDataFrame of lines; a NumPy
        array or a list of edges; a SciPy matrix; or a graph of NetworkX or igraph.
    progress
        By default a long run shows a bar in a terminal or a notebook. True shows one anywhere, and False none. A
        function is called with the stage and the share of the work that is done.
    **keywords
        The flags of ``betwixt run``, with ``_`` for ``-``. The usual ones:

        - ``weight="km"`` names the lengths, and ``weighted=True`` finds them. By default every edge counts as 1.
        - ``columns=["from", "to"]`` names the ends, and ``directed`` settles the direction.
        - ``edges=True`` scores edges, and ``normalize=True`` divides by the number of pairs.
        - ``measure=["betweenness", "closeness"]`` gives a column for each.
        - ``sources``, ``targets``, ``node_weights``, ``demand`` and ``cutoff`` say which pairs count.
        - ``cutoff=[400, 800]`` gives a column for each radius, and ``no_through`` closes nodes to through paths.
        - ``sample_error=0.01`` estimates.
        - ``output`` and ``report`` name files to write. By default nothing is written.

    Raises
    ------
    ValueError
        If the graph or a keyword is wrong. It names the cause and the keyword that settles it.
    JobError
        If the job fails for another reason.
    """
    request = Request.of("run", graph, keywords, progress)
    follower = request.follower(request.job.run(), request.job)
    return scores_of(request.finish(follower), request, follower)


def submit(
    graph: object, *, coordinator: str | None = None, progress: Progress = None, **keywords: Unpack[RunKeywords]
) -> SubmittedJob:
    """Like `run`, on a cluster. It returns once the job is queued, and ``.result()`` waits for the scores.

    ``coordinator`` is HOST:PORT, by default the variable BETWIXT_COORDINATOR. The cluster's token is in the file
    ``token_file``, or else in the variable BETWIXT_TOKEN. All files are read and written here.
    """
    contact = find_coordinator(coordinator, keywords.get("token_file"))
    return SubmittedJob(Request.of("submit", graph, keywords, progress), contact)


def info(graph: object, **keywords: Unpack[InfoKeywords]) -> Info:
    """Says how a graph is read, and estimates the time and the memory of a `run` with these keywords.

    >>> info([(1, 2), (2, 1), (2, 2)]).edges
    1
    """
    request = Request.of("info", graph, keywords, progress=False)
    follower = request.follower(request.job.info(), request.job)
    facts: _native.Facts = request.finish(follower)
    decisions = dict(facts["decisions"])
    if request.network is not None:
        direction = "directed" if facts["directed"] else "undirected"
        decisions = {**request.network.decisions, "direction": direction}
        decisions.setdefault("weights", "none")
    fields: dict[str, Any] = {**facts, "decisions": decisions}
    return Info(**fields, notes=follower.notes, warnings=follower.warnings)


def communities(graph: object, *, progress: Progress = None, **keywords: Unpack[CommunitiesKeywords]) -> Communities:
    """Splits a graph by Girvan and Newman's algorithm: into ``count`` communities, or as the best modularity has it.

    >>> communities([(1, 2), (2, 3), (3, 1), (3, 4), (4, 5), (5, 6), (6, 4)]).to_sets()
    [{1, 2, 3}, {4, 5, 6}]
    """
    request = Request.of("communities", graph, keywords, progress)
    follower = request.follower(request.job.communities(), request.job)
    split: _native.Split = request.finish(follower)
    if request.network is not None:
        nodes = {"node": request.network.labels}
    else:
        assert split["nodes"] is not None
        nodes = columns_of_file(split["nodes"])
    columns = {**nodes, "community": split["communities"].astype(np.int64) + 1}
    return Communities(columns, split["modularity"], follower.notes, follower.warnings)


def replay(events: object, *, progress: Progress = None, **keywords: Unpack[ReplayKeywords]) -> Replay:
    """Scores each window of a time-stamped edge list.

    ``time`` names the column of times. ``window`` and ``step`` are spans such as "7d", seconds, or timedeltas.

    >>> calls = {"from": ["a", "b", "c"], "to": ["b", "c", "d"], "at": [0, 30, 60]}
    >>> replay(calls, time="at", window="1m").to_dict()
    {0: {'a': 0.0, 'b': 1.0, 'c': 0.0}, 60: {'c': 0.0, 'd': 0.0}}
    """
    return _replay.replay(Request.of("replay", events, keywords, progress))
