"""Limits on a file's size and shape, checked before the memory is spent."""

import bz2
import gzip
import io
import lzma
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

MAX_BYTES = 256 * 2**20
MAX_ROWS = 5_000_000
MAX_COLUMNS = 20_000
MAX_CELLS = 25_000_000
MAX_LINE = 1_000_000

_DECOMPRESSORS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
}


def check_size(size: int) -> None:
    """Refuse a file that takes too many bytes, on disk or decompressed."""
    if size > MAX_BYTES:
        raise ValueError(f"the contents exceed the limit of {MAX_BYTES / 2**20:g} MiB")


def check_shape(rows: int = 1, columns: int = 1) -> None:
    """Refuse a table with too many rows, columns or cells."""
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise ValueError(f"the table exceeds the limit of {limit:,} {what}")


def check_lines(text: str) -> None:
    """Refuse a huge line before it is split into cells."""
    start = 0
    while len(text) - start > MAX_LINE:
        start = text.rfind("\n", start, start + MAX_LINE + 1) + 1
        if not start:
            raise ValueError(f"a line exceeds the limit of {MAX_LINE:,} characters")


def read_contents(path: Path) -> bytes:
    """Return the bytes of a file, decompressed if need be."""
    check_size(path.stat().st_size)
    with path.open("rb") as file:
        contents = file.read(MAX_BYTES + 1)  # a pipe reports no size
    for signature, decompressor in _DECOMPRESSORS.items():
        if contents.startswith(signature):
            try:
                with decompressor(io.BytesIO(contents)) as stream:
                    contents = stream.read(MAX_BYTES + 1)
            except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
                raise ValueError(f"the compressed file is damaged ({error})") from error
            break
    check_size(len(contents))
    if contents.startswith(tuple(_DECOMPRESSORS)):  # rdata would unpack it without a limit
        raise ValueError("the file is compressed twice; decompress it first")
    return contents
