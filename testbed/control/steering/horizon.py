"""What the search is given, and what it gives back.

Time goes in steps of half an hour. Every array begins with the `DAY` steps that are past, since
rations hold over any 24 h. So step `DAY` is now.
"""

from typing import NamedTuple

import numpy as np

from testbed.control.plane import PhoticParameters
from testbed.core.samples import Floats

STEP_H = 0.5
DAY = round(24 / STEP_H)
# A step is spent in bed, up without advice, or in a spell of one of the choices that follow.
BED, NOTHING, FIRST_SPELL = range(3)


class Objective(NamedTuple):
    """What an hour of each costs."""

    misalignment: float
    sleepiness: float  # at work
    lost_sleep: float


class Landmarks(NamedTuple):
    """Directions in the clock's plane."""

    night: complex  # the temperature minimum, where sleep comes best
    pill_advances: complex
    pill_delays: complex


class Timetable(NamedTuple):
    """What each step offers, whatever the clock's state."""

    time_h: Floats  # of its middle
    planned_sleep: np.ndarray
    may_sleep: np.ndarray
    may_take_pill: np.ndarray
    at_work: np.ndarray
    budget_date: np.ndarray
    activation: Floats  # α, with a column for each choice
    price: Floats  # likewise. An infinite one forbids the choice.


class Rules(NamedTuple):
    """An arm's limits in steps, and the prices that are not by the hour."""

    ration: np.ndarray  # which one each choice draws on. The levels of a lever share one.
    most_steps: np.ndarray  # of each choice's ration, in any 24 h
    lux_hours: Floats  # that a step of each choice takes from the budget
    most_spells: int  # of each ration, in any 24 h
    shortest_spell: int
    least_sleep: int
    spell_price: float
    pill_price: float


class Horizon(NamedTuple):
    parameters: PhoticParameters
    landmarks: Landmarks
    starts: Floats  # (x, xc, n) of each clock that the person may have. Their mean cost counts.
    timetable: Timetable
    rules: Rules
    objective: Objective
    target: np.ndarray  # the direction in which z should lie after each step
    close_enough_h: float  # within this of the target, the cost is rounded off
    first_pill: int  # the first step that is far enough from the last pill
    budget_day: np.ndarray  # of each step from now on
    budget_lux_hours: Floats  # of each such day


class Draft(NamedTuple):
    """A plan, and where it leads."""

    choices: np.ndarray
    pills: np.ndarray  # whether one is taken after each step
    z: np.ndarray  # before each step and after the last, with a column for each clock
    n: Floats
    cost_so_far: Floats  # likewise, without the prices of spells and pills
    cost: float
