"""Running one clock of any kind through a series of light values."""

import numpy as np
from numpy.typing import NDArray

from testbed.clocks import photic_runs, runge_kutta
from testbed.clocks.equations import Equations, by_model
from testbed.clocks.photic import PhoticClock
from testbed.core.kernels import kernel
from testbed.core.samples import Floats

by_model(
    "run", lambda clock: (photic_runs if issubclass(clock, PhoticClock) else runge_kutta).run_one
)


@kernel
def integrate_one(
    equations: Equations,
    parameters: Floats,
    state: Floats,
    lux: Floats,
    asleep: NDArray[np.bool_],
    step_min: float,
    out: Floats,
) -> None:
    """Fill `out` (steps, states) with the state after each step."""
    equations.run(parameters, state, lux, asleep, step_min, out)
