"""How we join the published models of alertness to a body clock, which they do not have.

Their rhythms go by the hour of the day in an average person. We assume that this person's DLMO is
at 21:48, and that a rhythm shrinks with the clock's amplitude below 1: a clock that has all but
stopped has no phase, and gives no rhythm.
"""

from testbed.core.kernels import inlined
from testbed.sleep.base import Conditions

AVERAGE_DLMO_H = 21.8


@inlined
def hour_of_day(now: Conditions) -> float:
    return now.phase_h + AVERAGE_DLMO_H


@inlined
def rhythm_share(now: Conditions) -> float:
    return min(now.amplitude, 1.0)
