"""What all results share: named columns of equal length, which convert to other libraries and show as a table."""

import html
import importlib
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from betwixt import _native
from betwixt._arrow import typed_columns
from betwixt._labels import Array, to_list

# The rows that a result shows of itself.
SHOWN_ROWS = 10
# The columns that say which node or edge a row is about.
KEY_COLUMNS = ("node", "source", "target", "key")


class Coded(NamedTuple):
    """A column of labels that is not looked up until it is asked for, since ten million edges seldom are."""

    labels: Array
    codes: Array


Columns: TypeAlias = Mapping[str, Array | Coded]


class Table:
    """Columns by name. Each is a NumPy array."""

    def __init__(self, columns: Columns, notes: Sequence[str], warnings: Sequence[str], index: Any = None) -> None:
        self._columns = dict(columns)
        self._index = index
        self.notes = list(notes)
        """Each guess that could change the result, and what was dropped, merged or ignored."""
        self.warnings = list(warnings)
        """What is probably wrong with the graph."""

    @property
    def columns(self) -> list[str]:
        """The names of the columns."""
        return list(self._columns)

    def __getitem__(self, name: str) -> Array:
        if name not in self._columns:
            raise KeyError(f"there is no column {name!r}, only {', '.join(self._columns)}; for a node, use to_dict()")
        column = self._columns[name]
        return column.labels[column.codes] if isinstance(column, Coded) else column

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __contains__(self, name: object) -> bool:
        return name in self._columns

    def __len__(self) -> int:
        column = next(iter(self._columns.values()))
        return len(column.codes if isinstance(column, Coded) else column)

    def to_pandas(self) -> Any:
        """A pandas DataFrame of all columns. The scores of a DataFrame's rows keep its index."""
        columns = {name: self[name] for name in self}
        return importlib.import_module("pandas").DataFrame(columns, index=self._index)

    def to_polars(self) -> Any:
        """A polars DataFrame of all columns."""
        return importlib.import_module("polars").DataFrame(self)

    def to_arrow(self) -> Any:
        """A pyarrow Table of all columns."""
        return importlib.import_module("pyarrow").table(self)

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """The columns as an Arrow stream. Labels of a type that Arrow lacks, or of several types, become text."""
        return _native.export_stream(typed_columns({name: self[name] for name in self}))

    def _select(self, rows: Array | slice) -> dict[str, Array | Coded]:
        return {
            name: Coded(column.labels, column.codes[rows]) if isinstance(column, Coded) else column[rows]
            for name, column in self._columns.items()
        }

    def _row_keys(self) -> list[Hashable]:
        """Each row's node, or the tuple that NetworkX names its edge by."""
        parts = [to_list(self[name]) for name in KEY_COLUMNS if name in self]
        return parts[0] if len(parts) == 1 else list(zip(*parts, strict=True))

    def _caption(self) -> str:
        return f"{len(self):,} rows"

    def _shown_rows(self) -> Array:
        return np.arange(min(len(self), SHOWN_ROWS))

    def _shown_cells(self) -> list[list[str]]:
        shown = Table(self._select(self._shown_rows()), [], [])
        columns = [[_cell(name, value) for value in to_list(shown[name])] for name in shown]
        return [self.columns, *map(list, zip(*columns, strict=True))]

    def _remarks(self) -> list[str]:
        return [f"warning: {text}" for text in self.warnings] + [f"note: {text}" for text in self.notes]

    def __repr__(self) -> str:
        rows = self._shown_cells()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)) for row in rows]
        return "\n".join([self._caption(), *lines, *self._remarks()])

    def _repr_html_(self) -> str:
        def line(tag: str, cells: list[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        header, *rows = self._shown_cells()
        body = "".join(line("td", row) for row in rows)
        remarks = "".join(f"<p><small>{html.escape(remark)}</small></p>" for remark in self._remarks())
        table = f'<table class="dataframe"><thead>{line("th", header)}</thead><tbody>{body}</tbody></table>'
        return f"<div><p>{html.escape(self._caption())}</p>{table}{remarks}</div>"


def _cell(column: str, value: object) -> str:
    is_score = isinstance(value, float) and column not in (*KEY_COLUMNS, "window_start")
    text = f"{value:.10g}" if is_score else str(value)
    # A label is somebody else's text, and must not drive a terminal.
    text = text if text.isprintable() else repr(text)
    return text if len(text) <= 40 else text[:37] + "..."
