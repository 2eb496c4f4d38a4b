"""The front as a figure: one objective against another."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from testbed.jobs.optimise.result import Optimisation
from testbed.metrics.catalogue import METRICS
from testbed.report.style import INK, Entries, arm_pens, dress, legend_below

_FRONT, _TRIED = "#0072b2", "#c3cad2"
_ROOM_FOR_A_NUMBER = 0.04  # as a share of the axes


def draw_front(ax: Axes, result: Optimisation, x: str, y: str) -> None:
    tried, front = result.candidates, result.front
    (dots,) = ax.plot(tried[f"search_{x}"], tried[f"search_{y}"], ".", color=_TRIED)
    entries: Entries = [("every candidate, on the search's people", dots)]
    for holds, fill, label in (
        (True, _FRONT, "the best, on fresh people"),
        (False, "white", "the same, but beaten there by another"),
    ):
        if len(front) and len(rows := front[front["still_best"] == holds]):
            _draw_intervals(ax, rows, x, y, _FRONT)
            entries.append((label, ax.plot(rows[x], rows[y], "o", c=_FRONT, mfc=fill, ms=5)[0]))
    for name, pen in arm_pens(result.arms.get("controller", ())).items():
        rows = result.arms[result.arms["controller"] == name]
        _draw_intervals(ax, rows, x, y, pen.colour)
        (mark,) = ax.plot(rows[x], rows[y], pen.marker, color=pen.colour, ms=6)
        entries.append((f"{name} as written, on fresh people", mark))
    _number(ax, front, x, y)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    dress(ax, METRICS[x].heading, METRICS[y].heading)
    legend_below(ax, entries)


def _number(ax: Axes, front: pd.DataFrame, x: str, y: str) -> None:
    """The candidates that are still best, except where two numbers would overlap."""
    room = _ROOM_FOR_A_NUMBER * np.ptp([ax.get_xlim(), ax.get_ylim()], axis=1)
    taken: list[np.ndarray] = []
    for row in front.to_dict("records"):
        at = np.array([row[x], row[y]])
        if row["still_best"] and not any((np.abs(at - other) < room).all() for other in taken):
            taken.append(at)
            ax.annotate(
                str(row["candidate"]),
                (row[x], row[y]),
                (3, 3),
                textcoords="offset points",
                color=INK,
                fontsize="x-small",
            )


def _draw_intervals(ax: Axes, rows: pd.DataFrame, x: str, y: str, colour: str) -> None:
    ax.hlines(rows[y], rows[f"{x}_low"], rows[f"{x}_high"], colour, lw=0.8, alpha=0.35)
    ax.vlines(rows[x], rows[f"{y}_low"], rows[f"{y}_high"], colour, lw=0.8, alpha=0.35)
