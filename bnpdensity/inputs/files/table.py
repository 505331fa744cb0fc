"""What the readers of each format hand on: a grid of cells, then a table of named columns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice

import numpy as np
from numpy.typing import NDArray

from .limits import check_shape

SAMPLE_ROWS = 200  # rows inspected to detect the layout


@dataclass
class Grid:
    """Cells as they lie in a text file or a sheet, titles and blank rows included."""

    cells: NDArray[np.object_]  # trimmed text, padded with "" to a rectangle
    lengths: NDArray[np.intp]  # cells in each row before padding
    lines: NDArray[np.intp]
    sep: str | None  # None for a sheet
    quoted_labels: bool = False  # rows start with a quoted cell

    @classmethod
    def from_rows(cls, rows: Iterator[list[str]], first_line: int, sep: str | None) -> "Grid":
        """Collect rows of cells, the first of which lies on `first_line`."""
        # Batches into one flat list: no Python step, and no lasting list, per row.
        flat: list[str] = []
        counts: list[int] = []
        width = 1
        while batch := list(islice(rows, 128)):
            counts += map(len, batch)
            width = max(width, *counts[-len(batch) :])
            check_shape(len(counts), width)
            flat += chain.from_iterable(batch)
        lengths = np.array(counts, dtype=np.intp)
        lines = first_line + np.arange(len(counts))
        if sep and "\n" in "".join(flat):  # quoted cells that span lines
            breaks = np.cumsum([0] + [cell.count("\n") for cell in flat])
            lines += breaks[np.cumsum(lengths) - lengths]
        cells = np.empty((len(counts), width), dtype=object)
        present = np.arange(width) < lengths[:, None]
        cells[~present] = ""
        cells[present] = np.fromiter(map(str.strip, flat), object, len(flat))
        return cls(cells, lengths, lines, sep)

    def locate(self, row: int) -> str:
        """Name a row as the user's editor numbers it."""
        return f"{'line' if self.sep else 'row'} {self.lines[row]}"


@dataclass
class Table:
    """Columns of data, each an array of floats or an object array of text."""

    names: list[str]  # "" for a column without a name
    columns: list[NDArray]
    lines: NDArray[np.intp]
    sep: str | None = None
    notes: list[str] = field(default_factory=list)  # doubtful rows left out, to warn of

    def label(self, position: int) -> str | int:
        """Return the name of a column or, if it has none, its position."""
        return self.names[position] or position

    def locate(self, row: int, position: int) -> str:
        """Name a cell as the user's editor numbers it."""
        return f"{'line' if self.sep else 'row'} {self.lines[row]}, column {self.label(position)!r}"


def choose_table(names: list[str], wanted: str | None, kind: str) -> str:
    """Pick the sheet or R object to read among those that hold data."""
    if wanted in names:
        return wanted
    if not names:
        raise ValueError(f"no {kind} holds data")
    if wanted is None and len(names) == 1:
        return names[0]
    cause = f"several {kind}s hold data" if wanted is None else f"no {kind} {wanted!r} holds data"
    raise ValueError(f"{cause}; pass table= with one of {list_names(names)}")


def list_names(names: Sequence[str | int]) -> str:
    """List names briefly enough for a one-line message."""
    return ", ".join(map(repr, names[:12])) + (", ..." if len(names) > 12 else "")
