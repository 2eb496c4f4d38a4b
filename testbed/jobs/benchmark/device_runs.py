"""The uncalibrated runs on each device. What must come out the same is not run twice."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from testbed.execution.subject_result import Refused
from testbed.jobs.benchmark import protocol
from testbed.jobs.benchmark.devices import (
    ALL_SENSORS,
    WITHOUT_HEART_RATE,
    DeviceMode,
    ignores_heart_rate,
    why_unsuited,
)
from testbed.jobs.benchmark.protocol import UNCALIBRATED, Entries
from testbed.jobs.benchmark.summary import METRICS, DeviceScores, stacked
from testbed.jobs.run.series import RunSeries
from testbed.plugins.factory import Factory

_WITH_HEART_RATE = {without: mode for mode, without in WITHOUT_HEART_RATE.items()}


class DeviceRuns:
    """Making one decides who runs on which device, so that the progress knows its total."""

    def __init__(
        self,
        modes: list[DeviceMode],
        entries: Entries,
        factories: Mapping[str, Factory],
        trained_on: Mapping[str, Any],
    ) -> None:
        self._reasons: dict[DeviceMode, dict[str, str]] = {}
        self._to_run: dict[DeviceMode, Entries] = {}
        self._heartless = [name for name, each in factories.items() if ignores_heart_rate(each)]
        for mode in modes:
            why = {key: why_unsuited(factories[key], trained_on.get(key), mode) for key in entries}
            self._reasons[mode] = {name: reason for name, reason in why.items() if reason}
            known = entries if mode == ALL_SENSORS else [] if mode.heart_rate else self._heartless
            self._to_run[mode] = {
                name: entry for name, entry in entries.items() if not (why[name] or name in known)
            }

    def __len__(self) -> int:
        return len(protocol.SCENARIOS) * sum(map(bool, self._to_run.values()))

    def run(self, series: RunSeries, subjects: pd.DataFrame) -> dict[DeviceMode, DeviceScores]:
        """`subjects` is the rows of `subjects.csv`, which are on all-sensors."""
        scores: dict[DeviceMode, DeviceScores] = {}
        for mode, entries in self._to_run.items():
            reasons: dict[str, str] = {}
            parts = []
            for name in protocol.SCENARIOS if entries else ():
                parts += _live(series, name, mode, entries, reasons)
            reasons |= self._reasons[mode]
            if mode == ALL_SENSORS:
                parts.append(subjects[subjects["calibration"] == UNCALIBRATED])
            elif not mode.heart_rate:
                people, theirs = scores[_WITH_HEART_RATE[mode]]
                parts.append(people[people["estimator"].isin(self._heartless)])
                reasons |= {name: why for name, why in theirs.items() if name in self._heartless}
            people = pd.concat(parts or [subjects[:0]], ignore_index=True)
            # Whoever failed on one person loses all scores there, or the rest would flatter it.
            scores[mode] = DeviceScores(people[~people["estimator"].isin(list(reasons))], reasons)
        return scores


def _live(
    series: RunSeries, name: str, mode: DeviceMode, entries: Entries, failed: dict[str, str]
) -> list[pd.DataFrame]:
    """The metrics of one scenario. An estimator that fails joins `failed`, and the rest go on."""
    while left := {key: entry for key, entry in entries.items() if key not in failed}:
        try:
            results = series.attempt(protocol.scenario(name, UNCALIBRATED, left, mode))
            blamed = [each for each in results.failures.itertuples() if each.estimator]
        except Refused as refused:
            if not refused.failure.estimator:
                raise
            blamed = [refused.failure]
        if not blamed:
            return [
                stacked({(name, UNCALIBRATED): series.accept(name, results)}, "subjects", METRICS)
            ]
        for each in blamed:
            failed.setdefault(each.estimator, f"it failed in {name}: {each.cause.rstrip('.')}")
    series.done += 1
    return []
