"""From continuous phase to one DLMO per cycle."""

from math import isfinite

import numpy as np

from testbed.core.kernels import kernel
from testbed.core.samples import Floats


def dlmo_times_h(time_h: Floats, phase_h: Floats) -> Floats:
    """When the phase passes 0, once per cycle. No DLMO is made up where the phase is NaN.

    A noisy phase can pass 0, fall back and pass again. Only the first passage counts, which is
    all that a causal observer could know.
    """
    if len(time_h) != len(phase_h):  # the kernel checks no bounds
        raise ValueError(f"There are {len(time_h)} times for {len(phase_h)} phases.")
    return _passages_h(*(np.require(a, float, ["C", "W"]) for a in (time_h, phase_h)))


def dlmo_times_by_minute_h(phase_h: Floats) -> Floats:
    """The same of a phase that has a value for each minute, from hour 0."""
    return dlmo_times_h(np.arange(len(phase_h)) / 60, phase_h)


@kernel
def _passages_h(time_h: Floats, phase_h: Floats) -> Floats:
    times_h = []
    last, cycle, highest_cycle = -1, 0.0, 0.0
    for t in range(len(phase_h)):
        if not isfinite(phase_h[t]):
            continue
        step_h, change_h = time_h[t] - time_h[last], phase_h[t] - phase_h[last]
        if last >= 0 and abs(change_h - step_h) > 11:
            # Counting cycles against the passage of time keeps the count right across a gap.
            turns = -np.floor((change_h - step_h + 12) / 24)
            cycle += turns
            if cycle > highest_cycle:
                highest_cycle = cycle
                if last == t - 1:
                    share = (24 - phase_h[last]) / (change_h + 24 * turns)
                    times_h.append(time_h[last] + step_h * share)
        last = t
    return np.array(times_h)
