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
from testbed.core.main_sleep import SHORTEST_MAIN_SLEEP_H
from testbed.core.samples import Floats

RHYTHM_BPM = 3.0  # the clock's amplitude, where movement is known

LEVEL = 0
BURST = 1
DRIFT = 2
EFFORT = 3
MOVEMENT = 4
AFTER = 5
ASLEEP = 6
WITH_SLEEP = 7
COURSE = 9
_COURSE_H = 3.5
_COURSE_KNOTS = 5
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
_NOISE_BPM = 1.5
_ASLEEP_VARIANCE = 0.1  # asleep, over that awake
_MOST_MOVEMENT = 8.0  # in multiples of the person's mean; the heart cannot follow further
_AFTER_EFFECT_H = 1.5
_LAG_H = 0.2
_SLEEP_MEMORY_H = 72.0
_BURST_Z = 2.0
# The noise starts as if learned from so many readings, and never rests on more than so many.
_FIRST_READINGS = 10
_MOST_READINGS = 100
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


def new_filter(states: Floats, *more_fields: Any) -> np.ndarray:
    """One record that holds a Kalman filter whose `states` begin with `STATES`."""
    size = len(states)
    fields = [
        # Loops go by this. With a length that the compiler knows, they would leave vector lanes.
        ("size", np.int64),
        *((name, float, size) for name in ("mean", "sd", "wander", "fade_h")),
        ("covariance", float, (size, size)),
        ("kept", float, size),  # of each state, over the latest lapse of time
        ("cross", float, size),  # each state's covariance with the latest reading
        # Awake and then asleep: a factor on the variance of the noise, and the readings behind it.
        ("noisiness", float, 2),
        ("readings", float, 2),
    ]
    kalman = np.zeros(1, np.dtype([*fields, *more_fields], align=True))
    kalman["size"] = size
    kalman["mean"], kalman["sd"], kalman["wander"], kalman["fade_h"] = states.T
    kalman["covariance"] = np.diag(kalman["sd"][0] ** 2)
    kalman["noisiness"] = 1, _ASLEEP_VARIANCE
    kalman["readings"] = _FIRST_READINGS
    return kalman


@kernel
def _factors(rows: Any, step_h: float, memories: Any) -> Floats:
    """A row c for each half hour, so that all that masks the heart is c · the states."""
    factors = np.zeros((len(rows), TERMS))
    memory = memories[0]
    for row, own in zip(rows, factors):  # noqa: B905 (numba has no `strict`)
        own[LEVEL] = own[BURST] = own[DRIFT] = 1
        if not isnan(row.effort):
            own[EFFORT] = row.effort
            own[MOVEMENT] = min(row.movement, _MOST_MOVEMENT)
            own[AFTER] = memory.after
        memory.after += (own[EFFORT] - memory.after) * (1 - exp(-step_h / _AFTER_EFFECT_H))

        asleep = 0.0 if isnan(row.sleeping) else row.sleeping
        own[ASLEEP] = asleep + (memory.asleep - asleep) * min(_LAG_H / step_h, 1.0)
        hand = complex(cos(pi / 12 * row.end_h), sin(pi / 12 * row.end_h))
        memory.sleep += (asleep * hand - memory.sleep) * (step_h / _SLEEP_MEMORY_H)
        since_midsleep = hand * memory.sleep.conjugate() / max(abs(memory.sleep), 0.1)
        own[WITH_SLEEP] = since_midsleep.real
        own[WITH_SLEEP + 1] = since_midsleep.imag

        if asleep > 0.5 or isnan(row.sleeping):  # a watch that is off for hours is off for sleep
            memory.slept_h += step_h
        else:
            memory.up_h = 0.0 if memory.slept_h >= SHORTEST_MAIN_SLEEP_H else memory.up_h + step_h
            memory.slept_h = 0.0
        if not isnan(memory.up_h + row.sleeping):
            place = min(memory.up_h / _COURSE_H, _COURSE_KNOTS - 1.0)
            for knot in range(_COURSE_KNOTS):
                own[COURSE + knot] = (1 - own[ASLEEP]) * max(1 - abs(place - knot), 0.0)
        memory.asleep = asleep
    return factors


@inlined
def let_time_pass(kalman: Any, asleep: float, elapsed_h: float) -> None:
    """x ← F x,  P ← F P Fᵀ + Q,  with F = e^(−t / fade) and Q = wander² t / 24 + sd² (1 − F²)."""
    size = kalman.size
    kept = kalman.kept
    for i in range(size):
        kept[i] = exp(-elapsed_h / kalman.fade_h[i])
    for i in range(size):
        kalman.mean[i] *= kept[i]
        for j in range(size):
            kalman.covariance[i, j] *= kept[i] * kept[j]
        gained = kalman.wander[i] ** 2 * elapsed_h / 24 + kalman.sd[i] ** 2 * (1 - kept[i] ** 2)
        if i in (BURST, DRIFT):  # drift goes on in sleep as in waking
            gained *= _noisiness(kalman, asleep * (i == BURST))
        kalman.covariance[i, i] += gained


@inlined
def noise_variance(kalman: Any, asleep: float) -> float:
    return _NOISE_BPM**2 * _noisiness(kalman, asleep)


@inlined
def predict(kalman: Any, loading: Floats, y: float, noise: float) -> tuple[float, float]:
    """For y = c · x + noise: the innovation y − c · x, and its variance c P cᵀ + noise."""
    size = kalman.size
    cross = kalman.cross
    cross[:] = 0.0
    for j in range(size):
        if loading[j] != 0:
            for i in range(size):
                cross[i] += kalman.covariance[j, i] * loading[j]
    for i in range(size):
        y -= loading[i] * kalman.mean[i]
        noise += loading[i] * cross[i]
    return y, noise


@inlined
def allow_burst(kalman: Any, asleep: float, innovation: float, variance: float) -> float:
    """Learn the noise from an innovation, and return its variance, with a burst if it needs one.

    Sport or a fright is unlikely at every phase, and must not choose among them. As a burst it
    fades, so the readings after it are excused too. Beyond z = 2 the variance grows as (z/2)⁴.
    """
    z2 = innovation**2 / variance
    at = int(asleep > 0.5)
    kalman.readings[at] = min(kalman.readings[at] + 1, _MOST_READINGS)
    change = exp((min(z2, 9.0) - 1) / kalman.readings[at])
    kalman.noisiness[at] = max(kalman.noisiness[at] * change, 0.01)
    burst = variance * max((z2 / _BURST_Z**2) ** 2 - 1, 0.0)
    kalman.covariance[BURST, BURST] += burst
    kalman.cross[BURST] += burst
    return variance + burst


@inlined
def correct(kalman: Any, innovation: float, variance: float) -> None:
    """After `predict`:  x ← x + K · innovation,  P ← P − K c P,  with K = P cᵀ / variance."""
    size = kalman.size
    cross = kalman.cross
    weight = 1 / variance
    for i in range(size):
        kalman.mean[i] += cross[i] * weight * innovation
        for j in range(size):
            kalman.covariance[i, j] -= cross[i] * cross[j] * weight


@inlined
def _noisiness(kalman: Any, asleep: float) -> float:
    return (1 - asleep) * kalman.noisiness[0] + asleep * kalman.noisiness[1]
