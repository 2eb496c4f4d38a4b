"""The observer-based filter of Ike and others (2022):

    dx/dt = A x + L (y − C x)

Harmonic i has the block [0 1; −(iω)² 0] in A and (0, 2/(iω)) in C. The bias has 0 in A and 1 in C.
`gains` is L, per hour. `harmonics.py` runs the filter.
"""

import numpy as np

from testbed.core.samples import Floats
from testbed.estimators.filters.evolution import logarithmic
from testbed.estimators.filters.harmonic_filter import MEMORY_H, TYPICAL_PER_H, HarmonicFilter
from testbed.estimators.filters.harmonics import Bank, from_paper, held, slowest_decay, to_paper


class Observer(HarmonicFilter):
    def population_gains(self) -> Floats:
        return _gains_of(np.array([[2.0, 0.0] * self.order + [1.0]]) / MEMORY_H)[0]

    def bank(self, gains: Floats, epoch_h: float) -> Bank:
        gain = held(from_paper(gains[:, :, None])[:, :, 0].T, epoch_h)
        # A mode that only rounding keeps inside the unit circle is not stable.
        return Bank(gain, np.empty((0, len(gains))), slowest_decay(gain, epoch_h) > 1e-13)

    def first_population(self, random: np.random.Generator, size: int) -> Floats:
        return logarithmic(random, (size, 2 * self.order + 1), right=8)

    def gains_at(self, points: Floats, variance: float) -> Floats:
        return _gains_of(points * TYPICAL_PER_H)


def _gains_of(l_per_h: Floats) -> Floats:
    """From each L in our states."""
    return to_paper(l_per_h[:, :, None])[:, :, 0]
