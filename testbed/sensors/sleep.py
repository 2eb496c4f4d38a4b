"""A watch's own record of sleep, which takes much quiet waking for sleep."""

from typing import Any

import numpy as np
from scipy.special import ndtri

from testbed.core.kernels import kernel
from testbed.core.samples import Floats
from testbed.core.settings import ASSUMED, Settings, Share, setting
from testbed.core.streams import Streams
from testbed.sensors.base import Sensor

# Both are assumed.
_ERRORS_LAST_MIN = 20
_AT_REST = 0.3  # movement below which someone who is up may pass for asleep


class SleepRecordSettings(Settings):
    missed_share: Share = setting(0.05, "Share of sleep that it scores as waking.", ASSUMED)
    in_bed_share: Share = setting(0.55, "Share of waking in bed that it scores as sleep.", ASSUMED)
    at_rest_share: Share = setting(0.03, "The same for sitting still while up.", ASSUMED)


class SleepScorer(Sensor):
    settings_key = "sleep"

    def __init__(
        self, settings: SleepRecordSettings, minutes: int, streams: Streams, baseline: np.ndarray
    ) -> None:
        self._noise = streams.drift("sleep record", minutes, _ERRORS_LAST_MIN)
        shares = [1 - settings.missed_share, settings.in_bed_share, settings.at_rest_share]
        self._limits = tuple(ndtri(shares).tolist())

    def read(self, truth: np.ndarray, start_min: int, out: Floats) -> None:
        _score(truth, start_min, out, self._noise, *self._limits)


@kernel
def _score(
    truth: Any, start: int, out: Floats, noise: Floats, asleep: float, in_bed: float, at_rest: float
) -> None:
    """1 where the standard normal noise is below the limit for what the person is doing."""
    for k in range(len(truth)):
        now, t = truth[k], start + k
        if now.in_bed:
            out[t] = noise[t] < (asleep if now.asleep else in_bed)
        else:
            out[t] = now.movement < _AT_REST and noise[t] < at_rest
