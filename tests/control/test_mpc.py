import numpy as np
import pytest

import testbed
from testbed.control.lamp import Lamp
from testbed.control.ledger import Ledger
from testbed.control.limits import budget_dates
from testbed.control.schedule import Schedule
from testbed.control.steering.choices import daily_budgets
from testbed.control.steering.plans import Steering
from testbed.core.hours import wrap_h
from testbed.scenario.study import prepare

TRIP = {"trips": [{"day": 6, "depart": "18:00", "east_h": 6}]}
RATIONED = {"liveable": {"lamp_h_per_day": 2}}
MORNINGS = {"unavailable": ["10:00-07:00"]}


@pytest.mark.parametrize("controller", ["mpc", "schedule"])
@pytest.mark.parametrize(
    ("arm", "idle"),
    [
        ({}, {"levers": {"dim_share": 0.3}}),
        ({}, {"levers": {"least_sleep_h": 5}}),
        ({}, {"levers": {"move_sleep_h": 0.25}}),  # less than a step
        ({}, {"levers": {"dim_h_per_day": 4, "dim_share": 1}}),
        ({}, {"liveable": {"lamp_h_per_day": 23, "glasses_h_per_day": 23}}),
        ({}, {"liveable": {"spells_per_day": 30}}),
        ({}, {"liveable": {"shortest_spell_min": 30}}),
        ({}, {"liveable": {"no_lamp": ["night-shift"], "no_glasses": ["night-shift"]}}),
        ({}, {"liveable": {"commute_transmission": 0.01}}),
        ({}, {"budget_lux_hours": 24 * 5000}),
        (MORNINGS, {"liveable": {"lamp_h_per_day": 4}}),
        ({"max_lux": 0}, RATIONED),
        (RATIONED, {"levers": {"dim_share": 0.3, "least_sleep_h": 5}}),
        (RATIONED, {"budget_lux_hours": 15_000}),
    ],
)
def test_a_key_that_changes_nothing_leaves_the_advice_as_it_is(live, controller, arm, idle):
    world = {"life": {"trips": [{"day": 2, "depart": "18:00", "east_h": 6}]}, "days": 6}
    without, given = (
        live(**world, estimators={"oracle": {}}, controllers={controller: each})[1].advice
        for each in (arm, arm | idle)
    )
    assert without["lux"].any() or without["glasses"].any()
    np.testing.assert_array_equal(given, without)


@pytest.mark.parametrize("now_h", [20, 37.5, 39, 70])
@pytest.mark.parametrize("way", ["west_h", "east_h"])
def test_a_plan_renews_its_budget_when_the_lamp_does(live, way, now_h):
    # To the west, it leaves after noon and lands before it.
    trip = {"day": 2, "depart": "12:30", "flight_h": 2, way: 8}
    subject, outcome = live(days=6, life={"trips": [trip]})
    agenda, lamp = subject.routine.agenda, Lamp(budget_lux_hours=900)
    now = testbed.Moment(now_h, 0.5, 0, 0, 21, agenda, lamp, outcome.samples, 123.0)
    time_h = now_h + 0.25 + np.arange(96) / 2
    changes = Ledger(lamp, agenda, 6 * 1440).enter(0, 6 * 1440, testbed.Advice(5000))
    renewals_h = np.array([minute for minute, allowed in changes if allowed.lux == 5000]) / 60
    day, budgets = daily_budgets(now, budget_dates(agenda, time_h))
    np.testing.assert_array_equal(day, np.searchsorted(renewals_h[renewals_h > now_h], time_h))
    assert budgets.tolist() == [123] + [900] * day[-1]


def run(arms, **scenario):
    usual = {"format": 1, "days": 20, "life": TRIP, "estimators": {"oracle": {}}}
    return testbed.run(usual | {"controllers": arms} | scenario, subjects=3)


def test_control_shortens_jet_lag_and_a_price_saves_light():
    dear = {"type": "mpc", "light_price": 20}
    results = run({"none": {}, "schedule": {}, "mpc": {}, "dear": dear})
    means = results.subjects.groupby("controller")[["misalignment_h", "lamp_lux_hours"]].mean()
    assert means.misalignment_h["mpc"] < 0.6 * means.misalignment_h["none"]
    assert means.misalignment_h["schedule"] < 0.8 * means.misalignment_h["none"]
    assert means.lamp_lux_hours["dear"] < 0.5 * means.lamp_lux_hours["mpc"]
    assert not results.traces.query("time < '2026-04-11 12:00'").lamp_lux.any()


def test_the_open_loop_ignores_the_estimate():
    estimators = {"oracle": {}, "kalman": {}}
    arms = {name: {"type": "schedule", "estimator": name} for name in estimators}
    lamps = run(arms, estimators=estimators, days=10).traces.groupby("controller").lamp_lux
    np.testing.assert_array_equal(lamps.get_group("oracle"), lamps.get_group("kalman"))


@pytest.mark.parametrize("time_h", [0, 0.5, 30, 34, 36, 48])
def test_the_open_loop_starts_from_the_time_of_home(live, monkeypatch, time_h):
    trip = {"day": 2, "depart": "08:00", "flight_h": 2, "east_h": 6}
    subject, outcome = live(days=3, life={"trips": [trip]})
    agenda, phases_h, plan = subject.routine.agenda, [], Steering.plan
    monkeypatch.setattr(Steering, "plan", lambda *given: phases_h.append(given[2]) or plan(*given))
    now = testbed.Moment(time_h, 0.5, np.nan, np.nan, 21, agenda, Lamp(), outcome.samples)
    Schedule(prepare_h=48).decide(now)
    assert wrap_h(time_h - phases_h[0] - agenda.usual_bedtime_h) == pytest.approx(-2.2)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"steps": [], "light_price": 5}, "light_price is for a schedule that it plans"),
        ({"steps": [], "clock": "forger99"}, "clock is for a schedule that it plans"),
        ({"hours_from": "start"}, "hours_from is for steps"),
    ],
)
def test_a_schedule_refuses_what_it_would_ignore(settings, message):
    with pytest.raises(testbed.InputError, match=message):
        prepare({"format": 1, "controllers": {"schedule": settings}})


def test_a_listed_schedule_counts_from_arrival(tmp_path):
    (file := tmp_path / "schedule.csv").write_text("start_h;end_h;lux\n1;2,5;3000\n2,5;4;0\n")
    life = {"trips": [{"day": 2, "depart": "08:00", "flight_h": 2, "east_h": 1}]}
    trace = run({"schedule": {"steps": str(file)}}, life=life, days=3).traces
    arrival = 34 * 60
    assert np.flatnonzero(trace.lamp_lux == 3000).tolist() == [*range(arrival + 60, arrival + 150)]
    assert np.flatnonzero(trace.glasses).tolist() == [*range(arrival + 150, arrival + 240)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("start_h,end_h,lux\n0,2,1\n1,3,0\n", "Row 2"),
        ("start_h,end_h,lux\n0,,1\n", "line 2"),
        ("start_h,end_h\n0,1\n", "lux"),
    ],
)
def test_a_faulty_schedule_is_refused(tmp_path, text, message):
    (file := tmp_path / "schedule.csv").write_text(text)
    with pytest.raises(testbed.InputError, match=message):
        prepare({"format": 1, "controllers": {"schedule": {"steps": str(file)}}})


@pytest.mark.parametrize("name", ["particle", "light-model"])
def test_estimators_with_a_clock_allow_for_dark_glasses(live, name):
    samples, phases_h = live(days=9)[1].samples, []
    for transmission in (1.0, 0.05):
        estimator = testbed.make_estimator(name)
        estimator.update(samples[: 4 * 1440])
        for day in range(4, 9):
            estimator.observe_advice(24 * day + 6, 0, transmission)
            estimator.observe_advice(24 * day + 15, 0, 1.0)
        samples.heart_rate[4 * 1440 :] = np.nan
        phases_h.append(estimator.update(samples[4 * 1440 :]).phase_h[-1])
    assert 0.15 < (phases_h[0] - phases_h[1]) % 24 < 4  # less morning light is a delay


def test_it_leaves_a_settled_clock_alone_whatever_the_estimate_wobbles(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "wobbly.py").write_text(
        "import numpy as np, testbed\n"
        "class Wobbly(testbed.Estimator):\n"
        "    def update(self, samples):\n"
        "        off_h = 1.5 * np.sin(samples.time_h / 20) * (samples.time_h > 72)\n"
        "        return testbed.Estimate(samples.time_h - 22 + off_h, np.ones(len(samples)))\n"
    )
    arms = {"mpc": {}, "eager": {"type": "mpc", "resume_sds": 0}}
    people = run(arms, life={}, days=8, estimators={"w": {"type": "wobbly:Wobbly"}}).subjects
    lamp = people.groupby("controller").lamp_lux_hours.sum()
    assert lamp["mpc"] == 0 < lamp["eager"]
