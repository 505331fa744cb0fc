"""From an Excel workbook to a grid of cells."""

import io
import zipfile
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice
from typing import Any

from .cells import is_number
from .extras import import_extra, parsing
from .limits import check_size
from .table import SAMPLE_ROWS, Grid, choose_table

_XLSX = b"PK\x03\x04"
_XLS = b"\xd0\xcf\x11\xe0"
EXCEL_SIGNATURES = (_XLSX, _XLS)

_Sheets = dict[str, Callable[[], Iterable[Iterable[Any]]]]


def read_spreadsheet(contents: bytes, sheet: str | None, skip: int) -> Grid:
    """Read the named sheet, or the only one with numbers, after its first `skip` rows."""
    with parsing("an Excel workbook"):
        sheets = _open_xlsx(contents) if contents.startswith(_XLSX) else _open_xls(contents)
        names = [name for name, rows in sheets.items() if name == sheet or _has_numbers(rows())]
    rows = sheets[choose_table(names, sheet, "sheet")]
    with parsing("an Excel workbook"):
        spelled = ([_spell(value) for value in row] for row in rows())
        return Grid.from_rows(islice(spelled, skip, None), skip + 1, sep=None)


def _has_numbers(rows: Iterable[Iterable[Any]]) -> bool:
    return any(is_number(_spell(value)) for row in islice(rows, SAMPLE_ROWS) for value in row)


def _spell(value: Any) -> str:
    """Write a cell as text: 1.25 as 125e-2, which holds under the text cells' decimal mark."""
    if not isinstance(value, float):
        return "" if value is None else str(value)
    mantissa, _, exponent = repr(value).partition("e")
    whole, _, fraction = mantissa.removesuffix(".0").partition(".")
    power = int(exponent or 0) - len(fraction)
    return f"{whole}{fraction}e{power}" if power else whole + fraction


def _open_xlsx(contents: bytes) -> _Sheets:
    openpyxl = import_extra("openpyxl", "excel")
    with zipfile.ZipFile(io.BytesIO(contents)) as archive:
        check_size(sum(member.file_size for member in archive.infolist()))
    book = openpyxl.load_workbook(io.BytesIO(contents), read_only=True, data_only=True)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs declare too few rows
    return {sheet.title: partial(sheet.iter_rows, values_only=True) for sheet in book.worksheets}


def _open_xls(contents: bytes) -> _Sheets:
    xlrd = import_extra("xlrd", "excel")

    def value(cell: Any) -> Any:
        # xlrd gives errors, dates and truth values as numbers.
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def rows(sheet: Any) -> Iterator[Iterable[Any]]:
        return (map(value, row) for row in sheet.get_rows())

    book = xlrd.open_workbook(file_contents=contents, logfile=io.StringIO(), ragged_rows=True)
    return {sheet.name: partial(rows, sheet) for sheet in book.sheets()}
