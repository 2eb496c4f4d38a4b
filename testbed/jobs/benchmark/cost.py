"""What a sample costs each estimator. It depends on the machine, so it has a table of its own."""

from collections.abc import Callable, Mapping
from functools import partial
from timeit import timeit

import pandas as pd

from testbed.arms.subject_run import draw_subject
from testbed.estimators.base import Estimator
from testbed.jobs.benchmark import protocol
from testbed.scenario.study import prepare
from testbed.simulation.loop import simulate

_REPEATS = 3


def costs(factories: Mapping[str, Callable[[], Estimator]], seed: int) -> pd.DataFrame:
    """The fastest of a few passes over one night worker's recording, fed whole."""
    cell = prepare(protocol.scenario("night-shift", protocol.UNCALIBRATED, {}), 1, seed).cells[0]
    samples = simulate(draw_subject(cell, 0)[0], {}, None).samples
    days = len(samples) * samples.epoch_s / 86_400
    rows = []
    for name, make in factories.items():
        time_s = min(
            timeit(partial(make().update, samples.copy()), number=1) for _ in range(_REPEATS)
        )
        rows.append((name, 1e6 * time_s / len(samples), days / time_s))
    return pd.DataFrame(rows, columns=["estimator", "us_per_sample", "subject_days_per_s"])
