"""Liveable limits and levers, checked on what comes out, by counting."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import testbed
from testbed import Advice, Controller
from testbed.arms.subject_run import draw_subject
from testbed.control.lamp import Lamp
from testbed.scenario.study import prepare
from testbed.simulation.advising import Adviser, ArmPlan
from testbed.simulation.loop import simulate

DAYS, DAY = 6, 1440
LIFE = {"shifts": {"D": "09:00-17:00", "N": "23:00-07:00"}, "roster": "DD-NN--", "commute_min": 30}
PERSON = {"bedtime": "23:00", "time_in_bed_h": 8, "free_day_delay_h": 0, "bedtime_sd_h": 0}
LIVEABLE = {
    "lamp_h_per_day": 2,
    "no_lamp": ["day-shift", "commute"],
    "no_glasses": ["day-shift", "night-shift"],
    "commute_transmission": 0.15,
    "shortest_spell_min": 15,
    "spells_per_day": 2,
}
LEVERS = {"outdoors_h_per_day": 1.5, "dim_h_per_day": 4, "move_sleep_h": 3, "melatonin_mg": 0.5}
EVERYTHING = Advice(1e9, True, True, True, True, 99)


def minutes(*spells_h):
    inside = np.zeros(DAYS * DAY, bool)
    for start_h, end_h in spells_h:
        inside[round(60 * start_h) : round(60 * end_h)] = True
    return inside


DAY_SHIFTS, NIGHTS = minutes((9, 17), (33, 41)), minutes((95, 103), (119, 127))
AT_WORK = DAY_SHIFTS | NIGHTS
AWAY = minutes((8.5, 17.5), (32.5, 41.5), (94.5, 103.5), (118.5, 127.5))


@cache
def subject(compliance=1.0, lapses="hours", number=0):
    population = PERSON | {"compliance": compliance, "lapses": lapses, "nap_chance": 0}
    scenario = {"format": 1, "days": DAYS, "life": LIFE, "population": population}
    return draw_subject(prepare(scenario).cells[0], number)[0]


def spells(on):
    return np.flatnonzero(np.diff(on, prepend=False, append=False)).reshape(-1, 2)


def most_in_a_day(counts):
    return np.convolve(counts, np.ones(DAY)).max()


def allowed(decide, interval_min=30, **lamp):
    arm = ArmPlan(Controller, None, interval_min, Lamp(**lamp))
    adviser = Adviser(arm, {}, subject().routine.agenda, DAYS * DAY)
    changes = [each for minute in adviser.minutes for each in adviser.give(minute, decide(minute))]
    effects = [(minute, adviser.ledger.effect(each, minute)) for minute, each in changes]
    return adviser.ledger.records, effects


def lived(decide, who=None, **lamp):
    class Scripted(Controller):
        def decide(self, now):
            return decide(now.time_h)

    return simulate(who or subject(), {}, ArmPlan(Scripted, None, 30, Lamp(**lamp)))


@settings(max_examples=8, deadline=None, derandomize=True)
@given(st.integers(0, 2**32), st.sampled_from([7, 30, 200]), st.sampled_from([0.05, 0.5]))
def test_no_advice_gets_round_the_limits(seed, interval_min, fickleness):
    random, wish = np.random.default_rng(seed), [0] * 6

    def decide(_):
        for kind in np.flatnonzero(random.random(6) < fickleness):
            wish[kind] = int(random.integers(3))
        lux, glasses, outdoors, dim, sleep, mg = wish
        return Advice(
            4000 * lux, glasses > 0, outdoors > 0, dim > 0, (None, True, False)[sleep], mg
        )

    advice, changes = allowed(decide, interval_min, liveable=LIVEABLE, levers=LEVERS)
    lamp, glasses = advice["lux_at_eye"] > 0, advice["glasses"]
    for on, most_h, barred in (
        (lamp, 2, AWAY & ~NIGHTS),
        (glasses, 24, AT_WORK),
        (advice["outdoors"], 1.5, AWAY),
        (advice["dim"], 4, AWAY),
    ):
        starts, ends = spells(on).T
        assert not on[barred].any()
        assert most_in_a_day(on) <= 60 * most_h
        assert (ends - starts >= 15).all()
        assert (starts[1:] - ends[:-1] >= 15).all()
        assert (starts[2:] - starts[:-2] >= DAY).all()
    for minute, change in changes:
        assert change.transmission in (1, 0.15 if AWAY[minute] else 0.05)

    pills = np.flatnonzero(advice["melatonin_mg"])
    assert (np.diff(pills) >= 18 * 60).all()
    assert advice["melatonin_mg"].max() <= 0.5
    assert not any(AWAY[minute : minute + 300].any() for minute in pills)

    assert not advice["sleep"][AWAY].any()
    sleeps_h = [spell for spell in subject().routine.agenda.sleeps_h if 3 < spell[0] < 130]
    in_bed = np.where(advice["sleep"], advice["sleep"] > 0, minutes(*sleeps_h))
    for bed_h, rise_h in sleeps_h:
        had_min = in_bed[minutes((bed_h - 3, rise_h + 3))].sum()
        assert had_min >= round(60 * min(7, rise_h - bed_h))


def test_a_ration_is_given_whole_and_comes_back_after_24_h():
    advice, _ = allowed(lambda minute: Advice(1000 * (minute >= 130)), 10, liveable=LIVEABLE)
    assert spells(advice["lux_at_eye"] > 0).tolist() == [
        [130 + day * DAY, 250 + day * DAY] for day in range(DAYS)
    ]


def test_levers_do_nothing_unless_the_arm_allows_them():
    plain = lived(lambda _: Advice(5000, True))
    np.testing.assert_array_equal(lived(lambda _: EVERYTHING).truth["x"], plain.truth["x"])


def test_going_outdoors_and_dimming_change_the_light_at_home_alone():
    untreated = lived(lambda _: Advice()).truth
    levers = {"outdoors_h_per_day": 24, "dim_h_per_day": 24, "dim_share": 0.25}
    dimmed = lived(lambda time_h: Advice(dim=time_h < 23), levers=levers).truth
    share = dimmed["eye_lux"][:DAY] / untreated["eye_lux"][:DAY]
    np.testing.assert_allclose(share[21 * 60 + 30 : 22 * 60], 0.25)
    np.testing.assert_allclose(share[AWAY[:DAY]], 1)

    out = lived(lambda time_h: Advice(5000, outdoors=57 <= time_h < 63), levers=levers).truth
    sent = minutes((57, 63))
    assert np.median(out["ambient_lux"][sent] / untreated["ambient_lux"][sent]) > 20
    assert not out["lamp_lux"][sent].any()


def test_sleep_that_is_put_off_is_made_up():
    # The night before the free day is planned from 47 to 55 h.
    truth = lived(lambda time_h: Advice(sleep=False if time_h > 44 else None), levers=LEVERS).truth
    assert (spells(truth["in_bed"][44 * 60 : 68 * 60]) / 60 + 44).tolist() == [[50, 57]]
    assert truth["asleep"][minutes((50, 57))].mean() > 0.8


def test_an_early_rise_ends_the_night_and_a_nap_does_not_start_it():
    def decide(time_h):
        return Advice(sleep={54.0: False, 62.0: True, 62.5: True}.get(time_h))

    in_bed = lived(decide, levers=LEVERS).truth["in_bed"]
    assert (spells(in_bed[50 * 60 : 68 * 60]) / 60 + 50).tolist() == [[50, 54], [62, 63]]


def test_an_advised_pill_is_a_protocols_pill():
    advised = lived(lambda time_h: Advice(melatonin_mg=3 * (time_h == 66)), levers=LEVERS)
    step = {"day": 3, "at": "18:00", "melatonin_mg": 0.5}
    scenario = {"format": 1, "days": DAYS, "life": LIFE | {"protocol": [step]}}
    twin = draw_subject(prepare(scenario | {"population": PERSON}).cells[0], 0)[0]
    truth = simulate(twin, {}, None).truth
    assert advised.truth["pill_mg"].any()
    np.testing.assert_allclose(advised.truth["pill_mg"], truth["pill_mg"])
    np.testing.assert_allclose(advised.truth["x"], truth["x"], atol=1e-3)


def test_people_lapse_for_whole_occasions():
    def decide(time_h):
        return Advice(100 * (time_h % 24 // 3 in (3, 5)))

    shares = {}
    for lapses in ("hours", "occasions"):
        lit = [lived(decide, subject(0.8, lapses, i)).truth["lamp_lux"] > 0 for i in range(8)]
        shares[lapses] = np.reshape(lit, (8, DAYS, 8, 180))[:, :4, (3, 5)].mean(axis=-1)
    assert set(shares["occasions"].ravel()) == {0, 1}
    assert shares["occasions"].mean() == pytest.approx(0.8, abs=0.15)  # 3 SEs
    assert ((shares["hours"] > 0) & (shares["hours"] < 1)).any()


def test_preparing_for_a_trip_moves_the_target_that_a_controller_sees():
    life = {"trips": [{"day": 5, "depart": "18:00", "east_h": 6}]}
    who = draw_subject(prepare({"format": 1, "days": DAYS, "life": life}).cells[0], 0)[0]
    seen = {}

    class Watching(Controller):
        def decide(self, now):
            seen[now.time_h] = (now.target_dlmo_h - now.usual_dlmo_h + 12) % 24 - 12
            return Advice()

    simulate(who, {}, ArmPlan(Watching, None, 30, Lamp(levers={"days_before_trip": 2})))
    assert [seen[65.5], seen[66], seen[140]] == pytest.approx([0, -6, -6])


def test_the_harmed_are_those_further_off_than_untreated():
    def lamp(start_h):
        steps = [{"start_h": h, "end_h": h + 3, "lux": 5000} for h in range(start_h, 100, 24)]
        return {"type": "schedule", "steps": steps, "hours_from": "start"}

    arms = {"morning": lamp(32), "evening": lamp(44), "none": {}}
    life = {"target": {"dlmo": "17:00"}}
    scenario = {"format": 1, "days": DAYS, "estimators": {}, "life": life, "population": PERSON}
    results = testbed.run(scenario | {"controllers": arms}, subjects=3, traces=0)
    shares = results.summary.query("metric == 'harmed'").set_index("controller")["mean"]
    assert shares.to_dict() == {"morning": 0, "evening": 1, "none": 0}


def test_an_older_controller_keeps_an_argument_named_like_a_new_key(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "older.py").write_text(
        "import testbed\n"
        "class Older(testbed.Controller):\n"
        "    def __init__(self, levers=3):\n"
        "        self.levers = levers\n"
        "    def decide(self, now):\n"
        "        return testbed.Advice()\n"
    )
    cell = prepare({"format": 1, "controllers": {"a": {"type": "older:Older"}}}).cells[0]
    assert cell.factories[Controller, "a"]().levers == 3
