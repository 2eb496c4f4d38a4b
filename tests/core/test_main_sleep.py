import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from testbed.analysis.daily import sleep_each_day
from testbed.analysis.phase_deviation import daily_midsleep_h
from testbed.core.main_sleep import sleep_episodes


@given(st.lists(st.booleans(), max_size=60))
def test_episodes_are_those_of_a_plain_walk(asleep):
    plain = []
    for step in np.flatnonzero(asleep):
        if plain and step - plain[-1][1] <= 3:
            plain[-1][1] = step + 1
        else:
            plain.append([step, step + 1])
    assert sleep_episodes(np.array(asleep, bool), 1 / 3).tolist() == plain


def test_virtual_and_real_people_have_the_same_main_sleep():
    time_h = np.arange(4 * 1440) / 60
    # A broken night of 7 h, whose pieces are each shorter than the afternoon's sleep.
    spells_h = [(0, 2), (2.5, 4.5), (5, 7), (13, 15.5)]
    asleep = np.any([(time_h % 24 >= a) & (time_h % 24 < b) for a, b in spells_h], axis=0)
    onset_h, end_h, total_h = sleep_each_day(asleep, 4)
    assert (onset_h[1], end_h[1], total_h[1]) == (48, 55, 8.5)
    assert np.isclose(daily_midsleep_h(time_h + 1 / 120, asleep.astype(float), 1 / 60), 51.5).any()
