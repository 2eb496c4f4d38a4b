"""exp, log, cos and atan2 as plain arithmetic, each good to about 1e-12.

A call into the C library costs more, and would keep a loop out of vector lanes.
"""

from math import copysign, factorial, pi, tan

import numpy as np

from testbed.core.kernels import inlined

_LN2 = 0.6931471805599453
_ROUNDER = 1.5 * 2**52  # adding it leaves the nearest integer in the low bits
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD
_TINY = 1e-300  # keeps 0/0 out of atan2
_TAN_1, _TAN_2, _TAN_3 = (tan(sixteenths * pi / 16) for sixteenths in (1, 2, 3))
# Taylor series: of e^r in powers of r, and of the others over r in powers of r².
_EXP = tuple(1 / factorial(k) for k in range(11))
_SIN = tuple((-1) ** k / factorial(2 * k + 1) for k in range(9))
_ATAN = tuple((-1) ** k / (2 * k + 1) for k in range(9))
_ATANH = tuple(1 / (2 * k + 1) for k in range(7))


@inlined
def _polynomial(x: float, coefficients: tuple[float, ...]) -> float:
    """c₀ + c₁ x + c₂ x² + ..., of even degree. Horner's rule on pairs halves the waiting."""
    total = coefficients[-1]
    for k in range(len(coefficients) - 3, -1, -2):
        total = total * (x * x) + (coefficients[k] + coefficients[k + 1] * x)
    return total


@inlined
def exp(x: float) -> float:
    """For finite x. It saturates beyond ±700."""
    x = min(max(x, -700.0), 700.0)
    shifted = x * (1 / _LN2) + _ROUNDER
    r = x - (shifted - _ROUNDER) * _LN2
    power_of_two = np.int64((np.float64(shifted).view(np.int64) + 1023) << 52).view(np.float64)
    return _polynomial(r, _EXP) * power_of_two


@inlined
def log(x: float) -> float:
    """For finite x > 0. Zero gives about -709."""
    bits = np.float64(x).view(np.int64)
    exponent = (bits - _SQRT_HALF_BITS) >> 52
    mantissa = np.int64(bits - (exponent << 52)).view(np.float64)
    s = (mantissa - 1) / (mantissa + 1)
    return np.int32(exponent) * _LN2 + 2 * s * _polynomial(s * s, _ATANH)


@inlined
def cos(x: float) -> float:
    """For x within some hundred turns of 0."""
    turns = x * (1 / (2 * pi))
    r = 2 * pi * (0.25 - abs(turns - np.rint(turns)))  # cos x = sin r, with |r| ≤ π/2
    return r * _polynomial(r * r, _SIN)


@inlined
def atan2(y: float, x: float) -> float:
    """For finite x and y. NaN gives NaN."""
    steep = abs(y) > abs(x)
    short, long = (abs(x), abs(y)) if steep else (abs(y), abs(x))
    # Turn back by the nearest multiple of π/8, which leaves an angle where the series is short.
    turned, slope = (pi / 8, _TAN_2) if short > _TAN_1 * long else (0.0, 0.0)
    turned, slope = (pi / 4, 1.0) if short > _TAN_3 * long else (turned, slope)
    s = (short - slope * long) / (long + slope * short + _TINY)
    angle = turned + s * _polynomial(s * s, _ATAN)
    angle = pi / 2 - angle if steep else angle
    return copysign(pi - angle if x < 0 else angle, y)
