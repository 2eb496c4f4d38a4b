"""The device: it reads its sensors each minute, stores epochs, and delivers them."""

from collections.abc import Callable
from functools import cached_property
from math import isnan, nan
from typing import Any

import numpy as np

from testbed.core.kernels import kernel
from testbed.core.samples import CHANNELS, ChannelName, Floats, Samples
from testbed.core.streams import Streams
from testbed.sensors.activity import Accelerometer
from testbed.sensors.base import Sensor
from testbed.sensors.heart_rate import HeartRateSensor
from testbed.sensors.light import LightSensor
from testbed.sensors.settings import WearableSettings
from testbed.subject.body import Body
from testbed.subject.plans.itinerary import DAY_MIN

_ACTIVITY, _LUX, _HEART_RATE = range(len(CHANNELS))


class Wearable:
    """Put on at minute 0. Events mark `off_wrist`, `overnight` and `charging` ahead of time.

    Its samples cannot be written to. `channels` may be cut down until the first is asked for.
    """

    def __init__(
        self, settings: WearableSettings, body: Body, end_min: int, streams: Streams
    ) -> None:
        self._settings, self._body, self._end_min, self._streams = settings, body, end_min, streams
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
        settings, end_min, streams = self._settings, self._end_min, self._streams
        baseline = self._body.between(-14 * DAY_MIN, 0)
        makers: dict[ChannelName, Callable[[], Sensor]] = {
            "activity": lambda: Accelerometer(settings.activity, end_min, streams, baseline),
            "lux": lambda: LightSensor(settings.light, end_min, streams),
            "heart_rate": lambda: HeartRateSensor(settings.heart_rate, end_min, streams, baseline),
        }
        rows = zip(CHANNELS, self._minutes, strict=True)
        return [(makers[channel](), row) for channel, row in rows if channel in self.channels]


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
    off_wrist, overnight, charging = spells[0], spells[1], spells[2]
    stop = start + len(truth)
    for t in range(start, stop):
        if t and overnight[t - 1] and truth[t - start].in_bed:
            overnight[t] = True  # who sleeps longer than they meant to puts it on later too
        if charging[t] or ((off_wrist[t] or overnight[t]) and not reads_still):
            minutes[_ACTIVITY, t] = minutes[_LUX, t] = minutes[_HEART_RATE, t] = nan
        elif off_wrist[t] or overnight[t]:
            minutes[_ACTIVITY, t] = minutes[_ACTIVITY, t] if isnan(minutes[_ACTIVITY, t]) else 0.0
            minutes[_HEART_RATE, t] = nan
    for k in range(start // per_epoch, stop // per_epoch if per_epoch > 1 else 0):
        counts = lux = beats = readings = 0.0
        for t in range(k * per_epoch, (k + 1) * per_epoch):
            counts, lux = counts + minutes[_ACTIVITY, t], lux + minutes[_LUX, t]
            if not isnan(minutes[_HEART_RATE, t]):  # the mean of whatever readings there are
                beats, readings = beats + minutes[_HEART_RATE, t], readings + 1
        epochs[_ACTIVITY, k], epochs[_LUX, k] = counts, lux / per_epoch
        epochs[_HEART_RATE, k] = beats / readings if readings else nan
