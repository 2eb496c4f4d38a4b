"""The light that a person will meet if nothing is done. The figures are our assumptions."""

import numpy as np

from testbed.control.limits import Whereabouts
from testbed.core.agenda import Agenda, during
from testbed.core.samples import EYE_OVER_WRIST, Floats, Samples

_NIGHT_LUX = 15.0
_DAY_LUX = 250.0  # more
_WORK_LUX = 40.0  # more again
_CABIN_LUX = 30.0
# What the wrist misses of screens and reading lamps, for so long before bed.
_EVENING_LUX = 50.0
_EVENING_H = 3.0
_OUTDOOR_LUX = 2000.0
_ON_THE_WAY_SHARE = 0.25
_MEMORY_H = 14 * 24
_PRIOR_WEIGHT_H = 0.5


class Forecast:
    """Light when awake, by the local hour and whether at work. It starts as an average person's."""

    def __init__(self) -> None:
        hour = np.arange(24) + 0.5
        free = _NIGHT_LUX + _DAY_LUX * np.clip((6.5 - np.abs(hour - 13)) / 2, 0, 1)
        self._prior_root = np.sqrt(np.concatenate([free, free + _WORK_LUX]))
        self._root_lux = self._prior_root
        self._advised_h: list[tuple[float, float]] = []

    def note_advice(self, start_h: float, end_h: float) -> None:
        """Advice changed the light in this spell, so nothing is learned from it."""
        self._advised_h.append((start_h, end_h))

    def learn(self, samples: Samples, agenda: Agenda) -> None:
        every = max(round(300 / samples.epoch_s), 1)
        recent = samples[-round(3600 * _MEMORY_H / samples.epoch_s) :: every]
        usable = recent.lux >= 0
        for spells_h in (agenda.sleeps_h, agenda.flights_h, np.array(self._advised_h)):
            usable &= ~during(spells_h, recent.time_h)
        kind = _kind(agenda, recent.time_h[usable])
        each_h = every * samples.epoch_s / 3600
        roots = each_h * np.bincount(kind, np.sqrt(EYE_OVER_WRIST * recent.lux[usable]), 48)
        hours = each_h * np.bincount(kind, minlength=48)
        # A clock responds about as the root of light.
        self._root_lux = (roots + _PRIOR_WEIGHT_H * self._prior_root) / (hours + _PRIOR_WEIGHT_H)

    def lux(self, agenda: Agenda, time_h: Floats) -> Floats:
        lux = self._root_lux[_kind(agenda, time_h)] ** 2
        evening = during(agenda.sleeps_h, time_h + _EVENING_H) & ~during(agenda.shifts_h, time_h)
        return np.where(during(agenda.flights_h, time_h), _CABIN_LUX, lux + _EVENING_LUX * evening)

    def lux_with_commutes(self, agenda: Agenda, time_h: Floats) -> Floats:
        """With daylight on the way to and from work, which a new roster brings at new hours."""
        commuting = Whereabouts(agenda, time_h).at(["commute"])
        daylight_lux = _ON_THE_WAY_SHARE * outdoor_lux(agenda.local_h(time_h))
        return np.maximum(self.lux(agenda, time_h), commuting * daylight_lux)


def outdoor_lux(local_h: Floats) -> Floats:
    """At the eye. It knows neither latitude nor weather, so it counts on 07:00 to 19:00 only."""
    return _OUTDOOR_LUX * ((6 - np.abs(local_h % 24 - 13)) / 2.5).clip(0, 1)


def _kind(agenda: Agenda, time_h: Floats) -> np.ndarray:
    """The local hour, plus 24 at work."""
    return np.floor(agenda.local_h(time_h)).astype(int) % 24 + 24 * during(agenda.shifts_h, time_h)
