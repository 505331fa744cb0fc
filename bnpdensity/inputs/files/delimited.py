"""From text to a grid of cells: finding the separator and splitting on it."""

import csv
import io
import re
import statistics
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice
from typing import Any

from .cells import is_number
from .limits import check_lines, check_shape
from .table import SAMPLE_ROWS, Grid

# Ties go to the first, so a single column is split on tabs, which leaves it whole.
_SEPARATORS = ("\t", ";", "|", ",", " ")
_SAMPLE_CHARACTERS = 2**16


def read_delimited(text: str, sep: str | None, decimal: str | None, skip: int) -> Grid:
    """Split text into cells, after its first `skip` lines."""
    line_count = text.count("\n")
    check_shape(rows=line_count)
    check_lines(text)
    lines = io.StringIO(text)
    for _ in islice(lines, skip):
        pass
    comment, start = "", lines.tell()
    for line in lines:
        if declared := re.fullmatch(r'"?sep=(.)"?\n', line):  # Excel's convention
            sep = sep or declared[1]
        elif line.startswith("# "):
            comment = line[2:]
        elif line.strip() in ("", "#"):
            comment = ""
        else:
            break
        skip, start = skip + 1, start + len(line)

    lines.seek(start)
    sample = _sample(lines)
    sep = sep or _detect_separator(sample, decimal, first_line=skip + 1)
    check_shape(line_count, max((len(_split_line(line, sep)) for line in sample), default=1))
    if sample and _names_columns(_split_line(comment, sep), _split_line(sample[0], sep)):
        skip, start = skip - 1, start - len(comment)  # numpy.savetxt's header is a comment
    try:
        grid = Grid.from_rows(_split(text[start:], sep), skip + 1, sep)
    except csv.Error as error:
        raise ValueError(
            f"line {skip + 1 + _count_sound_lines(text[start:], sep)} has a stray quote or an "
            f"overlong cell ({str(error)!r}); correct it, or pass sep= or skip="
        ) from None
    grid.quoted_labels = bool(sample) and sample[-1].startswith('"')
    return grid


def _sample(lines: Iterable[str]) -> list[str]:
    """Take the first lines that are not blank, fewer if they are long."""
    sample, size = [], 0
    for line in islice(filter(str.strip, lines), SAMPLE_ROWS):
        sample.append(line.rstrip("\n"))
        size += len(line)
        if size > _SAMPLE_CHARACTERS and len(sample) > 3:
            break
    return sample


def _split(text: str, sep: str) -> Any:
    """Return a csv reader of the text, without the blanks that end its lines."""
    if sep == " ":
        text = text.replace("\t", " ")
    lines: Iterable[str] = io.StringIO(text)
    if " \n" in text or text.endswith(" "):
        lines = (line.rstrip(" \n") + "\n" for line in lines)
    return csv.reader(lines, delimiter=sep, skipinitialspace=True, strict=True)


def _split_line(line: str, sep: str) -> list[str]:
    try:
        return next(_split(line, sep), [])
    except csv.Error:
        return []


def _count_sound_lines(text: str, sep: str) -> int:
    """Count the lines above the row that csv refuses; it reports only where it gave up."""
    reader, count = _split(text, sep), 0
    with suppress(csv.Error):
        for _ in reader:
            count = reader.line_num
    return count


def _names_columns(header: list[str], row: list[str]) -> bool:
    return len(header) == len(row) and any(map(is_number, row)) and not any(map(is_number, header))


def _score(sample: list[str], sep: str) -> tuple[bool, int]:
    """Rate a separator: does it fit a header to the data, and how many digits fall in numbers."""
    rows = [_split_line(line, sep) for line in sample]
    digits = [sum(sum(map(str.isdigit, cell)) for cell in row if is_number(cell)) for row in rows]
    data = [i for i, count in enumerate(digits) if count]
    if not data:
        return False, 0
    # Rows of another width are titles, whose numbers must not count.
    width = statistics.mode(len(rows[i]) for i in reversed(data))
    data = [i for i in data if len(rows[i]) == width]
    above = rows[data[0] - 1] if data[0] and data[-1] >= len(rows) // 2 else []
    return width > 1 and _names_columns(above, rows[data[0]]), sum(digits[i] for i in data)


def _detect_separator(sample: list[str], decimal: str | None, first_line: int) -> str:
    scores = {sep: _score(sample, sep) for sep in _SEPARATORS}
    sep = max(scores, key=scores.__getitem__)
    numbers = [line for line in sample if is_number(line)]
    if not numbers or sep not in "\t," or scores["\t"][1] < scores[","][1]:
        return sep

    # Every line is one number if its commas are marks, and several if they are separators.
    start = sample.index(numbers[0])
    header = sample[start - 1] if start else ""
    prose_comma = ", " in header  # as in "Length, mm"
    commas = {line.count(",") for line in numbers}
    if decimal == ",":
        return "\t"
    if 0 in commas or len(commas) > 1:
        return "\t" if prose_comma else sep
    row_names = all(line.startswith(f"{i},") for i, line in enumerate(numbers, 1))
    if prose_comma if sep == "," else (not header or row_names):
        raise ValueError(
            f"from line {first_line} on, {numbers[0][:40]!r} and the like may be one number or "
            "several; pass sep=',' for several, or decimal=',' (sep=';' for thousands) for one"
        )
    return sep
