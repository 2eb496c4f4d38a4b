"""The entrainment signal regularity index (Moreno and others 2023).

Light acts for four days on Hannay's population of oscillators, nearly out of step at first and
without coupling or spread of periods. The index is how far in step light alone has brought them.
"""

from math import ceil, pi

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from testbed.clocks.published.hannay19 import Hannay19Uncoupled
from testbed.clocks.simulate import simulate_clock
from testbed.core.samples import Floats, Samples

WINDOW_DAYS = 4
LONGEST_GAP_H = 2.0
MOST_MISSING = 0.05
_FIRST_AMPLITUDE = 0.1
_MIDNIGHT_PHASE = 1.65238233  # of a clock that is used to light from 08:00 to 24:00
_LONGEST_STEP_MIN = 5.0
_WINDOWS_AT_ONCE = 64


def light_regularity(samples: Samples) -> tuple[float, int]:
    """The mean index of the windows that have enough light data, or NaN, and their number."""
    values = window_amplitudes(samples)
    return float(values.mean()) if len(values) else np.nan, len(values)


def window_amplitudes(samples: Samples) -> Floats:
    """The index of each usable window. One starts every hour."""
    repeats = ceil(samples.epoch_s / 60 / _LONGEST_STEP_MIN)
    lux = pd.Series(np.repeat(samples.lux, repeats))
    step_h = samples.epoch_s / 3600 / repeats
    width = round(24 * WINDOW_DAYS / step_h)
    starts = np.rint(np.arange(ceil(len(lux) * step_h)) / step_h).astype(int)
    starts = starts[starts + width <= len(lux)]

    missing = lux.isna()
    gap_h = missing.groupby((~missing).cumsum()).transform("sum") * missing * step_h
    last = starts + width - 1
    longest_gap_h = gap_h.rolling(width).max().to_numpy()[last]
    absent = missing.rolling(width).sum().to_numpy()[last]
    usable = (longest_gap_h <= LONGEST_GAP_H + 1e-6) & (absent <= MOST_MISSING * width)
    starts = starts[usable]
    gappy = absent[usable] > 0
    if not len(starts):
        return np.empty(0)

    # A gap is tried as dim and as bright as its two ends, and the worse result stands.
    before, after = lux.ffill().to_numpy(), lux.bfill().to_numpy()
    first_h = samples.time_h[0]
    values = _amplitudes(np.fmin(before, after), starts, width, first_h, step_h)
    bright = _amplitudes(np.fmax(before, after), starts[gappy], width, first_h, step_h)
    values[gappy] = np.minimum(values[gappy], bright)
    return values


def _amplitudes(
    lux: Floats, starts: np.ndarray, width: int, first_h: float, step_h: float
) -> Floats:
    windows = sliding_window_view(lux, width)
    values = np.empty(len(starts))
    for at in range(0, len(starts), _WINDOWS_AT_ONCE):
        some = starts[at : at + _WINDOWS_AT_ONCE]
        phase = _MIDNIGHT_PHASE + (first_h + some * step_h) % 24 * pi / 12
        state = np.broadcast_arrays(_FIRST_AMPLITUDE, phase, 0.0)
        states = simulate_clock(
            Hannay19Uncoupled, windows[some].T, step_min=60 * step_h, state=state
        )
        values[at : at + len(some)] = states[-1, 0]
    return values
