"""Tables with a row for each step, worked out for days at a time since plans overlap."""

from collections.abc import Callable, Sequence
from operator import is_

import numpy as np

from testbed.control.steering.horizon import STEP_H
from testbed.core.samples import Floats


class Ahead:
    def __init__(self, spare_days: int) -> None:
        self._spare = round(24 * spare_days / STEP_H)
        self._first = self._stop = 0
        self._basis: Sequence[object] = ()
        self._tables: Sequence[np.ndarray] = ()

    def rows(
        self,
        first: int,
        count: int,
        make: Callable[[Floats], Sequence[np.ndarray]],
        *basis: object,
    ) -> list[np.ndarray]:
        """`make` takes the middle of each step. It is asked again if any of `basis` is replaced."""
        is_held = self._first <= first and first + count <= self._stop
        if not (is_held and all(map(is_, basis, self._basis))):
            self._first, self._stop, self._basis = first, first + count + self._spare, basis
            self._tables = make((np.arange(first, self._stop) + 0.5) * STEP_H)
        rows = slice(first - self._first, first - self._first + count)
        return [table[rows] for table in self._tables]
