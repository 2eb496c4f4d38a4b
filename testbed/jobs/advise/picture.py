"""Advice as a picture: a row for each local date."""

import io
from collections.abc import Iterator
from itertools import pairwise
from textwrap import fill

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from testbed.core.hours import clock_text
from testbed.core.runs import run_edges
from testbed.jobs.advise.result import DAYLIGHT, GLASSES, LAMP, MELATONIN, SLEEP, Z90, Findings
from testbed.jobs.advise.words import CAUTION, NAMES, WITHHELD, estimate_line, stop
from testbed.report.style import INK, MUTED, RULE, dress, legend_below

_COLOURS = {LAMP: "#ffcb47", DAYLIGHT: "#e69f00", GLASSES: "#3e4c59", SLEEP: "#bcd7f2"}
_BUSY = {"Work": "#d5d9de", "Flight": "#b5dfd0"}
_DLMO, _TARGET, _PILL = "#0072b2", "#d55e00", "#cc79a7"
# Within a row: the bars' middle, and below them the line of the DLMO.
_BAR, _LINE = -0.14, 0.28


def picture_png(found: Findings) -> bytes:
    png = io.BytesIO()
    with matplotlib.style.context(["default", {"font.size": 9}]):
        figure = Figure(layout="constrained")
        rows = _draw(figure.subplots(), found)
        figure.set_size_inches(8, 2.3 + 0.5 * rows)
        title = [WITHHELD] * bool(found.withheld) + [estimate_line(found), *stop(found)]
        figure.suptitle("\n".join(fill(line, 95) for line in title), color=INK, fontsize=10)
        figure.supxlabel(CAUTION, color=MUTED, fontsize="small")
        figure.savefig(png, format="png", dpi=150)
    return png.getvalue()


def _draw(ax: Axes, found: Findings) -> int:
    """Gives the number of rows."""
    person = found.person
    agenda, entries = person.setup.routine.agenda, dict[str, Patch | Line2D]()
    end_min = max([person.end_min, *(spell.end_min for spell in found.spells)])

    def wall_min(minute: float | np.ndarray) -> np.ndarray:
        return np.rint(60 * agenda.local_h(minute / 60)).astype(int)

    def pieces(start_min: float, stop_min: float) -> Iterator[tuple[int, float, float]]:
        """The date and the two hours of each. One ends at midnight, and where the clock jumps."""
        wall = wall_min(np.arange(round(start_min), round(stop_min)))
        unbroken = wall % 1440 - np.arange(len(wall))
        for first, last in pairwise(run_edges(unbroken).tolist() if len(wall) else ()):
            yield wall[first] // 1440, wall[first] % 1440 / 60, (wall[last - 1] % 1440 + 1) / 60

    def bar(start_min: float, stop_min: float, name: str, colour: str, height: float) -> None:
        for row, from_h, to_h in pieces(start_min, stop_min):
            ax.barh(row + _BAR, to_h - from_h, height, from_h, color=colour, linewidth=0)
            entries[name] = Patch(color=colour)

    def mark(minute: float, level: float, name: str, marker: str, colour: str, face: str) -> None:
        row, clock_min = divmod(wall_min(minute), 1440)
        size = 9 if marker in "PX" else 6  # these lose some to their white edge
        (entries[name],) = ax.plot(clock_min / 60, row + level, marker, c=colour, mfc=face, ms=size)

    ax.set_facecolor("#f1f3f5")  # left showing where the advice does not reach
    for row, from_h, to_h in pieces(person.start_min, end_min):
        ax.barh(row, to_h - from_h, 1, from_h, color="white", linewidth=0, zorder=0)
    for name, spells_h in zip(_BUSY, (agenda.shifts_h, agenda.flights_h), strict=True):
        for start_min, stop_min in np.clip(60 * spells_h, person.start_min, end_min):
            bar(start_min, stop_min, name, _BUSY[name], 0.56)
    for start_min, stop_min, action, _ in found.spells:
        if action == MELATONIN:
            mark(start_min, _BAR, NAMES[action], "P", "white", _PILL)
        else:
            bar(start_min, stop_min, NAMES[action], _COLOURS[action], 0.38)
    for dlmo_min, sd_h, target_min, unadvised_min in found.onsets:
        reach_min = 60 * min(Z90 * sd_h, 12)
        for row, from_h, to_h in pieces(dlmo_min - reach_min, dlmo_min + reach_min):
            ax.plot([from_h, to_h], [row + _LINE] * 2, c=_DLMO, lw=1, zorder=1.5)
        mark(target_min, _LINE, "Target", "X", "white", _TARGET)
        if not found.withheld:
            mark(unadvised_min, _LINE, "DLMO without advice", "o", MUTED, "white")
        mark(dlmo_min, _LINE, "DLMO, 90% interval", "o", _DLMO, _DLMO)

    dates = wall_min(np.arange(person.start_min, end_min)) // 1440
    rows = range(dates.min(), dates.max() + 1)
    first = np.datetime64(person.setup.routine.stays[0].first_date)
    ax.set(xlim=(0, 24), ylim=(rows[-1] + 0.5, rows[0] - 0.5), axisbelow=True)
    ax.set_xticks(range(0, 25, 3), [*map(clock_text, range(0, 24, 3)), "24:00"])
    ax.set_yticks(rows, [f"{(first + row).item():%a %Y-%m-%d}" for row in rows])
    ax.set_yticks(np.array(rows[:-1]) + 0.5, minor=True)
    ax.tick_params(which="minor", length=0)
    ax.grid(axis="x", color=RULE)
    ax.grid(axis="y", which="minor", color=RULE)
    dress(ax, "Local time", "")
    legend_below(ax, list(entries.items()))
    return len(rows)
