"""Telling an unworn device from a still wearer, where the device has no flags for it.

A device is off where it shows no sign of life (movement, a pulse or logged sleep) for longer than
a worn one would. `judge_wear` asks that of a device which writes nothing at rest, or zeros whether
it is worn or not. Unless a watch's pulse has settled it, `mask_still_runs` then asks it of zeros.

The still runs are those of Choi et al. (2011): zero counts, which a spike of up to 2 min does not
end if it has stillness on both sides. Their 90 min, with 30 min beside a spike, also describes a
sleeper who turns over, so both are longer here. `benchmarks/non_wear.py` compares them.
"""

from typing import NamedTuple

import numpy as np

from testbed.core.samples import Floats
from testbed.core.wording import counted
from testbed.recordings.intervals import epochs_in, runs_of
from testbed.recordings.recording import Recording
from testbed.recordings.tables.cells import Ints, Mask

WINDOW_MIN = 180
FLANK_MIN = 120
SPIKE_MIN = 2
# The other lengths are assumed.
LONGEST_REST_H = 16
PULSE_GAP_MIN = 30  # of a worn device of unknown make
_LONGEST_PULSE_GAP_MIN = 90
_PULSE_A_DAY_MIN = 180  # less comes from a strap worn for sport, or from single readings


class WearVerdict(NamedTuple):
    """By the epoch: whether the device was worn, and whether there was a pulse to judge by."""

    worn: Mask
    by_pulse: Mask
    pulse_gap_min: int


def judge_wear(
    pulse: Mask, other_signs: Mask, epoch_min: float = 1, gap_min: int = PULSE_GAP_MIN
) -> WearVerdict:
    """Worn between signs of life under `gap_min` apart, or more where pulses are usually sparse.

    From the second day without a pulse on, as before a watch was bought, the signs may be a night
    apart.
    """
    if pulse.sum() > 1:
        spacing_min = np.median(np.diff(np.flatnonzero(pulse))) * epoch_min
        gap_min = int(np.clip(3 * spacing_min, gap_min, _LONGEST_PULSE_GAP_MIN))
    day = round(1440 / epoch_min)
    beating = bridged(pulse, gap_min / epoch_min)
    by_day = np.pad(beating, (0, -len(pulse) % day)).reshape(-1, day).sum(axis=1)
    enough = pulse.any() & (by_day >= min(_PULSE_A_DAY_MIN / epoch_min, len(pulse) / 4))
    near = np.convolve(enough, [True] * 3)[1:-1]
    by_pulse = near.repeat(day)[: len(pulse)]
    signs = pulse | other_signs
    worn = np.where(
        by_pulse,
        bridged(signs, gap_min / epoch_min),
        bridged(signs, LONGEST_REST_H * 60 / epoch_min),
    )
    return WearVerdict(worn, by_pulse, gap_min)


def bridged(signs: Mask, longest: float) -> Mask:
    """With each gap of under `longest` epochs filled, those at the ends too."""
    gaps = runs_of(~signs)
    return ~epochs_in(gaps[np.ptp(gaps, axis=1) >= longest], len(signs))


def fill_zeros(recording: Recording) -> Recording:
    """For a file without rows for stillness. A gap is rest, unless the device seems unworn."""
    absent = np.isnan(recording.activity)
    if not recording.omits_zeros or absent.all() or not absent.any():
        return recording
    pulse = ~np.isnan(recording.heart_rate)
    wear = judge_wear(pulse, ~absent | _asleep(recording), recording.epoch_s / 60)
    rest = absent & wear.worn
    # Before its first row and after its last, the file says nothing.
    rest[: absent.argmin()] = rest[len(rest) - absent[::-1].argmin() :] = False
    long = "without a pulse" if wear.by_pulse.any() else f"of over {LONGEST_REST_H} h"
    return recording.with_series({"activity": np.where(rest, 0, recording.activity)}).noted(
        f"The file leaves out its zeros, so {counted(rest.sum(), 'epoch')} without activity "
        f"({rest.mean():.0%}) were read as zero; gaps {long} stay missing. --counts as-written "
        "takes them all as missing."
    )


def still_runs(
    activity: Floats, epoch_s: float, window_min: float = WINDOW_MIN, flank_min: float = FLANK_MIN
) -> Ints:
    """(runs, 2): each run's first epoch and the one after its last.

    Missing epochs neither end a run nor count towards its length.
    """
    zeros = np.flatnonzero(activity == 0)
    if not len(zeros):
        return np.empty((0, 2), dtype=np.int64)
    epoch_min = epoch_s / 60
    moved = np.cumsum(activity > 0)[zeros]
    first = np.flatnonzero(np.diff(moved, prepend=-1))  # positions among the zeros
    length_min = np.diff(first, append=len(zeros)) * epoch_min
    spike_min = (zeros[first[1:]] - zeros[first[1:] - 1] - 1) * epoch_min
    bridged = (spike_min <= SPIKE_MIN) & (np.minimum(length_min[:-1], length_min[1:]) >= flank_min)
    first = first[np.r_[True, ~bridged]]
    end = np.r_[first[1:], len(zeros)]
    long = (end - first) * epoch_min >= window_min
    return np.column_stack([zeros[first], zeros[end - 1] + 1])[long]


def mask_still_runs(recording: Recording, mask: bool = True) -> Recording:
    """Every channel missing during long still runs. Without `mask` they are only pointed out.

    Stillness in a sleep that the device or a log knows of is rest.
    """
    if not (recording.activity > 0).any():  # a dead sensor says nothing about wear
        return recording
    asleep = _asleep(recording)
    runs = still_runs(np.where(asleep, np.nan, recording.activity), recording.epoch_s)
    notes = []

    def keep(kept: Mask, reason: str) -> Ints:
        if kept.any():
            notes.append(f"Kept as data: {_told(runs[kept], recording)}, {reason}.")
        return runs[~kept]

    runs = keep(np.full(len(runs), not mask), "as asked")
    beating = [
        _has_pulse(recording.heart_rate[start:end][recording.activity[start:end] == 0])
        for start, end in runs
    ]
    runs = keep(np.array(beating, dtype=bool), "since a pulse shows that the device was worn")
    runs = keep(
        _like_nights(runs, recording) | _unlogged_nights(runs, recording),
        "since they come on most days and may be sleep, as with steps or a device on the hip. "
        "Empty those cells if the device was off",
    )
    if not len(runs):
        return recording.noted(*notes)
    off = epochs_in(runs, len(recording)) & ~asleep
    notes.append(
        f"Taken as not worn, and missing in every channel: {_told(runs, recording)}. That is "
        f"{off.mean():.1%} of the recording. --keep-still (mask_still=False) keeps it."
    )
    series = recording.series()
    series.pop("asleep", None)
    masked = {name: np.where(off, np.nan, each) for name, each in series.items()}
    return recording.with_series(masked).noted(*notes)


def _asleep(recording: Recording) -> Mask:
    return np.zeros(len(recording), bool) if recording.asleep is None else recording.asleep >= 0.5


def _has_pulse(heart_rate: Floats) -> bool:
    """In every quarter of the run. Some devices repeat their last value once they are off."""
    return all(len(np.unique(part[~np.isnan(part)])) > 1 for part in np.array_split(heart_rate, 4))


def _like_nights(runs: Ints, recording: Recording) -> Mask:
    """Masking every night would take the rhythm away, and is worse than keeping some non-wear."""
    epoch_h = recording.epoch_s / 3600
    length_h = _length_h(runs, recording)
    short = length_h <= LONGEST_REST_H
    days = (np.isfinite(recording.activity).sum() * epoch_h - length_h[~short].sum()) / 24
    # Sleep comes every day, or at least on half of them at the same hour.
    since_h = (np.arange(0, 24, 0.5) - runs[short, :1] * epoch_h) % 24
    at_one_hour = (since_h < length_h[short, None]).sum(axis=0).max()
    return short & (short.sum() >= max(2, 0.8 * days) or at_one_hour >= max(2, days / 2))


def _unlogged_nights(runs: Ints, recording: Recording) -> Mask:
    """At the usual hours of sleep, on a device that is as still in the nights that were logged."""
    asleep = _asleep(recording)
    still = still_runs(recording.activity, recording.epoch_s) if asleep.any() else runs[:0]
    if sum(asleep[start:end].sum() for start, end in still) <= asleep.sum() / 2:
        return np.zeros(len(runs), dtype=bool)
    hour = (np.arange(len(recording)) * (recording.epoch_s / 3600) % 24).astype(int)
    slept = np.bincount(hour, asleep, 24)
    usual = (slept >= slept.max() / 2)[hour]
    at_night = np.array([usual[start:end].mean() >= 0.5 for start, end in runs], dtype=bool)
    return at_night & (_length_h(runs, recording) <= LONGEST_REST_H)


def _length_h(runs: Ints, recording: Recording) -> Floats:
    return np.ptp(runs, axis=1) * (recording.epoch_s / 3600)


def _told(runs: Ints, recording: Recording) -> str:
    length_h = _length_h(runs, recording)
    return (
        f"{counted(len(runs), 'run')} without movement for {WINDOW_MIN / 60:g} h or more "
        f"({length_h.sum():.1f} h in all; the longest is {length_h.max():.1f} h, from "
        f"{recording.time_of(runs[length_h.argmax(), 0])})"
    )
