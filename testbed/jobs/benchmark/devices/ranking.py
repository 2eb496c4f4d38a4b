"""The table `devices`: making it, and looking things up in it."""

import math
from typing import NamedTuple

import pandas as pd

from testbed.jobs.benchmark.devices.wears import ALL_SENSORS, WITHOUT_HEART_RATE, Wear
from testbed.jobs.benchmark.protocol import POOLED
from testbed.jobs.benchmark.ranking import DEVICE_COLUMNS, RANKED_BY, pools
from testbed.results.summary import STATISTICS, Statistic, statistics

DEVICE_METRICS = [RANKED_BY, "dlmo_mae_h", "dlmo_bias_h", "estimated_share", "coverage_90"]
HEART_RATE_CHANGE = "heart_rate_change_h"
_REPORTED = [*DEVICE_METRICS, "behind_first_h", HEART_RATE_CHANGE]
_RUN = ["scenario", "clock", "subject"]


class Worn(NamedTuple):
    """The metrics of each run on one wear, and why some estimators have none."""

    people: pd.DataFrame
    reasons: dict[str, str]


def summarise_devices(
    worn: dict[Wear, Worn], ranking: list[str], summary: pd.DataFrame
) -> pd.DataFrame:
    """Pooled as `summary` is. An estimator that is not applicable has rows without numbers."""
    conditions = summary[["scenario", "clock"]].drop_duplicates().itertuples(index=False, name=None)
    places, rows = list(conditions), []
    for wear, (people, reasons) in worn.items():
        first = people[people["estimator"] == ranking[0]]
        without = worn.get(WITHOUT_HEART_RATE[wear]) if wear.heart_rate else None
        people = people.assign(
            behind_first_h=_minus(people, first, _RUN),
            heart_rate_change_h=(
                _minus(people, without.people, [*_RUN, "estimator"]) if without else math.nan
            ),
        )
        pooled = {condition[:2]: runs for condition, runs in pools(people)}
        for place in places:
            runs = pooled.get(place, people)  # only if there is nobody at all
            groups = {name: runs[runs["estimator"] == name] for name in ranking}
            errors_h = pd.Series({name: own[RANKED_BY].mean() for name, own in groups.items()})
            for name, rank in errors_h.rank(method="min").sort_values(kind="stable").items():
                for metric in _REPORTED:
                    found = statistics(groups[name], metric)[: len(STATISTICS)]
                    rows.append((*wear, *place, rank, name, metric, *found, reasons.get(name, "")))
    return pd.DataFrame(rows, columns=DEVICE_COLUMNS).astype({"rank": "Int64"})


def _minus(people: pd.DataFrame, reference: pd.DataFrame, keys: list[str]) -> pd.Series:
    theirs_h = people[keys].join(reference.set_index(keys)[RANKED_BY], on=keys)[RANKED_BY]
    return people[RANKED_BY] - theirs_h


class ByDevice:
    """`Benchmark.devices`, by wear. It is false if there is nothing to compare."""

    def __init__(self, devices: pd.DataFrame) -> None:
        self._rows: dict[tuple[Wear, str, str, str, str], Statistic] = {}
        self.reasons: dict[tuple[str, Wear], str] = {}
        for row in devices.to_dict("records"):
            wear, name = Wear(row["device"], row["heart_rate"]), row["estimator"]
            key = (wear, name, row["metric"], row["scenario"], row["clock"])
            self._rows[key] = Statistic(*(row[column] for column in STATISTICS))
            if row["not_applicable"]:
                self.reasons[name, wear] = row["not_applicable"]
        self.wears = list(dict.fromkeys(key[0] for key in self._rows))
        self.clocks = list(dict.fromkeys(key[-1] for key in self._rows if key[-1] != POOLED))
        self.paired = [wear for wear in self.wears if WITHOUT_HEART_RATE.get(wear) in self.wears]

    def __bool__(self) -> bool:
        return any(wear != ALL_SENSORS for wear in self.wears)

    def statistic(
        self,
        estimator: str,
        wear: Wear,
        metric: str = RANKED_BY,
        scenario: str = POOLED,
        clock: str = POOLED,
    ) -> Statistic:
        return self._rows.get((wear, estimator, metric, scenario, clock), Statistic())

    def changed_by_heart_rate(self, estimator: str) -> list[Wear]:
        """The wears on which it ran with and without, to different results."""
        changes = {wear: self.statistic(estimator, wear, HEART_RATE_CHANGE) for wear in self.paired}
        return [wear for wear, change in changes.items() if change.n and change.mean != 0]
