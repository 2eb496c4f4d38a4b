"""Between three clocks: the recording's, the scenario's, and the one on the person's wall."""

from dataclasses import dataclass, replace
from datetime import UTC, timedelta, timezone, tzinfo
from typing import Any, get_args

import numpy as np
import pandas as pd

from testbed.core.errors import InputError
from testbed.core.samples import MEASURED, Floats, Samples
from testbed.recordings.read import read_recording
from testbed.recordings.recording import Recording
from testbed.recordings.zones import find_zone
from testbed.sensors.settings import WearableSettings
from testbed.subject.plans.routine import Routine

_HOUR = pd.Timedelta(hours=1)
_EPOCHS_S = get_args(WearableSettings.model_fields["epoch_s"].annotation)
_MOST_MOVED_S = 300
# Older samples say nothing more of today's phase.
_MOST_DAYS = 120


@dataclass(frozen=True)
class Calendar:
    """The scenario's hours as dates and times. With no `zone`, these are naive."""

    routine: Routine
    zone: tzinfo | None

    @property
    def _origin(self) -> pd.Timestamp:
        home = self.routine.stays[0]
        if self.zone is None or isinstance(self.zone, timezone):
            return pd.Timestamp(home.first_date, tz=self.zone)
        return pd.Timestamp(home.origin)

    def hours(self, time: pd.Timestamp) -> float:
        return float((time - self._origin) / _HOUR)

    def home_clock_h(self, time_h: Floats) -> Floats:
        """The time of day at home. The agenda knows of no change of the clocks before day 1."""
        times = self._origin + pd.to_timedelta(time_h, "h")
        times = times if self.zone is None else times.tz_convert(self.zone)
        return np.asarray(times.hour + times.minute / 60)

    def wall(self, minute: float) -> pd.Timestamp:
        """What the clock shows, wherever the person then is."""
        local_h = float(self.routine.agenda.local_h(minute / 60))
        first = pd.Timestamp(self.routine.stays[0].first_date)
        return first + pd.Timedelta(minutes=round(60 * local_h))

    def local(self, minute: float) -> pd.Timestamp:
        """The same with its offset from UTC. Without a zone, a trip could not be told from a
        jump in time, so it stays on the recording's clock."""
        time = self._origin + pd.Timedelta(minutes=round(minute))
        if self.zone is None:
            return time
        wall = self.wall(minute)
        return wall.tz_localize(timezone(wall - time.tz_convert(UTC).tz_localize(None)))

    def column(self, minutes: pd.Series, local: bool) -> pd.Series:
        """For a table: each with its own offset if `local`, or else all in the zone of home."""
        stamps = pd.Series(list(map(self.local, minutes)), dtype=object)
        if local:
            return stamps
        times = pd.to_datetime(stamps, utc=self.zone is not None)
        return times if self.zone is None else times.dt.tz_convert(self.zone)


@dataclass(frozen=True)
class ZonedRecording:
    """A recording whose `midnight` has a zone if any is known. `zone` is that of home."""

    recording: Recording
    midnight: pd.Timestamp
    zone: tzinfo | None

    def _at_home(self, epochs: int) -> pd.Timestamp:
        """So many epochs after its start, on the clock at home."""
        recording = self.recording
        time = self.midnight + (recording.start - recording.midnight)
        time += pd.Timedelta(seconds=recording.epoch_s * epochs)
        return time if self.zone is None else time.tz_convert(self.zone)

    @property
    def end(self) -> pd.Timestamp:
        """Of the last epoch that holds anything."""
        return self._at_home(np.flatnonzero(_holds_data(self.recording)).max(initial=-1) + 1)

    @property
    def epoch_s(self) -> int:
        """The recording's own, if it is one that a scenario can have and lies near its grid."""
        epoch_s = self.recording.epoch_s
        first = self._at_home(0)
        off_s = (60 * first.minute + first.second) % epoch_s
        near = min(off_s, epoch_s - off_s) <= _MOST_MOVED_S
        return int(epoch_s) if epoch_s in _EPOCHS_S and near else 60

    def start_of_advice(self, asked: pd.Timestamp | None) -> pd.Timestamp:
        if asked is None:
            return self.end
        if asked.tzinfo and self.zone is None:
            raise InputError(
                "--start: the recording's times have no zone, so this moment cannot be found on "
                "their clock. Give --timezone, or a local time such as 2026-03-08T07:00."
            )
        if asked.tzinfo:
            return asked.tz_convert(self.zone)
        return asked.tz_localize(self.zone, ambiguous=True, nonexistent="shift_forward")

    def samples(self, calendar: Calendar, until_min: int) -> Samples:
        """On the scenario's epochs, from the first to the last before `until_min` that has data."""
        samples = self.recording.samples(self.epoch_s)
        epoch_h = self.epoch_s / 3600
        first = round((samples.time_h[0] + calendar.hours(self.midnight)) / epoch_h)
        time_h = (first + np.arange(len(samples))) * epoch_h
        before_h = until_min / 60 - (time_h + epoch_h)
        recent = (before_h > -1e-9) & (before_h < 24 * _MOST_DAYS)
        held = np.flatnonzero(_holds_data(samples) & recent)
        span = slice(held[0], held[-1] + 1) if len(held) else slice(0)
        return replace(samples, time_h=time_h)[span]


def read_worn(source: Any, home: str | None, read_options: dict[str, Any]) -> ZonedRecording:
    """It was recorded at `home`, unless the options name another zone."""
    named = read_options.get("timezone") or home
    options: dict[str, Any] = read_options | {"timezone": named}
    recording = read_recording(source, **options)
    if named:
        start = recording.start.floor("s").to_pydatetime()
        offset = find_zone(named).utcoffset(start)
        midnight = recording.midnight.tz_localize(timezone(offset or timedelta()))
        return ZonedRecording(recording, midnight, find_zone(home or named))
    # Advice is for the clock that the person has now, which is that of the last row.
    offset_h = recording.last_utc_offset_h
    zone = None if offset_h is None else timezone(timedelta(hours=offset_h))
    midnight = recording.midnight + recording.last_clock_ahead_h * _HOUR
    return ZonedRecording(recording, midnight.tz_localize(zone), zone)


def _holds_data(samples: Samples | Recording) -> np.ndarray:
    series = samples.series() if isinstance(samples, Recording) else samples.by_channel()
    channels = [values for name, values in series.items() if name in MEASURED]
    if isinstance(samples, Recording) and "activity" not in samples.channels:
        channels = list(series.values())  # sleep then stands in for it
    return np.isfinite(channels).sum(axis=0) > 0
