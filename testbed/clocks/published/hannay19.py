"""The single-population model of Hannay, Booth and Forger (2019). Time is in hours.

It is published for amplitude R and phase ψ. With z = R e^(iψ) the same equations are a polynomial,
which needs no sines and has no pole at R = 0:

    dz/dt = z [−γ + i (2π/τ + s B̂) + (K/2)(e^(ib) − R⁴ e^(−ib))]
          + (B̂/2) A₁ [e^(−ib₁) − R² z² e^(ib₁)] + (B̂/2) A₂ [z̄ e^(−ib₂) − R⁶ z³ e^(ib₂)]

The state is kept as x − i xc = z, so that it turns the same way as the other clocks'.
"""

from cmath import rect
from math import cos, pi, sin
from typing import Any

from testbed.clocks.elementary import exp
from testbed.clocks.photic import PhoticClock

_GAMMA, _K, _B, _S = 0.024, 0.06358, -0.09318, 0.0400692
_COUPLING = rect(_K / 2, _B)
_FIRST = rect(0.3855 / 2, -0.0026)
_SECOND = rect(0.1977 / 2, -0.957756)


def _turning(
    x: float, xc: float, drive: float, frequency_term: float, coupling: complex, gamma: float
) -> tuple[float, float]:
    z = complex(x, -xc)
    r2 = x * x + xc * xc
    r4 = r2 * r2
    growth = coupling.real * (1 - r4) - gamma
    turning = coupling.imag * (1 + r4) + frequency_term + _S * drive
    free = z * complex(growth, turning)
    pull = _FIRST.conjugate() + (z * _SECOND).conjugate()
    second = z * _SECOND
    push = z * z * complex(_FIRST.real + r4 * second.real, _FIRST.imag + r4 * second.imag)
    return (
        free.real + drive * (pull.real - r2 * push.real),
        -free.imag - drive * (pull.imag - r2 * push.imag),
    )


class Hannay19(PhoticClock):
    start = (0.9, 1.7, 0.5)
    tau_h = 23.84
    alpha0 = 0.05
    exponent = 1.5
    beta = 0.0075
    gain = 33.75
    turning_unit = 1.0
    _marker_deg = 180.0
    _polar = ((0, 1),)

    @staticmethod
    def activation_at_log(log_lux: float, alpha0: float, exponent: float) -> float:
        power = exp(exponent * log_lux)
        return alpha0 * power / (power + 9325)

    @staticmethod
    def frequency_term(tau_h: float) -> float:
        return 2 * pi / tau_h

    @staticmethod
    def turning(
        x: float, xc: float, drive: float, frequency_term: float, asleep: float
    ) -> tuple[float, float]:
        return _turning(x, xc, drive, frequency_term, _COUPLING, _GAMMA)

    @staticmethod
    def tau_for_period_h(period_h: Any) -> Any:
        """The τ that gives this period in the dark, where coupling slows the clock."""
        r4 = 1 - 2 * _GAMMA / (_K * cos(_B))
        return 2 * pi / (2 * pi / period_h - _K / 2 * sin(_B) * (1 + r4))


class Hannay19Uncoupled(Hannay19):
    """K = γ = 0, so that only light changes R. It has no limit cycle, and so no phase."""

    @staticmethod
    def turning(
        x: float, xc: float, drive: float, frequency_term: float, asleep: float
    ) -> tuple[float, float]:
        return _turning(x, xc, drive, frequency_term, 0j, 0.0)

    @staticmethod
    def tau_for_period_h(period_h: Any) -> Any:
        return period_h
