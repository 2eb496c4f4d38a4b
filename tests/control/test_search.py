"""The search and its model, against the clock itself and against trying every plan."""

from itertools import product

import numpy as np
import pytest

import testbed
from testbed.clocks.photic import PARAMETERS
from testbed.control.plane import PhoticParameters
from testbed.control.steering.cost import better, gains, outset
from testbed.control.steering.horizon import DAY, NOTHING
from testbed.control.steering.search import improve
from testbed.control.steering.sleeps import SLEEP
from tests.control.horizons import BRIGHT, GLASSES, JFK, LUX, horizon

AT_HAND = range(NOTHING, BRIGHT + 1)


def draft_of(made, ahead, known=None):
    choices = np.concatenate([np.full(DAY, NOTHING), ahead])
    no_pills = np.zeros(len(choices), bool)
    return better(JFK.equations, made, known or outset(made), choices, no_pills)


def searched(made, steps):
    idle = draft_of(made, np.full(steps, NOTHING))
    return improve(JFK.equations, made, idle, np.empty(0, SLEEP), rounds=4, offset=0)


def test_the_parameters_are_named_as_the_clock_orders_them():
    assert PhoticParameters._fields == PARAMETERS


@pytest.mark.parametrize("same", [0, 1, 30, 48])
def test_going_on_from_a_known_draft_gives_what_starting_afresh_does(same):
    made, (one, other) = horizon(48), np.random.default_rng(0).choice(AT_HAND, (2, 48))
    other[:same] = one[:same]
    best, worse = sorted((draft_of(made, one), draft_of(made, other)), key=lambda each: each.cost)
    for known, tried in ((worse, best), (best, worse)):
        found = draft_of(made, tried.choices[DAY:], known)
        assert found.cost == best.cost
        for name in ("choices", "z", "n", "cost_so_far"):
            np.testing.assert_array_equal(getattr(found, name)[DAY:], getattr(best, name)[DAY:])


def test_the_model_is_the_clock():
    choices, made = np.random.default_rng(0).choice(AT_HAND, 96), horizon(96)
    states = testbed.simulate_clock("jfk", LUX[choices].repeat(30), state=JFK.cycle.state_at(7.0))
    draft = draft_of(made, choices)
    z, n = draft.z[-1, 0], draft.n[-1, 0]
    np.testing.assert_allclose([z.real, z.imag, n], states[-1], atol=0.01)


def test_the_costate_predicts_what_one_change_gains():
    made = horizon(48)
    made.timetable.price[:] = 0
    idle = draft_of(made, np.full(48, NOTHING))
    changed = np.where(np.eye(48), GLASSES, NOTHING)
    true = [idle.cost - draft_of(made, one).cost for one in changed]
    foreseen = gains(JFK.equations, made, idle)[DAY:, GLASSES]
    np.testing.assert_allclose(foreseen, true, rtol=0.05, atol=0.01)


@pytest.mark.parametrize(("late_h", "phase_h"), [(3, 8), (-3, 8), (-3, 3), (0, 15)])
def test_without_a_ration_it_comes_close_to_trying_every_plan(late_h, phase_h):
    made = horizon(6, late_h, phase_h)
    best = min(draft_of(made, plan).cost for plan in product(AT_HAND, repeat=6))
    assert searched(made, 6).cost == pytest.approx(best, rel=0.01)


def test_a_plan_keeps_to_the_budget():
    made = horizon(48, budget=4000)
    assert 2000 <= made.rules.lux_hours[searched(made, 48).choices].sum() <= 4000
    assert draft_of(made, np.full(48, BRIGHT)).cost == np.inf
