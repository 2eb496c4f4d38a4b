"""A finished plan."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from testbed.control.planner.problem import Flags, Problem
from testbed.core.hours import wrap_h
from testbed.core.runs import run_edges, runs
from testbed.core.samples import Floats
from testbed.jobs.plan.trip import PlannedTrip

SEEK, AVOID, SLEEP = "seek light", "avoid light", "sleep"


class LightSpell(NamedTuple):
    """One piece of advice, in minutes from arrival."""

    start_min: int
    end_min: int
    action: str


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """What `testbed.plan` returns. Times are hours from arrival; None is not within 60 days."""

    trip: PlannedTrip
    problem: Problem
    lit: Flags

    def __repr__(self) -> str:
        return f"<Plan: shift_h={self.shift_h:g}, entrained_h={self.entrained_h:.2f}>"

    @property
    def shift_h(self) -> float:
        """Positive is a delay."""
        return self.trip.shift_h

    @property
    def clock(self) -> str:
        """The model that it was planned on."""
        return self.problem.clock

    @property
    def entrained_h(self) -> float:
        """When the clock first meets the criterion. The schedule ends here."""
        return len(self.lit) / 60

    @cached_property
    def settled_h(self) -> float | None:
        """From when it meets the criterion for good, if usual days follow the schedule."""
        return _hours(self.problem.settled_min(self.lit))

    @cached_property
    def unplanned_h(self) -> float | None:
        """`entrained_h` for someone who lives usual days from arrival."""
        return _hours(self.problem.entrained_min(self.problem.awake))

    @property
    def schedule(self) -> pd.DataFrame:
        """`start_h, end_h, lux`. With nothing to do, it is one row of zeros."""
        edges_min = run_edges(self.lit)
        lux = self.problem.max_lux * self.lit[edges_min[:-1]] if len(self.lit) else 0.0
        return pd.DataFrame(
            {"start_h": edges_min[:-1] / 60, "end_h": edges_min[1:] / 60, "lux": lux}
        )

    def spells(self) -> list[LightSpell]:
        """Darkness in the usual hours of sleep is sleep."""
        awake = self.problem.awake
        lit = self.lit
        if len(lit) and not lit[-1] and not awake[len(lit) - 1]:
            # Cut off where the schedule ends, the last sleep would read as advice to get up.
            lit = np.append(lit, np.zeros(np.append(awake[len(lit) :], True).argmax(), bool))
        actions = np.where(lit, SEEK, np.where(awake[: len(lit)], AVOID, SLEEP))
        return [LightSpell(start, end, str(actions[start])) for start, end in runs(actions)]

    def course(self, lit: Flags) -> tuple[Floats, Floats]:
        """In each minute under `lit`: hours behind the local cycle, and amplitude as its share."""
        cycle = self.problem.model.cycle
        local = self.problem.cycle[self.problem.wall_min[: len(lit) + 1]]
        phase_h, amplitude = cycle.phases_and_amplitudes(self.problem.states(lit))
        local_h, local_amplitude = cycle.phases_and_amplitudes(local)
        return wrap_h(local_h - phase_h), amplitude / local_amplitude


def _hours(minutes: int | None) -> float | None:
    return None if minutes is None else minutes / 60
