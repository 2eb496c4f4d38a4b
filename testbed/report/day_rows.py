"""Advice as a picture, with a row for each local date and the hours running across."""

import io
from collections.abc import Callable, Iterator
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from testbed.core.hours import clock_text
from testbed.core.runs import runs
from testbed.report.style import RULE, dress, legend_below


def png_of(draw: Callable[[Figure, Any], None], result: Any) -> bytes:
    """In our own style, whatever the user's settings of matplotlib."""
    png = io.BytesIO()
    with matplotlib.style.context(["default", {"font.size": 9}]):
        figure = Figure(layout="constrained")
        draw(figure, result)
        figure.savefig(png, format="png", dpi=150)
    return png.getvalue()


class DayRows:
    """`wall_min` takes elapsed minutes to those on the wall clock, from the midnight of row 0."""

    def __init__(self, ax: Axes, wall_min: Callable[[Any], Any]) -> None:
        self._ax = ax
        self._wall_min = wall_min
        self._legend: dict[str, Artist] = {}

    def pieces(self, start_min: float, stop_min: float) -> Iterator[tuple[int, float, float]]:
        """The row, first hour and length of each. One ends at midnight, and where clocks change."""
        rows, clock_min = divmod(self._wall_min(np.arange(round(start_min), round(stop_min))), 1440)
        for first, last in runs(clock_min - np.arange(len(rows))):
            yield rows[first], clock_min[first] / 60, (last - first) / 60

    def bar(
        self, span_min: Any, label: str, colour: str, height: float, below: float = 0.0
    ) -> None:
        for row, from_h, length_h in self.pieces(*span_min):
            self._ax.barh(row + below, length_h, height, from_h, color=colour, linewidth=0)
            self._legend[label] = Patch(color=colour)

    def mark(self, minute: float, label: str, marker: str, below: float = 0.0, **pen: Any) -> None:
        row, clock_min = divmod(self._wall_min(minute), 1440)
        (self._legend[label],) = self._ax.plot(clock_min / 60, row + below, marker, **pen)

    def finish(self, rows: range, day_name: Callable[[int], str]) -> None:
        ax = self._ax
        ax.set(xlim=(0, 24), ylim=(rows.stop - 0.5, rows.start - 0.5), axisbelow=True)
        ax.set_xticks(range(0, 25, 3), [*map(clock_text, range(0, 24, 3)), "24:00"])
        ax.set_yticks(rows, list(map(day_name, rows)), fontsize=9 if len(rows) < 40 else 7)
        ax.grid(axis="x", color=RULE)
        dress(ax, "Local time", "")
        legend_below(ax, list(self._legend.items()))
