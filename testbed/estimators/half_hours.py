"""A stream of samples as half hours that are free of the device's scale, with sleep scored.

The thresholds are our assumptions. They are set relative to the person's own mean count.
"""

from math import exp, isfinite, isnan, log1p, log10, nan, sqrt
from typing import Any

import numpy as np

from testbed.core.kernels import inlined, kernel
from testbed.core.main_sleep import LONGEST_WAKING_H, SHORTEST_MAIN_SLEEP_H
from testbed.core.samples import CHANNELS, Floats, Samples, as_floats
from testbed.estimators.base import Estimate

# The fields of a half hour. What was not measured is NaN.
_FIELDS = (
    "end_h",
    "lux",  # the square of the mean root, since a clock responds about so
    "movement",  # mean counts over the person's own mean
    "effort",  # mean log(1 + movement)
    "heart_rate",
    "asleep",  # a probability, from stillness alone
    "sleeping",  # the same, but 0 in the still hours that usually come before sleep
    "midsleep_h",  # the middle of a main sleep that has just ended
    "slept_h",  # and its length
    "evidence",  # log odds of sleep, from this half hour alone
)
HALF_HOUR = np.dtype([(name, float) for name in _FIELDS])

LAG = 2  # sleep is scored with hindsight, so a half hour is released this many later

_LOWEST_BPM, _HIGHEST_BPM = CHANNELS["heart_rate"].possible
_MEMORY_H = 14 * 24
_SWITCHES_AN_HOUR = 0.14
_LONGEST_SLEEP_H = 13.0  # assumed; longer stillness is a watch that lies somewhere
# Steps stop on the sofa, or when the watch is put down. Of usual stillness beyond a night's sleep,
# this share is taken to come before it.
NIGHT_H = 8.0
_SHARE_BEFORE_SLEEP = 0.8
_REMEMBERED_SLEEPS = 7
_REMEMBERED = ("mean", "weight", "asleep", "slept_h", "moment_h2", "awake_h", "usual_h", "sleeps")
_MEMORY = np.dtype([(name, float) for name in _REMEMBERED])


class HalfHours:
    """Nothing is released in the first day, from which the person's mean count is first taken."""

    def __init__(self) -> None:
        self.step_h = 0.5  # the whole number of epochs nearest to that
        self._pending = np.empty((4, 0))
        self._held = np.empty(0, HALF_HOUR)
        self._memory = np.zeros(1, _MEMORY)
        self._memory["asleep"] = 1 / 3

    def add(self, samples: Samples) -> tuple[np.ndarray, np.ndarray]:
        """The rows that these samples release, and how many of them each sample may know."""
        epoch_h = samples.epoch_s / 3600
        per_step = max(round(1800 / samples.epoch_s), 1)
        self.step_h = per_step * epoch_h
        before = self._pending.shape[1]
        data = np.empty((len(self._pending), before + len(samples)))
        data[:, :before] = self._pending
        for row, values in enumerate(
            (samples.time_h, samples.activity, samples.lux, samples.heart_rate)
        ):
            data[row, before:] = values
        steps = data.shape[1] // per_step
        # The epochs in all rows, held or new, once each sample has come. The last rows wait.
        end = data.shape[1] + 1 + (len(self._held) - LAG) * per_step
        known = np.arange(end - len(samples), end) // per_step
        if not len(self._held):
            first_day = max(round(24 / self.step_h), 1)
            known[known < max(first_day - LAG, 0)] = 0
            if steps < first_day:
                steps = 0
            else:
                self._start(data[1, : first_day * per_step])
        rows = _summarise(data, steps, per_step, epoch_h, self._held, self._memory)
        self._pending = data[:, steps * per_step :].copy()
        self._held = rows[-LAG:]
        return rows[:-LAG], known

    def _start(self, activity: Floats) -> None:
        counts = np.maximum(activity[np.isfinite(activity)], 0)
        self._memory["mean"] = counts.mean() if len(counts) else 0.0
        self._memory["weight"] = len(counts)


@kernel
def _summarise(
    data: Floats, steps: int, per_step: int, epoch_h: float, earlier: Any, memories: Any
) -> Any:
    """The earlier rows, and one more for each of the first steps of the data.

    The log odds of sleep are 14 (still − mean √movement), held to between −4 and 2.5.
    """
    time_h, activity, lux, heart_rate = data
    memory = memories[0]
    rows = np.empty(len(earlier) + steps, HALF_HOUR)
    for k in range(len(earlier)):
        rows[k] = earlier[k]
    # Longer epochs have fewer zeros.
    still = 0.32 + 0.1 * log10(60 * epoch_h)
    for k in range(len(earlier), len(rows)):
        row = rows[k]
        first = (k - len(earlier)) * per_step
        row.end_h = time_h[first + per_step - 1] + epoch_h
        moved = lit = beaten = 0.0  # the epochs with each channel
        counts = roots = logs = light = beats = 0.0
        for t in range(first, first + per_step):
            if isfinite(activity[t]):
                moved += 1
                counts += max(activity[t], 0.0)
            if isfinite(lux[t]):
                lit += 1
                light += sqrt(max(lux[t], 0.0))
            if _LOWEST_BPM < heart_rate[t] < _HIGHEST_BPM:  # devices write 0 for a lost pulse
                beaten += 1
                beats += heart_rate[t]
        if moved:
            memory.weight = min(memory.weight + moved, _MEMORY_H / epoch_h)
            memory.mean += (counts - moved * memory.mean) / memory.weight
        for t in range(first, first + per_step):
            if isfinite(activity[t]):
                movement = max(activity[t], 0.0) / memory.mean
                roots += sqrt(movement)
                logs += log1p(movement)
        moved, lit, beaten = [n if 3 * n >= per_step else nan for n in (moved, lit, beaten)]
        row.movement = counts / moved / memory.mean
        row.effort = logs / moved
        row.lux = (light / lit) ** 2
        row.heart_rate = beats / beaten
        row.evidence = nan
        if isfinite(row.movement):
            row.evidence = min(max(14 * (still - roots / moved), -4.0), 2.5)
        elif isfinite(row.lux) and not memory.mean > 0:
            row.evidence = max(1.5 - 6 * log10(1 + row.lux), -3.0)
        if k >= LAG:
            _score_sleep(rows, k - LAG, memory, per_step * epoch_h)
    return rows


@inlined
def _score_sleep(rows: Any, k: int, memory: Any, step_h: float) -> None:
    """A two-state hidden Markov model, smoothed over the next rows.

    odds of sleep = the odds that the last row predicts · e^evidence · the later rows' likelihood
    """
    row = rows[k]
    switch = min(_SWITCHES_AN_HOUR * step_h, 0.5)
    odds = (switch + (1 - 2 * switch) * memory.asleep) * _likelihood_ratio(row.evidence)
    odds /= 1 - switch - (1 - 2 * switch) * memory.asleep
    memory.asleep = odds / (1 + odds)
    later = 1.0
    for j in range(k + LAG, k, -1):
        later *= _likelihood_ratio(rows[j].evidence)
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
    if memory.awake_h > LONGEST_WAKING_H:
        if SHORTEST_MAIN_SLEEP_H <= memory.slept_h <= _LONGEST_SLEEP_H:
            row.midsleep_h = memory.moment_h2 / memory.slept_h
            row.slept_h = memory.slept_h
            memory.sleeps = min(memory.sleeps + 1, _REMEMBERED_SLEEPS)
            memory.usual_h += (max(memory.slept_h, 6.0) - memory.usual_h) / memory.sleeps
        memory.slept_h = memory.moment_h2 = 0.0


@inlined
def _likelihood_ratio(evidence: float) -> float:
    return 1.0 if isnan(evidence) else exp(evidence)


def carried_forward(time_h: Floats, known: np.ndarray, found: Floats) -> Estimate:
    """The estimate at each sample, from the latest half hour that it may know.

    `found` has a row before the new half hours and one after each. Its columns are those of
    `Estimate`, with phase minus time in place of the phase.
    """
    return Estimate(*_carried(as_floats(time_h), known, found))


@kernel
def _carried(time_h: Floats, known: np.ndarray, found: Floats) -> Floats:
    columns = np.empty((found.shape[1], len(known)))
    for t, row in enumerate(known):
        for i in range(len(columns)):
            columns[i, t] = found[row, i]
        columns[0, t] = (time_h[t] + found[row, 0]) % 24 % 24  # a tiny negative first gives 24
    return columns
