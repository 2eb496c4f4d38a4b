"""A 24 h cosine fitted by least squares to the latest days of one channel:

    y = mesor + a cos ωt + b sin ωt

It tracks the phase of the signal, not of the clock. A fixed offset turns that into DLMO. It gives
no interval: the textbook one assumes independent errors, and would be far too narrow.
"""

from math import atan2, cos, hypot, isfinite, sin

import numpy as np
from pydantic.dataclasses import dataclass

from testbed.core.kernels import inlined, kernel
from testbed.core.samples import ChannelName, Floats, Samples
from testbed.core.settings import STRICT, Number, setting
from testbed.estimators.base import Estimate, Estimator
from testbed.estimators.signals import OMEGA, PEAK_TO_DLMO_H, signal_of

# The determinant of the covariance of cos and sin: 0.25 if the data go evenly round the clock,
# and this if they all lie within the same 10 h of the day.
_LEAST_SPREAD = 0.02
_ROUNDING = 1e-9


@dataclass(config=STRICT)
class Cosinor(Estimator):
    channel: ChannelName = setting("activity", "The signal. Light is fitted as log10(1 + lux).")
    window_days: Number = setting(7.0, "The fit is to this many of the latest days.", ge=1, le=60)
    peak_to_dlmo_h: Number | None = setting(None, "By default the population's, for the channel.")
    settle_days: Number = setting(3.0, "Days of data before the first estimate.", ge=1)

    _reads_only_its_needs = True

    def __post_init__(self) -> None:
        self._window = np.empty((0, 3))  # a ring of y, cos ωt and sin ωt
        self._sums = np.zeros(8)
        self._fit = np.full(4, np.nan)  # mesor, a, b, and the largest |y| so far
        self._counts = np.zeros(2, np.int64)  # samples, and those with data

    def needs(self) -> tuple[ChannelName, ...]:
        return (self.channel,)

    def update(self, samples: Samples) -> Estimate:
        epoch_h = samples.epoch_s / 3600
        if not len(self._window):
            self._window = np.full((max(round(24 * self.window_days / epoch_h), 1), 3), np.nan)
            self._fit[3] = 0.0
        offset_h = (
            PEAK_TO_DLMO_H[self.channel] if self.peak_to_dlmo_h is None else self.peak_to_dlmo_h
        )
        data = np.array([samples.time_h, signal_of(samples, self.channel)], float)
        own = (self._window, self._sums, self._fit, self._counts)
        phase_h, amplitude, signal = _slide(data, epoch_h, offset_h, 24 * self.settle_days, *own)
        return Estimate(phase_h, amplitude=amplitude, signal=signal)


@kernel
def _slide(
    data: Floats,
    epoch_h: float,
    offset_h: float,
    settle_h: float,
    window: Floats,
    sums: Floats,
    fit: Floats,
    counts: np.ndarray,
) -> Floats:
    out = np.empty((3, data.shape[1]))
    # With less in the window, as late in a long gap, the last fit stands.
    least = min(settle_h / epoch_h, len(window)) / 2
    for t in range(data.shape[1]):
        time_h, y, slot = data[0, t], data[1, t], counts[0] % len(window)
        angle = OMEGA * (time_h + epoch_h / 2)  # a sample belongs to the middle of its epoch
        c, s = cos(angle), sin(angle)
        _add(sums, window[slot, 0], window[slot, 1], window[slot, 2], -1.0)
        _add(sums, y, c, s, 1.0)
        window[slot, 0], window[slot, 1], window[slot, 2] = y, c, s
        counts[0] += 1
        if isfinite(y):
            counts[1] += 1
            fit[3] = max(fit[3], abs(y))
        if counts[1] * epoch_h >= settle_h and sums[0] >= least:
            _solve(sums, fit)
        mesor, a, b = fit[0], fit[1], fit[2]
        out[0, t] = (time_h - atan2(b, a) / OMEGA - offset_h) % 24 % 24
        out[1, t], out[2, t] = hypot(a, b), mesor + a * c + b * s
    return out


@inlined
def _add(sums: Floats, y: float, c: float, s: float, sign: float) -> None:
    if isfinite(y):
        for i, term in enumerate((1.0, c, s, y, c * c, c * s, y * c, y * s)):
            sums[i] += sign * term


@inlined
def _solve(sums: Floats, fit: Floats) -> None:
    """The normal equations, about the means."""
    share = 1 / sums[0]
    c, s, y = sums[1] * share, sums[2] * share, sums[3] * share
    cc, cs, ss = sums[4] * share - c * c, sums[5] * share - c * s, 1 - sums[4] * share - s * s
    yc, ys = sums[6] * share - y * c, sums[7] * share - y * s
    spread = cc * ss - cs * cs
    a, b = (yc * ss - ys * cs) / spread, (ys * cc - yc * cs) / spread
    # A flat signal has no phase, whatever rounding has left in the sums.
    if spread >= _LEAST_SPREAD and abs(a) + abs(b) > _ROUNDING * fit[3]:
        fit[0], fit[1], fit[2] = y - a * c - b * s, a, b
