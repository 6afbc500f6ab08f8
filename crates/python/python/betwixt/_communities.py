"""Each node's community."""

from collections.abc import Hashable, Sequence
from typing import Any

from betwixt._table import Columns, Table


class Communities(Table):
    """The columns ``node`` and ``community``, in the order of the input's nodes.

    Communities are numbered from 1, the largest first.
    """

    def __init__(self, columns: Columns, modularity: float, notes: Sequence[str], warnings: Sequence[str]) -> None:
        super().__init__(columns, notes, warnings)
        self.modularity = modularity
        """The modularity of this split."""
        self.count = int(self["community"].max(initial=0))
        """The number of communities."""

    def to_dict(self) -> dict[Any, int]:
        """From each node to its community."""
        return dict(zip(self._row_keys(), self["community"].tolist(), strict=True))

    def to_sets(self) -> list[set[Any]]:
        """The nodes of each community, as NetworkX's functions take them."""
        sets: list[set[Hashable]] = [set() for _ in range(self.count)]
        for node, community in self.to_dict().items():
            sets[community - 1].add(node)
        return sets

    def _caption(self) -> str:
        return f"Communities of {len(self):,} nodes: {self.count:,}, with a modularity of {self.modularity:.4f}"
