"""From an Excel workbook to a table: find the sheet and the header, and turn cells into text."""

import io
import re
import warnings
import zipfile
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from itertools import islice
from typing import Any

import numpy as np

from testbed.core.errors import InputError
from testbed.recordings.tables.cells import (
    MAX_COLUMNS,
    MAX_HEADER_LINE,
    Column,
    Places,
    TextTable,
    shorten,
)
from testbed.recordings.tables.delimited import HeaderScore, NumberedRows, by_column, trimmed
from testbed.recordings.tables.headers import listed
from testbed.recordings.tables.source import MAX_FILE_MB, Source

MAX_SHEET_ROWS = 2**20  # Excel's own limit
MAX_SHEET_CELLS = 10_000_000


@dataclass(frozen=True)
class _SheetHeader:
    sheet: Any
    rating: int
    row: int
    names: list[str]
    above: list[list[str]]


def read_workbook(source: Source, score: HeaderScore) -> TextTable:
    """The table under the row that `score` rates highest, on the only sheet that has one."""
    from openpyxl import load_workbook  # slow to import, and most files are text

    try:
        _check_archive(source)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = load_workbook(
                io.BytesIO(source.data), read_only=True, data_only=True, keep_links=False
            )
            return _table(_choose_sheet(book, source, score), source.label, book)
    except (InputError, MemoryError):
        raise
    except Exception:  # zip, zlib, XML and openpyxl each have several of their own
        raise InputError(
            f"{source.label}: the workbook is damaged or cut short. Copy or save it again."
        ) from None


def _check_archive(source: Source) -> None:
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        parts = archive.infolist()
    if not any(re.fullmatch(r"xl/workbook\d*\.xml", part.filename) for part in parts):
        raise InputError(
            f"{source.label}: this is a zip archive, but no .xlsx workbook. Unpack it, or save "
            "the sheet as .xlsx or CSV."
        )
    # zipfile reads no further than the size that a part declares.
    if sum(part.file_size for part in parts) > MAX_FILE_MB * 2**20:
        raise InputError(
            f"{source.label}: unpacked, the workbook is larger than the limit of {MAX_FILE_MB} MB. "
            "Save the sheet as CSV."
        )


def _choose_sheet(book: Any, source: Source, score: HeaderScore) -> _SheetHeader:
    if source.sheet is None:
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    else:
        sheets = [s for s in book.worksheets if s.title.casefold() == source.sheet.casefold()]
        if not sheets:
            raise InputError(
                f"{source.label}: no sheet is named '{source.sheet}'. "
                f"The sheets are {listed(book.sheetnames)}."
            )
    headers = [header for sheet in sheets if (header := _find_header(sheet, score))]
    if not headers:
        raise InputError(
            f"{source.label}: no table was found. It needs a row of at least two column names, "
            "each in a cell of its own."
        )
    # The sheet with the most columns is not the right one if each holds another person.
    if len(rivals := [header.sheet.title for header in headers if header.rating >= 2]) > 1:
        raise InputError(
            f"{source.label}: sheets {listed(rivals)} could each hold the table. Choose with "
            f'--sheet "{shorten(rivals[0])}" (in Python, sheet={shorten(rivals[0])!r}).'
        )
    return max(headers, key=lambda header: header.rating)


def _find_header(sheet: Any, score: HeaderScore) -> _SheetHeader | None:
    sheet.reset_dimensions()  # some programs declare a wrong size, which would cut the table short
    rows = sheet.iter_rows(max_row=MAX_HEADER_LINE, max_col=MAX_COLUMNS, values_only=True)
    top = [trimmed("" if value is None else str(value) for value in row) for row in rows]
    headers = (
        _SheetHeader(sheet, score(names), number, names, top[: number - 1])
        for number, names in enumerate(top, start=1)
        if len(names) > 1
    )
    return max(headers, key=lambda header: header.rating, default=None)


def _table(header: _SheetHeader, label: str, book: Any) -> TextTable:
    notes = []
    sheets = book.worksheets
    if len(sheets) > 1:
        label = f"{label}, sheet '{shorten(header.sheet.title)}'"
        # Not by name, since sheets are often named after people.
        notes.append(f"Sheet {sheets.index(header.sheet) + 1} of {len(sheets)} was read.")
    typed: set[int] = set()
    numbers, cells = by_column(_body(header, label, typed), range(len(header.names)))
    places = Places(label, numbers, "row")
    day_zero = np.datetime64(book.epoch, "D")
    columns = tuple(
        Column(name, cells[i], places, None if i in typed else ".", day_zero)
        for i, name in enumerate(header.names)
    )
    for column in columns:
        _check_not_swapped(column)
    place = f"{label}, row {header.row}"
    title = "\n".join(map(",".join, header.above))
    return TextTable(columns, places, place, None, notes, title).without_empty_rows()


def _body(header: _SheetHeader, label: str, typed: set[int]) -> NumberedRows:
    """`typed` gets the columns with text in which a point or a comma could be either mark."""
    width = len(header.names)
    rows = header.sheet.iter_rows(min_row=header.row + 1, max_col=width)
    most = min(MAX_SHEET_ROWS, MAX_SHEET_CELLS // width)
    for number, row in enumerate(islice(rows, most), start=header.row + 1):
        for position, cell in enumerate(row):
            if isinstance(cell.value, str) and re.search(r"[.,]\d", cell.value):
                typed.add(position)
        yield number, list(map(_text, row))
    if next(rows, None) is not None:
        raise InputError(
            f"{label}: the sheet is past the limit of {MAX_SHEET_ROWS:,} rows or "
            f"{MAX_SHEET_CELLS:,} cells. Save it as CSV."
        )


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime):
        if value.year < 1905:  # a time of day that was filled down past midnight
            value = value.time()
        elif value.time() == time() and "h" not in cell.number_format.lower():
            value = value.date()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return text + "0" * (text[-4:-3] == ".")  # beside text cells, 1.234 could pass for 1234
    return "" if value is None else str(value).strip()


def _check_not_swapped(column: Column) -> None:
    # Given 04/07/2015 and 13/07/2015 in the other order, Excel swaps the first and leaves the
    # second as text. Nothing in the date cell shows it.
    left_as_text = column.matches(r"\d\d?[-/.]\d\d?[-/.]\d\d.*")
    if left_as_text.any() and not column.matches(r"\d{4}-\d\d-(1[3-9]|[23]\d).*").any():
        converted = column.matches(r"\d{4}-\d\d-\d\d.*")
        column.refuse(
            left_as_text & converted.any(),
            "is text among date cells, in which Excel may have swapped day and month. Give the "
            "original file, or import it again with the right order of day and month.",
        )
