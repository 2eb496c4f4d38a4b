"""The benchmark's tables, and the summary that pools scenarios and clocks."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from testbed.benchmarking.protocol import CALIBRATED, POOLED, UNCALIBRATED
from testbed.experiment.summary import STATISTICS, statistics
from testbed.report.cell import Statistic

RANKED_BY = "charged_mae_h"
CONDITION = ["scenario", "clock", "calibration"]
METRICS = [
    *(RANKED_BY, "dlmo_mae_h", "dlmo_bias_h", "within_1h", "within_2h", "estimated_share"),
    *("shift_mae_h", "coverage_90", "recovered", "days_to_recover", "calibrated"),
]
_DIFFERENCES = ["behind_first_h", "calibration_change_h"]


@dataclass(frozen=True)
class Benchmark:
    """What `testbed.benchmark` returns. `info` is the content of `run.json`."""

    summary: pd.DataFrame
    subjects: pd.DataFrame
    days: pd.DataFrame
    cost: pd.DataFrame
    info: dict[str, Any]

    def ranking(self, calibration: str = UNCALIBRATED) -> list[str]:
        """The estimators over all scenarios and clocks, best first."""
        return sorted(
            self.summary["estimator"].unique(),
            key=lambda name: self.statistic(name, calibration=calibration).mean,
        )

    def statistic(
        self,
        estimator: str,
        metric: str = RANKED_BY,
        scenario: str = POOLED,
        clock: str = POOLED,
        calibration: str = UNCALIBRATED,
    ) -> Statistic:
        """One row of `summary`."""
        return self._rows.get((scenario, clock, calibration, estimator, metric), Statistic())

    @cached_property
    def _rows(self) -> dict[tuple[str, ...], Statistic]:
        table = self.summary[[*CONDITION, "estimator", "metric", *STATISTICS]]
        return {row[:5]: Statistic(*row[5:]) for row in table.itertuples(index=False, name=None)}


def summarise(subjects: pd.DataFrame) -> pd.DataFrame:
    """A subject number is one person in every run, so their runs are averaged, then resampled."""
    rows = []
    for condition, runs in _pools(_with_differences(subjects)):
        groups = dict(list(runs.groupby("estimator", sort=False)))
        errors_h = pd.Series({name: own[RANKED_BY].mean() for name, own in groups.items()})
        for name, rank in errors_h.rank(method="min").sort_values(kind="stable").items():
            for metric in METRICS + _DIFFERENCES:
                found = statistics(groups[name], metric)
                rows.append((*condition, int(rank), name, metric, *found))
    return pd.DataFrame(rows, columns=[*CONDITION, "rank", "estimator", "metric", *STATISTICS])


def mean_errors(summary: pd.DataFrame, calibration: str, scenario: str = POOLED) -> pd.DataFrame:
    """The rows by which the estimators are ranked, over both clocks."""
    wanted = [scenario, POOLED, calibration, RANKED_BY]
    return summary[(summary[[*CONDITION, "metric"]] == wanted).all(axis=1)]


def calendars(info: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """By scenario, the marks on an axis of days, as keyword arguments of the figures."""
    return {
        run["scenario"]["name"]: {
            "night_shifts": run["night_shifts"],
            "change_days": run["target_changes_day"],
        }
        for run in info["runs"]
    }


def _with_differences(subjects: pd.DataFrame) -> pd.DataFrame:
    """Person by person: two intervals can overlap although one estimator wins in everyone."""
    plain = subjects["calibration"] == UNCALIBRATED
    first = subjects[plain].groupby("estimator", sort=False)[RANKED_BY].mean().idxmin()

    def minus(reference: pd.Series, keys: list[str]) -> pd.Series:
        theirs_h = subjects[reference].set_index(keys)[RANKED_BY]
        return subjects[RANKED_BY] - subjects[keys].join(theirs_h, on=keys)[RANKED_BY]

    change_h = minus(plain, ["scenario", "clock", "subject", "estimator"])
    return subjects.assign(
        behind_first_h=minus(subjects["estimator"] == first, [*CONDITION, "subject"]),
        calibration_change_h=change_h.where(subjects["calibration"] == CALIBRATED),
    )


def _pools(subjects: pd.DataFrame) -> Iterator[tuple[tuple[str, str, str], pd.DataFrame]]:
    for calibration, runs in subjects.groupby("calibration", sort=False):
        for scenario, lives in [(POOLED, runs), *runs.groupby("scenario", sort=False)]:
            for clock, own in [(POOLED, lives), *lives.groupby("clock", sort=False)]:
                yield (scenario, clock, calibration), own
