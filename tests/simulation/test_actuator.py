from dataclasses import replace

import numpy as np
import pytest

from testbed import Advice, Controller, Estimate, Estimator, run
from testbed.arms.subject_run import draw_subject
from testbed.control.lamp import Lamp
from testbed.scenario.study import prepare
from testbed.simulation.loop import simulate
from testbed.simulation.tracker import EstimatorPlan

DAYS = 5
LIMITS = {"max_lux": 3000, "budget_lux_hours": 20_011, "unavailable": ["13:07-14:00", "22:30-1:00"]}
WEST = {"trips": [{"day": 3, "depart": "13:00", "flight_h": 2, "west_h": 7}]}


class Greedy(Controller):
    def __init__(self):
        self.left = {}

    def decide(self, now):
        self.left[round(60 * now.time_h)] = now.budget_left_lux_hours
        return Advice(lux=1e9, glasses=now.time_h % 5 > 4)


class Listener(Estimator):
    """Its signal is the light at the eye that it takes to be advised."""

    def __init__(self):
        self.heard, self.until_h = [(0, 0.0, 1.0)], 0.0

    def observe_advice(self, time_h, lux, transmission):
        assert self.until_h <= time_h + 1e-9
        assert (lux, transmission) != self.heard[-1][1:]
        self.heard.append((time_h, lux, transmission))

    def update(self, samples):
        self.until_h = samples.time_h[-1] + samples.epoch_s / 3600
        _, lux, transmission = self.heard[-1]
        return Estimate(samples.time_h % 24, signal=np.full(len(samples), lux * transmission))


def lived(interval_min=30, limits=LIMITS, controller=None, **scenario):
    arm = {"feedback": {"interval_min": interval_min, **limits}}
    scenario = {"format": 1, "days": DAYS, "life": WEST, "controllers": arm, **scenario}
    subject, arms, _ = draw_subject(prepare(scenario).cells[0], 0)
    greedy = Greedy()
    arm = replace(arms["feedback"], make=lambda: controller or greedy, estimator="feeds")
    plans = dict.fromkeys(["feeds", "watches"], EstimatorPlan(Listener))
    return simulate(subject, plans, arm), greedy.left


def by_hand(interval_min):
    """(lux at the eye, glasses, budget left) each minute, for someone who is never in bed."""
    rows, left = [], 60 * 20_011
    for minute in range(DAYS * 1440):
        local = minute - (420 if minute >= 2 * 1440 + 900 else 0)
        # The flight brings day 3 a second noon, which renews nothing.
        if local % 1440 == 720 and minute != 2 * 1440 + 720 + 420:
            left = 60 * 20_011
        clock = local % 1440
        usable = not (787 <= clock < 840 or clock >= 1350 or clock < 60)
        glasses = usable and (minute - minute % interval_min) / 60 % 5 > 4
        lux = min(150 if glasses else 3000, left) if usable else 0
        rows.append((lux, glasses, left / 60))
        left -= lux
    return np.array(rows).T


@pytest.mark.parametrize("interval_min", [7, 30, 1440])
def test_limits_hold_to_the_minute(interval_min):
    outcome, left = lived(interval_min)
    advised_lux, glasses, advised_left = by_hand(interval_min)
    up = ~outcome.truth["in_bed"]
    np.testing.assert_allclose(outcome.truth["lamp_lux"], advised_lux * up)
    np.testing.assert_array_equal(outcome.truth["glasses"], glasses * up)
    np.testing.assert_allclose(outcome.advice["lux_at_eye"], advised_lux)
    assert outcome.advice["lux_at_eye"][720:2160].sum() / 60 == pytest.approx(20_011)

    np.testing.assert_allclose(list(left.values()), advised_left[list(left)], atol=1e-6)
    for estimate in outcome.estimates.values():
        np.testing.assert_allclose(estimate.signal, advised_lux, atol=1e-6)


def test_neither_sleep_nor_compliance_shows_in_the_budget_or_the_advice():
    one, one_left = lived()
    other, other_left = lived(population={"compliance": 0.4, "bedtime": "21:00"})
    assert (one.truth["lamp_lux"] != other.truth["lamp_lux"]).any()
    assert one_left == other_left
    np.testing.assert_array_equal(one.estimates["feeds"].signal, other.estimates["feeds"].signal)


@pytest.mark.parametrize("compliance", [1.0, 0.5])
def test_ignoring_the_budget_gains_nothing(compliance):
    class Obedient(Controller):
        def decide(self, now):
            return Advice(3000 * (now.budget_left_lux_hours > 0), now.time_h % 5 > 4)

    greedy, obedient = (
        lived(controller=controller, population={"compliance": compliance})[0]
        for controller in (None, Obedient())
    )
    lamp_lux = greedy.truth["lamp_lux"]
    assert lamp_lux.any()
    np.testing.assert_array_equal(lamp_lux, obedient.truth["lamp_lux"])
    assert not lamp_lux[greedy.estimates["feeds"].signal == 0].any()


def test_a_trace_tells_advice_from_what_came_of_it():
    steps = [{"start_h": 13, "end_h": 17, "lux": 4000}, {"start_h": 17, "end_h": 18, "lux": 0}]
    arm = {"steps": steps, "hours_from": "start", "max_lux": 3000, "budget_lux_hours": 6000}
    scenario = {"format": 1, "days": 1, "estimators": {}, "population": {"compliance": 0}}
    traces = run(scenario | {"controllers": {"none": {}, "schedule": arm}}, subjects=1).traces
    columns = ["advised_lux", "advised_glasses", "allowed_lux", "lamp_lux", "glasses"]
    none, schedule = (trace[columns] for _, trace in traces.groupby("controller"))
    expected = np.zeros((24, 5))
    expected[13:17, 0], expected[17, 1], expected[13:15, 2] = 4000, 1, 3000
    np.testing.assert_array_equal(schedule.to_numpy(float), np.repeat(expected, 60, axis=0))
    assert not none.any(axis=None)
    assert traces.advised_glasses.dtype == bool


def test_a_traces_target_is_the_scorings_on_the_wearables_clock():
    results = run({"format": 1, "days": DAYS, "estimators": {}, "life": WEST}, subjects=1)
    target_h = results.traces.set_index("time").target_dlmo_h
    assert (target_h.iloc[-1] - target_h.iloc[0]) % 24 == pytest.approx(7)
    days = results.days.dropna(subset="true_dlmo")
    dlmo_h = (days.true_dlmo - target_h.index[0]).dt.total_seconds().to_numpy() / 3600
    off_h = (dlmo_h - target_h.asof(days.true_dlmo.to_numpy()) + 12) % 24 - 12
    np.testing.assert_allclose(off_h, days.off_target_h, atol=1e-3)


def test_advice_keeps_its_place_among_late_and_long_epochs():
    outcome, _ = lived(7, wearable={"epoch_s": 300, "sync_every_h": 6})
    at_the_end_of_each = by_hand(7)[0][4::5]
    for estimate in outcome.estimates.values():
        np.testing.assert_allclose(estimate.signal, at_the_end_of_each, atol=1e-6)


def test_compliance_goes_by_the_hour_whatever_the_interval():
    often, seldom = (
        lived(interval_min, {}, population={"compliance": 0.5})[0].truth
        for interval_min in (30, 1440)
    )
    up = ~often["in_bed"] & ~seldom["in_bed"]
    np.testing.assert_array_equal(often["lamp_lux"][up] > 0, seldom["lamp_lux"][up] > 0)


def test_without_a_budget_there_is_always_enough():
    assert set(lived(limits={})[1].values()) == {np.inf}


def test_a_span_holds_its_start_and_not_its_end():
    lamp = Lamp(unavailable=["08:10-09:00", "23:00-01:00"])
    local_h = 24 * 300 + np.array([489, 490, 539, 540, 1379, 1380, 0, 59, 60]) / 60
    assert lamp.available(local_h).tolist() == [1, 0, 0, 1, 1, 0, 0, 0, 1]
    assert Lamp().available(8.5)
