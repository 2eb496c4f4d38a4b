"""Light for a clock model in every half hour, also where none was measured."""

from math import isnan
from typing import Any

from testbed.core.kernels import kernel
from testbed.estimators.particle import assumptions
from testbed.estimators.usual_light import remember_lux, usual_lux

_MOST_MOVEMENT = 6.0  # in multiples of the person's mean; assumed


@kernel
def filled_lux(
    memories: Any, end_h: float, lux: float, movement: float, asleep: float, late: float
) -> tuple[float, bool]:
    """The light of a half hour, and whether it is only the usual.

    It is as measured; without a sensor, a guess from movement; in a gap, the usual for the hour.
    `late` goes from 0 to 1 as the waking day wears on.
    """
    own = memories[0]
    middle_h = end_h - 0.25
    if not isnan(lux):
        if not isnan(asleep):
            lux += (1 - asleep) ** 2 * (assumptions.UNSEEN_LUX + late * assumptions.EVENING_LUX)
    elif not isnan(movement):
        # After Huang and others (2021), but against the mean count: a jolt sets the highest.
        moving_lux = assumptions.MOVING_LUX * min(movement, _MOST_MOVEMENT) ** 1.5
        lux = (1 - asleep) ** 2 * (assumptions.STILL_LUX + moving_lux)
    else:
        return usual_lux(own, middle_h), True
    remember_lux(own, middle_h, lux, 0.5)
    return lux, False
