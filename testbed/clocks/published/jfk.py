"""The limit-cycle oscillator of Jewett, Forger and Kronauer (1999). Time is in hours.

dx/dt  = π/12 [xc + 0.13 (x/3 + 4x³/3 − 256x⁷/105) + B]
dxc/dt = π/12 [B xc/3 − x ((24 / (0.99729 τ))² + 0.55 B)]
B = B̂ (1 − 0.4 x)(1 − 0.4 xc)
"""

from collections.abc import Callable

from testbed.clocks.base import DLMO_TO_MINIMUM_H
from testbed.clocks.photic import PhoticClock


def turning_with(q: float, k: float) -> Callable[..., tuple[float, float]]:
    """`q` and `k` stand where the equation for xc has 1/3 and 0.55."""

    def turning(
        x: float, xc: float, drive: float, frequency_term: float, asleep: float
    ) -> tuple[float, float]:
        b = (drive - 0.4 * drive * x) * (1 - 0.4 * xc)
        x2 = x * x
        # Grouped so that few operations wait for each other, which is what limits a single clock.
        steep = (x * x2) * (0.13 * 4 / 3 - 0.13 * 256 / 105 * (x2 * x2))
        return (xc + 0.13 / 3 * x + b) + steep, b * (xc * q - k * x) - x * frequency_term

    return turning


turning = turning_with(q=1 / 3, k=0.55)


def frequency_term(tau_h: float) -> float:
    return (24 / (0.99729 * tau_h)) ** 2


class Jfk(PhoticClock):
    alpha0 = 0.16
    exponent = 0.6
    beta = 0.013
    gain = 19.875
    dlmo_before_h = DLMO_TO_MINIMUM_H - 0.8  # temperature is lowest 0.8 h after x
    frequency_term = staticmethod(frequency_term)
    turning = staticmethod(turning)


class JfkSerkh14(Jfk):
    """As the optimal-control literature runs it (Serkh and Forger 2014; Yin and others 2021)."""

    alpha0 = 0.05
    exponent = 0.5
    beta = 0.0075
    gain = 33.75
