"""One person's real recording, whatever file it came from."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from testbed.core.errors import InputError
from testbed.core.samples import CHANNELS, Floats, Samples
from testbed.core.spectrum import TUBE_RATIO
from testbed.recordings.bins import Bins
from testbed.recordings.tables.cells import Ints
from testbed.recordings.tables.times import timestamp

DEFAULT_EPOCH_S = 60.0
_CHANNEL_FIELDS = ("activity", "lux", "heart_rate")
_SERIES_FIELDS = (*_CHANNEL_FIELDS, "asleep", "melanopic_edi_lux")
_WAKING_COUNTS_PER_S = 5.0  # an ordinary day on the wrist; assumed
# A recording of this many epochs or hours must hold data in this share of them.
_MANY_EPOCHS = 1_000_000
_YEAR_H = 8766
_LEAST_HELD = 0.01


@dataclass(frozen=True)
class Stored:
    """The rows as the file has them, before wear masks and re-gridding. For checking a reader."""

    start: pd.Timestamp
    epochs: int
    activity_sum: float | None
    lux_mean: float | None
    melanopic_edi_lux_mean: float | None = None

    @classmethod
    def of(cls, time_ms: Ints, series: Mapping[str, Floats]) -> "Stored":
        def mean_lux(name: str) -> float | None:
            """Light that is zero throughout was not recorded."""
            return float(np.nanmean(series[name])) if np.any(series.get(name, 0) > 0) else None

        activity = series.get("activity", np.nan)
        return cls(
            start=timestamp(time_ms.min()),
            epochs=len(time_ms),
            activity_sum=None if np.isnan(activity).all() else float(np.nansum(activity)),
            lux_mean=mean_lux("lux"),
            melanopic_edi_lux_mean=mean_lux("melanopic_edi_lux"),
        )


@dataclass(frozen=True, eq=False)
class Recording:
    """Consecutive epochs of `epoch_s` seconds from `start`. Missing data is NaN; zero is data.

    `start` has no zone: it is on the recording's own clock, which ignores daylight saving and
    travel. `activity` is counts per epoch; `lux` and `heart_rate` (beats a minute) are means.
    `notes` says what was mended or masked. `has_wear_flags` is true only if the device itself
    marked in this file when it was worn; otherwise an unworn device may pass for a still wearer.
    The two `last_` fields are for a file that was read without a `timezone`: how far the clock of
    its last row is ahead of the recording's, and ahead of UTC if the row says so.

    Three fields are None unless the file has them. `asleep` is the share of each epoch spent asleep
    by the device or a log, NaN where neither says. `melanopic_edi_lux` is light as the device
    weighted it for the clock. `person` is whose rows these are. `omits_zeros` says that the file
    has no rows for epochs without activity. `other_channels` holds any channel that has no field.
    """

    name: str
    format: str
    start: pd.Timestamp
    epoch_s: float
    activity: Floats
    lux: Floats
    heart_rate: Floats
    notes: tuple[str, ...] = ()
    has_wear_flags: bool = False
    stored: Stored | None = None
    last_clock_ahead_h: float = 0.0
    last_utc_offset_h: float | None = None
    asleep: Floats | None = None
    melanopic_edi_lux: Floats | None = None
    person: str | None = None
    omits_zeros: bool = False
    other_channels: Mapping[str, Floats] = field(default_factory=dict)

    @classmethod
    def of(
        cls, series: Mapping[str, Floats], start_ms: int, epoch_ms: int, **facts: Any
    ) -> "Recording":
        """From at least one series. `facts` are the other fields."""
        count = len(next(iter(series.values())))
        absent = {name: np.full(count, np.nan) for name in _CHANNEL_FIELDS if name not in series}
        fields = _as_fields({**absent, **series})
        return cls(start=timestamp(start_ms), epoch_s=epoch_ms / 1000, **fields, **facts)

    def __len__(self) -> int:
        return len(self.activity)

    @property
    def midnight(self) -> pd.Timestamp:
        """The origin of `Samples.time_h`."""
        return self.start.normalize()

    @property
    def duration_h(self) -> float:
        return len(self) * self.epoch_s / 3600

    @property
    def start_ms(self) -> int:
        return self.start.value // 10**6

    @property
    def epoch_ms(self) -> int:
        """Whole milliseconds, so that edges which coincide compare equal."""
        return round(self.epoch_s * 1000)

    def edges_ms(self) -> Ints:
        """The start of each epoch, and the end of the last."""
        return self.start_ms + self.epoch_ms * np.arange(len(self) + 1)

    def time_of(self, epoch: int | np.integer) -> str:
        return f"{timestamp(self.start_ms + epoch * self.epoch_ms):%Y-%m-%d %H:%M}"

    @property
    def channels(self) -> tuple[str, ...]:
        """The channels that hold at least one value."""
        series = self.series()
        return tuple(name for name in CHANNELS if not np.isnan(series.get(name, np.nan)).all())

    def series(self) -> dict[str, Any]:
        """Everything that has a value for each epoch."""
        fields = {name: getattr(self, name) for name in _SERIES_FIELDS}
        return {k: v for k, v in {**fields, **self.other_channels}.items() if v is not None}

    def with_series(self, series: Mapping[str, Floats], **facts: Any) -> "Recording":
        """With these series in place of its own, and these other fields."""
        return replace(self, **_as_fields({**self.other_channels, **series}), **facts)

    def noted(self, *notes: str) -> "Recording":
        return replace(self, notes=self.notes + notes)

    def before(self, time: pd.Timestamp) -> "Recording":
        """The epochs that have ended by `time`, which may be none."""
        count = max((time - self.start) // pd.Timedelta(seconds=self.epoch_s), 0)
        values = {name: each[:count] for name, each in self.series().items()}
        if not np.nansum(values["lux"]):  # as a file that ended here would have been read
            values["lux"] = np.full(len(values["lux"]), np.nan)
        return self.with_series(values)

    def digest(self) -> str:
        """The same for the same values, whatever the file's name, format or dates."""
        values = np.nan_to_num(
            [self.activity, self.lux, self.heart_rate, *self.other_channels.values()], nan=-1
        )
        return hashlib.sha256(values.astype("<f8").tobytes()).hexdigest()[:12]

    def samples(self, epoch_s: float | None = None) -> Samples:
        """The recording in bins of `epoch_s`: by default a minute, or its own epoch if longer.

        Counts add; lux and heart rate average. The counts of a partly missing bin are scaled up
        to the whole bin, so that a gap does not read as stillness.

        These are for an estimator. Melanopic EDI takes the place of lux, as the lux of the light
        that the clocks were fitted in. Without any activity, sleep stands in for it: none while
        asleep, and an even amount while awake.
        """
        if epoch_s is None:
            epoch_s = max(DEFAULT_EPOCH_S, self.epoch_s)
        if not 1 <= epoch_s <= 86_400:
            raise InputError(f"epoch_s is {epoch_s:g}. Give between 1 and 86,400 seconds.")
        self._check_not_sparse()
        new_ms = round(epoch_s * 1000)
        start_ms = round((self.start - self.midnight).total_seconds() * 1000)
        # Bins start as near to round clock times as they can without splitting the first epoch.
        lead_ms = start_ms % new_ms // self.epoch_ms * self.epoch_ms
        bins = self.bins(new_ms, lead_ms)
        series = self.series()
        if self.asleep is not None and np.isnan(self.activity).all():
            awake = (self.asleep < 0.5) + 0 * self.asleep  # NaN where sleep is unknown
            series["activity"] = awake * _WAKING_COUNTS_PER_S * self.epoch_s
        if self.asleep is not None:
            series.setdefault("recorded_sleep", self.asleep)
        if (edi_lux := self.melanopic_edi_lux) is not None:
            series["lux"] = np.where(np.isnan(self.lux + edi_lux), self.lux, edi_lux / TUBE_RATIO)
        binned = {name: bins.of(name, each) for name, each in series.items() if name in CHANNELS}
        return Samples((start_ms - lead_ms + bins.starts_ms) / 3.6e6, float(epoch_s), **binned)

    def bins(self, bin_ms: int, lead_ms: int) -> Bins:
        """Over its epochs, which begin `lead_ms` into the first."""
        start_ms = lead_ms + self.epoch_ms * np.arange(len(self))
        return Bins(start_ms, start_ms + self.epoch_ms, bin_ms)

    def _check_not_sparse(self) -> None:
        """Before gigabytes are spent on binning the gaps."""
        if len(self) < _MANY_EPOCHS and self.duration_h < _YEAR_H:
            return
        held = np.any([~np.isnan(values) for values in self.series().values()], axis=0)
        if held.mean() < _LEAST_HELD:
            raise InputError(
                f"{self.name}: the recording is too short for its span: it has "
                f"{held.sum() * self.epoch_s / 3600:,.1f} h of data in {self.duration_h / 24:,.0f} "
                "days. Check the dates, and choose days that follow one another with --from and "
                "--to."
            )


def _as_fields(series: dict[str, Floats]) -> dict[str, Any]:
    own = {name: series.pop(name) for name in _SERIES_FIELDS if name in series}
    return {**own, "other_channels": series}


def as_measured(recording: Recording) -> Recording:
    """For measures and figures: its samples hold photopic lux, and nothing in place of activity."""
    return replace(recording, asleep=None, melanopic_edi_lux=None)
