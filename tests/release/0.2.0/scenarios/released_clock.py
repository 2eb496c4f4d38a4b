"""A user's own clock, as the release's docs had it written."""

import math

import testbed

GAIN = 33.75


class Mine(testbed.Clock):
    start = (-0.5, -1.0, 0.4)

    @staticmethod
    def slope(state, lux, asleep, tau_h):
        x, xc, n = state
        alpha = 0.05 * math.sqrt(lux / 9500)
        b = GAIN * alpha * (1 - n) * (1 - 0.4 * x) * (1 - 0.4 * xc)
        dx = xc + b
        dxc = 0.23 * (xc - 4 * xc**3 / 3) - x * ((24 / (0.99669 * tau_h)) ** 2 + 0.55 * b)
        dn = 60 * (alpha * (1 - n) - 0.0075 * n)
        return math.pi / 12 * dx, math.pi / 12 * dxc, dn
