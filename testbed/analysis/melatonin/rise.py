"""The parts of a melatonin profile: the daytime baseline, and the rise that stays.

Times are sorted and distinct here, and no value is missing.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from testbed.core.samples import Floats

NIGHT_H = 4.0  # a fall after longer than this is the morning; an earlier one shows a false start
MAX_GAP_H = 3.0  # a rise is over in a few hours, so a longer gap hides all of it
MIN_RISE_PG_PER_ML = 1.0  # about what an assay can tell from its own scatter
MAX_DAYTIME_PG_PER_ML = 10.0
_LOW_MARGIN_PG_PER_ML = 1.5
_ROUNDING_PG_PER_ML = 1e-9  # the mean of three equal numbers may differ from them


class NoOnset(Exception):
    """The profile does not show an onset. The message says why."""


def baseline_rows(pg_per_ml: Floats) -> np.ndarray:
    """The first three low daytime samples: after last night's tail, and before the rise."""
    held = np.minimum(pg_per_ml[1:], pg_per_ml[:-1])  # one stray sample is no peak
    gain = held - np.minimum.accumulate(pg_per_ml)[:-1]
    if gain.max() < MIN_RISE_PG_PER_ML:
        raise NoOnset(
            f"melatonin never rises by {MIN_RISE_PG_PER_ML:g} pg/mL for two samples in a row"
        )
    before = pg_per_ml[: np.argmax(gain >= 0.9 * gain.max()) + 1]
    too_few = "there are not three low samples before the rise to serve as a baseline"
    if len(before) < 3:
        raise NoOnset(too_few)
    floor = np.median(sliding_window_view(before, 3), axis=1).min()
    low = before <= floor + max(floor, _LOW_MARGIN_PG_PER_ML)
    if not low[0]:
        # The end of a tail can pass for low, but it would raise the mean and above all the SD.
        row = low.argmax()
        while low[row:].sum() > 3 and before[row] > max(1.5 * floor, before[row + 1]):
            low[row], row = False, row + 1
    rows = np.flatnonzero(low)[:3]
    if len(rows) < 3 or floor > MAX_DAYTIME_PG_PER_ML:
        raise NoOnset(too_few)
    first, second, third = before[rows]
    kept = before[rows[2] :].min() - first  # a climb that falls back was scatter
    if first < second < third and kept > max(first / 4, _LOW_MARGIN_PG_PER_ML):
        raise NoOnset("melatonin is already rising in the first samples, so there is no baseline")
    return rows


def lasting_rise(
    time_h: Floats, pg_per_ml: Floats, threshold_pg_per_ml: float, reach_pg_per_ml: float = 0.0
) -> slice:
    """The samples of the rise that stays above the threshold, and gets to `reach_pg_per_ml`."""
    level = f"{threshold_pg_per_ml:.3g} pg/mL"
    above = pg_per_ml > threshold_pg_per_ml + _ROUNDING_PG_PER_ML
    edges = np.flatnonzero(np.diff(above, prepend=False, append=False))
    runs = [slice(start, stop) for start, stop in edges.reshape(-1, 2)]
    lasting = [run for run in runs if run.start > 0 and _lasts(time_h, run)]
    if not lasting:
        raise NoOnset(_why_none_lasts(runs, len(time_h), level))
    lasting = [run for run in lasting if pg_per_ml[run].max() >= reach_pg_per_ml]
    if not lasting:
        raise NoOnset(f"the rise above {level} is too small to tell from the baseline's scatter")

    # A baseline can hover above a low threshold for hours, so the rise must be one of the tall
    # ones. The second highest sample measures that, because the highest may be a stray.
    heights = np.array([np.sort(pg_per_ml[run])[-2] for run in lasting]) - threshold_pg_per_ml
    rise = lasting[np.argmax(heights >= heights.max() / 2)]
    start = rise.start
    gap_h = time_h[start] - time_h[start - 1]
    if gap_h > MAX_GAP_H + 1e-6:
        raise NoOnset(f"the rise through {level} lies in a gap of {gap_h:.3g} h between samples")
    night_level = max(MAX_DAYTIME_PG_PER_ML, threshold_pg_per_ml)
    if start >= 3 and above[start - 3] and pg_per_ml[[start - 2, start]].min() > night_level:
        raise NoOnset(
            f"one sample falls below {level} between night-time values; "
            "leave it out if it is a failed sample"
        )
    return rise


def crossing_h(time_h: Floats, pg_per_ml: Floats, rise: slice, threshold_pg_per_ml: float) -> float:
    pair = slice(rise.start - 1, rise.start + 1)
    return float(np.interp(threshold_pg_per_ml, pg_per_ml[pair], time_h[pair]))


def _lasts(time_h: Floats, run: slice) -> bool:
    if run.stop - run.start < 2:
        return False
    return run.stop == len(time_h) or time_h[run.stop] - time_h[run.start] > NIGHT_H + 1e-6


def _why_none_lasts(runs: list[slice], samples: int, level: str) -> str:
    if not runs:
        return f"melatonin never rises above {level}"
    if runs[-1].start == samples - 1:
        return f"the samples end before the rise above {level} can be seen to stay"
    if runs[-1].start > 0:
        return f"melatonin rises above {level} but does not stay there"
    if runs[0].stop == samples:
        return f"melatonin is already above {level} in the first sample"
    return f"melatonin starts above {level}, falls, and does not rise again"
