"""Default people against the real figures in docs/evidence/sleepiness.md, on a seed of its own."""

import numpy as np
import pytest

from benchmarks import fatigue
from testbed.metrics.catalogue import METRICS

pytestmark = pytest.mark.slow
SEED = {"seed": 7}


def test_nights_are_slept_and_felt_as_real_ones_are():
    nights = fatigue.nights(80, **SEED)
    assert nights.day_sleep_h.std() == pytest.approx(1.3, abs=0.3)
    assert 0.3 < nights.naps_first.mean() < 0.6
    assert nights.day_awake_share.mean() > 1.5 * nights.night_awake_share.mean() > 0
    assert (nights.filter(like="kss_").idxmax(axis=1) == "kss_1").mean() > 0.5


def test_a_quick_return_costs_an_hour_of_sleep_and_some_alertness():
    change = fatigue.quick_return(60, **SEED).mean()
    assert change.sleep_h == pytest.approx(-1, abs=0.25)
    assert 0.15 < change.kss < 0.71


def test_a_sleepless_night_raises_sleepiness_and_light_and_caffeine_lower_it():
    assert 2.5 < fatigue.sleepless_night(10, **SEED).mean() < 4
    assert -2 < fatigue.at_night(5, {"hours": 2, "lux": 2000}, **SEED).mean() < -0.5
    assert -2 < fatigue.at_night(5, {"caffeine_mg": 200}, **SEED).mean() < -0.3


def test_late_caffeine_shortens_sleep_and_early_caffeine_hardly():
    assert fatigue.late_caffeine(20, 3, 200, **SEED).mean() == pytest.approx(-45, abs=20)
    assert fatigue.late_caffeine(20, 13, 100, **SEED).mean() > -10


def test_lapses_keep_growing_with_debt_while_ratings_level_off():
    four, six, eight = (fatigue.restriction(5, hours, **SEED).mean() for hours in (4, 6, 8))
    assert four["pvt_lapses", 14] > six["pvt_lapses", 14] > eight["pvt_lapses", 14] + 3
    for short in (four, six):
        assert short["pvt_lapses", 14] > 1.1 * short["pvt_lapses", 7]
        assert 0 < short["kss", 14] - short["kss", 0] < 2


def test_age_moves_sleep_as_published():
    def middle_and_length_h(age_y):
        people = fatigue.people(20, 15, population={"age_y": age_y}, roster="-", **SEED)
        middle_h = [METRICS["midsleep_free_days_h"].measure(person) for person in people]
        return np.array([np.mean(middle_h), np.nanmean([person.sleep_h for person in people])])

    assert (middle_and_length_h(20) - middle_and_length_h(55))[0] == pytest.approx(2, abs=0.4)
    older = middle_and_length_h(65) - middle_and_length_h(30)
    assert list(older) == pytest.approx([2.99 - 4.32, 7.363 - 8.136], abs=0.4)


def test_the_chronotype_is_the_middle_of_the_weekends_sleeps():
    (person,) = fatigue.people(1, 9, **SEED)
    weekend_h = (person.sleep_onset_h + person.sleep_end_h)[[4, 5]] / 2 % 24
    assert METRICS["midsleep_free_days_h"].measure(person) == pytest.approx(weekend_h.mean())
