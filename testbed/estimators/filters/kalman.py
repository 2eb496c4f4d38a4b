"""The steady-state Kalman filter of Ike and others (2023):

    x[k+1] = A x[k] + L (y[k] − C x[k]),    L = A P Cᵀ (C P Cᵀ + R)⁻¹
    P = A P Aᵀ + Q − A P Cᵀ (C P Cᵀ + R)⁻¹ C P Aᵀ,    Q = Q_f Q_fᵀ

Harmonic i has the block exp(h [0 1; −(iω)² 0]) in A and (0, 2/(iω)) in C, and the bias has 1 in
both. The paper prints the continuous A; this one is discretised over an epoch h. `gains` is Q_f row
by row and then R, for samples of one minute. Other epochs get the filter of the same speed.

`riccati.py` solves for P and L, and `harmonics.py` runs the filter.
"""

import numpy as np

from testbed.core.samples import Floats
from testbed.estimators.filters.evolution import logarithmic
from testbed.estimators.filters.harmonic_filter import MEMORY_H, TYPICAL_PER_H, HarmonicFilter
from testbed.estimators.filters.harmonics import Bank, from_paper, system, to_paper
from testbed.estimators.filters.riccati import kalman_gains


class Kalman(HarmonicFilter):
    def population_gains(self) -> Floats:
        return _gains_of(np.diag([2**0.5] * 2 * self.order + [1])[None] / MEMORY_H)[0]

    def bank(self, gains: Floats, epoch_h: float) -> Bank:
        size = 2 * self.order + 1
        a, c = system(self.order, epoch_h)
        q_f = from_paper(gains[:, :-1].reshape(-1, size, size)) * (60 * epoch_h)
        q = q_f @ q_f.transpose(0, 2, 1)
        r = np.where(gains[:, -1] > 0, gains[:, -1], np.nan)[:, None, None]
        gain = kalman_gains(a, c, q / r)  # L depends only on their ratio
        return Bank(gain, np.empty((0, len(gains))), np.isfinite(gain.sum(axis=0)))

    def first_population(self, random: np.random.Generator, size: int) -> Floats:
        q_f = logarithmic(random, (size, (2 * self.order + 1) ** 2), right=18)
        return np.column_stack([q_f, random.uniform(1e2, 1e8, size)])

    def gains_at(self, points: Floats, variance: float) -> Floats:
        # With one output, a Q of rank one gives every gain that any Q gives. So 2K + 1 numbers
        # span what the paper searches with (2K + 1)² + 1.
        q_f = np.zeros((*points.shape, points.shape[1]))
        q_f[:, :, 0] = points * TYPICAL_PER_H
        return _gains_of(q_f)


def _gains_of(q_f_per_h: Floats) -> Floats:
    """From each Q_f in our states, with R = 1."""
    q_f = to_paper(q_f_per_h / 60)
    return np.column_stack([q_f.reshape(len(q_f), -1), np.ones(len(q_f))])
