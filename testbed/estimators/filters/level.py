"""The level that is taken from a signal before it is filtered.

A filter starts from 0, so to it the signal's mean is a step. Where that is large against the swing,
the start-up outweighs the rhythm in the cost, and throws the notch filter's frequency off.
"""

import numpy as np

from testbed.core.samples import Floats


class Level:
    """The running mean of the first `count` samples, which then stands. It is 0 without any."""

    def __init__(self, count: int) -> None:
        self._count, self._first = count, np.empty(0)

    def at(self, y: Floats) -> Floats:
        """The level at each of the next samples."""
        taken = len(self._first)
        if taken < self._count:
            at = np.flatnonzero(np.isfinite(y))[: self._count - taken]
            self._first = np.append(self._first, y[at])
            # Summed from the first sample, so that a flat signal leaves exactly nothing.
            sums = np.cumsum(self._first - self._first[:1])
            self._means = np.append(0, self._first[:1] + sums / np.arange(1, len(sums) + 1))
            return self._means[taken:].repeat(np.diff(at, prepend=0, append=len(y)))
        return np.full(len(y), self._means[-1] if taken else 0.0)
