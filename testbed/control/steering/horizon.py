"""Where a choice of light for each step of the days ahead leads a clock model, and at what cost.

The cost is misalignment, summed over time and over a few possible clocks, plus the price of each
choice.
"""

from math import cos, inf, pi, sin, sqrt
from typing import NamedTuple

import numpy as np

from testbed.clocks.equations import Equations
from testbed.clocks.photic import oscillator, receptors, settled, settling
from testbed.core.kernels import inlined, kernel
from testbed.core.pill import expected_advance_h
from testbed.core.samples import Floats

STEP_H = 0.5
_STEP_MIN = 60 * STEP_H
CLOSE_ENOUGH_H = 0.5  # within this the cost is rounded off
_AFTERWARDS_H = 48.0  # the last step stands for this much more time
_NUDGE = 1e-6
_NUDGES = _NUDGE * np.eye(4, 3, -1)  # to no state, and then to each in turn
_ALPHA, _LIFETIME, _LEFT, _ASLEEP, _AWAKE_H = range(5)  # the rows of `_along`
# A rough account of sleepiness: hours awake, which sleep works off, count against the night's low.
_RESTED_IN_H, _AWAKE_LIKE_NIGHT_H, _SLEEPY_FROM = 4.0, 8.0, 1.5


class Wellbeing(NamedTuple):
    """What counts besides the price of each choice. Weights are for an hour."""

    alignment: float
    sleepiness: Floats  # of each step; 0 except at work
    lost_sleep: float
    awake_h: float  # before the first step
    # (x, xc) of unit length: where sleep comes best, and where a pill advances and delays most.
    marks: Floats
    weak_amplitude: float = 0.6  # below this the rhythm counts as off target
    close_enough_h: float = CLOSE_ENOUGH_H


class Problem(NamedTuple):
    """Rows are steps. Columns are choices: 0 is to do nothing. An infinite price forbids one."""

    parameters: Floats
    starts: Floats  # one state for each possible clock
    target: Floats  # a row of x and one of xc, of unit length, after each step
    asleep: Floats  # for each step and choice, as are the next two
    activation: Floats
    price: Floats
    lux_hours: Floats  # of each choice
    day: np.ndarray
    budget_lux_hours: Floats  # of each day
    wellbeing: Wellbeing


class Course(NamedTuple):
    """A plan, and where it leads."""

    choices: np.ndarray
    pills: np.ndarray  # whether one is taken after each step
    path: Floats  # the states: (clocks, 3, steps + 1)
    costs: Floats  # up to each of those steps


@kernel
def _misfits(
    problem: Problem, x: Floats, xc: Floats, nudge: Floats, along: Floats, out: Floats
) -> None:
    """Hours off the target, about, after each of the last steps: as many as `out` has room for.

    A weak rhythm counts too, for its phase is worth little. Sleepiness at work and time in bed at
    the wrong phase are added, as far as they have weight.
    """
    well, last, clocks = problem.wellbeing, slice(-len(out), None), len(problem.starts)
    x, xc, aim_x, aim_xc = x[last], xc[last], problem.target[0][last], problem.target[1][last]
    asleep, awake_h, weight = along[_ASLEEP][last], along[_AWAKE_H][last], well.sleepiness[last]
    dx, dxc, night_x, night_xc = nudge[0], nudge[1], well.marks[0, 0], well.marks[0, 1]
    alignment, lost_sleep = well.alignment, well.lost_sleep
    weak, close_h = well.weak_amplitude, well.close_enough_h
    for t in range(len(out)):
        radius = sqrt((x[t] + dx) ** 2 + (xc[t] + dxc) ** 2) + 1e-12
        c, s = (x[t] + dx) * (1 / radius), (xc[t] + dxc) * (1 / radius)
        apart = (c - aim_x[t]) ** 2 + (s - aim_xc[t]) ** 2 + 4 * max(weak - radius, 0.0) ** 2
        off_h, night = sqrt(apart * (12 / pi) ** 2 + close_h**2), c * night_x + s * night_xc
        sleepy = max(night + awake_h[t] / _AWAKE_LIKE_NIGHT_H - _SLEEPY_FROM, 0.0)
        unwell = weight[t] * sleepy**2 + lost_sleep * asleep[t] * ((1 - night) / 2) ** 2
        hours = STEP_H + (_AFTERWARDS_H if t == len(out) - 1 else 0.0)
        out[t] = (alignment * hours * off_h + STEP_H * unwell) * (1 / clocks)


@kernel
def _along(problem: Problem, choices: np.ndarray) -> Floats:
    """What these choices mean for every clock, in each step."""
    along, awake_h = np.empty((5, len(choices))), problem.wellbeing.awake_h
    activation, asleep, beta = problem.activation, problem.asleep, problem.parameters[4]
    for t in range(len(choices)):
        along[_ALPHA, t], along[_ASLEEP, t] = activation[t, choices[t]], asleep[t, choices[t]]
        along[_AWAKE_H, t] = awake_h = _awake_h_after(awake_h, along[_ASLEEP, t])
    alpha, lifetime_min, left = along[_ALPHA], along[_LIFETIME], along[_LEFT]
    for t in range(len(choices)):
        lifetime_min[t], left[t] = settling(alpha[t], beta, _STEP_MIN)
    return along


@inlined
def _awake_h_after(awake_h: float, asleep: float) -> float:
    return awake_h * (1 - STEP_H / _RESTED_IN_H) if asleep else awake_h + STEP_H


@kernel
def awake_h_since(asleep: np.ndarray, awake_h: float) -> float:
    for each in asleep:
        awake_h = _awake_h_after(awake_h, each)
    return awake_h


@inlined
def pill_advance_h(marks: Floats, x: float, xc: float) -> float:
    radius = sqrt(x * x + xc * xc) + 1e-12
    return expected_advance_h(
        (x * marks[1, 0] + xc * marks[1, 1]) / radius, (x * marks[2, 0] + xc * marks[2, 1]) / radius
    )


@kernel
def budget_left(problem: Problem, choices: np.ndarray) -> Floats:
    """The lux·hours of each day that these choices leave."""
    left = problem.budget_lux_hours.copy()
    for t in range(len(choices)):
        left[problem.day[t]] -= problem.lux_hours[choices[t]]
    return left


def outset(problem: Problem) -> Course:
    """A course of no steps, for the first plan to be rolled out from."""
    path = problem.starts[:, :, None].copy()
    return Course(np.empty(0, np.int64), np.empty(0, bool), path, np.zeros(1))


@kernel
def roll_out(
    equations: Equations, problem: Problem, choices: np.ndarray, pills: np.ndarray, known: Course
) -> Course:
    """The steps in which it begins as the known course does are taken from that."""
    steps, clocks, same = len(choices), len(problem.starts), 0
    known_choices, known_pills, known_path, known_costs = known
    while same < len(known_choices) and choices[same] == known_choices[same]:
        if pills[same] != known_pills[same]:
            break
        same += 1
    path, costs = np.empty((clocks, 3, steps + 1)), np.empty(steps + 1)
    for m in range(clocks):
        for i in range(3):
            for t in range(same + 1):
                path[m, i, t] = known_path[m, i, t]
    along, marks = _along(problem, choices), problem.wellbeing.marks
    pace, gain = equations.frequency_term(problem.parameters[0]), problem.parameters[5]
    for t in range(same, steps):
        alpha, lifetime_min, left = along[_ALPHA, t], along[_LIFETIME, t], along[_LEFT, t]
        for m in range(clocks):
            x, xc = path[m, 0, t], path[m, 1, t]
            n, drive = settled(path[m, 2, t], alpha, lifetime_min, left, gain, _STEP_MIN)
            x, xc = oscillator(equations, x, xc, drive, pace, along[_ASLEEP, t], _STEP_MIN)
            if pills[t]:
                turn = pi / 12 * pill_advance_h(marks, x, xc)
                x, xc = x * cos(turn) + xc * sin(turn), xc * cos(turn) - x * sin(turn)
            path[m, 0, t + 1], path[m, 1, t + 1], path[m, 2, t + 1] = x, xc, n
    misfits, price = np.empty((clocks, steps - same)), problem.price
    for m in range(clocks if same < steps else 0):
        _misfits(problem, path[m, 0], path[m, 1], _NUDGES[0], along, misfits[m])
    for t in range(same + 1):
        costs[t] = known_costs[t]
    cost = costs[same]
    for t in range(same, steps):
        cost += price[t, choices[t]]
        for m in range(clocks):
            cost += misfits[m, t - same]
        costs[t + 1] = cost
    return Course(choices, pills, path, costs)


@kernel
def changes_in_cost(equations: Equations, problem: Problem, course: Course) -> Floats:
    """For each step and choice, to first order in the state. It sees only what light does.

    The small turn that a pill gives is left out of the slopes.
    """
    choices, parameters, price = course.choices, problem.parameters, problem.price
    (steps, options), along = price.shape, _along(problem, choices)
    changes, other, asleep = np.zeros((steps, options)), np.empty(steps), along[_ASLEEP]
    reached, misfits, costates = np.empty((4, 3, steps)), np.empty((3, steps)), np.empty((4, steps))
    for m in range(len(course.path)):
        states = course.path[m]
        for i in range(4):
            _step_all(equations, parameters, states, _NUDGES[i], along[_ALPHA], asleep, reached[i])
        for i in range(3):
            _misfits(problem, states[0], states[1], _NUDGES[i], along, misfits[i])
        _find_costates(reached, misfits, costates)
        a, b, c, usual, to = costates[0], costates[1], costates[2], costates[3], reached[0]
        for k in range(options):
            for t in range(steps):
                other[t] = problem.activation[t, k]
            _step_all(equations, parameters, states, _NUDGES[0], other, asleep, to)
            for t in range(steps):
                if k != choices[t] and problem.asleep[t, k] == asleep[t] and price[t, k] < inf:
                    changes[t, k] += a[t] * to[0, t] + b[t] * to[1, t] + c[t] * to[2, t] - usual[t]
    return changes


@kernel
def _step_all(
    equations: Equations,
    parameters: Floats,
    states: Floats,
    nudge: Floats,
    alpha: Floats,
    asleep: Floats,
    out: Floats,
) -> None:
    """One step from each column of `states`. None waits for another, so they run in lanes."""
    (dx, dxc, dn), beta, gain = nudge, parameters[4], parameters[5]
    x, xc, n, to_x, to_xc, to_n = states[0], states[1], states[2], out[0], out[1], out[2]
    pace = equations.frequency_term(parameters[0])
    for t in range(len(alpha)):
        n_end, drive = receptors(n[t] + dn, alpha[t], beta, gain, _STEP_MIN)
        to = oscillator(equations, x[t] + dx, xc[t] + dxc, drive, pace, asleep[t], _STEP_MIN)
        to_x[t], to_xc[t], to_n[t] = to[0], to[1], n_end


@inlined
def _find_costates(reached: Floats, misfits: Floats, out: Floats) -> None:
    """Rows of `out`: what x, xc and n after each step cost, and those weights on that state."""
    a = b = c = 0.0
    for t in range(misfits.shape[1] - 1, -1, -1):
        a += (misfits[1, t] - misfits[0, t]) / _NUDGE
        b += (misfits[2, t] - misfits[0, t]) / _NUDGE
        usual = a * reached[0, 0, t] + b * reached[0, 1, t] + c * reached[0, 2, t]
        out[0, t], out[1, t], out[2, t], out[3, t] = a, b, c, usual
        a, b, c = (
            (a * reached[1, 0, t] + b * reached[1, 1, t] + c * reached[1, 2, t] - usual) / _NUDGE,
            (a * reached[2, 0, t] + b * reached[2, 1, t] + c * reached[2, 2, t] - usual) / _NUDGE,
            (a * reached[3, 0, t] + b * reached[3, 1, t] + c * reached[3, 2, t] - usual) / _NUDGE,
        )
