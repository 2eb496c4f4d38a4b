"""Time zones: their names, and how far a wearer's clock was ahead of UTC.

Every reader comes here to go between UTC and local time. The computer's own zone plays no part.
"""

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache, lru_cache
from importlib.resources import files
from itertools import groupby, pairwise
from operator import itemgetter

import numpy as np

from testbed.core.errors import InputError
from testbed.core.zone_rules import named_zone, zone_names
from testbed.recordings.tables.cells import Ints
from testbed.recordings.tables.dates import DAY_MS
from testbed.recordings.tables.times import HOUR_MS, Times, on_one_clock

Mark = tuple[int, tzinfo]  # a sign of the zone: a moment in UTC, and the zone from then on
NEAR_MS = 7 * DAY_MS  # a mark says little about a time further off than this; assumed
_1970 = datetime(1970, 1, 1, tzinfo=UTC)
_MS = timedelta(milliseconds=1)


@dataclass(frozen=True)
class ClockChange:
    """At `wall_ms` on the old clock, clocks move by `step_ms`: forward if positive."""

    wall_ms: int
    step_ms: int


@dataclass(frozen=True)
class Offsets:
    """How far the wearer's clock was ahead of UTC, through trips and daylight saving.

    Each offset holds from its moment on, and the first also before. `origin` goes on from
    "taken from". It never names a zone found in a file, which is a place.
    """

    since_ms: Ints
    ahead_ms: Ints
    origin: str

    @classmethod
    def of(cls, marks: Iterable[Mark], times_ms: Ints | tuple[int, int], origin: str) -> "Offsets":
        """From at least one mark. Daylight saving is followed around `times_ms`."""
        first_ms = np.min(times_ms) - NEAR_MS
        last_ms = np.max(times_ms) + NEAR_MS
        stays = [next(same) for _, same in groupby(sorted(marks, key=itemgetter(0)), itemgetter(1))]
        arrivals_ms, zones = zip(*stays, strict=True)
        edges_ms = np.clip([first_ms, *arrivals_ms[1:], last_ms], first_ms, last_ms).tolist()
        offsets: dict[int, int] = {}
        for zone, stay_ms in zip(zones, pairwise(edges_ms), strict=True):
            offsets.update(_offsets_ms(zone, *stay_ms))
        since_ms, ahead_ms = np.array(list(offsets.items())).T
        return cls(since_ms, ahead_ms, origin)

    @classmethod
    def given(cls, name: str, times_ms: Ints | tuple[int, int]) -> "Offsets":
        return cls.of([(0, find_zone(name))], times_ms, "--timezone")

    def at(self, utc_ms: Ints) -> Ints:
        return self.ahead_ms[self.since_ms[1:].searchsorted(utc_ms, "right")]

    def to_utc(self, local_ms: Ints) -> Ints:
        return local_ms - self.at(local_ms - self.at(local_ms))


def in_zone(times: Times, name: str | None) -> Times:
    """Stamps that have offsets, as clocks showed them in the zone that the user gives, if any."""
    if name is None or not times.has_offsets:
        return times
    utc_ms = times.utc_ms
    ahead_ms = Offsets.given(name, utc_ms).at(utc_ms)
    return on_one_clock(utc_ms + ahead_ms, ahead_ms)


def last_clock(times: Times) -> dict[str, float]:
    """The two `last_` fields of a recording, if the stamps have offsets."""
    if not times.has_offsets:
        return {}
    return {
        "last_clock_ahead_h": (times.last_offset_ms - times.offset_ms) / HOUR_MS,
        "last_utc_offset_h": times.last_offset_ms / HOUR_MS,
    }


def is_near(marks: Iterable[Mark], time_ms: int) -> bool:
    return any(abs(ms - time_ms) <= NEAR_MS for ms, _ in marks)


def fixed(ahead_ms: int) -> tzinfo:
    return timezone(ahead_ms * _MS)


@cache
def _names() -> dict[str, str]:
    return {name.lower(): name for name in zone_names()}


def is_abbreviation(name: str) -> bool:
    """EST has no summer time but CET has, so abbreviations mislead."""
    return "/" not in name and name.lower() not in ("utc", "gmt")


@cache
def zone_cities() -> dict[str, tuple[float, float]]:
    """The degrees north and east of the city that each zone is named after."""
    table = files("tzdata").joinpath("zoneinfo", "zone.tab").read_text("utf-8")
    rows = re.findall(r"(?m)^\w\w\t([-+]\d\d)(\d\d)\d*([-+]\d{3})(\d\d)\d*\t(\S+)", table)

    def degrees(whole: str, minutes: str) -> float:
        return float(whole) + float(whole[0] + minutes) / 60

    return {row[4]: (degrees(*row[:2]), degrees(*row[2:4])) for row in rows}


def find_zone(name: str) -> tzinfo:
    """A name such as Europe/Berlin, or a fixed offset such as UTC+01:00."""
    text = str(name).strip().lower()
    if fixed := re.fullmatch(r"(?:utc|gmt)?([-+])(0?\d|1[0-4])(?::?([0-5]\d))?", text):
        offset = timedelta(hours=int(fixed[2]), minutes=int(fixed[3] or 0))
        return timezone(-offset if fixed[1] == "-" else offset)
    if text in _names() and not is_abbreviation(text):
        return named_zone(_names()[text])
    city = "/" + text.rpartition("/")[2].replace(" ", "_")
    example = min((v for k, v in _names().items() if k.endswith(city)), default="America/New_York")
    raise InputError(
        f"'{name}' is not a time zone. Give --timezone a name such as {example}, or a fixed "
        "offset such as UTC+01:00."
    )


@lru_cache(maxsize=256)
def zone_or_none(name: str) -> tzinfo | None:
    """For a name in an export, where a fault is no reason to refuse the rest."""
    try:
        return find_zone(name)
    except InputError:
        return None


def offset_ms(zone: tzinfo, utc_ms: int) -> int:
    return ((_1970 + utc_ms * _MS).astimezone(zone).utcoffset() or timedelta()) // _MS


def _offsets_ms(zone: tzinfo, first_ms: int, end_ms: int) -> Iterator[tuple[int, int]]:
    """The first moment and each at which the clocks change, in UTC, with the offset from then."""
    before = offset_ms(zone, first_ms)
    yield first_ms, before
    for day_ms in range(first_ms // DAY_MS * DAY_MS, end_ms, DAY_MS):
        if (after := offset_ms(zone, day_ms + DAY_MS)) != before:
            minutes = range(day_ms, day_ms + DAY_MS + 1, 60_000)
            at_ms = minutes[bisect_left(minutes, True, key=lambda ms: offset_ms(zone, ms) == after)]
            if at_ms < end_ms:
                yield at_ms, after
            before = after


def changes(zone: tzinfo, first_ms: int, last_ms: int) -> list[ClockChange]:
    """Those that touch the stretch between two times on the wall clock."""
    offsets = _offsets_ms(zone, int(first_ms) - DAY_MS, last_ms + DAY_MS)
    found = (ClockChange(at + old, new - old) for (_, old), (at, new) in pairwise(offsets))
    return [c for c in found if first_ms < c.wall_ms <= last_ms - min(c.step_ms, 0)]


def happened_somewhere(change: ClockChange) -> bool:
    """Whether any zone's clocks made just this change. A few dozen hours a year qualify."""
    return any(
        change in changes(named_zone(name), change.wall_ms - 1, change.wall_ms)
        for name in _names().values()
    )
