"""How many people a real trial would need to tell two arms apart.

The trial has two parallel groups of n. Each person's DLMO is measured from saliva on two evenings,
and the groups' shifts are compared by Welch's t-test. With the difference δ of the mean shifts and
their variances v₁ and v₂, t is noncentral by δ √(n / (v₁ + v₂)).
"""

from collections.abc import Sequence
from functools import partial
from itertools import combinations
from math import ceil, floor, inf, sqrt
from typing import NamedTuple

import numpy as np
import pandas as pd

from testbed.analysis.resampling import limits, resampled_means
from testbed.core.hours import mean_clock_h, wrap_h
from testbed.core.samples import Floats
from testbed.results.cell_summary import CellSummary
from testbed.results.comparisons import none_first

POWER = 0.8
LEVEL = 0.05
# The scatter of an onset by a fixed threshold around the true one, on simulated saliva evenings.
SALIVA_SD_H = 0.4
MOST_PER_ARM = 100_000
_EVENINGS_AFTER_CHANGE = 4
# With fewer, variances are guesses, and Welch's test has less power than the formula says.
_FEWEST_PEOPLE = 6


class Evenings(NamedTuple):
    """The days of the two measurements, and whether the scenario itself samples saliva on them."""

    first: int
    last: int
    sampled: bool


class TrialSize(NamedTuple):
    """`per_arm` is how many to enrol, with its 95% interval, and infinite if none would do.

    `sd_h` is between people, with the error of measurement. `onset_share` is of people with both
    onsets, in the arm that has fewer.
    """

    controller: str
    against: str
    difference_h: float
    sd_h: float
    onset_share: float
    per_arm: float
    per_arm_low: float
    per_arm_high: float


def trial_evenings(cell: CellSummary, change_days: Sequence[float]) -> Evenings | None:
    """Set by the scenario alone: the evening on which the arms differ most would flatter."""
    last_whole = cell.scenario["days"] - 1
    changed = floor(change_days[-1] + 0.5) if change_days else 0  # days run from noon
    sampled = sorted((cell.scenario["life"].get("saliva") or {}).get("days", ()))
    if len(sampled) > 1 and sampled[-1] > changed:
        return Evenings(sampled[0], sampled[-1], True)
    last = min(changed + _EVENINGS_AFTER_CHANGE, last_whole) if change_days else last_whole
    return Evenings(1, last, False) if last > max(changed, 1) else None


def shifts_h(days: pd.DataFrame, saliva: pd.DataFrame, evenings: Evenings) -> pd.DataFrame:
    """From one cell's tables: a row a person and a column an arm; NaN without both onsets."""
    whose = ["subject", "controller"]
    days = days.drop_duplicates([*whose, "day"])

    def onsets(day: int) -> pd.Series:
        if not evenings.sampled:  # A DLMO that crosses noon skips a day.
            return days[days["day"].between(day, day + 1)].groupby(whose)["true_dlmo"].first()
        spans = saliva[saliva["day"] == day].groupby(whose)["time"].agg(["min", "max"])
        rows = days.join(spans, on=whose)
        inside = rows["measured_dlmo"].between(rows["min"], rows["max"])
        return (
            rows.assign(onset=rows["measured_dlmo"].where(inside)).groupby(whose)["onset"].first()
        )

    hours = (onsets(evenings.last) - onsets(evenings.first)) / pd.Timedelta(hours=1)
    return hours.unstack("controller") % 24


def trial_sizes(shifts: pd.DataFrame, arms: Sequence[str], sampled: bool) -> list[TrialSize]:
    """Every arm against each one before it, with `none` taken first."""
    noise_h2 = 0 if sampled else 2 * SALIVA_SD_H**2
    usable = [arm for arm in arms if shifts[arm].count() >= _FEWEST_PEOPLE]
    return [
        _size(arm, against, shifts[[arm, against]].to_numpy(), noise_h2)
        for against, arm in combinations(none_first(usable), 2)
    ]


def people_per_arm(effect: float, variance_share: float = 0.5) -> float:
    """For a difference of `effect` pooled SDs, where one arm has that share of v₁ + v₂."""
    from scipy.special import nctdtr, ndtri, stdtrit  # slow to import

    # The normal approximation, which asks for a few too few.
    least = 2 * ((ndtri(1 - LEVEL / 2) + ndtri(POWER)) / effect) ** 2 if effect > 0 else inf
    if least > MOST_PER_ARM:
        return inf
    count = max(ceil(least), _FEWEST_PEOPLE)
    while True:
        freedom = (count - 1) / (variance_share**2 + (1 - variance_share) ** 2)
        critical = stdtrit(freedom, 1 - LEVEL / 2)
        # NaN stands for a chance too small to compute.
        if not nctdtr(freedom, effect * sqrt(count / 2), critical) > 1 - POWER:
            return count
        count += 1


def _size(arm: str, against: str, pairs_h: Floats, noise_h2: float) -> TrialSize:
    """The same people are in both columns, which makes the difference surer than in the trial."""
    known = ~np.isnan(pairs_h)
    # Saliva gives a time of day, so a shift of 11 h and one of −11 h are neighbours.
    pairs_h = wrap_h(pairs_h - mean_clock_h(pairs_h[known]))
    difference_h = np.subtract(*np.nanmean(pairs_h, axis=0))
    variances = np.nanvar(pairs_h, axis=0, ddof=1) + noise_h2
    sd_h = sqrt(variances.mean())
    onset_share = known.mean(axis=0).min()
    trial = partial(TrialSize, arm, against, difference_h, sd_h, onset_share)
    if not sd_h > 0:
        return trial(inf, inf, inf)
    means, squares = np.hsplit(resampled_means(np.hstack([pairs_h, pairs_h**2]))[0], 2)
    counts = known.sum(axis=0)
    spreads = np.maximum(squares - means**2, 0) * counts / (counts - 1) + noise_h2
    with np.errstate(divide="ignore", invalid="ignore"):
        effects = (means[:, 0] - means[:, 1]) / np.sqrt(spreads.mean(axis=1))
    low, high = limits(effects)
    weakest = max(low, -high, 0)
    strongest = max(-low, high)
    sizes = (
        people_per_arm(effect, variances[0] / variances.sum()) / onset_share
        for effect in (abs(difference_h) / sd_h, strongest, weakest)
    )
    return trial(*map(np.ceil, sizes))
