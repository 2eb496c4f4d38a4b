"""A stream of samples as half hours that are free of the device's scale, with sleep scored.

The thresholds are our assumptions. They are set relative to the person's own mean count.
"""

from math import exp, isfinite, isnan, log1p, log10, nan, sqrt
from typing import Any, NamedTuple

import numpy as np

from testbed.core.kernels import inlined, kernel
from testbed.core.samples import Floats, Samples, as_floats


class HalfHour(NamedTuple):
    """What was not measured is NaN."""

    end_h: float
    lux: float  # the square of the mean root, since a clock responds about so
    movement: float  # mean counts over the person's own mean
    effort: float  # mean log(1 + movement)
    heart_rate: float
    asleep: float  # a probability, from stillness alone
    sleeping: float  # the same, but 0 in the still hours that usually come before sleep
    midsleep_h: float  # the middle of a main sleep that has just ended
    slept_h: float  # and its length
    evidence: float  # log odds of sleep, from this half hour alone


HALF_HOUR = np.dtype([(name, float) for name in HalfHour._fields])
LAG = 2  # sleep is scored with hindsight, so a half hour is released this many later

_MEMORY_H = 14 * 24
_SWITCHES_AN_HOUR = 0.14
_MAIN_SLEEP_H = (3.0, 13.0)
_LONGEST_WAKING_H = 1.0
# Steps stop on the sofa, or when the watch is put down. Of usual stillness beyond a night's sleep,
# this share is taken to come before it.
NIGHT_H, _SHARE_BEFORE_SLEEP, _REMEMBERED_SLEEPS = 8.0, 0.8, 7
_MEMORY = np.dtype(
    [
        *((name, float) for name in ("mean", "weight", "asleep", "slept_h", "moment_h2")),
        *((name, float) for name in ("awake_h", "usual_h", "sleeps")),
    ]
)


class HalfHours:
    """Nothing is released in the first day, from which the person's mean count is first taken."""

    def __init__(self) -> None:
        self.step_h = 0.5  # the whole number of epochs nearest to that
        self._pending = np.empty((4, 0))
        self._held = np.empty(0, HALF_HOUR)
        self._memory = np.zeros(1, _MEMORY)
        self._memory["asleep"] = 1 / 3
        self._started = False

    def add(self, samples: Samples) -> tuple[np.ndarray, np.ndarray]:
        """The rows that these samples release, and how many of them each sample may know."""
        epoch_h, per_step = samples.epoch_s / 3600, max(round(1800 / samples.epoch_s), 1)
        self.step_h = per_step * epoch_h
        first_day = 0 if self._started else max(round(24 / self.step_h), 1)
        if first_day and self._pending.shape[1] + len(samples) >= first_day * per_step:
            counts = np.concatenate([self._pending[1], samples.activity])[: first_day * per_step]
            counts = np.maximum(counts[np.isfinite(counts)], 0)
            self._memory["mean"] = counts.mean() if len(counts) else 0.0
            self._memory["weight"], self._started = len(counts), True
        time_h, activity = as_floats(samples.time_h), as_floats(samples.activity)
        fresh = (time_h, activity, as_floats(samples.lux), as_floats(samples.heart_rate))
        rows, known, self._pending = _add(
            self._pending, *fresh, per_step, epoch_h, first_day, self._held, self._memory
        )
        self._held = rows[-LAG:]
        return rows[:-LAG], known


@kernel
def _add(
    pending: Floats,
    time_h: Floats,
    activity: Floats,
    lux: Floats,
    heart_rate: Floats,
    per_step: int,
    epoch_h: float,
    first_day: int,
    held: Any,
    memories: Any,
) -> tuple[Any, np.ndarray, Floats]:
    """The held rows and the new, how many each sample may know, and the samples that are left."""
    before, known = pending.shape[1], np.empty(len(time_h), np.int64)
    data = np.empty((4, before + len(time_h)))
    for t in range(before):
        for i in range(4):
            data[i, t] = pending[i, t]
    complete, into = divmod(before, per_step)
    for t in range(len(time_h)):
        data[0, before + t], data[1, before + t] = time_h[t], activity[t]
        data[2, before + t], data[3, before + t] = lux[t], heart_rate[t]
        complete, into = (complete + 1, 0) if into + 1 == per_step else (complete, into + 1)
        known[t] = max(len(held) + complete - LAG, 0) if complete >= first_day else 0
    steps = complete if complete >= first_day else 0
    rows = _summarise(data, steps, per_step, epoch_h, held, memories)
    return rows, known, data[:, steps * per_step :].copy()


@inlined
def _summarise(
    data: Floats, steps: int, per_step: int, epoch_h: float, earlier: Any, memories: Any
) -> Any:
    """The earlier rows, and one more for each of the first steps of the data."""
    memory, step_h, held = memories[0], per_step * epoch_h, len(earlier)
    rows = np.empty(held + steps, HALF_HOUR)
    for k in range(held):
        rows[k] = earlier[k]
    # Longer epochs have fewer zeros.
    still = 0.32 + 0.1 * log10(60 * epoch_h)
    for k in range(held, len(rows)):
        first, row = (k - held) * per_step, rows[k]
        row.end_h = data[0, first + per_step - 1] + epoch_h
        moved = lit = beaten = counts = roots = logs = light = beats = 0.0
        for t in range(first, first + per_step):
            if isfinite(data[1, t]):
                moved, counts = moved + 1, counts + max(data[1, t], 0.0)
            if isfinite(data[2, t]):
                lit, light = lit + 1, light + sqrt(max(data[2, t], 0.0))
            if 20 < data[3, t] < 250:  # devices write 0 when they lose the pulse
                beaten, beats = beaten + 1, beats + data[3, t]
        if moved:
            memory.weight = min(memory.weight + moved, _MEMORY_H / epoch_h)
            memory.mean += (counts - moved * memory.mean) / memory.weight
        for t in range(first, first + per_step):
            if isfinite(data[1, t]):
                movement = max(data[1, t], 0.0) / memory.mean
                roots, logs = roots + sqrt(movement), logs + log1p(movement)
        moved, lit, beaten = [n if 3 * n >= per_step else nan for n in (moved, lit, beaten)]
        row.movement, row.effort = counts / moved / memory.mean, logs / moved
        row.lux, row.heart_rate = (light / lit) ** 2, beats / beaten
        row.evidence = nan
        if isfinite(row.movement):
            row.evidence = min(max(14 * (still - roots / moved), -4.0), 2.5)
        elif isfinite(row.lux) and not memory.mean > 0:
            row.evidence = max(1.5 - 6 * log10(1 + row.lux), -3.0)
        if k >= LAG:
            _score_sleep(rows, k - LAG, memory, step_h)
    return rows


@inlined
def _score_sleep(rows: Any, k: int, memory: Any, step_h: float) -> None:
    """A two-state hidden Markov model, smoothed over the next rows."""
    row, switch = rows[k], min(_SWITCHES_AN_HOUR * step_h, 0.5)
    odds = (switch + (1 - 2 * switch) * memory.asleep) * _ratio(row.evidence)
    odds /= 1 - switch - (1 - 2 * switch) * memory.asleep
    memory.asleep = odds / (1 + odds)
    later = 1.0
    for j in range(k + LAG, k, -1):
        later *= _ratio(rows[j].evidence)
        later = ((1 - switch) * later + switch) / (switch * later + 1 - switch)
    asleep = odds * later / (1 + odds * later)
    row.asleep = nan if isnan(row.evidence) else asleep
    before_h = _SHARE_BEFORE_SLEEP * max(memory.usual_h - NIGHT_H, 0.0)
    row.sleeping = row.asleep * min(max((memory.slept_h - before_h) / step_h + 1, 0.0), 1.0)
    row.midsleep_h = row.slept_h = nan
    if row.asleep > 0.5:
        memory.slept_h += asleep * step_h
        memory.moment_h2 += asleep * step_h * (row.end_h - step_h / 2)
        memory.awake_h = 0.0
        return
    memory.awake_h += step_h
    if memory.awake_h > _LONGEST_WAKING_H:
        if _MAIN_SLEEP_H[0] <= memory.slept_h <= _MAIN_SLEEP_H[1]:
            row.midsleep_h, row.slept_h = memory.moment_h2 / memory.slept_h, memory.slept_h
            memory.sleeps = min(memory.sleeps + 1, _REMEMBERED_SLEEPS)
            memory.usual_h += (max(memory.slept_h, 6.0) - memory.usual_h) / memory.sleeps
        memory.slept_h = memory.moment_h2 = 0.0


@inlined
def _ratio(evidence: float) -> float:
    return 1.0 if isnan(evidence) else exp(evidence)


@kernel
def carried_forward(
    time_h: Floats, known: np.ndarray, found: Floats
) -> tuple[Floats, Floats, Floats]:
    """Phase, its SD and the amplitude at each sample.

    `found` has phase minus time and the other two, before the new half hours and after each.
    """
    phase_h, sd_h, amplitude = np.empty(len(known)), np.empty(len(known)), np.empty(len(known))
    for t, k in enumerate(known):
        phase_h[t] = (time_h[t] + found[k, 0]) % 24 % 24  # a tiny negative first gives 24
        sd_h[t], amplitude[t] = found[k, 1], found[k, 2]
    return phase_h, sd_h, amplitude
