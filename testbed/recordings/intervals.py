"""Stretches of time, and from those of sleep to a recording's epochs."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from testbed.core.samples import Floats
from testbed.recordings.bins import MINUTE_MS
from testbed.recordings.recording import Recording
from testbed.recordings.tables.cells import Ints, Mask
from testbed.recordings.tables.times import HOUR_MS

# A longer time between two sleeps is more likely a night that nobody logged. Assumed.
LONGEST_WAKING_H = 28
# Of a longer time, this much after the one sleep and before the other counts as waking. Assumed.
SURELY_AWAKE_H = 6


class Spans(NamedTuple):
    """A set of stretches of time, in order and apart from one another."""

    start_ms: Ints
    end_ms: Ints

    @classmethod
    def of(cls, pairs: Iterable[tuple[int, int]] = ()) -> "Spans":
        return cls.between(*np.array(list(pairs), np.int64).reshape(-1, 2).T)

    @classmethod
    def between(cls, start_ms: Ints, end_ms: Ints) -> "Spans":
        """Stretches that overlap or touch are made one, and those of no length are left out."""
        real = np.flatnonzero(end_ms > start_ms)
        order = real[start_ms[real].argsort()]
        start_ms = start_ms[order]
        end_ms = np.maximum.accumulate(end_ms[order])
        apart = np.flatnonzero(start_ms[1:] > end_ms[:-1])
        return cls(np.r_[start_ms[:1], start_ms[apart + 1]], np.r_[end_ms[apart], end_ms[-1:]])

    @property
    def size(self) -> int:
        return len(self.start_ms)

    def only(self, kept: Mask) -> "Spans":
        return Spans(self.start_ms[kept], self.end_ms[kept])

    def joined(self, other: "Spans") -> "Spans":
        return Spans.between(*np.hstack([self, other]))

    def without(self, other: "Spans") -> "Spans":
        edges_ms = np.unique(np.hstack([self, other]))
        start_ms = edges_ms[:-1]
        kept = self.hold(start_ms) & ~other.hold(start_ms)
        return Spans.between(start_ms[kept], edges_ms[1:][kept])

    def hold(self, time_ms: Ints) -> Mask:
        begun, ended = (edge_ms.searchsorted(time_ms, "right") for edge_ms in self)
        return begun > ended

    def length_until_ms(self, time_ms: Ints) -> Floats:
        return amount_until(*self, self.end_ms - self.start_ms, time_ms)

    def overlap_ms(self, start_ms: Ints, end_ms: Ints) -> Floats:
        return self.length_until_ms(end_ms) - self.length_until_ms(start_ms)

    def touch(self, first_ms: int, count: int, epoch_ms: int = MINUTE_MS) -> Mask:
        """Which of `count` epochs from `first_ms` they reach into."""
        first = (self.start_ms - first_ms) // epoch_ms
        end = -((first_ms - self.end_ms) // epoch_ms)
        return epochs_in(np.c_[first, end], count)


def runs_of(marked: Mask) -> Ints:
    """(runs, 2): each run's first epoch and the one after its last."""
    return np.flatnonzero(np.diff(marked, prepend=False, append=False)).reshape(-1, 2)


def epochs_in(runs: Ints, count: int) -> Mask:
    """Which of `count` epochs lie in the runs."""
    inside = np.zeros(count, bool)
    for first, end in runs.clip(0).tolist():
        inside[first:end] = True
    return inside


def amount_until(start_ms: Ints, end_ms: Ints, amounts: np.ndarray, time_ms: Ints) -> Floats:
    """How much falls before each time, of amounts that are spread evenly over their intervals."""
    if not len(amounts):
        return np.zeros(len(time_ms))
    corners_ms = np.r_[start_ms, end_ms]
    order = corners_ms.argsort(kind="stable")
    rates = amounts / (end_ms - start_ms)
    total_rate = np.r_[rates, -rates][order].cumsum()
    so_far = np.r_[0, total_rate[:-1] * np.diff(corners_ms[order])].cumsum()
    return np.interp(time_ms, corners_ms[order], so_far)


def with_sleep(recording: Recording, start_ms: Ints, end_ms: Ints) -> Recording:
    """With `asleep` from sleeps on the recording's clock, which may repeat and overlap.

    The time between two sleeps is waking, unless it is long enough to hide a night.
    """
    start_ms, end_ms = sleeps = Spans.between(start_ms, end_ms)
    asleep = np.diff(sleeps.length_until_ms(recording.edges_ms())) / recording.epoch_ms
    if not asleep.any():
        return recording
    margin_ms = SURELY_AWAKE_H * HOUR_MS
    known_until_ms = end_ms + margin_ms
    next_is_near = np.flatnonzero(start_ms[1:] - end_ms[:-1] <= LONGEST_WAKING_H * HOUR_MS)
    known_until_ms[next_is_near] = start_ms[next_is_near + 1]
    known = Spans.between(start_ms - margin_ms, known_until_ms)
    asleep[~known.touch(recording.start_ms, len(recording), recording.epoch_ms)] = np.nan
    return replace(recording, asleep=asleep)
