"""Light at the wrist, which is not the light at the eye."""

from statistics import NormalDist
from typing import Any

import numpy as np

from testbed.core.kernels import kernel
from testbed.core.samples import Floats
from testbed.core.streams import Streams
from testbed.sensors.settings import LightSettings

_SLEEVE_TRANSMISSION = 0.03
_SLEEVE_MEMORY_MIN = 90


class LightSensor:
    """It sees neither screens nor dark glasses, and only part of a lamp."""

    def __init__(self, settings: LightSettings, minutes: int, streams: Streams) -> None:
        self._lamp_share, self._max_lux = float(settings.lamp_share), float(settings.max_lux)
        turning = np.exp(streams.drift("wrist angle", minutes, 3, settings.noise_sigma))
        limit = NormalDist().inv_cdf(min(max(settings.covered_share, 1e-15), 1 - 1e-15))
        covered = streams.drift("sleeve", minutes, _SLEEVE_MEMORY_MIN) < limit
        self._gain = settings.gain * turning * np.where(covered, _SLEEVE_TRANSMISSION, 1)

    def read(self, truth: np.ndarray, start_min: int, out: Floats) -> None:
        _read(truth, start_min, out, self._gain, self._lamp_share, self._max_lux)


@kernel
def _read(
    truth: Any, start: int, out: Floats, gain: Floats, lamp_share: float, max_lux: float
) -> None:
    for k in range(len(truth)):
        lux = truth[k].ambient_lux + lamp_share * truth[k].lamp_lux
        out[start + k] = min(lux * gain[start + k], max_lux)
