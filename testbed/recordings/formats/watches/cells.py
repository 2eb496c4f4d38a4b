"""Stamps, numbers and named columns, as watches write them in CSV, JSON and XML."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from typing import Any

from testbed.core.errors import InputError
from testbed.recordings.archive import Member
from testbed.recordings.formats.reading import Reading
from testbed.recordings.tables.cells import Column, Mask, shorten
from testbed.recordings.tables.delimited import Header, header_rows
from testbed.recordings.tables.headers import simplify

MAX_JSON_MB = 128  # parsed, it takes about ten times as much
_1970 = datetime(1970, 1, 1, tzinfo=UTC)
_MS = timedelta(milliseconds=1)
_HEADER_LINES = 10
_ONE_CELL = re.compile(r'(?m)^"((?:[^"\n]|"")*+)"[;,]*$')
_LOOSE = re.compile(
    r"(\d{4})-?(\d\d)-?(\d\d)[ T]?(\d\d?)[:.]?(\d\d)[:.]?(\d\d)\s*(?:([ap])\.?\s?m\.?)?\s*"
    r"([-+]\d\d:?\d\d)",
    re.IGNORECASE,
)


class Unquoted(Column):
    """A refusal does not quote the cell, into which a device's name may have slipped."""

    def refuse(self, bad: Mask, message: str, kind: type[InputError] = InputError) -> None:
        if bad.any():
            cause = f"the cell in column '{shorten(self.name)}' {message}"
            raise self.places.error(bad.argmax(), cause, kind)


def moment(text: str) -> tuple[int, int | None]:
    """Milliseconds since 1970, in UTC if the stamp has an offset, and that offset."""
    if len(text) == 25 and text[19] == " ":
        stamp = datetime.fromisoformat(text[:19] + text[20:])
    elif loose := _LOOSE.fullmatch(text):  # Apple's of 2015, and with a 12-hour clock
        year, month, day, hour, minute, second, half, offset = loose.groups()
        hour = int(hour) % 12 + 12 * (half in "pP") if half else int(hour)
        stamp = datetime.fromisoformat(f"{year}-{month}-{day}T{hour:02}:{minute}:{second}{offset}")
    else:
        stamp = datetime.fromisoformat(text)
    if (ahead := stamp.utcoffset()) is None:
        return (stamp.replace(tzinfo=UTC) - _1970) // _MS, None
    return (stamp - _1970) // _MS, ahead // _MS


def marked_moment(text: str) -> tuple[int, int]:
    """For a stamp that must have an offset."""
    time_ms, ahead_ms = moment(text)
    if ahead_ms is None:
        raise ValueError(text)
    return time_ms, ahead_ms


def json_of(reading: Reading, member: Member) -> Any:
    text = reading.source(member, MAX_JSON_MB).text
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        line = f", line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise InputError(
            f"{member.label}{line}: the JSON is damaged or cut short. Download the export again."
        ) from None


@contextmanager
def laid_out_as(maker: str, member: Member) -> Iterator[None]:
    """Around code that takes parsed JSON apart. Nothing is quoted, since it may be personal."""
    try:
        yield
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
        raise InputError(
            f"{member.label}: a time or a value is absent, or not as {maker} writes it. "
            "Give the file as it was exported."
        ) from None


def find_header(text: str, needed: Sequence[str]) -> Header | None:
    """The first line with all these names, which are given as `simplify` leaves them."""
    opening = "\n".join(text[:20_000].split("\n")[:_HEADER_LINES])
    rows = header_rows(unquoted(opening).split("\n"), hint=r"[\W_]*".join(needed[0]))
    return next((row for row in rows if {*needed} <= {*map(simplify, row.names)}), None)


def unquoted(text: str) -> str:
    """A whole row may have been written as one cell."""
    return _ONE_CELL.sub(lambda row: row[1].replace('""', '"'), text)
