from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from testbed.metrics.accuracy import ACCURACY, DlmoErrors, SinceMove
from testbed.results.summary import statistics

NAN = np.nan


def measured(error_h, sd_h=NAN, since_move=None):
    sd_h = np.broadcast_to(sd_h, len(error_h))
    return ACCURACY.measure(DlmoErrors(np.array(error_h, float), sd_h, since_move))


def test_silence_is_charged_and_is_a_miss():
    found = measured([0.5, -1.5, NAN, NAN])
    assert (found["dlmo_mae_h"], found["charged_mae_h"]) == (1, 3.5)
    assert (found["within_1h"], found["within_2h"], found["estimated_share"]) == (0.25, 0.5, 0.5)


@pytest.mark.parametrize("spread_h", [0, 1, 12])
def test_the_shift_error_is_that_of_every_pair_of_days(spread_h):
    random = np.random.default_rng(1)
    true_h = random.uniform(0, 24, 30)
    estimated_h = true_h + 11.5 + random.uniform(-spread_h, spread_h, 30)
    misses_h = [
        abs((estimated_h[j] - estimated_h[i] - (true_h[j] - true_h[i]) + 12) % 24 - 12)
        for i, j in combinations(range(30), 2)
    ]
    error_h = [*(estimated_h - true_h + 12) % 24 - 12, NAN]
    assert measured(error_h)["shift_mae_h"] == pytest.approx(np.mean(misses_h), abs=1e-9)


def test_an_honest_interval_covers_nine_in_ten_and_a_withheld_one_misses():
    error_h = np.random.default_rng(2).normal(0, 0.7, 20_000)
    assert measured(error_h, 0.7)["coverage_90"] == pytest.approx(0.9, abs=0.01)
    assert measured([0.1, 3, NAN], [1, NAN, NAN])["coverage_90"] == 0.5
    assert np.isnan(measured([0.1, 3])["coverage_90"])


@pytest.mark.parametrize(
    ("after_h", "days"),
    [
        ([1] * 10, 0),
        ([0, 0, -3, *[1] * 7], 3.5),  # right at first only because the clock had not moved
        ([0, NAN, *[1] * 8], 2.5),
        ([*[3] * 4, *[1] * 6], NAN),
        ([*[1] * 9, 3], NAN),
    ],
)
def test_recovery_must_last(after_h, days):
    found = measured([5, 5], since_move=SinceMove(0.5 + np.arange(10), np.array(after_h, float)))
    assert found["days_to_recover"] == pytest.approx(days, nan_ok=True)
    assert found["recovered"] == np.isfinite(days)


def test_those_who_never_recover_are_counted():
    rows = pd.DataFrame({"subject": range(3), "recovered": [1, 1, 0], "follow_up_days": 21})
    rows["days_to_recover"] = [2, 4, NAN]
    assert statistics(rows, "days_to_recover")[:3] == (3, 9, 4)
    assert np.isnan(statistics(rows[1:], "days_to_recover")[2])
