from dataclasses import replace

import numpy as np
import pytest

import testbed
from testbed.jobs.estimate.regularity import COLUMNS, regularity

SLEEP, DEVIATION, LIGHT = COLUMNS[::2]


def regularity_columns(samples):
    return dict.fromkeys(COLUMNS, np.nan) | regularity(samples).values


def wearer(days=9, swing_h=0, epoch_s=60):
    """From noon, asleep from 23:00 to 07:00, and `swing_h` later on every other night."""
    time_h = 12 + np.arange(round(days * 86_400 / epoch_s)) * epoch_s / 3600
    awake = (time_h - 7 - swing_h * ((time_h - 12) // 24 % 2)) % 24 < 16
    return testbed.Samples(time_h, epoch_s, 100.0 * awake, 400.0 * awake, time_h * np.nan)


@pytest.mark.parametrize("epoch_s", [60, 600, 3600])
def test_from_activity_to_the_closed_forms(epoch_s):
    found = regularity_columns(wearer(8, swing_h=2, epoch_s=epoch_s))
    assert found[SLEEP] == pytest.approx(100 - 200 * 4 / 24)
    assert found[DEVIATION] == pytest.approx(5**0.5)
    assert [found[name] for name in COLUMNS[1::2]] == [7, 7, 97]


def test_an_epoch_that_does_not_divide_the_day():
    samples = wearer(epoch_s=420)
    assert regularity_columns(samples)[SLEEP] > 92
    assert "steps of 28 min" in regularity(samples).basis


BASE = wearer()
NOTHING = BASE.heart_rate
WORN_BY_DAY = np.where(BASE.activity > 0, BASE.activity, np.nan)


@pytest.mark.parametrize(
    ("samples", "empty", "reason"),
    [
        (replace(BASE, lux=NOTHING), [LIGHT], "needs light, which was not recorded"),
        (replace(BASE, activity=NOTHING), [SLEEP, DEVIATION], "need activity, which was not"),
        (replace(BASE, activity=BASE.activity * 0), [SLEEP, DEVIATION], "there are 0.0 days"),
        (replace(BASE, activity=BASE.activity * 0 + 5), [SLEEP, DEVIATION], "not credible"),
        (replace(BASE, activity=WORN_BY_DAY), [SLEEP, DEVIATION], "is always absent"),
        (wearer(5), [SLEEP, DEVIATION], "there are 4.0 days"),
        (wearer(3), [SLEEP, DEVIATION, LIGHT], "needs 4 days of light in a row"),
        (BASE[:1], [SLEEP, DEVIATION, LIGHT], "this recording has 0"),
        (wearer(epoch_s=7200), [SLEEP, DEVIATION, LIGHT], "epochs of an hour or less"),
    ],
)
def test_what_cannot_be_measured_is_empty_and_the_page_says_why(samples, empty, reason):
    found = regularity_columns(samples)
    assert [name for name in (SLEEP, DEVIATION, LIGHT) if np.isnan(found[name])] == empty
    assert regularity(samples).basis.count(reason) == 1


def test_a_real_person_who_sleeps_at_all_hours_is_less_regular_than_one_who_does_not(real_data):
    shifts, days = (
        regularity_columns(testbed.read_recording(real_data / name).samples())
        for name in ("actiwatch-19-days.csv", "actiwatch-light.AWD")
    )
    assert shifts[SLEEP] < 40 < 80 < days[SLEEP]
    assert shifts[DEVIATION] > 4 > 1 > days[DEVIATION]
    assert shifts[LIGHT] < 0.5 < 0.8 < days[LIGHT]
