import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.stats import bootstrap

from testbed.analysis import daily
from testbed.analysis.dlmo_times import dlmo_times_h
from testbed.analysis.resampling import mean_interval
from testbed.metrics.accuracy import ACCURACY, DlmoErrors
from testbed.results.summary import summarise

TIME_H = np.arange(5 * 1440) / 60


@given(st.floats(0.1, 23.9), st.floats(22, 26))
def test_dlmo_of_an_even_phase(first_h, period_h):
    found = dlmo_times_h(TIME_H, (TIME_H - first_h) * 24 / period_h % 24)
    expected = first_h + period_h * np.arange(-1, 7)
    assume(np.abs(expected[:, None] - TIME_H[[0, -1]]).min() > 1e-9)  # or rounding decides
    assert found == pytest.approx(expected[(expected > 0) & (expected <= TIME_H[-1])])


def test_a_wavering_phase_gives_one_dlmo_a_cycle_and_a_gap_none():
    phase_h = (TIME_H - 21 + 0.3 * np.sin(40 * TIME_H)) % 24
    phase_h[(TIME_H > 40) & (TIME_H < 60)] = np.nan
    assert dlmo_times_h(TIME_H, phase_h) == pytest.approx([21, 69, 93, 117], abs=0.31)


@given(st.floats(-11.9, 11.9))
def test_a_late_estimate_has_a_positive_error_even_at_the_ends(late_h):
    true_h = 21.0 + 24 * np.arange(5)
    paired = daily.paired_dlmo_h(true_h, TIME_H, (TIME_H - 21 - late_h) % 24)
    assert paired - true_h == pytest.approx(late_h, abs=1e-6)


RIGHT_H = (TIME_H - 21) % 24


@pytest.mark.parametrize(
    "phase_h",
    [0 * RIGHT_H, RIGHT_H / 24, RIGHT_H * np.pi / 12, -RIGHT_H % 24, RIGHT_H * 15 % 24],
    ids=["zero", "cycles", "radians", "reversed", "degrees"],
)
def test_a_phase_that_does_not_keep_time_is_no_estimate(phase_h):
    true_h = 21.0 + 24 * np.arange(5)
    assert np.isnan(daily.paired_dlmo_h(true_h, TIME_H, phase_h)).all()


def test_zeros_in_place_of_nan_score_nothing():
    phase_h = np.where(TIME_H < 60, 0, (RIGHT_H - 2) % 24)
    true_h = 21.0 + 24 * np.arange(5)
    errors_h = daily.paired_dlmo_h(true_h, TIME_H, phase_h) - true_h
    np.testing.assert_allclose(errors_h, [np.nan, np.nan, 2, 2, 2])


def test_a_day_without_an_estimate_is_a_miss():
    found = ACCURACY.measure(DlmoErrors(np.array([0.5, -1.5, np.nan, 4]), np.full(4, np.nan)))
    assert list(found.values())[:6] == [2, 3, 1, 0.25, 0.5, 0.75]


def test_sleep_belongs_to_the_day_on_which_it_began():
    asleep = np.zeros(len(TIME_H), bool)
    for start_h, end_h in [(0, 7), (18, 19), (32.5, 38), (71, 79), (119, 120)]:
        asleep[int(start_h * 60) : int(end_h * 60)] = True
    onset_h, end_h, total_h = daily.sleep_each_day(asleep, 5)
    np.testing.assert_array_equal(onset_h, [32.5, np.nan, 71, np.nan, np.nan])
    np.testing.assert_array_equal(total_h, [6.5, 0, 8, 0, np.nan])


def test_the_interval_matches_scipy():
    values = np.random.default_rng(1).lognormal(size=200)
    theirs = bootstrap([values], np.mean, method="percentile", rng=1).confidence_interval
    assert mean_interval(values) == pytest.approx(tuple(theirs), abs=0.02)


def test_those_who_never_entrain_are_counted():
    subjects = pd.DataFrame({"days_to_entrain": [2, 4, np.nan], "entrained": [1, 1, 0]}).assign(
        cell="base", controller="none", estimator="none", follow_up_days=12, subject=[0, 1, 2]
    )
    row = summarise(subjects).iloc[0]
    assert (row["n"], row["mean"], row["median"]) == (3, 6, 4)
