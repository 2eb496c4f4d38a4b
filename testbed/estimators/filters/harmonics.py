"""The signal model that the observer, notch and Kalman filters share, and its kernels.

The signal is a bias d and K harmonics of 24 h. In the papers (Ike and others 2022, 2023) harmonic i
has the states (x₁, x₂), and

    dx₁/dt = x₂,    dx₂/dt = −(iω)² x₁,    y = d + Σ 2ζ x₂ / (iω)

with ζ = 1 but in the notch filter. Our states are u = 2ζ x₂ / (iω) and v = 2ζ x₁, so that
w = u + jv turns evenly. Discretised exactly, with the error e held over an epoch of length h:

    e = y − d − Σ u,    w ← e^(jiωh) w + gain · e,    d ← d + gain · e

Without a sample e is 0, and the filter coasts. States and gains run (u₁, v₁, ..., u_K, v_K, d).
"""

from math import cos, isfinite, sin, sqrt
from typing import NamedTuple

import numpy as np

from testbed.clocks.elementary import atan2
from testbed.core.kernels import inlined, kernel
from testbed.core.samples import Floats
from testbed.estimators.signals import OMEGA


class Bank(NamedTuple):
    """Filters ready to run, one per column.

    Only notch filters have `adaptation`, with the rows 2ζ and γ_ω h / (2ζ). Their gain follows
    their frequency, so `gain` holds it at 24 h.
    """

    gain: Floats
    adaptation: Floats
    stable: np.ndarray


def rates(order: int) -> Floats:
    return np.arange(1, order + 1, dtype=float) * OMEGA


def from_paper(values: Floats) -> Floats:
    """From the papers' states to ours, for (candidates, states, columns)."""
    swap, scale = _swap_and_scale(values.shape[1] // 2)
    return values[:, swap] * scale


def to_paper(values: Floats) -> Floats:
    swap, scale = _swap_and_scale(values.shape[1] // 2)
    return (values / scale)[:, swap]


def _swap_and_scale(order: int) -> tuple[np.ndarray, Floats]:
    swap = np.append(np.arange(2 * order) ^ 1, 2 * order)
    return swap, np.append(np.column_stack([2 / rates(order), np.full(order, 2.0)]), 1.0)[:, None]


def system(order: int, epoch_h: float) -> tuple[Floats, Floats]:
    """A and C for our states."""
    a = np.eye(2 * order + 1)
    for i, angle in enumerate(rates(order) * epoch_h):
        a[2 * i : 2 * i + 2, 2 * i : 2 * i + 2] = [
            [cos(angle), -sin(angle)],
            [sin(angle), cos(angle)],
        ]
    return a, np.resize([1.0, 0.0], 2 * order + 1)


def held(gain_per_h: Floats, epoch_h: float) -> Floats:
    """The discrete gain that a continuous one gives when the error is held over an epoch."""
    rate = rates(len(gain_per_h) // 2)[:, None]
    pairs_per_h = gain_per_h[0:-1:2] + 1j * gain_per_h[1:-1:2]
    pairs = pairs_per_h * np.expm1(1j * rate * epoch_h) / (1j * rate)
    gain = np.ascontiguousarray(gain_per_h * epoch_h)
    gain[0:-1:2], gain[1:-1:2] = pairs.real, pairs.imag
    return gain


def slowest_decay(gain: Floats, epoch_h: float) -> Floats:
    """For each column, the share of an error that the slowest mode loses in an epoch."""
    a, c = system(len(gain) // 2, epoch_h)
    known = np.isfinite(gain).all(axis=0)
    poles = np.linalg.eigvals(a - np.where(known, gain, 0).T[:, :, None] * c)
    return np.where(known, 1 - np.abs(poles).max(axis=1), -np.inf)


@inlined
def adapt(omega: float, v: float, error: float, rate: float) -> float:
    """The notch filter's frequency after an epoch of dω/dt = −γ_ω x₁ ω² e.

    It is held to periods of 16 to 48 h, so that a burst cannot throw the filter off for good.
    """
    return 1 / min(max(1 / omega + rate * v * error, 1 / (1.5 * OMEGA)), 2 / OMEGA)


@inlined
def turn(omega: float, epoch_h: float, usual: complex) -> complex:
    """e^(jωh), given its `usual` value at 24 h. A series, as sin would leave the vector lanes."""
    d = (omega - OMEGA) * epoch_h
    d2 = d * d
    real = 1 - d2 * (1 / 2 - d2 * (1 / 24 - d2 * (1 / 720 - d2 * (1 / 40320))))
    return usual * complex(real, d * (1 - d2 * (1 / 6 - d2 * (1 / 120 - d2 * (1 / 5040)))))


@inlined
def notch_step(w: complex, rotation: complex, push: float, stretch: float) -> complex:
    """`push` is 2ζe. `stretch` is the old frequency over the new, by which u scales."""
    w = rotation * complex(w.real, w.imag - push)
    return complex(w.real * stretch, w.imag + push)


@kernel
def run_filter(
    y: Floats, epoch_h: float, gain: Floats, adaptation: Floats, state: Floats
) -> Floats:
    """Rows of hours since the fundamental's peak, its amplitude, and the filtered signal.

    `state`, which is advanced in place, has the frequency after the bias.
    """
    out = np.empty((3, len(y)))
    bias = len(gain) - 1
    usual = complex(cos(OMEGA * epoch_h), sin(OMEGA * epoch_h))
    for k in range(len(y)):
        predicted = 0.0
        for i in range(0, bias + 1, 2):
            predicted += state[i]
        out[0, k], out[1, k], out[2, k] = state[0], state[1], predicted
        error = y[k] - predicted if isfinite(y[k]) else 0.0
        first, stretch = usual, 1.0
        if len(adaptation):
            omega = state[-1]
            first = turn(omega, epoch_h, usual)
            state[-1] = adapt(omega, state[1], error, adaptation[1])
            stretch = omega / state[-1]
        rotation = first
        for i in range(0, bias, 2):
            w = complex(state[i], state[i + 1])
            if len(adaptation):
                w = notch_step(w, rotation, adaptation[0] * error, stretch)
            else:
                w = rotation * w + complex(gain[i] * error, gain[i + 1] * error)
            state[i], state[i + 1] = w.real, w.imag
            rotation *= first
        state[bias] += gain[bias] * error
    first_row, second_row = out[0], out[1]
    for k in range(len(y)):  # apart, so that it runs in vector lanes
        x, xc = first_row[k], second_row[k]
        first_row[k], second_row[k] = atan2(xc, x) * (1 / OMEGA), sqrt(x**2 + xc**2)
    return out
