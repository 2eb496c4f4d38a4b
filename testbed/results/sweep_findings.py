"""What a sweep found about each outcome, ready to be worded and drawn."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from testbed.analysis.resampling import EVERY_CELL, Interval, group_means, mean_known
from testbed.core.samples import Floats
from testbed.metrics.catalogue import ALIGN, ENTRAIN, ERROR, MISALIGNMENT
from testbed.metrics.metric import Metric
from testbed.results.cell_summary import Cells
from testbed.results.outcomes import SweepOutcome, design_of, outcomes
from testbed.results.results import Results
from testbed.results.sweep_axes import levels
from testbed.scenario.sweep import Design

# With more cells than this, nobody reads a table of them all.
MOST_LISTED_CELLS = 12
_MOST_LEVELS = 40
_BINS = 6


@dataclass(frozen=True, eq=False)
class SweepFinding(SweepOutcome):
    """An outcome, and how it changes with the swept keys."""

    sweep: "Sweep"

    @property
    def what(self) -> str:
        """An estimator's name alone stands for its error."""
        if self.metric is ERROR:
            return self.estimator
        return self.metric.title + (self.estimator and f" of {self.estimator}")

    @property
    def name(self) -> str:
        return f"{self.what}, {self.controller}"

    @property
    def heading(self) -> str:
        return f"{self.name} ({self.metric.unit})"

    @cached_property
    def mean(self) -> Interval:
        return group_means(self.values, [EVERY_CELL], self.sweep.design.samples)[0]

    @cached_property
    def compared(self) -> Floats:
        """What the cells are compared on: the values of those who lack no run, if any."""
        return self.values if np.isnan(self.balanced).all() else self.balanced

    @property
    def varies(self) -> bool:
        return np.nanstd(mean_known(self.compared, 0)) > 1e-9

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """Its rows of `sensitivity.csv`, if any, with the key that matters most first."""
        rows = self.own_rows(self.sweep.results.sensitivity)
        return rows.sort_values("total", ascending=False, kind="stable") if len(rows) else rows

    @cached_property
    def responses(self) -> dict[str, list[Interval]]:
        """The mean at each level of each key, with the key that matters most first."""
        along = {
            key: group_means(self.compared, axis.cells, self.sweep.design.samples)
            for key, axis in self.sweep.axes.items()
        }
        by_spread = sorted(along, key=lambda key: -np.nanstd([mean.value for mean in along[key]]))
        return {
            key: along[key] for key in (self.ranking["key"] if len(self.ranking) else by_spread)
        }

    @property
    def rivals(self) -> list["SweepFinding"]:
        """Itself and those that share its figure: the estimators of one arm, or the arms."""
        alike = self.sweep.of(self.metric)
        return [each for each in alike if not self.estimator or each.controller == self.controller]


class Sweep:
    """A run with a sweep. `each` has the findings about `metric`, or else those that tell most."""

    def __init__(
        self, results: Results, cells: Cells, design: Design, metric: Metric | None
    ) -> None:
        self.results = results
        self.cells = cells
        self.design = design
        self.timing = cells[0].timing
        self.axes = {
            key: levels(self.values_of(key), _MOST_LEVELS if key in design.grid else _BINS)
            for key in design.keys
        }
        self.outcomes = [
            SweepFinding(**vars(outcome), sweep=self)
            for outcome in outcomes(results.subjects, results.failures, results.info)
        ]
        estimators = {name for cell in cells for name in cell.estimators}  # which has no oracle
        untold = self._untold(bool(estimators))
        self.each = [
            outcome
            for outcome in self.outcomes
            if (outcome.metric is metric if metric else outcome.metric not in untold)
            if outcome.estimator in {"", *estimators}
        ]

    def values_of(self, key: str) -> list[Any]:
        """One for each cell."""
        return [swept[key] for swept in self.results.info["cells"].values()]

    def of(self, metric: Metric) -> list[SweepFinding]:
        return [finding for finding in self.each if finding.metric is metric]

    @property
    def several_arms(self) -> bool:
        return len({finding.controller for finding in self.each}) > 1

    def _untold(self, has_estimators: bool) -> list[Metric]:
        """The other timing; and misalignment, unless the time taken says little or nothing."""
        times = [each for each in self.outcomes if each.metric is self.timing]
        controlled = any(cell.controls(arm) for cell in self.cells for arm in cell.arms)
        censored = any(np.nanmean(each.failed) > 0.5 for each in times)
        misaligned = censored or (not times and (controlled or not has_estimators))
        other_timing = ENTRAIN if self.timing is ALIGN else ALIGN
        return [other_timing] if misaligned else [other_timing, MISALIGNMENT]


def findings(results: Results, cells: Cells, metric: Metric | None = None) -> Sweep | None:
    """None without a sweep, or if nobody in it has a value."""
    design = design_of(results.info)
    sweep = design and Sweep(results, cells, design, metric)
    return sweep if sweep and sweep.each else None
