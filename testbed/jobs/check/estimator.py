"""The rules that every estimator must keep, as a check that users can run on their own."""

from collections.abc import Callable, Iterable
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

from testbed.arms.subject_run import draw_subject
from testbed.core.errors import InputError
from testbed.core.samples import CHANNELS, Floats, Samples
from testbed.estimators.base import Estimate, Estimator, checked_update, join
from testbed.estimators.causality import first_difference
from testbed.estimators.time_keeping import time_keeping_fault
from testbed.jobs.check.fresh import fresh_ones
from testbed.plugins.lookup import ESTIMATOR_CATALOGUE
from testbed.scenario.study import prepare
from testbed.simulation.loop import simulate

_DAYS = 16


def check_estimator(
    estimator: Callable[..., Estimator] | str, /, samples: Samples | None = None, **settings: Any
) -> None:
    """Raise `InputError` unless it keeps the rules of an estimator.

    Its phase keeps time, and it is repeatable, causal, the same in any split, and survives gaps.
    `estimator` is a class, a function that gives a fresh estimator, or a name, and `settings` are
    its keyword arguments. By default the samples are 16 days of a virtual day worker.
    """
    if not isinstance(samples, Samples | None):
        raise InputError(
            f"check_estimator: samples is a {type(samples).__name__}. Give testbed.Samples, or "
            "leave it out. For a setting of that name, check `lambda: Class(samples=...)`."
        )
    fresh = fresh_ones(ESTIMATOR_CATALOGUE, estimator, settings)
    name = type(fresh()).__name__
    data = _day_worker() if samples is None else samples
    count = len(data)

    def fed(given: Samples, cuts: Iterable[int] = ()) -> Estimate:
        made, edges = fresh(), sorted({0, *cuts, count})
        return join([checked_update(made, given[a:b]) for a, b in pairwise(edges)])

    def require_same(other: Estimate, until: int, fault: str) -> None:
        if (at := first_difference(whole, other)) < until:
            raise InputError(f"{name} {fault} The first difference is at {data.time_h[at]:g} h.")

    whole = fed(data)
    if np.isnan(whole.phase_h[-count // 8 :]).all():
        raise InputError(f"{name} has no estimate at the end of the recording.")
    require_same(fed(data), count, "is not repeatable. Seed it, and keep its state on the object.")
    for now in (count // 2 + 7, 3 * count // 4 + 1):
        future = _changed(data, slice(now, None), lambda values: 1.1 * values[::-1])
        require_same(fed(future), now, "is not causal: later samples change earlier estimates.")
    random = np.random.default_rng(0)
    one_by_one = range(3 * count // 4, min(3 * count // 4 + 100, count))
    for cuts in (random.integers(0, count, 25), one_by_one, range(0, count, 30)):
        require_same(fed(data, cuts), count, "depends on how the samples are split.")
    gap = slice(count // 4, 3 * count // 8)
    gappy = _changed(data, gap, lambda values: values * np.nan)
    gappy = _changed(gappy, slice(0, count // 100), lambda values: values * np.nan)
    if np.isnan(fed(gappy, (gap.start + 5, gap.stop - 5)).phase_h[-count // 8 :]).all():
        raise InputError(f"{name} does not recover from a gap. Missing samples are NaN: skip them.")
    if fault := time_keeping_fault(data, whole.phase_h):
        raise InputError(f"{name} {fault}")


@cache
def _day_worker() -> Samples:
    cell = prepare({"format": 1, "days": _DAYS, "estimators": {}}).cells[0]
    return simulate(draw_subject(cell, 0)[0], {}, None).samples


def _changed(samples: Samples, part: slice, change: Callable[[Floats], Floats]) -> Samples:
    changed = samples.copy()
    for channel in CHANNELS:
        getattr(changed, channel)[part] = change(getattr(samples, channel)[part])
    return changed
