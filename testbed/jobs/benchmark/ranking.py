"""What a benchmark found, and looking it up."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from testbed.files.folder import REPORT
from testbed.files.store import Store
from testbed.jobs.benchmark.devices import DeviceMode
from testbed.jobs.benchmark.protocol import POOLED, UNCALIBRATED
from testbed.results.summary import STATISTICS, Statistic

RANKED_BY = "charged_mae_h"
# Paired differences of it: from the leader, and by a measured DLMO or heart rate.
BEHIND_FIRST = "behind_first_h"
CALIBRATION_CHANGE = "calibration_change_h"
HEART_RATE_CHANGE = "heart_rate_change_h"

CONDITION = ["scenario", "clock", "calibration"]
RANKING_COLUMNS = ["rank", "estimator", "metric", *STATISTICS]
DEVICE_COLUMNS = [*DeviceMode._fields, "scenario", "clock", *RANKING_COLUMNS, "not_applicable"]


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
        return [name for name in self.summary["clock"].unique() if name != POOLED]

    @property
    def scenarios(self) -> list[str]:
        return [name for name in self.summary["scenario"].unique() if name != POOLED]

    @cached_property
    def not_applicable(self) -> dict[DeviceMode, dict[str, str]]:
        """Each device that was tried, with the estimators that have no score on it, and why."""
        reasons = defaultdict[DeviceMode, dict[str, str]](dict)
        for row in self.devices.itertuples():
            on_device = reasons[DeviceMode(row.device, row.heart_rate)]
            if row.not_applicable:
                on_device[row.estimator] = row.not_applicable
        return dict(reasons)

    def ranking(self, calibration: str = UNCALIBRATED, **where: Any) -> list[str]:
        """The estimators, best first; any without a score last. `where` is as in `statistic`."""

        def error_h(name: str) -> float:
            error = self.statistic(name, calibration=calibration, **where)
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
        mode: DeviceMode | None = None,
    ) -> Statistic:
        """One row of `summary`. With a device's `mode`, one of `devices` instead."""
        key = (*(mode or [calibration]), scenario, clock, estimator, metric)
        return self._rows.get(key, Statistic())

    @cached_property
    def _rows(self) -> dict[tuple[Any, ...], Statistic]:
        return _by_key(self.summary, "calibration") | _by_key(self.devices, *DeviceMode._fields)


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


def _by_key(table: pd.DataFrame, *first: str) -> dict[tuple[Any, ...], Statistic]:
    rows = table.set_index([*first, "scenario", "clock", "estimator", "metric"])[STATISTICS]
    return {key: Statistic(*values) for key, *values in rows.itertuples()}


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
