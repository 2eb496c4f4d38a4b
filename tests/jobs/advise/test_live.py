"""The live adviser, against the simulation whose samples it is fed."""

from dataclasses import astuple, replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import testbed
from tests.jobs.advise.toys import Counting, Sum

TRIP = {"start": "2026-03-05", "trips": [{"day": 3, "depart": "18:00", "east_h": 6}]}
BASE = {"format": 1, "days": 6, "life": TRIP, "estimators": {"particle": {"particles": 64}}}
LIMITS = {"budget_lux_hours": 7000, "unavailable": ["09:10-12:05"]}
FEEDBACK = BASE | {"controllers": {"feedback": LIMITS}}
LEVERS = {
    "liveable": {"lamp_h_per_day": 1.75, "no_lamp": ["day-shift"], "shortest_spell_min": 15},
    "levers": {"outdoors_h_per_day": 1, "dim_h_per_day": 2, "move_sleep_h": 2, "melatonin_mg": 3},
}
CASES = {
    "mpc": BASE | {"controllers": {"mpc": LEVERS}},
    "retuned and synced": FEEDBACK
    | {
        "wearable": {"epoch_s": 300, "sync_every_h": 5},
        "estimators": {"kalman": {"retune_every_days": 3.5, "settle_days": 2}},
    },
    "calibrated": FEEDBACK
    | {
        "life": {"target": {"dlmo": "17:00"}, "saliva": {"days": [3], "before_bedtime_h": 7}},
        "estimators": {"particle": {"particles": 64, "calibrate": True}},
    },
}


def toy(**changes):
    scenario = {
        "format": 1,
        "days": 4,
        "life": {"start": "2026-03-07"},
        "estimators": {"sum": {"type": Sum}},
        "controllers": {"mine": {"type": Counting}},
    }
    return testbed.LiveAdviser(scenario, settings=changes)


def counts(minutes, activity=1.0):
    return pd.DataFrame({"time": np.array(minutes) / 60, "activity": activity})


@pytest.mark.parametrize("case", CASES)
def test_it_gives_the_advice_of_the_simulation_across_restarts(case, live, tmp_path):
    scenario = CASES[case]
    _, outcome = live(2, **scenario)
    samples, epoch_min = outcome.samples, round(outcome.samples.epoch_s / 60)
    adviser, given = testbed.LiveAdviser(scenario, subject=2), []
    for minute in range(0, len(outcome.advice), 30):
        adviser.feed(samples[max(minute - 30, 0) // epoch_min : minute // epoch_min])
        for profile in outcome.profiles:
            if minute - 30 < round(60 * profile.time_h[-1]) <= minute:
                adviser.feed_dlmo(profile.onset.time_h, profile.time_h[-1])
        if minute in (4500, 6300):
            adviser.save(tmp_path / "state.json")
            adviser = testbed.LiveAdviser(scenario, subject=2)
            adviser.restore(tmp_path / "state.json")
        given += [astuple(adviser.advise(each / 60)) for each in range(minute, minute + 30)]
    lux, glasses, outdoors, dim, sleep, pill_mg = zip(*given, strict=True)
    for key, ours in {
        "lux_at_eye": lux,
        "glasses": glasses,
        "outdoors": outdoors,
        "dim": dim,
        "sleep": [{True: 1, None: 0, False: -1}[each] for each in sleep],
    }.items():
        np.testing.assert_array_equal(ours, outcome.advice[key], key)
    np.testing.assert_array_equal(pill_mg, np.repeat(outcome.advice["melatonin_mg"][::30], 30))
    assert max(lux[6300:]) > 0
    assert any(pill_mg) == (case == "mpc")
    (estimate,) = outcome.estimates.values()
    last = len(adviser.moment.samples) - 1
    since_h = adviser.moment.time_h - samples.time_h[last]
    assert adviser.moment.phase_h == pytest.approx((estimate.phase_h[last] + since_h) % 24)


def test_after_late_samples_the_estimate_is_that_of_the_simulation(live):
    """The device is silent for half a day, in which the advice is still given and heeded."""
    steps = [{"start_h": 60, "end_h": 80, "lux": 0}, {"start_h": 80, "end_h": 84, "lux": 3000}]
    scenario = BASE | {"controllers": {"schedule": {"steps": steps, "hours_from": "start"}}}
    _, outcome = live(1, **scenario)
    adviser, samples = testbed.LiveAdviser(scenario, subject=1), outcome.samples
    adviser.feed(samples[: 72 * 60])
    for time_h in np.arange(0, 84, 0.5):
        adviser.advise(time_h)
    expected = outcome.estimates["particle"].sd_h
    assert adviser.moment.sd_h != expected[round(83.5 * 60) - 1]
    adviser.feed(samples[70 * 60 :])
    adviser.advise(84)
    assert adviser.moment.sd_h == expected[84 * 60 - 1]


@settings(max_examples=15)
@given(
    st.lists(
        st.tuples(st.integers(-1500, 200), st.integers(1, 200), st.integers(0, 3), st.booleans()),
        max_size=6,
    )
)
def test_each_sample_counts_once_however_it_came(tmp_path_factory, batches):
    adviser, held, path = toy(), {}, tmp_path_factory.mktemp("state") / "state.json"
    for turn, (first, length, activity, restart) in enumerate([*batches, (0, 1, 1, False)], 1):
        minutes = range(first + length - 1, first - 1, -1)
        adviser.feed(counts(minutes, activity or np.nan))
        held |= dict.fromkeys(minutes if activity else (), activity)
        if restart:
            adviser.save(path)
            (adviser := toy()).restore(path)
        assert adviser.advise(turn).lux == turn
        total = sum(n * (1 + minute % 1440) for minute, n in held.items() if minute < 60 * turn)
        assert adviser.moment.sd_h == total


def test_advice_that_nobody_asked_for_was_not_given_and_asking_again_changes_nothing():
    adviser = toy(**{"controllers.mine.budget_lux_hours": 100})
    assert adviser.moment is None
    assert [adviser.advise(time_h).lux for time_h in (5, 5.2, 1, 5.5, 5)] == [1, 1, 0, 2, 1]
    assert adviser.moment.budget_left_lux_hours == 99.5


def test_zoned_times_cross_a_change_of_clocks():
    adviser = toy()
    noon = pd.Timestamp("2026-03-08 12:00", tz="America/New_York")
    for time in ([noon], [noon.tz_convert("Asia/Tokyo"), noon], [pd.Timestamp("2026-03-08 11:00")]):
        adviser.feed(pd.DataFrame({"time": time, "activity": pd.array([1] * len(time), "Int64")}))
    adviser.advise(noon.to_pydatetime() + pd.Timedelta(hours=1))
    assert (adviser.moment.time_h, adviser.moment.sd_h) == (36, 1 + 11 * 60)


def test_a_changed_scenario_warns_and_keeps_the_advice_that_was_given(tmp_path):
    def adviser(lux):
        steps = [{"start_h": 0, "end_h": 9, "lux": lux}]
        arms = {"schedule": {"steps": steps, "hours_from": "start"}}
        return testbed.LiveAdviser(BASE | {"controllers": arms})

    before, after = adviser(100), adviser(200)
    before.advise(8)
    before.save(tmp_path / "state.json")
    with pytest.warns(RuntimeWarning, match="1 past decision"):
        after.restore(tmp_path / "state.json")
    assert (after.advise(8).lux, after.advise(8.5).lux) == (100, 200)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"format":1', '"format":2', "Update the testbed"),
        ('"format":1,', "", "no format number"),
        ("live adviser", "model", "no saved state"),
        ("tests.jobs.advise.toys:Counting", "os:system", "saved with controller 'os:system'"),
        ('"activity":[1.0,', '"activity":[', "differ in length"),
        ('"activity":[1.0,', '"activity":[NaN,', "events.0.*damaged"),
        ('"minute":30', '"minute":60', "out of turn"),
        ("}]}", "", "not JSON"),
    ],
)
def test_a_damaged_state_is_refused_and_costs_nothing(tmp_path, old, new, words):
    adviser, path = toy(), tmp_path / "state.json"
    adviser.feed(counts([0, 1]))
    adviser.advise(1)
    adviser.save(path)
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(testbed.InputError, match=f"state.json.*{words}"):
        adviser.restore(path)
    assert (adviser.advise(2).lux, adviser.moment.sd_h) == (2, 3)


def test_saving_replaces_no_other_file(tmp_path):
    (path := tmp_path / "notes.json").write_text("{}")
    with pytest.raises(testbed.InputError, match="not replaced"):
        toy().save(path)
    assert path.read_text() == "{}"


def test_bad_samples_and_times_are_refused_whole():
    adviser, ones = toy(), testbed.Samples(np.zeros(1), 60.0, *np.ones((3, 1)))
    for samples, words in [
        (counts([0, 0.4]), "one epoch"),
        (counts([0, 4 * 1440]), "raise days"),
        (counts([0, np.nan]), "no time"),
        (counts([0], "many"), "one number"),
        (counts([0]).rename(columns={"activity": "steps"}), "has: time, steps"),
        (replace(ones, epoch_s=30.0), "wearable.epoch_s"),
        ([1], "got a list"),
    ]:
        with pytest.raises(testbed.InputError, match=words):
            adviser.feed(samples)
    for time in (-1, 96, np.nan, "noon"):
        with pytest.raises(testbed.InputError, match=r"outside the scenario|no time"):
            adviser.advise(time)
    with pytest.raises(testbed.InputError, match="calibrate"):
        adviser.feed_dlmo(1, 2)
    adviser.advise(1)
    assert adviser.moment.sd_h == 0


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"estimators": {"oracle": {}}}, "virtual body"),
        ({"sweep": {"days": [5, 6]}}, "Remove the sweep"),
        ({"life": {"roster": "irregular"}}, "drawn by chance"),
    ],
)
def test_what_cannot_be_a_real_person_is_refused(changes, words):
    with pytest.raises(testbed.InputError, match=words):
        testbed.LiveAdviser(FEEDBACK | changes)
