"""The scores of each window of a time-stamped edge list.

Events in memory go to the job as a temporary Arrow file. So their times, which may be numbers in any unit or dates in
any spelling, are read by the one set of rules that files have. Writing it takes little beside scoring the windows.
"""

import os
import re
import tempfile
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from betwixt import _keywords, _native
from betwixt._arrow import typed_columns
from betwixt._errors import InputError
from betwixt._follow import Follower
from betwixt._inputs.network import BOTH_WAYS, Network
from betwixt._labels import Array, as_texts, objects, to_list
from betwixt._request import Request
from betwixt._scores import Scores, parse_stats
from betwixt._table import Coded, Columns, Table


class Replay(Table):
    """The rows of all windows, one window after the other, with ``window_start`` as the first column.

    A start is a number of seconds where the times are, and else a time in UTC.
    """

    def __init__(
        self,
        starts: Array,
        sizes: Sequence[int],
        columns: Columns,
        measures: Sequence[str],
        stats: dict[str, Any],
        notes: Sequence[str],
        warnings: Sequence[str],
    ) -> None:
        window_of_row = np.repeat(np.arange(len(sizes)), np.array(sizes, np.int64))
        super().__init__({"window_start": Coded(starts, window_of_row), **columns}, notes, warnings)
        self._starts = starts
        self._sizes = list(sizes)
        self.measures = list(measures)
        """The columns that hold scores, in the order asked for."""
        self.stats = stats
        """Counts and seconds, summed over the windows."""

    def windows(self) -> Iterator[tuple[Any, Scores]]:
        """The start and the scores of each window that holds an event."""
        first_row = 0
        for start, size in zip(to_list(self._starts), self._sizes, strict=True):
            columns = self._select(slice(first_row, first_row + size))
            del columns["window_start"]
            yield start, Scores(columns, self.measures, self.stats)
            first_row += size

    def to_dict(self, measure: str | None = None) -> dict[Any, dict[Any, float]]:
        """From the start of each window to its nodes or edges and their scores."""
        return {start: scores.to_dict(measure) for start, scores in self.windows()}

    def _caption(self) -> str:
        return f"Scores by window (windows: {len(self._sizes):,}, rows: {len(self):,})"


def replay(request: Request) -> Replay:
    network = request.network
    if network is None:
        follower = request.follower(request.job.replay(), request.job)
        windows: _native.Windows = request.finish(follower)
        labels = objects(windows["names"])
        job = request.job
    else:
        job, follower, windows = _replay_network(request, network)
        node_of = {name: node for node, name in enumerate(as_texts(network.names))}
        labels = network.labels[np.array([node_of[name] for name in windows["names"]], np.int64)]

    nodes = windows["nodes"]
    columns = {"node": Coded(labels, nodes)}
    if job.edges:
        columns = {"source": Coded(labels, nodes[0::2]), "target": Coded(labels, nodes[1::2])}
    measures = dict(windows["columns"])
    starts = _parse_starts([start for start, _ in windows["starts"]])
    sizes = [size for _, size in windows["starts"]]
    stats = parse_stats(windows["stats"])
    return Replay(starts, sizes, {**columns, **measures}, list(measures), stats, follower.notes, follower.warnings)


def _replay_network(request: Request, network: Network) -> tuple[_native.Job, Follower, "_native.Windows"]:
    if network.times is None:
        raise InputError('a replay needs `time` and `window`\n  as in: time="sent", window="7d", step="1d"')
    if len(network.sources) == 0:
        raise InputError("the table holds no events")
    events, rows = _events(network, network.times)
    keywords = {**request.keywords, "columns": "source,target", "time": "time", "directed": network.directed}
    keywords.pop("undirected", None)
    if network.weights is not None:
        keywords["weight"] = "weight"
    with tempfile.TemporaryDirectory(prefix="betwixt-", ignore_cleanup_errors=True) as folder:
        path = os.path.join(folder, "events.arrow")
        job = _native.Job(path, _keywords.encode(keywords))
        request.set_nodes(job)
        _native.write_arrow_file(path, typed_columns(events))
        follower = request.follower(job.replay(), job)
        try:
            follower.pass_on([] if job.quiet else network.notes, network.warnings)
            return job, follower, follower.finish()
        except InputError as error:
            # The file is no concern of the caller's, and its lines count from 1.
            place = re.compile(re.escape(path) + r"(?:, (?:line|row) (\d+))?: ")
            text = place.sub(lambda at: f"row {rows[int(at[1]) - 1]} (counted from 0): " if at[1] else "", str(error))
            raise InputError(text) from None
        finally:
            follower.task.abandon()


def _events(network: Network, times: Array) -> tuple[dict[str, Array], Array]:
    """The columns of the file, and the row of the input that each event comes from."""
    rows = np.arange(len(times))
    sources, targets = network.sources, network.targets
    if network.ways is not None:
        # Rows that mirror each other are events of their own here, since their times may differ.
        doubled = np.flatnonzero((network.ways == BOTH_WAYS) & (sources != targets))
        rows = np.concatenate([rows, doubled])
        sources, targets = np.concatenate([sources, targets[doubled]]), np.concatenate([targets, sources[doubled]])
    names = objects(network.names) if isinstance(network.names, list) else network.names
    events = {"source": names[sources], "target": names[targets], "time": times[rows]}
    if network.weights is not None:
        events["weight"] = (objects(network.weights) if isinstance(network.weights, list) else network.weights)[rows]
    return events, rows


def _parse_starts(texts: list[str]) -> Array:
    if any(text.endswith("Z") for text in texts):
        has_nanoseconds = any(re.search(r"\.\d{7}", text) for text in texts)
        return np.array([text.removesuffix("Z") for text in texts], f"datetime64[{'ns' if has_nanoseconds else 'us'}]")
    if any("." in text for text in texts):
        return np.array([float(text) for text in texts])
    return np.array([int(text) for text in texts], np.int64)
