"""From an R data file (.rda, .RData, .rds) to a table."""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .extras import import_extra, parsing
from .limits import check_shape
from .table import Table, choose_table

R_SIGNATURE = re.compile(
    rb"RD[XAB][23]\n|X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n\d{6}\r?\n\d{6}"
)


class _DataFrame(dict[str, Any]):
    """The columns of an R data frame, told apart from the members of a list."""


def read_r_object(contents: bytes, name: str | None) -> Table:
    """Read the named vector, matrix or data frame, or the only one in the file."""
    objects = dict(_find_objects(_unserialize(contents), ""))
    name = choose_table(list(objects), name, "object")
    names, columns = _split_columns(objects[name], name.rpartition("$")[2])
    if not columns or not len(columns[0]):
        raise ValueError("there are no data")
    check_shape(len(columns[0]), len(columns))
    return Table(names, [_as_cells(c) for c in columns], np.arange(1, len(columns[0]) + 1))


def _unserialize(contents: bytes) -> Any:
    rdata = import_extra("rdata", "r")
    expanders = dict(rdata.parser.DEFAULT_ALTREP_MAP)
    for kind in (b"compact_intseq", b"compact_realseq"):
        expanders[kind] = partial(_expand_sequence, expanders[kind])
    classes = {
        **rdata.conversion.DEFAULT_CLASS_MAP,
        "data.frame": _data_frame,
        "ts": lambda values, _: values,
        "integer64": _integer64,
        # Stored as numbers, but neither dates nor survival times with a status are observations.
        **dict.fromkeys(("Date", "POSIXct", "Surv"), _placeholder),
    }
    with parsing("an R data file"):
        parsed = rdata.parser.parse_data(contents, altrep_constructor_dict=expanders)
        _check_complete(contents, parsed.object.value)
        return rdata.conversion.convert(parsed, constructor_dict=classes)


def _check_complete(contents: bytes, values: Any) -> None:
    """Notice a bare vector cut short, which rdata reads as far as it goes."""
    end_of_attributes = b"\0\0\0\xfe"
    bare = contents.startswith(b"X") and not contents.endswith(end_of_attributes)
    if bare and isinstance(values, np.ndarray):
        declared = contents[-values.nbytes - 4 : len(contents) - values.nbytes]
        if int.from_bytes(declared) != len(values):
            raise ValueError("it is cut short")


def _expand_sequence(expand: Any, state: Any) -> Any:
    check_shape(rows=int(state.value[0]))  # R stores 1:1e9 in a few bytes
    return expand(state)


def _data_frame(columns: Any, attributes: Any) -> _DataFrame:
    if len(columns) != len(attributes["names"]):
        raise ValueError("a data frame has two columns of the same name")
    return _DataFrame(columns)


def _integer64(values: NDArray, _: Any) -> NDArray:
    integers = np.asarray(values).view(np.int64)
    return np.ma.masked_equal(integers, np.iinfo(np.int64).min)


def _placeholder(values: NDArray, attributes: Any) -> NDArray:
    return np.full(len(values), f"({attributes['class'][0]})")


def _find_objects(value: Any, name: str) -> Iterator[tuple[str, Any]]:
    """Yield the vectors, matrices and data frames in a workspace or a named list."""
    if isinstance(value, _DataFrame) or getattr(value, "ndim", 0) in (1, 2):
        yield name, value
    elif isinstance(value, dict):
        for key, member in value.items():
            if key != ".Random.seed":
                yield from _find_objects(member, f"{name}${key}" if name else str(key))


def _split_columns(value: Any, name: str) -> tuple[list[str], list[Any]]:
    if isinstance(value, _DataFrame):
        parts = [_split_columns(column, str(key)) for key, column in value.items()]
        return [n for names, _ in parts for n in names], [c for _, part in parts for c in part]
    if getattr(value, "ndim", 0) == 1:
        return [name], [value]
    if getattr(value, "ndim", 0) != 2:
        return [name], [np.full(len(value), "(list)")]
    check_shape(*value.shape)
    names = [""] * value.shape[1]
    if hasattr(value, "coords") and value.dims[1] in value.coords:  # an xarray, from dimnames
        names = [str(label) for label in value.coords[value.dims[1]].to_numpy()]
    return names, list(np.asanyarray(value).T)


def _as_cells(column: Any) -> NDArray:
    values = np.ma.asarray(column if isinstance(column, np.ndarray) else np.asarray(column))
    if values.dtype.kind in "iuf":
        with np.errstate(invalid="ignore"):  # R's NA is a signalling NaN, which this quiets
            return np.ma.filled(values.astype(float), np.nan) * 1.0
    return np.array(["" if pd.isna(v) else str(v).strip() for v in values.tolist()], dtype=object)
