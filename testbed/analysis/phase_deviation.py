"""Composite phase deviation (Fischer, Vetter and Roenneberg 2016), and the sleeps that it uses."""

import numpy as np

from testbed.core.hours import mean_clock_h, wrap_h
from testbed.core.main_sleep import main_sleeps, sleep_episodes
from testbed.core.samples import Floats

LEAST_PAIRS = 5


def phase_deviation(midsleep_h: Floats) -> tuple[float, int]:
    """The mean deviation in hours, which is NaN on too little, and the pairs of days behind it.

    `midsleep_h` has a value or NaN for each day. A recording does not say which days were free, so
    the reference is the mean midsleep in place of the chronotype.
    """
    from_usual_h = wrap_h(midsleep_h[1:] - mean_clock_h(midsleep_h))
    lengths_h = np.hypot(from_usual_h, wrap_h(np.diff(midsleep_h)))
    pairs = int(np.isfinite(lengths_h).sum())
    return float(np.nanmean(lengths_h)) if pairs >= LEAST_PAIRS else np.nan, pairs


def daily_midsleep_h(time_h: Floats, asleep: Floats, step_h: float) -> Floats:
    """The middle of each day's main sleep, or NaN if a gap could have moved it or hidden it.

    `asleep` is 1, 0 or NaN for each step, and `time_h` is the step's middle. Days are centred on
    the mean time of sleep, so that those of a night worker are not cut in the middle of it.
    """
    if not (asleep == 1).any():
        return np.empty(0)
    # What came before and after the recording is a gap too.
    margin = round(24 / step_h)
    state = np.pad(asleep, margin, constant_values=np.nan)
    origin_h = time_h[0] - (margin + 0.5) * step_h
    seen, possible = _spells(state == 1, step_h), _spells(state != 0, step_h)
    starts_h, ends_h = origin_h + step_h * np.array(sorted(seen)).T
    gap_starts_h, gap_ends_h = origin_h + step_h * np.array(sorted(possible - seen)).T
    middles_h, lengths_h = (starts_h + ends_h) / 2, ends_h - starts_h
    certain = np.array([spell in possible for spell in sorted(seen)])

    cut_h = mean_clock_h(time_h[asleep == 1]) - 12
    days = ((middles_h - cut_h) // 24).astype(int)
    found_h = np.full(days[-1] + 1 - days[0], np.nan)
    for day, main in main_sleeps(days, lengths_h).items():
        from_h = cut_h + 24 * day
        hidden_h = np.minimum(gap_ends_h, from_h + 24) - np.maximum(gap_starts_h, from_h)
        if certain[main] and lengths_h[main] + 1e-6 >= hidden_h.max():
            found_h[day - days[0]] = middles_h[main]
    return found_h


def _spells(sleeping: np.ndarray, step_h: float) -> set[tuple[int, ...]]:
    return set(map(tuple, sleep_episodes(sleeping, step_h).tolist()))
