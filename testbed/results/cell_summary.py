"""One sweep cell of a run: its settings and its numbers, looked up by name."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from testbed.core.agenda import DEEP_NIGHT_H
from testbed.core.spans import read_hours
from testbed.core.wording import median_days
from testbed.metrics.accuracy import BLIND_GUESS_H
from testbed.metrics.catalogue import ALIGN, ENTRAIN, ERROR
from testbed.metrics.entrainment import ENTRAINED_WITHIN_H
from testbed.metrics.metric import Metric
from testbed.results.results import Results
from testbed.results.summary import COLUMNS, Statistic
from testbed.scenario.sweep import label, with_swept_values
from testbed.subject.sections.roster import LONG_SHIFTS, NAMED_ROSTERS

# Below about this many people, a bootstrap interval misses the mean well over 5% of the time.
ENOUGH_PEOPLE = 20
# With estimates on a smaller share of the days, an error is never given without that share.
AMPLE_DAYS_SHARE = 0.95
CHARGE = f"counts {BLIND_GUESS_H:g} h, the error of a blind guess, for a day without an estimate"

Statistics = dict[tuple[str, str, str], Statistic]


@dataclass(frozen=True)
class CellSummary:
    """`index` is its place in the study, and `scenario` has its `swept` values filled in."""

    name: str
    index: int
    swept: dict[str, Any]
    scenario: dict[str, Any]
    # By arm, estimator and metric. An arm's own metrics also stand under the estimator "".
    statistics: Statistics
    # Of the charged error: by arm, estimator, and the estimator that it is set against.
    differences: Statistics

    @cached_property
    def arms(self) -> list[str]:
        return list(dict.fromkeys(arm for arm, _, _ in self.statistics))

    @property
    def estimators(self) -> list[str]:
        """Without oracles: they are handed the truth, so their error is no finding."""
        return [name for name, kind in self.types("estimators").items() if kind != "oracle"]

    def types(self, section: str) -> dict[str, str]:
        """The type of each of the scenario's `estimators` or `controllers`."""
        entries = self.scenario.get(section) or {}
        return {name: (entry or {}).get("type", name) for name, entry in entries.items()}

    @property
    def label(self) -> str:
        """The swept values. A sampled cell's name has only the number of its sample."""
        return label(self.swept) or self.name

    def statistic(self, metric: str, arm: str, estimator: str = "") -> Statistic:
        """A metric of an estimator in an arm, or of the arm itself."""
        return self.statistics.get((arm, estimator, metric), Statistic())

    def means(self, metric: str, estimator: str) -> list[float]:
        """An estimator's metric in each arm that has a value of it."""
        means = (self.statistic(metric, arm, estimator).mean for arm in self.arms)
        return list(filter(math.isfinite, means))

    @property
    def target_changes(self) -> bool:
        """Whether anyone had a new target to move to."""
        return self.has("entrained")

    def has(self, metric: str) -> bool:
        """Whether anyone in any arm has a value of this metric of arms."""
        return any(self.statistic(metric, arm).n for arm in self.arms)

    def best_first(self) -> list[str]:
        """The estimators by their mean error over the arms, with silent days charged."""

        def error_h(name: str) -> float:
            total_h = sum(self.statistic(ERROR.name, arm, name).mean for arm in self.arms)
            return total_h if math.isfinite(total_h) else math.inf

        return sorted(self.estimators, key=error_h)

    def behind_best(self, arm: str, estimator: str) -> Statistic:
        """Its charged error minus that of the first of `best_first`, person by person."""
        return self.differences.get((arm, estimator, self.best_first()[0]), Statistic())

    @property
    def timing(self) -> Metric:
        """The time that a report leads with. Folders of release 0.1.0 have no time to align."""
        return ALIGN if (self.arms[0], "", ALIGN.name) in self.statistics else ENTRAIN

    @property
    def tolerance_h(self) -> float:
        return self.scenario.get("tolerance_h", ENTRAINED_WITHIN_H)

    def median_time(self, arm: str) -> str:
        """Of `timing`."""
        never = self.never_there(arm)
        return median_days(self.statistic(self.timing.name, arm).median, never.mean)

    def never_there(self, arm: str) -> Statistic:
        """The share who have no `timing`, of those who had a new target to move to."""
        got_there = self.statistic(self.timing.event, arm)
        return Statistic(got_there.n, 1 - got_there.mean)

    def controls(self, arm: str) -> bool:
        """Whether the arm has a controller at all."""
        return self.types("controllers").get(arm, arm) != "none"

    def sees_truth(self, arm: str) -> bool:
        """Whether an oracle feeds the arm's controller. An open loop heeds no estimator."""
        open_loop = self.types("controllers").get(arm, arm) in ("none", "schedule")
        return (
            not open_loop and self.types("estimators").get(feed_of(self.scenario, arm)) == "oracle"
        )

    def night_shifts(self) -> list[str]:
        """The roster's letters that stand for night work."""
        life = self.scenario["life"]
        if life.get("roster_file"):
            return ["N"]
        brought = LONG_SHIFTS if str(life.get("roster")).lower() in NAMED_ROSTERS else {}
        shifts = brought | life.get("shifts", {})
        return [
            letter
            for letter, (start_h, end_h) in zip(
                shifts, map(read_hours, shifts.values()), strict=True
            )
            if (DEEP_NIGHT_H - start_h) % 24 < end_h - start_h
        ]


Cells = list[CellSummary]


def is_charged(cells: Cells) -> bool:
    """Whether days without an estimate part any charged error from the mean absolute error."""
    return any(
        share < 1
        for cell in cells
        for name in cell.estimators
        for share in cell.means("estimated_share", name)
    )


def feed_of(scenario: dict[str, Any], arm: str) -> str:
    """The estimator that feeds an arm: by default the first."""
    entry = scenario["controllers"].get(arm) or {}
    return entry.get("estimator") or next(iter(scenario.get("estimators") or ()), "")


def cell_summaries(results: Results) -> Cells:
    """The cells of a run in which anyone has a result."""
    statistics: dict[str, Statistics] = defaultdict(dict)
    # Release 0.1.0 wrote fewer columns.
    for cell, arm, estimator, metric, *numbers in results.summary.reindex(columns=COLUMNS).values:
        statistics[cell][arm, estimator, metric] = statistic = Statistic(*numbers)
        statistics[cell].setdefault((arm, "", metric), statistic)

    differences: dict[str, Statistics] = defaultdict(dict)
    for row in results.estimator_differences.itertuples():
        if row.metric == ERROR.name:
            # The table has each pair once, and either may be the better.
            own = differences[row.cell]
            own[row.controller, row.estimator, row.against] = Statistic(
                row.n, row.mean, row.median, row.ci_low, row.ci_high
            )
            own[row.controller, row.against, row.estimator] = Statistic(
                row.n, -row.mean, -row.median, -row.ci_high, -row.ci_low
            )
    return [
        CellSummary(
            name,
            index,
            swept,
            with_swept_values(results.info["scenario"], swept),
            statistics[name],
            differences[name],
        )
        for index, (name, swept) in enumerate(results.info["cells"].items())
        if name in statistics
    ]
