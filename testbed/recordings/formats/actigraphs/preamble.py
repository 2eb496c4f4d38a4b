"""The lines above an actigraph's rows. They may hold personal data, and are never quoted."""

from contextlib import suppress

import numpy as np
import pyarrow as pa

from testbed.core.errors import InputError
from testbed.recordings.tables.cells import Column, Places
from testbed.recordings.tables.delimited import SEPARATORS
from testbed.recordings.tables.source import Source
from testbed.recordings.tables.times import read_times

_LONGEST_LINE = 5000


def first_lines(source: Source, count: int) -> list[str]:
    """The first lines without a spreadsheet's padding; none if the file is not text."""
    try:
        lines = source.text[: count * _LONGEST_LINE].split("\n", count)[:count]
    except InputError:
        return []
    return [line[:_LONGEST_LINE].strip(SEPARATORS + '" \u00a0') for line in lines]


def preamble_time_ms(label: str, line: int, date: str, time: str, date_order: str | None) -> int:
    """A date and a time, read like those of a row that has no neighbours."""
    places = Places(label, np.array([line]))
    clock, day = (Column("start", pa.array([text]), places) for text in (time, date))
    return int(read_times(clock, day, date_order).ms[0])


def readings_ms(date: str) -> dict[str, int]:
    """What a date would mean in each order of day and month that fits it."""
    found = {}
    for order in ("dmy", "mdy"):
        with suppress(InputError):
            found[order] = preamble_time_ms("", 0, date, "00:00", order)
    return found
