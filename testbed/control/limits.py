"""What an arm may ask of a person, beyond the power of its lamp. All of it is off by default."""

from typing import Annotated, Literal

import numpy as np

from testbed.core.agenda import DEEP_NIGHT_H, Agenda, during, passed
from testbed.core.samples import Floats
from testbed.core.settings import ASSUMED, Count, Settings, Share, Varies, setting

Place = Literal["day-shift", "night-shift", "commute", "flight"]
_DailyHours = Annotated[float, Varies(0, 24)]

PILLS_APART_H = 18
_READY_H, _AIRPORT_H = 0.75, 2.0
_DROWSY_H = 5.0  # after a pill


class Liveable(Settings):
    lamp_h_per_day: _DailyHours = setting(24, "The most time at the lamp in any 24 h.")
    glasses_h_per_day: _DailyHours = setting(24, "The most time in dark glasses in any 24 h.")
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
    outdoors_h_per_day: _DailyHours = setting(0, "The most time sent outdoors in any 24 h.")
    dim_h_per_day: _DailyHours = setting(0, "The most time with a dimmed home in any 24 h.")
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
        # A hair later, so that rounding cannot put the first minute of a spell before its start.
        self._agenda, self._time_h = agenda, time_h + 1e-7

    def at(self, places: list[Place]) -> np.ndarray:
        agenda, time_h = self._agenda, self._time_h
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

    def own_time(self) -> np.ndarray:
        """Neither at work nor on any journey, so free to go out or to dim the home."""
        return self._free(0)

    def may_sleep(self) -> np.ndarray:
        return self._free(_READY_H)

    def may_take_pill(self) -> np.ndarray:
        """Melatonin makes people drowsy, so none comes in the hours before work."""
        agenda = self._agenda
        return ~self._near(agenda.shifts_h, agenda.commute_h + _DROWSY_H, agenda.commute_h)

    def _free(self, margin_h: float) -> np.ndarray:
        agenda, away_h = self._agenda, self._agenda.commute_h + margin_h
        at_work = self._near(agenda.shifts_h, away_h, away_h)
        return ~(at_work | self._near(agenda.flights_h, _AIRPORT_H, _AIRPORT_H))

    def _near(self, spells_h: Floats, before_h: float, after_h: float) -> np.ndarray:
        """Widened spells may overlap, so count those begun against those ended."""
        begun = passed(spells_h[:, 0] - before_h, self._time_h)
        return np.asarray(begun > passed(spells_h[:, 1] + after_h, self._time_h))
