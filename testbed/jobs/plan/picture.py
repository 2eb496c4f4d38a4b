"""A plan as a picture: what to do on each day, and what the model's clock does."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from testbed.control import levers
from testbed.core.samples import Floats
from testbed.jobs.plan.result import AVOID, SEEK, SLEEP, Plan
from testbed.jobs.plan.words import caution, day_name, headline
from testbed.report.day_rows import DayRows, png_of
from testbed.report.style import INK, MUTED, RULE, Entries, arm_pens, dress, legend_below

_ENTRAINED = "#009e73"


def picture_png(plan: Plan) -> bytes:
    return png_of(_draw, plan)


def _draw(figure: Figure, plan: Plan) -> None:
    days_in = schedule_height_in(plan)
    figure.set_size_inches(8, days_in + 4.6)
    top, bottom = figure.subfigures(2, height_ratios=[days_in + 1.5, 3.1], squeeze=False).flat
    top.suptitle(f"{headline(plan)}\nEntrained after {plan.entrained_h:.1f} h", color=INK)
    draw_schedule(top.subplots(), plan)
    phase, amplitude = bottom.subplots(1, 2)
    draw_phase(phase, plan)
    draw_amplitude(amplitude, plan)
    bottom.supxlabel(caution(plan), color=MUTED, fontsize="small")


def schedule_height_in(plan: Plan) -> float:
    return min(max(0.3 * len(_rows(plan)), 0.8), 7.5)


def _rows(plan: Plan) -> range:
    last_min = max((spell.end_min for spell in plan.spells()), default=0)
    return range(plan.trip.day(last_min) + 1)


def draw_schedule(ax: Axes, plan: Plan) -> None:
    looks = {
        SEEK: (f"{SEEK} ({plan.problem.max_lux:,g} lux)", levers.LAMP.colour),
        AVOID: (f"{AVOID} (darkness)", levers.GLASSES.colour),
        SLEEP: (SLEEP, levers.SLEEP.colour),
    }
    days = DayRows(ax, plan.trip.wall_min().take)
    for *span_min, action in plan.spells():
        days.bar(span_min, *looks[action], 0.72)
    days.mark(len(plan.lit), "entrained", "D", c=_ENTRAINED, mec="white", clip_on=False)
    days.finish(_rows(plan), partial(day_name, plan.trip))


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
