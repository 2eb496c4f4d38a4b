"""Activity, as counts or as steps."""

from typing import Annotated, Any, Literal

import numpy as np

from testbed.core.distributions import lognormal
from testbed.core.kernels import kernel
from testbed.core.samples import Floats
from testbed.core.settings import ASSUMED, Settings, Share, Varies, setting
from testbed.core.streams import Streams
from testbed.sensors.base import FITTED, Sensor

# All of these are assumed.
# Devices ignore small movements, which is why so many real minutes read zero.
_DEAD_BAND = 0.25
# Movement up to this is done sitting, and how much of the rest is on foot varies in bouts.
_SITTING = 1.5
_ON_FOOT_SIGMA = 0.7
_ON_FOOT_MIN = 15
_BRISK_STEPS = 140
_NONE = np.empty(0)


class ActivitySettings(Settings):
    unit: Literal["counts", "steps"] = setting(
        "counts", "Counts register any movement of the wrist, and steps only walking."
    )
    masking: Share = setting(
        1.0, "1: counts follow behaviour, as in life. 0: they are a copy of the clock's x.", ASSUMED
    )
    counts_per_min: Annotated[float, Varies(1, 1e6)] = setting(
        lognormal(150, 0.35), "The device's counts for ordinary movement.", ASSUMED
    )
    steps_per_min: Annotated[float, Varies(0, 150)] = setting(
        lognormal(10, 0.5), "Steps for ordinary movement beyond sitting.", FITTED
    )
    snr: Annotated[float, Varies(0.001, 1e6)] | None = setting(
        None, "Adds white noise: the variance of the minute counts over that of the noise."
    )


class Accelerometer(Sensor):
    settings_key = "activity"
    unworn_factor = 0.0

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

        self._on_foot = on_foot("on foot", minutes)
        self._noise = _NONE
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
    """counts = scale · max(movement − dead band, 0);  steps = scale · max(on foot − sitting, 0)

    `on_foot` is empty for counts, and so is `noise` where there is none.
    """
    for k in range(len(truth)):
        now = truth[k]
        t = start + k
        if len(on_foot):
            walking = 0.0 if now.in_bed else max(now.movement * on_foot[t] - _SITTING, 0.0)
            counts = np.rint(min(scale * walking, _BRISK_STEPS))
        else:
            counts = np.rint(scale * max(now.movement - _DEAD_BAND, 0.0))
        if masking < 1:
            counts = masking * counts + (1 - masking) * (scale * max(1.3 + now.x, 0.0))
        out[t] = counts + noise[t] if len(noise) else counts
