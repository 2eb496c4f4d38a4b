"""Kernels that run a `PhoticClock` through a series of light values."""

import numpy as np
from numpy.typing import NDArray

from testbed.clocks.equations import Equations
from testbed.clocks.photic import activation, oscillator, receptors, settled, settling
from testbed.core.kernels import inlined, kernel
from testbed.core.samples import Floats


@inlined
def run_one(
    equations: Equations,
    parameters: Floats,
    state: Floats,
    lux: Floats,
    asleep: NDArray[np.bool_],
    step_min: float,
    out: Floats,
) -> None:
    """Fill `out` (steps, 3) with the state after each step."""
    tau_h, sensitivity, alpha0, exponent, beta, gain = parameters
    frequency_term = equations.frequency_term(tau_h)
    x, xc, n = state
    alpha = np.empty(len(lux))
    lifetime_min = np.empty(len(lux))
    left = np.empty(len(lux))
    for t in range(len(lux)):  # apart, since this needs no earlier step and can run in lanes
        alpha[t] = activation(equations, sensitivity * lux[t], alpha0, exponent)
        lifetime_min[t], left[t] = settling(alpha[t], beta, step_min)
    for t in range(len(lux)):
        n, drive = settled(n, alpha[t], lifetime_min[t], left[t], gain, step_min)
        sigma = np.float64(asleep[t]) if equations.feels_sleep else 0.0
        x, xc = oscillator(equations, x, xc, drive, frequency_term, sigma, step_min)
        out[t, 0], out[t, 1], out[t, 2] = x, xc, n


@kernel
def run_cohort(
    equations: Equations,
    parameters: Floats,
    state: Floats,
    lux: Floats,
    asleep: NDArray[np.bool_],
    step_min: float,
    out: Floats,
) -> None:
    """As `run_one`, with a last axis of subjects on every array.

    `lux` and `asleep` may have a single column, which then serves everyone.
    """
    subjects = state.shape[1]
    tau_h = parameters[0]
    gain = parameters[5]
    sensitivity = parameters[1]
    alpha0 = parameters[2]
    exponent = parameters[3]
    beta = parameters[4]
    frequency_term = np.empty(subjects)
    light = np.empty(subjects)
    alpha = np.empty(subjects)
    first, middle, last = np.empty(subjects), np.empty(subjects), np.empty(subjects)
    sigma = np.zeros(subjects)
    same_rates = lux.shape[1] == 1 and subjects > 0
    for s in range(subjects):
        frequency_term[s] = equations.frequency_term(tau_h[s])
        for row in range(1, 5):
            same_rates &= parameters[row, s] == parameters[row, 0]
    for t in range(len(lux)):
        # As rows: indexed in one array they look as if they overlap, and the loops run scalar.
        before = out[t - 1] if t else state
        x, xc, n = before[0], before[1], before[2]
        next_x, next_xc, next_n = out[t, 0], out[t, 1], out[t, 2]
        if equations.feels_sleep:
            _spread(asleep[t], sigma)
        if same_rates:  # then the powers and exponentials are worked out once for everyone
            on = activation(equations, sensitivity[0] * lux[t, 0], alpha0[0], exponent[0])
            off = beta[0]
            for s in range(subjects):
                next_n[s], drive = receptors(n[s], on, off, gain[s], step_min)
                next_x[s], next_xc[s] = oscillator(
                    equations, x[s], xc[s], drive, frequency_term[s], sigma[s], step_min
                )
            continue
        # Short loops, not one long one: the processor then overlaps several vectors of subjects.
        _spread(lux[t], light)
        for s in range(subjects):
            alpha[s] = activation(equations, sensitivity[s] * light[s], alpha0[s], exponent[s])
        for s in range(subjects):
            next_n[s], drive = receptors(n[s], alpha[s], beta[s], gain[s], step_min)
            first[s], middle[s], last[s] = drive
        for s in range(subjects):
            drive = (first[s], middle[s], last[s])
            next_x[s], next_xc[s] = oscillator(
                equations, x[s], xc[s], drive, frequency_term[s], sigma[s], step_min
            )


@inlined
def _spread(values: np.ndarray, lanes: Floats) -> None:
    """Copy a value for each lane, or one for all of them."""
    if len(values) == 1:
        lanes[:] = values[0]
    else:
        for s in range(len(lanes)):
            lanes[s] = values[s]
