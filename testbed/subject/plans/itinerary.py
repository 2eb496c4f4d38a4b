"""Where a subject is at each moment, and what the wall clock says there.

Minutes count from midnight at the start of day 1 on the wearable's clock, which keeps the UTC
offset that home had then. Earlier minutes are the lead-in.
"""

from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from heapq import merge

from testbed.core.errors import Misfit
from testbed.core.zone_rules import named_zone
from testbed.subject.sections.life import Life, SlamShift, Trip

DAY_MIN = 1440
FOREVER_MIN = 10**8

_Move = tuple[Trip | SlamShift, str, int]  # with its key and position in the scenario


@dataclass(frozen=True)
class Stay:
    """Time in one place. It is `east_h` hours east of `longitude` and `timezone`."""

    latitude: float
    longitude: float
    timezone: str
    origin: datetime  # minute 0, in UTC
    first_date: date
    east_h: float = 0.0
    arrive_min: int = -FOREVER_MIN
    depart_min: int = FOREVER_MIN
    sealed_min: int = FOREVER_MIN  # from then on no daylight saving, as in a laboratory

    def ahead_min(self, minute: int) -> int:
        """How far the wall clock is ahead of the wearable's."""
        # The lead-in has no change of clocks, so that subjects start settled.
        minute = minute if minute < self.sealed_min else self.sealed_min
        half_hour = minute // 30 if minute > 0 else 0
        return _ahead_min(self.origin, self.first_date, self.timezone, self.east_h, half_hour)

    def minute_of(self, day: int, clock_h: float) -> int:
        """The minute at which the wall clock shows `clock_h` on a date; date 0 is day 1."""
        wall_min = day * DAY_MIN + round(60 * clock_h)
        return wall_min - self.ahead_min(wall_min - self.ahead_min(wall_min))


@lru_cache(maxsize=1 << 16)
def _ahead_min(
    origin: datetime, first_date: date, timezone: str, east_h: float, half_hour: int
) -> int:
    elapsed = timedelta(minutes=30 * half_hour)
    wall = (origin + elapsed).astimezone(named_zone(timezone)).replace(tzinfo=None)
    ahead = wall - datetime.combine(first_date, time()) - elapsed
    return round(ahead.total_seconds() / 60) + round(60 * east_h)


def itinerary(life: Life) -> list[Stay]:
    """The stays in order. Between one's departure and the next one's arrival is a flight."""
    home = life.place
    origin = datetime.combine(life.start, time(), named_zone(home.timezone)).astimezone(UTC)
    stays = [Stay(home.latitude, home.longitude, home.timezone, origin, life.start)]
    if lab := life.laboratory:
        sealed_min = stays[0].minute_of((lab.from_day or 1) - 1, lab.lights_on)
        stays = [replace(stays[0], sealed_min=sealed_min)]
    trips: list[_Move] = [(trip, "trips", i) for i, trip in enumerate(life.trips)]
    slams: list[_Move] = [(slam, "slam_shifts", i) for i, slam in enumerate(life.slam_shifts)]
    # Trips keep their order: over the date line, the next leg may leave on an earlier date.
    for move, key, i in merge(trips, sorted(slams, key=_day_of), key=_day_of):
        here = stays[-1]
        if isinstance(move, Trip):
            there = _destination(here, move)
            depart_min = here.minute_of(move.day - 1, move.depart)
            arrive_min = depart_min + round(60 * move.flight_h)
        else:
            there = replace(here, east_h=here.east_h + (move.advance_h or 0) - (move.delay_h or 0))
            # The later of the two noons, so that the jump falls in waking hours on both clocks.
            depart_min = arrive_min = max(
                stay.minute_of(move.day - 1, 12) for stay in (here, there)
            )
        if depart_min <= here.arrive_min:
            raise Misfit("This leaves before the move before it arrives. Make it later.", key, i)
        stays[-1] = replace(here, depart_min=depart_min)
        stays.append(replace(there, arrive_min=arrive_min))
    return stays


def _day_of(move: _Move) -> int:
    return move[0].day


def _destination(here: Stay, trip: Trip) -> Stay:
    if trip.to is None:
        return replace(here, east_h=here.east_h + (trip.east_h or 0) - (trip.west_h or 0))
    to = trip.to
    return Stay(
        to.latitude,
        to.longitude,
        to.timezone,
        here.origin,
        here.first_date,
        sealed_min=here.sealed_min,
    )


def zone_changes(stays: list[Stay], end_min: int) -> list[tuple[int, int]]:
    """(minute, how far the wall clock is ahead from then on), for travel and daylight saving."""
    changes = []
    for stay, until_min in zip(stays, [s.arrive_min for s in stays[1:]] + [end_min], strict=True):
        changes.append((stay.arrive_min, stay.ahead_min(stay.arrive_min)))
        for start in range(max(stay.arrive_min, 0) // 30 * 30, until_min, DAY_MIN):
            if stay.ahead_min(start + DAY_MIN) != changes[-1][1]:
                half_hours = range(start, start + DAY_MIN + 1, 30)
                minute = next(m for m in half_hours if stay.ahead_min(m) != changes[-1][1])
                if minute < until_min:
                    changes.append((minute, stay.ahead_min(minute)))
    return changes
