"""Counting each walk once, though a watch, a phone and an app may all have logged it.

The best source counts in full. A record of a lesser one counts only for time that no better record
covers, and only for steps beyond those that the better ones logged at about that time.
"""

from collections.abc import Iterator

import numpy as np

from testbed.core.samples import Floats
from testbed.recordings.intervals import Spans, amount_until
from testbed.recordings.tables.cells import Ints

RECORDS_AT_ONCE = 20_000  # years of records at once would take gigabytes
_SLACK_MS = 120_000  # two devices seldom agree on when a walk began; assumed
_TOUCH_MS = 5000  # so short an overlap comes from rounded stamps; assumed
_MOST_LAYERS = 4


def counted_once(
    start_ms: Ints, length_ms: Ints, steps: Floats, rank: Ints
) -> Iterator[tuple[Ints, Floats]]:
    """Some records at a time, and how many of each one's steps count. The best rank is lowest."""
    order = start_ms.argsort(kind="stable")
    sorted_ms = start_ms[order]
    margin_ms = 2 * length_ms.max(initial=_SLACK_MS)
    for first in range(0, len(order), RECORDS_AT_ONCE):
        own = order[first : first + RECORDS_AT_ONCE]
        low, high = sorted_ms.searchsorted(start_ms[own[[0, -1]]] + [-margin_ms, margin_ms])
        near = order[low:high]
        shares = _shares(start_ms[near], length_ms[near], steps[near], rank[near])
        yield own, shares[first - low :][: len(own)]


def _shares(start_ms: Ints, length_ms: Ints, steps: Floats, rank: Ints) -> Floats:
    end_ms = start_ms + length_ms
    touch_ms = np.minimum(_TOUCH_MS, length_ms / 2)
    shares = np.zeros(len(steps))
    for rows in _layers(start_ms + touch_ms, end_ms, rank):
        taken = shares > 0
        better = start_ms[taken], end_ms[taken]
        overlap_ms = Spans.between(*better).overlap_ms(start_ms[rows], end_ms[rows])
        logged = amount_until(*better, shares[taken], end_ms[rows] + _SLACK_MS)
        logged -= amount_until(*better, shares[taken], start_ms[rows] - _SLACK_MS)
        beyond = steps[rows] - np.maximum(steps[rows] * overlap_ms / length_ms[rows], logged)
        beyond[beyond < 0.5] = 0
        shares[rows] = np.where(overlap_ms <= touch_ms[rows], steps[rows], beyond)
    return shares


def _layers(start_ms: np.ndarray, end_ms: Ints, rank: Ints) -> Iterator[Ints]:
    """Rows that do not overlap one another, best first. One source may repeat itself."""
    for each in np.unique(rank):
        rows = np.flatnonzero(rank == each)
        for _ in range(_MOST_LAYERS):
            if not len(rows):
                break
            repeats = np.r_[False, np.maximum.accumulate(end_ms[rows])[:-1] > start_ms[rows][1:]]
            yield rows[~repeats]
            rows = rows[repeats]
