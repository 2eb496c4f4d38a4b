"""One person's real recording, whatever file it came from."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from testbed.core.errors import InputError
from testbed.core.samples import CHANNELS, Floats, Samples
from testbed.core.spectrum import TUBE_RATIO

DEFAULT_EPOCH_S = 60.0
# Counts that cover less than this share of a bin are not scaled up to it: the bin is missing.
MIN_COVERAGE = 0.5
EXTRAS = ("asleep", "melanopic_edi_lux")
_WAKING_COUNTS_PER_S = 5.0  # an ordinary day on the wrist
_MANY_EPOCHS, _YEAR_H, _LEAST_HELD = 1_000_000, 8766, 0.01


@dataclass(frozen=True)
class Stored:
    """The rows as the file has them, before wear masks and re-gridding. For checking a reader."""

    start: pd.Timestamp
    epochs: int
    activity_sum: float | None
    lux_mean: float | None
    melanopic_edi_lux_mean: float | None = None

    @classmethod
    def of(cls, time_ms: np.ndarray, channels: Mapping[Any, Floats]) -> "Stored":
        absent = np.array([np.nan])
        activity, lux = channels.get("activity", absent), channels.get("lux", absent)
        edi_lux = channels.get("melanopic_edi_lux", absent)
        return cls(
            start=pd.Timestamp(int(time_ms.min()), unit="ms"),
            epochs=len(time_ms),
            activity_sum=None if np.isnan(activity).all() else float(np.nansum(activity)),
            lux_mean=float(np.nanmean(lux)) if np.nansum(lux) > 0 else None,
            melanopic_edi_lux_mean=float(np.nanmean(edi_lux)) if np.nansum(edi_lux) > 0 else None,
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
    has no rows for epochs without activity.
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
    def channels(self) -> tuple[str, ...]:
        """The channels that hold at least one value."""
        return tuple(name for name in CHANNELS if not np.isnan(getattr(self, name)).all())

    def series(self) -> dict[str, Any]:
        """Every field that has a value for each epoch."""
        names = (*CHANNELS, *EXTRAS)
        return {name: values for name in names if (values := getattr(self, name)) is not None}

    def before(self, time: pd.Timestamp) -> "Recording":
        """The epochs that have ended by `time`, which may be none."""
        count = max((time - self.start) // pd.Timedelta(seconds=self.epoch_s), 0)
        values = {name: each[:count] for name, each in self.series().items()}
        if not np.nansum(values["lux"]):  # as a file that ended here would have been read
            values["lux"] = np.full(len(values["lux"]), np.nan)
        return replace(self, **values)

    def digest(self) -> str:
        """The same for the same values, whatever the file's name, format or dates."""
        values = np.nan_to_num([getattr(self, name) for name in CHANNELS], nan=-1)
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
        # Whole milliseconds, so that edges which coincide compare equal.
        old_ms, new_ms = round(self.epoch_s * 1000), round(epoch_s * 1000)
        start_ms = round((self.start - self.midnight).total_seconds() * 1000)
        # Bins start as near to round clock times as they can without splitting the first epoch.
        lead_ms = start_ms % new_ms // old_ms * old_ms
        bins = Bins(len(self), old_ms, new_ms, lead_ms)
        activity, lux = self.activity, self.lux
        if self.asleep is not None and np.isnan(activity).all():
            activity = (self.asleep < 0.5) * _WAKING_COUNTS_PER_S * self.epoch_s + 0 * self.asleep
        if (edi_lux := self.melanopic_edi_lux) is not None:
            lux = np.where(np.isnan(lux + edi_lux), lux, edi_lux / TUBE_RATIO)
        return Samples(
            time_h=(start_ms - lead_ms + bins.starts_ms) / 3.6e6,
            epoch_s=float(epoch_s),
            activity=bins.counts(activity),
            lux=bins.mean(lux),
            heart_rate=bins.mean(self.heart_rate),
        )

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


def as_measured(recording: Recording) -> Recording:
    """For measures and figures: its samples hold photopic lux, and nothing in place of activity."""
    return replace(recording, asleep=None, melanopic_edi_lux=None)


class Bins:
    """Bins of `new_ms` over `count` epochs of `old_ms`, which begin `lead_ms` into the first."""

    def __init__(self, count: int, old_ms: int, new_ms: int, lead_ms: int) -> None:
        old_edges = lead_ms + old_ms * np.arange(count + 1)
        starts = self.starts_ms = np.arange(0, old_edges[-1], new_ms)
        # Each piece between two edges lies in exactly one epoch and one bin.
        inner = starts[(starts > lead_ms) & ((starts - lead_ms) % old_ms != 0)]
        edges = np.sort(np.concatenate([old_edges, inner]), kind="stable")
        self._epoch, self._bin = (edges[:-1] - lead_ms) // old_ms, edges[:-1] // new_ms
        self._share = np.diff(edges) / old_ms
        self._epochs_per_bin = new_ms / old_ms

    def counts(self, values: Floats) -> Floats:
        return self.mean(values, MIN_COVERAGE, self._epochs_per_bin)

    def mean(self, values: Floats, coverage: float = 0.0, scale: float = 1.0) -> Floats:
        pieces = values[self._epoch]
        covered = np.bincount(self._bin, self._share * ~np.isnan(pieces), len(self.starts_ms))
        total = np.bincount(self._bin, self._share * np.nan_to_num(pieces), len(self.starts_ms))
        enough = (covered > 0) & (covered >= coverage * self._epochs_per_bin - 1e-9)
        return total * (scale / np.where(enough, covered, np.nan))
