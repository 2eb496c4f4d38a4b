"""What the planner is asked, and the simulation that judges every answer."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from testbed.clocks.model import CompiledClock
from testbed.clocks.names import photic_clock_named
from testbed.control.plane import points
from testbed.core.errors import InputError
from testbed.core.samples import Floats

DEFAULT_CLOCK = "jfk"
ENTRAINED = 0.01  # Δx² + Δxc² from the local cycle (Yin, Julius and Wen 2021)
LONGEST_DAYS = 60
LONGEST_MIN = LONGEST_DAYS * 1440

Minutes = NDArray[np.int64]
Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Problem:
    """Someone entrained to `max_lux` while awake, and darkness in sleep, arrives somewhere else."""

    shift_h: float  # positive is a delay
    max_lux: float
    any_hour: bool
    sleep_min: tuple[int, int]  # bedtime and waking, from midnight
    wall_min: Minutes  # the local clock at each minute from arrival, 0 to LONGEST_MIN
    clock: str = DEFAULT_CLOCK

    @property
    def model(self) -> CompiledClock:
        return photic_clock_named(self.clock)

    @property
    def cycle(self) -> Floats:
        """The entrained state at each minute from midnight."""
        return _entrained_cycle(self.model, self.max_lux, self.sleep_min)

    @property
    def start(self) -> Floats:
        home_min = self.wall_min[0] + 60 * self.shift_h
        return np.array([np.interp(home_min, range(1440), c, period=1440) for c in self.cycle.T])

    @property
    def awake(self) -> Flags:
        """In each minute from arrival."""
        return _waking_day(self.sleep_min)[self.wall_min[:-1]]

    def states(self, lit: Flags) -> Floats:
        """The state on arrival and after each minute of light or darkness."""
        return self._states_from(self.start, lit, self.awake[: len(lit)])

    def entrained_min(self, lit: Flags) -> int | None:
        """The first minute at which the criterion holds, if it ever does."""
        near = self._near(self.states(lit), self.wall_min[: len(lit) + 1])
        return int(near.argmax()) if near.any() else None

    def settled_min(self, lit: Flags) -> int | None:
        """From when it holds for good, if usual days on a steady wall clock follow `lit`."""
        wall_min = (self.wall_min[len(lit)] + np.arange(LONGEST_MIN + 1)) % 1440
        awake = _waking_day(self.sleep_min)[wall_min[:-1]]
        later = self._states_from(self.states(lit)[-1], awake, awake)[1:]
        away = np.flatnonzero(~self._near(later, wall_min[1:]))
        if not len(away):
            return len(lit)
        return len(lit) + int(away[-1]) + 2 if away[-1] < LONGEST_MIN - 1440 else None

    def _near(self, states: Floats, wall_min: Minutes) -> Flags:
        return abs(points(states - self.cycle[wall_min])) ** 2 <= ENTRAINED

    def _states_from(self, start: Floats, lit: Flags, awake: Flags) -> Floats:
        """Always as (x, xc, n), in which the criterion is set."""
        lux = np.where(lit, self.max_lux, 0.0)
        after = self.model.run(self.model.parameters(), start, lux, asleep=~lit & ~awake)
        return np.vstack([start, after])


def _waking_day(sleep_min: tuple[int, int]) -> Flags:
    bed_min, wake_min = sleep_min
    return (np.arange(1440) - wake_min) % 1440 < (bed_min - wake_min) % 1440


@lru_cache(maxsize=16)
def _entrained_cycle(model: CompiledClock, max_lux: float, sleep_min: tuple[int, int]) -> Floats:
    lux = np.tile(max_lux * _waking_day(sleep_min), 50)
    state = model.cycle.states[0]
    for _ in range(40):  # Close to the dimmest light that entrains, settling takes years.
        run = model.run(model.parameters(), state, lux)
        state = run[-1]
        if np.abs(state - run[-1441]).max() < 1e-9:
            return run[-1441:-1].copy()
    raise InputError(
        f"--max-lux {max_lux:g}: this is too dim to hold the model's clock to a 24 h day with "
        "these sleep hours, so there is no local rhythm to reach. Give a higher --max-lux."
    )
