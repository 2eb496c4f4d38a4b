"""Arithmetic on the 24 h circle."""

from typing import Any, TypeVar

import numpy as np

from testbed.core.samples import Floats

Hours = TypeVar("Hours", float, Floats)
HOUR = np.timedelta64(1, "h")


def wrap_h(hours: Hours) -> Hours:
    """A difference of phases or clock times, in [-12, 12)."""
    return hours - 24 * np.floor((hours + 12) / 24)


def mean_clock_h(hours: Floats) -> float:
    """The circular mean of clock times, in [0, 24). NaN is left out."""
    hours = hours[np.isfinite(hours)]
    if not len(hours):
        return np.nan
    return float(np.angle(np.exp(1j * np.pi / 12 * hours).sum()) * 12 / np.pi + 24) % 24


def time_of_day_h(times: Any) -> Floats:
    """The clock times of a pandas column of dates and times."""
    return ((times - times.dt.normalize()) / HOUR).to_numpy(float)


def clock_text(hours: float) -> str:
    """Hours since a midnight as HH:MM."""
    hour, minute = divmod(round(hours * 60) % 1440, 60)
    return f"{hour:02}:{minute:02}"
