"""Where a Fitbit was worn. Its steps and pulses are in UTC, and its profile has today's zone only.

A JSON file of heart rate holds one local day, so a full one shows that day's offset. Few steps
fall within sleep, whose times are local, and that is a second check.
"""

import csv
import io
from bisect import bisect_left
from contextlib import suppress
from datetime import tzinfo
from typing import NamedTuple

import numpy as np

from testbed.core.errors import InputError
from testbed.core.samples import Floats
from testbed.recordings.bins import MINUTE_MS
from testbed.recordings.formats.watches.cells import find_header
from testbed.recordings.intervals import Spans
from testbed.recordings.tables.dates import DAY_MS
from testbed.recordings.tables.headers import simplify
from testbed.recordings.tables.source import Source
from testbed.recordings.tables.times import HOUR_MS
from testbed.recordings.zones import Mark, find_zone, fixed, offset_ms

_OFFSETS_MS = range(-12 * HOUR_MS, 14 * HOUR_MS + 1, 15 * MINUTE_MS)
_SHIFTS_H = range(-14, 15)
_FEWEST_NIGHTS = 3
_STEPS_A_NIGHT = 100  # as many may come from getting up once or twice


class Day(NamedTuple):
    """A file of heart rate: the local midnight in its name, and its first and last stamp."""

    midnight_ms: int
    first_ms: int
    last_ms: int

    def fits(self, zone: tzinfo) -> bool:
        first_ms, last_ms = (ms + offset_ms(zone, ms) for ms in (self.first_ms, self.last_ms))
        return self.midnight_ms <= first_ms and last_ms < self.midnight_ms + DAY_MS

    def offsets_ms(self) -> set[int]:
        low, high = self.midnight_ms - self.first_ms, self.midnight_ms + DAY_MS - self.last_ms
        return {ms for ms in _OFFSETS_MS if low <= ms < high}


def zone_in_profile(source: Source) -> tzinfo | None:
    """The file is all personal data, so no fault in it is reported."""
    with suppress(InputError, csv.Error, IndexError):
        if header := find_header(source.text, ["timezone"]):
            rows = list(csv.reader(io.StringIO(source.text), delimiter=header.separator))
            row = next((row for row in rows[header.line :] if any(row)), [])
            return find_zone(row[list(map(simplify, header.names)).index("timezone")])
    return None


def marks_of_days(days: list[Day], stated: tzinfo | None) -> list[Mark]:
    """The zone of each day: the `stated` one, wherever the files do not speak against it.

    None are given if the files leave it open.
    """
    days = sorted(days)
    possible = [day.offsets_ms() for day in days]
    sure = {
        i: stated if stated and day.fits(stated) else fixed(min(offsets))
        for i, (day, offsets) in enumerate(zip(days, possible, strict=True))
        if len(offsets) == 1
    }
    if not sure:
        if stated and all(day.fits(stated) for day in days):
            return [(0, stated)]
        shared = set.intersection(*possible) if days else set()
        return [(0, fixed(min(shared)))] if len(shared) == 1 else []
    marks = []
    sure_days = list(sure)
    for i, day in enumerate(days):
        after = bisect_left(sure_days, i)
        near = sorted(sure_days[max(after - 1, 0) : after + 1], key=lambda j: abs(j - i))
        choices = [sure[j] for j in near] + ([stated] if stated else [])
        if zone := next((zone for zone in choices if day.fits(zone)), None):
            marks.append((day.first_ms, zone))
        if len(near) == 2 and max(near) - min(near) == 2:
            marks += _change_of_clocks(day, sure[min(near)], sure[max(near)])
    return marks


def _change_of_clocks(day: Day, before: tzinfo, after: tzinfo) -> list[Mark]:
    """A day between two offsets an hour apart is one of daylight saving, which begins at night."""
    old_ms, new_ms = offset_ms(before, day.first_ms), offset_ms(after, day.last_ms)
    if before is after or not 0 < abs(new_ms - old_ms) <= HOUR_MS:
        return []
    return [(day.midnight_ms + 2 * HOUR_MS - min(old_ms, new_ms), after)]


class Walking:
    """Steps by the minute, to be counted within sleep."""

    def __init__(self, steps: Floats, first_ms: int) -> None:
        self._so_far = np.r_[0, steps.cumsum()]
        self._first_ms = first_ms

    def within(self, sleeps: Spans, shift_ms: int = 0) -> float:
        minutes = np.add(sleeps, shift_ms - self._first_ms) // MINUTE_MS
        return float(np.diff(self._so_far.take(minutes, mode="clip"), axis=0).sum())

    def contradicts(self, sleeps: Spans) -> bool:
        """Whether far fewer steps would fall within the sleeps if they were some hours off."""
        margin_ms = max(_SHIFTS_H) * HOUR_MS
        end_ms = self._first_ms + len(self._so_far) * MINUTE_MS
        after_start = sleeps.start_ms > self._first_ms + margin_ms
        sleeps = sleeps.only(after_start & (sleeps.end_ms < end_ms - margin_ms))
        nights = len(np.unique(sleeps.start_ms // DAY_MS))
        fewest = min(self.within(sleeps, hours * HOUR_MS) for hours in _SHIFTS_H)
        return (
            nights >= _FEWEST_NIGHTS and self.within(sleeps) > 3 * fewest + _STEPS_A_NIGHT * nights
        )
