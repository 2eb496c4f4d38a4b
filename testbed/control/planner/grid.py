"""Between light in each minute and shares of light in longer cells."""

import numpy as np

from testbed.control.planner.descent import Cells, miss
from testbed.control.planner.problem import Flags, Minutes, Problem
from testbed.core.runs import run_edges
from testbed.core.samples import Floats


class Grid:
    """Cells that end on round times of the wall clock, and at bedtime and waking."""

    def __init__(self, problem: Problem, cell_min: int, horizon_min: int) -> None:
        awake = problem.awake[:horizon_min]
        round_times = np.flatnonzero(problem.wall_min[: len(awake)] % cell_min == 0)
        self.cell_min = cell_min
        self.edges_min: Minutes = np.union1d(round_times, run_edges(awake))
        length_min = np.diff(self.edges_min).astype(float)
        clock = problem.model
        self.equations = clock.equations
        self.cells = Cells(
            clock.parameters(),
            problem.start,
            float(problem.max_lux),
            length_min,
            np.ascontiguousarray(problem.cycle[problem.wall_min[self.edges_min[1:]], :2]),
            np.zeros(len(length_min)),
            (awake[self.edges_min[:-1]] | problem.any_hour).astype(float),
            (~awake[self.edges_min[:-1]]).astype(float),
        )
        self._usual = awake[self.edges_min[:-1]].astype(float)

    def count(self, minutes: float) -> int:
        """How many cells it takes to cover this time, or all there are."""
        return min(int(np.searchsorted(self.edges_min, minutes)), len(self._usual))

    def shares(self, by_minute: Floats | Flags) -> Floats:
        """The mean in each cell. After `by_minute` ends, the usual day."""
        whole = self.by_minute(self._usual)
        whole[: len(by_minute)] = by_minute[: len(whole)]
        return np.add.reduceat(whole, self.edges_min[:-1]) / self.cells.length_min

    def by_minute(self, share: Floats) -> Floats:
        return np.repeat(share, np.diff(self.edges_min[: len(share) + 1]))

    def misses(self, share: Floats) -> Floats:
        """Δx² + Δxc² after each cell."""
        states = np.empty((len(share) + 1, 3))
        miss(self.equations, self.cells, share, states)
        return ((states[1:, :2] - self.cells.target[: len(share)]) ** 2).sum(axis=1)
