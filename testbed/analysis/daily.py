"""From minutes to days. Day d runs from noon on the d-th date to the next noon."""

import numpy as np

from testbed.analysis.dlmo_times import dlmo_times_h
from testbed.core.hours import wrap_h
from testbed.core.main_sleep import LONGEST_WAKING_H, main_sleeps, sleep_episodes
from testbed.core.samples import Floats

_MOST_PASSAGES_A_DAY = 2  # an estimate that is 12 h off passes 0 at both ends of the day
# In hours of phase an hour. A phase that is wrongly given in radians has a pace of 0.26.
_SLOWEST_PACE, _RUNNING_FOR_H = 1 / 3, 3.0


def first_each_day(times_h: Floats, days: int) -> Floats:
    """The first of the times in each day, or NaN."""
    noons_h = 12 + 24 * np.arange(days)
    first_h = np.append(times_h, np.inf)[np.searchsorted(times_h, noons_h)]
    return np.where(first_h < noons_h + 24, first_h, np.nan)


def paired_dlmo_h(true_dlmo_h: Floats, time_h: Floats, phase_h: Floats) -> Floats:
    """The estimated DLMO that belongs to each true one, or NaN if there was no estimate.

    It is the nearest passage through 0. Where there is none within 12 h, as at the end of a run,
    it is read off the estimated phase. Both look at the true moment, so a phase that stands at 0,
    or races through it, would always seem right. Such a phase is no estimate.
    """
    if not len(time_h):
        return np.full_like(true_dlmo_h, np.nan)
    at = sample_at(time_h, true_dlmo_h)
    read_off_h = true_dlmo_h + wrap_h(time_h[at] - phase_h[at] - true_dlmo_h)
    read_off_h[~_is_running(time_h, phase_h, at)] = np.nan
    apart_h = np.append(dlmo_times_h(time_h, phase_h), np.inf) - true_dlmo_h[:, None]
    nearest_h = np.take_along_axis(apart_h, np.abs(apart_h).argmin(axis=1)[:, None], 1)[:, 0]
    passages = ((apart_h >= -12) & (apart_h < 12)).sum(axis=1)
    passage_h = np.where(passages <= _MOST_PASSAGES_A_DAY, true_dlmo_h + nearest_h, np.nan)
    return np.where(passages > 0, passage_h, read_off_h)


def _is_running(time_h: Floats, phase_h: Floats, at: np.ndarray) -> np.ndarray:
    """Whether the phase advances over the hours before these samples, or those after."""
    others = sample_at(time_h, time_h[at] + [[-_RUNNING_FOR_H], [_RUNNING_FOR_H]])
    with np.errstate(invalid="ignore"):
        pace = wrap_h(phase_h[others] - phase_h[at]) / (time_h[others] - time_h[at])
    return (pace > _SLOWEST_PACE).any(axis=0)


def sample_at(time_h: Floats, moments_h: Floats) -> np.ndarray:
    """The index of the sample in which each moment lies."""
    return np.maximum(np.searchsorted(time_h, moments_h, side="right") - 1, 0)


def lowest_each_day(by_minute: Floats, days: int) -> Floats:
    return np.minimum.reduceat(by_minute, 720 + 1440 * np.arange(days))


def lowest_each_cycle(by_minute: Floats, dlmo_h: Floats) -> Floats:
    """From each DLMO to the next, and from the last to the end. Hours count from minute 0."""
    return np.minimum.reduceat(by_minute, (60 * dlmo_h).astype(int))


def sleep_per_24_h(asleep: np.ndarray, onset_h: Floats) -> float:
    """Between the first and last onset, or travel would move part of a night across the ends."""
    onset_min = np.rint(60 * onset_h[np.isfinite(onset_h)]).astype(int)
    return 24 * float(asleep[onset_min[0] : onset_min[-1]].mean()) if len(onset_min) > 1 else np.nan


def sleep_each_day(asleep: np.ndarray, days: int) -> tuple[Floats, Floats, Floats]:
    """Onset and end of the main sleep that began in each day, and the hours asleep in them all."""
    episodes_min = sleep_episodes(asleep, 1 / 60)
    onset_h, end_h = episodes_min.T / 60
    day = ((onset_h - 12) // 24).astype(int)
    main_onset_h, main_end_h = np.full((2, days), np.nan)
    for each, main in main_sleeps(day, end_h - onset_h).items():
        if each >= 0:
            main_onset_h[each], main_end_h[each] = onset_h[main], end_h[main]
    total_h = np.zeros(days)
    for each, (start, end) in zip(day.tolist(), episodes_min.tolist(), strict=True):
        if each >= 0:
            total_h[each] += np.count_nonzero(asleep[start:end]) / 60
    # The last day is cut short, and so is a sleep that is still going on.
    may_go_on = asleep[-round(60 * LONGEST_WAKING_H) :].any()
    unknown_from = min(max(day[-1], 0), days - 1) if may_go_on else days - 1
    for values in (main_onset_h, main_end_h, total_h):
        values[unknown_from:] = np.nan
    return main_onset_h, main_end_h, total_h
