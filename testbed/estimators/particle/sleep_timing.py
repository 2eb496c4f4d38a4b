"""What the timing of sleep says about each particle.

People who live regularly sleep at a steady phase of their own. Sleep that a shift or a flight has
moved says nothing, and would drag the estimate along with behaviour, so it is not used.
"""

import numpy as np

from testbed.core.hours import wrap_h
from testbed.core.samples import Floats
from testbed.estimators.particle import assumptions

_NIGHT_H = 4.5
_NIGHT_REACH_H = 4.5
_REGULAR_WITHIN_H = 3.5
_SLEEPS_TO_SETTLE = 10
_WANDER_A_DAY_H = 0.15
# Any one sleep may be at any phase, or it could rule the true one out for good.
_ODD_SLEEP = 0.02


class SleepTiming:
    def __init__(self, size: int) -> None:
        # A Kalman filter for the person's own phase at midsleep. Particles share its variance.
        self._own_h = np.full(size, assumptions.MIDSLEEP_H[0])
        self._variance = assumptions.MIDSLEEP_H[1] ** 2
        self._usual_h: float | None = None
        self._regular = _SLEEPS_TO_SETTLE

    def observe(self, midsleep_h: float, phase_h: Floats, weights: Floats) -> None:
        self._variance += _WANDER_A_DAY_H**2
        if not self._is_regular(midsleep_h):
            return
        innovation_h = wrap_h(phase_h - self._own_h)
        scatter = assumptions.SLEEP_SCATTER_H**2
        total = self._variance + scatter
        weights *= np.exp(-0.5 * innovation_h**2 / total) + _ODD_SLEEP
        self._own_h += self._variance / total * innovation_h
        self._variance *= scatter / total

    @property
    def is_settled(self) -> bool:
        return self._regular >= _SLEEPS_TO_SETTLE - 1

    def follow(self, parents: np.ndarray) -> None:
        self._own_h = self._own_h[parents]

    def _is_regular(self, midsleep_h: float) -> bool:
        """A recording that starts with sleep at night is taken to start in a regular life."""
        if self._usual_h is None and abs(wrap_h(midsleep_h - _NIGHT_H)) <= _NIGHT_REACH_H:
            self._usual_h = midsleep_h
        # One odd night is forgiven; two in a row are a new life.
        if self._usual_h is None or abs(wrap_h(midsleep_h - self._usual_h)) > _REGULAR_WITHIN_H:
            self._regular = _SLEEPS_TO_SETTLE - 1 if self._regular >= _SLEEPS_TO_SETTLE else 0
            self._usual_h = self._usual_h if self._regular else midsleep_h
            return False
        self._usual_h += float(wrap_h(midsleep_h - self._usual_h)) / 4
        self._regular += 1
        return self._regular >= _SLEEPS_TO_SETTLE
