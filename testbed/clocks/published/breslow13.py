"""The model of Breslow and others (2013): a clock that melatonin acts on. Time is in hours.

The state is (x, xc, n, H1, H2, H3): melatonin in the pineal gland, in plasma and in the gut, which
we take to be in pmol/L.

    dx/dt  = π/12 [xc + 0.13 (x/3 + 4x³/3 − 256x⁷/105) + B − 0.04 M]
    dxc/dt = π/12 [B xc/3 − x ((24 / (0.99729 τ))² + 0.55 B) − 0.54 M]
    dn/dt  = 60 [α (1 − n) − 0.007 n],   α = 0.1 √(I / 9500) I / (I + 100)
    dH1/dt = A (1 − 7 B) − βIP H1,   without the first term if it is negative and H1 < 0.001
    dH2/dt = βIP H1 + βAP H3 − βCP H2
    dH3/dt = −βAP H3
    B = 37 α (1 − n)(1 − 0.4 x)(1 − 0.4 xc),   M = 0.019513 / (1 + e^((861 − H2) / 50))

With φ = atan2(x, xc) and w = φon − φoff, synthesis is A = a (1 − e^(−600 (φon − φ))) between φoff
and φon, and a e^(−15.36 w) elsewhere. The temperature minimum is 0.97 h after the minimum of x.

Every value above is the default of `Breslow13` in the `circadian` package, which cites that paper,
and takes the 0.55 from `jfk`. We have not seen the paper. The package has no doses, so the step
from mg to H3 is ours: 15% of a tablet reaches the blood (DeMuro and others 2000) and spreads over
1.2 L/kg (Andersen and others 2016). We assume 70 kg, and that H3 rises at once and in proportion.
"""

from math import atan2, exp, pi, sqrt

from testbed.clocks.base import DLMO_TO_MINIMUM_H, Clock
from testbed.clocks.published.jfk import frequency_term, turning
from testbed.core.samples import Floats

# Rates an hour, from rates a second.
_BETA_IP, _BETA_CP, _BETA_AP, _A = (3600 * rate for rate in (7.83e-4, 3.35e-4, 1.62e-4, 1.0422e-3))
_PHI_ON, _PHI_OFF = 6.113 - 2 * pi, 4.352 - 2 * pi
_A_BY_DAY = _A * exp(-15.36 * (_PHI_ON - _PHI_OFF))
PMOL_PER_L_PER_MG = 1e9 / 232.28 * 0.15 / (1.2 * 70)  # melatonin weighs 232.28 g/mol


def _synthesis(x: float, xc: float) -> float:
    phi = atan2(x, xc)
    return _A * (1 - exp(-600 * (_PHI_ON - phi))) if _PHI_OFF < phi < _PHI_ON else _A_BY_DAY


class Breslow13(Clock):
    start = (-0.22, -1.22, 0.52, 0.0, 0.0, 0.0)
    tau_h = 24.1
    dlmo_before_h = DLMO_TO_MINIMUM_H - 0.97

    @staticmethod
    def slope(state: Floats, lux: float, asleep: float, tau_h: float) -> tuple[float, ...]:
        x, xc, n, pineal, plasma, gut = state
        alpha = 0.1 * sqrt(lux / 9500) * lux / (lux + 100)
        drive = 37 * alpha * (1 - n)
        b = drive * (1 - 0.4 * x) * (1 - 0.4 * xc)
        m = 0.019513 / (1 + exp((861 - plasma) / 50))
        dx, dxc = turning(x, xc, drive, frequency_term(tau_h), asleep)
        made = 0.0 if 7 * b > 1 and pineal < 0.001 else _synthesis(x, xc) * (1 - 7 * b)
        return (
            pi / 12 * (dx - 0.04 * m),
            pi / 12 * (dxc - 0.54 * m),
            60 * (alpha * (1 - n) - 0.007 * n),
            made - _BETA_IP * pineal,
            _BETA_IP * pineal + _BETA_AP * gut - _BETA_CP * plasma,
            -_BETA_AP * gut,
        )

    @staticmethod
    def dosed(state: Floats, melatonin_mg: float) -> tuple[float, ...]:
        x, xc, n, pineal, plasma, gut = state
        return x, xc, n, pineal, plasma, gut + PMOL_PER_L_PER_MG * melatonin_mg
