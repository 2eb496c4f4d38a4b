"""What a study is judged by, each as a table of subjects by cells."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from testbed.core.samples import Floats
from testbed.metrics.accuracy import RECOVERED_WITHIN_H
from testbed.metrics.catalogue import ERROR, METRICS, OF_ARM
from testbed.metrics.metric import EFFORT, Metric
from testbed.results.cell_summary import feed_of
from testbed.results.summary import with_follow_up
from testbed.scenario.sweep import Design, with_swept_values
from testbed.subject.sections.population import Population

FAILS_ABOVE_H = RECOVERED_WITHIN_H
SWEPT = {name: metric for name, metric in METRICS.items() if metric.swept}
WHOSE = ["controller", "estimator", "metric"]


@dataclass(frozen=True, eq=False)
class SweepOutcome:
    """One metric of an estimator in an arm, or of the arm itself, when `estimator` is empty.

    `values` are for means: who never got there has their whole follow-up, as in `summary.csv`.
    `ranked` are for tails: those people are infinite, and so are runs that were lost through this
    estimator or arm. `missing` marks every run that was lost, whatever the cause.
    """

    controller: str
    estimator: str
    metric: Metric
    values: Floats
    ranked: Floats
    missing: np.ndarray

    @property
    def whose(self) -> list[str]:
        """Its values in the columns `WHOSE`."""
        return [self.controller, self.estimator, self.metric.name]

    def own_rows(self, table: pd.DataFrame) -> pd.DataFrame:
        return table if table.empty else table[(table[WHOSE] == self.whose).all(axis=1)]

    @property
    def balanced(self) -> Floats:
        """`values` of the people who lack no run. Else who is missing would pass for an effect."""
        return np.where(self.missing.any(axis=1, keepdims=True), np.nan, self.values)

    @cached_property
    def lost(self) -> np.ndarray:
        return np.isnan(self.values) & np.isinf(self.ranked)

    @property
    def criterion(self) -> str:
        """When a run counts as failed; empty if the metric knows no failure."""
        if self.metric is ERROR:
            return f"{ERROR.name} > {FAILS_ABOVE_H:g}"
        return self.metric.event and f"never {self.metric.event}"

    @cached_property
    def failed(self) -> Floats:
        failed = self.ranked > FAILS_ABOVE_H if self.metric is ERROR else np.isinf(self.ranked)
        return np.where(np.isnan(self.ranked), np.nan, failed)


def people_in(values: Floats) -> int:
    """How many have a value in any cell."""
    return (~np.isnan(values)).any(axis=1).sum()


def design_of(info: dict[str, Any]) -> Design | None:
    """The run's sweep; None if it had none, or only one subject was replayed."""
    design = Design.of(info["scenario"].get("sweep") or {})
    return design if design.cells > 1 and not info.get("only") else None


def outcomes(
    subjects: pd.DataFrame, failures: pd.DataFrame, info: dict[str, Any]
) -> list[SweepOutcome]:
    """Row `i` is subject `i`, and the columns follow `info["cells"]`."""
    if subjects.empty or info.get("only"):
        return []

    def places(rows: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
        return rows["subject"].to_numpy(), pd.Index(info["cells"]).get_indexer(rows["cell"])

    # The runs that were due and left no row. To leave them out would flatter what crashes.
    lost = _due(info)
    lost[places(subjects)] = False
    found = []
    for name in filter(subjects.__contains__, SWEPT):
        owned = subjects.assign(estimator="") if name in OF_ARM else subjects
        for (arm, estimator), rows in owned.groupby(["controller", "estimator"], sort=False):
            values, ranked = np.full((2, *lost.shape), np.nan)
            at = places(rows)
            values[at], ranked[at] = with_follow_up(rows, name)
            asks_nothing = SWEPT[name].table == EFFORT and not rows[name].any()
            if asks_nothing or np.isnan(values).all():
                continue
            ranked[lost] = np.inf
            if len(failures):
                ranked[places(_excused(failures, info, arm, estimator))] = np.nan
            found.append(SweepOutcome(arm, estimator, SWEPT[name], values, ranked, lost))
    return found


def _excused(
    failures: pd.DataFrame, info: dict[str, Any], arm: str, estimator: str
) -> pd.DataFrame:
    """The runs that were lost through another estimator or arm."""
    scenario = info["scenario"]
    if not estimator and scenario["controllers"].get(arm, {}).get("type") != "none":
        estimator = feed_of(scenario, arm)  # An arm depends on what feeds it.
    in_other_arm = ~failures["controller"].isin(["", arm])
    blamed = failures["estimator"]
    return failures[(blamed != estimator).where(blamed != "", in_other_arm)]


def _due(info: dict[str, Any]) -> np.ndarray:
    """Which subjects each cell has. Their number may be swept."""
    cells = (with_swept_values(info["scenario"], swept) for swept in info["cells"].values())
    sizes = [at["population"].get("size", Population.model_fields["size"].default) for at in cells]
    return np.arange(max(sizes))[:, None] < sizes
