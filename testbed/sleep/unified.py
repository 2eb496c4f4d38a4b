"""Lapses from the Unified Model of Performance (Rajdev 2013), with Ramakrishnan's constants (2016).

    lapses = (S + κ C) g
    awake:   dS/dt = (U − S)/τw,    dL/dt = (U − L)/τL
    asleep:  dS/dt = (L − S)/τs,    dL/dt = (−2U − L)/τL,    with L never below −0.11 U
    C = Σ aᵢ sin(2π i (h − φ) / 24)

t is in hours, h is the hour of the day, L is the debt, and g is caffeine's factor. The papers write
t + φ and give t no origin. We read it as h − φ, which makes C peak at 06:17.
"""

from math import exp, pi, sin

from testbed.core.samples import Floats
from testbed.sleep.base import AlertnessModel, Conditions
from testbed.sleep.caffeine import NO_CAFFEINE, impairment_left, step_caffeine
from testbed.sleep.clock_time import hour_of_day, rhythm_share

_U = 18.4
_BUILT_AWAKE = 1 - exp(-1 / 60 / 40)  # τw
_LOST_ASLEEP = 1 - exp(-1 / 60 / 2.1)  # τs
_DEBT_PER_MIN = 1 - exp(-1 / 60 / 168)  # τL
_KAPPA = 3.3
_PHI_H = 2.3
_HARMONICS = (0.97, 0.22, 0.07, 0.03, 0.001)
_S, _L, _CAFFEINE = range(3)


class Unified(AlertnessModel):
    start = (0.5, 0.0, *NO_CAFFEINE)

    @staticmethod
    def step(state: Floats, now: Conditions) -> None:
        debt = state[_L]
        if now.asleep:
            state[_L] = max(debt + (-2 * _U - debt) * _DEBT_PER_MIN, -0.11 * _U)
            state[_S] += ((debt + state[_L]) / 2 - state[_S]) * _LOST_ASLEEP
        else:
            state[_L] += (_U - debt) * _DEBT_PER_MIN
            state[_S] += (_U - state[_S]) * _BUILT_AWAKE
        step_caffeine(state, _CAFFEINE, now.caffeine_mg)

    @staticmethod
    def lapses(state: Floats, now: Conditions) -> float:
        angle = pi / 12 * (hour_of_day(now) - _PHI_H)
        rhythm = 0.0
        for i, size in enumerate(_HARMONICS):
            rhythm += size * sin((i + 1) * angle)
        return (state[_S] + _KAPPA * rhythm_share(now) * rhythm) * impairment_left(state, _CAFFEINE)
