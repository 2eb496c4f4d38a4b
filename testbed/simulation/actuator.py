"""Lamp and dark glasses under their limits, to the minute.

There are two accounts of the budget. The body's counts the light that reached the eye, and is the
one that is enforced. It would betray sleep and compliance, so controllers and estimators get the
`Ledger`, which counts advice.
"""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise
from math import inf

import numpy as np

from testbed.agenda import Agenda
from testbed.control.lamp import Lamp
from testbed.simulation.events import At, Order, Process, Timeline
from testbed.subject.body import Body
from testbed.subject.itinerary import DAY_MIN

Light = tuple[float, float]  # the lamp's lux, and the share of all light that reaches the eye
NO_LIGHT: Light = (0.0, 1.0)
_ROUNDING_LUX_MIN = 1e-6


class Limits:
    """A lamp's limits on the minutes of one run."""

    def __init__(self, lamp: Lamp, agenda: Agenda, end_min: int) -> None:
        self.budget_lux_min = inf if lamp.budget_lux_hours is None else 60 * lamp.budget_lux_hours
        local_min = np.rint(60 * agenda.local_h(np.arange(end_min) / 60))
        self.available = lamp.available(local_min / 60)
        # Once for each date, though a flight to the west may bring its noon round again.
        day = np.maximum.accumulate((local_min - DAY_MIN // 2) // DAY_MIN)
        self.noons = _changes(day) if self.budget_lux_min < inf else set()


class Actuator:
    """What really happens: the latest advice, when it can be and is followed."""

    def __init__(
        self, env: Timeline, body: Body, limits: Limits, follows_by_hour: np.ndarray
    ) -> None:
        self._body, self._limits, self._asked = body, limits, NO_LIGHT
        self._in_use = limits.available & np.repeat(follows_by_hour, 60)
        body.allow(limits.budget_lux_min)
        env.start(self._keep_limits(env))

    def ask(self, minute: int, light: Light) -> None:
        self._asked = light
        self._body.advance_to(minute)
        self._body.light(*(light if self._in_use[minute] else NO_LIGHT))

    def _keep_limits(self, env: Timeline) -> Process:
        for minute in sorted(_changes(self._in_use) | self._limits.noons):
            yield At(env, minute, Order.LAMP)
            self.ask(minute, self._asked)
            if minute in self._limits.noons:
                self._body.allow(self._limits.budget_lux_min)


class Ledger:
    """What would happen to someone who never went to bed and followed all advice."""

    def __init__(self, limits: Limits) -> None:
        self.left_lux_min = limits.budget_lux_min
        self._limits, self._latest = limits, NO_LIGHT
        self._edges = sorted(_changes(limits.available) | limits.noons)

    def enter(self, start_min: int, stop_min: int, light: Light) -> list[tuple[int, Light]]:
        """Book one decision, and give the minutes at which it changes the light."""
        first, last = (bisect_right(self._edges, minute) for minute in (start_min, stop_min - 1))
        changes = []
        for since_min, until_min in pairwise([start_min, *self._edges[first:last], stop_min]):
            usable = light if self._limits.available[since_min] else NO_LIGHT
            for minute, given in self._spend(since_min, until_min, usable):
                if given != self._latest:
                    self._latest = given
                    changes.append((minute, given))
            if until_min in self._limits.noons:
                self.left_lux_min = self._limits.budget_lux_min
        return changes

    def _spend(self, start_min: int, stop_min: int, light: Light) -> Iterator[tuple[int, Light]]:
        lux, transmission = light
        eye_lux, left = lux * transmission, self.left_lux_min
        over = eye_lux * (stop_min - start_min) - left
        self.left_lux_min = -over if over < -_ROUNDING_LUX_MIN else 0.0
        if over <= _ROUNDING_LUX_MIN:
            yield start_min, light
            return
        # As in the body: the minute in which the budget ends gets what remains.
        minute = start_min + int(left // eye_lux)
        if minute > start_min:
            yield start_min, light
        if (rest := left % eye_lux) > _ROUNDING_LUX_MIN:
            yield minute, (rest / transmission, transmission)
            minute += 1
        if minute < stop_min:
            yield minute, (0.0, transmission)


def _changes(by_minute: np.ndarray) -> set[int]:
    return set((np.flatnonzero(by_minute[1:] != by_minute[:-1]) + 1).tolist())
