"""Between light in each minute and shares of light in longer cells."""

import numpy as np

from testbed.control.plane import PhoticParameters, State, activations, points
from testbed.control.planner.descent import Cells, descend, follow
from testbed.control.planner.problem import Flags, Minutes, Problem
from testbed.core.runs import run_edges
from testbed.core.samples import Floats

# Cells times rounds in one descent. Effort is counted, not timed, so that results repeat.
_EFFORT = 60_000


class Grid:
    """Cells that end on round times of the wall clock, and at bedtime and waking."""

    def __init__(self, problem: Problem, cell_min: int, horizon_min: int) -> None:
        awake = problem.awake[:horizon_min]
        round_times = np.flatnonzero(problem.wall_min[: len(awake)] % cell_min == 0)
        self.edges_min: Minutes = np.union1d(round_times, run_edges(awake))
        self._usual = awake[self.edges_min[:-1]].astype(float)
        self.equations = problem.model.equations
        parameters = PhoticParameters(*problem.model.parameters())
        x, xc, n = problem.start
        self.cells = Cells(
            parameters=parameters,
            start=State(complex(x, xc), n),
            alpha=activations(self.equations, parameters, np.array([problem.max_lux], float))[0],
            length_min=np.diff(self.edges_min).astype(float),
            target=points(problem.cycle)[problem.wall_min[self.edges_min[1:]]],
            least=np.zeros_like(self._usual),
            most=np.maximum(self._usual, problem.any_hour),
            in_bed=1 - self._usual,
        )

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

    def descend(self, share: Floats, enough: float = 0.0, **bounds: Floats) -> bool:
        """Improve `share` in place, within other `bounds` if given. Whether the miss is enough."""
        rounds = min(max(_EFFORT // len(share), 10), 200)
        cells = self.cells._replace(**bounds)  # type: ignore[arg-type]
        return descend(self.equations, cells, share, enough, rounds) <= enough

    def misses(self, share: Floats) -> Floats:
        """Δx² + Δxc² after each cell."""
        z = follow(self.equations, self.cells, share).z
        return abs(z[1:] - self.cells.target[: len(share)]) ** 2
