"""The search for a plan where advice is rationed, or can do more than light.

Step by step descent sticks once a ration is spent, since it cannot move a spell. So this lays out
a day's spells afresh, best first by the costate, and keeps them if the true cost falls. Sleep and
pills are tried in a few places each. The result is a local optimum.
"""

from math import inf, nan
from typing import NamedTuple

import numpy as np

from testbed.clocks.equations import Equations
from testbed.control.steering.horizon import (
    Course,
    Problem,
    changes_in_cost,
    outset,
    pill_advance_h,
    roll_out,
)
from testbed.control.steering.spells import BED, DAY, NOTHING, Rules, lay_out, spells_in
from testbed.core.kernels import inlined, kernel
from testbed.core.samples import Floats

# How much the present plan is favoured on each try, as a share of the largest gain on offer.
_RELUCTANCE = (0.0, 0.3, 0.7)
_MOVES = ((2, 2), (-2, -2), (0, 2), (0, -2), (2, 0), (-2, 0))  # of bedtime and rising, in steps


class Draft(NamedTuple):
    """The best plan so far. Its cost is infinite if it breaks a rule, and falls at each change."""

    plan: np.ndarray
    spells: float
    cost: float
    course: Course


class Search:
    """One plan, as it is improved. `sleeps` has the start and end of each row of the leeway."""

    def __init__(
        self,
        equations: Equations,
        problem: Problem,
        rules: Rules,
        plan: np.ndarray,
        pills: np.ndarray,
        sleeps: np.ndarray,
    ) -> None:
        self._equations, self._problem, self._rules = self._given = equations, problem, rules
        self.sleeps = sleeps.copy()
        self._gained = nan, problem.price  # the cost of a draft, and its gains
        self.draft = _better(*self._given, Draft(plan, inf, inf, outset(problem)), plan, pills)

    def improve(self, rounds: int, offset: int) -> "Search":
        """`offset` is where the days of the first round are cut."""
        self._move_all_spells()
        settled_cost = nan  # that of a draft whose sleep and pills would not move
        for turn in range(rounds):
            before = self.draft.cost
            self._move_spells(offset + turn * DAY // 2, len(self.draft.plan) - DAY)
            if (cost := self.draft.cost) != settled_cost:
                self.draft = _move_sleep_and_pills(*self._given, self.draft, self.sleeps)
                settled_cost = cost if self.draft.cost == cost else nan
            if turn and self.draft.cost == before:
                break
        return self

    def touch_up(self, offset: int) -> "Search":
        """Only the spells of the coming day, which takes a fraction of the time."""
        self._move_spells(offset, DAY)
        return self

    def _gains(self) -> Floats:
        """Of each choice over doing nothing, in each step."""
        if self._gained[0] != self.draft.cost:
            change = changes_in_cost(self._equations, self._problem, self.draft.course)
            change += self._problem.price
            self._gained = self.draft.cost, change[:, :1] - change
        return self._gained[1]

    def _move_all_spells(self) -> None:
        """A ration holds over any 24 h, so one day's spell cannot move past those around it."""
        plan, pills = self.draft.plan, self.draft.course.pills
        plan = lay_out(self._problem, self._rules, plan, self._gains(), DAY, len(plan))
        self.draft = _better(*self._given, self.draft, plan, pills)

    def _move_spells(self, offset: int, steps: int) -> None:
        self.draft = _move_spells(*self._given, self.draft, self._gains(), offset, steps)


@kernel
def _better(
    equations: Equations,
    problem: Problem,
    rules: Rules,
    draft: Draft,
    plan: np.ndarray,
    pills: np.ndarray,
) -> Draft:
    """This plan with these pills if it costs less, and otherwise the draft."""
    sound = draft.plan if draft.cost < inf else plan[:0]
    is_checked = len(sound) and _same(plan, sound)
    spells = draft.spells if is_checked else spells_in(problem, rules, plan, sound)
    if spells == inf:
        return draft
    course = roll_out(equations, problem, plan[DAY:], pills, draft.course)
    cost = course.costs[-1] + rules.spell_price * spells + rules.pill_price * pills.sum()
    return Draft(plan, spells, cost, course) if cost < draft.cost else draft


@kernel
def _move_spells(
    equations: Equations,
    problem: Problem,
    rules: Rules,
    draft: Draft,
    gain: Floats,
    offset: int,
    steps: int,
) -> Draft:
    """Each day in turn. `gain` is that of the draft as it comes."""
    choices, seen = draft.course.choices, gain.copy()
    for cut in range(offset % DAY - DAY, steps, DAY):
        start, stop, before = max(cut, 0), min(cut + DAY, len(choices)), draft.cost
        if start >= stop:
            continue
        for reluctance in _RELUCTANCE:
            if reluctance:
                _favour(choices, gain, reluctance, start, stop, seen)
            plan = lay_out(problem, rules, draft.plan, seen, DAY + start, DAY + stop)
            if _same(plan, draft.plan):
                break
            draft = _better(equations, problem, rules, draft, plan, draft.course.pills)
            if draft.cost < before:
                break
    return draft


@inlined
def _favour(
    choices: np.ndarray, gain: Floats, reluctance: float, start: int, stop: int, seen: Floats
) -> None:
    """Make the present choices seem better than they are, in these rows of `seen`."""
    offered = 0.0
    for t in range(start, stop):
        for k in range(BED if choices[t] != BED else 0):
            offered = max(offered, gain[t, k] - gain[t, choices[t]])
    for t in range(start, stop):
        for k in range(BED):
            favoured = (k == choices[t]) - (choices[t] == NOTHING)
            seen[t, k] = gain[t, k] + reluctance * offered * favoured


@kernel
def _move_sleep_and_pills(
    equations: Equations, problem: Problem, rules: Rules, draft: Draft, sleeps: np.ndarray
) -> Draft:
    """Each sleep makes the first move that helps, if any. Then each day's pill is tried anew."""
    for i in range(len(sleeps)):
        first, last, soonest, latest, least, most = rules.leeway[i]
        bed, rise, before = sleeps[i, 0], sleeps[i, 1], draft.cost
        tried = [(bed, rise)]
        for later_bed, later_rise in _MOVES:
            to_bed = min(max(bed + later_bed, first), last)
            to_rise = min(max(rise + later_rise, soonest), latest)
            if (to_bed, to_rise) in tried or not least <= to_rise - to_bed <= most:
                continue
            tried.append((to_bed, to_rise))
            plan, pills = draft.plan.copy(), draft.course.pills.copy()
            if _move_sleep(plan, pills, bed, rise, to_bed, to_rise):
                draft = _better(equations, problem, rules, draft, plan, pills)
                if draft.cost < before:
                    sleeps[i, 0], sleeps[i, 1] = to_bed, to_rise
                    break

    advance_h, possible = _pill_advances_h(problem.wellbeing.marks, rules.may_take_pill, draft)
    for start in range(0, len(advance_h) if possible.any() else 0, DAY):
        day = advance_h[start : start + DAY]
        for t in (-1, start + day.argmax(), start + day.argmin()):  # first without one
            pills = draft.course.pills.copy()
            pills[start : start + DAY] = False
            if t >= 0 and possible[t]:
                pills[max(t - rules.pills_apart + 1, 0) : t + rules.pills_apart] = False
                pills[t] = True
            if not _same(pills, draft.course.pills):
                draft = _better(equations, problem, rules, draft, draft.plan, pills)
    return draft


@inlined
def _move_sleep(
    plan: np.ndarray, pills: np.ndarray, bed: int, rise: int, to_bed: int, to_rise: int
) -> bool:
    """False if it would run into another. Nobody takes a pill in bed."""
    for t in range(max(bed, DAY), min(rise, len(plan))):
        plan[t] = NOTHING
    for t in range(max(to_bed, DAY), min(to_rise, len(plan))):
        if plan[t] == BED:
            return False
        plan[t] = BED
    for t in range(len(pills)):
        pills[t] &= plan[DAY + t] != BED
    return True


@inlined
def _pill_advances_h(marks: Floats, allowed: np.ndarray, draft: Draft) -> tuple[Floats, np.ndarray]:
    """What a pill would do after each step, and whether one can be taken then."""
    path, advance_h, possible = draft.course.path, np.zeros(len(allowed)), allowed.copy()
    for t in range(len(allowed)):
        possible[t] &= draft.plan[DAY + t] != BED
        for m in range(len(path) if possible[t] else 0):
            advance_h[t] += pill_advance_h(marks, path[m, 0, t + 1], path[m, 1, t + 1])
    return advance_h, possible


@inlined
def _same(one: np.ndarray, other: np.ndarray) -> bool:
    differs = False
    for t in range(len(one)):
        differs |= one[t] != other[t]
    return not differs
