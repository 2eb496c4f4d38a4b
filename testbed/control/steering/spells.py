"""The rules of rationed advice, and how spells are laid out within them, best first.

A plan begins with the `DAY` steps that are past, since rations hold over any 24 h.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from testbed.control.steering.horizon import STEP_H, Problem, budget_left
from testbed.core.kernels import inlined, kernel
from testbed.core.samples import Floats

DAY = round(24 / STEP_H)
NOTHING, GLASSES, LOW, BRIGHT, OUTDOORS, DIM, BED = range(7)
# What rations count. Both levels of the lamp are one kind, and planned sleep is none.
_KIND = np.array([NOTHING, GLASSES, BRIGHT, BRIGHT, OUTDOORS, DIM, BED])
_FITS, _TOO_LONG, _TOO_OFTEN = range(3)


class Rules(NamedTuple):
    """Times are steps of the plan."""

    most_steps: np.ndarray  # of each kind, in any 24 h
    most_spells: int
    shortest: int
    spell_price: float
    planned: np.ndarray  # whether sleep is planned in each step
    # For each sleep that may move: the bounds of its start, of its end, and of its length.
    leeway: np.ndarray
    may_take_pill: np.ndarray
    pills_apart: int
    pill_price: float


@kernel
def _kinds(planned: np.ndarray, plan: np.ndarray) -> np.ndarray:
    kinds = np.empty_like(plan)
    for t in range(len(plan)):
        kinds[t] = NOTHING if plan[t] == BED and planned[t] else _KIND[plan[t]]
    return kinds


@kernel
def _breach(kinds: np.ndarray, kind: int, start: int, stop: int, steps: int, spells: int) -> int:
    """How these steps, or those in the day after them, overdraw the rations of one kind."""
    for t in range(start - DAY, min(stop + DAY, len(kinds))):
        if t >= start and kinds[t - DAY] == kind:
            steps += 1
            spells += t == DAY or kinds[t - DAY - 1] != kind
        if kinds[t] == kind:
            begins = t == 0 or kinds[t - 1] != kind
            steps, spells = steps - 1, spells - begins
            if t >= start and begins and spells < 0 and kind != BED:
                return _TOO_OFTEN
            if t >= start and steps < 0:
                return _TOO_LONG
    return _FITS


@kernel
def spells_in(problem: Problem, rules: Rules, plan: np.ndarray, sound: np.ndarray) -> float:
    """How many begin in the days ahead. Infinite if the plan breaks a rule.

    `sound` is a plan that breaks none, or is empty. Rations are checked only where they differ.
    """
    kinds, spells, start, stop = _kinds(rules.planned, plan), 0, DAY, len(plan)
    for left in budget_left(problem, plan[DAY:]):
        if not left > -1e-6:
            return inf
    first, last, changed = stop, start, 0  # the last has a bit for each kind
    for t in range(start, stop):
        if not len(sound) or plan[t] != sound[t]:
            first, last = min(first, t), t
            changed |= 1 << _KIND[plan[t]] | 1 << _KIND[sound[t]] if len(sound) else -1
    for kind in (GLASSES, BRIGHT, OUTDOORS, DIM, BED):
        most = rules.most_steps[kind], rules.most_spells
        if changed & 1 << kind and _breach(kinds, kind, first, last + 2, *most) != _FITS:
            return inf
    for t in range(start, stop):
        if kinds[t] != kinds[t - 1] and NOTHING < kinds[t] < BED:
            spells += 1
            for later in range(t, min(t + rules.shortest, stop)):
                if kinds[later] != kinds[t]:
                    return inf
    return spells


@kernel
def lay_out(
    problem: Problem, rules: Rules, plan: np.ndarray, gain: Floats, start: int, stop: int
) -> np.ndarray:
    """A copy with new spells in these steps. `gain` is that of each choice over doing nothing."""
    plan = plan.copy()
    for t in range(start, stop):
        plan[t] = BED if plan[t] == BED else NOTHING
    kinds, price = _kinds(rules.planned, plan), rules.spell_price
    left = budget_left(problem, plan[DAY:])
    day, lux_hours, shortest = problem.day, problem.lux_hours, rules.shortest
    # For each choice and start: the best spell, how long it may be, and the last step that counted.
    shape = (BED, stop)
    worth, length = np.zeros(shape), np.empty(shape, np.int64)
    longest, reach = np.empty(shape, np.int64), np.empty(shape, np.int64)
    for k in range(GLASSES, BED):
        for s in range(start, stop):
            longest[k, s], reach[k, s] = rules.most_steps[_KIND[k]], stop
    best_start = np.full(BED, start)

    def weigh(k: int, s: int) -> None:
        """The best spell of a choice from a start, in steps that are free."""
        total = 0.0 if kinds[s - 1] == _KIND[k] else -price
        best, steps, t = 0.0, 0, s
        for t in range(s, min(s + longest[k, s], stop)):
            spent = (t + 1 - s) * lux_hours[k]
            total += gain[t - DAY, k]
            if plan[t] != NOTHING or total < -2 * price - 1e-9 or spent > left[day[t - DAY]]:
                break
            saved = price * (t + 1 < len(plan) and kinds[t + 1] == _KIND[k])
            if t + 1 - s >= shortest and total + saved > best:
                best, steps = total + saved, t + 1 - s
        worth[k, s], length[k, s], reach[k, s] = best, steps, t + 1

    changed_from, changed_to = start, stop
    while True:
        for k in range(GLASSES, BED):
            for s in range(start, min(changed_to + 1, stop)):
                if reach[k, s] >= changed_from:
                    weigh(k, s)
            best_start[k] = _first_best(worth, k, start)
        while True:
            k = GLASSES
            for other in range(GLASSES, BED):
                k = other if worth[other, best_start[other]] > worth[k, best_start[k]] else k
            s, kind = best_start[k], _KIND[k]
            if worth[k, s] <= 0:
                return plan
            e = s + length[k, s]
            kinds[s:e] = kind
            breach = _breach(kinds, kind, s, e, rules.most_steps[kind], rules.most_spells)
            if breach == _FITS:
                break
            kinds[s:e] = NOTHING
            longest[k, s] = length[k, s] - 1 if breach == _TOO_LONG else 0
            weigh(k, s)
            best_start[k] = _first_best(worth, k, start)
        changed_from, changed_to = s, e
        for t in range(s, e):
            plan[t] = k
            left[day[t - DAY]] -= lux_hours[k]
            if lux_hours[k] and left[day[t - DAY]] < inf:  # which limits the lamp all day
                changed_from, changed_to = start, stop


@inlined
def _first_best(worth: Floats, k: int, start: int) -> int:
    best, most = start, worth[k, start]
    for s in range(start, worth.shape[1]):
        if worth[k, s] > most:
            best, most = s, worth[k, s]
    return best
