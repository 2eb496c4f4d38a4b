"""Kernels that run any clock from its `slope`, by classical Runge-Kutta steps.

Bright light makes most clocks stiff. So a kernel's `parameters` are τ, a factor on light, and then
the clock's fastest rate in each band of light. A step is cut into parts that are short against it.
"""

from math import ceil
from math import log as exact_log
from typing import Any

import numpy as np
from numba import literal_unroll, types
from numba.extending import overload
from numpy.typing import NDArray

from testbed.clocks.elementary import log
from testbed.clocks.equations import Equations, method
from testbed.core.kernels import INLINED, inlined, kernel
from testbed.core.samples import Floats

PARAMETERS = ("tau_h", "light_sensitivity")
BANDS_LUX = 10 ** np.arange(0, 7.1, 0.5)  # the top of each
_BANDS_PER_E = 2 / exact_log(10)
_LONGEST_PART = 1.0  # in units of the fastest time constant; the method is stable up to 2.8

method("slope")
method("plane")
method("sleeps", inlined(lambda state, asleep: asleep))
method("dosed", inlined(lambda state, melatonin_mg: state))


def put(values: Any, out: Floats) -> None:
    """Copy what a user's method returned: an array, a list, or a tuple of any numbers."""
    out[:] = values


@overload(put, jit_options=INLINED, strict=False)
def _put(values: Any, out: Any) -> Any:
    def mixed(values: Any, out: Any) -> None:
        i = 0
        for value in literal_unroll(values):
            out[i] = value
            i += 1  # noqa: SIM113 (numba cannot enumerate a mixed tuple)

    def alike(values: Any, out: Any) -> None:
        for i in range(len(values)):
            out[i] = values[i]

    return mixed if isinstance(values, types.Tuple) else alike


@inlined
def step(
    equations: Equations,
    parameters: Floats,
    state: Floats,
    lux: float,
    asleep: float,
    step_h: float,
    work: tuple[Floats, Floats, Floats],
) -> None:
    """Advance `state` in place, in parts of length h. `work` is from `work_rows`.

    k₁ = f(z),  k₂ = f(z + h k₁/2),  k₃ = f(z + h k₂/2),  k₄ = f(z + h k₃)
    z ← z + h (k₁ + 2k₂ + 2k₃ + k₄) / 6
    """
    probe, slope, total = work
    tau_h = parameters[0]
    lux *= parameters[1]
    band = min(ceil(_BANDS_PER_E * log(max(lux, 1.0)) - 1e-9), len(BANDS_LUX) - 1)
    parts = max(ceil(step_h * parameters[2 + band] / _LONGEST_PART), 1)
    h = step_h / parts
    for _ in range(parts):
        for i in range(len(state)):
            probe[i] = state[i]
            total[i] = 0.0
        for reach, weight in ((0.5, 1.0), (0.5, 2.0), (1.0, 2.0), (0.0, 1.0)):
            put(equations.slope(probe, lux, asleep, tau_h), slope)
            for i in range(len(state)):
                total[i] += weight * slope[i]
                probe[i] = state[i] + reach * h * slope[i]
        for i in range(len(state)):
            state[i] += h * (1 / 6) * total[i]


@inlined
def run_one(
    equations: Equations,
    parameters: Floats,
    start: Floats,
    lux: Floats,
    asleep: NDArray[np.bool_],
    step_min: float,
    out: Floats,
) -> None:
    run_dosed(equations, parameters, start, lux, asleep, lux[:0], step_min, out)


@kernel
def run_dosed(
    equations: Equations,
    parameters: Floats,
    start: Floats,
    lux: Floats,
    asleep: NDArray[np.bool_],
    melatonin_mg: Floats,
    step_min: float,
    out: Floats,
) -> None:
    """Fill `out` (steps, states) with the state after each step.

    If `asleep` is empty the clock decides, starting awake. `melatonin_mg` may be empty.
    """
    state = start.copy()
    work = work_rows(len(state))
    sleeping = 0.0
    for t in range(len(lux)):
        if len(melatonin_mg) and melatonin_mg[t] > 0:
            put(equations.dosed(state.copy(), melatonin_mg[t]), state)
        if len(asleep):
            sleeping = np.float64(asleep[t])
        step(equations, parameters, state, lux[t], sleeping, step_min / 60, work)
        for i in range(len(state)):
            out[t, i] = state[i]
        if not len(asleep):
            sleeping = np.float64(equations.sleeps(state, sleeping))


@kernel
def slopes(equations: Equations, states: Floats, lux: float, asleep: float, tau_h: float) -> Floats:
    """At each row of `states`."""
    out = np.empty_like(states)
    for k in range(len(states)):
        put(equations.slope(states[k].copy(), lux, asleep, tau_h), out[k])
    return out


@inlined
def work_rows(size: int) -> tuple[Floats, Floats, Floats]:
    return np.empty(size), np.empty(size), np.empty(size)
