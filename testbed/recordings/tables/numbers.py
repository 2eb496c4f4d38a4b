"""From cells to numbers, and the words for yes, no and missing."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from testbed.core.samples import Floats
from testbed.recordings.tables.cells import Column, Mask

MISSING = (
    r"|[-–—.?]+|-?nan|na|n/a|n\.a\.?|<na>|nat|null|none|nil|missing|kz"
    r"|#(n/a|nv|div/0!|value!|wert!|num!|ref!|null!|name\?)"
)
YES = "true|t|yes|y|wahr|ja|vrai|oui|waar"
NO = "false|f|no|n|falsch|nein|faux|non|onwaar|nee"
_GAPS = " '’\u00a0\u202f\u2009"  # between thousands, and never a decimal mark
_OTHER = {".": ",", ",": "."}
_OPTION = "--decimal . or --decimal , (in Python, decimal='.' or decimal=',')"


def _number(mark: str) -> str:
    whole = rf"\d+|[1-9]\d{{0,2}}([{_OTHER[mark]}{_GAPS}]\d{{3}})+"
    return rf"[-−+]?(({whole})([{mark}]\d*)?|[{mark}]\d+)(e[-+]?\d+)?"


NUMBER = f"{_number('.')}|{_number(',')}"


def read_numbers(
    columns: Sequence[Column], decimal: str | None = None, usual_decimal: str | None = None
) -> list[Floats]:
    """The values of each column, NaN where a cell is empty or holds a word for missing.

    1,234 and 1.234 can be read in two ways. The decimal mark is `decimal` if given; else the one
    that the column's other numbers show; else the one that the other columns show.
    """
    readable = [{mark: column.matches(_number(mark)) for mark in _OTHER} for column in columns]
    shown = [
        {mark for mark, other in _OTHER.items() if (fits[mark] & ~fits[other]).any()}
        for fits in readable
    ]
    shown_anywhere = set().union(
        *(marks for marks, column in zip(shown, columns, strict=True) if not column.decimal)
    )
    values = []
    for column, fits, marks in zip(columns, readable, shown, strict=True):
        present = fits["."] | fits[","]
        others = column[~present]
        others.refuse(
            ~others.matches(MISSING), "is not a number. Correct it, or empty it if it is missing."
        )
        mark = column.decimal or decimal
        if mark is None:
            mark = _choose_mark(column, fits, marks or shown_anywhere, usual_decimal)
        column.refuse(
            present & ~fits[mark],
            f"does not have '{mark}' as its decimal mark, which "
            f"{'--decimal asks for' if decimal else 'other numbers have'}. Use one throughout.",
        )
        values.append(_convert(column, present, mark))
    return values


def _choose_mark(column: Column, fits: dict[str, Mask], shown: set[str], usual: str | None) -> str:
    if len(shown) == 1:
        return next(iter(shown))
    if (fits["."] != fits[","]).any():  # both occur: the rarer is then reported as the fault
        return max(fits, key=lambda mark: fits[mark].sum())
    doubtful = fits["."] & column.matches(".*[.,].*")
    if usual and not shown:
        doubtful &= column.matches(f".*[{_OTHER[usual]}].*")
    column.refuse(
        doubtful,
        f"could have a decimal mark or a thousands mark. Name the decimal mark: {_OPTION}.",
    )
    return usual or "."


def _convert(column: Column, present: Mask, mark: str) -> Floats:
    bare = column[present].rewritten(f"^\\+|[{_OTHER[mark]}{_GAPS}]", "")
    text = pc.replace_substring(pc.replace_substring(bare.cells, mark, "."), "−", "-")
    values = np.full(len(present), np.nan)
    values[present] = text.cast(pa.float64()).to_numpy()
    column.refuse(np.abs(values) > 1e100, "is too large to be a measurement. Correct it.")
    return values


def as_plain_numbers(column: Column) -> Floats:
    """Numbers that never have a thousands mark, such as a spreadsheet's serial dates."""
    return read_numbers([replace(column.rewritten(",", "."), decimal=".")])[0]
