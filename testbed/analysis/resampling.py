"""The bootstrap: of one value a subject, or of a table with a column for each sweep cell.

A subject is resampled with all their cells, which keeps the pairing. Where cells were drawn, the
samples are resampled too; cell `c` belongs to sample `c % samples`. NaN is left out.
"""

from collections.abc import Iterator, Sequence
from math import ceil, log
from typing import Any, NamedTuple

import numpy as np

from testbed.core.samples import Floats

TAIL = 0.95
# With fewer, the chance is over 2.5% that nobody lies beyond the true 95th percentile.
SUBJECTS_TO_BOUND_TAIL = ceil(log(0.025) / log(TAIL))
_RESAMPLES = 1000
_RESAMPLES_OF_ONE_COLUMN = 2000
# Some columns of a table: a mask or a slice.
Columns = np.ndarray | slice
EVERY_CELL = slice(None)


class Interval(NamedTuple):
    """A figure with its 95% confidence interval."""

    value: float
    low: float
    high: float


def mean_interval(values: Floats) -> tuple[float, float]:
    """The 95% percentile bootstrap interval of the mean of one value per subject."""
    if len(values) < 2:
        return np.nan, np.nan
    # As scipy.stats.bootstrap, whose import alone takes longer than a small run.
    random = np.random.default_rng(0)
    batch = max(min(_RESAMPLES_OF_ONE_COLUMN, 2_000_000 // len(values)), 1)
    means = [
        values[random.integers(len(values), size=(batch, len(values)))].mean(axis=1)
        for _ in range(0, _RESAMPLES_OF_ONE_COLUMN, batch)
    ]
    low, high = np.quantile(np.concatenate(means), [0.025, 0.975])
    return low, high


def median_interval(values: Floats) -> tuple[float, float]:
    """Two of the values, between which the true median lies with a chance of 95% or more.

    How many lie below the median is binomial, whatever their distribution. So infinite values
    count, and few people give a wide interval. Fewer than six give none.
    """
    from scipy.special import bdtr  # slow to import

    count = len(values)
    beyond = np.count_nonzero(bdtr(np.arange(count // 2), count, 0.5) <= 0.025)
    if not beyond:
        return np.nan, np.nan
    ordered = np.sort(values)
    return ordered[beyond - 1], ordered[-beyond]


def mean_known(values: np.ndarray, axis: int | None = None) -> Any:
    """NaN is left out, and gives NaN if nothing is left."""
    known = ~np.isnan(values)
    with np.errstate(invalid="ignore"):
        return np.where(known, values, 0).sum(axis) / known.sum(axis)


def limits(resampled: Floats) -> Floats:
    """The 95% percentile interval along the first axis; NaN if over a tenth are undefined."""
    ordered = np.sort(resampled, axis=0)
    known = (~np.isnan(resampled)).sum(axis=0)
    outside = (0.025 * known).astype(int)
    ends = np.take_along_axis(ordered, np.stack([outside, known - 1 - outside]), axis=0)
    return np.where(known >= 0.9 * len(resampled), ends, np.nan)


def resampled_means(values: Floats, samples: int = 1) -> tuple[Floats, Floats]:
    """For each resample, every cell's mean, and how often each sample was picked."""
    known = ~np.isnan(values)
    filled = np.where(known, values, 0)
    means = []
    picks = []
    for people, picked in _counts(len(values), samples, sum(values.shape)):
        with np.errstate(invalid="ignore"):
            means.append(people @ filled / (people @ known))
        picks.append(picked)
    # One person on a grid would give an interval of no width, which claims certainty.
    alone = len(values) == samples == 1
    return np.concatenate(means) * (np.nan if alone else 1), np.concatenate(picks)


def group_means(values: Floats, groups: Sequence[Columns], samples: int = 1) -> list[Interval]:
    """The mean over each group of cells."""
    cell_means = mean_known(values, 0)
    means = [mean_known(cell_means[group]) for group in groups]
    return list(map(Interval, means, *limits(_resampled_groups(values, groups, samples))))


def groups_differ(values: Floats, one: Columns, other: Columns, samples: int = 1) -> bool:
    """Whether the interval of the paired difference of two groups of cells leaves out 0."""
    low, high = limits(np.diff(_resampled_groups(values, [one, other], samples))[:, 0])
    return bool(low > 0 or high < 0)


def _resampled_groups(values: Floats, groups: Sequence[Columns], samples: int) -> Floats:
    means, picks = resampled_means(values, samples)
    weights = np.tile(picks, values.shape[1] // samples) * ~np.isnan(means)
    sums = np.nan_to_num(means) * weights
    with np.errstate(invalid="ignore"):
        return np.transpose([sums[:, own].sum(1) / weights[:, own].sum(1) for own in groups])


def tail(values: Floats, samples: int = 1) -> Interval:
    """The 95th percentile of all runs, and its interval. Infinite values count.

    No resample holds a value above the largest seen, so with few subjects the upper limit of a
    bootstrap would be too low. It is then infinite.
    """
    order = np.argsort(values, axis=None, kind="stable")[: (~np.isnan(values)).sum()]  # NaN is last
    person, cell = np.unravel_index(order, values.shape)
    ordered = values[person, cell]

    def percentile(weights: Floats) -> Floats:
        below = weights.cumsum(axis=1)
        found = ordered[(below >= TAIL * below[:, -1:] - 1e-9).argmax(axis=1)]
        return np.where(below[:, -1] > 0, found, np.nan)

    (value,) = percentile(np.ones((1, len(ordered))))
    subjects = len(set(person))
    if subjects < 2:
        return Interval(value, np.nan, np.nan)
    resampled = [
        percentile(people[:, person] * picked[:, cell % samples])
        for people, picked in _counts(len(values), samples, len(ordered))
    ]
    low, high = limits(np.concatenate(resampled))
    return Interval(value, low, high if subjects >= SUBJECTS_TO_BOUND_TAIL else np.inf)


def share(failed: Floats, samples: int = 1) -> Interval:
    """The share of ones, and its interval.

    A bootstrap would call no failure in ten people certain. So one cell gets the exact binomial
    interval (Clopper and Pearson). Several get at least that for as many independent runs as would
    scatter alike (Korn and Graubard 1998), and its room for people unlike any seen.
    """
    by_person = mean_known(failed, 1)
    by_person = by_person[~np.isnan(by_person)]
    value = by_person.mean()
    subjects = len(by_person)
    if failed.shape[1] == 1:
        return Interval(value, *_exact_limits(value, subjects))
    alike = subjects * value * (1 - value) / by_person.var() if np.ptp(by_person) else np.inf
    exact_low, exact_high = _exact_limits(value, min(alike, (~np.isnan(failed)).sum()))
    ((value, low, high),) = group_means(failed, [EVERY_CELL], samples)
    all_alike = 0.025 ** (1 / subjects)
    return Interval(
        value, np.min([low, exact_low, all_alike]), np.max([high, exact_high, 1 - all_alike])
    )


def _exact_limits(share: float, count: float) -> tuple[float, float]:
    from scipy.special import betaincinv  # slow to import

    ones = share * count
    low = betaincinv(ones, count - ones + 1, 0.025) if share > 0 else 0.0
    high = betaincinv(ones + 1, count - ones, 0.975) if share < 1 else 1.0
    return low, high


def _counts(subjects: int, samples: int, width: int) -> Iterator[tuple[Floats, Floats]]:
    """How often each subject and each sample is picked, in batches that keep memory small."""
    people, picks = np.random.default_rng(0).spawn(2)
    batch = max(2_000_000 // width, 1)
    for done in range(0, _RESAMPLES, batch):
        size = min(batch, _RESAMPLES - done)
        yield (
            people.multinomial(subjects, np.full(subjects, 1 / subjects), size).astype(float),
            picks.multinomial(samples, np.full(samples, 1 / samples), size).astype(float),
        )
