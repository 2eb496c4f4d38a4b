import numpy as np
import pandas as pd
import pytest

import testbed
from testbed.core.errors import InputError
from testbed.scenario.study import prepare
from testbed.simulation.tracker import Tracker

MIDNIGHT = {"bedtime": "00:00"}
LAMP = """
import testbed

class Lamp(testbed.Controller):
    def decide(self, now):
        return testbed.Advice(lux=3000, glasses=True)
"""


def saliva(*days, **settings):
    return {"saliva": {"days": list(days), **settings}}


def run(life, subjects=1, out=None, **scenario):
    scenario = {"format": 1, "days": 4, "estimators": {}, "life": life, **scenario}
    return testbed.run(scenario, out, subjects=subjects, traces=0)


@pytest.fixture
def lamp(tmp_path, monkeypatch):
    (tmp_path / "lamp.py").write_text(LAMP)
    monkeypatch.chdir(tmp_path)
    return {"lamp:Lamp": {}}


def test_the_subject_is_awake_in_dim_light_whatever_the_controller_says(live, lamp):
    life = saliva(2, after_bedtime_h=3)
    outcome = live(days=4, life=life, population=MIDNIGHT, controllers=lamp)[1]
    np.testing.assert_allclose(outcome.profiles[0].time_h, np.arange(43, 51.1, 0.5))
    evening = outcome.truth[43 * 60 : 51 * 60]
    assert (evening["eye_lux"] == 5).all()
    assert not (evening["in_bed"].any() or evening["glasses"].any() or evening["lamp_lux"].any())
    assert outcome.truth["lamp_lux"][43 * 60 - 1] > 0
    assert outcome.truth["asleep"][52 * 60]


def test_nothing_changes_before_the_evening(live):
    plain, sampled = (live(days=4, life=life, population=MIDNIGHT)[1] for life in ({}, saliva(3)))
    assert not plain.profiles
    np.testing.assert_array_equal(plain.truth[: 67 * 60], sampled.truth[: 67 * 60])


def test_evenings_follow_the_local_clock(live):
    life = saliva(4) | {"trips": [{"day": 2, "east_h": 6}]}
    profile = live(life=life, population=MIDNIGHT)[1].profiles[0]
    assert profile.time_h[0] == 3 * 24 + 19 - 6


def test_the_assay_has_the_stated_noise_whatever_the_arm_and_other_evenings(live, lamp):
    def noise(*days, **scenario):
        exact = {"every_min": 1, "detection_limit_pg_per_ml": 0}
        noisy, clean = (
            live(days=4, life=saliva(*days, **exact, assay_noise_share=share), **scenario)[1]
            .profiles[-1]
            .pg_per_ml
            for share in (0.1, 0)
        )
        return noisy / clean

    ratio = noise(3)
    assert (ratio.mean(), ratio.std()) == pytest.approx((1, 0.1), abs=0.015)
    np.testing.assert_allclose(noise(1, 3, controllers=lamp), ratio)


def test_low_results_read_as_the_detection_limit():
    assert run(saliva(2, detection_limit_pg_per_ml=2.5)).saliva.melatonin_pg_per_ml.min() == 2.5


@pytest.mark.parametrize("clock", ["jfk", "forger99", "hilaire07", "hannay19"])
def test_without_noise_the_median_person_is_measured_exactly(clock):
    life = saliva(6, before_bedtime_h=8, after_bedtime_h=3, every_min=2, assay_noise_share=0)
    median = {"melatonin_peak_pg_per_ml": 15, "melatonin_daytime_pg_per_ml": 0.8}
    day = run(life, days=7, population={"clock": clock, **median}).days.iloc[5]
    assert abs(day.measured_dlmo - day.true_dlmo) < pd.Timedelta("90s")


def test_measured_dlmo_is_near_the_true_one_and_later_in_low_secretors():
    results = run(saliva(6, before_bedtime_h=9, after_bedtime_h=4), subjects=40, days=7)
    days = results.days.dropna(subset="measured_dlmo").merge(results.subjects, on="subject")
    error_min = (days.measured_dlmo - days.true_dlmo).dt.total_seconds() / 60
    assert len(days) >= 37
    assert set(days.day) == {6}
    assert abs(error_min.median()) < 5
    assert error_min.corr(days["population.melatonin_peak_pg_per_ml"], "spearman") < -0.8


def test_a_whole_day_of_samples_finds_a_night_workers_onset():
    life = saliva(6, before_bedtime_h=6, after_bedtime_h=18) | {"roster": "NNNN---"}
    days = run(life, subjects=5, days=8).days.dropna(subset="measured_dlmo")
    assert len(days) >= 4
    assert (days.measured_dlmo - days.true_dlmo).abs().median() < pd.Timedelta("20min")


@pytest.mark.parametrize(("peak_pg_per_ml", "valid"), [(15, True), (2, False)])
def test_only_a_valid_onset_reaches_the_estimators(monkeypatch, peak_pg_per_ml, valid):
    told_h = []
    monkeypatch.setattr(Tracker, "observe_dlmo", lambda _, __, time_h: told_h.append(time_h))
    results = run(
        saliva(2, after_bedtime_h=4),
        population={"melatonin_peak_pg_per_ml": peak_pg_per_ml},
        estimators={"oracle": {}, "twin": {"type": "oracle"}},
    )
    measured = results.days.measured_dlmo.dropna() - pd.Timestamp("2026-04-06")
    assert len(told_h) == 2 * valid
    assert told_h == pytest.approx(list(measured.dt.total_seconds() / 3600), abs=1e-3)
    assert (results.saliva.no_onset == "").all() == valid


def test_the_method_and_threshold_are_the_scenarios():
    first, second, third = (
        run(saliva(2, after_bedtime_h=4, **choice)).days.measured_dlmo[1]
        for choice in ({"method": "two_sd"}, {}, {"threshold_pg_per_ml": 5})
    )
    assert first < second < third


def test_samples_are_written_only_if_there_are_any(tmp_path):
    run(saliva(1, 2), out=tmp_path / "with")
    run({}, out=tmp_path / "without")
    assert list(pd.read_csv(tmp_path / "with/saliva.csv").day) == [1] * 12 + [2] * 12
    assert not (tmp_path / "without/saliva.csv").exists()


def test_an_early_sleeper_leaves_work_and_a_late_one_loses_samples_to_a_flight(live):
    life = saliva(2) | {"trips": [{"day": 3, "depart": "01:00", "east_h": 1}]}
    population = {"bedtime": {"choice": ["20:00", "00:00", "02:00"]}}
    spans = set()
    for number in range(16):
        outcome = live(number, days=4, life=life, population=population)[1]
        first_h, last_h = outcome.profiles[0].time_h[[0, -1]]
        assert (outcome.truth["eye_lux"][int(60 * first_h) : int(60 * last_h)] == 5).all()
        spans.add((first_h - 24, last_h - 24))
    assert spans == {(15, 20.5), (19, 24.5), (21, 24.5)}


@pytest.mark.parametrize(
    ("life", "message"),
    [
        (saliva(7, 14), r"saliva\.days.*set days to 15 or more"),
        (saliva(0), r"saliva\.days"),
        (saliva(3, 3), "listed twice"),
        (saliva(3) | {"roster": "NNNNN--"}, "from 18:50 to 00:20 .* meets a shift"),
        (saliva(3) | {"trips": [{"day": 3, "east_h": 6}]}, "meets a flight"),
        (saliva(1, before_bedtime_h=24, after_bedtime_h=0), "outside the run"),
        (saliva(6, after_bedtime_h=20), "add up to 24 or less"),
        (saliva(3, every_min=120), "5 samples or more"),
    ],
)
def test_an_evening_that_cannot_take_place_is_refused(life, message):
    with pytest.raises(InputError, match=message):
        prepare({"format": 1, "days": 14, "life": life, "population": {"bedtime": "23:50"}})
