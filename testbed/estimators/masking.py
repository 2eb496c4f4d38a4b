"""All that moves heart rate but the clock, as the states of a Kalman filter.

    heart rate = the clock's rhythm + level + a burst + a drift + noise
        + c · (movement, its after-effect, sleep)
        + a rhythm that follows recent sleep + the person's own course after getting up

The last two also repeat each day, so they can be told from the clock only when sleep moves. In a
regular life the heart therefore says little. How noisy it is, awake and asleep, is learned from
each person. Sizes and times are rounded from regressions on real hearts (see the manual).
"""

from math import cos, exp, isnan, pi, sin
from typing import Any

import numpy as np

from testbed.core.kernels import inlined, kernel
from testbed.core.samples import Floats

RHYTHM_BPM = 3.0  # the clock's amplitude, where movement is known

LEVEL, BURST, DRIFT, EFFORT, MOVEMENT, AFTER, ASLEEP, WITH_SLEEP, COURSE = 0, 1, 2, 3, 4, 5, 6, 7, 9
_COURSE_H, _COURSE_KNOTS = 3.5, 5
# For each state, in beats a minute: its mean and SD at the start, how far it wanders in a day, and
# the hours in which it fades. What fades keeps its SD.
STATES = np.array(
    [
        (70, 30, 2, np.inf),
        (0, 7, 0, 0.7),
        (0, 6, 0, 3),
        (7, 8, 0.1, np.inf),
        (0, 1, 0.03, np.inf),
        (7, 3, 0.1, np.inf),
        (-1, 6, 0.1, np.inf),
        *[(0, 4, 0.05, np.inf)] * 2,
        (3, 6, 0.1, np.inf),
        *[(-1.5, 6, 0.1, np.inf)] * (_COURSE_KNOTS - 1),
    ]
)
TERMS = len(STATES)
LATE = TERMS - 1  # its factor reaches 1 after 14 h of waking
_NOISE_BPM, _ASLEEP_VARIANCE = 1.5, 0.1  # asleep, over that awake
_MOST_MOVEMENT = 8.0  # in multiples of the person's mean; the heart cannot follow further
_AFTER_EFFECT_H, _LAG_H, _SLEEP_MEMORY_H, _MAIN_SLEEP_H = 1.5, 0.2, 72.0, 2.5
_BURST_Z, _LEAST_LEARNING = 2.0, 0.01
_MEMORY = np.dtype(
    [("sleep", complex), *((name, float) for name in ("after", "asleep", "slept_h", "up_h"))]
)


class Behaviour:
    """From half hours to the factor on each state."""

    def __init__(self) -> None:
        self._memory = np.zeros(1, _MEMORY)
        self._memory["up_h"] = np.nan

    def factors(self, rows: np.ndarray, step_h: float) -> Floats:
        return _factors(rows, step_h, self._memory)


def first_trust() -> Floats:
    """Awake and then asleep: a factor on the variance of the noise, and the readings behind it."""
    return np.array([[1.0, 10], [_ASLEEP_VARIANCE, 10]])


@kernel
def _factors(rows: Any, step_h: float, memories: Any) -> Floats:
    factors, memory = np.zeros((len(rows), TERMS)), memories[0]
    for row, own in zip(rows, factors):  # noqa: B905 (numba has no `strict`)
        own[LEVEL] = own[BURST] = own[DRIFT] = 1
        if not isnan(row.effort):
            own[EFFORT], own[MOVEMENT] = row.effort, min(row.movement, _MOST_MOVEMENT)
            own[AFTER] = memory.after
        memory.after += (own[EFFORT] - memory.after) * (1 - exp(-step_h / _AFTER_EFFECT_H))

        asleep = 0.0 if isnan(row.sleeping) else row.sleeping
        own[ASLEEP] = asleep + (memory.asleep - asleep) * min(_LAG_H / step_h, 1.0)
        hand = complex(cos(pi / 12 * row.end_h), sin(pi / 12 * row.end_h))
        memory.sleep += (asleep * hand - memory.sleep) * (step_h / _SLEEP_MEMORY_H)
        since_midsleep = hand * memory.sleep.conjugate() / max(abs(memory.sleep), 0.1)
        own[WITH_SLEEP], own[WITH_SLEEP + 1] = since_midsleep.real, since_midsleep.imag

        if asleep > 0.5 or isnan(row.sleeping):  # a watch that is off for hours is off for sleep
            memory.slept_h += step_h
        else:
            memory.up_h = 0.0 if memory.slept_h >= _MAIN_SLEEP_H else memory.up_h + step_h
            memory.slept_h = 0.0
        if not isnan(memory.up_h + row.sleeping):
            place = min(memory.up_h / _COURSE_H, _COURSE_KNOTS - 1.0)
            for knot in range(_COURSE_KNOTS):
                own[COURSE + knot] = (1 - own[ASLEEP]) * max(1 - abs(place - knot), 0.0)
        memory.asleep = asleep
    return factors


@inlined
def let_time_pass(
    states: Floats, mean: Floats, covariance: Floats, trust: Floats, asleep: float, elapsed_h: float
) -> Floats:
    """Advance a filter whose `states` begin with `STATES`. Returns how much each one keeps."""
    keep, gained = np.empty(len(mean)), np.empty(len(mean))
    for i in range(len(mean)):
        keep[i] = exp(-elapsed_h / states[i, 3])
        gained[i] = states[i, 2] ** 2 * elapsed_h / 24 + states[i, 1] ** 2 * (1 - keep[i] ** 2)
    gained[BURST] *= _factor(trust, asleep)
    gained[DRIFT] *= trust[0, 0]
    for i in range(len(mean)):
        mean[i] *= keep[i]
        for j in range(len(mean)):
            covariance[i, j] *= keep[i] * keep[j]
        covariance[i, i] += gained[i]
    return keep


@inlined
def noise_variance(trust: Floats, asleep: float) -> float:
    return _NOISE_BPM**2 * _factor(trust, asleep)


@inlined
def allow_burst(
    covariance: Floats,
    shared: Floats,
    trust: Floats,
    asleep: float,
    surprise: float,
    variance: float,
) -> float:
    """Learn from a surprise, and return its variance, with a burst if it takes one to explain it.

    Sport or a fright surprises at every phase, and must not choose among them. As a burst it
    fades, so the readings after it are excused too. `shared` is each state's covariance with it.
    """
    z2, own = surprise**2 / variance, trust[int(asleep > 0.5)]
    own[1] = min(own[1] + 1, 1 / _LEAST_LEARNING)
    own[0] = max(own[0] * exp((min(z2, 9.0) - 1) / own[1]), 0.01)
    burst = variance * max((z2 / _BURST_Z**2) ** 2 - 1, 0.0)
    covariance[BURST, BURST] += burst
    shared[BURST] += burst
    return variance + burst


@inlined
def correct(
    mean: Floats, covariance: Floats, shared: Floats, surprise: float, variance: float
) -> None:
    weight = 1 / variance
    for i in range(len(mean)):
        mean[i] += shared[i] * weight * surprise
        for j in range(len(mean)):
            covariance[i, j] -= shared[i] * shared[j] * weight


@inlined
def _factor(trust: Floats, asleep: float) -> float:
    return trust[0, 0] + asleep * (trust[1, 0] - trust[0, 0])
