"""Activity, as counts or as steps."""

from typing import Any

import numpy as np

from testbed.core.kernels import kernel
from testbed.core.samples import Floats
from testbed.core.streams import Streams
from testbed.sensors.settings import ActivitySettings

# Devices ignore small movements, which is why so many real minutes read zero.
_DEAD_BAND = 0.25
# Movement up to this is done sitting, and how much of the rest is on foot varies in bouts.
_SITTING, _ON_FOOT_SIGMA, _ON_FOOT_MIN = 1.5, 0.7, 15
_BRISK_STEPS = 140
_NONE = np.empty(0)


class Accelerometer:
    def __init__(
        self, settings: ActivitySettings, minutes: int, streams: Streams, baseline: np.ndarray
    ) -> None:
        """`baseline` is truth from before the run. It sets the signal power for `snr`."""
        in_steps = settings.unit == "steps"
        scale = settings.steps_per_min if in_steps else settings.counts_per_min
        self._settings = (float(scale), float(settings.masking))

        def on_foot(name: str, count: int) -> Floats:
            if not in_steps:
                return _NONE
            return np.exp(streams.drift(name, count, _ON_FOOT_MIN, _ON_FOOT_SIGMA))

        self._on_foot, self._noise = on_foot("on foot", minutes), _NONE
        if settings.snr is not None:
            clean = np.empty(len(baseline))
            _read(baseline, 0, clean, on_foot("on foot before", len(clean)), _NONE, *self._settings)
            sd = np.sqrt(clean.var() / settings.snr)
            self._noise = streams.generator("activity noise").normal(0, sd, minutes)

    def read(self, truth: np.ndarray, start_min: int, out: Floats) -> None:
        _read(truth, start_min, out, self._on_foot, self._noise, *self._settings)


@kernel
def _read(
    truth: Any,
    start: int,
    out: Floats,
    on_foot: Floats,
    noise: Floats,
    scale: float,
    masking: float,
) -> None:
    """`on_foot` is empty for counts, and so is `noise` where there is none."""
    for k in range(len(truth)):
        now, t = truth[k], start + k
        if len(on_foot):
            walking = 0.0 if now.in_bed else max(now.movement * on_foot[t] - _SITTING, 0.0)
            counts = np.rint(min(scale * walking, _BRISK_STEPS))
        else:
            counts = np.rint(scale * max(now.movement - _DEAD_BAND, 0.0))
        if masking < 1:
            counts = masking * counts + (1 - masking) * (scale * max(1.3 + now.x, 0.0))
        out[t] = counts + noise[t] if len(noise) else counts
