"""From the text of cells to numbers and censoring bounds."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from .table import SAMPLE_ROWS, Table

MISSING = frozenset(
    {"", ".", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NULL", "null", "None"}
)

_NUMBER = re.compile(
    r"(?P<relation>[<>]=?|[≤≥])?\s*"
    r"(?P<number>[-+]?(?:[Ii]nf|"
    r"(?:(?:[1-9]\d{0,2}(?:[,'’\u00a0\u2009\u202f]\d{3})+|\d+)(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?))"
)
# float() would read 1_2 as 12. Full-width digits need no help, but their signs do.
_RESPELLINGS = (("_", "?"), ("−", "-"), ("－", "-"), ("．", "."), ("＜", "<"), ("＞", ">"))
_THOUSANDS_MARK = re.compile(r"[,'’\s]")

Bounds = tuple[NDArray[np.float64], NDArray[np.float64]]


def _respell(text: str, decimal: str) -> str:
    """Rewrite numbers with a decimal point and an ASCII minus."""
    for typed, plain in _RESPELLINGS:
        text = text.replace(typed, plain)
    return text.translate(str.maketrans(",.", ".,")) if decimal == "," else text


def _decimal_marks(cell: str) -> list[str]:
    """List the decimal marks under which a cell is a number."""
    return [mark for mark in ".," if _NUMBER.fullmatch(_respell(cell.strip(), mark))]


def is_number(cell: str) -> bool:
    """Tell whether a cell is a number, perhaps censored, under either decimal mark."""
    return bool(_decimal_marks(cell))


def is_text(cell: str) -> bool:
    """Tell whether a cell is neither a number nor a missing value."""
    return cell not in MISSING and not is_number(cell)


def is_text_column(column: NDArray) -> bool:
    """Tell whether a column starts with text and no numbers."""
    sample = column[:SAMPLE_ROWS]
    return column.dtype == object and not any(map(is_number, sample)) and any(map(is_text, sample))


def _evident_decimal(cells: Iterable[str]) -> str | None:
    """Return the decimal mark of the first cell that can be read in only one way."""
    marked = (_decimal_marks(cell) for cell in cells if "." in cell or "," in cell)
    return next((marks[0] for marks in marked if len(marks) == 1), None)


def _detect_decimal(table: Table, position: int, text: str) -> str:
    """Settle whether 1.234 and 1,234 hold a decimal mark or a thousands mark."""
    cells = table.columns[position]
    if "," not in text and ("." not in text or table.sep == "," or len(table.columns) == 1):
        return "."
    others = (cell for c in table.columns if c.dtype == object for cell in c[:SAMPLE_ROWS])
    if decimal := _evident_decimal(cells) or _evident_decimal(others):
        return decimal
    if "," in text or table.sep == ";":
        for row, cell in enumerate(cells):
            if ("." in cell or "," in cell) and is_number(cell):
                raise ValueError(
                    f"{table.locate(row, position)}: {cell!r} may hold a decimal mark or a "
                    "thousands mark; pass decimal=',' or decimal='.'"
                )
    return "."


@lru_cache(maxsize=4096)  # detection limits repeat
def _parse_cell(cell: str) -> tuple[float, float] | None:
    match = _NUMBER.fullmatch(cell)
    if not match:
        return None
    value = float(_THOUSANDS_MARK.sub("", match["number"]))
    if not match["relation"]:
        return value, value
    return (math.nan, value) if match["relation"][0] in "<≤" else (value, math.nan)


def parse_column(table: Table, position: int, decimal: str | None) -> Bounds:
    """Return the bounds of each cell: equal if exact, one NaN if censored, both if missing."""
    column = table.columns[position]
    if column.dtype != object:
        return column, column
    cells = column.tolist()
    text = "\0".join(cells)
    decimal = decimal or _detect_decimal(table, position, text)
    if (respelled := _respell(text, decimal)) != text:
        cells = respelled.split("\0")
    with suppress(ValueError):  # plain numbers throughout
        values = np.fromiter(map(float, cells), float, len(cells))
        return values, values
    left, right = [math.nan] * len(cells), [math.nan] * len(cells)
    for row, cell in enumerate(cells):
        try:
            left[row] = right[row] = float(cell)
        except ValueError:
            if column[row] in MISSING:
                continue
            if (bounds := _parse_cell(cell)) is None:
                mend = "correct it, or pass skip= if it lies above the data"
                if is_number(column[row]):
                    mend = f"the decimal mark is {decimal!r}; correct it, or pass decimal="
                raise ValueError(
                    f"{table.locate(row, position)}: {column[row][:40]!r} is not a number; {mend}"
                ) from None
            left[row], right[row] = bounds
    return np.array(left), np.array(right)
