"""Caffeine's course in the body, and its effect on performance (Ramakrishnan 2014 and 2016).

    d gut/dt = −k_a gut,    d body/dt = k_a gut − k body,    g = 1 / (1 + 9.86 body)

Amounts are in grams and t is in hours. Impairment is multiplied by g. Each dose sets the rate
k = 0.49 exp(−1.63 D), where D is that dose and all that is left of earlier ones. These rates were
fitted to performance, and not to plasma. For repeated doses the papers leave out absorption, which
we keep.
"""

from math import exp

from testbed.core.kernels import inlined
from testbed.core.samples import Floats

NO_CAFFEINE = (0.0, 0.0, 0.0)  # the three states, as they start
_GUT_G, _BODY_G, _RATE_PER_H = range(3)
ABSORBED_PER_H = 2.06  # from a capsule
LEFT_IN_GUT = exp(-ABSORBED_PER_H / 60)
SPENT_G = 1e-9  # less than this is dropped, which saves the arithmetic


@inlined
def step_caffeine(state: Floats, first: int, dose_mg: float) -> None:
    """One minute, for the three states from `state[first]` on."""
    gut_g = state[first + _GUT_G] + 0.001 * dose_mg
    body_g = state[first + _BODY_G]
    if gut_g + body_g < SPENT_G:
        return
    if dose_mg > 0:
        state[first + _RATE_PER_H] = 0.49 * exp(-1.63 * (gut_g + body_g))
    lost_share = state[first + _RATE_PER_H] / 60
    absorbed_g = gut_g * (1 - LEFT_IN_GUT)
    state[first + _GUT_G] = gut_g - absorbed_g
    # By the trapezoid rule.
    state[first + _BODY_G] = (body_g * (1 - lost_share / 2) + absorbed_g) / (1 + lost_share / 2)


@inlined
def impairment_left(state: Floats, first: int) -> float:
    """g, which is 1 without caffeine."""
    return 1 / (1 + 9.86 * state[first + _BODY_G])
