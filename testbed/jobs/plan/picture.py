"""A plan as a picture: what to do on each day, and what the model's clock does."""

import io
from itertools import pairwise

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from testbed.core.hours import clock_text
from testbed.core.runs import run_edges
from testbed.core.samples import Floats
from testbed.jobs.plan.advice import caution, day_name, headline
from testbed.jobs.plan.result import AVOID, SEEK, SLEEP, Plan
from testbed.report.style import INK, MUTED, RULE, Entries, arm_pens, dress, legend_below

_COLOURS = {SEEK: "#ffcb47", AVOID: "#3e4c59", SLEEP: "#bcd7f2"}
_ENTRAINED = "#009e73"


def picture_png(plan: Plan) -> bytes:
    days_in = schedule_height_in(plan)
    png = io.BytesIO()
    with matplotlib.style.context(["default", {"font.size": 9}]):
        figure = Figure(figsize=(8, days_in + 4.6), layout="constrained")
        places = figure.add_gridspec(2, height_ratios=[days_in + 1.5, 3.1])
        top, bottom = figure.add_subfigure(places[0]), figure.add_subfigure(places[1])
        top.suptitle(f"{headline(plan)}\nEntrained after {plan.entrained_h:.1f} h", color=INK)
        draw_schedule(top.subplots(), plan)
        phase, amplitude = bottom.subplots(1, 2)
        draw_phase(phase, plan)
        draw_amplitude(amplitude, plan)
        bottom.supxlabel(caution(plan), color=MUTED, fontsize="small")
        figure.savefig(png, format="png", dpi=150)
    return png.getvalue()


def schedule_height_in(plan: Plan) -> float:
    return min(max(0.3 * _count_rows(plan), 0.8), 7.5)


def _count_rows(plan: Plan) -> int:
    return _row(plan, max([len(plan.lit), *(spell.end_min for spell in plan.spells())])) + 1


def _row(plan: Plan, minute: int) -> int:
    return (plan.trip.local(minute).date() - plan.trip.arrival.date()).days


def draw_schedule(ax: Axes, plan: Plan) -> None:
    wall_min, rows, names = plan.problem.wall_min, _count_rows(plan), {}
    for start_min, end_min, action in plan.spells():
        # A bar ends at midnight, and where the wall clock jumps.
        unbroken = wall_min[start_min:end_min] - np.arange(end_min - start_min)
        for first, last in pairwise((start_min + run_edges(unbroken)).tolist()):
            row = _row(plan, first)
            names[row] = day_name(plan.trip, first)
            ax.barh(row, (last - first) / 60, 0.72, wall_min[first] / 60, color=_COLOURS[action])
    end_min = len(plan.lit)
    row = _row(plan, end_min)
    names[row] = day_name(plan.trip, end_min)
    (end,) = ax.plot(wall_min[end_min] / 60, row, "D", c=_ENTRAINED, mec="white", clip_on=False)
    ax.set(xlim=(0, 24), ylim=(rows - 0.5, -0.5), axisbelow=True)
    ax.set_xticks(range(0, 25, 3), [*map(clock_text, range(0, 24, 3)), "24:00"])
    ax.set_yticks(list(names), list(names.values()), fontsize=9 if rows < 40 else 7)
    ax.grid(axis="x", color=RULE)
    dress(ax, "Local time", "")
    labels = {SEEK: f"{SEEK} ({plan.problem.max_lux:,g} lux)", AVOID: f"{AVOID} (darkness)"}
    entries: Entries = [(labels.get(a, a), Patch(color=colour)) for a, colour in _COLOURS.items()]
    legend_below(ax, [*entries, ("entrained", end)])


def draw_phase(ax: Axes, plan: Plan) -> None:
    # Unwrapped from the end, so that it ends at 0.
    lines = {
        name: np.unwrap(behind_h[::-1], period=24)[::-1]
        for name, (behind_h, _) in _courses(plan).items()
    }
    _draw_course(ax, plan, lines, 0, "Clock behind local time (h)")
    ax.set_ylim(min(ax.get_ylim()[0], -1), max(ax.get_ylim()[1], 1))


def draw_amplitude(ax: Axes, plan: Plan) -> None:
    lines = {name: share for name, (_, share) in _courses(plan).items()}
    _draw_course(ax, plan, lines, 1, "Amplitude")
    ax.set_ylim(0, max(ax.get_ylim()[1], 1.1))
    ax.yaxis.set_major_formatter(PercentFormatter(1))


def _courses(plan: Plan) -> dict[str, tuple[Floats, Floats]]:
    """Both run on through usual days, so that any straying after the plan shows."""
    last_h = max(plan.unplanned_h or 2 * plan.entrained_h, plan.settled_h or 0, plan.entrained_h)
    usual = plan.problem.awake[: round(60 * (last_h + 24))]
    planned = np.append(plan.lit, usual[len(plan.lit) :])
    return {"usual days": plan.course(usual), "this plan": plan.course(planned)}


def _draw_course(ax: Axes, plan: Plan, lines: dict[str, Floats], level: float, label: str) -> None:
    entries: Entries = []
    for name, pen in arm_pens(lines).items():
        (line,) = ax.plot(np.arange(len(lines[name])) / 1440, lines[name], color=pen.colour)
        entries.append((name, line))
    ax.axhline(level, color=RULE, zorder=0)
    end = ax.axvline(plan.entrained_h / 24, color=_ENTRAINED, linestyle=":", linewidth=1)
    dress(ax, "Days from arrival", label)
    legend_below(ax, [*entries, ("plan ends", end)])
