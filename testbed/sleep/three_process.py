"""Karolinska sleepiness (KSS) from the three-process model of alertness (Ingre 2014).

    dS/dt = −0.0353 (S − 2.4) awake;    asleep, 0.80085 up to 12.2 and 0.381356 (14.3 − S) above
    C = 2.5 cos(2π (h − 16.8) / 24),     U = −0.5 + 0.5 cos(2π (h − 19.8) / 12)
    KSS = 9.68 − 0.46 (S + C + U)

t is in hours and h is the hour of the day. Its term for sleep inertia is left out, since it made
the fit worse in that paper.
"""

from math import exp, pi

from testbed.clocks.elementary import cos
from testbed.core.kernels import inlined
from testbed.core.samples import Floats
from testbed.sleep.base import AlertnessModel, Conditions
from testbed.sleep.clock_time import hour_of_day, rhythm_share

_PEAK_H = 16.8
_LOWEST, _BRAKE, _HIGHEST = 2.4, 12.2, 14.3
_KEPT_AWAKE = exp(-0.0353 / 60)
_KEPT_ASLEEP = exp(-0.381356 / 60)
_BRAKED_RISE = 0.80085 / 60


class ThreeProcess(AlertnessModel):
    start = (8.0,)

    @staticmethod
    def step(state: Floats, now: Conditions) -> None:
        state[0] = next_reserve(state[0], now.asleep)

    @staticmethod
    def kss(state: Floats, now: Conditions) -> float:
        return 9.68 - 0.46 * (state[0] + rhythms(now))


@inlined
def next_reserve(reserve: float, asleep: bool) -> float:
    """S a minute later. Its slope has no jump at the brake, so that minute needs no splitting."""
    if not asleep:
        return _KEPT_AWAKE * reserve + (1 - _KEPT_AWAKE) * _LOWEST
    if reserve < _BRAKE:
        return reserve + _BRAKED_RISE
    return _KEPT_ASLEEP * reserve + (1 - _KEPT_ASLEEP) * _HIGHEST


@inlined
def rhythms(now: Conditions) -> float:
    """C + U."""
    angle = pi / 12 * (hour_of_day(now) - _PEAK_H)
    return rhythm_share(now) * (2.5 * cos(angle) + 0.5 * cos(2 * angle - pi / 2)) - 0.5
