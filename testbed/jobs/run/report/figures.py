"""From the tables of a run to its figures, for the report and for `testbed.figures` alike."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from testbed.report.actogram import activity_scale, draw_actogram
from testbed.report.day_by_day import draw_distance_from_target
from testbed.report.style import Pens, arm_pens, estimator_pens
from testbed.results.cell_summary import Cells, CellSummary, cell_summaries
from testbed.results.results import Results


def pens_by_estimator(cells: Cells) -> Pens:
    return estimator_pens(name for cell in cells for name in cell.estimators)


def pens_by_arm(cells: Cells) -> Pens:
    return arm_pens(arm for cell in cells for arm in cell.arms)


class RunView:
    """The first cell of a run, with pens that are the same in every cell."""

    def __init__(self, results: Results) -> None:
        self.results = results
        self.cells = cell_summaries(results)
        self.cell = self.cells[0]
        self.by_estimator = pens_by_estimator(self.cells)
        self.by_arm = pens_by_arm(self.cells)

    @property
    def subjects(self) -> pd.DataFrame:
        return self.results.subjects[self.results.subjects["cell"] == self.cell.name]

    @property
    def people(self) -> list[int]:
        return self.subjects["subject"].unique().tolist()

    @property
    def calendar(self) -> dict[str, Any]:
        return calendar_of(self.cell, self.results.info)

    def select(self, table: str, people: list[int]) -> pd.DataFrame:
        return self.results.select(table, self.cell.name, people)


def calendar_of(cell: CellSummary, info: dict[str, Any]) -> dict[str, Any]:
    """The marks on an axis of days, as keyword arguments of the figures that have one."""
    # The run records the changes of its first cell, which another life need not share.
    first = next(iter(info["cells"].values()))
    same_life = all(
        value == first[key] for key, value in cell.swept.items() if key.split(".")[0] == "life"
    )
    change_days = info["target_changes_day"] if same_life else []
    return {"night_shifts": cell.night_shifts(), "change_days": change_days}


def whole_days(days: pd.DataFrame) -> pd.DataFrame:
    """The last day is cut at midnight, so it would show only people with an early DLMO."""
    return days[days["day"] < max(days["day"].max(), 2)]


def draw_distances(ax: Axes, run: RunView, days: pd.DataFrame) -> None:
    draw_distance_from_target(ax, days, run.by_arm, run.cell.tolerance_h, **run.calendar)


def draw_person(ax: Axes, run: RunView, arm: str, traces: pd.DataFrame, days: pd.DataFrame) -> None:
    """The actogram in one arm. The tables have one person in all arms, which share a scale."""
    own = days[days["controller"] == arm]
    estimated = own[own["estimator"].isin(run.cell.estimators)]
    draw_actogram(
        ax,
        traces[traces["controller"] == arm],
        estimated.assign(dlmo=estimated["estimated_dlmo"]).drop(columns="sd_h"),
        own.drop_duplicates("day")["true_dlmo"],
        pens=run.by_estimator,
        full_activity=activity_scale(traces),
    )
