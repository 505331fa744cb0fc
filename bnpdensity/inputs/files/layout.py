"""From a grid to a table: telling titles, header, row names and totals from the data."""

import re

import numpy as np
from numpy.typing import NDArray

from .cells import MISSING, is_number, is_text
from .table import SAMPLE_ROWS, Grid, Table

# Failed or annotated measurements, which must not pass for a header.
_MEASUREMENT = re.compile(r"[<>≤≥]|[-+]?\d+[.,]\d+(?![.\d])|(\d+\W|n\.?d\.?|bdl|#.*[!?])$", re.I)
_ANNOTATED_NUMBER = re.compile(r"\b\d+[.,]\d")
_UNIT = re.compile(r"\(.*\)|\[.*\]|-")
_SUMMARY = re.compile(r"((grand |sub)?totals?|sum|mean|average|median):?", re.I)


def find_table(grid: Grid, header: bool | None) -> Table:
    """Cut the data and the column names out of a grid."""
    filled = grid.cells != ""
    # A line of just "" is how pandas writes a missing value in a single column.
    quoted_empty = (grid.lengths == 1) & bool(grid.sep)
    written = filled.any(axis=1) | quoted_empty
    rows = np.flatnonzero(written)
    notes: list[str] = []
    if len(rows) <= bool(header):
        raise ValueError("there are no data")
    if header is None:
        header_row, rows = _find_header(grid, rows, notes)
    else:
        header_row, rows = (rows[0], rows[1:]) if header else (None, rows)
    while len(rows) > 1 and any(map(_SUMMARY.fullmatch, grid.cells[rows[-1]])):
        notes.append(f"{grid.locate(rows[-1])} was left out as a total or an average")
        rows = rows[:-1]

    names = _column_names(grid, header_row, rows)
    used = filled[rows].any(axis=0)
    kept = [j for j, name in enumerate(names) if name or used[j]]
    if not kept:
        raise ValueError("there are no data")
    if any(names) and not names[kept[0]] and _are_row_names(grid.cells[rows, kept[0]]):
        del kept[0]

    top = rows[0] if header_row is None else header_row
    blank = np.flatnonzero(~written[top : rows[-1]]) + top
    if len(kept) > 1 and grid.sep:  # a row of missing values would keep its separators
        blank = blank[grid.lengths[blank] > 1]
    if len(blank):
        notes.append(
            f"{len(blank)} blank row(s) among the data, which may be missing values, were left "
            f"out, the first on {grid.locate(blank[0])}"
        )
    columns = [grid.cells[rows, j] for j in kept]
    return Table([names[j] for j in kept], columns, grid.lines[rows], grid.sep, notes)


def _find_header(grid: Grid, rows: NDArray, notes: list[str]) -> tuple[int | None, NDArray]:
    """Return the row of the header, if there is one, and the rows of data."""
    sample = grid.cells[rows[:SAMPLE_ROWS]]
    start = next((i for i, row in enumerate(sample) if any(map(is_number, row))), None)
    if start is None:
        raise ValueError(
            f"no numbers found from {grid.locate(rows[0])} to {grid.locate(rows[len(sample) - 1])}"
            "; if there are any, pass sep= or skip="
        )
    numeric = np.array([any(map(is_number, column)) for column in sample[start:].T])
    # Rows of data that hold no number may come first. Empty cells alone may also be a title's.
    while start and all(c in MISSING or _MEASUREMENT.match(c) for c in sample[start - 1, numeric]):
        if not any(sample[start - 1, numeric]) and not any(sample[: start - 1, numeric].flat):
            break
        start -= 1

    if start == 0 or _is_title(grid, rows[start - 1], rows[start:]):
        if _may_be_header(sample[start:, numeric]):
            raise _ambiguous_header(grid, rows[start])
        return None, rows[start:]

    # Of two full rows of text, one is a title or units, or else a value that failed.
    top = start - 1
    if top and rows[top - 1] == rows[top] - 1 and all(sample[top - 1, numeric]):
        lower = sample[top]
        if any(map(_ANNOTATED_NUMBER.search, lower[numeric])):
            raise _ambiguous_header(grid, rows[top])
        if grid.sep != " " or grid.lengths[rows[top - 1]] == grid.lengths[rows[top]]:
            units = numeric.sum() > 1 or not all(lower) or all(map(_UNIT.fullmatch, lower))
            top, other = (top - 1, top) if units else (top, top - 1)
            notes.append(
                f"{grid.locate(rows[top])} was taken as the header and {grid.locate(rows[other])} "
                "left out; pass skip= and header= to choose"
            )
    return rows[top], rows[start:]


def _ambiguous_header(grid: Grid, row: int) -> ValueError:
    return ValueError(
        f"{grid.locate(row)} may be a header or data; pass header=True or header=False, "
        "and skip= for any lines above the table"
    )


def _is_title(grid: Grid, row: int, data: NDArray) -> bool:
    """Tell whether the text just above the data is a lone cell over several columns."""
    lone = not any(grid.cells[row, 1:])
    several = any(grid.cells[data[:SAMPLE_ROWS], 1:].flat)
    return lone and several and not _lacks_row_name_cell(grid, row, data)


def _may_be_header(cells: NDArray) -> bool:
    """Tell whether a first row with numbers looks like names: 0, 1, 2, years, or part text."""
    first, rest = cells[0], cells[1:]
    if any(is_text(cell) and not _MEASUREMENT.match(cell) for cell in first):
        return True
    labels = [int(cell) for cell in first if cell.isdecimal() and len(cell) < 5]
    if not labels or len(labels) < len(first) - (first[0] == ""):
        return False
    if first[0] == "" and labels[0] == 0:  # pandas' default names beside its index
        return True
    counting = labels == list(range(labels[0], labels[0] + len(labels)))
    years = all(1900 <= label <= 2100 for label in labels)
    whole = sum(cell.isdecimal() for cell in rest.flat)
    return (years or (counting and (labels[0] == 0 or len(labels) > 2))) and whole < rest.size / 2


def _are_row_names(cells: NDArray) -> bool:
    sample = cells[:SAMPLE_ROWS]
    return len(set(sample)) == len(sample) and all(c.isdecimal() or is_text(c) for c in sample)


def _lacks_row_name_cell(grid: Grid, header_row: int, data: NDArray) -> bool:
    """Recognise R's write.table, whose header has no cell above the row names."""
    sample, length = data[:SAMPLE_ROWS], grid.lengths[header_row]
    if not grid.sep or any(grid.lengths[sample] != length + 1):
        return False
    labels = grid.cells[sample, 0].tolist()
    counting = labels == [str(i + 1) for i in range(len(labels))]
    named = grid.quoted_labels or counting or all(map(is_text, labels))
    return named and any(grid.cells[sample, length])


def _column_names(grid: Grid, header_row: int | None, data: NDArray) -> list[str]:
    """Return a name for each column, having checked that every row lines up with them."""
    model = data[0] if header_row is None else header_row
    width = grid.cells.shape[1]
    names = [""] * width if header_row is None else grid.cells[header_row].tolist()
    if not grid.sep:
        return names
    length = grid.lengths[model]
    if header_row is not None and _lacks_row_name_cell(grid, header_row, data):
        names, length = ["", *names[:-1]], length + 1
    ragged = (grid.cells[data, length:] != "").any(axis=1)
    if grid.sep == " ":  # nothing shows which cell a short row lacks
        ragged |= grid.lengths[data] < length
    if ragged.any():
        row = data[ragged.argmax()]
        raise ValueError(
            f"{grid.locate(row)} has {grid.lengths[row]} cell(s) but {grid.locate(model)} has "
            f"{grid.lengths[model]}; correct it, or pass sep=, decimal= or skip="
        )
    return names
