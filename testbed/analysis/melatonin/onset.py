"""Dim-light melatonin onset (DLMO) from one profile of samples, by the four usual methods."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from testbed.analysis.melatonin.hockey_stick import hockey_stick_h
from testbed.analysis.melatonin.rise import (
    MIN_RISE_PG_PER_ML,
    NoOnset,
    baseline_rows,
    crossing_h,
    lasting_rise,
)
from testbed.core.errors import InputError
from testbed.core.samples import Floats

METHODS = ("fixed", "twice_mean", "two_sd", "hockey_stick")


@dataclass(frozen=True)
class MelatoninOnset:
    """A time on the axis of the samples, or else the reason why there is none."""

    time_h: float | None
    reason: str | None = None


def melatonin_onsets(
    time_h: ArrayLike, pg_per_ml: ArrayLike, threshold_pg_per_ml: float = 3.0
) -> dict[str, MelatoninOnset]:
    """The onset by each of `METHODS`. The threshold is that of `fixed` alone.

    `time_h` runs on through midnight (23, 24, 25), in any order. NaN is a missing sample, and
    samples at one time are averaged.
    """
    if not 0 < threshold_pg_per_ml < np.inf:
        raise InputError(
            f"The threshold is {threshold_pg_per_ml:g} pg/mL. Give a number above 0, such as 3."
        )
    time_h, pg_per_ml = _tidy(np.asarray(time_h, float), np.asarray(pg_per_ml, float))
    onsets = {}
    for method in METHODS:
        try:
            onsets[method] = MelatoninOnset(
                _onset_h(method, time_h, pg_per_ml, threshold_pg_per_ml)
            )
        except NoOnset as reason:
            onsets[method] = MelatoninOnset(None, str(reason))
    return onsets


def _tidy(time_h: Floats, pg_per_ml: Floats) -> tuple[Floats, Floats]:
    present = np.isfinite(pg_per_ml)
    times_h, which = np.unique(time_h[present], return_inverse=True)
    # An assay's blank can push a value below zero, and with it a threshold made from the mean.
    return times_h, np.bincount(which, np.maximum(pg_per_ml[present], 0)) / np.bincount(which)


def _onset_h(method: str, time_h: Floats, pg_per_ml: Floats, threshold_pg_per_ml: float) -> float:
    if len(time_h) < 3:
        raise NoOnset("there are fewer than three samples")
    risen_pg_per_ml = 0.0
    if method != "fixed":
        rows = baseline_rows(pg_per_ml)
        mean, sd = pg_per_ml[rows].mean(), pg_per_ml[rows].std(ddof=1)
        time_h, pg_per_ml = time_h[rows[0] :], pg_per_ml[rows[0] :]
        # Three samples can agree by chance, and then noise alone crosses their mean plus two SD.
        risen_pg_per_ml = mean + max(mean, MIN_RISE_PG_PER_ML)
        if method == "hockey_stick":
            return hockey_stick_h(time_h, pg_per_ml, risen_pg_per_ml)
        threshold_pg_per_ml = 2 * mean if method == "twice_mean" else mean + 2 * sd
    rise = lasting_rise(time_h, pg_per_ml, threshold_pg_per_ml, risen_pg_per_ml)
    return crossing_h(time_h, pg_per_ml, rise, threshold_pg_per_ml)
