"""Turning whatever holds a user's numbers into a float array."""

from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from bnpdensity.inputs.arguments import Floats


def float_array(name: str, values: Any) -> Floats:
    """Return a new float array, with NaN for None, pandas' NA and masked entries."""
    if isinstance(values, pd.DataFrame):
        columns = [float_array(f"{name}[{label!r}]", column) for label, column in values.items()]
        return np.column_stack(columns) if columns else np.empty((len(values), 0))
    if isinstance(values, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(values), np.nan, float_array(name, values.data))
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} has rows of unequal length; pass a vector or a matrix.") from None
    if array.dtype.kind in "iuf":
        return array.astype(np.float64)
    if array.dtype.kind in "US":  # one string in a list turns all of it to text
        array = np.asarray(values, dtype=object)
    numbers = [_number(name, item, position) for position, item in np.ndenumerate(array)]
    return np.array(numbers, dtype=np.float64).reshape(array.shape)


def _number(name: str, item: Any, position: tuple[int, ...]) -> float:
    if item is None or item is pd.NA:
        return np.nan
    if isinstance(item, Real | Decimal) and not isinstance(item, bool | np.timedelta64):
        return float(item)
    where = f"row {position[0]} holds" if position else "it is"
    mend = "Convert text to numbers, or open a file with read_data."
    raise TypeError(
        f"{name} must hold real numbers, but {where} {item!r:.60}. "
        + (mend if isinstance(item, str) else "Pass a list, an array, a Series or a DataFrame.")
    )


def refuse_rows(is_bad: Any, problem: str, mend: str) -> None:
    """Raise an error that gives the first rows for which `is_bad` is true, if there are any."""
    rows = np.flatnonzero(is_bad)
    if rows.size:
        listed = ", ".join(map(str, rows[:5])) + (f" and {rows.size - 5:,} more" * (rows.size > 5))
        raise ValueError(
            f"{problem} in row{'s' * (rows.size > 1)} {listed} (counting from 0). {mend}"
        )
