"""From a call's graph and keywords to a job that is ready to start."""

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from betwixt import _keywords, _native
from betwixt._errors import InputError, MissingFileError
from betwixt._follow import Follower, warn
from betwixt._inputs import detect, features
from betwixt._inputs.features import Lines
from betwixt._inputs.network import Network, Reading
from betwixt._labels import as_texts, to_list
from betwixt._progress import Progress
from betwixt._side_files import SideFiles

# Keywords that mean nothing for a graph in memory, beside those of a history.
FOR_FILES = {"separator", "sheet", "header", "no_header"}
# Keywords that name columns. In memory a name need not be text, so they are read here and not by the job.
OF_COLUMNS = ("columns", "weight", "time")
# Keywords that take nodes themselves as well as a file of them.
OF_NODES = ("sources", "targets", "node_weights", "no_through")


def is_path(value: object) -> bool:
    return isinstance(value, str | bytes | os.PathLike)


@dataclass
class Request:
    """Exactly one of `path`, `network` and `lines` is set."""

    path: str | None
    network: Network | None
    # The keywords that the job parses, and those that hold nodes.
    keywords: dict[str, Any]
    node_keywords: dict[str, Any]
    progress: Progress
    lines: Lines | None = None
    side_files: SideFiles = field(default_factory=SideFiles)

    @classmethod
    def of(cls, function: str, graph: Any, given: Mapping[str, Any], progress: Progress) -> "Request":
        _keywords.check(function, given)
        keywords = {keyword: value for keyword, value in given.items() if value is not None}
        in_memory = [keyword for keyword in OF_NODES if keyword in keywords and not is_path(keywords[keyword])]
        node_keywords = {keyword: keywords.pop(keyword) for keyword in in_memory}
        for keyword in ("sources", "targets", "no_through"):
            _refuse_node_as_path(keyword, keywords.get(keyword))
        is_job_file = is_path(graph) and os.fsdecode(graph).lower().endswith(".toml")
        if "top" in keywords and "output" not in keywords and not is_job_file:
            warn("`top` is unused: it is for the rows of `output`; for the highest scores, call .top(k) on the result")
        demand = None if is_path(keywords.get("demand")) else keywords.pop("demand", None)
        if is_path(graph):
            request = cls(os.fsdecode(graph), None, keywords, node_keywords, progress)
        else:
            _refuse_keywords_of_files(keywords)
            if (frame := _as_layer(function, graph, keywords)) is not None:
                request = cls(None, None, keywords, node_keywords, progress, features.read_lines(frame, keywords))
            else:
                request = cls(None, _read(graph, keywords), keywords, node_keywords, progress)
        request._write_side_files(demand)
        return request

    def _write_side_files(self, demand: object) -> None:
        is_system_given = "points_crs" in self.keywords
        for keyword, value in [*self.node_keywords.items(), ("demand", demand)]:
            if (path := self.side_files.of_frame(keyword, value, is_system_given)) is not None:
                self.node_keywords.pop(keyword, None)
                self.keywords[keyword] = path
        if demand is not None and "demand" not in self.keywords:
            self.keywords["demand"] = self.side_files.of_demand(demand, lambda labels: self._names("demand", labels))

    @cached_property
    def job(self) -> _native.Job:
        job = _native.Job(self.path, _keywords.encode(self.keywords))
        if self.network is not None:
            job.set_graph(self.network)
            may_have_points = not self.keywords.keys().isdisjoint({*OF_NODES, "demand"})
            if (may_have_points or _keywords.show_shapes(self.keywords)) and self.network.features is not None:
                job.set_features(self.network.features)
        if self.lines is not None:
            job.set_features(self.lines.features)
        self.set_nodes(job)
        return job

    def set_nodes(self, job: _native.Job) -> None:
        """Gives a job the nodes that keywords hold, by the names that it knows them by."""
        for keyword, value in self.node_keywords.items():
            if keyword == "node_weights":
                if not hasattr(value, "items"):
                    raise InputError("`node_weights` takes a mapping or a Series from nodes to weights, or a path")
                pairs = list(value.items())
                names = self._names(keyword, [node for node, _ in pairs])
                job.set_node_weights(
                    [(name, _keywords.digits(pair[1])) for name, pair in zip(names, pairs, strict=True)]
                )
            elif not isinstance(value, Iterable):
                raise InputError(
                    f"`{keyword}` takes a collection of nodes, or a path\n  for one node, pass [{value!r}]"
                )
            else:
                names = self._names(keyword, value.to_pylist() if hasattr(value, "to_pylist") else value)
                setters = {"sources": job.set_sources, "targets": job.set_targets, "no_through": job.set_no_through}
                setters[keyword](names)

    def _names(self, keyword: str, labels: Iterable[Any]) -> list[str]:
        if self.network is None:
            return [str(label) for label in labels]
        names = []
        for label in labels:
            if not isinstance(label, Hashable) or label not in self._name_of:
                example = f", such as {next(iter(self._name_of))!r}" if self._name_of else ""
                raise InputError(
                    f"the graph has no node {label!r}\n  `{keyword}` takes the graph's own labels{example}"
                )
            names.append(self._name_of[label])
        return names

    @cached_property
    def _name_of(self) -> dict[Hashable, str]:
        assert self.network is not None
        return dict(zip(to_list(self.network.labels), as_texts(self.network.names), strict=True))

    def follower(self, task: _native.Task, job: _native.Job) -> Follower:
        progress = False if job.quiet and self.progress is None else self.progress
        return Follower(task, progress, self.side_files.without_paths)

    def finish(self, follower: Follower) -> Any:
        """The result of the job's task."""
        try:
            return follower.finish()
        except InputError as error:
            raise self.classified(error) from None

    def classified(self, error: InputError) -> InputError:
        """The same error as a `FileNotFoundError`, if that is what it is, and with no temporary file's name."""
        path = self.path
        if path is not None and path != "-" and str(error).startswith(path) and not os.path.exists(path):
            return MissingFileError(str(error))
        text = self.side_files.without_paths(str(error))
        return error if text == str(error) else InputError(text)


def _refuse_node_as_path(keyword: str, value: object) -> None:
    if isinstance(value, str) and value not in ("-", "zones") and "/" not in value and not os.path.exists(value):
        raise MissingFileError(f"{value}: there is no such file of `{keyword}`\n  for one node, pass [{value!r}]")


def _refuse_keywords_of_files(keywords: Mapping[str, Any]) -> None:
    for keyword in keywords:
        if keyword in FOR_FILES or _keywords.SECTION_OF[keyword] == "History":
            raise InputError(f"`{keyword}` is for a graph in a file\n  leave it out")


def _as_layer(function: str, graph: object, keywords: Mapping[str, Any]) -> Any:
    """The graph as a GeoDataFrame, if it is one whose lines are to be joined. Else None."""
    frame = features.as_geodataframe(graph)
    is_asked_as_table = function == "replay" or "columns" in keywords or "format" in keywords
    if frame is None or is_asked_as_table:
        return None
    return frame if "snap" in keywords or features.holds_graph_in_lines(frame) else None


def _read(graph: Any, keywords: dict[str, Any]) -> Network:
    """Reads a graph in memory, and takes the keywords that only this needs out of `keywords`."""
    columns, weight, time = (keywords.pop(keyword, None) for keyword in OF_COLUMNS)
    if isinstance(weight, bool):
        raise InputError(f"`weight` names a column or an attribute\n  did you mean weighted={weight}?")
    if isinstance(columns, str):
        columns = [name.strip() for name in columns.split(",")]
    elif isinstance(columns, Iterable):
        columns = list(columns)
    if columns is not None and (not isinstance(columns, Sequence) or len(columns) != 2):
        raise InputError('`columns` takes the two ends of an edge\n  as in columns=["from", "to"]')

    # A wrong value is refused here, before any time goes into the graph.
    parsed = _native.Job(None, _keywords.encode(keywords))
    crs = None if keywords.get("crs") is None else str(keywords["crs"])
    return detect.read(graph, Reading(parsed, keywords.pop("format", None), columns, weight, time, crs))
