"""The best choice of light for each step of the days ahead, on a clock model.

It minimises misalignment, summed over time and over a few possible clocks, plus the price of each
choice. The costate says what every other choice at every step would gain. The most promising
changes are made, as many as lower the true cost (Mayne and Polak 1975). The result is a local
optimum.
"""

from math import cos, inf, pi, sin, sqrt
from typing import NamedTuple

import numpy as np

from testbed.clocks.equations import Equations
from testbed.clocks.photic import oscillator, receptors
from testbed.core.kernels import inlined, kernel
from testbed.core.pill import expected_advance_h
from testbed.core.samples import Floats

STEP_H = 0.5
CLOSE_ENOUGH_H = 0.5  # within this the cost is rounded off
_AFTERWARDS_H = 48.0  # the last step stands for this much more time
_NUDGE = 1e-6
_NUDGES = _NUDGE * np.eye(4, 3, -1)  # to no state, and then to each in turn
_MOST_ROUNDS = 25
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
    target: Floats  # (x, xc) of unit length, after each step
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
    path: Floats  # the states: (steps + 1, clocks, 3)
    costs: Floats  # up to each of those


@inlined
def _constants(equations: Equations, parameters: Floats) -> tuple[float, float, float]:
    """What `_step` needs of the parameters: β, the gain and the pace."""
    return parameters[4], parameters[5], equations.pace(parameters[0])


@inlined
def _step(
    equations: Equations,
    constants: tuple[float, float, float],
    x: float,
    xc: float,
    n: float,
    alpha: float,
    asleep: float,
) -> tuple[float, float, float]:
    beta, gain, pace = constants
    n, drive = receptors(n, alpha, beta, gain, 60 * STEP_H)
    x, xc = oscillator(equations, x, xc, drive, pace, asleep, 60 * STEP_H)
    return x, xc, n


@inlined
def _misfit(problem: Problem, t: int, x: float, xc: float, asleep: float, awake_h: float) -> float:
    """Hours off the target, about. A weak rhythm counts too, for its phase is worth little.

    Sleepiness at work and time in bed at the wrong phase are added, as far as they have weight.
    """
    radius = sqrt(x * x + xc * xc) + 1e-12
    apart = (x / radius - problem.target[t, 0]) ** 2 + (xc / radius - problem.target[t, 1]) ** 2
    apart += 4 * max(problem.wellbeing.weak_amplitude - radius, 0.0) ** 2
    hours = STEP_H + (_AFTERWARDS_H if t == len(problem.target) - 1 else 0.0)
    well, off_h = (
        problem.wellbeing,
        sqrt(apart * (12 / pi) ** 2 + problem.wellbeing.close_enough_h**2),
    )
    night = (x * well.marks[0, 0] + xc * well.marks[0, 1]) / radius
    sleepy = max(night + awake_h / _AWAKE_LIKE_NIGHT_H - _SLEEPY_FROM, 0.0)
    unwell = well.sleepiness[t] * sleepy**2 + well.lost_sleep * asleep * ((1 - night) / 2) ** 2
    clocks = len(problem.starts)
    return well.alignment * hours / clocks * off_h + STEP_H / clocks * unwell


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


def outset(problem: Problem) -> Course:
    """A course of no steps, for the first plan to be rolled out from."""
    return Course(
        np.empty(0, np.int64), np.empty(0, bool), problem.starts[None].copy(), np.zeros(1)
    )


@kernel
def roll_out(
    equations: Equations, problem: Problem, choices: np.ndarray, pills: np.ndarray, known: Course
) -> Course:
    """The steps in which it begins as the known course does are taken from that."""
    steps, clocks = len(choices), len(problem.starts)
    same = 0
    while same < len(known.choices) and choices[same] == known.choices[same]:
        if pills[same] != known.pills[same]:
            break
        same += 1
    path, costs = np.empty((steps + 1, clocks, 3)), np.empty(steps + 1)
    for t in range(same + 1):
        costs[t] = known.costs[t]
        for m in range(clocks):
            for i in range(3):
                path[t, m, i] = known.path[t, m, i]
    cost, awake_h = costs[same], problem.wellbeing.awake_h
    constants = _constants(equations, problem.parameters)
    for t, choice in enumerate(choices):
        alpha, asleep = problem.activation[t, choice], problem.asleep[t, choice]
        awake_h = _awake_h_after(awake_h, asleep)
        if t < same:
            continue
        cost += problem.price[t, choice]
        for m in range(clocks):
            x, xc, n = path[t, m, 0], path[t, m, 1], path[t, m, 2]
            x, xc, n = _step(equations, constants, x, xc, n, alpha, asleep)
            if pills[t]:
                turn = pi / 12 * pill_advance_h(problem.wellbeing.marks, x, xc)
                x, xc = x * cos(turn) + xc * sin(turn), xc * cos(turn) - x * sin(turn)
            path[t + 1, m, 0], path[t + 1, m, 1], path[t + 1, m, 2] = x, xc, n
            cost += _misfit(problem, t, x, xc, asleep, awake_h)
        costs[t + 1] = cost
    return Course(choices, pills, path, costs)


@kernel
def changes_in_cost(equations: Equations, problem: Problem, course: Course) -> Floats:
    """For each step and choice, to first order in the state. It sees only what light does.

    The small turn that a pill gives is left out of the slopes.
    """
    choices, path, parameters = course.choices, course.path, problem.parameters
    (steps, options), clocks = problem.price.shape, len(problem.starts)
    changes, alpha, asleep = np.zeros((steps, options)), np.empty(steps), np.empty(steps)
    awake_h = np.full(steps + 1, problem.wellbeing.awake_h)
    for t, choice in enumerate(choices):
        alpha[t], asleep[t] = problem.activation[t, choice], problem.asleep[t, choice]
        awake_h[t + 1] = _awake_h_after(awake_h[t], asleep[t])
    states, other = np.empty((3, steps + 1)), np.empty(steps)
    reached, costates = np.empty((4, 3, steps)), np.empty((4, steps))
    for m in range(clocks):
        for t in range(steps + 1):
            states[0, t], states[1, t], states[2, t] = path[t, m, 0], path[t, m, 1], path[t, m, 2]
        for i in range(4):
            _step_all(equations, parameters, states, _NUDGES[i], alpha, asleep, reached[i])
        _find_costates(problem, states, reached, asleep, awake_h[1:], costates)
        a, b, c, usual, to = costates[0], costates[1], costates[2], costates[3], reached[0]
        for k in range(options):
            for t in range(steps):
                other[t] = problem.activation[t, k]
            _step_all(equations, parameters, states, _NUDGES[0], other, asleep, to)
            for t in range(steps):
                is_other = k != choices[t] and problem.asleep[t, k] == asleep[t]
                if is_other and problem.price[t, k] < inf:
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
    (dx, dxc, dn), constants = nudge, _constants(equations, parameters)
    x, xc, n, to_x, to_xc, to_n = states[0], states[1], states[2], out[0], out[1], out[2]
    for t in range(len(alpha)):
        to_x[t], to_xc[t], to_n[t] = _step(
            equations, constants, x[t] + dx, xc[t] + dxc, n[t] + dn, alpha[t], asleep[t]
        )


@inlined
def _find_costates(
    problem: Problem, states: Floats, reached: Floats, asleep: Floats, awake_h: Floats, out: Floats
) -> None:
    """Rows of `out`: what x, xc and n after each step cost, and those weights on that state."""
    misfits, x, xc = np.empty((3, len(asleep))), states[0, 1:], states[1, 1:]
    for i in range(3):
        row, dx, dxc = misfits[i], _NUDGES[i, 0], _NUDGES[i, 1]
        for t in range(len(row)):
            row[t] = _misfit(problem, t, x[t] + dx, xc[t] + dxc, asleep[t], awake_h[t])
    a = b = c = 0.0
    for t in range(len(asleep) - 1, -1, -1):
        a += (misfits[1, t] - misfits[0, t]) / _NUDGE
        b += (misfits[2, t] - misfits[0, t]) / _NUDGE
        usual = a * reached[0, 0, t] + b * reached[0, 1, t] + c * reached[0, 2, t]
        out[0, t], out[1, t], out[2, t], out[3, t] = a, b, c, usual
        a, b, c = (
            (a * reached[1, 0, t] + b * reached[1, 1, t] + c * reached[1, 2, t] - usual) / _NUDGE,
            (a * reached[2, 0, t] + b * reached[2, 1, t] + c * reached[2, 2, t] - usual) / _NUDGE,
            (a * reached[3, 0, t] + b * reached[3, 1, t] + c * reached[3, 2, t] - usual) / _NUDGE,
        )


@kernel
def _changed(
    problem: Problem, choices: np.ndarray, steps: np.ndarray, to: np.ndarray
) -> np.ndarray:
    """A copy with those changes, in that order, that are allowed and within the budget."""
    choices, left = choices.copy(), problem.budget_lux_hours.copy()
    for t, choice in enumerate(choices):
        left[problem.day[t]] -= problem.lux_hours[choice]
    for t in steps:
        more = problem.lux_hours[to[t]] - problem.lux_hours[choices[t]]
        if np.isfinite(problem.price[t, to[t]]) and more <= max(left[problem.day[t]], 0.0):
            choices[t] = to[t]
            left[problem.day[t]] -= more
    return choices


def improve(equations: Equations, problem: Problem, guess: np.ndarray) -> Course:
    """What descent reaches from a guess."""
    steps, no_pills = np.arange(len(guess)), np.zeros(len(guess), bool)
    choices = _changed(problem, np.zeros_like(guess), steps, guess)
    course = roll_out(equations, problem, choices, no_pills, outset(problem))
    count = 16
    for _ in range(_MOST_ROUNDS):
        choices, cost = course.choices, course.costs[-1]
        changes = changes_in_cost(equations, problem, course) + problem.price
        changes -= problem.price[steps, choices][:, None]
        best, change = changes.argmin(axis=1), changes.min(axis=1)
        ranked = np.argsort(change, kind="stable")[: np.count_nonzero(change < -1e-4 * cost)]
        count = min(2 * count, len(ranked))
        while count:
            changed = _changed(problem, choices, ranked[:count], best)
            trial = roll_out(equations, problem, changed, no_pills, course)
            if trial.costs[-1] < cost:
                break
            count //= 3
        if not count:
            break
        course = trial
    return course
