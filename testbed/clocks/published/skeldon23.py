"""The model of Skeldon and others (2023), whose sleep shuts out light. Time is in hours.

The state is (x, xc, n, H), where H is sleep pressure. S is 1 in sleep and 0 in waking. The
first two equations are those of `forger99`.

    dx/dt  = π/12 (xc + B)
    dxc/dt = π/12 [0.23 (xc − 4xc³/3) − x ((24 / (0.99669 τ))² + 0.55 B)]
    dn/dt  = 60 [α (1 − n) − 0.013 n],   α = 0.16 ((1 − S) I / 9500)^0.6
    dH/dt  = ((1 − S) μ − H) / χ
    B = 19.9 α (1 − n)(1 − 0.4 x)(1 − 0.4 xc)
    C = 0.7896 + 0.7583 x − 0.3912 xc − 0.9647 x² + 0.025 x xc − 0.4442 xc²

It falls asleep when H rises to H₀ + cₐ C + Δ/2, and wakes when H falls to H₀ + cₐ C − Δ/2. The
temperature minimum is the minimum of x. Every value is the default of `Skeldon23` in the
`circadian` package, which cites that paper.
"""

from math import pi

from testbed.clocks.base import Clock
from testbed.clocks.published.forger99 import frequency_term, turning
from testbed.core.samples import Floats

_MU = 17.78
_CHI_H = 45.0
_H0 = 13.0
_CA = 1.72
_DELTA = 1.0


class Skeldon23(Clock):
    start = (0.24, -1.15, 0.5, 12.8)

    @staticmethod
    def slope(state: Floats, lux: float, asleep: float, tau_h: float) -> tuple[float, ...]:
        x, xc, n, pressure = state[0], state[1], state[2], state[3]  # unpacking is slower
        alpha = 0.16 * ((1 - asleep) * lux / 9500) ** 0.6
        dx, dxc = turning(x, xc, 19.9 * alpha * (1 - n), frequency_term(tau_h), asleep)
        return (
            pi / 12 * dx,
            pi / 12 * dxc,
            60 * (alpha * (1 - n) - 0.013 * n),
            ((1 - asleep) * _MU - pressure) / _CHI_H,
        )

    @staticmethod
    def sleeps(state: Floats, asleep: float) -> bool:
        x, xc, pressure = state[0], state[1], state[3]
        c = 0.7896 + x * (0.7583 - 0.9647 * x + 0.025 * xc) - xc * (0.3912 + 0.4442 * xc)
        return pressure >= _H0 + _CA * c + _DELTA * (0.5 - asleep)
