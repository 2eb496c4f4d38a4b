"""Channels as rhythms: how light is compressed, and where DLMO usually lies in each."""

from math import pi
from typing import Literal

import numpy as np

from testbed.core.samples import Floats, Samples, as_floats

OMEGA = 2 * pi / 24  # rad/h
# The channels whose rhythm has a usual place against DLMO.
Signal = Literal["activity", "lux", "heart_rate"]
# DLMO after the peak of the 24 h component, in day-active people. For activity it follows from
# Guidolin and others (2025). The other two are assumed.
_PEAK_TO_DLMO_H = {"activity": 6.4, "lux": 8.0, "heart_rate": 6.8}

LightScale = Literal["raw", "log", "sqrt"]


def dlmo_after_peak_h(channel: Signal, given_h: float | None) -> float:
    return _PEAK_TO_DLMO_H[channel] if given_h is None else given_h


def signal_of(samples: Samples, channel: Signal) -> Floats:
    """Light is taken as log10(1 + lux), or a minute of sun would outweigh a day indoors."""
    values = as_floats(getattr(samples, channel))
    return np.log10(1 + np.maximum(values, 0)) if channel == "lux" else values


def compressed(lux: Floats, scale: LightScale, clip_lux: float | None = None) -> Floats:
    lux = np.clip(as_floats(lux), 0, clip_lux)
    if scale == "raw":
        return lux
    return np.log1p(lux) if scale == "log" else np.sqrt(lux)


def varies(values: Floats) -> bool:
    """Re-binning can leave a constant uneven in its last digit."""
    values = values[np.isfinite(values)]
    return bool(len(values)) and not np.isclose(values.min(), values.max(), rtol=1e-9, atol=0)
