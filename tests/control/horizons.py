"""Problems for the search, written out so that its kernels can be tested without a person."""

import numpy as np

from testbed.clocks.names import clock_named
from testbed.control.plane import PhoticParameters, points
from testbed.control.steering.horizon import (
    DAY,
    Horizon,
    Landmarks,
    Objective,
    Rules,
    Timetable,
)

JFK = clock_named("jfk")
# In bed, nothing, glasses, a low lamp, a bright one, outdoors and a dim home.
LUX = np.array([0, 100.0, 5, 1100, 5100, 2000, 20])
GLASSES, LOW, BRIGHT = 2, 3, 4
UNRATIONED = Rules(
    ration=np.array([0, 1, 2, 4, 4, 5, 6]),
    most_steps=np.full(len(LUX), DAY),
    lux_hours=np.array([0, 0, 0, 500, 2500.0, 0, 0]),
    most_spells=DAY,
    shortest_spell=1,
    least_sleep=14,
    spell_price=0.0,
    pill_price=0.0,
)


def horizon(steps, late_h=3.0, phase_h=7.0, budget=np.inf):
    """One clock, with a lamp and glasses at will for so many steps ahead."""
    ahead = np.arange(-DAY, steps) + 1
    target = points(JFK.cycle.state_at(phase_h + late_h + 0.5 * ahead))
    never = np.zeros(len(ahead), bool)
    return Horizon(
        parameters=PhoticParameters(*JFK.parameters()),
        landmarks=Landmarks(0j, 0j, 0j),
        starts=JFK.cycle.state_at(np.array([phase_h])),
        timetable=Timetable(
            time_h=0.5 * ahead - 0.25,
            planned_sleep=never,
            may_sleep=never,
            may_take_pill=never,
            at_work=never,
            budget_date=0 * ahead,
            activation=np.tile(0.16 * (LUX / 9500) ** 0.6, (len(ahead), 1)),
            price=np.tile([0, 0, 0.4, 0.2, 1.0, np.inf, np.inf], (len(ahead), 1)),
        ),
        rules=UNRATIONED,
        objective=Objective(1.0, 0.0, 0.0),
        target=target / abs(target),
        close_enough_h=0.5,
        first_pill=DAY,
        budget_day=np.zeros(steps, np.int64),
        budget_lux_hours=np.array([budget], float),
    )
