"""How wrong the estimators were, in a run or a benchmark."""

from typing import Any, NamedTuple

import pandas as pd
from matplotlib.axes import Axes

from testbed.core.errors import InputError
from testbed.core.wording import counted, percent
from testbed.figures._canvas import BAND, canvas, titled
from testbed.figures._selection import RunSelection, pick, refuse, require
from testbed.jobs.benchmark.protocol import CALIBRATIONS, POOLED, UNCALIBRATED
from testbed.jobs.benchmark.ranking import RANKED_BY, Benchmark, calendars, mean_errors
from testbed.jobs.run.report.figures import whole_days
from testbed.metrics.accuracy import BLIND_GUESS_H
from testbed.report.day_by_day import draw_dlmo_error
from testbed.report.estimator_figures import (
    draw_bland_altman,
    draw_error_by_day,
    draw_ranking,
    least_error_h,
)
from testbed.report.style import Pens, estimator_pens
from testbed.results.cell_summary import AMPLE_DAYS_SHARE
from testbed.results.results import Results

# For a title, or the charge would be read as an error that was measured.
_CHARGE = f"a day without an estimate counts as {BLIND_GUESS_H:g} h"


class _Errors(NamedTuple):
    days: pd.DataFrame
    means: pd.DataFrame
    calibrated: pd.DataFrame | None
    pens: Pens
    calendar: dict[str, Any]
    title: list[str]
    charged: bool


def ranking(
    results: Results | Benchmark,
    /,
    *,
    controller: str | None = None,
    cell: str | int | None = None,
    scenario: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The estimators by `charged_mae_h`, best on top, with 95% intervals.

    `controller` and `cell` choose within a run. A benchmark pools all but a chosen `scenario`.
    """
    found = _errors(results, controller, cell, scenario)
    ax = canvas(ax, height_in=1.3 + 0.4 * len(found.means))
    draw_ranking(ax, found.means, found.calibrated, pens=found.pens, charged=found.charged)
    return titled(ax, [*found.title, _CHARGE * found.charged])


def error_by_day(
    results: Results | Benchmark,
    /,
    *,
    absolute: bool = False,
    controller: str | None = None,
    cell: str | int | None = None,
    scenario: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Each estimator's DLMO error by day: the median person, in a band of the middle 80%.

    With `absolute`, the mean absolute error on scored days instead, with 6 h for a missing
    estimate. `controller` and `cell` choose within a run, and `scenario` within a benchmark.
    """
    if isinstance(results, Benchmark) and scenario is None:
        scenario = results.days["scenario"].iloc[0]  # days of different rosters cannot be pooled
    found = _errors(results, controller, cell, scenario)
    ax = canvas(ax)
    if absolute:
        days = found.days[found.days["scored"]]
        remark = _CHARGE if days["error_h"].isna().any() else ""
        draw_error_by_day(ax, days, found.pens, least_error_h(days), **found.calendar)
    else:
        remark = BAND
        draw_dlmo_error(ax, whole_days(found.days), found.pens, **found.calendar)
    return titled(ax, [*found.title, remark])


def agreement(
    results: Results | Benchmark,
    /,
    *,
    estimator: str | None = None,
    controller: str | None = None,
    cell: str | int | None = None,
    scenario: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A Bland–Altman plot of one estimator's scored days, with their mean and middle 95%.

    `controller` and `cell` choose within a run. A benchmark pools all but a chosen `scenario`.
    """
    found = _errors(results, controller, cell, scenario)
    name = pick("estimator", estimator, found.days["estimator"].unique())
    days = found.days[(found.days["estimator"] == name) & found.days["scored"]]
    ax = canvas(ax, 4.8, 3.8)
    draw_bland_altman(ax, days, pen=found.pens[name])
    numbers = ax.get_title("left")
    ax.set_title("", loc="left")
    # A day without an estimate has no dot, so silence would look like agreement.
    share = days.dropna(subset="true_dlmo")["error_h"].notna().mean()
    silence = f"estimates on {percent(share)} of days" if 0 < share < AMPLE_DAYS_SHARE else ""
    return titled(ax, [name, *found.title, silence], numbers)


def _errors(
    results: Results | Benchmark,
    controller: str | None,
    cell: str | int | None,
    scenario: str | None,
) -> _Errors:
    require(results, Results, Benchmark)
    if isinstance(results, Benchmark):
        refuse(results, controller=controller, cell=cell)
        return _of_benchmark(results, scenario)
    refuse(results, scenario=scenario)
    run = RunSelection(results, cell)
    arm = run.arm(controller)

    def own(table: pd.DataFrame) -> pd.DataFrame:
        return table[(table["controller"] == arm) & table["estimator"].isin(run.cell.estimators)]

    days = own(run.select("days", run.people))
    if not days["scored"].any():
        raise InputError(
            "This run scored no estimator. It needs one other than oracle, and more `days` than "
            "`warm_up_days`."
        )
    means = own(results.summary)
    means = means[(means["cell"] == run.cell.name) & (means["metric"] == RANKED_BY)]
    title = [run.who(), *run.where(arm)]
    charged = days["error_h"][days["scored"]].isna().any()
    return _Errors(days, means, None, run.by_estimator, run.calendar, title, bool(charged))


def _of_benchmark(results: Benchmark, scenario: str | None) -> _Errors:
    days = results.days[results.days["calibration"] == UNCALIBRATED].assign(controller="none")
    calendar = {}
    if scenario is not None:
        known = calendars(results.info)
        calendar = known[pick("scenario", scenario, known)]
        days = days[days["scenario"] == scenario]
    plain, calibrated = (mean_errors(results.summary, c, scenario or POOLED) for c in CALIBRATIONS)
    title = [counted(results.info["subjects"], "person", "people"), scenario or "all scenarios"]
    pens = estimator_pens(results.ranking())
    charged = results.is_charged(scenario or POOLED)
    return _Errors(days, plain, calibrated, pens, calendar, title, charged)
