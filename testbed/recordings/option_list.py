"""The options for reading a file, each declared once.

They are the flags of every command that reads a recording, and the keywords of `read_recording`.
No library is imported here, so that `--help` is instant. `options.py` checks the values.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from inspect import Parameter, signature
from typing import Any


def _option(help: str, *flags: str, metavar: str | None = None, default: Any = None) -> Any:
    """Without `flags`, the flag is the field's name."""
    return field(default=default, metadata={"help": help, "flags": flags, "metavar": metavar})


@dataclass(frozen=True, kw_only=True)
class OptionList:
    """`columns` maps a role to a column's name, or to "" to leave the role unfilled."""

    date_order: str | None = _option("dmy, mdy or ymd, if the dates leave it open.")
    columns: Mapping[str, str] | None = _option(
        "Name a column, as in activity=ZCM. Repeatable.", "--column", metavar="ROLE=NAME"
    )
    decimal: str | None = _option("The decimal mark, if the numbers leave it open.")
    sheet: str | None = _option("The sheet of a workbook, if several hold a table.")
    timezone: str | None = _option(
        "Where it was recorded, as Europe/Berlin. Settles daylight saving."
    )
    mask_still: bool = _option(
        "Take long runs without movement as not worn.", "--mask-still/--keep-still", default=True
    )
    first_date: str | date | None = _option(
        "The first date to read, as 2024-03-31.", "--from", metavar="DATE"
    )
    last_date: str | date | None = _option("The last date to read.", "--to", metavar="DATE")
    person: str | None = _option(
        "Whose rows to read, if the file holds several people.", metavar="ID"
    )
    counts: str | None = _option(
        "running-total, no-zeros or as-written, if a table's activity is misjudged."
    )


def show_keywords(function: Callable[..., Any], keywords: Iterable[Parameter]) -> None:
    """Put `keywords` in the place of the function's `**options`, for `help()`."""
    declared = signature(function)
    *own, _ = declared.parameters.values()
    function.__signature__ = declared.replace(parameters=[*own, *keywords])  # type: ignore[attr-defined]
