"""A photic clock as the searches see it: a point z = x + i·xc in its plane, and n.

The angle of z gives the phase, and |z| is about 1 for a full rhythm. n is the share of the
photoreceptors that light has used up.
"""

from typing import NamedTuple

import numpy as np

from testbed.clocks.equations import Equations
from testbed.clocks.photic import activation
from testbed.core.kernels import inlined, kernel
from testbed.core.samples import Floats


class PhoticParameters(NamedTuple):
    """What `CompiledClock.parameters` gives, by name."""

    tau_h: float
    light_sensitivity: float
    alpha0: float
    exponent: float
    beta: float
    gain: float


class State(NamedTuple):
    """Of a clock. A costate, which is the slope of a cost in each of these, has the same form."""

    z: complex
    n: float


def points(states: Floats) -> np.ndarray:
    """z for each row of (x, xc, n)."""
    return states[:, 0] + 1j * states[:, 1]


@inlined
def dot(one: complex, other: complex) -> float:
    return one.real * other.real + one.imag * other.imag


@kernel
def activations(equations: Equations, parameters: PhoticParameters, lux: Floats) -> Floats:
    """α, the rate a minute at which each light uses up the ready photoreceptors."""
    alpha = np.empty(lux.shape)
    for i, each in enumerate(lux.flat):
        alpha.flat[i] = activation(equations, each, parameters.alpha0, parameters.exponent)
    return alpha
