"""The metrics of an estimator: how near it came to one person's true DLMO."""

from math import comb
from typing import NamedTuple

import numpy as np

from testbed.analysis.resampling import mean_known
from testbed.core.hours import wrap_h
from testbed.core.samples import Floats
from testbed.metrics.metric import ERRORS, LESS, SHARE, YES_OR_NO, Family

# Assumed. Not 1 h, which a good estimator passes now and then without any shift.
RECOVERED_WITHIN_H = 2.0
# Assumed. A week, or an estimator that scatters would recover by luck on the run's last days.
_DAYS_TO_SHOW_RECOVERY = 7
# The mean distance between two points on the 24 h circle.
BLIND_GUESS_H = 6.0
# The normal distribution's 95th percentile.
_SDS_IN_90 = 1.645

ACCURACY = Family()


class SinceMove(NamedTuple):
    """The whole days after a trip or slam shift, those of the warm-up included."""

    days: Floats  # from the move to each true DLMO
    error_h: Floats


class DlmoErrors(NamedTuple):
    """`error_h` and `sd_h` have a value for each scored day, NaN where there was no estimate."""

    error_h: Floats
    sd_h: Floats
    # None without a move to recover from.
    since_move: SinceMove | None = None
    # Empty without `calibrate`.
    calibration: dict[str, float] = {}  # noqa: RUF012


def charged_h(error_h: Floats) -> Floats:
    """Absolute errors, with a missing one as bad as a blind guess, so that silence cannot win."""
    return np.where(np.isfinite(error_h), np.abs(error_h), BLIND_GUESS_H)


def covered_90(error_h: Floats, sd_h: Floats) -> np.ndarray:
    """An estimate without an interval is a miss, or intervals could be kept for the easy days."""
    return np.abs(error_h) <= _SDS_IN_90 * sd_h


@ACCURACY.declare("mean absolute error", "h")
def dlmo_mae_h(days: DlmoErrors) -> float:
    """It has no direction, since it falls if the hard days are left without an estimate."""
    return mean_known(np.abs(days.error_h))


@ACCURACY.declare("DLMO error", "h", better=LESS, swept=True)
def charged_mae_h(days: DlmoErrors) -> float:
    return mean_known(charged_h(days.error_h))


@ACCURACY.declare(
    "bias",
    "h",
    table=ERRORS,
    note="Bias is the mean error with its sign, and is positive if estimates are too late.",
    signed=True,
)
def dlmo_bias_h(days: DlmoErrors) -> float:
    return mean_known(days.error_h)


@ACCURACY.declare("within 1 h", SHARE, table=ERRORS)
def within_1h(days: DlmoErrors) -> float:
    return mean_known(np.abs(days.error_h) <= 1)


@ACCURACY.declare("within 2 h", SHARE, table=ERRORS)
def within_2h(days: DlmoErrors) -> float:
    return mean_known(np.abs(days.error_h) <= 2)


@ACCURACY.declare("days estimated", SHARE, table=ERRORS)
def estimated_share(days: DlmoErrors) -> float:
    return mean_known(np.isfinite(days.error_h))


@ACCURACY.declare("error of the shift", "h")
def shift_mae_h(days: DlmoErrors) -> float:
    """Estimated minus true shift between two days is the difference of their errors.

    The mean is over all pairs, because any fixed lag would hide the error of a roster that repeats
    at that lag. Going day by day spares a long run the table of pairs.
    """
    known_h = days.error_h[np.isfinite(days.error_h)]
    total_h = sum(np.abs(wrap_h(own_h - known_h[:day])).sum() for day, own_h in enumerate(known_h))
    return total_h / (comb(len(known_h), 2) or np.nan)


@ACCURACY.declare("coverage of the 90% interval", SHARE)
def coverage_90(days: DlmoErrors) -> float:
    if np.isnan(days.sd_h).all():
        return np.nan
    return mean_known(covered_90(days.error_h, days.sd_h)[np.isfinite(days.error_h)])


@ACCURACY.declare("recovered", YES_OR_NO)
def recovered(days: DlmoErrors) -> float:
    return np.isfinite(days_to_recover(days)) if days.since_move else np.nan


@ACCURACY.declare("time to recover", "days", event="recovered")
def days_to_recover(days: DlmoErrors) -> float:
    """From the move to the true DLMO from which the error stays small; NaN if it never does.

    It must stay so to the end, since an estimator that ignores the move is right at first: the
    clock has not moved yet. The result is 0 if the error never was large.
    """
    if not (after := days.since_move):
        return np.nan
    first = np.flatnonzero(charged_h(after.error_h) > RECOVERED_WITHIN_H).max(initial=-1) + 1
    if len(after.days) - first < _DAYS_TO_SHOW_RECOVERY:
        return np.nan
    return after.days[first] if first else 0


@ACCURACY.declare("calibrated", YES_OR_NO)
def calibrated(days: DlmoErrors) -> float | None:
    return days.calibration.get("calibrated")


@ACCURACY.declare("measurements before it had settled")
def calibrations_unsettled(days: DlmoErrors) -> float | None:
    return days.calibration.get("calibrations_unsettled")
