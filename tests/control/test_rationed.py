"""`mpc` under liveable limits, with every lever."""

from dataclasses import replace

import numpy as np
import pytest

import testbed
from testbed.arms.subject_run import draw_subject, estimator_plans
from testbed.control.steering.plans import Steering
from testbed.scenario.study import prepare
from testbed.simulation.loop import simulate

LIVEABLE = {"lamp_h_per_day": 2, "no_lamp": ["day-shift"], "spells_per_day": 2}
LEVERS = {"outdoors_h_per_day": 2, "dim_h_per_day": 4, "move_sleep_h": 3, "melatonin_mg": 0.5}
EARLIER, LATER = ({"target": {"dlmo": dlmo, "from_day": 2}} for dlmo in ("17:00", "03:00"))
PERSON = {"bedtime": "23:30", "tau_h": 24.15, "light_sensitivity": 1, "kss_offset": 0.8}


def scenario(life, days, **arm):
    usual = {"format": 1, "days": days, "life": life, "population": PERSON}
    return usual | {"estimators": {"oracle": {}}, "controllers": {"none": {}, "mpc": arm}}


def gain(made, metric):
    people = testbed.run(made, subjects=1, traces=0).subjects.set_index("controller")
    return people[metric]["none"] - people[metric]["mpc"]


@pytest.mark.parametrize("life", [EARLIER, LATER])
def test_it_asks_for_no_more_than_the_limits_allow(life):
    life = life | {"shifts": {"D": "09:00-17:00"}, "roster": "DDD--", "commute_min": 30}
    cell = prepare(scenario(life, 5, liveable=LIVEABLE, levers=LEVERS)).cells[0]
    subject, arms, _ = draw_subject(cell, 0)
    mpc, asked = arms["mpc"].make(), []

    class Noting(testbed.Controller):
        def decide(self, now):
            asked.append(mpc.decide(now))
            return asked[-1]

    advice = simulate(subject, estimator_plans(cell), replace(arms["mpc"], make=Noting)).advice
    assert advice["lux_at_eye"].any()
    np.testing.assert_array_equal(advice["lux_at_eye"], advice["asked_lux"])
    np.testing.assert_array_equal(advice["glasses"], advice["asked_glasses"])
    for lever in ("outdoors", "dim", "melatonin_mg"):
        assert advice[lever][::30].tolist() == [getattr(each, lever) for each in asked]


@pytest.mark.parametrize("lever", LEVERS)
def test_each_lever_alone_advances_the_clock(lever):
    no_light = {"max_lux": 0, "unavailable": ["00:00-24:00"], "light_price": 0.5}
    made = scenario(EARLIER | {"roster": "-"}, 6, levers={lever: LEVERS[lever]}, **no_light)
    assert gain(made, "misalignment_h") > 0.1


def test_starting_early_shifts_the_clock_before_the_flight():
    life = {"trips": [{"day": 5, "depart": "18:00", "east_h": 7}]}
    lamps = {}
    for days in (0, 3):
        made = scenario(life, 6, liveable=LIVEABLE, levers={"days_before_trip": days})
        traces = testbed.run(made, subjects=1).traces.query("controller == 'mpc'")
        lamps[days] = np.flatnonzero(traces.lamp_lux + traces.glasses)[0] / 60
    assert 114 - 72 <= lamps[3] < 114 - 24 < lamps[0]


def test_on_a_rotating_roster_it_cuts_sleepiness_at_work():
    life = {"shifts": {"D": "07:00-19:00", "N": "19:00-07:00"}, "roster": "DDNN----"}
    made = scenario(life, 6, objective="sleepiness", liveable=LIVEABLE, levers=LEVERS)
    assert gain(made, "kss_7_or_more_at_work_h") > 1


@pytest.mark.parametrize("limits", [{}, {"liveable": LIVEABLE}])
def test_it_knows_that_a_lamp_without_blue_is_of_no_use(limits):
    def lamp_lux_hours(ratio):
        made = scenario(EARLIER, 4, lamp_melanopic_ratio=ratio, **limits)
        return -gain(made, "lamp_lux_hours")

    assert lamp_lux_hours(0.001) == 0 < lamp_lux_hours(0.6)


def test_it_learns_to_hold_a_clock_that_is_slower_than_its_model(monkeypatch):
    made = scenario({"target": {"dlmo": "20:00"}, "roster": "-"}, 12, liveable=LIVEABLE)
    made["population"] = PERSON | {"tau_h": 24.9, "light_sensitivity": 0.3, "clock": "jfk-fitted"}
    del made["controllers"]["none"]

    def late_h():
        return testbed.run(made, subjects=1, traces=0).days.off_target_h[-5:-1].mean()

    learned_h = late_h()
    monkeypatch.setattr(Steering, "_learn_drift", lambda *_: None)
    assert abs(learned_h) < late_h() - 0.1
