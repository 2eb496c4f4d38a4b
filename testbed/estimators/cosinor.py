"""A 24 h cosine fitted by least squares to the latest days of one channel:

    y = mesor + a cos ωt + b sin ωt

It tracks the phase of the signal, not of the clock. A fixed offset turns that into DLMO. It gives
no interval: the textbook one assumes independent errors, and would be far too narrow.
"""

from math import atan2, hypot
from typing import Any

import numpy as np
from pydantic.dataclasses import dataclass

from testbed.core.kernels import inlined, kernel
from testbed.core.samples import ChannelName, Floats, Samples
from testbed.core.settings import STRICT, Number, setting
from testbed.estimators.base import Estimate, Estimator
from testbed.estimators.signals import OMEGA, Signal, dlmo_after_peak_h, signal_of
from testbed.estimators.sliding_sums import new_window, slide

# The determinant of the covariance of cos and sin: 0.25 if the data go evenly round the clock,
# and this if they all lie within the same 10 h of the day.
_LEAST_SPREAD = 0.02
_ROUNDING = 1e-9


@dataclass(config=STRICT)
class Cosinor(Estimator):
    channel: Signal = setting("activity", "The signal. Light is fitted as log10(1 + lux).")
    window_days: Number = setting(7.0, "The fit is to this many of the latest days.", ge=1, le=60)
    peak_to_dlmo_h: Number | None = setting(None, "By default the population's, for the channel.")
    settle_days: Number = setting(3.0, "Days of data before the first estimate.", ge=1)

    _reads_only_its_needs = True

    def __post_init__(self) -> None:
        self._window: tuple[Floats, np.ndarray] | None = None
        self._fit = np.full(3, np.nan)  # mesor, a and b

    def needs(self) -> tuple[ChannelName, ...]:
        return (self.channel,)

    def update(self, samples: Samples) -> Estimate:
        epoch_h = samples.epoch_s / 3600
        self._window = self._window or new_window(max(round(24 * self.window_days / epoch_h), 1))
        phase_h, amplitude, signal = _follow(
            np.array([samples.time_h, signal_of(samples, self.channel)], float),
            epoch_h,
            dlmo_after_peak_h(self.channel, self.peak_to_dlmo_h),
            24 * self.settle_days,
            *self._window,
            self._fit,
        )
        return Estimate(phase_h, amplitude=amplitude, signal=signal)


@kernel
def _follow(
    data: Floats,
    epoch_h: float,
    offset_h: float,
    settle_h: float,
    ring: Floats,
    records: Any,
    fit: Floats,
) -> tuple[Floats, Floats, Floats]:
    """phase = t − atan2(b, a)/ω − offset, the amplitude √(a² + b²), and the fitted signal."""
    time_h, y = data
    phase_h, amplitude, signal = np.empty((3, len(y)))
    sums = records[0]
    # With less in the window, as late in a long gap, the last fit stands.
    least = min(settle_h / epoch_h, len(ring)) / 2
    for t in range(len(y)):
        # A sample belongs to the middle of its epoch.
        c, s = slide(ring, sums, time_h[t] + epoch_h / 2, y[t])
        if sums.seen * epoch_h >= settle_h and sums.count >= least:
            _solve(sums, fit)
        mesor, a, b = fit[0], fit[1], fit[2]
        phase_h[t] = (time_h[t] - atan2(b, a) / OMEGA - offset_h) % 24 % 24
        amplitude[t] = hypot(a, b)
        signal[t] = mesor + a * c + b * s
    return phase_h, amplitude, signal


@inlined
def _solve(sums: Any, fit: Floats) -> None:
    """The normal equations, in covariances:  cc a + cs b = yc,  cs a + ss b = ys."""
    share = 1 / sums.count
    c = sums.c * share
    s = sums.s * share
    y = sums.y * share
    cc = sums.cc * share - c * c
    cs = sums.cs * share - c * s
    ss = 1 - sums.cc * share - s * s
    yc = sums.yc * share - y * c
    ys = sums.ys * share - y * s
    spread = cc * ss - cs * cs
    a = (yc * ss - ys * cs) / spread
    b = (ys * cc - yc * cs) / spread
    # A flat signal has no phase, whatever rounding has left in the sums.
    if spread >= _LEAST_SPREAD and abs(a) + abs(b) > _ROUNDING * sums.largest:
        fit[0] = y - a * c - b * s
        fit[1] = a
        fit[2] = b
