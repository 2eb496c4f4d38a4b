import numpy as np
import pandas as pd
import pytest

import testbed

TRIP = {"trips": [{"day": 5, "east_h": 8}]}
FEEDBACK = {"feedback": {"estimator": "oracle", "max_lux": 3000}}


def test_swapping_the_controller_leaves_the_noise_as_it_was(live):
    exact = {"light": {"lamp_share": 0}}
    free, led = (
        live(days=9, life=TRIP, wearable=exact, estimators={"oracle": {}}, controllers=arm)[1]
        for arm in ({"none": {}}, FEEDBACK)
    )
    assert np.abs(free.truth["phase_h"] - led.truth["phase_h"])[-1440:].min() > 1
    before = slice(0, np.flatnonzero(free.truth["eye_lux"] != led.truth["eye_lux"])[0])
    np.testing.assert_array_equal(free.samples.heart_rate[before], led.samples.heart_rate[before])
    # Afterwards sleep differs, but the same minutes are missing and the same light falls.
    np.testing.assert_array_equal(np.isnan(free.samples.lux), np.isnan(led.samples.lux))
    up = ~free.truth["in_bed"] & ~led.truth["in_bed"]
    np.testing.assert_array_equal(free.samples.lux[up], led.samples.lux[up])
    both_asleep = free.truth["asleep"] & led.truth["asleep"]
    np.testing.assert_array_equal(
        free.samples.activity[both_asleep], led.samples.activity[both_asleep]
    )


def test_a_subject_is_the_same_whatever_else_is_in_the_study():
    small = testbed.run("day-worker", subjects=3, settings={"days": 6}, traces=3)
    changes = {"days": 8, "estimators.oracle": {}, "controllers.feedback": {}}
    large = testbed.run("day-worker", subjects=5, settings=changes, traces=3)
    first = small.traces.query("subject == 2").reset_index(drop=True)
    second = large.traces.query("subject == 2 and controller == 'none'").reset_index(drop=True)
    pd.testing.assert_frame_equal(
        first, second.loc[: len(first) - 1, first.columns], check_exact=True
    )


def test_another_seed_gives_other_people():
    first, second = (
        testbed.run("day-worker", subjects=3, seed=seed, settings={"days": 1}).subjects
        for seed in (1, 2)
    )
    assert not set(first["population.tau_h"]) & set(second["population.tau_h"])


def test_light_is_given_only_awake_and_within_the_lamp(live):
    truth = live(days=9, life=TRIP, estimators={"oracle": {}}, controllers=FEEDBACK)[1].truth
    assert truth["lamp_lux"].max() == 3000
    assert truth["glasses"].any()
    assert not truth["lamp_lux"][truth["in_bed"]].any()
    assert not truth["glasses"][truth["in_bed"]].any()


def test_the_oracle_has_no_error():
    subjects = testbed.run(
        "night-shift", subjects=2, settings={"estimators": {"oracle": {}}}
    ).subjects
    assert subjects.dlmo_mae_h.max() < 1e-9
    assert subjects.estimated_share.min() == 1


@pytest.mark.parametrize("scenario", ["jet-lag-east", "jet-lag-west"])
def test_feedback_on_the_true_phase_halves_jet_lag(scenario):
    changes = {"estimators": {"oracle": {}}, "controllers": {"none": {}, **FEEDBACK}}
    subjects = testbed.run(scenario, subjects=4, settings=changes).subjects
    misalignment_h = subjects.groupby("controller").misalignment_h.mean()
    assert misalignment_h["feedback"] < 0.6 * misalignment_h["none"]


SPY = """
import testbed

class Spy(testbed.Controller):
    def decide(self, now):
        newest_h = now.samples.time_h[-1] + 1 / 60 if len(now.samples) else 0
        return testbed.Advice(lux=60 * (now.time_h - newest_h) + 1)
"""


@pytest.mark.parametrize(("sync_every_h", "oldest_min"), [(0, 0), (6, 330)])
def test_a_controller_sees_only_delivered_samples(
    live, tmp_path, monkeypatch, sync_every_h, oldest_min
):
    (tmp_path / "spy.py").write_text(SPY)
    monkeypatch.chdir(tmp_path)
    truth = live(wearable={"sync_every_h": sync_every_h}, controllers={"spy:Spy": {}})[1].truth
    age_min = truth["lamp_lux"][~truth["in_bed"]] - 1
    assert (age_min.min(), age_min.max()) == pytest.approx((0, oldest_min), abs=1e-6)


class Meddler(testbed.Controller):
    def decide(self, now):
        now.agenda.target.dlmo_h[:] += 1


def test_a_controller_cannot_move_the_target_that_it_is_scored_against():
    meddling = {"days": 3, "controllers": {"mine": {"type": f"{__name__}:Meddler"}}}
    with pytest.warns(RuntimeWarning, match="read-only"):
        testbed.run("day-worker", subjects=1, settings=meddling)


@pytest.mark.parametrize("life", [{}, {"laboratory": {}}])
def test_the_longest_plan_sees_a_sleep_on_each_of_its_days(live, life):
    subject, _ = live(days=3, life=life)
    bedtimes_h = subject.routine.agenda.sleeps_h[:, 0]
    assert ((bedtimes_h > 24 * 3 + 12) & (bedtimes_h < 24 * 24 + 12)).sum() == 21
