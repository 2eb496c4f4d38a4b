"""An arm's limits, applied to the minute. It needs no body, so it serves a real person too.

Every account counts advice, followed or not: an account of what was done would betray sleep and
compliance to controllers and estimators.
"""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from testbed.control.base import NO_ADVICE, Advice
from testbed.control.lamp import Lamp
from testbed.control.limits import Whereabouts
from testbed.core.agenda import Agenda
from testbed.core.kernels import kernel
from testbed.core.samples import Floats
from testbed.simulation.rations import Bedtimes, Pills, Ration
from testbed.subject.plans.itinerary import DAY_MIN

Light = tuple[float, float]  # the lamp's lux, and the share of all light that reaches the eye
_ROUNDING_LUX_MIN = 1e-6
_FORGOTTEN_MIN = 2 * DAY_MIN  # by then every spell has ended, and lost sleep is made up


class Allowed(NamedTuple):
    """Advice as the limits leave it. It holds until the next, but a pill is taken once."""

    lux: float = 0.0
    transmission: float = 1.0  # below 1 in dark glasses, which dim the lamp too
    outdoors: bool = False
    dim: bool = False
    sleep: bool | None = None
    melatonin_mg: float = 0.0


NOTHING = Allowed()


class Ledger:
    """The one account of the limits: what someone gets who is never in bed and follows advice."""

    def __init__(self, lamp: Lamp, agenda: Agenda, end_min: int) -> None:
        self._lamp, self._latest, self._lux = lamp, NOTHING, 0.0
        self._advised_min = -inf
        budget = lamp.budget_lux_hours
        self.left_lux_min = self._budget_lux_min = inf if budget is None else 60 * budget
        time_h = np.arange(end_min) / 60
        self.noons = [] if budget is None else _noons(agenda, time_h)

        liveable, levers, usable = lamp.liveable, lamp.levers, lamp.usable(agenda, time_h)
        self._granted = np.zeros((6, end_min), np.int8)
        lit, glasses, outdoors, dim, sleep, commuting = self._granted
        self._rations = (
            Ration(lit, usable.lamp, liveable.lamp_h_per_day, liveable),
            Ration(glasses, usable.glasses, liveable.glasses_h_per_day, liveable),
            Ration(outdoors, usable.outdoors, levers.outdoors_h_per_day, liveable),
            Ration(dim, usable.dim, levers.dim_h_per_day, liveable),
        )
        commuting[:] = Whereabouts(agenda, time_h).at(["commute"])
        self._bedtimes = Bedtimes(sleep, usable.sleep, agenda, levers, liveable)
        self._pills = Pills(usable.melatonin, levers)

    def enter(self, start_min: int, stop_min: int, advice: Advice) -> list[tuple[int, Allowed]]:
        """Book one decision, and give the minutes at which what is allowed changes."""
        if advice is not NO_ADVICE:
            self._advised_min = stop_min
        elif (
            start_min > self._advised_min + _FORGOTTEN_MIN
            and self.left_lux_min == self._budget_lux_min
        ):
            return []
        # A spell that has yet to reach its least length goes on at the same level.
        self._lux = float(min(advice.lux, self._lamp.max_lux)) or self._lux
        wanted = (advice.lux > 0, advice.glasses, advice.outdoors, advice.dim)
        for ration, asked in zip(self._rations, wanted, strict=True):
            ration.grant(start_min, stop_min, bool(asked))
        self._bedtimes.grant(start_min, stop_min, advice.sleep)
        pill_mg = self._pills.grant(start_min, float(advice.melatonin_mg))
        noons = self.noons[bisect_right(self.noons, start_min) : bisect_right(self.noons, stop_min)]
        granted = self._granted[:, start_min:stop_min]
        if not (pill_mg or noons or self._latest != NOTHING or np.count_nonzero(granted[:-1])):
            return []
        edges = _edges(self._granted, start_min, stop_min).tolist()
        changes = []
        for since_min, until_min in pairwise(sorted({start_min, *edges, *noons, stop_min})):
            lit, glasses, outdoors, dim, sleep, commuting = self._granted[:, since_min].tolist()
            passed = self._lamp.transmission(commuting) if glasses else 1.0
            for minute, light in self._spend(since_min, until_min, (self._lux * lit, passed)):
                given = Allowed(*light, bool(outdoors), bool(dim), sleep > 0 if sleep else None)
                if pill_mg or given != self._latest:
                    changes.append((minute, given._replace(melatonin_mg=pill_mg)))
                    self._latest, pill_mg = given, 0.0
            if until_min in noons:
                self.left_lux_min = self._budget_lux_min
        return changes

    def _spend(self, start_min: int, stop_min: int, light: Light) -> Iterator[tuple[int, Light]]:
        lux, transmission = light
        eye_lux, left = lux * transmission, self.left_lux_min
        over = eye_lux * (stop_min - start_min) - left
        self.left_lux_min = -over if over < -_ROUNDING_LUX_MIN else 0.0
        if over <= _ROUNDING_LUX_MIN:
            yield start_min, light
            return
        # The minute in which the budget ends gets what remains.
        minute = start_min + int(left // eye_lux)
        if minute > start_min:
            yield start_min, light
        if (rest := left % eye_lux) > _ROUNDING_LUX_MIN:
            yield minute, (rest / transmission, transmission)
            minute += 1
        if minute < stop_min:
            yield minute, (0.0, transmission)


def _noons(agenda: Agenda, time_h: Floats) -> list[int]:
    """One for each date, though a flight to the west may bring its noon round again."""
    local_min = np.rint(60 * agenda.local_h(time_h))
    return changes_in(np.maximum.accumulate((local_min - DAY_MIN // 2) // DAY_MIN))


@kernel
def _edges(rows: np.ndarray, start: int, stop: int) -> np.ndarray:
    """The columns that differ from the one before."""
    found, count = np.empty(stop - start, np.int64), 0
    for t in range(start + 1, stop):
        differs = False
        for row in range(len(rows)):
            differs |= rows[row, t] != rows[row, t - 1]
        found[count], count = t, count + differs
    return found[:count]


def changes_in(by_minute: np.ndarray) -> list[int]:
    return list((np.flatnonzero(by_minute[1:] != by_minute[:-1]) + 1).tolist())
