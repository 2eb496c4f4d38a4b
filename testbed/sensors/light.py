"""Light at the wrist, which is not the light at the eye."""

from statistics import NormalDist
from typing import Annotated, Any

import numpy as np

from testbed.core.distributions import uniform
from testbed.core.kernels import kernel
from testbed.core.samples import Floats
from testbed.core.settings import ASSUMED, Settings, Share, Varies, setting
from testbed.core.streams import Streams
from testbed.sensors.base import Sensor

# Both are assumed.
_SLEEVE_TRANSMISSION = 0.03
_SLEEVE_MEMORY_MIN = 90


class LightSettings(Settings):
    gain: Annotated[float, Varies(0, 10)] = setting(
        uniform(0.45, 0.7),
        "Wrist light over the light at the eye.",
        "published range of 30–55% less",
    )
    noise_sigma: Annotated[float, Varies(0, 3)] = setting(
        0.6, "SD of the logarithm of that ratio, as the wrist turns.", ASSUMED
    )
    covered_share: Share = setting(
        uniform(0.05, 0.35), "Share of the time under a sleeve, which passes 3%.", ASSUMED
    )
    lamp_share: Share = setting(0.3, "Share of a lamp's light that falls on the wrist.", ASSUMED)
    max_lux: Annotated[float, Varies(1, 1e6)] = setting(
        100_000, "Where the sensor clips; 2,500 to 6,000 on an ActiGraph."
    )


class LightSensor(Sensor):
    """It sees neither screens nor dark glasses, and only part of a lamp."""

    settings_key = "light"
    unworn_factor = 1.0  # it goes on reading the room

    def __init__(
        self, settings: LightSettings, minutes: int, streams: Streams, baseline: np.ndarray
    ) -> None:
        self._lamp_share = float(settings.lamp_share)
        self._max_lux = float(settings.max_lux)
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
    """lux = min(gain · (ambient light + share · lamp), max_lux)"""
    for k in range(len(truth)):
        lux = truth[k].ambient_lux + lamp_share * truth[k].lamp_lux
        out[start + k] = min(lux * gain[start + k], max_lux)
