"""The keywords of each function, for editors and type checkers.

Nothing here is used when a job runs: the keys are those of `crates/job/src/job.rs`, and a test compares the two lists.
`None` always leaves a keyword at its default.
"""

import datetime
import os
from collections.abc import Hashable, Iterable, Sequence
from decimal import Decimal
from typing import Any, Protocol, TypeAlias, TypedDict

Path: TypeAlias = str | os.PathLike[str]
Number: TypeAlias = float | Decimal | str
Span: TypeAlias = str | float | datetime.timedelta


class NodeWeights(Protocol):
    """A mapping or a pandas Series, from nodes to numbers."""

    def items(self) -> Iterable[tuple[Any, Any]]: ...


class ReadingKeywords(TypedDict, total=False):
    format: str | None
    separator: str | None
    sheet: str | int | None
    columns: Sequence[Hashable] | None
    header: bool | None
    no_header: bool | None
    directed: bool | None
    undirected: bool | None
    weighted: bool | None
    weight: object
    weight_as: str | None
    parallel_edges: str | None
    unweighted: bool | None
    network: str | None
    speeds: Path | None
    layer: str | None
    snap: float | None
    crs: str | None


class MachineKeywords(TypedDict, total=False):
    threads: int | None
    simd: str | None
    quiet: bool | None


class InfoKeywords(ReadingKeywords, MachineKeywords, total=False):
    edges: bool | None
    normalize: bool | None
    measure: str | Sequence[str] | None
    inward: bool | None
    endpoints: bool | None
    sources: Path | Iterable[Hashable] | None
    targets: Path | Iterable[Hashable] | None
    node_weights: Path | NodeWeights | None
    demand: object
    no_through: Path | Iterable[Hashable] | None
    cutoff: Number | Sequence[Number] | None
    points_layer: str | None
    points_weight: str | None
    points_crs: str | None
    sample_error: float | None
    seed: int | None
    method: str | None
    no_reduce: bool | None
    cache: Path | bool | None
    cache_size: str | int | None


class WriteKeywords(TypedDict, total=False):
    geometry: bool | None
    top: int | None
    stats: Path | None
    report: Path | None
    coordinates: Path | None
    raw_names: bool | None


class ScoringKeywords(InfoKeywords, WriteKeywords, total=False):
    output: Path | None
    date: datetime.date | str | None
    timezone: str | None


class RunKeywords(ScoringKeywords, total=False):
    keep: int | None
    latest: Path | None
    max_shrink: float | None
    settle: float | None
    checkpoint: Path | None
    hosts: Path | None
    process: int | None
    wait: float | None
    timeout: float | None
    token_file: Path | None
    name: str | None
    owner: str | None
    priority: float | None
    time_limit: Span | None


class ReplayKeywords(ScoringKeywords, total=False):
    time: Hashable
    window: Span | None
    step: Span | None
    time_format: str | None


class CommunitiesKeywords(ReadingKeywords, MachineKeywords, total=False):
    communities: bool | None
    count: int | None
    dendrogram: Path | None
    date: datetime.date | str | None
    output: Path | None
    raw_names: bool | None
