from dataclasses import fields

import numpy as np
import pytest

from testbed.core.samples import CHANNELS, Samples


def test_the_released_channels_come_first_and_in_their_order():
    names = [each.name for each in fields(Samples)]
    assert names[:5] == ["time_h", "epoch_s", "activity", "lux", "heart_rate"]
    assert names[2:] == list(CHANNELS)


@pytest.mark.parametrize("name", CHANNELS)
def test_a_channel_survives_slicing_and_copying_and_the_others_are_missing(name):
    samples = Samples(np.arange(4.0), 3600, **{name: np.array([1.0, 2.0, 3.0, 4.0])})
    channels = samples[1:3].copy().read_only().by_channel()
    assert channels.pop(name).tolist() == [2, 3]
    assert all(len(values) == 2 and np.isnan(values).all() for values in channels.values())
