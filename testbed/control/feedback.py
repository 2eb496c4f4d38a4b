"""Seek or avoid light by where the estimated phase lies on the phase response curve.

Light before the temperature minimum delays the clock, and light after it advances the clock.
"""

from math import inf

import numpy as np
from pydantic.dataclasses import dataclass

from testbed.clocks.base import DLMO_TO_MINIMUM_H
from testbed.control.base import NO_ADVICE, Advice, Controller, Moment
from testbed.control.levers import LAMP
from testbed.control.limits import Whereabouts
from testbed.core.agenda import during
from testbed.core.errors import InputError
from testbed.core.hours import wrap_h
from testbed.core.settings import STRICT, Number, setting

_ROUNDING_H = 1e-6
_STEP_H = 0.25
_CLEAR_OF_MINIMUM_H = 3.0  # assumed


@dataclass(config=STRICT)
class Feedback(Controller):
    start_h: Number = setting(1.5, "Start to act this far from the target.", ge=0, le=12)
    stop_h: Number = setting(0.5, "Stop again this close to it; at most start_h.", ge=0, le=12)
    window_h: Number = setting(
        10.0, "Act within this many hours either side of the temperature minimum.", gt=0, le=12
    )

    def __post_init__(self) -> None:
        if self.stop_h > self.start_h:
            raise InputError(
                f"stop_h ({self.stop_h:g}) is above start_h ({self.start_h:g}), so between them it "
                "would start and stop in turns. Lower stop_h."
            )
        self._acting = False

    def decide(self, now: Moment) -> Advice:
        late_h = wrap_h(now.time_h - now.phase_h - now.target_dlmo_h)
        since_minimum_h = wrap_h(now.phase_h + now.interval_h / 2 - DLMO_TO_MINIMUM_H)
        # Two thresholds, so that noise in the estimate does not push a settled clock about.
        # An unknown phase is NaN, which also means no action.
        self._acting = abs(late_h) > (self.stop_h if self._acting else self.start_h)
        if not self._acting or abs(since_minimum_h) >= self.window_h:
            return NO_ADVICE
        if (late_h > 0) != (since_minimum_h > 0):
            return Advice(glasses=True)
        # Advice in bed would spend the budget or the ration, and leave none for the morning.
        lamp_h = now.lamp.liveable.lamp_h_per_day
        if (now.budget_left_lux_hours < inf or lamp_h < 24) and _reaches_sleep(now):
            return NO_ADVICE
        if lamp_h < 24:
            # Light does most near the minimum, so a ration is kept for then. But right beside it,
            # a small error in the estimate would put the whole ration on the wrong side.
            spare_h = abs(since_minimum_h) - _CLEAR_OF_MINIMUM_H
            if spare_h < 0 or (since_minimum_h < 0 and _usable_h(now, spare_h) > lamp_h):
                return NO_ADVICE
        return Advice(lux=now.lamp.max_lux)


def _usable_h(now: Moment, ahead_h: float) -> float:
    """For how much of the time ahead the person is up and may use the lamp."""
    time_h = now.time_h + np.arange(_STEP_H / 2, ahead_h, _STEP_H)
    usable = LAMP.possible(now.lamp, Whereabouts(now.agenda, time_h))
    return _STEP_H * np.count_nonzero(usable & ~during(now.agenda.sleeps_h, time_h))


def _reaches_sleep(now: Moment) -> bool:
    """Whether any planned sleep lies between now and the next decision."""
    start_h, end_h = now.agenda.sleeps_h.T
    from_h = now.time_h + _ROUNDING_H
    until_h = now.time_h + now.interval_h - _ROUNDING_H
    return bool(((start_h < until_h) & (end_h > from_h)).any())
