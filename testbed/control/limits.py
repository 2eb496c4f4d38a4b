"""What an arm may ask of a person, as a scenario states it. `ledger.py` holds advice to it."""

from collections.abc import Callable
from math import nextafter
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import NDArray

from testbed.core.agenda import DEEP_NIGHT_H, Agenda, during, passed
from testbed.core.distributions import Distribution
from testbed.core.samples import Floats
from testbed.core.settings import ASSUMED, Count, Settings, Share, Varies, setting
from testbed.core.spans import DailyHours
from testbed.core.spectrum import TUBE_RATIO, MelanopicRatio

Place = Literal["day-shift", "night-shift", "commute", "flight"]
_HoursPerDay = Annotated[float, Varies(0, 24)]

# All four are assumed.
PILLS_APART_H = 18
_READY_H = 0.75  # between bed and the way to or from work
_AIRPORT_H = 2.0
_DROWSY_H = 5.0  # after a pill


class Liveable(Settings):
    lamp_h_per_day: _HoursPerDay = setting(24, "The most time at the lamp in any 24 h.")
    glasses_h_per_day: _HoursPerDay = setting(24, "The most time in dark glasses in any 24 h.")
    no_lamp: list[Place] = setting([], "Where the lamp cannot be used.", max_length=4)
    no_glasses: list[Place] = setting([], "Where dark glasses cannot be worn.", max_length=4)
    commute_transmission: Share = setting(
        0, "On the way to and from work, dark glasses pass at least this share of light."
    )
    shortest_spell_min: Count = setting(
        1, "The shortest spell of any one kind of advice, and the shortest pause.", ge=1, le=240
    )
    spells_per_day: Count | None = setting(
        None,
        "The most spells that begin in any 24 h, for each of lamp, glasses, outdoors and dim. "
        "By default no limit.",
        ge=1,
        le=1440,
    )


class Levers(Settings):
    outdoors_h_per_day: _HoursPerDay = setting(0, "The most time sent outdoors in any 24 h.")
    dim_h_per_day: _HoursPerDay = setting(0, "The most time with a dimmed home in any 24 h.")
    dim_share: Share = setting(
        0.2, "Share of light left with lamps and screens turned down and blinds drawn.", ASSUMED
    )
    move_sleep_h: Annotated[float, Varies(0, 6)] = setting(
        0,
        "How far sleep may be moved, and the most time sent to bed outside planned sleep in any "
        "24 h, naps included.",
    )
    least_sleep_h: Annotated[float, Varies(0, 12)] = setting(
        7, "Advice leaves at least this much time in bed, or all of a shorter planned sleep."
    )
    melatonin_mg: Annotated[float, Varies(0, 10)] = setting(
        0, f"The largest pill. Pills are at least {PILLS_APART_H} h apart."
    )
    days_before_trip: Annotated[float, Varies(0, 14)] = setting(
        0, "Controllers aim for the destination's time from this many days before departure."
    )

    def preparations_h(self, agenda: Agenda) -> list[tuple[float, float]]:
        """For each move, when preparing for it starts, and its arrival."""
        if not self.days_before_trip:
            return []
        departures_h = {arrive_h: depart_h for depart_h, arrive_h in agenda.flights_h.tolist()}
        return [
            (departures_h.get(arrive_h, arrive_h) - 24 * self.days_before_trip, arrive_h)
            for arrive_h in agenda.moves_h
        ]


class Whereabouts:
    """What the agenda leaves room for at each of some times."""

    def __init__(self, agenda: Agenda, time_h: float | Floats) -> None:
        self._agenda = agenda
        # A hair later, so that rounding cannot put the first minute of a spell before its start.
        self._time_h = time_h + 1e-7
        self.local_h = agenda.local_h(time_h)

    def at(self, places: list[Place]) -> np.ndarray:
        agenda = self._agenda
        time_h = self._time_h
        found = np.zeros(np.shape(time_h), bool)
        for place in places:
            if place == "flight":
                found |= during(agenda.flights_h, time_h)
            elif place == "commute":
                near = self._near(agenda.shifts_h, agenda.commute_h, agenda.commute_h)
                found |= near & ~during(agenda.shifts_h, time_h)
            else:
                start_h, end_h = agenda.shifts_h.T
                night = (DEEP_NIGHT_H - agenda.local_h(start_h)) % 24 < end_h - start_h
                found |= during(agenda.shifts_h[night == (place == "night-shift")], time_h)
        return found

    def own_time(self, margin_h: float = 0.0) -> np.ndarray:
        """Neither at work nor on any journey, so free to go out or to dim the home."""
        agenda = self._agenda
        away_h = agenda.commute_h + margin_h
        at_work = self._near(agenda.shifts_h, away_h, away_h)
        return ~(at_work | self._near(agenda.flights_h, _AIRPORT_H, _AIRPORT_H))

    def may_sleep(self) -> np.ndarray:
        return self.own_time(_READY_H)

    def may_take_pill(self) -> np.ndarray:
        """Melatonin makes people drowsy, so none comes in the hours before work."""
        agenda = self._agenda
        return ~self._near(agenda.shifts_h, agenda.commute_h + _DROWSY_H, agenda.commute_h)

    def _near(self, spells_h: Floats, before_h: float, after_h: float) -> np.ndarray:
        """Widened spells may overlap, so count those begun against those ended."""
        begun = passed(spells_h[:, 0] - before_h, self._time_h)
        return np.asarray(begun > passed(spells_h[:, 1] + after_h, self._time_h))


class Limits(Settings):
    """All of an arm's means."""

    max_lux: Annotated[float, Varies(0, 100_000)] = setting(
        5000, "The most that the lamp gives at the eye."
    )
    glasses_transmission: Annotated[float, Varies(0, 1)] = setting(
        0.05, "Share of light that passes the dark glasses.", ASSUMED
    )
    budget_lux_hours: Annotated[float, Varies(0, 2_400_000)] | None = setting(
        None,
        "The most lamp light that may be advised from one local noon to the next, followed or "
        "not. By default no limit.",
    )
    unavailable: list[DailyHours] = setting(
        [], "Local times at which neither lamp nor glasses can be used.", max_length=100
    )

    lamp_melanopic_ratio: MelanopicRatio = setting(
        TUBE_RATIO, "Melanopic EDI for each lux of the lamp. The default is white of 4,100 K."
    )
    max_melanopic_edi_lux: Annotated[float, Varies(0, 100_000)] | None = setting(
        None, "The lamp's strength as melanopic EDI. It takes the place of `max_lux`."
    )
    glasses_melanopic_ratio: MelanopicRatio = setting(
        1.0, "Factor on the melanopic ratio behind the glasses: 1 if grey, less if orange."
    )
    liveable: Liveable = setting({}, "Limits on where, how long and how often advice is given.")
    levers: Levers = setting({}, "What may be advised besides lamp and glasses.")

    def drawn(self, draw: Callable[[str, Distribution], float], path: str) -> Self:
        lamp = super().drawn(draw, path)
        if (edi_lux := lamp.max_melanopic_edi_lux) is None:
            return lamp
        return lamp.model_copy(update={"max_lux": edi_lux / lamp.lamp_melanopic_ratio})

    def available(self, local_h: float | Floats) -> NDArray[np.bool_]:
        """Whether lamp and glasses can be used at each local time, in hours since any midnight."""
        # A hair later, so that rounding cannot put the first minute of a span before its start.
        local_h = np.asarray(local_h, float) + 1e-7
        free = np.ones(np.shape(local_h), bool)
        for start_h, end_h in self.unavailable:
            free &= (local_h - start_h) % 24 >= end_h - start_h
        return free

    def is_at_hand(self, where: Whereabouts, barred: list[Place]) -> np.ndarray:
        """Whether the hour and the place allow the lamp, or the glasses."""
        return self.available(where.local_h) & ~where.at(barred)

    def transmission(self, commuting: bool) -> float:
        """Of the glasses that may be worn on the way to and from work, or elsewhere."""
        passed = max(self.glasses_transmission, commuting * self.liveable.commute_transmission)
        # Glasses count as worn where it is below 1, and so must those that only tint the light.
        return passed if self.glasses_melanopic_ratio == 1 else min(passed, nextafter(1, 0))


def budget_dates(agenda: Agenda, time_h: Floats) -> np.ndarray:
    """The day of the lamp's budget at each time. It runs from one local noon to the next."""
    dates = (agenda.local_h(time_h) - 12) // 24
    # It is renewed once for each date, though a flight to the west may bring its noon round again.
    for change_h in agenda.zone_since_h[1:]:
        reached = (agenda.local_h(change_h - 1 / 60) - 12) // 24
        dates[(time_h >= change_h) & (dates < reached)] = reached
    return dates.astype(np.int64)
