"""Sums over the latest epochs of a signal y, from which its 24 h cosine follows.

With c = cos ωt and s = sin ωt they are Σ1, Σy, Σy², Σc, Σs, Σc², Σcs, Σyc and Σys. Each epoch is
added as it comes and taken away as it leaves, and one without data counts in none of them.
"""

from math import cos, isfinite, sin
from typing import Any

import numpy as np

from testbed.core.kernels import inlined
from testbed.core.samples import Floats
from testbed.estimators.signals import OMEGA

_SUMS = np.dtype(
    [
        *((name, float) for name in ("count", "y", "yy", "c", "s", "cc", "cs", "yc", "ys")),
        # Of the whole stream: the largest |y|, the epochs, and those with data.
        ("largest", float),
        ("epochs", np.int64),
        ("seen", np.int64),
    ]
)


def new_window(epochs: int) -> tuple[Floats, np.ndarray]:
    """An empty ring of (y, c, s), and one record of its sums."""
    return np.full((epochs, 3), np.nan), np.zeros(1, _SUMS)


@inlined
def slide(ring: Floats, sums: Any, time_h: float, y: float) -> tuple[float, float]:
    """Take in one epoch, and return its c and s."""
    c = cos(OMEGA * time_h)
    s = sin(OMEGA * time_h)
    slot = sums.epochs % len(ring)
    _add(sums, ring[slot, 0], ring[slot, 1], ring[slot, 2], -1.0)
    _add(sums, y, c, s, 1.0)
    ring[slot, 0], ring[slot, 1], ring[slot, 2] = y, c, s
    sums.epochs += 1
    if isfinite(y):
        sums.seen += 1
        sums.largest = max(sums.largest, abs(y))
    return c, s


@inlined
def _add(sums: Any, y: float, c: float, s: float, sign: float) -> None:
    if isfinite(y):
        sums.count += sign
        sums.y += sign * y
        sums.c += sign * c
        sums.s += sign * s
        sums.yy += sign * y * y
        sums.cc += sign * c * c
        sums.cs += sign * c * s
        sums.yc += sign * y * c
        sums.ys += sign * y * s
