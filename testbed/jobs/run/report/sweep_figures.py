"""The figures of a sweep: an outcome along one key, over two, and the keys by their effect."""

from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from testbed.analysis.resampling import mean_known
from testbed.core.hours import clock_text
from testbed.core.wording import number, shortened
from testbed.jobs.run.report.figures import pens_by_arm, pens_by_estimator
from testbed.report.style import AS_TYPED, INK, RULE, Entries, dress, legend_below, ruled
from testbed.results.sweep_axes import levels
from testbed.results.sweep_findings import SweepFinding

_MOST_TICKS = 8
_TOTAL = "#332288"
_ALONE = "#44aa99"


def draw_along(ax: Axes, group: list[SweepFinding], key: str) -> None:
    """For each finding of `group`, which share a metric, its mean and interval at each level.

    Levels that have no place on a scale are not joined by a line.
    """
    found = group[0].sweep
    metric = group[0].metric
    pens = (pens_by_estimator if group[0].estimator else pens_by_arm)(found.cells)
    axis = found.axes[key]
    places = axis.places
    # A grid such as 0.1, 1, 10 is meant as a logarithmic scale.
    wide = places is not None and not axis.clock and 0 < 30 * places[0] <= places[-1]
    x = np.arange(len(axis.names)) if places is None else np.log10(places) if wide else places
    if not axis.binned and 1 < len(x) <= _MOST_TICKS and np.diff(x).min() < np.ptp(x) / 12:
        x = np.arange(len(x))  # or their labels would overlap
    gap = np.diff(x).min() if len(x) > 1 else 1.0
    entries: Entries = []
    for index, finding in enumerate(group):
        name = finding.estimator or finding.controller
        mean, low, high = np.transpose(finding.responses[key])
        beside = x + (index - (len(group) - 1) / 2) * gap * min(0.05, 0.4 / len(group))
        colour, marker = pens[name]
        ax.vlines(beside, low, high, colour, linewidth=1.2, alpha=0.6)
        style = "none" if places is None else "-"
        (line,) = ax.plot(beside, mean, color=colour, marker=marker, ms=4, ls=style)
        entries.append((name, line))
    if axis.binned:
        ax.xaxis.set_major_locator(MaxNLocator(5))
        write = clock_text if axis.clock else lambda at: f"{10**at:.2g}" if wide else f"{at:g}"
        ax.xaxis.set_major_formatter(FuncFormatter(lambda at, _: write(at)))
    else:
        _ticks(ax, "x", x, axis.names)
    ax.set_xlim(x[0] - 0.3 * gap, x[-1] + 0.3 * gap)
    # One scale for a metric, so that a flat line looks flat.
    top = _top([i for each in found.of(metric) for r in each.responses.values() for i in r])
    ax.set_ylim(0, 1.05 * top)
    ruled(ax, "y")
    dress(ax, shortened(key, 44), f"Mean {metric.words} ({metric.unit})")
    if ax.get_xticklabels()[0].get_rotation():
        ax.xaxis.set_label_position("top")  # the legend needs the room
    legend_below(ax, entries)


def draw_over(ax: Axes, finding: SweepFinding, keys: tuple[str, str]) -> None:
    """One finding's mean at each pair of levels, dark where it is bad. The first key is across."""
    found = finding.sweep
    across, up = (
        levels(found.values_of(key), 4) if key in found.design.drawn else found.axes[key]
        for key in keys
    )
    # One scale for a metric, on which the darkest is a bad cell.
    alike = [mean_known(each.compared, 0) for each in found.of(finding.metric)]
    top = _top(np.nanquantile(alike, 0.95))
    cell_means = mean_known(finding.compared, 0)
    means = np.array(
        [[mean_known(cell_means[row & own]) for own in across.cells] for row in up.cells]
    )
    ax.pcolormesh(means, cmap="YlOrRd", vmin=0, vmax=top, edgecolors="white", linewidth=1)
    if max(means.shape) <= _MOST_TICKS:
        for (row, column), mean in np.ndenumerate(means):
            ink = "white" if mean > 0.65 * top else INK
            text = number(mean, 1 if top < 100 else 0)
            ax.text(column + 0.5, row + 0.5, text, ha="center", va="center", color=ink)
    else:
        ax.figure.colorbar(ax.collections[0], cax=ax.inset_axes((1.03, 0, 0.04, 1)))
    names = [name.replace(" to ", " to\n") if across.binned else name for name in across.names]
    _ticks(ax, "x", np.arange(len(names)) + 0.5, names)
    _ticks(ax, "y", np.arange(len(up.names)) + 0.5, up.names)
    dress(ax, shortened(keys[0], 44), shortened(keys[1], 36))


def draw_sensitivity(ax: Axes, rows: pd.DataFrame) -> None:
    """One outcome's rows of `sensitivity.csv`. Estimates outside 0 to 1 are shown as they are."""
    rows = rows.sort_values("total", kind="stable")
    y = np.arange(len(rows))
    entries: Entries = []
    for name, column, colour, shift in (
        ("in all (total)", "total", _TOTAL, 0.0),
        ("alone (first order)", "first_order", _ALONE, -0.22),
    ):
        ax.hlines(y + shift, rows[f"{column}_low"], rows[f"{column}_high"], colour, alpha=0.6)
        entries.append((name, ax.plot(rows[column], y + shift, "o", color=colour, ms=4)[0]))
    for at, key in zip(y, rows["key"], strict=True):
        ax.axhline(at - 0.42, color=RULE, linewidth=0.8, zorder=0)
        where = ax.get_yaxis_transform()
        ax.text(0.06, at + 0.2, shortened(key, 40), transform=where, color=INK, **AS_TYPED)
    left, right = ax.get_xlim()
    ax.set(xlim=(min(left, -0.02), max(right, 1.02)), ylim=(-0.42, len(rows) - 0.42), yticks=[])
    for edge in (0, 1):
        ax.axvline(edge, color=RULE, zorder=0)
    dress(ax, "Share of the variance", "")
    ax.spines["left"].set_visible(False)
    legend_below(ax, entries)


def _top(values: Any) -> float:
    return float(np.nanmax(values, initial=0)) or 1.0


def _ticks(ax: Axes, which: str, places: np.ndarray, names: list[str]) -> None:
    step = ceil(len(names) / _MOST_TICKS)
    shown = [shortened(name, 18) for name in names[::step]]
    longest = max(len(line) for name in shown for line in name.split("\n"))
    slanted = {"rotation": 25, "ha": "right"} if which == "x" and longest * len(shown) > 40 else {}
    getattr(ax, f"set_{which}ticks")(places[::step], shown, **AS_TYPED, **slanted)
