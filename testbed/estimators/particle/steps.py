"""The particle filter's ordinary half hours. It pauses for whatever happens only now and then."""

from math import isnan
from typing import Any

import numpy as np

from testbed.clocks.equations import Equations
from testbed.core.kernels import inlined, kernel
from testbed.core.samples import Floats
from testbed.estimators.masking import LATE
from testbed.estimators.particle.cloud import CloudArrays, advance, summarise
from testbed.estimators.particle.heart import must_start, observe
from testbed.estimators.particle.light_filling import filled_lux

RESAMPLE_BELOW = 0.5
_LEAST_ASLEEP = 0.2  # readings of the heart in sleep, for each one awake
DONE, BEFORE, AFTER = range(3)
PROGRESS = np.dtype(
    [
        ("now_h", float),
        ("latest", float, 3),  # phase minus time, its SD, and the amplitude
        *(("counted_h", float), ("readings", np.int64, 2)),  # of the heart, awake and asleep
    ]
)


@kernel
def run_steps(
    equations: Equations,
    cloud: CloudArrays,
    heart_blocks: Any,
    heart_filter: Any,
    light: Any,
    progress: Any,
    rows: Any,
    factors: Floats,
    found: Floats,
    first: int,
    step_h: float,
    pill_h: float,
    pause_h: float,
    sleep_is_settled: bool,
) -> tuple[int, int]:
    """The row at which it paused, and why. `found[k + 1]` is `latest` after row k.

    It pauses `BEFORE` a row that needs a pill or a fresh heart. It pauses `AFTER` one that ends a
    sleep, reaches `pause_h`, or leaves too few particles in effect.
    """
    own = progress[0]
    for k in range(first, len(rows)):
        row = rows[k]
        asleep = rows[k].sleeping
        has_heart = not isnan(row.heart_rate)
        unmasked = not isnan(asleep)
        if pill_h < row.end_h - step_h / 2 or (has_heart and must_start(heart_filter, unmasked)):
            return k, BEFORE
        count_reading(progress, row.end_h, row.heart_rate, asleep)
        lux, guessed = filled_lux(light, row.end_h, row.lux, row.movement, asleep, factors[k, LATE])
        advance(equations, cloud, step_h, lux, asleep if unmasked else 1.0 * (lux < 1), guessed)
        if has_heart and unmasked == heart_filter[0].unmasked:
            heeded = _is_seen_asleep(own.readings) or not sleep_is_settled
            weights = cloud.weights if heeded else cloud.weights.copy()
            reading = (row.end_h, step_h, row.heart_rate, factors[k])
            observe(heart_blocks, heart_filter, *reading, cloud.direction, weights)
        phase_h, sd_h, amplitude, in_effect = summarise(cloud)
        own.now_h = row.end_h
        for i, value in enumerate((phase_h - row.end_h, sd_h, amplitude)):
            own.latest[i] = found[k + 1, i] = value
        if in_effect < RESAMPLE_BELOW or not isnan(row.midsleep_h) or row.end_h >= pause_h:
            return k, AFTER
    return len(rows), DONE


@kernel
def count_reading(progress: Any, end_h: float, bpm: float, asleep: float) -> None:
    """Each counts once, though the first days are gone through again."""
    own = progress[0]
    if end_h > own.counted_h and not isnan(bpm + asleep):
        own.counted_h = end_h
        own.readings[int(asleep > 0.5)] += 1


@inlined
def _is_seen_asleep(readings: np.ndarray) -> bool:
    """A heart that is seen only by day, at the same hours, shows habit and not the clock."""
    return bool(readings[1] >= _LEAST_ASLEEP * readings[0])
