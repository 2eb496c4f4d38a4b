"""A metric over people, and `summary.csv` from `subjects.csv`."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from testbed.analysis.resampling import mean_interval, median_interval
from testbed.core.samples import Floats
from testbed.core.wording import MISSING, number
from testbed.metrics.catalogue import METRICS


class Statistic(NamedTuple):
    """One row of the summary."""

    n: int = 0
    mean: float = np.nan
    median: float = np.nan
    ci_low: float = np.nan
    ci_high: float = np.nan
    median_ci_low: float = np.nan
    median_ci_high: float = np.nan

    @property
    def total(self) -> int:
        """Of a metric that is yes or no, or a count."""
        return round(self.n * self.mean) if self.n else 0

    @property
    def how_many(self) -> str:
        """`3 of 10`, of a metric that is yes or no."""
        return f"{self.total:,} of {self.n:,}" if self.n else MISSING

    def interval(self, decimals: int, *, signed: bool = False) -> str:
        """Of the mean. One person has none."""
        show = partial(number, decimals=decimals, signed=signed)
        return interval_text(self.ci_low, self.ci_high, show) if self.n > 1 else ""


_GROUP = ["cell", "controller", "estimator"]
STATISTICS = ["n", "mean", "median", "ci_low", "ci_high"]
COLUMNS = [*_GROUP, "metric", *Statistic._fields]


def interval_text(low: float, high: float, show: Callable[[float], str] = number) -> str:
    """`0.5 to 0.7` or `0.5 or more`; nothing if it has no width, which would claim certainty."""
    if not low + 1e-9 < high:
        return ""
    return f"{show(low)} or more" if np.isinf(high) else f"{show(low)} to {show(high)}"


def summarised_metrics(subjects: pd.DataFrame) -> list[str]:
    return [name for name in subjects if name in METRICS and METRICS[name].summarised]


def summarise(subjects: pd.DataFrame) -> pd.DataFrame:
    metrics = summarised_metrics(subjects)
    rows = [
        (*whose, metric, *statistics(group, metric))
        for whose, group in subjects.groupby(_GROUP, sort=False)
        for metric in metrics
    ]
    return pd.DataFrame(rows, columns=COLUMNS)


def with_follow_up(rows: pd.DataFrame, metric: str) -> tuple[Floats, Floats]:
    """Values for means and for ranks. If an event never came: the whole follow-up, and infinity.

    Leaving those people out would flatter the worst method most.
    """
    values = rows[metric].to_numpy(float)
    if not (event := _event(metric)):
        return values, values
    never = rows[event].to_numpy() == 0
    return np.where(never, rows["follow_up_days"], values), np.where(never, np.inf, values)


def statistics(rows: pd.DataFrame, metric: str) -> Statistic:
    """Over people. Several rows of one subject count as one, by their mean."""
    values, ranked = with_follow_up(rows, metric)
    known = np.isfinite(values)
    _, person, runs = np.unique(
        rows["subject"].to_numpy()[known], return_inverse=True, return_counts=True
    )
    means = np.bincount(person, values[known]) / runs
    # Times are not averaged first: one run without the event would make the person's infinite.
    return describe(means, ranked[known] if _event(metric) else means)


def describe(values: Floats, ranked: Floats) -> Statistic:
    """The mean of `values` and the median of `ranked`. Neither has a NaN."""
    if not len(values):
        return Statistic()
    median = np.nan_to_num(np.median(ranked), posinf=np.nan)
    return Statistic(
        len(values), values.mean(), median, *mean_interval(values), *median_interval(ranked)
    )


def _event(metric: str) -> str:
    """The benchmark also summarises columns of its own, which are no declared metrics."""
    return METRICS[metric].event if metric in METRICS else ""
