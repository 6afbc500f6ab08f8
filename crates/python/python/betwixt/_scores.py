"""The scores of one graph."""

import json
from collections.abc import Hashable, Sequence
from typing import Any, Unpack

import numpy as np

from betwixt import _keywords, _native
from betwixt._errors import InputError, JobError
from betwixt._follow import Follower
from betwixt._geography import Geography, array_of, with_columns
from betwixt._keyword_types import Path, WriteKeywords
from betwixt._labels import Array, objects
from betwixt._request import Request
from betwixt._table import SHOWN_ROWS, Coded, Columns, Table


class Scores(Table):
    """One row a node or edge, in the order of the input, and one column a measure.

    ``scores["betweenness"]`` is a NumPy array. ``scores["node"]``, or ``scores["source"]`` and ``scores["target"]``,
    say what each row is about. It converts to a dictionary, to pandas and to polars, and is an Arrow stream.
    """

    _geography: Geography | None = None
    # Which rows of the whole result these are; None for all.
    _rows: Array | None = None

    def __init__(
        self,
        columns: Columns,
        measures: Sequence[str],
        stats: dict[str, Any],
        notes: Sequence[str] = (),
        warnings: Sequence[str] = (),
        index: Any = None,
        outcome: _native.Outcome | None = None,
        rows_are_shares: bool = False,
        geography: Geography | None = None,
    ) -> None:
        super().__init__(columns, notes, warnings, index)
        self.measures = list(measures)
        """The columns that hold scores, in the order asked for."""
        self.stats = stats
        """Counts, and the seconds of each stage, as the file of `stats` has them."""
        self._outcome = outcome
        # Whether the rows of a repeated edge each hold a part of its score, and not all of it.
        self._rows_are_shares = rows_are_shares
        self._geography = geography

    def to_dict(self, measure: str | None = None) -> dict[Any, float]:
        """From each node to its score, by the first measure unless another is named.

        An edge is ``(source, target)``, or ``(source, target, key)`` where the input has keys. Rows that repeat an
        edge give one entry, which is that edge's score.
        """
        keys = self._row_keys()
        values = self[measure or self.measures[0]].tolist()
        scores: dict[Hashable, float] = dict(zip(keys, values, strict=True))
        if len(scores) < len(keys):
            scores = dict.fromkeys(scores, 0.0)
            for key, value in zip(keys, values, strict=True):
                scores[key] = scores[key] + value if self._rows_are_shares else max(scores[key], value)
        return scores

    def top(self, count: int = 20, measure: str | None = None) -> "Scores":
        """The rows of the highest scores, from the highest down. Ties keep their order."""
        rows = self._highest(count, measure)
        index = None if self._index is None else self._index[rows]
        shares = self._rows_are_shares
        top = Scores(self._select(rows), self.measures, self.stats, self.notes, self.warnings, index, None, shares)
        top._geography = self._geography
        top._rows = rows if self._rows is None else self._rows[rows]
        return top

    def to_geopandas(self, *, whole_lines: bool = False) -> Any:
        """A GeoDataFrame of the same rows, each with its shape and attributes, in the input's coordinate system.

        A line that others join on its way has a row for each piece, all with the line's index. With ``whole_lines``
        the rows are those of the GeoDataFrame that was given, each with the mean score over its length.
        """
        if self._geography is None:
            raise JobError("these scores have no shapes, since they were pickled\n  pickle to_geopandas() instead")
        columns = {name: self[name] for name in self}
        if whole_lines:
            if self._rows is not None:
                raise InputError("`whole_lines` needs all the pieces\n  call it on the whole result")
            return self._geography.whole_lines(columns, self.measures)
        frame = self._geography.frame()
        return with_columns(frame if self._rows is None else frame.iloc[self._rows].copy(), columns)

    def write(self, output: Path, **keywords: Unpack[WriteKeywords]) -> None:
        """Writes the scores as the command does, from the highest down, in the format of the file's extension."""
        _keywords.check("write", keywords)
        self._write({"output": output, **keywords})

    def write_report(self, path: Path, *, coordinates: Path | None = None) -> None:
        """Writes a self-contained web page: the top scores, their distribution, and a picture of the network."""
        self._write({"report": path, "coordinates": coordinates})

    def _write(self, keywords: dict[str, Any]) -> None:
        if self._outcome is None:
            raise JobError(
                "these scores have no graph: they are a part of a result, or were pickled\n  write the whole result, in "
                "the process that computed it, or use to_pandas()"
            )
        lines = self._geography.lines_of_rows() if self._geography and _keywords.show_shapes(keywords) else None
        Follower(self._outcome.write(_keywords.encode(keywords), lines)).finish()

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_outcome": None, "_geography": None}

    def _highest(self, count: int, measure: str | None) -> Array:
        if count < 0:
            raise ValueError(f"`count` cannot take {count}: it must be 0 or more")
        scores = self[measure or self.measures[0]]
        rows = np.arange(len(scores))
        if 0 < count < len(scores):
            rows = np.flatnonzero(scores >= np.partition(scores, -count)[-count])
        return rows[np.argsort(-scores[rows], kind="stable")[:count]]

    def _caption(self) -> str:
        things = "nodes" if "node" in self else "edges"
        order = f"the {SHOWN_ROWS} highest" if len(self) > SHOWN_ROWS else "the highest first"
        return f"Scores of {len(self):,} {things}, {order}"

    def _shown_rows(self) -> Array:
        return self._highest(SHOWN_ROWS, None)


def scores_of(outcome: _native.Outcome, request: Request, follower: Follower) -> Scores:
    """The result of a job that has ended."""
    job = request.job
    network = request.network
    index = network.index if network is not None and job.edges else None
    columns: dict[str, Array | Coded]
    if network is None and job.edges:
        names = objects(outcome.nodes()["names"])
        ends = outcome.ends()
        columns = {"source": Coded(names, ends[0::2]), "target": Coded(names, ends[1::2])}
        of_streets = {column[0]: array_of(column) for column in outcome.street_columns()}
        columns.update(of_streets)
        if request.lines is not None:
            index = request.lines.frame.index[of_streets["feature"]]
    elif network is None:
        columns = {**columns_of_file(outcome.nodes())}
    elif job.edges:
        columns = {"source": Coded(network.labels, network.sources), "target": Coded(network.labels, network.targets)}
        if network.keys is not None:
            columns["key"] = network.keys
    else:
        columns = {"node": network.labels}
    measures = dict(outcome.columns())
    stats = parse_stats(outcome.stats())
    shares = job.parallel_edges == "separate"
    geography = Geography(outcome, network or request.lines, job.edges)
    notes, warnings = follower.notes, follower.warnings
    return Scores({**columns, **measures}, list(measures), stats, notes, warnings, index, outcome, shares, geography)


def columns_of_file(nodes: "_native.Nodes") -> dict[str, Array]:
    """The nodes as the file spells them, and their labels where it has those apart from ids."""
    columns = {"node": objects(nodes["names"])}
    if nodes["labels"] is not None:
        columns["label"] = objects(nodes["labels"])
    return columns


def parse_stats(text: str) -> dict[str, Any]:
    stats: dict[str, Any] = json.loads(text)
    stats["seconds"] = dict(stats["seconds"])
    return stats
