"""Arms compared on the same people: a table of differences, and a figure with a mark a person."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from testbed.core.wording import number, percent, shortened
from testbed.jobs.run.report.figures import RunView, pens_by_arm
from testbed.jobs.run.report.tables import Row, asked_of_people, cell_entry, table_of
from testbed.metrics.catalogue import MISALIGNMENT
from testbed.metrics.metric import Metric
from testbed.report.page import Entry, Panel, ReportTable, mean_entry, panel
from testbed.report.style import MUTED, dress, legend_below
from testbed.results.cell_summary import Cells
from testbed.results.comparisons import none_first, same_people
from testbed.results.summary import STATISTICS, Statistic, with_follow_up


def paired_table(comparisons: pd.DataFrame, cells: Cells) -> ReportTable | None:
    """One row for each pair of arms in each of `cells`; None with one arm."""
    named = {cell.name: cell_entry(cell) for cell in cells}
    if comparisons.empty or (comparisons := comparisons[comparisons["cell"].isin(named)]).empty:
        return None
    timing = cells[0].timing
    pens = pens_by_arm(cells)
    compared = set(comparisons["metric"])
    metrics = [m for m in (timing, MISALIGNMENT, *asked_of_people(cells)) if m.name in compared]
    rows = []
    for (cell, *arms), own in comparisons.groupby(["cell", "controller", "against"], sort=False):
        arm, against = (Entry(name, colour=pens[name].colour) for name in arms)
        row = {"Cell": named[cell], "Arm": arm, "Against": against}
        for metric in metrics:
            row |= _entries(own, metric)
        rows.append(row)
    notes = [
        "Each value is the arm minus the one it is set against, so below zero is sooner, closer or "
        "less asked of people. The shares are of people, by any margin; the rest are tied.",
        f"Someone who never {timing.event} is counted with the days until the run ended, so later "
        f"days make no difference. Those who {timing.event} in neither arm are tied."
        * (timing in metrics),
    ]
    return table_of(rows, notes, {"Cell": len(cells) > 1})


def _entries(pair: pd.DataFrame, metric: Metric) -> Row:
    """The difference, and for an aim of the treatment also the shares better and worse off."""
    row = pair.set_index("metric").reindex([metric.name]).iloc[0]  # all NaN if nobody has it
    entries = {
        metric.heading: mean_entry(Statistic(*row[STATISTICS]), metric.decimals, signed=True)
    }
    if metric.event or metric is MISALIGNMENT:
        neither = row["neither_entrained"]
        entries["Sooner / later" if metric.event else "Closer / further"] = Entry(
            f"{percent(row['better_share'])} / {percent(row['worse_share'])}",
            f"{number(neither, 0)} never in either" if neither > 0 else "",
        )
    return entries


def paired_panels(run: RunView) -> list[Panel]:
    """Each arm against the first, on common axes."""
    metric = telling_metric(run)
    against, *others = none_first(run.cell.arms)
    return [
        panel(
            f"{arm} against {against}",
            f"{metric.heading} of each person in the arms {arm} and {against}",
            partial(draw_pairs, run=run, metric=metric, arm=arm, against=against),
            2.2,
            2.2,
        )
        for arm in others
        if largest(run, metric) > 0
    ]


def largest(run: RunView, metric: Metric) -> float:
    return pd.Series(with_follow_up(run.subjects, metric.name)[0]).max()


def telling_metric(run: RunView) -> Metric:
    """A set DLMO has to be held, of which the time to get there says nothing."""
    timing = run.cell.timing
    timed = run.subjects[timing.event].any() and not run.cell.has("reached_target")
    return timing if timed else MISALIGNMENT


def draw_pairs(ax: Axes, run: RunView, metric: Metric, arm: str, against: str) -> None:
    """One mark a person, with `against` along and `arm` up."""
    (x, x_ranked), (y, y_ranked) = (
        with_follow_up(people, metric.name)
        for people in same_people(run.subjects, "controller", against, arm)
    )
    never = np.isinf(x_ranked) | np.isinf(y_ranked)
    colour = run.by_arm[arm].colour
    ax.axline((0, 0), slope=1, color=MUTED, linewidth=0.8)
    size, alpha = (5, 0.8) if len(x) <= 200 else (2.5, 0.4)
    for chosen, fill in ((~never, colour), (never, "none")):
        ax.plot(x[chosen], y[chosen], "o", c=colour, mfc=fill, ms=size, alpha=alpha)
    limits = (0, 1.05 * (largest(run, metric) or 1))
    ax.set(xlim=limits, ylim=limits)
    dress(ax, *(f"{metric.heading}: {shortened(name, 18)}" for name in (against, arm)))
    ax.locator_params(nbins=5, steps=[1, 2, 5, 10])
    if never.any():
        hollow = Line2D([], [], ls="", marker="o", ms=5, c=MUTED, mfc="none")
        legend_below(ax, [("never, in one arm or both", hollow)])
