from functools import cache

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import testbed
from benchmarks.planner import REFERENCE_H
from testbed.clocks.names import clock_named
from testbed.control.planner import descent, search
from testbed.control.planner.grid import Grid
from testbed.control.planner.problem import LONGEST_MIN, Problem
from tests.twins.clocks import jfk

JFK = clock_named("jfk").equations


def by_scipy(state, rows):
    for start_h, end_h, lux in rows:
        if end_h > start_h:
            span = (start_h, end_h)
            solution = solve_ivp(jfk, span, state, "LSODA", args=(lux,), rtol=1e-9, atol=1e-10)
            state = solution.y[:, -1]
    return state


@cache
def on_waking(lux):
    return by_scipy([-1, 0, 0], [(0, 16, lux), (16, 24, 0)] * 40)


def entrained(lux, clock_h, wake_h=7):
    awake_h = (clock_h - wake_h) % 24
    return by_scipy(on_waking(lux), [(0, min(awake_h, 16), lux), (16, awake_h, 0)])


def miss(plan, lux, home_h, end_h, wake_h=7):
    state = by_scipy(entrained(lux, home_h, wake_h), plan.schedule.to_numpy())
    return ((state - entrained(lux, end_h, wake_h))[:2] ** 2).sum()


@pytest.mark.parametrize(
    ("lux", "shift_h", "any_hour"), [(1000, -8, False), (1000, 4, True), (10_000, 12, False)]
)
def test_plans_match_the_reference_and_entrain_under_scipy(lux, shift_h, any_hour):
    shift = {"delay_h" if shift_h > 0 else "advance_h": abs(shift_h)}
    plan = testbed.plan(**shift, max_lux=lux, any_hour=any_hour)
    reference_h = REFERENCE_H[lux, shift_h]
    assert round(plan.unplanned_h) == reference_h[0]
    assert plan.entrained_h <= reference_h[1 if any_hour else 2]
    assert 0.009 < miss(plan, lux, 12 + shift_h, 12 + plan.entrained_h) < 0.01001
    assert len(plan.schedule) <= 2 * plan.entrained_h / 24 + 3
    if not any_hour:
        for start_h, end_h, _ in plan.schedule.query("lux > 0").to_numpy():
            assert (12 + start_h - 7 + 1e-9) % 24 + end_h - start_h <= 16 + 1e-6


@pytest.mark.parametrize("lux", [100, 100_000])
def test_fractions_and_other_hours(lux):
    plan = testbed.plan(advance_h=2.71, max_lux=lux, sleep="01:13-09:13", arrive="03:37")
    arrival_h = 3 + 37 / 60
    assert miss(plan, lux, arrival_h - 2.71, arrival_h + plan.entrained_h, 9 + 13 / 60) < 0.0101
    assert plan.entrained_h < plan.unplanned_h


def test_the_target_moves_with_daylight_saving():
    # Paris is 5 h ahead of New York that week, and goes forward in the second night.
    plan = testbed.plan(from_zone="America/New_York", to_zone="Europe/Paris", date="2026-03-27")
    assert miss(plan, 1000, 12 - 5, 12 + plan.entrained_h + 1) < 0.01001


def test_straying_after_the_plan_is_reported():
    plan = testbed.plan(delay_h=4, max_lux=10_000)
    day = np.roll(np.repeat([0, 10_000, 0], [420, 960, 60]), -720)
    usual = np.tile(day, 10)
    followed = np.append(10_000 * plan.lit, usual[len(plan.lit) :])
    traveller = testbed.simulate_clock("jfk", followed, state=entrained(10_000, 16))
    local = testbed.simulate_clock("jfk", usual, state=entrained(10_000, 12))
    away = np.flatnonzero(((traveller - local)[:, :2] ** 2).sum(axis=1) > 0.01)
    assert plan.settled_h == pytest.approx((away[-1] + 2) / 60, abs=0.02)
    assert plan.settled_h > plan.entrained_h + 10


def test_the_adjoint_gives_the_gradient():
    cells = Grid(
        Problem(5, 3000, True, (1380, 420), (720 + np.arange(LONGEST_MIN + 1)) % 1440), 30, 2880
    ).cells
    share = np.random.default_rng(0).random(96)
    gradient = descent.gradient_of(JFK, cells, share, descent.follow(JFK, cells, share))
    slopes = [
        descent.follow(JFK, cells, share + step).miss
        - descent.follow(JFK, cells, share - step).miss
        for step in 1e-5 * np.eye(96)
    ]
    assert gradient == pytest.approx(np.array(slopes) / 2e-5, abs=1e-5)


def test_a_failed_search_falls_back_on_usual_days(monkeypatch):
    monkeypatch.setattr(search, "_routes", lambda *_: [])
    plan = testbed.plan(advance_h=4)
    assert plan.entrained_h == plan.unplanned_h
    with pytest.raises(testbed.InputError, match="within 60 days"):
        testbed.plan(advance_h=11, max_lux=3.5)
