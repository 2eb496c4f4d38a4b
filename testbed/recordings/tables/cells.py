"""Columns of text that remember which line each cell came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from testbed.core.errors import InputError
from testbed.core.wording import counted

Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

MAX_ROWS = 5_000_000
MAX_COLUMNS = 500
MAX_HEADER_LINE = 1000
_DAY_ZERO = np.datetime64("1899-12-30")


@dataclass(frozen=True)
class Places:
    """Where rows came from: the lines of a file, or the rows of a DataFrame."""

    label: str
    lines: Ints
    unit: str = "line"

    def __getitem__(self, rows: Mask | Ints) -> "Places":
        return replace(self, lines=self.lines[rows])

    def name(self, row: int | np.integer) -> str:
        return f"{self.unit} {self.lines[row]}"

    def error(
        self, row: int | np.integer, message: str, kind: type[InputError] = InputError
    ) -> InputError:
        return kind(f"{self.label}, {self.name(row)}: {message}")

    def noted(self, rows: Mask, text: str, noun: str = "row") -> list[str]:
        """A note on these rows, if there are any. `text` has `{count}` and `{first}` in it."""
        if not rows.any():
            return []
        return [text.format(count=counted(rows.sum(), noun), first=self.name(rows.argmax()))]


@dataclass(frozen=True)
class Column:
    """Trimmed text, in an Arrow array so that patterns run over it in linear time.

    `decimal` is the decimal mark where it is certain, as in numbers that were never text.
    `day_zero` is the date from which a spreadsheet counts its days. Old Macs had 1904-01-01.
    """

    name: str
    cells: pa.Array
    places: Places
    decimal: str | None = None
    day_zero: np.datetime64 = _DAY_ZERO

    def __getitem__(self, rows: Mask) -> "Column":
        return replace(self, cells=self.cells.filter(pa.array(rows)), places=self.places[rows])

    @property
    def texts(self) -> list[str]:
        return self.cells.to_pylist()

    @property
    def distinct(self) -> list[str]:
        """In order of appearance."""
        return self.cells.unique().to_pylist()

    @property
    def codes(self) -> Ints:
        """The place of each cell in `distinct`."""
        return self.cells.dictionary_encode().indices.to_numpy()

    def head(self, count: int) -> "Column":
        return replace(self, cells=self.cells[:count])

    def rewritten(self, pattern: str, text: str) -> "Column":
        """With `text` in the place of each match of `pattern`."""
        return replace(self, cells=pc.replace_substring_regex(self.cells, pattern, text))

    def matches(self, pattern: str) -> Mask:
        """Which cells match `pattern` as a whole, in any letter case."""
        found = pc.match_substring_regex(self.cells, f"(?is)^(?:{pattern})$")
        return found.to_numpy(zero_copy_only=False)

    def error(self, message: str) -> InputError:
        """For a fault of the whole column. `message` goes on from "column 'y'"."""
        return InputError(f"{self.places.label}: column '{shorten(self.name)}' {message}")

    def refuse(self, bad: Mask, message: str, kind: type[InputError] = InputError) -> None:
        """Raise for the first bad cell, if any. `message` goes on from "'x' in column 'y'"."""
        if bad.any():
            row = bad.argmax()
            cell = self.cells[row].as_py()
            what = f"'{shorten(cell)}'" if cell else "the empty cell"
            raise self.places.error(row, f"{what} in column '{shorten(self.name)}' {message}", kind)


@dataclass
class TextTable:
    """The rows under a header, and in `title` the text above it.

    `usual_decimal` is the mark to assume if no number shows it. `chosen` holds the user's choice
    of a column for a role, or "" for none. A reader fills `roles` with the position of each column
    that it takes, and adds to `notes`. A selection of rows shares both with its table.
    """

    columns: tuple[Column, ...]
    places: Places
    header_place: str
    usual_decimal: str | None = None
    notes: list[str] = field(default_factory=list)
    title: str = ""
    chosen: Mapping[str, str] = field(default_factory=dict)
    roles: dict[str, int] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.places.lines)

    def __getitem__(self, rows: Mask) -> "TextTable":
        if rows.all():
            return self
        columns = tuple(column[rows] for column in self.columns)
        return replace(self, columns=columns, places=self.places[rows])

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def by_role(self) -> dict[str, Column]:
        return {role: self.columns[position] for role, position in self.roles.items()}

    def apart(self) -> "TextTable":
        """The same table with notes and roles of its own, as for one of the people in it."""
        return replace(self, notes=list(self.notes), roles=dict(self.roles))

    def error(self, message: str, kind: type[InputError] = InputError) -> InputError:
        return kind(f"{self.header_place}: {message}")

    def note(self, rows: Mask, text: str, noun: str = "row") -> None:
        self.notes.extend(self.places.noted(rows, text, noun))

    def note_on(self, column: Column, text: str) -> None:
        """`text` goes on from "Column 'y'"."""
        self.notes.append(f"Column '{shorten(column.name)}' {text}")

    def anywhere(self, pattern: str) -> Mask:
        """The rows in which any cell matches."""
        return np.any([column.matches(pattern) for column in self.columns], axis=0)

    def without_empty_rows(self) -> "TextTable":
        filled = np.zeros(len(self), dtype=bool)
        for column in self.columns:
            filled |= pc.binary_length(column.cells).to_numpy() > 0
        return self[filled]


def table_of_frame(frame: pd.DataFrame, label: str) -> TextTable:
    """A DataFrame as text, so that it meets the same checks as a file. Floats lose no digits."""
    check_rows(len(frame), label)
    if isinstance(frame.index, pd.DatetimeIndex) or any(frame.index.names):
        names = [name or "" for name in frame.index.names]
        if not set(names) & set(frame.columns):
            frame = frame.reset_index(names=names)
    places = Places(label, np.arange(1, len(frame) + 1), "row")
    columns = []
    for name, values in frame.items():
        numeric = values.dtype.kind in "iuf"
        if numeric:
            numbers = values.to_numpy(dtype=float, na_value=np.nan)
            cells = pa.array(numbers, from_pandas=True).cast(pa.string())
        else:
            texts = values.astype(str).to_numpy(dtype=object)
            cells = pa.array(texts, pa.string(), mask=values.isna().to_numpy())
        cells = pc.utf8_trim_whitespace(cells.fill_null(""))
        columns.append(Column(str(name).strip(), cells, places, "." if numeric else None))
    return TextTable(tuple(columns), places, label, usual_decimal=".").without_empty_rows()


def check_rows(count: int, label: str) -> None:
    if count > MAX_ROWS:
        raise InputError(
            f"{label}: there are more rows than the limit of {MAX_ROWS:,}. "
            "Split the table, or export longer epochs."
        )


def shorten(text: str, length: int = 40) -> str:
    """Text from a file, made fit to quote in a one-line message."""
    shown = "".join(letter if letter.isprintable() else " " for letter in text[:length])
    return shown + "…" * (len(text) > length)
