"""Default people against the published figures in docs/evidence/virtual-people.md."""

import numpy as np
import pytest

from benchmarks import fatigue
from benchmarks.realism import YOUNG_Y, day_workers, night_light, night_workers, travellers
from testbed.arms.subject_run import draw_subject
from testbed.scenario.study import prepare
from testbed.simulation.loop import simulate


def test_day_workers_lie_within_one_published_sd():
    people = day_workers(subjects=30)
    young = day_workers(subjects=30, settings={"population.age_y": YOUNG_Y})
    assert young.sleep_onset_h.mean() == pytest.approx(24.37, abs=1.2)
    published = {
        "tau_h": (24.15, 0.2),
        "dlmo_to_sleep_h": (2.2, 1.35),
        "interdaily_stability": (0.44, 0.10),
        "intradaily_variability": (1.02, 0.28),
        "relative_amplitude": (0.90, 0.06),
    }
    for name, (mean, sd) in published.items():
        assert people[name].mean() == pytest.approx(mean, abs=sd), name
    assert 0.8 < people.over_100_lux_h.median() < 4.0
    assert 83 < people.day_eye_lux.median() < 158


def test_day_workers_evenings_are_lit_as_those_of_nurses():
    """It is near the upper quartile, so it takes all the people of the manual's table."""
    evenings = [fatigue.between(day, 20, 22) for day in range(1, 8)]
    cell = prepare("day-worker", settings={"days": 7, "estimators": {}}).cells[0]
    medians = []
    for number in range(300):
        eye_lux = simulate(draw_subject(cell, number)[0], {}, None, (), False).truth["eye_lux"]
        medians.append(np.median([eye_lux[evening] for evening in evenings]))
    assert 7 < np.median(medians) < 25


def test_night_work_is_lit_as_that_of_nurses():
    assert 46 < night_light(subjects=30).median() < 104


def test_travellers_adjust_faster_going_west():
    people = travellers(subjects=40)
    assert people.west_h_per_day.median() > people.east_h_per_day.median()
    assert people.east_h_per_day.median() == pytest.approx(1, abs=0.3)


@pytest.fixture(scope="module")
def on_nights():
    return night_workers(subjects=60)


def test_most_night_workers_fail_to_adjust_and_sleep_short(on_nights):
    assert on_nights.adjusts_usefully.mean() < 0.5
    assert on_nights.day_sleep_h.mean() == pytest.approx(5.9, abs=0.3)
    assert on_nights.shift_h.mean() == pytest.approx(1.1, abs=1.5)


def test_day_sleep_is_within_the_published_range(on_nights):
    assert 5.9 < on_nights.day_sleep_h.mean() < 6.6
