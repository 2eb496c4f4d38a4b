"""What counts as one sleep, and which is the main one, for virtual and real people alike.

Waking for up to an hour does not end a sleep. A sleep of 3 h or more is a main sleep, and a shorter
one is a nap. Where a day has several, its main sleep is the longest. Both limits are assumed.
"""

import numpy as np
from numpy.typing import NDArray

LONGEST_WAKING_H = 1.0
SHORTEST_MAIN_SLEEP_H = 3.0
_ROUNDING_H = 1e-6


def sleep_episodes(asleep: np.ndarray, step_h: float) -> NDArray[np.int64]:
    """A row for each sleep: its first step, and the step after its last."""
    starts, ends = np.flatnonzero(np.diff(asleep, prepend=False, append=False)).reshape(-1, 2).T
    apart = np.ones(len(starts) + 1, bool)
    apart[1:-1] = (starts[1:] - ends[:-1]) * step_h > LONGEST_WAKING_H + _ROUNDING_H
    return np.column_stack([starts[apart[:-1]], ends[apart[1:]]])


def main_sleeps(day: np.ndarray, length_h: np.ndarray) -> dict[int, int]:
    """Given each sleep's day and length, which is the main sleep of each day that has one."""
    by_length = np.argsort(length_h, kind="stable")
    long_enough = by_length[length_h[by_length] + _ROUNDING_H >= SHORTEST_MAIN_SLEEP_H]
    return dict(zip(day[long_enough].tolist(), long_enough.tolist(), strict=True))
