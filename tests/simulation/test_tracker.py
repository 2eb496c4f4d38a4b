"""Re-tuning and calibration in the loop."""

import numpy as np
import pytest

import testbed
from testbed.jobs.run.report.answer import about_calibration
from testbed.results.cell_summary import cell_summaries
from testbed.scenario.study import prepare
from testbed.sensors.settings import WearableSettings
from testbed.simulation.tracker import EstimatorPlan, Tracker

SALIVA = {"saliva": {"days": [6, 9], "before_bedtime_h": 7, "after_bedtime_h": 3}}


def wrapped(hours):
    return (hours + 12) % 24 - 12


class Spy(testbed.Estimator):
    """Says that DLMO is at 23:00 from the third day on, and notes what it is told."""

    takes_dlmo = False

    def __init__(self):
        self.fed, self.told = 0, []

    def update(self, samples):
        self.fed += len(samples)
        return testbed.Estimate(np.where(samples.time_h < 48, np.nan, (samples.time_h - 23) % 24))

    def tune(self, history):
        self.told.append((self.fed, len(history)))
        history.activity[:] = -1

    def observe_dlmo(self, time_h):
        self.told.append((self.fed, time_h))
        return self.takes_dlmo


class Bayesian(Spy):
    takes_dlmo = True


def track(plan, measured=(), sync_min=1, days=6):
    """`measured` has pairs: the hour of a DLMO, and the hour at which it becomes known."""
    samples = testbed.Samples(np.arange(1440 * days) / 60, 60.0, *np.ones((3, 1440 * days)))
    tracker = Tracker(plan, WearableSettings(sync_every_h=sync_min / 60), len(samples))
    for dlmo_h, known_h in measured:
        tracker.observe_dlmo(60 * known_h, dlmo_h)
        tracker.catch_up(samples[: 60 * known_h // sync_min * sync_min])
    tracker.catch_up(samples)
    assert (samples.activity == 1).all()
    return tracker, (samples.time_h - tracker.estimate().phase_h) % 24


@pytest.mark.parametrize(("sync_min", "seen"), [(1, [2880, 5760]), (1000, [2000, 5000])])
def test_tuning_sees_only_what_was_delivered_and_already_estimated(sync_min, seen):
    tracker, _ = track(EstimatorPlan(Spy, retune_every_days=2), sync_min=sync_min)
    assert tracker.estimator.told == [(count, count) for count in seen]


@pytest.mark.parametrize("sync_min", [1, 1000])
@pytest.mark.parametrize(
    ("calibrate", "then_h"), [(False, (23, 23)), (True, (21, 21)), ("all", (21, 20))]
)
def test_calibration_removes_the_offset_only_once_it_is_known(calibrate, then_h, sync_min):
    measured = [(48 + 21, 73), (96 + 20, 121)]
    tracker, dlmo_h = track(EstimatorPlan(Spy, calibrate=calibrate), measured, sync_min)
    np.testing.assert_allclose(dlmo_h[48 * 60 : 73 * 60], 23)
    np.testing.assert_allclose(dlmo_h[73 * 60 : 121 * 60], then_h[0])
    np.testing.assert_allclose(dlmo_h[121 * 60 :], then_h[1])
    assert tracker.phase_at(144)[0] == pytest.approx(24 - then_h[1])


def test_an_estimator_that_takes_the_measurement_is_not_shifted_nor_told_early():
    tracker, dlmo_h = track(EstimatorPlan(Bayesian, calibrate=True), [(69, 73)], sync_min=1000)
    assert tracker.estimator.told == [(73 * 60, 69)]
    np.testing.assert_allclose(dlmo_h[48 * 60 :], 23)


def test_retuning_changes_only_the_future_and_the_phase_does_not_jump(live):
    chosen = {"fixed": {"type": "kalman"}, "kalman": {"retune_every_days": 7}}
    short, long = (live(days=days, estimators=chosen)[1].estimates for days in (9, 12))
    fixed, tuned, week = long["fixed"].phase_h, long["kalman"].phase_h, 7 * 1440
    np.testing.assert_array_equal(tuned[:week], fixed[:week])
    np.testing.assert_array_equal(tuned[: 9 * 1440], short["kalman"].phase_h)
    assert np.abs(wrapped(tuned - fixed))[week:].max() > 0.01
    assert np.abs(wrapped(np.diff(tuned[week - 2 : week + 3])) - 1 / 60).max() < 1 / 60


def test_a_saliva_evening_removes_a_known_offset():
    wrong = {"type": "kalman", "peak_to_dlmo_h": 10}
    scenario = {
        "format": 1,
        "days": 14,
        "life": SALIVA,
        "estimators": {
            "once": {**wrong, "calibrate": True},
            "late": {**wrong, "calibrate": True, "settle_days": 8},
            "wrong": wrong,
        },
    }
    results = testbed.run(scenario, subjects=16)
    means = results.summary.set_index(["estimator", "metric"])["mean"]
    assert means["wrong", "dlmo_bias_h"] > 2
    assert abs(means["once", "dlmo_bias_h"]) < 0.75
    assert (means["once", "calibrated"], means["late", "calibrated"]) == (1, 0)
    said = about_calibration(cell_summaries(results))[-1]
    assert "“late” had no usable measurement, and stayed uncalibrated, in 16 of 16" in said
    assert "had not settled in time for 16 measured" in said


@pytest.mark.parametrize(
    ("entry", "reason"),
    [
        ({"calibrate": True}, "kalman.calibrate.*life.saliva"),
        ({"calibrate": "first"}, "true for the first"),
        ({"retune_every_days": 0}, "retune_every_days"),
    ],
)
def test_a_plan_that_cannot_work_is_refused(entry, reason):
    with pytest.raises(testbed.InputError, match=reason):
        prepare({"format": 1, "estimators": {"kalman": entry}})
