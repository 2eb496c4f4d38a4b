"""The rationed search's kernels, against plain versions that start afresh at every turn."""

from itertools import groupby

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from testbed.control.steering.horizon import Problem, Wellbeing
from testbed.control.steering.spells import BED, DAY, LOW, NOTHING, Rules, lay_out, spells_in

STEPS = 2 * DAY
KIND = np.array([0, 1, 3, 3, 4, 5, 6])
LUX_HOURS = np.array([0, 0, 500, 2500.0, 0, 0, 0])
PLANNED = np.arange(DAY + STEPS) % DAY >= 34
SEEDS, BUDGETS = st.integers(0, 2**32), st.sampled_from([np.inf, 6000.0])


def setting(random, budget):
    none, well = np.empty((0, 0)), Wellbeing(0.0, np.empty(0), 0.0, 0.0, np.empty((0, 0)))
    day = (np.arange(STEPS) + 20) // DAY
    problem = Problem(np.empty(0), *[none] * 5, LUX_HOURS, day, np.full(3, budget), well)
    most_steps, (spells, shortest) = random.integers(2, 12, BED + 1), random.integers(1, 4, 2)
    leeway, pills = np.empty((0, 6), np.int64), np.empty(0, bool)
    return problem, Rules(most_steps, spells, shortest, 0.8, PLANNED, leeway, pills, 36, 1.0)


def kinds_of(plan):
    return np.where(PLANNED & (plan == BED), NOTHING, KIND[plan])


def first_breach(plan, kind, rules):
    on = kinds_of(plan) == kind
    begins = np.diff(on, prepend=False) & on
    for t in np.flatnonzero(on[DAY:]) + DAY:
        day = slice(t - DAY + 1, t + 1)
        if begins[t] and kind != BED and begins[day].sum() > rules.most_spells:
            return "often"
        if on[day].sum() > rules.most_steps[kind]:
            return "long"
    return None


def budget_left(problem, plan):
    return problem.budget_lux_hours - np.bincount(problem.day, LUX_HOURS[plan[DAY:]])


def plain_lay_out(problem, rules, plan, gain, start, stop):
    plan, price, longest = plan.copy(), rules.spell_price, {}
    plan[start:stop] = np.where(plan[start:stop] == BED, BED, NOTHING)
    while True:
        kinds, left, best = [*kinds_of(plan), NOTHING], budget_left(problem, plan), (0,)
        for k in range(1, BED):
            for s in range(start, stop):
                total = -price * (kinds[s - 1] != KIND[k])
                for e in range(
                    s + 1, min(s + longest.get((k, s), rules.most_steps[KIND[k]]), stop) + 1
                ):
                    total += gain[e - 1 - DAY, k]
                    too_bright = (e - s) * LUX_HOURS[k] > left[problem.day[e - 1 - DAY]]
                    if plan[e - 1] or total < -2 * price - 1e-9 or too_bright:
                        break
                    worth = total + price * (kinds[e] == KIND[k])
                    if e - s >= rules.shortest and worth > best[0]:
                        best = worth, k, s, e
        if not best[0]:
            return plan
        _, k, s, e = best
        plan[s:e] = k
        if breach := first_breach(plan, KIND[k], rules):
            plan[s:e], longest[k, s] = NOTHING, e - s - 1 if breach == "long" else 0


def laid_out(random, problem, rules):
    gain = random.normal(-0.3, 1, (STEPS, BED + 1))
    return lay_out(problem, rules, BED * PLANNED, gain, DAY, DAY + STEPS)


@settings(max_examples=15)
@given(SEEDS, BUDGETS)
def test_spells_are_laid_out_as_if_all_were_weighed_again_after_each(seed, budget):
    random = np.random.default_rng(seed)
    problem, rules = setting(random, budget)
    gain, start = random.normal(-0.3, 1, (STEPS, BED + 1)), DAY + int(random.integers(DAY))
    given = (problem, rules, BED * PLANNED, gain, start, start + DAY)
    plan = lay_out(*given)
    assert (plan != BED * PLANNED).any()
    np.testing.assert_array_equal(plan, plain_lay_out(*given))


def plain_spells_in(problem, rules, plan):
    runs = [(kind, len(list(steps))) for kind, steps in groupby([*kinds_of(plan)[DAY:]])]
    short = any(NOTHING < kind < BED and steps < rules.shortest for kind, steps in runs[:-1])
    breach = any(first_breach(plan, kind, rules) for kind in range(1, BED + 1) if kind != LOW)
    if short or breach or (budget_left(problem, plan) < 0).any():
        return np.inf
    return sum(NOTHING < kind < BED for kind, _ in runs)


@given(SEEDS, BUDGETS)
def test_checking_only_what_changed_finds_every_broken_rule(seed, budget):
    random = np.random.default_rng(seed)
    problem, rules = setting(random, budget)
    sound = laid_out(random, problem, rules)
    if plain_spells_in(problem, rules, sound) == np.inf:  # a spell across noon may overspend
        sound = BED * PLANNED
    for start in random.integers(DAY, DAY + STEPS, 20):
        plan = sound.copy()
        plan[start : start + random.integers(1, 4)] = random.integers(BED + 1)
        expected = plain_spells_in(problem, rules, plan)
        assert spells_in(problem, rules, plan, sound) == expected
        assert spells_in(problem, rules, plan, sound[:0]) == expected
