"""What heart rate changes, and who has no score on a device, in plain words."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import product

from testbed.core.wording import listed, number
from testbed.jobs.benchmark.devices import DeviceMode
from testbed.jobs.benchmark.protocol import POOLED
from testbed.jobs.benchmark.ranking import HEART_RATE_CHANGE, Benchmark
from testbed.results.summary import Statistic


def in_hours(statistic: Statistic, *, signed: bool = False) -> str:
    mean = number(statistic.mean, 2, signed=signed)
    interval = statistic.interval(2, signed=signed)
    return f"{mean} h (95% interval {interval})" if interval else f"{mean} h"


def about_inapplicable(result: Benchmark) -> Iterator[str]:
    for name in result.ranking():
        labels = defaultdict(list)
        for mode, reasons in result.not_applicable.items():
            if name in reasons:
                labels[reasons[name]].append(mode.label())
        for reason, where in labels.items():
            yield f"“{name}” is not applicable on {listed(where)}: {reason}."


def heart_rate_changes(result: Benchmark, name: str) -> dict[DeviceMode, Statistic]:
    """On the devices where it ran with heart rate and without, to different results."""
    return {
        mode: change
        for mode in result.not_applicable
        if (change := result.statistic(name, HEART_RATE_CHANGE, mode=mode)).n and change.mean
    }


def about_heart_rate(result: Benchmark) -> str:
    """In full for the best estimator that uses it. For the others, only where it does harm."""
    users = [name for name in result.ranking() if heart_rate_changes(result, name)]
    if not users:
        return "Heart rate changed no estimator that also ran without it."
    parts = []
    for mode, found in heart_rate_changes(result, users[0]).items():
        verdict = "helps" if found.ci_high < 0 else "harms" if found.ci_low > 0 else "may be chance"
        parts.append(f"{in_hours(found, signed=True)} on {mode.device}, which {verdict}")
    text = f"Adding heart rate changed the error of “{users[0]}” by {'; '.join(parts)}."
    for name in users:
        if places := "; ".join(_harms(result, name, POOLED, overall=name != users[0])):
            text += f" Heart rate harms “{name}” {places}."
    by_clock = [
        f"“{name}” with {clock} {places}"
        for clock, name in product(result.clocks, users)
        if (places := ", ".join(_harms(result, name, clock)))
    ]
    return f"{text} With each clock apart, it harms {'; '.join(by_clock)}." if by_clock else text


def _harms(result: Benchmark, name: str, clock: str, *, overall: bool = False) -> Iterator[str]:
    """Where heart rate does harm. A gain in a pool can hide a loss in one life, or one clock."""
    for mode in result.not_applicable:
        change = partial(result.statistic, name, HEART_RATE_CHANGE, mode=mode)
        lives = [key for key in result.scenarios if change(key, clock).ci_low > 0]
        if clock != POOLED:  # only those that pooling the clocks hides
            lives = [key for key in lives if not change(key).ci_low > 0]
        if clock == POOLED and change().ci_low > 0:
            if overall:
                yield f"on {mode.device} overall"
        elif lives:
            yield f"on {mode.device} in {listed(lives)}"
