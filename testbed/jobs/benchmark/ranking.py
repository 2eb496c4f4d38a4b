"""The benchmark's tables, and the summary that pools scenarios and clocks."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from testbed.files.folder import REPORT
from testbed.files.store import Store
from testbed.jobs.benchmark.protocol import CALIBRATED, CLOCKS, POOLED, UNCALIBRATED
from testbed.results.summary import STATISTICS, Statistic, statistics

RANKED_BY = "charged_mae_h"
CONDITION = ["scenario", "clock", "calibration"]
# With fewer runs calibrated, a number would be mostly an uncalibrated one under another name.
LEAST_CALIBRATED_SHARE = 0.5
_ABOUT_CALIBRATION = ["calibrated", "calibrations_unsettled"]
METRICS = [
    *(RANKED_BY, "dlmo_mae_h", "dlmo_bias_h", "within_1h", "within_2h", "estimated_share"),
    *("shift_mae_h", "coverage_90", "recovered", "days_to_recover"),
    *_ABOUT_CALIBRATION,
]
_DIFFERENCES = ["behind_first_h", "calibration_change_h"]
DEVICE_COLUMNS = [
    *("device", "heart_rate", "scenario", "clock", "rank", "estimator", "metric"),
    *(*STATISTICS, "not_applicable"),
]


@dataclass(frozen=True)
class Benchmark:
    """What `testbed.benchmark` returns, and `testbed.load` for its folder.

    `info` is the content of `run.json`. `devices` compares the devices, and is empty for a folder
    of release 0.1.0. All else describes `all-sensors`.
    """

    summary: pd.DataFrame
    subjects: pd.DataFrame
    days: pd.DataFrame
    cost: pd.DataFrame
    info: dict[str, Any]
    devices: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=DEVICE_COLUMNS))

    @property
    def clocks(self) -> list[str]:
        """Those that were run. A folder of release 0.1.0 has no `jfk-fitted`."""
        return [clock for clock in CLOCKS if (self.summary["clock"] == clock).any()]

    def ranking(self, calibration: str = UNCALIBRATED) -> list[str]:
        """The estimators over all scenarios and clocks, best first; any without a score last."""

        def error_h(name: str) -> float:
            error = self.statistic(name, calibration=calibration)
            return error.mean if error.n else math.inf

        return sorted(self.summary["estimator"].unique(), key=error_h)

    def is_charged(self, scenario: str = POOLED) -> bool:
        """Whether any error there includes the charge for days without an estimate."""
        rows = self.summary[self.summary["scenario"] == scenario]
        return bool((rows["mean"][rows["metric"] == "estimated_share"] < 1).any())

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


BENCHMARK = Store[Benchmark](
    "benchmark",
    Benchmark,
    large=("days",),
    added=("devices",),
    drawn={
        "tables.md": "testbed.jobs.benchmark.tables:markdown",
        REPORT: "testbed.jobs.benchmark.page:benchmark_page",
    },
)


def summarise(subjects: pd.DataFrame) -> pd.DataFrame:
    """A subject number is one person in every run, so their runs are averaged, then resampled."""
    rows = []
    first = _first(subjects)
    for condition, runs in pools(_with_differences(subjects, first)):
        groups = {name: _withheld(own) for name, own in runs.groupby("estimator", sort=False)}
        errors_h = pd.Series({name: own[RANKED_BY].mean() for name, own in groups.items()})
        if math.isnan(errors_h[first]):
            groups = {name: own.assign(behind_first_h=math.nan) for name, own in groups.items()}
        for name, rank in errors_h.rank(method="min").sort_values(kind="stable").items():
            for metric in METRICS + _DIFFERENCES:
                found = statistics(groups[name], metric)[: len(STATISTICS)]
                rows.append((*condition, rank, name, metric, *found))
    summary = pd.DataFrame(rows, columns=[*CONDITION, "rank", "estimator", "metric", *STATISTICS])
    return summary.astype({"rank": "Int64"})


def mean_errors(summary: pd.DataFrame, calibration: str, scenario: str = POOLED) -> pd.DataFrame:
    """The rows by which the estimators are ranked, over all clocks."""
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


def _withheld(runs: pd.DataFrame) -> pd.DataFrame:
    """One estimator's runs, without their scores if too few took in the measured DLMO."""
    if not runs["calibrated"].mean() < LEAST_CALIBRATED_SHARE:  # NaN without a saliva evening
        return runs
    scores = [metric for metric in METRICS + _DIFFERENCES if metric not in _ABOUT_CALIBRATION]
    return runs.assign(**dict.fromkeys(scores, math.nan))


def _first(subjects: pd.DataFrame) -> str:
    plain = subjects[subjects["calibration"] == UNCALIBRATED]
    return plain.groupby("estimator", sort=False)[RANKED_BY].mean().idxmin()


def _with_differences(subjects: pd.DataFrame, first: str) -> pd.DataFrame:
    """Person by person: two intervals can overlap although one estimator wins in everyone."""
    plain = subjects["calibration"] == UNCALIBRATED

    def minus(reference: pd.Series, keys: list[str]) -> pd.Series:
        theirs_h = subjects[reference].set_index(keys)[RANKED_BY]
        return subjects[RANKED_BY] - subjects[keys].join(theirs_h, on=keys)[RANKED_BY]

    change_h = minus(plain, ["scenario", "clock", "subject", "estimator"])
    return subjects.assign(
        behind_first_h=minus(subjects["estimator"] == first, [*CONDITION, "subject"]),
        calibration_change_h=change_h.where(subjects["calibration"] == CALIBRATED),
    )


def pools(subjects: pd.DataFrame) -> Iterator[tuple[tuple[str, str, str], pd.DataFrame]]:
    for calibration, runs in subjects.groupby("calibration", sort=False):
        for scenario, lives in [(POOLED, runs), *runs.groupby("scenario", sort=False)]:
            for clock, own in [(POOLED, lives), *lives.groupby("clock", sort=False)]:
                yield (scenario, clock, calibration), own
