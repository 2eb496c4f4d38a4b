"""How regular a recording's sleep and light are, or why that cannot be said."""

import math
from typing import NamedTuple

import numpy as np

from testbed.analysis.light_regularity import (
    LONGEST_GAP_H,
    MOST_MISSING,
    WINDOW_DAYS,
    light_regularity,
)
from testbed.analysis.phase_deviation import LEAST_PAIRS, daily_midsleep_h, phase_deviation
from testbed.analysis.sleep_regularity import LEAST_DAYS, sleep_regularity
from testbed.core.samples import Samples
from testbed.core.wording import counted, number, percent
from testbed.jobs.estimate.scored_sleep import ScoredSleep, scored_sleep

# Each measure is followed by the amount of data behind it.
COLUMNS = (
    "sleep_regularity_index",
    "sleep_compared_days",
    "composite_phase_deviation_h",
    "midsleep_pairs",
    "entrainment_signal_regularity_index",
    "light_windows",
)
_LONGEST_EPOCH_S = 3600
# Someone who is scored as always awake, or always asleep, would seem perfectly regular.
_CREDIBLE_SLEEP_H = (2, 18)


class Measured(NamedTuple):
    values: dict[str, float]  # by column, and only those that could be measured
    basis: str  # what they rest on, or why there are none


def regularity(samples: Samples, stated: ScoredSleep | None = None) -> Measured:
    """Sleep is scored from activity, unless the device or a log has `stated` it."""
    if samples.epoch_s > _LONGEST_EPOCH_S:
        return Measured({}, "These measures need epochs of an hour or less.")
    sleep, light = _of_sleep(samples, stated), _of_light(samples)
    return Measured(sleep.values | light.values, f"{sleep.basis} {light.basis}")


def _of_sleep(samples: Samples, stated: ScoredSleep | None) -> Measured:
    if stated is None and np.isnan(samples.activity).all():
        return Measured({}, "The two measures of sleep need activity, which was not recorded.")
    sleep = stated or scored_sleep(samples)
    source = "sleep" if stated else "activity"
    index, days = sleep_regularity(*sleep)
    deviation_h, pairs = phase_deviation(daily_midsleep_h(*sleep))
    values: dict[str, float] = {}

    compared = f"{number(math.floor(10 * days) / 10)} days"
    if math.isnan(index):
        lack = f"there are {compared}" if days < LEAST_DAYS else "one hour or more is always absent"
        basis = (
            f"Sleep regularity needs {LEAST_DAYS} days of {source} that can be compared with the "
            f"day before, with every hour of the clock among them, but {lack}."
        )
    else:
        values.update(sleep_regularity_index=index, sleep_compared_days=days)
        basis = f"Sleep regularity compares {compared}."
    if math.isnan(deviation_h):
        basis += (
            f" Phase deviation needs {LEAST_PAIRS} pairs of successive days whose main sleep is "
            f"clear of gaps, and this recording has {pairs}."
        )
    else:
        values.update(composite_phase_deviation_h=deviation_h, midsleep_pairs=pairs)
        basis += (
            f" Phase deviation is from {pairs} pairs of successive days, about the mean midsleep."
        )
    if not values:
        return Measured({}, basis)

    slept_h = 24 * np.nanmean(sleep.asleep)
    if not _CREDIBLE_SLEEP_H[0] <= slept_h <= _CREDIBLE_SLEEP_H[1]:
        return Measured(
            {},
            f"There are no measures of sleep: this {source} reads as {number(slept_h)} h of sleep "
            "a day, which is not credible.",
        )
    scoring = (
        "Sleep is as the device or the log gives it, and days without any are left out. "
        if stated
        else f"Sleep is scored from activity in steps of {60 * sleep.step_h:.0f} min, so lying "
        "still counts as sleep, brief wakings are missed, and finer scoring gives other values. "
    )
    return Measured(values, scoring + basis)


def _of_light(samples: Samples) -> Measured:
    if np.isnan(samples.lux).all():
        return Measured({}, "The entrainment index needs light, which was not recorded.")
    index, windows = light_regularity(samples)
    if not windows:
        return Measured(
            {},
            f"The entrainment index needs {WINDOW_DAYS} days of light in a row, with no gap over "
            f"{LONGEST_GAP_H:g} h and at most {percent(MOST_MISSING)} missing.",
        )
    basis = (
        f"The entrainment index is the mean of {counted(windows, 'window')} of {WINDOW_DAYS} days, "
        "and it rises with the brightness of the days as well as their regularity."
    )
    values = {"entrainment_signal_regularity_index": index, "light_windows": windows}
    return Measured(values, basis)
