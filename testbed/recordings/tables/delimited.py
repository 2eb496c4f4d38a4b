"""From text to a table: find the separator and the header, and split the rows."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from testbed.core.errors import InputError
from testbed.core.wording import counted
from testbed.recordings.tables.cells import (
    MAX_COLUMNS,
    MAX_HEADER_LINE,
    Column,
    Ints,
    Places,
    TextTable,
    check_rows,
)
from testbed.recordings.tables.headers import OtherTable
from testbed.recordings.tables.source import Source

SEPARATORS = ",;\t|"
MAX_CELLS = 100_000_000
_HEAD_CHARACTERS = 500_000
_ROWS_AT_ONCE = 2000  # Python strings are ten times the size of Arrow's, so few are kept alive

# How well a row of cells would do as the header.
HeaderScore = Callable[[list[str]], int]
NumberedRows = Iterator[tuple[int, list[str]]]


@dataclass(frozen=True)
class Header:
    """The names of the columns, and the line after which the rows begin."""

    line: int
    separator: str
    names: list[str]


def read_table(source: Source, score: HeaderScore) -> TextTable:
    """The table under the first row that `score` rates highest as a header."""
    head = source.text[:_HEAD_CHARACTERS].split("\n")[:MAX_HEADER_LINE]
    headers = (header for header in header_rows(head) if len(header.names) > 1)
    header = max(headers, key=lambda header: score(header.names), default=None)
    if header is None:
        raise OtherTable(
            f"{source.label}: no table was found. It needs a row of at least two column names, "
            "separated by commas, semicolons, tabs or bars."
        )
    table = read_rows(source, header, range(len(header.names)))
    return replace(table, title="\n".join(head[: header.line - 1]))


def header_rows(lines: list[str], hint: str = "") -> Iterator[Header]:
    """Each line with the pattern `hint` in lower case, split by each separator in it, if any.

    Line by line, so that a stray quote in a title cannot hide the header.
    """
    pattern = re.compile(hint)
    for number, line in enumerate(lines, start=1):
        if pattern.search(line.lower()):
            for separator in [mark for mark in SEPARATORS if mark in line] or ",":
                yield Header(number, separator, split_line(line, separator))


def split_line(line: str, separator: str) -> list[str]:
    return trimmed(_cells(line, separator))


def trimmed(row: Iterable[str]) -> list[str]:
    """The cells without spaces round them, and without the empty ones that pad the row."""
    cells = [cell.strip() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def read_rows(source: Source, header: Header, keep: Sequence[int]) -> TextTable:
    """The rows under `header`, with the columns at the positions `keep`."""
    place = f"{source.label}, line {header.line}"
    line_ends = source.text.count("\n")
    check_rows(line_ends, source.label)
    if len(header.names) > MAX_COLUMNS or len(keep) * line_ends > MAX_CELLS:
        raise InputError(
            f"{place}: the table is past the limit of {MAX_COLUMNS} columns "
            f"or {MAX_CELLS:,} cells. Delete the columns that are not needed."
        )
    notes: list[str] = []
    lines, cells = _split_regular(source.text, header, keep) or by_column(
        _body(source, header, notes), keep
    )
    places = Places(source.label, lines)
    columns = tuple(
        Column(header.names[position], pc.utf8_trim_whitespace(column), places)
        for position, column in zip(keep, cells, strict=True)
    )
    usual_decimal = "." if header.separator == "," else None
    return TextTable(columns, places, place, usual_decimal, notes).without_empty_rows()


def _cells(line: str, separator: str) -> list[str]:
    line = line[: csv.field_size_limit()]
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def _split_regular(
    text: str, header: Header, keep: Sequence[int]
) -> tuple[Ints, list[pa.Array]] | None:
    """Many times faster than `by_column`, for rows that are all alike. Otherwise None."""
    data = "".join(text.split("\n", header.line)[header.line :]).encode()
    if b'"' in data and b' "' in data:  # Arrow would take that quote for a letter
        return None
    first_row = data[:_HEAD_CHARACTERS].lstrip(b"\n").partition(b"\n")[0].decode(errors="replace")
    if len(_cells(first_row, header.separator)) > len(header.names):
        data = data.replace(f"{header.separator}\n".encode(), b"\n")  # Actiware ends rows with one
    # An empty last row, so that a quote left open always has a line to swallow.
    data += f'\n""{header.separator * (len(header.names) - 1)}\n'.encode()
    names = [str(position) for position in range(len(header.names))]
    kept = [names[position] for position in keep]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(data),
            arrow_csv.ReadOptions(column_names=names, use_threads=False),
            arrow_csv.ParseOptions(delimiter=header.separator),
            arrow_csv.ConvertOptions(
                include_columns=kept, column_types=dict.fromkeys(kept, pa.string())
            ),
        )
    except pa.ArrowInvalid:
        return None
    ends = np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n"))
    filled = np.flatnonzero(np.diff(ends, prepend=-1) > 1)
    if len(table) != len(filled):  # a quotation mark has joined lines
        return None
    cells = [column.combine_chunks()[:-1] for column in table.columns]
    return filled[:-1] + header.line + 1, cells


def by_column(rows: NumberedRows, keep: Sequence[int]) -> tuple[Ints, list[pa.Array]]:
    """The rows' numbers, and the columns at the positions `keep`."""
    lines: list[int] = []
    parts: list[list[pa.Array]] = [[pa.array([], pa.string())] for _ in keep]
    while batch := list(islice(rows, _ROWS_AT_ONCE)):
        numbers, cells = zip(*batch, strict=True)
        lines.extend(numbers)
        for part, position in zip(parts, keep, strict=True):
            part.append(pa.array([row[position] for row in cells], pa.string()))
    return np.array(lines, dtype=np.int64), [pa.concat_arrays(part) for part in parts]


def _body(source: Source, header: Header, notes: list[str]) -> NumberedRows:
    """Each row under the header with its line number, and with a cell for each name."""
    width = len(header.names)
    lines = (match.group() for match in re.finditer(r"[^\n]*\n|[^\n]+", source.text))
    reader = csv.reader(
        islice(lines, header.line, None), delimiter=header.separator, skipinitialspace=True
    )
    unended_line = source.text.count("\n") + 1
    end = header.line
    short_lines = []

    def error(line: int, message: str) -> InputError:
        return InputError(f"{source.label}, line {line}: {message}")

    open_quote = "a quotation mark opens here and is not closed. Close it or remove it."
    try:
        for cells in reader:
            line, end = end + 1, header.line + reader.line_num
            # A remark may run over several lines, but one that holds whole rows has eaten them.
            if end > line and any(
                cell.partition("\n")[2].count(header.separator) >= width - 1 for cell in cells
            ):
                raise error(line, open_quote)
            if len(cells) > width:
                if "".join(cells[width:]).strip():
                    raise error(
                        line,
                        f"the row has more cells than the {width} that line {header.line} names. "
                        "Name every column, and put quotes round any value that holds the "
                        "separator, such as a number with a decimal comma.",
                    )
                del cells[width:]
            elif len(cells) < width:
                if not "".join(cells).strip():
                    continue
                if line == unended_line and source.may_be_cut_short:
                    notes.append(f"The last row (line {line}) is cut short and was left out.")
                    continue
                short_lines.append(line)
                cells += [""] * (width - len(cells))
            yield line, cells
    except csv.Error:
        raise error(end + 1, f"a cell is too long, or {open_quote}") from None
    if short_lines:
        notes.append(
            f"The last cells are absent from {counted(len(short_lines), 'row')} (first at line "
            f"{short_lines[0]}) and were taken as missing."
        )
