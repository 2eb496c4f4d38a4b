"""The simpler model of Forger, Jewett and Kronauer (1999). Time is in hours.

dx/dt  = π/12 (xc + B)
dxc/dt = π/12 [0.23 (xc − 4xc³/3) − x ((24 / (0.99669 τ))² + 0.55 B)]
B = B̂ (1 − 0.4 x)(1 − 0.4 xc)
"""

from testbed.clocks.photic import PhoticClock


def frequency_term(tau_h: float) -> float:
    return (24 / (0.99669 * tau_h)) ** 2


def turning(
    x: float, xc: float, drive: float, frequency_term: float, asleep: float
) -> tuple[float, float]:
    b = drive * (1 - 0.4 * x) * (1 - 0.4 * xc)
    stiffness = xc * (0.23 - 0.23 * 4 / 3 * xc * xc)
    return xc + b, stiffness - x * (frequency_term + 0.55 * b)


class Forger99(PhoticClock):
    alpha0 = 0.05
    exponent = 0.5
    beta = 0.0075
    gain = 33.75
    frequency_term = staticmethod(frequency_term)
    turning = staticmethod(turning)
