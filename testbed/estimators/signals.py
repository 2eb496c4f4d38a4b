"""Each channel as a rhythm, and where DLMO usually lies in it."""

from math import pi

import numpy as np

from testbed.core.samples import ChannelName, Floats, Samples

OMEGA = 2 * pi / 24  # rad/h
# DLMO after the peak of the 24 h component, in day-active people. For activity it follows from
# Guidolin and others (2025). The other two are our assumptions.
PEAK_TO_DLMO_H: dict[ChannelName, float] = {"activity": 6.4, "lux": 8.0, "heart_rate": 6.8}


def signal_of(samples: Samples, channel: ChannelName) -> Floats:
    """Light is taken as its logarithm, or a minute of sun would outweigh a day indoors."""
    values = np.asarray(getattr(samples, channel), float)
    return np.log10(1 + np.maximum(values, 0)) if channel == "lux" else values
