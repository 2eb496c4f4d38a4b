from collections import Counter

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from testbed.recordings.bins import minutes_of
from testbed.recordings.intervals import with_sleep
from testbed.recordings.recording import Recording

HOUR_MS = 3_600_000
SPANS_S = st.lists(st.tuples(st.integers(0, 900), st.integers(0, 300)), min_size=1, max_size=6)


def blank(epochs, epoch_s):
    return Recording("a", "table", pd.Timestamp(0), epoch_s, *np.zeros((3, epochs)))


@settings(max_examples=40, derandomize=True, deadline=None)
@given(SPANS_S)
def test_intervals_agree_with_a_count_second_by_second(spans):
    start_s, length_s = np.array(spans).T
    start_ms, end_ms = 1000 * start_s, 1000 * (start_s + length_s)
    counts, inside = Counter(), np.zeros(1200)
    for start, length in spans:
        inside[start : start + length] = 1
        for second in range(start, start + max(length, 1)):
            counts[second // 60 * 60_000] += 7 / max(length, 1)
    bins = minutes_of(start_ms, end_ms, "a")
    found = bins.total(np.full(len(spans), 7.0))
    assert dict(zip(bins.starts_ms, found, strict=True)) == pytest.approx(dict(counts))
    asleep = with_sleep(blank(20, 60), start_ms, end_ms).asleep
    shares = np.zeros(20) if asleep is None else asleep
    assert shares == pytest.approx(inside.reshape(20, 60).mean(axis=1))


def test_a_night_that_nobody_logged_is_unknown_and_not_awake():
    start_h = np.array([23, 47, 95])
    asleep = with_sleep(blank(120, 3600), start_h * HOUR_MS, (start_h + 8) * HOUR_MS).asleep
    assert np.nansum(asleep) == 24
    assert (asleep[31:47] == 0).all()
    assert np.isnan(asleep[71:79]).all()
