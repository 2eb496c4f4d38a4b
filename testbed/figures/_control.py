"""What the arms of a run achieved."""

import pandas as pd
from matplotlib.axes import Axes

from testbed.core.errors import InputError
from testbed.core.wording import listed
from testbed.figures._canvas import BAND, canvas, titled
from testbed.figures._selection import RunSelection, pick
from testbed.jobs.run.report.figures import draw_distances, whole_days
from testbed.jobs.run.report.paired import draw_pairs, largest, telling_metric
from testbed.metrics.catalogue import ALIGN, ENTRAIN, MISALIGNMENT
from testbed.results.comparisons import none_first
from testbed.results.results import Results


def distance_from_target(
    results: Results, /, *, cell: str | int | None = None, ax: Axes | None = None
) -> Axes:
    """How far the true DLMO is from its target in each arm: the median, and the middle 80%."""
    run = RunSelection(results, cell)
    days = whole_days(run.select("days", run.people))
    ax = canvas(ax)
    draw_distances(ax, run, days)
    return titled(ax, [run.who(), *run.where(), BAND, _helped(run, run.cell.arms)])


def paired_arms(
    results: Results,
    /,
    *,
    controller: str | None = None,
    against: str | None = None,
    metric: str | None = None,
    cell: str | int | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A mark for each person. Below the diagonal, `controller` did better than `against`.

    `against` is by default `none`, or else the first arm. `metric` is `days_to_align`,
    `days_to_entrain` or `misalignment_h`. By default it is the first, or the last if the target is
    a set DLMO or nobody aligned.
    """
    run = RunSelection(results, cell)
    arms = none_first(run.cell.arms)
    if len(arms) < 2:
        raise InputError("This run has only one arm. List two or more under `controllers`.")
    against = pick("against", against, [name for name in arms if name != controller])
    arm = pick("controller", controller, [name for name in arms if name != against])
    offered = {m.name: m for m in (ALIGN, ENTRAIN, MISALIGNMENT) if m.name in results.subjects}
    shown = telling_metric(run) if metric is None else offered[pick("metric", metric, offered)]
    if pd.isna(largest(run, shown)):
        raise InputError(f"metric: nobody has a {shown.name}. Run on after a change of target.")
    ax = canvas(ax, 3.8, 4.0)
    draw_pairs(ax, run, shown, arm, against)
    caveat = "may depend on the day on which the run ends" * (shown is ENTRAIN)
    return titled(ax, [run.who(), *run.where(), _helped(run, [arm, against]), caveat])


def _helped(run: RunSelection, arms: list[str]) -> str:
    """No real controller has the truth, so a figure that travels alone must say so."""
    names = list(filter(run.cell.sees_truth, arms))
    return f"{listed(names)} fed the true phase" if names else ""
