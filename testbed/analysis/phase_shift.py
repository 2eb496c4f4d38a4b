"""The shift of phase between two days, as Ike and others (2022) define it."""

import numpy as np
from numpy.typing import ArrayLike

from testbed.core.errors import InputError
from testbed.core.hours import wrap_h
from testbed.core.samples import Floats


def phase_shift_h(time_h: ArrayLike, phase_h: ArrayLike, from_day: int, to_day: int) -> float:
    """The hours by which phase shifted from `from_day` to `to_day`. Positive is a delay.

    `phase_h` is the hours since DLMO at each of `time_h`, and day 1 is the first 24 h. The two
    days' mean phases are compared. The result is in [-12, 12), or NaN if a day has no estimate.
    """
    time_h, phase_h = np.asarray(time_h, float), np.asarray(phase_h, float)
    if time_h.ndim != 1 or time_h.shape != phase_h.shape:
        raise InputError("time_h and phase_h must be series of the same length.")
    day = (time_h - time_h[:1] + 1e-9) // 24 + 1
    before_h, after_h = (
        _mean_lead_h((phase_h - time_h)[(day == number) & np.isfinite(phase_h)])
        for number in (from_day, to_day)
    )
    return float(wrap_h(before_h - after_h))


def daily_shifts_h(
    time_h: Floats, phase_h: Floats, epoch_h: float
) -> tuple[np.ndarray, Floats, Floats]:
    """The whole days, each one's shift from the day before, and its shift from the first.

    Day 1 is the first 24 h. A day that lacks any estimate is left out, because a filter's daily
    ripple cancels only over a whole day. The total adds the steps, so it can pass 12 h.
    """
    ends = np.searchsorted(
        time_h - time_h[0] + 1e-9, np.arange(24, len(time_h) * epoch_h + 1e-9, 24)
    )
    lead_h = np.array([_mean_lead_h(own) for own in np.split(phase_h - time_h, ends)[:-1]])
    days = np.flatnonzero(np.isfinite(lead_h))
    steps_h = wrap_h(-np.diff(lead_h[days], prepend=lead_h[days[:1]]))
    follows = np.diff(days, prepend=-2) == 1
    return days + 1, np.where(follows, steps_h, np.nan), np.cumsum(steps_h)


def _mean_lead_h(lead_h: Floats) -> float:
    """Of the phase over the time. NaN if there is none, or any is missing."""
    return np.unwrap(lead_h, period=24).mean() if len(lead_h) else np.nan
