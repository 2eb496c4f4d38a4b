"""One estimator on one recording: tuned, calibrated, and laid out in tables."""

from copy import deepcopy
from dataclasses import replace
from math import isnan
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from testbed.analysis.calibration import fitting_offset_h, shifted_h
from testbed.analysis.dlmo_times import dlmo_times_h
from testbed.analysis.phase_shift import daily_shifts_h
from testbed.arms.recording_checks import absent_remarks, check_usable
from testbed.arms.tuning import made_ready
from testbed.core.errors import InputError
from testbed.core.hours import HOUR
from testbed.core.samples import Floats, Samples
from testbed.core.wording import first_few
from testbed.estimators.base import Estimate, Estimator, checked, checked_update, join
from testbed.estimators.time_keeping import time_keeping_fault
from testbed.files.plugin import is_own
from testbed.recordings.tables.cells import Mask

_MINUTE = "%Y-%m-%d %H:%M"
_MOST_NAMED = 5
Tables = dict[str, dict[str, Any]]


class EstimatorsResult(NamedTuple):
    """`tables` has the columns of those in `Estimates`. `remarks` follow the estimator's name."""

    tables: Tables
    learned: dict[str, Any]
    remarks: list[str]


def estimate_one(
    estimator: Estimator,
    samples: Samples,
    midnight: pd.Timestamp,
    tune: bool,
    measured: pd.Timestamp | None,
    smooth: bool,
) -> EstimatorsResult:
    """`measured` is a DLMO to calibrate by."""
    observed = check_usable(estimator, samples)
    remarks = absent_remarks(estimator, samples) + made_ready(estimator, samples, tune)
    learned = deepcopy(estimator.learned())
    measured_h = measured and _measured_h(measured, samples, midnight)
    when = f"the DLMO measured at {measured:{_MINUTE}}" if measured else ""
    if smooth and (found := estimator.smoothed(samples.copy(), measured_h)) is not None:
        estimate = checked(found, samples, f"{type(estimator).__name__}.smoothed")
        remarks.append("was smoothed: each day's estimate rests on later days too.")
        if measured:
            remarks.append(f"took in {when}, on the days before it too.")
    else:
        if smooth:
            remarks.append("cannot be smoothed, so each day's estimate rests on the past alone.")
        if measured_h is None:
            estimate = checked_update(estimator, samples)
        else:
            estimate, remark = _calibrated(estimator, samples, measured_h, when)
            remarks.append(remark)
    time_h = samples.time_h
    settled = np.isfinite(estimate.phase_h)
    dlmo_h = dlmo_times_h(time_h, estimate.phase_h)
    if is_own(type(estimator)) and (fault := time_keeping_fault(samples, estimate.phase_h)):
        raise InputError(f"It {fault} Test it with testbed.check_estimator.")
    if not len(dlmo_h) and settled[-1]:
        dlmo_h = time_h[-1:] - estimate.phase_h[-1:]
        remarks.append("settled after the last DLMO, which is counted back from its final phase.")
    if not len(dlmo_h):
        raise InputError(
            f"It had not settled on a rhythm in time to mark a DLMO in these "
            f"{len(samples) * samples.epoch_s / 86_400:.1f} days. Give a longer recording."
        )
    remarks += _gap_remarks(samples, settled, observed, dlmo_h, midnight)
    return EstimatorsResult(_tables(estimate, dlmo_h, samples, midnight), learned, remarks)


def _measured_h(measured: pd.Timestamp, samples: Samples, midnight: pd.Timestamp) -> float:
    dlmo_h = (measured - midnight) / HOUR
    span_h = np.array([samples.time_h[0], samples.time_h[-1] + samples.epoch_s / 3600])
    if not span_h[0] <= dlmo_h < span_h[1]:
        start, end = times_at(midnight, span_h).strftime(_MINUTE)
        raise InputError(
            f"The recording runs from {start} to {end}, without the DLMO measured at "
            f"{measured:{_MINUTE}}. Check --dlmo."
        )
    return dlmo_h


def _calibrated(
    estimator: Estimator, samples: Samples, dlmo_h: float, when: str
) -> tuple[Estimate, str]:
    known = int(np.searchsorted(samples.time_h, dlmo_h, side="right"))
    parts = [checked_update(estimator, samples[:known])]
    taken = estimator.observe_dlmo(dlmo_h)
    if known < len(samples):
        parts.append(checked_update(estimator, samples[known:]))
    estimate = join(parts)
    if taken:
        return estimate, f"took in {when}. Its estimates before then are without it."
    offset_h = fitting_offset_h(samples.time_h, estimate.phase_h, dlmo_h)
    if isnan(offset_h):
        raise InputError(
            f"It had not settled by {when}, so it cannot be calibrated. Give a later measurement, "
            "or leave --dlmo out."
        )
    return replace(estimate, phase_h=shifted_h(estimate.phase_h, offset_h)), (
        f"was moved {abs(offset_h):.2f} h {'earlier' if offset_h > 0 else 'later'} throughout to "
        f"fit {when}. Its agreement on that evening is therefore no evidence."
    )


def _gap_remarks(
    samples: Samples, settled: Mask, observed: Mask, dlmo_h: Floats, midnight: pd.Timestamp
) -> list[str]:
    """Where there is no estimate, and where one rests on little data."""
    time_h = samples.time_h
    remarks = []
    edges = np.flatnonzero(np.diff(~settled, prepend=False, append=False))
    if len(edges):
        bounds = times_at(midnight, time_h[0] + edges * samples.epoch_s / 3600).strftime(_MINUTE)
        spans = [f"from {a} to {b}" for a, b in zip(bounds[::2], bounds[1::2], strict=True)]
        remarks.append(
            f"had not settled {first_few(spans, _MOST_NAMED)}, so that time is left out."
        )
    observed_h = np.cumsum(observed) * samples.epoch_s / 3600
    at_h = np.maximum(dlmo_h, time_h[settled][0])
    lately_h = np.interp(at_h, time_h, observed_h) - np.interp(at_h - 24, time_h, observed_h)
    if (thin := lately_h < 12).any():
        days = list(times_at(midnight, dlmo_h[thin]).strftime("%Y-%m-%d"))
        remarks.append(
            f"had under 12 h of data in the day before its DLMO on {first_few(days, _MOST_NAMED)}, "
            "so that estimate rests mostly on other days."
        )
    return remarks


def _tables(estimate: Estimate, dlmo_h: Floats, samples: Samples, midnight: pd.Timestamp) -> Tables:
    time_h = samples.time_h
    settled = np.isfinite(estimate.phase_h)
    time = times_at(midnight, time_h[settled])
    sd_h: Any = np.nan
    if estimate.sd_h is not None:
        sd_h = np.interp(dlmo_h, time_h[settled], estimate.sd_h[settled])
    day, shift_h, total_h = daily_shifts_h(time_h, estimate.phase_h, samples.epoch_s / 3600)
    start = times_at(midnight, time_h[0] + 24.0 * (day - 1))
    tables: Tables = {
        "dlmo": {"dlmo": times_at(midnight, dlmo_h), "sd_h": sd_h},
        "phase": {"time": time, "phase_h": estimate.phase_h[settled]},
        "shift": {"day": day, "start": start, "shift_h": shift_h, "total_shift_h": total_h},
    }
    given = {"amplitude": estimate.amplitude, "signal": estimate.signal}
    if known := {name: values[settled] for name, values in given.items() if values is not None}:
        tables["signal"] = {"time": time} | known
    return tables


def times_at(midnight: pd.Timestamp, hours: Floats) -> pd.DatetimeIndex:
    """To the second."""
    return midnight + pd.to_timedelta(np.rint(hours * 3600).astype(np.int64), unit="s")
