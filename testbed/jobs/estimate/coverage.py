"""How much of a recording holds data, and for how much of it each estimator had settled."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from testbed.core.hours import HOUR
from testbed.core.samples import CHANNELS, Floats, Samples
from testbed.core.wording import percent
from testbed.recordings.recording import Recording
from testbed.recordings.tables.cells import Mask
from testbed.report.page import Entry, ReportTable


class Share(NamedTuple):
    """`whole` is a share of the recording, and `daily` a share of each date's 24 h."""

    whole: float
    daily: Floats


class Coverage(NamedTuple):
    """`present` is keyed by the name of each recorded channel, and `settled` by estimator."""

    dates: pd.DatetimeIndex
    present: dict[str, Share]
    settled: dict[str, Share]


def measure_coverage(recording: Recording, samples: Samples, phase: pd.DataFrame) -> Coverage:
    """`samples` are those that were estimated from, and `phase` is this recording's rows."""
    start_h = (recording.start - recording.midnight) / HOUR
    days = int(np.ceil((start_h + recording.duration_h) / 24 - 1e-9))

    def share(held: Mask, first_h: float, epoch_s: float) -> Share:
        # Differences of a running count, so that an epoch across midnight is split.
        midnights = (24 * np.arange(days + 1) - first_h) * 3600 / epoch_s
        so_far = np.interp(midnights, np.arange(len(held) + 1), np.r_[0, np.cumsum(held)])
        return Share(float(held.mean()), np.round(np.diff(so_far) * epoch_s / 86_400, 9))

    # From the epochs as stored: a bin with one value in it would count as whole.
    labels = {name: CHANNELS[name].label for name in recording.channels} | {"asleep": "sleep"}
    present = {
        labels[name]: share(~np.isnan(values), start_h, recording.epoch_s)
        for name, values in recording.series().items()
        if name in labels
    }
    settled = {}
    for name, own in phase.groupby("estimator", sort=False):
        time_h = ((own["time"] - recording.midnight) / HOUR).to_numpy()
        held = np.zeros(len(samples), dtype=bool)
        held[np.rint((time_h - samples.time_h[0]) * 3600 / samples.epoch_s).astype(int)] = True
        settled[name] = share(held, samples.time_h[0], samples.epoch_s)
    return Coverage(pd.date_range(recording.midnight, periods=days), present, settled)


def whole_table(coverage: Coverage) -> ReportTable:
    """Every channel, recorded or not, and every estimator that gave a result."""
    shares = {
        f"{channel.label.capitalize()} present": coverage.present.get(channel.label)
        for channel in CHANNELS.values()
        if not channel.is_scored or channel.label in coverage.present
    }
    if "sleep" in coverage.present:
        shares["Sleep or waking known"] = coverage.present["sleep"]
    rows = [
        [Entry(what), Entry(percent(share.whole) if share else "not recorded")]
        for what, share in (shares | _of_estimators(coverage)).items()
    ]
    return ReportTable(["What", "Share of the recording"], rows)


def daily_table(coverage: Coverage) -> ReportTable:
    """A row per date."""
    shares = {name.capitalize(): share for name, share in coverage.present.items()}
    shares |= _of_estimators(coverage)
    rows = [
        [date_entry(date), *(Entry(percent(share.daily[day])) for share in shares.values())]
        for day, date in enumerate(coverage.dates)
    ]
    return ReportTable(["Date", *shares], rows)


def _of_estimators(coverage: Coverage) -> dict[str, Share]:
    return {f"“{name}” settled": share for name, share in coverage.settled.items()}


def date_entry(date: pd.Timestamp) -> Entry:
    return Entry(f"{date:%a} {date.day} {date:%b %Y}")
