"""Each pair of arms, and each pair of estimators, person by person."""

from collections.abc import Iterable, Mapping
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from testbed.metrics.burden import ROUNDING
from testbed.metrics.catalogue import OF_ARM, OF_ESTIMATOR
from testbed.metrics.metric import Metric
from testbed.results.summary import STATISTICS, describe, with_follow_up

_COLUMNS = [
    *("against", "metric", *STATISTICS),
    *("better_share", "worse_share", "neither_entrained", "median_ci_low", "median_ci_high"),
]


def compare_arms(subjects: pd.DataFrame) -> pd.DataFrame:
    return _compare(subjects, ["cell", "controller"], OF_ARM)


def compare_estimators(subjects: pd.DataFrame) -> pd.DataFrame:
    table = _compare(subjects, ["cell", "controller", "estimator"], OF_ESTIMATOR)
    return table.drop(columns="neither_entrained")


def none_first(names: Iterable[str]) -> list[str]:
    """The order in which arms are compared: each against every one before it."""
    return sorted(dict.fromkeys(names), key=lambda name: name != "none")


def same_people(
    rows: pd.DataFrame, column: str, name: str, against: str
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows of two arms or two estimators in one cell, with the same person in each row."""
    ours, theirs = (
        rows[rows[column] == each].drop_duplicates("subject").set_index("subject")
        for each in (name, against)
    )
    return ours.align(theirs, join="inner", axis=0)


def _compare(
    subjects: pd.DataFrame, whose: list[str], metrics: Mapping[str, Metric]
) -> pd.DataFrame:
    """What the last column of `whose` names is compared, within each group of the others."""
    *within, between = whose
    rows = []
    for group, own in subjects.groupby(within, sort=False):
        for against, name in combinations(none_first(own[between]), 2):
            pair = dict(zip(whose, (*group, name), strict=True), against=against)
            ours, theirs = same_people(own, between, name, against)
            rows += [
                pair | found
                for metric in metrics.values()
                if metric.better and metric.name in subjects
                if (found := _difference(ours, theirs, metric))
            ]
    return pd.DataFrame(rows, columns=whose + _COLUMNS)


def _difference(ours: pd.DataFrame, theirs: pd.DataFrame, metric: Metric) -> dict[str, Any]:
    difference = with_follow_up(ours, metric.name)[0] - with_follow_up(theirs, metric.name)[0]
    difference = difference[np.isfinite(difference)]
    if not len(difference):
        return {}
    gain = metric.better * difference
    row = describe(difference, difference)._asdict() | {
        "metric": metric.name,
        "better_share": np.mean(gain > ROUNDING),
        "worse_share": np.mean(gain < -ROUNDING),
    }
    if metric.event:
        row["neither_entrained"] = float(sum(ours[metric.event] + theirs[metric.event] == 0))
    return row
