"""Steady-state Kalman gains for many candidates. scipy's solver would dominate the tuning."""

import numpy as np

from testbed.core.kernels import inlined, kernel
from testbed.core.samples import Floats

_MOST_DOUBLINGS = 60


@kernel
def kalman_gains(a: Floats, c: Floats, noise: Floats) -> Floats:
    """L = A P Cᵀ / (C P Cᵀ + 1) for each Q/R in `noise`, a column each; NaN where P does not exist.

    P solves P = A P Aᵀ + Q − A P Cᵀ (C P Cᵀ + 1)⁻¹ C P Aᵀ. Each pass of the structured doubling
    algorithm (Chu, Fan and Lin 2005) doubles the steps of the Riccati recursion that are taken.
    """
    n = len(a)
    gains = np.full((n, len(noise)), np.nan)
    f, g, p, f_t, part = np.empty((5, n, n))
    table = np.empty((n, 3 * n))
    for s in range(len(noise)):
        for i in range(n):
            for j in range(n):
                f[i, j], g[i, j], p[i, j] = a[j, i], c[i] * c[j], noise[s, i, j]
        for _ in range(_MOST_DOUBLINGS):
            # With W = I + G P:  P += Fᵀ P W⁻¹F,  G += F W⁻¹G Fᵀ,  F = F W⁻¹F
            _product(g, p, part, 0.0)
            for i in range(n):
                for j in range(n):
                    table[i, j], table[i, n + j], table[i, 2 * n + j] = part[i, j], f[i, j], g[i, j]
                    f_t[i, j] = f[j, i]
                table[i, i] += 1
            _eliminate(table)
            _product(p, table[:, n : 2 * n], part, 0.0)
            _product(f_t, part, p, 1.0)
            _product(f, table[:, 2 * n :], part, 0.0)
            _product(part, f_t, g, 1.0)
            _product(f_t.T, table[:, n : 2 * n], f, 0.0)
            left = 0.0
            for value in f.flat:
                left += value * value
            if left < 1e-18:
                _store_gain(a, c, p, gains[:, s])
            if not left >= 1e-18:
                break
    return gains


@inlined
def _product(left: Floats, right: Floats, out: Floats, keep: float) -> None:
    """out = left @ right, plus what it held if `keep` is 1."""
    for i in range(len(out)):
        for j in range(len(out)):
            total = out[i, j] if keep else 0.0
            for k in range(len(out)):
                total += left[i, k] * right[k, j]
            out[i, j] = total


@inlined
def _eliminate(table: Floats) -> None:
    """[W | B] becomes [I | W⁻¹B], by Gauss-Jordan with row pivoting."""
    n, width = table.shape
    for i in range(n):
        pivot = i
        for row in range(i + 1, n):
            if abs(table[row, i]) > abs(table[pivot, i]):
                pivot = row
        scale = 1 / table[pivot, i]
        for j in range(i, width):
            value = table[pivot, j] * scale
            table[pivot, j] = table[i, j]
            table[i, j] = value
        for row in range(n):
            factor = table[row, i] if row != i else 0.0
            for j in range(i, width):
                table[row, j] -= factor * table[i, j]


@inlined
def _store_gain(a: Floats, c: Floats, p: Floats, gain: Floats) -> None:
    variance = 1.0
    gain[:] = 0.0
    for j in range(len(c)):
        covariance = 0.0
        for k in range(len(c)):
            covariance += p[j, k] * c[k]
        variance += c[j] * covariance
        for i in range(len(c)):
            gain[i] += a[i, j] * covariance
    for i in range(len(c)):
        gain[i] /= variance
