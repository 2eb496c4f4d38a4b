"""The networks of Ike and others (2024), run in numba:

    s[t] = e(y[t−9..t], u[t−9..t])    ŝ[t] = p(x[t])    ŷ[t] = d(ŝ[t], u[t])
    g[t] = s[t] where activity is read, else ŝ[t]       x[t+1] = f(x[t], g[t], u[t])

e, p and d have one hidden ReLU layer, and f is a GRU as PyTorch defines it. The last row of each
matrix is its bias.
"""

from collections.abc import Mapping
from math import exp, tanh
from typing import Any, NamedTuple

import numpy as np

from testbed.core.errors import InputError
from testbed.core.kernels import inlined, kernel
from testbed.core.samples import Floats
from testbed.estimators.latent.inputs import STEP_H, windows_ending

WINDOW, FEATURES, STATES = 10, 16, 2
_ENCODER_UNITS, _UNITS = 64, 32


class Network(NamedTuple):
    encoder_in: Any
    encoder_out: Any
    predictor_in: Any
    predictor_out: Any
    decoder_in: Any
    decoder_out: Any
    gru_input: Any  # columns: reset, update, candidate
    gru_state: Any


SHAPES = Network(
    (2 * WINDOW + 1, _ENCODER_UNITS),
    (_ENCODER_UNITS + 1, FEATURES),
    (STATES + 1, _UNITS),
    (_UNITS + 1, FEATURES),
    (FEATURES + 2, _UNITS),
    (_UNITS + 1, 1),
    (FEATURES + 2, 3 * STATES),
    (STATES + 1, 3 * STATES),
)


def checked_arrays(given: Mapping[str, Any], shapes: Mapping[str, Any]) -> dict[str, Floats]:
    """The kernels check no bounds, so nothing else may reach them."""
    if odd := sorted(given.keys() ^ shapes.keys()):
        raise InputError(f"weights.{odd[0]} is {'unknown' if odd[0] in given else 'missing'}")
    arrays = {}
    for name, shape in shapes.items():
        if [len(row) for row in given[name]] != [shape[1]] * shape[0]:
            raise InputError(f"weights.{name} must be {shape[0]} rows of {shape[1]} numbers")
        arrays[name] = np.array(given[name], float)
        if not (np.abs(arrays[name]) < 1e6).all():
            raise InputError(f"weights.{name} holds a number too large to have been learned")
    return arrays


def encoder_windows(y: Floats, u: Floats) -> Floats:
    """A row for each step. The gate stays shut at one that holds a NaN."""
    return np.hstack([windows_ending(y, WINDOW), windows_ending(u, WINDOW)])


def gated(windows: Floats, time_h: Floats, horizon_h: float) -> Floats:
    """Shuts the gate at all but one step in each horizon."""
    windows[np.rint(time_h / STEP_H) % max(round(horizon_h / STEP_H), 1) > 0, 0] = np.nan
    return windows


def follow(network: Network, y: Floats, u: Floats, horizon_h: float) -> tuple[Floats, Floats]:
    """`run` over a whole recording from x = 0."""
    windows = encoder_windows(y, u)
    end_h = np.arange(1, len(y) + 1, dtype=float) * STEP_H
    return run(network, gated(windows, end_h, horizon_h), np.zeros(STATES))


@kernel
def run(network: Network, windows: Floats, x: Floats) -> tuple[Floats, Floats]:
    """The state after each step, and ŷ for that step from the state before it. Advances `x`."""
    states, predicted = np.empty((len(windows), STATES)), np.empty(len(windows))
    hidden, g, y = np.empty(_ENCODER_UNITS), np.empty(FEATURES + 1), np.empty(1)
    fed, held = np.empty(3 * STATES), np.empty(3 * STATES)
    for t in range(len(windows)):
        _perceptron(network.predictor_in, network.predictor_out, x, hidden, g)
        g[FEATURES] = windows[t, -1]
        _perceptron(network.decoder_in, network.decoder_out, g, hidden, y)
        predicted[t] = y[0]
        if not np.isnan(windows[t].sum()):
            _perceptron(network.encoder_in, network.encoder_out, windows[t], hidden, g)
        _layer(network.gru_input, g, fed)
        _layer(network.gru_state, x, held)
        for k in range(STATES):
            reset = 1 / (1 + exp(-fed[k] - held[k]))
            keep = 1 / (1 + exp(-fed[STATES + k] - held[STATES + k]))
            candidate = tanh(fed[2 * STATES + k] + reset * held[2 * STATES + k])
            states[t, k] = x[k] = keep * x[k] + (1 - keep) * candidate
    return states, predicted


@inlined
def _perceptron(first: Floats, second: Floats, given: Floats, hidden: Floats, out: Floats) -> None:
    _layer(first, given, hidden)
    for j in range(first.shape[1]):
        hidden[j] = max(hidden[j], 0.0)
    _layer(second, hidden, out)


@inlined
def _layer(matrix: Floats, given: Floats, out: Floats) -> None:
    rows, columns = matrix.shape
    for j in range(columns):
        out[j] = matrix[rows - 1, j]
    for i in range(rows - 1):
        value = given[i]
        for j in range(columns):
            out[j] += value * matrix[i, j]
