"""Rations and the laying out of spells, against plain versions that start afresh each turn."""

from itertools import groupby

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from testbed.control.steering.horizon import BED, DAY, FIRST_SPELL, NOTHING
from testbed.control.steering.spells import count_spells, lay_out
from tests.control.horizons import BRIGHT, LOW, UNRATIONED, horizon

STEPS = 2 * DAY
KIND, LUX_HOURS = UNRATIONED.ration, UNRATIONED.lux_hours
PLANNED = np.arange(DAY + STEPS) % DAY >= 34
BARE = np.where(PLANNED, BED, NOTHING)
SEEDS, BUDGETS = st.integers(0, 2**32), st.sampled_from([np.inf, 6000.0])


def rationed(random, budget):
    most_steps, (spells, shortest) = random.integers(2, 12, len(KIND)), random.integers(1, 4, 2)
    most_steps[LOW] = most_steps[BRIGHT]
    made = horizon(STEPS)
    return made._replace(
        timetable=made.timetable._replace(planned_sleep=PLANNED),
        rules=UNRATIONED._replace(
            most_steps=most_steps, most_spells=spells, shortest_spell=shortest, spell_price=0.8
        ),
        budget_day=(np.arange(STEPS) + 20) // DAY,
        budget_lux_hours=np.full(3, budget),
    )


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
    return problem.budget_lux_hours - np.bincount(problem.budget_day, LUX_HOURS[plan[DAY:]])


def plain_lay_out(problem, plan, gain, start, stop):
    rules = problem.rules
    plan, price, longest = plan.copy(), rules.spell_price, {}
    plan[start:stop] = np.where(plan[start:stop] == BED, BED, NOTHING)
    while True:
        kinds, left, best = [*kinds_of(plan), NOTHING], budget_left(problem, plan), (0,)
        for k in range(FIRST_SPELL, len(KIND)):
            for s in range(start, stop):
                total = -price * (kinds[s - 1] != KIND[k])
                for e in range(
                    s + 1, min(s + longest.get((k, s), rules.most_steps[KIND[k]]), stop) + 1
                ):
                    total += gain[e - 1, k]
                    too_bright = (e - s) * LUX_HOURS[k] > left[problem.budget_day[e - 1 - DAY]]
                    if plan[e - 1] != NOTHING or total < -2 * price - 1e-9 or too_bright:
                        break
                    worth = total + price * (kinds[e] == KIND[k])
                    if e - s >= rules.shortest_spell and worth > best[0]:
                        best = worth, k, s, e
        if not best[0]:
            return plan
        _, k, s, e = best
        plan[s:e] = k
        if breach := first_breach(plan, KIND[k], rules):
            plan[s:e], longest[k, s] = NOTHING, e - s - 1 if breach == "long" else 0


def laid_out(random, problem):
    gain = random.normal(-0.3, 1, (DAY + STEPS, len(KIND)))
    return lay_out(problem, BARE, gain, DAY, DAY + STEPS)


@settings(max_examples=15)
@given(SEEDS, BUDGETS)
def test_spells_are_laid_out_as_if_all_were_weighed_again_after_each(seed, budget):
    random = np.random.default_rng(seed)
    problem = rationed(random, budget)
    gain, start = random.normal(-0.3, 1, (DAY + STEPS, len(KIND))), DAY + int(random.integers(DAY))
    given = (problem, BARE, gain, start, start + DAY)
    plan = lay_out(*given)
    assert (plan != BARE).any()
    np.testing.assert_array_equal(plan, plain_lay_out(*given))


def plain_count(problem, plan):
    rules = problem.rules
    runs = [(kind, len(list(steps))) for kind, steps in groupby([*kinds_of(plan)[DAY:]])]
    short = any(kind >= FIRST_SPELL and steps < rules.shortest_spell for kind, steps in runs[:-1])
    breach = any(first_breach(plan, kind, rules) for kind in set(KIND) - {NOTHING})
    if short or breach or (budget_left(problem, plan) < 0).any():
        return np.inf
    return sum(kind >= FIRST_SPELL for kind, _ in runs)


@given(SEEDS, BUDGETS)
def test_checking_only_what_changed_finds_every_broken_rule(seed, budget):
    random = np.random.default_rng(seed)
    problem = rationed(random, budget)
    sound = laid_out(random, problem)
    if plain_count(problem, sound) == np.inf:  # a spell across noon may overspend
        sound = BARE
    for start in random.integers(DAY, DAY + STEPS, 20):
        plan = sound.copy()
        plan[start : start + random.integers(1, 4)] = random.integers(len(KIND))
        expected = plain_count(problem, plan)
        assert count_spells(problem, plan, sound) == expected
        assert count_spells(problem, plan, np.full_like(plan, -1)) == expected
