"""The sleeps and naps that a plan may move, how far, and what people are told of them."""

import numpy as np

from testbed.control.steering.horizon import BED, DAY, NOTHING, Horizon
from testbed.core.kernels import inlined

# In steps. A nap is a sleep that is planned to have no length, and ends where it is planned.
SLEEP = np.dtype([(name, np.int64) for name in ("planned_bed", "planned_rise", "bed", "rise")])
# The rest is assumed. These are the moves that are tried: so much later to bed, and up.
MOVES = ((2, 2), (-2, -2), (0, 2), (0, -2), (2, 0), (-2, 0))
_NOTICE = 4  # before the planned bedtime, from which people are told to stay up
_LONGEST_NAP = 4
_UP_BEFORE_NAP = 12


class MovedSleeps:
    """Remembers from one plan to the next where sleep was moved to."""

    def __init__(self) -> None:
        # How much later to bed and up, by the planned rising in steps since the run began.
        self.moves: dict[int, tuple[int, int]] = {}

    def movable(self, horizon: Horizon, origin: int) -> np.ndarray:
        """A row of `SLEEP` for each. `origin` is the horizon's first step, since the run began."""
        planned = horizon.timetable.planned_sleep
        free = horizon.timetable.may_sleep
        spans: list[tuple[int, int]] = []
        if horizon.rules.most_steps[BED]:
            # Those at the edges of the horizon are cut, so their length is unknown.
            edges = (np.flatnonzero(planned[1:] != planned[:-1]) + 1).tolist()[int(planned[0]) :]
            spans += zip(edges[::2], edges[1::2], strict=False)
            if horizon.objective.sleepiness:
                for t in (np.flatnonzero(free[:-1] & ~free[1:]) + 1).tolist():
                    if t > _UP_BEFORE_NAP and not planned[t - _UP_BEFORE_NAP : t + 1].any():
                        spans.append((t, t))  # before they have to leave
        rows = []
        for bed, rise in sorted(spans):
            later_bed, later_rise = self.moves.get(origin + rise, (0, 0))
            rows.append((bed, rise, bed + later_bed, rise + later_rise))
        return np.array(rows, SLEEP)

    def settle(self, sleeps: np.ndarray, origin: int, steps: int) -> np.ndarray:
        """Keep these. The advice of each step is 1 for bed, −1 for up, and 0 if nothing moved."""
        advice = np.zeros(steps, np.int64)
        self.moves = {}
        for planned_bed, planned_rise, bed, rise in sleeps.tolist():
            if (bed, rise) != (planned_bed, planned_rise):
                self.moves[origin + planned_rise] = bed - planned_bed, rise - planned_rise
                advice[max(planned_bed - _NOTICE * (bed > planned_bed), 0) : planned_rise] = -1
                advice[max(bed, 0) : rise] = 1
        return advice


def only_sleep(horizon: Horizon, sleeps: np.ndarray) -> np.ndarray:
    """The choices of a plan that has no spells."""
    choices = np.where(horizon.timetable.planned_sleep, BED, NOTHING)
    rows = sleeps.tolist()
    for planned_bed, planned_rise, _, _ in rows:
        choices[planned_bed:planned_rise] = NOTHING
    for _, _, bed, rise in rows:
        choices[max(bed, 0) : rise] = BED
    return choices


@inlined
def moved(horizon: Horizon, sleep: np.record, later_bed: int, later_rise: int) -> tuple[int, int]:
    """Its bedtime and rising after as much of this move as the limits allow, or else as before."""
    most = horizon.rules.most_steps[BED]
    planned_steps = sleep.planned_rise - sleep.planned_bed
    bed = sleep.bed
    if min(bed, sleep.planned_bed - _NOTICE) >= DAY:
        earliest = sleep.planned_bed - _room(horizon, sleep.planned_bed - 1, -1)
        bed = min(max(bed + later_bed, earliest, DAY), sleep.planned_bed + most)
    rise = sleep.rise
    if min(rise, sleep.planned_rise) > DAY and planned_steps:
        latest = sleep.planned_rise + _room(horizon, sleep.planned_rise, 1)
        rise = min(max(rise + later_rise, sleep.planned_rise - most, DAY + 1), latest)
    # Its length lies between what was planned and this.
    bound = horizon.rules.least_sleep if planned_steps else _LONGEST_NAP
    if min(planned_steps, bound) <= rise - bed <= max(planned_steps, bound):
        return bed, rise
    return sleep.bed, sleep.rise


@inlined
def _room(horizon: Horizon, t: int, way: int) -> int:
    """For how many steps sleep may spread, from this one on or back."""
    timetable = horizon.timetable
    steps = 0
    while steps < horizon.rules.most_steps[BED] and t < len(timetable.may_sleep):
        if not (timetable.may_sleep[t] or timetable.planned_sleep[t]):
            break
        steps += 1
        t += way
    return steps
