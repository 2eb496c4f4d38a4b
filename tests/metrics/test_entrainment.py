import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from testbed.analysis import daily
from testbed.core.agenda import Target
from testbed.metrics.entrainment import ENTRAINMENT, DlmoCourse


def follow(clock_h, steps, amplitude=None, is_set=False, end_h=None, tolerance_h=1.0):
    """The first DLMO is on the date before the run. `steps` are {since_h: target}; usual is 22."""
    dlmo_h = np.array(clock_h, float) + 24 * np.arange(-1, len(clock_h) - 1)
    from_usual = np.array([1.0] + [not is_set] * len(steps))
    aims_h = np.array([22.0, *steps.values()]) - 22 * from_usual
    target = Target(np.array([-np.inf, *steps]), aims_h, from_usual, tuple(steps))
    amplitude = np.ones(len(dlmo_h)) if amplitude is None else np.array(amplitude)
    end_h = end_h or 12 + 24 * np.ceil((dlmo_h[-1] - 12) / 24)
    return ENTRAINMENT.measure(DlmoCourse(dlmo_h, amplitude, target, 22.0, end_h, tolerance_h))


@pytest.mark.parametrize(
    ("off_h", "days"),
    [
        ([4, 2, 0, 0, 0], 2.0 + 1 / 24),  # half-way from hour 48 to hour 70
        ([0.5, -2, 0, 0, 0], 2.0 - 1 / 24),
        ([3, -1, 0, 0, 0], 1.0 + 1 / 24),  # it entered at the near edge, half-way from 25 to 45
        ([0, 0, 0, 0, 0], 0.5),
        ([4, 0, 0, 0, 2], np.nan),
        ([4, 3, 3, 2, 0], np.nan),
    ],
)
def test_days_to_entrain_means_staying(off_h, days):
    found = follow(22 + np.array([0, *off_h]), {10: 22})
    assert found["days_to_entrain"] == pytest.approx(days, nan_ok=True)
    assert found["entrained"] == np.isfinite(days)


@pytest.mark.parametrize(
    ("off_h", "tolerance_h", "days"),
    [
        ([4, 2, 0, 0, 0, 3, 3], 1, 2.0 + 1 / 24),  # leaving afterwards does not undo it
        ([4, 2, 0, 0, 3, 0, 0], 1, np.nan),
        ([0, 0, 2, 0, 0, 0], 1, 3.0 + 1 / 24),  # half-way from hour 72 to hour 94
        ([4, 2, 0, 0, 3], 2, 1.0 + 14 / 24),
        ([4, 2, 0, 0, 3], 4, 16 / 24),
    ],
)
def test_days_to_align_are_to_the_first_of_three_days_running(off_h, tolerance_h, days):
    found = follow(22 + np.array([0, *off_h]), {10: 22}, tolerance_h=tolerance_h)
    assert found["days_to_align"] == pytest.approx(days, nan_ok=True)
    assert found["aligned"] == np.isfinite(days)


def test_days_are_not_running_across_a_collapse_or_a_missing_cycle():
    assert follow([22] * 6, {10: 22}, [1, 1, 0.1, 1, 1, 1])["days_to_align"] == (70 - 10) / 24
    assert follow([22, 22, 22, 46, 46], {10: 22})["aligned"] == 0


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.floats(-1.6, 1.6), min_size=7, max_size=14), st.integers(4, 6))
def test_a_longer_run_changes_neither_days_to_align_nor_the_shift(off_h, days):
    clock_h = 22 + np.array(off_h)
    short, long = follow(clock_h[: days + 2], {12: 22}), follow(clock_h, {12: 22})
    near = "".join("y" if abs(each - 22) <= 0.999 else "n" for each in clock_h[1 : days + 2])
    assert short["aligned"] or "yyy" not in near
    assert not short["aligned"] or short["days_to_align"] == long["days_to_align"]
    assert short["shift_h_per_day"] == long["shift_h_per_day"]


@pytest.mark.parametrize(("period_h", "target_h"), [(23, 14), (25, 6), (25, 14)])
def test_the_shift_of_a_steady_drift_is_its_rate_towards_the_target(period_h, target_h):
    found = follow(22 + (period_h - 24) * np.arange(7), {-2: target_h})
    towards = -1 if (period_h, target_h) == (25, 14) else 1
    assert found["shift_h_per_day"] == pytest.approx(towards * 24 / period_h)


def test_an_overshoot_is_no_shift_and_a_short_run_has_none():
    assert follow([22, 18, 18, 18, 18, 18], {-2: 20})["shift_h_per_day"] == 0
    assert np.isnan(follow([22, 18, 18, 18], {-2: 20})["shift_h_per_day"])


def test_entrainment_counts_from_the_last_change_and_misalignment_from_the_first():
    found = follow([22, 20, 18, 18, 18, 20, 22, 22], {12: 18, 84: 22})
    assert found["days_to_entrain"] == pytest.approx((129 - 84) / 24)
    assert found["follow_up_days"] == (180 - 84) / 24
    assert found["misalignment_h"] == pytest.approx((2 + 0 + 0 + 4 + 2 + 0 + 0) / 7)


def test_a_collapsed_clock_is_not_entrained_and_its_phase_is_not_interpolated():
    clock_h = [22, 22, 14, 14, 14, 14]
    assert follow(clock_h, {12: 14}, [1, 0.1, 1, 1, 1, 1])["days_to_entrain"] == (38 - 12) / 24
    assert follow(clock_h, {12: 14}, [1, 1, 0.1, 1, 1, 1])["days_to_entrain"] == (62 - 12) / 24
    assert follow(clock_h, {12: 14}, [1, 1, 1, 1, 1, 0.1])["entrained"] == 0


def test_a_collapse_on_a_day_without_a_dlmo_belongs_to_the_cycle():
    amplitude = np.ones(4 * 1440)
    amplitude[48 * 60] = 0.1
    assert list(daily.lowest_each_cycle(amplitude, np.array([35.0, 61, 85]))) == [0.1, 1, 1]


def test_a_clock_that_stops_giving_dlmos_has_left():
    assert follow([22, 14, 14, 14], {12: 14}, end_h=84)["entrained"] == 1
    assert follow([22, 14, 14, 14], {12: 14}, end_h=108)["entrained"] == 0


def test_delaying_across_noon_is_the_long_way_to_an_advance():
    found = follow([22, 25, 28, 31, 34, 36.5, 38, 38, 38], {12: 14})
    assert (found["long_way_round"], found["wrong_way_h"]) == (1, 16)
    assert found["days_to_entrain"] == pytest.approx((132.5 + 25.5 / 3 - 12) / 24)


def test_the_second_dlmo_of_a_day_counts():
    # Hours 60.5 and 82 lie between the same two noons, and only the second is off target.
    found = follow([22, 12.5, 12.5, 12.5, 10, 12.5, 12.5], {12: 12.5})
    assert found["days_to_entrain"] == pytest.approx((82 + 0.6 * 26.5 - 12) / 24)


def test_a_false_start_is_an_excursion_but_not_the_long_way():
    found = follow([22, 23.5, 21, 17, 14, 14], {12: 14})
    assert (found["long_way_round"], found["wrong_way_h"]) == (0, 1.5)
    assert follow([22, 21, 25, 30, 30], {12: 6})["wrong_way_h"] == 1
    assert np.isnan(follow([22, 22, 22], {12: 22.5})["wrong_way_h"])


def test_integrated_misalignment_is_the_area():
    assert follow([22] * 6, {12: 14})["misalignment_hour_days"] == pytest.approx(8 * 5)
    # 8 h for 10 h, a ramp to nothing over 40 h, and nothing after.
    found = follow([22, 22, 18, 14, 14], {12: 14})
    assert found["misalignment_hour_days"] == pytest.approx((80 + 160) / 24)


@pytest.mark.parametrize(("free_days_h", "reached"), [([25.5, 25.5, 27], 1), ([25.5, 24, 24], 0)])
def test_reaching_a_set_dlmo_takes_five_of_the_last_seven_days(free_days_h, reached):
    clock_h = [22, 24, 27, 27, 27, 27, *free_days_h]
    found = follow(clock_h, {12: 3}, is_set=True)
    assert found["reached_target"] == reached
    assert found["on_target_share"] == (4 + reached) / 7
    assert found["near_target_share"] == (5 + 2 * reached) / 7
    assert np.isnan(follow(clock_h, {12: 3})["reached_target"])
    assert np.isnan(follow(clock_h, {60: 3}, is_set=True)["reached_target"])
    assert follow(clock_h, {12: 3}, [0.1] * 9, is_set=True)["near_target_share"] == 0


def test_a_target_at_noon_is_reached_from_either_side():
    assert follow([22, *[12.4, 11.6] * 5], {12: 12}, is_set=True)["on_target_share"] == 1


def test_sleep_is_counted_over_whole_cycles():
    asleep = (np.arange(5 * 1440) / 60 - 23) % 24 < 8
    asleep[47 * 60 : 55 * 60] = False
    assert daily.sleep_per_24_h(asleep, daily.sleep_each_day(asleep, 5)[0]) == pytest.approx(16 / 3)
    assert np.isnan(daily.sleep_per_24_h(asleep, np.array([23, np.nan])))
