"""Preprocessing, as a stream: 5 min means, light compressed and averaged over 3 h, and z-scores."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from testbed.analysis.resampling import mean_known
from testbed.core.kernels import kernel
from testbed.core.samples import Floats, Samples
from testbed.estimators.signals import LightScale, compressed

STEP_H = 1 / 12
DAY = 288  # steps
SMOOTHING = 36  # steps

_STEP_MS = 300_000


@dataclass(frozen=True)
class Steps:
    """Means over 5 min: activity in counts a minute, and lux. `end_h` is when each step ends."""

    end_h: Floats
    activity: Floats
    lux: Floats


class Binner:
    """Shares epochs of any length out among steps on a fixed grid."""

    def __init__(self) -> None:
        self._sums = np.zeros((2, 2))

    def take(self, samples: Samples) -> tuple[Steps, np.ndarray]:
        """The steps that these samples complete, and how many are complete after each sample."""
        start_ms = np.rint(samples.time_h * 3_600_000).astype(np.int64)
        end_ms = np.rint(samples.time_h * 3_600_000 + 1000 * samples.epoch_s).astype(np.int64)
        values = np.column_stack([samples.activity * (60 / samples.epoch_s), samples.lux])
        done = np.cumsum(end_ms // _STEP_MS - start_ms // _STEP_MS)
        steps = np.empty((3, done[-1] if len(done) else 0))
        _bin(start_ms, end_ms, values, self._sums, steps)
        return Steps(*steps), done


class Scaler:
    """From steps to the output y and the input u.

    `scalers` are the mean and SD of activity and then of smoothed light. Without them, those of
    the stream so far are used, which lets one model serve many people and devices.
    `light` is None for a model that uses none.
    """

    def __init__(self, scalers: list[float] | None, light: LightScale | None) -> None:
        self._scalers = scalers
        self._light = light
        self._lux = np.full(SMOOTHING, np.nan)
        self._u = np.zeros(DAY)
        self._moments = np.zeros((2, 3, 1))

    def take(self, steps: Steps) -> tuple[Floats, Floats]:
        """y is NaN in a gap. The model cannot do without u, so there it is the day before's."""
        y = self._z_scores(0, steps.activity)
        if self._light is None:
            return y, np.zeros(len(y))
        lux = np.concatenate([self._lux, compressed(steps.lux, self._light)])
        u = np.concatenate([self._u, self._z_scores(1, smoothed_lux(lux)[SMOOTHING:])])
        for t in np.flatnonzero(np.isnan(u)):
            u[t] = u[t - DAY]
        self._lux = lux[-SMOOTHING:]
        self._u = u[-DAY:]
        return y, u[DAY:]

    def _z_scores(self, channel: int, values: Floats) -> Floats:
        if self._scalers is not None:
            mean, sd = self._scalers[2 * channel : 2 * channel + 2]
            return (values - mean) / sd
        powers = np.nan_to_num([np.isfinite(values), values, values**2])
        moments = np.cumsum(np.hstack([self._moments[channel], powers]), axis=1)
        self._moments[channel] = moments[:, -1:]
        means, squares = moments[1:, 1:] / np.maximum(moments[0, 1:], 1)
        sds = np.sqrt(np.maximum(squares - means**2, 1e-9 * squares))
        return (values - means) / np.where(sds > 0, sds, 1.0)


def smoothed_lux(lux: Floats) -> Floats:
    """The mean of what was recorded in the 3 h up to each step."""
    return mean_known(windows_ending(lux, SMOOTHING), 1)


def windows_ending(values: Floats, width: int) -> Floats:
    """A row for each value, which ends with it. What came before the first is NaN."""
    return sliding_window_view(np.pad(values, (width, 0), constant_values=np.nan), width)[1:]


@kernel
def _bin(
    start_ms: np.ndarray, end_ms: np.ndarray, values: Floats, sums: Floats, steps: Floats
) -> None:
    done = 0
    for i in range(len(start_ms)):
        at_ms = start_ms[i]
        while at_ms < end_ms[i]:
            edge_ms = (at_ms // _STEP_MS + 1) * _STEP_MS
            until_ms = min(edge_ms, end_ms[i])
            for k in range(2):
                if np.isfinite(values[i, k]):
                    sums[k, 0] += (until_ms - at_ms) * values[i, k]
                    sums[k, 1] += until_ms - at_ms
            if until_ms == edge_ms:
                steps[0, done] = edge_ms / 3_600_000
                for k in range(2):
                    steps[k + 1, done] = sums[k, 0] / sums[k, 1] if sums[k, 1] else np.nan
                    sums[k, 0] = sums[k, 1] = 0.0
                done += 1
            at_ms = until_ms
