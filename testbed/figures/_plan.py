"""A light schedule for a trip, and what it does to the model's clock."""

from matplotlib.axes import Axes

from testbed.figures._canvas import canvas, titled
from testbed.figures._selection import require
from testbed.jobs.plan.picture import draw_amplitude, draw_phase, draw_schedule, schedule_height_in
from testbed.jobs.plan.result import Plan
from testbed.jobs.plan.words import CAUTION, headline


def plan_schedule(results: Plan, /, *, ax: Axes | None = None) -> Axes:
    """When to seek light, avoid it and sleep, with a row for each local day."""
    require(results, Plan)
    ax = canvas(ax, height_in=1.8 + schedule_height_in(results))
    draw_schedule(ax, results)
    return titled(ax, [headline(results)], CAUTION)


def plan_phase(results: Plan, /, *, ax: Axes | None = None) -> Axes:
    """How far the model's clock is behind local time, with the plan and with usual days."""
    require(results, Plan)
    ax = canvas(ax)
    draw_phase(ax, results)
    return titled(ax, [headline(results)], CAUTION)


def plan_amplitude(results: Plan, /, *, ax: Axes | None = None) -> Axes:
    """The model's amplitude as a share of an entrained one, with the plan and with usual days."""
    require(results, Plan)
    ax = canvas(ax)
    draw_amplitude(ax, results)
    return titled(ax, [headline(results)], CAUTION)
