"""Whatever the loop leaves out to save time, it gives what the long way does."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import testbed
from testbed.arms.subject_run import draw_subject, estimator_plans
from testbed.core.agenda import passed
from testbed.estimators.base import checked_update
from testbed.estimators.cosinor import Cosinor
from testbed.scenario.study import prepare
from testbed.simulation.loop import simulate

LEVERS = {"move_sleep_h": 3, "melatonin_mg": 0.5, "dim_h_per_day": 3, "days_before_trip": 1}
TRIP = {"trips": [{"day": 8, "depart": "18:00", "east_h": 5}], "saliva": {"days": [5]}}


def the_long_way(arm):
    """The loop knows nothing of a user's controller, nor that its advice is none."""
    inner = arm.make()

    class Plain(testbed.Controller):
        def decide(self, now):
            return replace(inner.decide(now))

    return replace(arm, make=Plain)


@pytest.mark.parametrize(
    ("estimator", "arm"),
    [
        ({"particle": {"calibrate": True, "particles": 200}}, {"mpc": {"levers": LEVERS}}),
        ({"kalman": {"calibrate": True}}, {"mpc": {"interval_min": 50, "budget_lux_hours": 6000}}),
        ({"kalman": {}}, {"schedule": {"levers": LEVERS, "budget_lux_hours": 4000}}),
    ],
)
def test_a_planner_that_is_passed_over_advises_the_same(estimator, arm, monkeypatch):
    wearable = {"sync_every_h": 1.7, "epoch_s": 300}
    scenario = {"format": 1, "days": 20, "life": TRIP, "wearable": wearable}
    cell = prepare(scenario | {"estimators": estimator, "controllers": arm}).cells[0]
    subject, arms, _ = draw_subject(cell, 0)
    (arm,), plans = arms.values(), estimator_plans(cell)
    quick = simulate(subject, plans, arm)
    monkeypatch.setattr("testbed.control.steering.plans._SPARE_STEPS", 0)
    slow = simulate(subject, plans, the_long_way(arm))
    assert quick.advice["lux_at_eye"].any()
    np.testing.assert_array_equal(quick.advice, slow.advice)
    for name in plans:
        np.testing.assert_allclose(quick.estimates[name].phase_h, slow.estimates[name].phase_h)


@pytest.mark.parametrize(
    "estimator",
    [
        {"kalman": {"retune_every_days": 3}},
        {"notch": {"channel": "heart_rate"}},
        {"cosinor": {"channel": "lux"}},
        {"light-model": {}},
        {"light-model": {"channel": "activity"}},
        {"midsleep": {}},
    ],
)
def test_people_without_a_trace_score_the_same(estimator):
    scenario = {"format": 1, "days": 7, "estimators": estimator}
    traced, untraced = (testbed.run(scenario, subjects=1, traces=n).days for n in (1, 0))
    assert traced.error_h.notna().any()
    pd.testing.assert_frame_equal(traced, untraced, check_exact=True)


class Mine(Cosinor):
    def update(self, samples):
        assert np.isfinite(samples.heart_rate).any()
        samples.lux[:] = 0
        return super().update(samples)


def test_a_users_estimator_gets_every_channel_and_a_copy():
    results = testbed.run({"format": 1, "days": 5}, subjects=1, estimators=Mine, traces=0)
    assert results.days.error_h.notna().any()


@pytest.mark.parametrize(
    "name",
    [
        *(
            "observer",
            "notch",
            "kalman",
            "cosinor",
            "midsleep",
            "light-model",
            "fusion",
            "particle",
        ),
        "armax",
        pytest.param("latent", marks=pytest.mark.slow),
    ],
)
def test_a_built_in_estimator_needs_no_copy_and_no_check(live, built_in, name):
    samples = live(wearable={"off_wrist_h_per_day": 5})[1].samples
    bare = built_in(name).update(samples.read_only())
    checked = checked_update(built_in(name), samples)
    for key in ("phase_h", "sd_h", "amplitude", "signal"):
        np.testing.assert_array_equal(getattr(bare, key), getattr(checked, key))


@given(st.lists(st.integers(-5, 20_005), max_size=8), st.booleans())
def test_edges_are_counted_as_numpy_does(edges_min, backwards):
    edges_h, time_h = np.sort(edges_min) / 60, np.arange(20_000)[:: -1 if backwards else 1] / 60
    np.testing.assert_array_equal(passed(edges_h, time_h), edges_h.searchsorted(time_h, "right"))
