import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import least_squares

from testbed.analysis.melatonin.onset import METHODS, melatonin_onsets
from testbed.core.errors import InputError

# The baseline has mean 1 and SD 0.2, so the thresholds are 3, 2 and 1.4 pg/mL.
EVENING = [1.0, 1.2, 0.8, 1.0, 1.0, 5.0, 13.0, 25.0]
AFTER_LAST_LOW_H = {"fixed": 0.5, "twice_mean": 0.25, "two_sd": 0.1}


def hourly(values, start_h=16.0, **options):
    return melatonin_onsets(start_h + np.arange(len(values)), values, **options)


def times(onsets, methods=METHODS):
    return {method: onsets[method].time_h for method in methods}


def stick(time_h, bend_h, level=1.0, drift=0.0, slope=2.0, curve=3.0):
    since_h = time_h - bend_h
    return level + np.where(since_h < 0, drift * since_h, slope * since_h + curve * since_h**2)


@pytest.mark.parametrize(
    ("values", "last_low"),
    [
        (EVENING, 4),
        ([40, 28, 12, 6, 2.4, *EVENING], 9),
        ([1.0, 1.2, 0.8, 9, 1, 1, 5, 13, 25], 5),
        ([1.0, 9, 1.2, 0.8, 1, 5, 13, 25], 4),
        ([1.0, 1.2, 0.8, 8, 9, 1, 5, 7], 5),
        ([1.0, 1.2, 0.8, 80, 1, 5, 13, 25], 4),
        ([*EVENING, 30, 31, 28, 22, 15, 8, 2, 0.3, 0.2, 0.3, 4, 0.2], 4),
        ([*EVENING, 30, 31, 2, 28, 33, 35, 30], 4),
        ([*EVENING, 30, 31, 20, 8, *[1] * 14, 9, 30], 4),
        ([1.0, np.nan, 1.2, 0.8, 1, 5, np.nan, 25], 4),
    ],
    ids=[
        "plain",
        "tail",
        "poke",
        "poke in the baseline",
        "poke of two samples",
        "poke above the peak",
        "morning fall",
        "dip at night",
        "next evening",
        "missing",
    ],
)
def test_thresholds_are_crossed_where_the_rise_stays(values, last_low):
    expected = {method: 16 + last_low + h for method, h in AFTER_LAST_LOW_H.items()}
    onsets = hourly(values)
    assert times(onsets, expected) == pytest.approx(expected)
    assert abs(onsets["hockey_stick"].time_h - 16 - last_low) < 1


def test_uneven_samples_across_midnight_in_any_order():
    time_h = np.array([19.0, 20.25, 21.0, 22.6, 23.5, 24.7, 25.0, 26.5])
    onsets = melatonin_onsets(time_h, EVENING)
    expected = {method: 23.5 + 1.2 * h for method, h in AFTER_LAST_LOW_H.items()}
    assert times(onsets, expected) == pytest.approx(expected)
    assert melatonin_onsets(time_h[::-1], EVENING[::-1]) == onsets


def test_the_threshold_moves_only_the_fixed_onset():
    expected = times(hourly(EVENING)) | {"fixed": 21 + 5 / 8}
    assert times(hourly(EVENING, threshold_pg_per_ml=10)) == pytest.approx(expected)
    with pytest.raises(InputError, match="above 0"):
        hourly(EVENING, threshold_pg_per_ml=np.nan)


def test_low_and_high_secretors_have_only_relative_onsets():
    low, high = hourly([0.3, 0.4, 0.2, 0.3, 0.9, 1.8, 2.6]), hourly([4, 4.5, 3.5, 4, 12, 30, 50])
    assert low["fixed"].time_h is high["fixed"].time_h is None
    assert low["twice_mean"].time_h == high["twice_mean"].time_h == pytest.approx(19.5)


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        ([1.0, 1.02, 0.98, 1.2, 1.3, 1.4], "never rises"),
        ([5, 8, 14, 25, 30], "already above"),
        ([12, 14, 15, 30, 45, 50], "already above"),
        ([30, 20, 9, 4, 1, 1, 1], "does not rise again"),
        ([1, 1, 1, 6, 7, 1, 1, 1], "does not stay"),
        ([1, 1, 1, 1, 9], "samples end"),
        ([1, 1, 1, *[np.nan] * 4, 20, 30], "gap of 5 h"),
        ([1, 1, 1, 5, 15, 30, 0.2, 35, 40], "failed sample"),
        ([np.nan] * 5, "fewer than three"),
        ([], "fewer than three"),
    ],
)
def test_no_onset_is_made_up(values, reason):
    onsets = hourly(values)
    assert reason in onsets["fixed"].reason
    assert all(onset.time_h is None and onset.reason for onset in onsets.values())


def test_a_climb_in_the_first_samples_is_a_baseline_only_if_it_falls_back():
    assert "already rising" in hourly([2, 2.2, 3.8, 4, 4.4, 12, 20])["hockey_stick"].reason
    onsets = hourly([2, 2.2, 3.8, 2.3, 2.4, 12, 20, 30])
    assert onsets["twice_mean"].time_h == pytest.approx(20 + (16 / 3 - 2.4) / (12 - 2.4))
    assert onsets["hockey_stick"].time_h == pytest.approx(20, abs=0.25)


def test_real_bends_lie_near_those_of_dlmor(real_data):
    folder = real_data.parent / "people" / "laboratory"
    if not folder.is_dir():
        pytest.skip("there are no real melatonin profiles beside the recordings")
    theirs = pd.read_csv(folder / "melatonin-hockey-stick.csv").groupby("profile").dlmo_hours
    for name, rows in pd.read_csv(folder / "melatonin-profiles.csv").groupby("profile"):
        ours_h = melatonin_onsets(rows.hours, rows.melatonin)["hockey_stick"].time_h
        theirs_h = theirs.get_group(name)
        if name.endswith("PB_11"):  # It rises in two steps, and dlmoR takes either.
            assert theirs_h.min() < ours_h < theirs_h.max()
        else:  # PB_1 starts gently, which dlmoR's parabola may not.
            within_h = 0.3 if name.endswith("PB_1") else 0.15
            assert ours_h == pytest.approx(theirs_h.median(), abs=within_h)


def test_the_morning_is_no_baseline_for_the_evening_before():
    onsets = hourly([1, 5, 13, 25, 30, 28, 15, 6, 1, 1.2, 0.8, 1])
    assert times(onsets) == dict.fromkeys(METHODS) | {"fixed": 16.5}


@given(
    bend_h=st.floats(20, 21.5),
    drift=st.floats(-0.15, 0.1),
    slope=st.floats(0, 8),
    curve=st.floats(2, 6),
    seed=st.integers(0, 99),
)
def test_an_exact_hockey_stick_gives_its_bend(bend_h, drift, slope, curve, seed):
    time_h = np.arange(17, 24.1, 0.5) + np.random.default_rng(seed).uniform(-0.15, 0.15, 15)
    onsets = melatonin_onsets(time_h, stick(time_h, bend_h, 1.0, drift, slope, curve))
    # A parabola that starts flatter than the line meets it twice, and both bends fit exactly.
    second_meeting_h = max(drift - slope, 0) / curve
    assert -1 / 60 < onsets["hockey_stick"].time_h - bend_h < second_meeting_h + 1 / 60


def test_the_plateau_and_the_morning_do_not_move_the_bend():
    time_h = np.arange(12, 36, 0.5)
    values = np.minimum(stick(time_h, 21.2), np.interp(time_h, [23, 27, 33], [14.32, 16, 1]))
    assert melatonin_onsets(time_h, values)["hockey_stick"].time_h == pytest.approx(21.2, abs=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_a_noisy_bend_is_that_of_a_general_optimiser(seed):
    time_h = np.arange(17, 23.1, 0.5)
    values = stick(time_h, 20.7) + np.random.default_rng(seed).normal(0, 0.2, len(time_h))
    bounds = [17, 0, -0.2, 0, -9], [22, 9, 0.2, 99, 99]
    fits = [
        least_squares(lambda p: stick(time_h, *p) - values, [start_h, 1, 0, 1, 1], bounds=bounds)
        for start_h in (19.7, 20.2, 20.7, 21.2)
    ]
    best_h = min(fits, key=lambda fit: fit.cost).x[0]
    assert melatonin_onsets(time_h, values)["hockey_stick"].time_h == pytest.approx(
        best_h, abs=0.01
    )


@given(st.lists(st.floats(0, 60) | st.floats(0, 3) | st.just(np.nan), max_size=20))
def test_any_profile_gives_a_time_within_it_or_a_reason(values):
    onsets, later = hourly(values), hourly(values, start_h=116.0)
    for method, onset in onsets.items():
        assert (onset.time_h is None) != (onset.reason is None)
        if onset.time_h is not None:
            assert 16 <= onset.time_h <= 15 + len(values)
            assert later[method].time_h == pytest.approx(onset.time_h + 100, abs=0.01)
    if (fixed_h := onsets["fixed"].time_h) is not None:
        present = np.flatnonzero(np.isfinite(values))
        assert np.interp(fixed_h, 16 + present, np.array(values)[present]) == pytest.approx(3)
