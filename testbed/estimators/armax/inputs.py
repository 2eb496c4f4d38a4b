"""One input of the ARMAX model: median-filtered, then standardised over 24 h."""

from math import isfinite, sqrt
from typing import Any

import numpy as np

from testbed.core.errors import InputError
from testbed.core.kernels import kernel
from testbed.core.samples import Floats, as_floats
from testbed.estimators.sliding_sums import new_window, slide

DAY_MIN = 1440
# A day with less of an input is not used. In the others a gap stands at the mean.
LEAST_SHARE = 0.75
_MEDIAN_S = 900
_LONGEST_EPOCH_S = 3 * 3600
# Of the largest square so far. A smaller variance is only what rounding has left in the sums.
_FLAT = 1e-11


class Smoothed:
    """Follows one signal. The filter looks only back, so its output is dated `lag_h` earlier."""

    def __init__(self, epoch_s: float) -> None:
        if epoch_s > _LONGEST_EPOCH_S:
            raise InputError(f"Epochs of {epoch_s / 3600:g} h are too long. Give 3 h or less.")
        width = max(round(_MEDIAN_S / epoch_s), 1)
        self.per_day = round(86_400 / epoch_s)
        self.lag_h = (width / 2 - 1) * epoch_s / 3600  # from the start of the latest epoch
        self._recent = np.full(width - 1, np.nan)
        self._day = new_window(self.per_day)

    def medians(self, values: Floats) -> Floats:
        joined = np.concatenate([self._recent, values])
        self._recent = joined[len(values) :].copy()
        return _medians(joined, len(self._recent) + 1)

    def rhythms(self, time_h: Floats, values: Floats) -> Floats:
        """For each sample, (a, b) of a cos ωt + b sin ωt in the standardised day that it ends."""
        return _rhythms(as_floats(time_h) - self.lag_h, self.medians(values), *self._day)


def standardised(day: Floats) -> Floats | None:
    """A day of medians, minute by minute from its first. None if it is flat or too thin."""
    known = np.isfinite(day)
    if known.mean() < LEAST_SHARE or day[known].var() <= _FLAT * (day[known] ** 2).max():
        return None
    scores = np.where(known, (day - day[known].mean()) / day[known].std(), 0.0)
    at = np.arange(DAY_MIN) * len(day) / DAY_MIN
    return np.interp(at, np.arange(len(day) + 1), np.append(scores, scores[0]))


@kernel
def _medians(values: Floats, width: int) -> Floats:
    """NaN where over half of the window is missing."""
    out = np.full(len(values) - width + 1, np.nan)
    ordered = np.empty(width + 1)
    count = 0
    for t in range(len(values)):
        if t >= width and isfinite(values[t - width]):
            count -= 1
            for i in range(count):
                if ordered[i] >= values[t - width]:
                    ordered[i] = ordered[i + 1]
        if isfinite(values[t]):
            i = count
            while i > 0 and ordered[i - 1] > values[t]:
                ordered[i] = ordered[i - 1]
                i -= 1
            ordered[i] = values[t]
            count += 1
        if t >= width - 1 and 2 * count >= width:
            out[t - width + 1] = (ordered[(count - 1) // 2] + ordered[count // 2]) / 2
    return out


@kernel
def _rhythms(time_h: Floats, y: Floats, day: Floats, records: Any) -> Floats:
    """a + ib = (2/N) Σ z e^(iωt) over the N epochs of a day, where z = (y − mean) / SD, or 0."""
    out = np.full((2, len(y)), np.nan)
    sums = records[0]
    for t in range(len(y)):
        slide(day, sums, time_h[t], y[t])
        if sums.epochs >= len(day) and sums.count >= LEAST_SHARE * len(day):
            mean = sums.y / sums.count
            variance = sums.yy / sums.count - mean * mean
            if variance > _FLAT * sums.largest**2:
                scale = 2 / (len(day) * sqrt(variance))
                out[0, t] = scale * (sums.yc - mean * sums.c)
                out[1, t] = scale * (sums.ys - mean * sums.s)
    return out
