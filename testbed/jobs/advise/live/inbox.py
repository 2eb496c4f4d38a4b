"""Samples that arrive in any order, laid on the wearable's epochs."""

import numpy as np

from testbed.core.errors import InputError
from testbed.core.samples import CHANNELS, Floats, Samples
from testbed.jobs.advise.live.state_file import FedSamples

# Earlier samples say nothing of today's phase, and more likely have a wrong date.
EARLIEST_DAYS = 400


class Inbox:
    """An epoch that has not arrived is NaN. `first_min` is that of the first read, or 0."""

    def __init__(self, epoch_min: int, end_min: int) -> None:
        self._epoch_min = epoch_min
        self._minutes = np.arange(-1440 * EARLIEST_DAYS, end_min, epoch_min)
        self._time_h = self._minutes / 60
        self._values = np.full((len(CHANNELS), len(self._minutes)), np.nan)
        self._is_unread = np.zeros(len(self._minutes), bool)
        self.first_min = 0

    def put(self, samples: Samples) -> None:
        """They need not be consecutive. The latest value counts, unless it is NaN."""
        places = self._places(samples.time_h)
        for held, given in zip(self._values, samples.by_channel().values(), strict=True):
            known = np.isfinite(given)
            where = places[known]
            before = held[where]
            held[where] = given[known]
            self._is_unread[where] |= held[where] != before

    def unread(self) -> FedSamples | None:
        """The epochs that have changed since this was last called."""
        where = np.flatnonzero(self._is_unread)
        if not len(where):
            return None
        self._is_unread[where] = False
        minutes = self._minutes[where].tolist()
        self.first_min = min(self.first_min, minutes[0])
        # They need no check, and NaN is written as null.
        channels = dict(zip(CHANNELS, self._values[:, where].tolist(), strict=True))
        return FedSamples.model_construct(minute=minutes, **channels)

    def until(self, minute: int) -> Samples:
        """All the epochs that are complete by this minute. They cannot be written to."""
        span = slice(*self._minutes.searchsorted([self.first_min, minute + 1 - self._epoch_min]))
        epoch_s = 60.0 * self._epoch_min
        return Samples(self._time_h[span], epoch_s, *self._values[:, span]).read_only()

    def _places(self, time_h: Floats) -> np.ndarray:
        nearest = np.floor((60 * time_h - self._minutes[0]) / self._epoch_min + 0.5)
        outside = ~((time_h >= self._time_h[0]) & (nearest < len(self._minutes)))
        if outside.any():
            raise InputError(
                f"A sample is at {time_h[outside][0]:,g} h from the midnight of life.start. "
                f"Samples may lie from {EARLIEST_DAYS} days before that to the scenario's end, at "
                f"{self._time_h[-1] + self._epoch_min / 60:,g} h. Correct its time, or raise days."
            )
        if len(np.unique(nearest)) < len(np.unique(np.round(3600 * time_h))):
            raise InputError(
                f"Two samples with different times fall in one epoch of {60 * self._epoch_min} s. "
                "Give one row for each epoch, with its counts added and the rest averaged."
            )
        return nearest.astype(int)
