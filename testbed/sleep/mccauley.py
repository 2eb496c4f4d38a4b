"""Lapses from the models of McCauley and others (2013, 2024), in which a debt builds over weeks.

    awake:   dp/dt = −0.028 (p − 0.26 u) + κ (c + μ)
             du/dt = η (u − f p)              dκ/dt = 0.49 κ (1 − κ/1.09)
    asleep:  dp/dt = −0.26 (p − 0.26 (u − 1/ηs)) + κ (c − 1.5)
             du/dt = 1 − ηs (u − f p)         dκ/dt = −0.49 κ
    c = sin(2π (h − 21.2) / 24),    ηs = η 20.2/3.8

t is in hours and h is the hour of the day. p is lapses, u is the debt, and κ weighs the rhythm.
In 2013, f = 0. The model of 2024 has the feedback f, and adds 1.09 z to p for sleep inertia:

    dz/dt = −1.37 z awake,    1.37 (0.71 p − z) asleep

Its κ is 1/1.09 of ours. With over 20.2 h awake each day, p grows without bound.
"""

from math import exp, pi
from typing import NamedTuple

from testbed.clocks.elementary import cos
from testbed.core.kernels import inlined
from testbed.core.samples import Floats
from testbed.sleep.base import AlertnessModel, Conditions
from testbed.sleep.clock_time import hour_of_day, rhythm_share


class Edition(NamedTuple):
    eta_per_h: float
    mu: float
    feedback: float


OF_2013 = Edition(eta_per_h=0.0074, mu=0.33, feedback=0.0)
OF_2024 = Edition(eta_per_h=0.0126, mu=0.466, feedback=1.4279)
P, U, KAPPA, Z = range(4)
_INERTIA_PER_MIN = 1 - exp(-1.37 / 60)
_MINUTE_H = 1 / 60  # multiplying is far quicker than dividing
_HALF_MINUTE_H = 1 / 120
_LEAST_KAPPA = 1e-6  # it could never grow again from 0


class McCauley2013(AlertnessModel):
    start = (3.6754, 38.5092, 0.0212, 0.0)  # on waking, for someone who sleeps 8 h

    @staticmethod
    def step(state: Floats, now: Conditions) -> None:
        step_lapses(state, now, OF_2013)

    @staticmethod
    def lapses(state: Floats, now: Conditions) -> float:
        return state[P]


class McCauley2024(AlertnessModel):
    start = (3.5672, 27.5607, 1.09 * 0.01946, 2.5795)

    @staticmethod
    def step(state: Floats, now: Conditions) -> None:
        step_lapses(state, now, OF_2024)

    @staticmethod
    def lapses(state: Floats, now: Conditions) -> float:
        return with_inertia(state)


@inlined
def with_inertia(state: Floats) -> float:
    return state[P] + 1.09 * state[Z]


@inlined
def step_lapses(state: Floats, now: Conditions, edition: Edition) -> None:
    """One minute of the first four states, by the midpoint method."""
    rhythm = rhythm_share(now) * cos(pi / 12 * (hour_of_day(now) + _HALF_MINUTE_H - 21.2 - 6))
    p, u, kappa = state[P], state[U], state[KAPPA]
    dp, du, dkappa = _slopes(p, u, kappa, rhythm, now.asleep, edition)
    half_p = p + dp * _HALF_MINUTE_H
    dp, du, dkappa = _slopes(
        half_p,
        u + du * _HALF_MINUTE_H,
        kappa + dkappa * _HALF_MINUTE_H,
        rhythm,
        now.asleep,
        edition,
    )
    state[P] = p + dp * _MINUTE_H
    state[U] = u + du * _MINUTE_H
    state[KAPPA] = max(kappa + dkappa * _MINUTE_H, _LEAST_KAPPA)
    state[Z] += (now.asleep * 0.71 * half_p - state[Z]) * _INERTIA_PER_MIN


@inlined
def _slopes(
    p: float, u: float, kappa: float, rhythm: float, asleep: bool, edition: Edition
) -> tuple[float, float, float]:
    debt = u - edition.feedback * p
    if asleep:
        eta_asleep = edition.eta_per_h * 20.2 / 3.8
        dp = -0.26 * (p - 0.26 * (u - 1 / eta_asleep)) + kappa * (rhythm - 1.5)
        return dp, 1 - eta_asleep * debt, -0.49 * kappa
    dp = -0.028 * (p - 0.26 * u) + kappa * (rhythm + edition.mu)
    return dp, edition.eta_per_h * debt, 0.49 * kappa * (1 - kappa * (1 / 1.09))
