"""The model of St Hilaire and others (2007): `jfk` with a non-photic drive from sleep and waking.

    Ns = 0.032 (1/3 − σ)(1 − tanh 10x)

is added inside the bracket of dx/dt, with σ = 1 asleep and 0 awake.
"""

from math import cos, radians, sin

from testbed.clocks.base import DLMO_TO_MINIMUM_H
from testbed.clocks.elementary import exp
from testbed.clocks.photic import LOG_9500
from testbed.clocks.published.jfk import Jfk
from testbed.clocks.published.jfk import turning as photic_turning

# σ counts as 0 from 16.5 to 21 h after the model's own temperature minimum. These are the angles
# of (x, −xc) at those times on the reference day. Tying the window to the state, and not to the
# wall clock, keeps it right for day sleepers.
WINDOW_DEG = (84.7, 144.8)
_OPENS_X, _OPENS_Y = cos(radians(WINDOW_DEG[0])), sin(radians(WINDOW_DEG[0]))
_CLOSES_X, _CLOSES_Y = cos(radians(WINDOW_DEG[1])), sin(radians(WINDOW_DEG[1]))


class Hilaire07(Jfk):
    alpha0 = 0.1
    exponent = 0.5
    beta = 0.007
    gain = 37.0
    feels_sleep = True
    dlmo_before_h = DLMO_TO_MINIMUM_H - 0.97
    _marker_deg = 170.7

    @staticmethod
    def activation_at_log(log_lux: float, alpha0: float, exponent: float) -> float:
        return alpha0 * exp(exponent * (log_lux - LOG_9500)) / (1 + 100 * exp(-log_lux))

    @staticmethod
    def turning(
        x: float, xc: float, drive: float, frequency_term: float, asleep: float
    ) -> tuple[float, float]:
        in_window = (_OPENS_X * xc + _OPENS_Y * x < 0) & (_CLOSES_X * xc + _CLOSES_Y * x > 0)
        sigma = 0.0 if in_window else asleep
        non_photic = 0.032 * (1 / 3 - sigma) * 2 / (1 + exp(20 * x))
        dx, dxc = photic_turning(x, xc, drive, frequency_term, 0.0)
        return dx + non_photic, dxc
