"""Clocks with the state (x, xc, n) and Kronauer's processing of light:

    dn/dt = 60 [α (1 − n) − β n],    B̂ = G α (1 − n)

That equation is stiff in sunlight, so it is solved exactly, and the oscillator takes a classical
Runge-Kutta step. Giving the slope in these parts makes such a clock several times as fast as one
with `slope` alone, and lets the controllers plan on it.
"""

from math import log as exact_log
from math import pi
from typing import Any, ClassVar

from testbed.clocks.base import Clock
from testbed.clocks.elementary import exp, log
from testbed.clocks.equations import Equations, constant, method
from testbed.core.kernels import inlined
from testbed.core.samples import Floats

# The order of a kernel's `parameters`.
PARAMETERS = ("tau_h", "light_sensitivity", "alpha0", "exponent", "beta", "gain")
LOG_9500 = exact_log(9500)


class PhoticClock(Clock):
    start = (-0.1, -0.9, 0.5)
    alpha0: ClassVar[float]
    exponent: ClassVar[float]
    beta: ClassVar[float]
    gain: ClassVar[float]
    feels_sleep: ClassVar[bool] = False
    # `turning` leaves out this factor. The step's length takes it, which saves a tenth of the time.
    turning_unit: ClassVar[float] = pi / 12

    def __init_subclass__(cls) -> None:
        # A user's class may give `frequency_term` under its name in release 0.2.0.
        if "pace" in vars(cls):
            cls.frequency_term = vars(cls)["pace"]  # type: ignore[method-assign]

    @staticmethod
    def activation_at_log(log_lux: float, alpha0: float, exponent: float) -> float:
        """α, the rate a minute at which light uses up the ready photoreceptors."""
        return alpha0 * exp(exponent * (log_lux - LOG_9500))

    @staticmethod
    def frequency_term(tau_h: float) -> float:
        """The term of `turning` that holds τ, such as (24/τ)². It is worked out only once."""
        raise NotImplementedError

    @staticmethod
    def turning(x: float, xc: float, drive: float, frequency_term: float, asleep: float) -> Any:
        """The slopes of x and xc under the drive B̂."""
        raise NotImplementedError

    @staticmethod
    def tau_for_period_h(period_h: Any) -> Any:
        return period_h

    @classmethod
    def slope(cls, state: Floats, lux: float, asleep: float, tau_h: float) -> Any:
        """The parts together. The kernels do not use it."""
        x, xc, n = state
        alpha = cls.activation_at_log(log(lux), cls.alpha0, cls.exponent) if lux > 0 else 0.0
        dx, dxc = cls.turning(x, xc, cls.gain * alpha * (1 - n), cls.frequency_term(tau_h), asleep)
        return cls.turning_unit * dx, cls.turning_unit * dxc, 60 * (alpha * (1 - n) - cls.beta * n)


for _name in ("activation_at_log", "frequency_term", "turning"):
    method(_name)
for _name in ("feels_sleep", "turning_unit"):
    constant(_name)


@inlined
def activation(equations: Equations, lux: float, alpha0: float, exponent: float) -> float:
    alpha = equations.activation_at_log(log(lux), alpha0, exponent)
    return alpha if lux > 0 else 0.0


@inlined
def receptors(
    n: float, alpha: float, beta: float, gain: float, step_min: float
) -> tuple[float, tuple[float, float, float]]:
    """n after a step of constant light, and B̂ at the step's start, middle and end.

        n(t) = n∞ + (n − n∞) e^(−(α + β) t),    n∞ = α / (α + β),    t in minutes

    The middle value is the one that makes Simpson's rule, and so Runge-Kutta, integrate B̂ exactly.
    """
    lifetime_min, left = settling(alpha, beta, step_min)
    return settled(n, alpha, lifetime_min, left, gain, step_min)


@inlined
def settling(alpha: float, beta: float, step_min: float) -> tuple[float, float]:
    """The part of `receptors` that needs no state: n's time constant, and what a step leaves."""
    rate = alpha + beta
    return 1 / rate, exp(-rate * step_min)


@inlined
def settled(
    n: float, alpha: float, lifetime_min: float, left: float, gain: float, step_min: float
) -> tuple[float, tuple[float, float, float]]:
    """The rest of `receptors`."""
    n_steady = alpha * lifetime_min
    n_end = n_steady + (n - n_steady) * left
    n_mean = n_steady + (n - n_end) * (lifetime_min * (1 / step_min))
    n_middle = 1.5 * n_mean - 0.25 * (n + n_end)
    scale = gain * alpha
    return n_end, (scale * (1 - n), scale * (1 - n_middle), scale * (1 - n_end))


@inlined
def oscillator(
    equations: Equations,
    x: float,
    xc: float,
    drive: tuple[float, float, float],
    frequency_term: float,
    asleep: float,
    step_min: float,
) -> tuple[float, float]:
    """(x, xc) after one Runge-Kutta step, given the drive from `receptors`.

    z ← z + h (k₁ + 2k₂ + 2k₃ + k₄) / 6,    where each k = (a, b) is a slope from `turning`
    """
    h = step_min * (equations.turning_unit / 60)
    half = 0.5 * h
    first, middle, last = drive
    a1, b1 = equations.turning(x, xc, first, frequency_term, asleep)
    a2, b2 = equations.turning(x + half * a1, xc + half * b1, middle, frequency_term, asleep)
    a3, b3 = equations.turning(x + half * a2, xc + half * b2, middle, frequency_term, asleep)
    a4, b4 = equations.turning(x + h * a3, xc + h * b3, last, frequency_term, asleep)
    sixth = h * (1 / 6)
    return (
        x + sixth * (a1 + 2 * (a2 + a3)) + sixth * a4,
        xc + sixth * (b1 + 2 * (b2 + b3)) + sixth * b4,
    )
