"""A trip: how far the clock must move, and what the wall clock shows after arrival."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from testbed.control.planner.problem import LONGEST_MIN, Minutes
from testbed.core.errors import InputError, read_flag
from testbed.core.hours import wrap_h
from testbed.core.settings import read_clock_time
from testbed.recordings.zones import Offsets, find_zone

_MINUTE, _HOUR = dt.timedelta(minutes=1), dt.timedelta(hours=1)
_MINUTE_MS = 60_000
_YEARS = range(1980, 2101)


@dataclass(frozen=True)
class PlannedTrip:
    shift_h: float  # positive is a delay
    arrival: dt.datetime  # has a zone if the destination was named
    dated: bool  # otherwise the date is today's, for the calendar's sake
    notes: tuple[str, ...] = ()

    def local(self, minute: int) -> dt.datetime:
        """The local time so many minutes after arrival."""
        if self.arrival.tzinfo is None:
            return self.arrival + minute * _MINUTE
        return (self.arrival.astimezone(dt.UTC) + minute * _MINUTE).astimezone(self.arrival.tzinfo)

    def day(self, minute: int) -> int:
        """The local date then, in days from that of arrival."""
        return (self.local(minute).date() - self.arrival.date()).days

    def wall_min(self) -> Minutes:
        """At each minute from arrival: those on the wall clock since the midnight before it."""
        wall_min = self.arrival.hour * 60 + self.arrival.minute + np.arange(LONGEST_MIN + 1)
        if zone := self.arrival.tzinfo:
            utc_ms = 1000 * int(self.arrival.timestamp()) + _MINUTE_MS * np.arange(len(wall_min))
            ahead_ms = Offsets.of([(0, zone)], utc_ms, "--to").at(utc_ms)
            wall_min += (ahead_ms - ahead_ms[0]) // _MINUTE_MS
        return wall_min


def read_trip(
    advance_h: float | None,
    delay_h: float | None,
    from_zone: str | None,
    to_zone: str | None,
    date: str | dt.date | None,
    arrive: str,
) -> PlannedTrip:
    zoned = from_zone is not None or to_zone is not None
    if (advance_h is not None) + (delay_h is not None) + zoned != 1:
        raise InputError(
            "Give the trip in exactly one way: --advance H (east), --delay H (west), "
            "or --from ZONE --to ZONE --date YYYY-MM-DD."
        )
    # Not modulo a day: 24:00 is the end of the date given.
    arrive_min = round(60 * read_flag("--arrive", read_clock_time, arrive))
    arrival = dt.datetime.combine(_date(date), dt.time()) + arrive_min * _MINUTE
    if advance_h is not None:
        return PlannedTrip(
            0.0 - _hours("--advance", advance_h, "--delay"), arrival, date is not None
        )
    if delay_h is not None:
        return PlannedTrip(_hours("--delay", delay_h, "--advance"), arrival, date is not None)
    if from_zone is None or to_zone is None or date is None:
        raise InputError(
            "--from, --to and --date go together, since the difference between two zones depends "
            "on the date. Give all three."
        )
    return _between(_zone("--from", from_zone), arrival.replace(tzinfo=_zone("--to", to_zone)))


def _between(home: dt.tzinfo, arrival: dt.datetime) -> PlannedTrip:
    wall = arrival.replace(tzinfo=None)
    instant = arrival.astimezone(dt.UTC)
    if instant.astimezone(arrival.tzinfo).replace(tzinfo=None) != wall:
        raise InputError(
            f"--arrive: clocks in {arrival.tzinfo} skip {wall:%H:%M on %Y-%m-%d}. "
            "Give a time before or after the change."
        )
    notes = []
    if arrival.utcoffset() != arrival.replace(fold=1).utcoffset():
        notes.append(f"{wall:%H:%M} comes twice on the day of arrival. The plan takes the first.")
    at_home = instant.astimezone(home)
    if at_home.utcoffset() != (instant - 72 * _HOUR).astimezone(home).utcoffset():
        notes.append(
            f"Clocks in {home} changed in the 3 days before arrival. The plan takes you as "
            "fully adjusted to the new time there."
        )
    # The body clock knows no dates: 19 h ahead is 5 h behind.
    return PlannedTrip(
        float(wrap_h((at_home.replace(tzinfo=None) - wall) / _HOUR)), arrival, True, (*notes,)
    )


def _hours(option: str, hours: float, opposite: str) -> float:
    if not 0 <= hours <= 12:
        same = f" This shift is the same as {opposite} {24 - hours:g}." if 12 < hours <= 24 else ""
        raise InputError(f"{option} {hours:g}: give a number of hours from 0 to 12.{same}")
    return float(hours)


def _date(date: str | dt.date | None) -> dt.date:
    if date is None:
        return dt.date.today()
    try:
        day = dt.date.fromisoformat(str(date))
    except ValueError:
        raise InputError(f"--date {date}: this is not a date. Write it as 2026-03-28.") from None
    if day.year not in _YEARS:
        raise InputError(f"--date {date}: give a year from {_YEARS[0]} to {_YEARS[-1]}.")
    return day


def _zone(option: str, name: str) -> dt.tzinfo:
    try:
        return find_zone(name)
    except InputError as error:
        raise InputError(f"{option}: {str(error).replace('--timezone', option)}") from None
