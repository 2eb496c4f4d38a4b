"""The rules that every estimator must keep, as a check that users can run on their own."""

from collections.abc import Callable, Iterable
from dataclasses import fields
from functools import cache
from itertools import pairwise

import numpy as np

from testbed.errors import InputError
from testbed.estimators.base import Estimate, Estimator, checked_update, join
from testbed.experiment.choice import choose
from testbed.experiment.study import prepare
from testbed.experiment.trial import draw_subject
from testbed.hours import wrap_h
from testbed.samples import CHANNELS, Floats, Samples
from testbed.simulation.loop import simulate

_DAYS = 16
_TOLERANCE = 1e-6


def check_estimator(make: Callable[[], Estimator] | str, samples: Samples | None = None) -> None:
    """Raise `InputError` unless it is repeatable, causal, the same in any split, and survives gaps.

    `make` is a class, a function that gives a fresh estimator, or a name. By default the samples
    are 16 days of a virtual day worker.
    """
    if isinstance(make, str):
        make = choose({make: {}}, origin="check_estimator")[make]
    if isinstance(make, Estimator):
        raise InputError(
            "check_estimator needs fresh estimators. Give it the class, not an object."
        )
    fresh, name = make, type(one := make()).__name__
    if not isinstance(one, Estimator):
        raise InputError(f"{name} is no estimator. Derive the class from testbed.Estimator.")
    data = _day_worker() if samples is None else samples
    count = len(data)

    def fed(given: Samples, cuts: Iterable[int] = ()) -> Estimate:
        estimator, edges = fresh(), sorted({0, *cuts, count})
        return join([checked_update(estimator, given[a:b]) for a, b in pairwise(edges)])

    def require_same(other: Estimate, until: int, fault: str) -> None:
        if (at := _first_difference(whole, other)) < until:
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


@cache
def _day_worker() -> Samples:
    cell = prepare({"format": 1, "days": _DAYS, "estimators": {}}).cells[0]
    return simulate(draw_subject(cell, 0)[0], {}, None).samples


def _changed(samples: Samples, part: slice, change: Callable[[Floats], Floats]) -> Samples:
    changed = samples.copy()
    for channel in CHANNELS:
        getattr(changed, channel)[part] = change(getattr(samples, channel)[part])
    return changed


def _first_difference(one: Estimate, other: Estimate) -> int:
    """The index of the first sample on which two estimates differ, or their length."""
    same = np.ones(len(one.phase_h), bool)
    for field in fields(Estimate):
        a, b = (
            np.nan if (values := getattr(estimate, field.name)) is None else values
            for estimate in (one, other)
        )
        if field.name == "phase_h":
            b = np.where(np.isnan(a), b, a + wrap_h(b - a))
        same &= np.isclose(a, b, _TOLERANCE, _TOLERANCE, equal_nan=True)
    return len(same) if same.all() else int(same.argmin())
