"""How a graph is read, and what a run would cost."""

import dataclasses
from collections.abc import Iterator, Mapping
from typing import Any


@dataclasses.dataclass(frozen=True, repr=False)
class Info(Mapping[str, Any]):
    """What `betwixt info` says. Each fact is an attribute, and also a key: ``info.nodes`` or ``info["nodes"]``."""

    nodes: int
    edges: int
    """Without self-loops, and with repeats merged."""
    directed: bool
    weighted: bool
    self_loops: int
    repeated_edges: int
    rounded_to: int | None
    """The power of ten that the lengths are rounded to, if their digits do not all fit."""
    decisions: dict[str, str]
    """How it is read, by topic: the format, the columns, the weights and so on."""
    seconds: float
    """An estimate of a run's time."""
    memory: int
    """An estimate of a run's bytes, beside the graph itself."""
    threads: int
    notes: list[str]
    warnings: list[str]

    def __getitem__(self, name: str) -> Any:
        return self.__dict__[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.__dict__)

    def __len__(self) -> int:
        return len(self.__dict__)

    def __repr__(self) -> str:
        time = "under a second" if self.seconds < 1 else f"about {float(f'{self.seconds:.2g}'):,.0f} s"
        lines = [
            *self.decisions.items(),
            ("nodes", f"{self.nodes:,}"),
            ("edges", f"{self.edges:,}"),
            ("dropped", f"self-loops: {self.self_loops:,}, repeated edges: {self.repeated_edges:,}"),
            *(("note", note) for note in self.notes),
            *(("warning", warning) for warning in self.warnings),
            ("time", f"{time} on {self.threads} thread{'' if self.threads == 1 else 's'}"),
            ("memory", f"about {max(self.memory / 1e6, 1):,.0f} MB, beside the graph itself"),
        ]
        width = max(len(topic) for topic, _ in lines)
        return "\n".join(f"{topic:{width}}  {text}" for topic, text in lines)
