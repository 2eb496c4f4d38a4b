"""Re-binning."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from testbed.recordings.recording import Recording


def recording(start, epoch_s, values):
    values = np.array(values, dtype=float)
    return Recording("a.csv", "table", pd.Timestamp(start), epoch_s, values, values, values)


@given(
    old_s=st.sampled_from([5, 30, 45, 60, 120]),
    new_s=st.sampled_from([30, 60, 100, 600]),
    start_s=st.integers(0, 86_399),
    values=st.lists(st.one_of(st.integers(0, 999), st.just(np.nan)), min_size=1, max_size=60),
)
def test_bins_equal_a_count_by_the_second(old_s, new_s, start_s, values):
    start = pd.Timestamp("2024-03-01") + pd.Timedelta(seconds=start_s)
    samples = recording(start, old_s, values).samples(new_s)

    seconds = pd.Series(np.repeat(values, old_s), dtype=float)
    bins = seconds.groupby((start_s + seconds.index - round(samples.time_h[0] * 3600)) // new_s)
    assert_allclose(samples.lux, bins.mean())
    assert_allclose(samples.heart_rate, bins.mean())
    counts = (bins.mean() * new_s / old_s).where(bins.count() >= new_s / 2)
    assert_allclose(samples.activity, counts)
    assert_allclose(np.diff(samples.time_h), new_s / 3600)


def test_bins_are_clock_minutes_and_a_gap_is_not_stillness():
    samples = recording("2024-03-01 12:00:30", 30, [5, 1, 2, 10, np.nan, np.nan, np.nan]).samples()
    assert_allclose(samples.time_h, 12 + np.arange(4) / 60)
    assert_array_equal(samples.activity, [10, 3, 20, np.nan])
    assert_array_equal(samples.lux, [5, 1.5, 10, np.nan])


@pytest.mark.parametrize("epoch_s", [60, 120])
def test_a_minute_or_longer_is_left_as_it_is(epoch_s):
    samples = recording("2024-03-01 11:36:08", epoch_s, [0.1, 0, 7]).samples()
    assert samples.epoch_s == epoch_s
    assert samples.time_h[0] == pytest.approx(11 + 36 / 60 + 8 / 3600)
    assert_array_equal(samples.activity, [0.1, 0, 7])


def test_samples_that_need_no_binning_are_still_a_copy():
    minutes = recording("2024-03-01", 60, [1, np.nan, 3])
    minutes.samples().activity[:] = 0
    assert_array_equal(minutes.samples().activity, [1, np.nan, 3])
