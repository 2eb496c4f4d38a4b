"""From each person's runs to the tables `summary` and `devices`, which pool scenarios and clocks.

A subject number is one person in every run, so their runs are averaged, and then resampled.
Differences are taken person by person: two intervals can overlap although one estimator wins in
everyone.
"""

import math
from collections.abc import Iterable
from itertools import product
from typing import NamedTuple

import pandas as pd

from testbed.jobs.benchmark.devices import WITHOUT_HEART_RATE, DeviceMode
from testbed.jobs.benchmark.protocol import CALIBRATED, POOLED, UNCALIBRATED
from testbed.jobs.benchmark.ranking import (
    BEHIND_FIRST,
    CALIBRATION_CHANGE,
    CONDITION,
    DEVICE_COLUMNS,
    HEART_RATE_CHANGE,
    RANKED_BY,
    RANKING_COLUMNS,
)
from testbed.metrics.catalogue import OF_ESTIMATOR
from testbed.results.results import Results
from testbed.results.summary import STATISTICS, statistics

# With fewer runs calibrated, a number would be mostly an uncalibrated one under another name.
LEAST_CALIBRATED_SHARE = 0.5
_ABOUT_CALIBRATION = ["calibrated", "calibrations_unsettled"]
METRICS = list(dict.fromkeys([RANKED_BY, *OF_ESTIMATOR]))
_ON_DEVICES = [RANKED_BY, "dlmo_mae_h", "dlmo_bias_h", "estimated_share", "coverage_90"]
_LIFE = ["scenario", "clock", "subject"]

Runs = dict[tuple[str, str], Results]  # by scenario and calibration


class DeviceScores(NamedTuple):
    """The metrics of each run with one device, and why some estimators have none."""

    people: pd.DataFrame
    reasons: dict[str, str]


def stacked(runs: Runs, table: str, columns: list[str]) -> pd.DataFrame:
    """One table of all the runs."""
    parts = []
    for (scenario, calibration), results in runs.items():
        part = getattr(results, table)
        clocks = {cell: swept["population.clock"] for cell, swept in results.info["cells"].items()}
        clock = part["cell"].map(clocks)
        part = part.assign(scenario=scenario, clock=clock, calibration=calibration)
        parts.append(part.reindex(columns=[*CONDITION, "subject", "estimator", *columns]))
    return pd.concat(parts, ignore_index=True)


def summarise(subjects: pd.DataFrame) -> pd.DataFrame:
    plain = subjects[subjects["calibration"] == UNCALIBRATED]
    first = plain.groupby("estimator", sort=False)[RANKED_BY].mean().idxmin()
    change_h = _minus(subjects, plain, "estimator").where(subjects["calibration"] == CALIBRATED)
    subjects = subjects.assign(calibration_change_h=change_h)
    metrics = [*METRICS, BEHIND_FIRST, CALIBRATION_CHANGE]
    tables = [
        _ranked(runs, subjects, plain["estimator"].unique(), first, metrics).assign(calibration=key)
        for key, runs in subjects.groupby("calibration", sort=False)
    ]
    return pd.concat(tables, ignore_index=True)[CONDITION + RANKING_COLUMNS]


def summarise_devices(
    scores: dict[DeviceMode, DeviceScores], ranking: list[str], subjects: pd.DataFrame
) -> pd.DataFrame:
    """An estimator that is not applicable has rows without numbers."""
    metrics = [*_ON_DEVICES, BEHIND_FIRST, HEART_RATE_CHANGE]
    tables = []
    for mode, (people, reasons) in scores.items():
        change_h = math.nan
        if mode.heart_rate and (without := scores.get(WITHOUT_HEART_RATE[mode])):
            change_h = _minus(people, without.people, "estimator")
        runs = people.assign(heart_rate_change_h=change_h)
        table = _ranked(runs, subjects, ranking, ranking[0], metrics)
        why = [reasons.get(name, "") for name in table["estimator"]]
        tables.append(table.assign(**mode._asdict(), not_applicable=why))
    return pd.concat(tables, ignore_index=True)[DEVICE_COLUMNS]


def _ranked(
    runs: pd.DataFrame, everyone: pd.DataFrame, names: Iterable[str], first: str, metrics: list[str]
) -> pd.DataFrame:
    """The estimators in order, in each scenario and clock of `everyone`, and in their pools."""
    runs = runs.assign(behind_first_h=_minus(runs, runs[runs["estimator"] == first]))
    rows = []
    places = ([POOLED, *everyone[key].unique()] for key in ("scenario", "clock"))
    for scenario, clock in product(*places):
        pool = runs[_within(runs["scenario"], scenario) & _within(runs["clock"], clock)]
        groups = {name: _withheld(pool[pool["estimator"] == name], metrics) for name in names}
        errors_h = pd.Series({name: own[RANKED_BY].mean() for name, own in groups.items()})
        if math.isnan(errors_h[first]):
            groups = {name: own.assign(behind_first_h=math.nan) for name, own in groups.items()}
        for name, rank in errors_h.rank(method="min").sort_values(kind="stable").items():
            for metric in metrics:
                found = statistics(groups[name], metric)[: len(STATISTICS)]
                rows.append((scenario, clock, rank, name, metric, *found))
    table = pd.DataFrame(rows, columns=["scenario", "clock", *RANKING_COLUMNS])
    return table.astype({"rank": "Int64"})


def _within(column: pd.Series, name: str) -> pd.Series:
    return (column == name) | (name == POOLED)


def _withheld(runs: pd.DataFrame, metrics: list[str]) -> pd.DataFrame:
    """One estimator's runs, without their scores if too few took in the measured DLMO."""
    if runs["calibrated"].mean() < LEAST_CALIBRATED_SHARE:  # NaN without a saliva evening
        return runs.assign(**{name: math.nan for name in metrics if name not in _ABOUT_CALIBRATION})
    return runs


def _minus(runs: pd.DataFrame, reference: pd.DataFrame, *also_same: str) -> pd.Series:
    """Each run's error, less that of the same person in the same life in `reference`."""
    keys = [*_LIFE, *also_same]
    return runs[RANKED_BY] - runs[keys].join(reference.set_index(keys), on=keys)[RANKED_BY]
