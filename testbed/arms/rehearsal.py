"""A trial meets its planners last, and they take a third of the time to compile."""

from dataclasses import replace

from testbed.arms.subject_run import draw_subject
from testbed.control.base import Controller
from testbed.control.replanning import ClockReplanner
from testbed.scenario.study import Cell
from testbed.simulation.advising import Adviser


def rehearse_planners(cell: Cell) -> None:
    """Let each built-in one make a plan, so that a spare core compiles and caches its kernels."""
    subject, arms, _ = draw_subject(cell, 0)
    routine = subject.routine
    for name, arm in arms.items():
        if arm is None or cell.factories[Controller, name].plugin.is_own:
            continue
        if isinstance(controller := arm.make(), ClockReplanner):
            adviser = Adviser(replace(arm, estimator=None), {}, routine.agenda, routine.end_min)
            minute = adviser.minutes[-1]
            now = replace(adviser.blind_moment(minute), phase_h=minute / 60 % 24)  # DLMO at 00:00
            adviser.give(minute, controller.decide(now))
