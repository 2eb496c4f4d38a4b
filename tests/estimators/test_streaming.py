"""What holds for every estimator that can read a recording."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import testbed
from testbed.estimators.base import join
from testbed.plugins.lookup import ESTIMATORS

NAMES = [name for name in ESTIMATORS if name != "oracle"]


@pytest.fixture(scope="module")
def samples(live):
    return live(days=8, wearable={"off_wrist_h_per_day": 3})[1].samples


@pytest.mark.parametrize("name", NAMES)
@settings(max_examples=10)
@given(cuts=st.lists(st.integers(0, 8 * 1440), max_size=12))
def test_any_split_gives_the_same_estimate(built_in, samples, name, cuts):
    estimator, edges = built_in(name), [0, *sorted(cuts), len(samples)]
    parts = [estimator.update(samples[a:b]) for a, b in pairwise(edges)]
    whole = built_in(name).update(samples)
    assert np.isfinite(whole.phase_h[-1])
    np.testing.assert_array_equal(join(parts).phase_h, whole.phase_h)


@pytest.mark.parametrize("name", NAMES)
def test_the_future_changes_no_past_estimate(built_in, samples, name):
    now = 6 * 1440 + 7
    other = {
        channel: np.r_[values[:now], values[now:][::-1]]
        for channel in ("activity", "lux", "heart_rate")
        for values in [getattr(samples, channel)]
    }
    first, second = built_in(name).update(samples), built_in(name).update(replace(samples, **other))
    np.testing.assert_array_equal(first.phase_h[:now], second.phase_h[:now])
    assert not np.array_equal(first.phase_h[now:], second.phase_h[now:])


@pytest.mark.parametrize("holder", [list, pd.Series])
@pytest.mark.parametrize(
    "name", ["kalman", "cosinor", "midsleep", "light-model", "fusion", "particle"]
)
def test_channels_may_be_lists_or_pandas_columns(live, name, holder):
    def phase_h(samples):
        estimator = testbed.make_estimator(name)
        estimator.observe_advice(30.0, 1000.0, 1.0)
        return estimator.update(samples).phase_h

    samples = live()[1].samples
    channels = (samples.activity, samples.lux, samples.heart_rate)
    held = testbed.Samples(samples.time_h, samples.epoch_s, *map(holder, channels))
    assert np.isfinite(phase_h(held)[-1])
    np.testing.assert_array_equal(phase_h(held), phase_h(samples))
