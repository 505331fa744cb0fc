"""`read_data`: choosing the format, the columns and the shape of the result."""

import os
import unicodedata
import warnings
from collections.abc import Iterable
from numbers import Integral
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .cells import is_text_column, parse_column
from .decoding import decode
from .delimited import read_delimited
from .layout import find_table
from .limits import read_contents
from .rfiles import R_SIGNATURE, read_r_object
from .spreadsheets import EXCEL_SIGNATURES, read_spreadsheet
from .table import Table, list_names

_BOUNDS = ["left", "right"]


def read_data(
    path: str | os.PathLike[str],
    columns: str | int | Iterable[str | int] | None = None,
    *,
    table: str | None = None,
    encoding: str | None = None,
    sep: str | None = None,
    decimal: Literal[".", ","] | None = None,
    header: bool | None = None,
    skip: int = 0,
    missing: Literal["error", "drop"] = "error",
) -> pd.Series | pd.DataFrame:
    """Read observations from a text, Excel or R data file, ready to fit.

    The format and the layout are detected; the keywords settle what a file leaves ambiguous.

    Parameters
    ----------
    path : str or path-like
        A CSV, TSV or whitespace-separated file, an Excel workbook (extra ``excel``), or an
        .rda, .RData or .rds file (extra ``r``).
    columns : str, int or list of them, optional
        Names, or positions from 0 with row names not counted. A string of digits that is no
        column's name is a position. By default all columns, which must be numeric.
    table : str, optional
        The sheet or R object to read, where several hold data.
    encoding : str, optional
        The encoding of a text file.
    sep : str, optional
        The character between the cells of a text file; ``" "`` for any run of blanks.
    decimal : {".", ","}, optional
        The decimal mark. The other of the two may then separate thousands.
    header : bool, optional
        Whether the first row after `skip` holds names. Turns off the detection of titles.
    skip : int, default 0
        The number of lines, or rows of a sheet, to pass over at the top.
    missing : {"error", "drop"}, default "error"
        Whether a missing value in the chosen columns is an error or removes its row.

    Returns
    -------
    Series of shape (n,) or DataFrame of shape (n, d)
        Floats: a Series for one column, a DataFrame for several. Censored data, from cells such
        as ``<0.5`` or from columns named ``left`` and ``right``, give a DataFrame with exactly
        those two columns: equal for an exact value, NaN for an open bound.

    Raises
    ------
    ValueError
        If the file is ambiguous, malformed or too large.
    ImportError
        If the format needs an extra that is not installed.

    Warns
    -----
    UserWarning
        If a row that might be data is left out, such as a total.
    """
    _check_options(sep, decimal, header, skip, missing)
    file = Path(path).expanduser()
    try:
        contents = read_contents(file)
        if R_SIGNATURE.match(contents):
            found = read_r_object(contents, table)
        elif contents.startswith(EXCEL_SIGNATURES):
            found = find_table(read_spreadsheet(contents, table, skip), header)
        else:
            grid = read_delimited(decode(contents, encoding), sep, decimal, skip)
            found = find_table(grid, header)
        data = _observations(found, _select(found, columns), decimal, missing)
    except ValueError as error:
        raise ValueError(f"{file.name}: {error}") from error.__cause__
    for note in found.notes:
        warnings.warn(f"{file.name}: {note}", stacklevel=2)
    return data


def _check_options(sep: object, decimal: object, header: object, skip: int, missing: str) -> None:
    if sep is not None and not (isinstance(sep, str) and len(sep) == 1 and sep not in '"\r\n'):
        raise ValueError(f"sep must be one character, such as ',' or ' ', not {sep!r}")
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
    if header is not None and not isinstance(header, bool):  # pandas' header=0 means True
        raise ValueError(f"header must be True or False, not {header!r}")
    if not isinstance(skip, Integral) or skip < 0:
        raise ValueError(f"skip must be a number of lines, not {skip!r}")
    if missing not in ("error", "drop"):
        raise ValueError(f"missing must be 'error' or 'drop', not {missing!r}")


def _fold(name: str) -> str:
    return unicodedata.normalize("NFKC", name).strip().casefold()


def _select(table: Table, columns: str | int | Iterable[str | int] | None) -> list[int]:
    if columns is not None:
        keys = (
            [columns] if isinstance(columns, str) or not isinstance(columns, Iterable) else columns
        )
        positions = [_position(table, key) for key in keys]
        if not positions or len(set(positions)) < len(positions):
            raise ValueError("columns must name at least one column, and each only once")
        return positions
    positions = list(range(len(table.columns)))
    if text := [table.label(j) for j in positions if is_text_column(table.columns[j])]:
        numeric = [table.label(j) for j in positions if not is_text_column(table.columns[j])]
        mend = f"pass columns= to choose among {list_names(numeric)}" if numeric else "none is left"
        raise ValueError(f"text in column(s) {list_names(text)} cannot be fitted; {mend}")
    if len(positions) > 2 and set(_BOUNDS) <= set(map(_fold, table.names)):
        raise ValueError(
            "there are other columns beside left and right; "
            "pass columns=['left', 'right'] for censored data, or name the columns to read"
        )
    return positions


def _position(table: Table, key: str | int) -> int:
    count = len(table.names)
    if isinstance(key, str):
        matches = [j for j, name in enumerate(table.names) if name == key]
        matches = matches or [j for j, name in enumerate(table.names) if _fold(name) == _fold(key)]
        if len(matches) > 1:
            raise ValueError(f"columns {matches} are all named {key!r}; pass a position instead")
        if matches:
            return matches[0]
        key = int(key) if key.isdecimal() else key
    if isinstance(key, Integral) and -count <= int(key) < count:
        return int(key) % count
    labels = list_names([table.label(j) for j in range(count)])
    hint = "" if labels.isascii() else " (if these are garbled, pass encoding=)"
    raise ValueError(
        f"there is no column {key!r}; pass columns= with a position from 0 to {count - 1} "
        f"or one of {labels}{hint}"
    )


def _refuse(table: Table, faulty: NDArray[np.bool_], positions: list[int], cause: str) -> None:
    """Raise at the first faulty cell, given one column of flags per position."""
    if faulty.any():
        row, column = np.argwhere(faulty.reshape(len(faulty), -1))[0]
        raise ValueError(f"{table.locate(row, positions[column])}: {cause}")


def _observations(
    table: Table, positions: list[int], decimal: str | None, missing: str
) -> pd.Series | pd.DataFrame:
    paired = sorted(_fold(table.names[j]) for j in positions) == _BOUNDS
    if paired:
        positions = sorted(positions, key=lambda j: _fold(table.names[j]))
    bounds = [parse_column(table, j, decimal) for j in positions]
    left, right = (np.column_stack(side) for side in zip(*bounds, strict=True))
    censored = np.isnan(left) != np.isnan(right)
    if len(positions) > 1:
        cause = "a cell with < or > can be read only in a single column; pass columns= to choose it"
        _refuse(table, censored, positions, cause)
    if paired:
        values = np.where(left == [-np.inf, np.inf], np.nan, left)
        left, right = values[:, :1], values[:, 1:]
        _refuse(table, left > right, positions, "the left bound exceeds the right bound")
    _refuse(table, np.isinf(left) | np.isinf(right), positions, "the value is infinite")

    absent = np.isnan(left) & np.isnan(right)
    complete = ~absent.any(axis=1)
    if not complete.any():
        _refuse(table, absent, positions, "missing value, as in every row; check columns=")
    if missing == "error":
        cause = f"missing value; pass missing='drop' to leave out {(~complete).sum()} such row(s)"
        _refuse(table, absent, positions, cause)

    if paired or censored.any():
        return pd.DataFrame(np.hstack([left, right])[complete], columns=_BOUNDS)
    if len(positions) == 1:
        return pd.Series(left[complete, 0], name=table.names[positions[0]] or None)
    return pd.DataFrame(left[complete], columns=[table.label(j) for j in positions])
