"""The device: it reads its sensors each minute, stores epochs, and delivers them."""

from functools import cached_property
from math import isnan, nan
from typing import Any

import numpy as np

from testbed.core.kernels import kernel
from testbed.core.samples import CHANNELS, Floats, Samples
from testbed.core.streams import Streams
from testbed.sensors.base import Sensor
from testbed.sensors.settings import SENSORS, WearableSettings
from testbed.subject.body import Body
from testbed.subject.plans.itinerary import DAY_MIN

_IS_COUNT = np.array([channel.is_count for channel in CHANNELS.values()])
_UNWORN_FACTORS = np.array([SENSORS.get(name, Sensor).unworn_factor for name in CHANNELS])


class Wearable:
    """Put on at minute 0. Events mark `off_wrist`, `overnight` and `charging` ahead of time.

    Its samples cannot be written to. `channels` may be cut down until the first is asked for.
    """

    def __init__(
        self, settings: WearableSettings, body: Body, end_min: int, streams: Streams
    ) -> None:
        self._settings = settings
        self._body = body
        self._end_min = end_min
        self._streams = streams
        self.channels = set(settings.channels)
        self.off_wrist, self.overnight, self.charging = spells = np.zeros((3, end_min), bool)
        self.epoch_min = settings.epoch_s // 60
        self._minutes = np.full((len(CHANNELS), end_min), np.nan)
        epochs = end_min // self.epoch_min
        stored = self._minutes if self.epoch_min == 1 else np.empty((len(CHANNELS), epochs))
        time_h = np.arange(epochs) * self.epoch_min / 60
        self._samples = Samples(time_h, float(settings.epoch_s), *stored).read_only()
        reads_still = settings.off_wrist_reads == "still"
        self._device = (spells, reads_still, self.epoch_min, self._minutes, stored)
        self._stored = 0

    def delivered(self, minute: int) -> Samples:
        """All that has reached the estimators by this minute."""
        return self.recorded(self._settings.synced_min(minute))

    def recorded(self, minute: int) -> Samples:
        """All the epochs that are complete by this minute."""
        epochs = minute // self.epoch_min
        if epochs > self._stored:
            start_min = self._stored * self.epoch_min
            truth = self._body.between(start_min, epochs * self.epoch_min)
            for sensor, values in self._sensors:
                sensor.read(truth, start_min, values)
            _store(truth, start_min, *self._device)
            self._stored = epochs
        return self._samples[:epochs]

    @cached_property
    def _sensors(self) -> list[tuple[Sensor, Floats]]:
        baseline = self._body.between(-14 * DAY_MIN, 0)
        sensors = []
        for name, minutes in zip(CHANNELS, self._minutes, strict=True):
            if name in self.channels and (kind := SENSORS.get(name)):
                settings = getattr(self._settings, kind.settings_key)
                sensors.append((kind(settings, self._end_min, self._streams, baseline), minutes))
        return sensors


@kernel
def _store(
    truth: Any,
    start: int,
    spells: np.ndarray,
    reads_still: bool,
    per_epoch: int,
    minutes: Floats,
    epochs: Floats,
) -> None:
    """Blank what was read off the wrist in the minutes of `truth`, and make epochs of them."""
    off_wrist, overnight, charging = spells
    stop = start + len(truth)
    for t in range(start, stop):
        if t and overnight[t - 1] and truth[t - start].in_bed:
            overnight[t] = True  # who sleeps longer than they meant to puts it on later too
        if charging[t] or off_wrist[t] or overnight[t]:
            for i, factor in enumerate(_UNWORN_FACTORS):
                minutes[i, t] *= factor if reads_still and not charging[t] else nan
    for k in range(start // per_epoch, stop // per_epoch if per_epoch > 1 else 0):
        for i, factor in enumerate(_UNWORN_FACTORS):
            total = readings = 0.0
            for value in minutes[i, k * per_epoch : (k + 1) * per_epoch]:
                if not (isnan(value) and isnan(factor)):  # a sensor on the skin may miss minutes
                    total += value
                    readings += 1
            epochs[i, k] = total * (per_epoch / readings) if _IS_COUNT[i] else total / readings
