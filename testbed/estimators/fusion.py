"""A Kalman filter over activity, light and heart rate together, with no clock model.

Each rhythm is a point (a, b) that stands for a cos θ + b sin θ, where θ is the time of day less the
channel's usual lag. The clock's point z wanders, and has a length of about 1. Behaviour is z plus a
habit, which lasts, plus a displacement, which fades in days. Each half hour:

    effort         = level + g₁ behaviour + noise
    log10(1 + lux) = level + g₂ behaviour + noise
    heart rate     = g₃ z + all that masks it

So heart rate, unmasked as in `masking.py`, is what tells the clock from behaviour.
Without activity it cannot be unmasked, and counts as behaviour. DLMO is at the angle of z
plus the person's own marker offset, which only a measured DLMO can reveal.
"""

from math import atan2, cos, exp, hypot, isfinite, isnan, log10, sin, sqrt
from typing import Any

import numpy as np
from pydantic.dataclasses import dataclass

from testbed.clocks.base import DLMO_TO_MINIMUM_H
from testbed.core.hours import wrap_h
from testbed.core.kernels import inlined, kernel
from testbed.core.samples import Floats, Samples
from testbed.core.settings import STRICT, Number, setting
from testbed.estimators import masking
from testbed.estimators.base import MEASURED_DLMO_SD_H, OLDEST_DLMO_H, Estimate, Estimator
from testbed.estimators.half_hours import HalfHours, carried_forward
from testbed.estimators.signals import OMEGA

CLOCK, HABIT, DISPLACEMENT, MARKER, LEVELS = (masking.TERMS + i for i in (0, 2, 4, 6, 7))
# The heart's states, and then ours in the same form. These are our assumptions.
STATES = np.array(
    [
        *masking.STATES,
        *[(0, 1.0, 0.1, np.inf)] * 2,
        *[(0, 0.2, 0.02, np.inf)] * 2,
        *[(0, 0.2, 0, 120)] * 2,
        (0, 1.2, 0, np.inf),  # in hours
        (0.4, 1, 0.02, np.inf),  # a level for each signal of behaviour
        (1, 2, 0.05, np.inf),
        (70, 30, 2, np.inf),
    ]
)
# For effort, light and a heart that cannot be unmasked: its amplitude, DLMO after its peak, the SD
# of its noise at the start, and how many half hours of noise make one independent value. Assumed.
SIGNALS = np.array(
    [
        (0.35, 6.0, 0.4, 4),
        (0.9, 7.0, 0.7, 8),
        (8, 6.0, 10, 4),
    ]
)
HEART_TO_DLMO_H = 12 - DLMO_TO_MINIMUM_H
NOISE_MEMORY_H = 48.0
_OUTLIER_Z = 3.0
# Behaviour is displaced only by sleep that lies far from the middle of recent sleep.
DISPLACED_AN_HOUR = 0.1
_USUAL_HOUR_COS = 0.3
_Z = slice(CLOCK, HABIT)
_UNIFORM_SD_H = 24 / sqrt(12)
_LEAST_AMPLITUDE = 0.05


@dataclass(config=STRICT)
class Fusion(Estimator):
    settle_days: Number = setting(1.25, "Days of data before the first estimate.", ge=1)

    _least_gappy_data_h = 32.0

    def __post_init__(self) -> None:
        self._half_hours = HalfHours()
        self._behaviour = masking.Behaviour()
        self._filter = masking.new_filter(STATES, ("noise", float, len(SIGNALS)), ("seen_h", float))
        self._filter["noise"] = SIGNALS[:, 2] ** 2
        self._now_h = np.nan
        self._latest = np.full(3, np.nan)  # phase minus time, its SD, and the amplitude

    def update(self, samples: Samples) -> Estimate:
        rows, known = self._half_hours.add(samples)
        found = np.empty((len(rows) + 1, 3))
        found[0] = self._latest
        if len(rows):
            step_h = self._half_hours.step_h
            factors = self._behaviour.factors(rows, step_h)
            _follow(self._filter, rows, factors, step_h, 24 * self.settle_days, found)
            self._latest = found[-1].copy()
            self._now_h = rows["end_h"][-1]
        return carried_forward(samples.time_h, known, found)

    def observe_dlmo(self, time_h: float) -> bool:
        if isnan(self._latest[0]) or not abs(self._now_h - time_h) <= OLDEST_DLMO_H:
            return False
        mean = self._filter["mean"][0]
        covariance = self._filter["covariance"][0]
        slope = _dlmo_slope(mean)
        cross = covariance @ slope
        variance = slope @ cross + MEASURED_DLMO_SD_H**2
        change = cross / variance * wrap_h(time_h + self._latest[0])
        # z is turned, since a step along its tangent would fall short of a large correction.
        turn = np.exp(1j * OMEGA * slope[_Z] @ change[_Z])
        z = complex(*mean[_Z]) * turn
        mean += change
        mean[_Z] = z.real, z.imag
        covariance -= np.outer(cross, cross) / variance
        # Its uncertainty turns with it.
        frame = np.eye(len(mean))
        frame[_Z, _Z] = [[turn.real, -turn.imag], [turn.imag, turn.real]]
        covariance[:] = frame @ covariance @ frame.T
        _conclude(mean, covariance, self._latest)
        return True


@kernel
def _follow(
    filters: Any, rows: Any, factors: Floats, step_h: float, settle_h: float, found: Floats
) -> None:
    """The Kalman filter for the equations above. `found[k + 1]` is the estimate after row k."""
    kalman = filters[0]
    noise = kalman.noise
    loading = np.empty(len(STATES))
    for k, row in enumerate(rows):
        asleep = factors[k, masking.ASLEEP]
        middle_h = row.end_h - step_h / 2
        masking.let_time_pass(kalman, asleep, step_h)
        odd_hour = max(_USUAL_HOUR_COS - factors[k, masking.WITH_SLEEP], 0.0) * (kalman.seen_h > 24)
        for at in (DISPLACEMENT, DISPLACEMENT + 1):
            kalman.covariance[at, at] += DISPLACED_AN_HOUR * step_h * asleep * odd_hour
        seen = False
        unmasked = isfinite(row.sleeping)
        readings = (row.effort, log10(1 + row.lux), np.nan if unmasked else row.heart_rate)
        for signal, y in enumerate(readings):
            if not isfinite(y):
                continue
            seen = True
            amplitude, to_dlmo_h, first_sd, alike = SIGNALS[signal]
            loading[:] = 0.0
            for at in (CLOCK, HABIT, DISPLACEMENT):
                _wave(loading, at, amplitude, middle_h + to_dlmo_h)
            loading[LEVELS + signal] = 1.0
            innovation, variance = masking.predict(kalman, loading, y, noise[signal])
            z2 = innovation**2 / variance
            repeats = max(alike * 0.5 / step_h, 1.0)
            variance = variance * max(z2 / _OUTLIER_Z**2, 1.0) + (repeats - 1) * noise[signal]
            masking.correct(kalman, innovation, variance)
            # Innovations that are too large or too small move the noise: a poor signal fades out.
            noise[signal] *= exp(step_h / NOISE_MEMORY_H * (min(z2, _OUTLIER_Z**2) - 1))
            noise[signal] = max(noise[signal], (first_sd / 4) ** 2)
        if unmasked and isfinite(row.heart_rate):
            seen = True
            loading[:] = 0.0
            loading[: masking.TERMS] = factors[k]
            _wave(loading, CLOCK, masking.RHYTHM_BPM, middle_h + HEART_TO_DLMO_H)
            heart_noise = masking.noise_variance(kalman, asleep)
            innovation, variance = masking.predict(kalman, loading, row.heart_rate, heart_noise)
            variance = masking.allow_burst(kalman, asleep, innovation, variance)
            masking.correct(kalman, innovation, variance)
        kalman.seen_h += step_h * seen
        found[k + 1] = found[k]
        if kalman.seen_h >= settle_h:
            _conclude(kalman.mean, kalman.covariance, found[k + 1])


@inlined
def _wave(loading: Floats, at: int, amplitude: float, time_h: float) -> None:
    loading[at] = amplitude * cos(OMEGA * time_h)
    loading[at + 1] = amplitude * sin(OMEGA * time_h)


@kernel
def _dlmo_slope(mean: Floats) -> Floats:
    """How the hour of DLMO changes with each state."""
    slope = np.zeros(len(mean))
    scale = 1 / (OMEGA * (mean[CLOCK] ** 2 + mean[CLOCK + 1] ** 2))
    slope[CLOCK] = -mean[CLOCK + 1] * scale
    slope[CLOCK + 1] = mean[CLOCK] * scale
    slope[MARKER] = 1
    return slope


@kernel
def _conclude(mean: Floats, covariance: Floats, out: Floats) -> None:
    """DLMO = arg z / ω + marker. Its variance is g P gᵀ, where g is `_dlmo_slope`."""
    amplitude = hypot(mean[CLOCK], mean[CLOCK + 1])
    if isnan(out[0]) and amplitude < _LEAST_AMPLITUDE:
        return
    slope = _dlmo_slope(mean)
    variance = 0.0
    for i in (CLOCK, CLOCK + 1, MARKER):
        for j in (CLOCK, CLOCK + 1, MARKER):
            variance += slope[i] * covariance[i, j] * slope[j]
    out[0] = -atan2(mean[CLOCK + 1], mean[CLOCK]) / OMEGA - mean[MARKER]
    out[1] = min(sqrt(variance), _UNIFORM_SD_H)
    out[2] = amplitude
