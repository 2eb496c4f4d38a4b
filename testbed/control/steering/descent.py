"""The search for a plan where lamp and glasses may be used at will.

The costate says what every other choice at every step would gain. The most promising changes are
made, as many as lower the true cost (Mayne and Polak 1975). The result is a local optimum.
"""

from math import inf

import numpy as np

from testbed.clocks.equations import Equations
from testbed.control.steering.horizon import (
    Course,
    Problem,
    budget_left,
    changes_in_cost,
    outset,
    roll_out,
)
from testbed.core.kernels import kernel
from testbed.core.samples import Floats

_MOST_ROUNDS = 25


def improve(equations: Equations, problem: Problem, guess: np.ndarray) -> Course:
    """What descent reaches from a guess."""
    choices = _changed(problem, np.zeros_like(guess), np.arange(len(guess)), guess)
    course = roll_out(equations, problem, choices, np.zeros(len(guess), bool), outset(problem))
    count = 16
    for _ in range(_MOST_ROUNDS):
        changes = changes_in_cost(equations, problem, course)
        best, change = _best_changes(problem.price, course.choices, changes)
        promising = np.count_nonzero(change < -1e-4 * course.costs[-1])
        if not promising:
            break
        ranked = change.argsort(kind="stable")[: min(2 * count, promising)]
        course, count = _descend(equations, problem, course, ranked, best)
        if not count:
            break
    return course


@kernel
def _best_changes(price: Floats, choices: np.ndarray, changes: Floats) -> tuple[np.ndarray, Floats]:
    """For each step, the choice that would lower the cost most, and by how much it would change."""
    best, change = np.zeros(len(choices), np.int64), np.full(len(choices), inf)
    for t in range(len(choices)):
        for k in range(price.shape[1]):
            total = changes[t, k] + price[t, k] - price[t, choices[t]]
            if total < change[t]:
                best[t], change[t] = k, total
    return best, change


@kernel
def _descend(
    equations: Equations, problem: Problem, course: Course, ranked: np.ndarray, best: np.ndarray
) -> tuple[Course, int]:
    """Make the changes in those steps, or else fewer and fewer. Also how many were made."""
    count = len(ranked)
    while count:
        changed = _changed(problem, course.choices, ranked[:count], best)
        trial = roll_out(equations, problem, changed, course.pills, course)
        if trial.costs[-1] < course.costs[-1]:
            return trial, count
        count //= 3
    return course, count


@kernel
def _changed(
    problem: Problem, choices: np.ndarray, steps: np.ndarray, to: np.ndarray
) -> np.ndarray:
    """A copy with those changes, in that order, that are allowed and within the budget."""
    choices, left = choices.copy(), budget_left(problem, choices)
    for t in steps:
        more = problem.lux_hours[to[t]] - problem.lux_hours[choices[t]]
        if np.isfinite(problem.price[t, to[t]]) and more <= max(left[problem.day[t]], 0.0):
            choices[t] = to[t]
            left[problem.day[t]] -= more
    return choices
