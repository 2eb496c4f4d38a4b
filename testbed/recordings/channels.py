"""Telling measurements from codes for missing data and from the wrong unit."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from testbed.core.samples import CHANNELS, Floats
from testbed.core.spectrum import TUBE_RATIO
from testbed.core.wording import counted
from testbed.recordings.bins import MINUTE_MS, is_count
from testbed.recordings.intervals import runs_of
from testbed.recordings.recording import Recording, Stored
from testbed.recordings.tables.cells import Column, shorten
from testbed.recordings.tables.headers import Role, column_option, simplify
from testbed.recordings.tables.numbers import read_numbers

MELANOPIC = Role(
    "melanopic_edi",
    (
        "(melanopic(edi|equivalentdaylightilluminance)|mel?edi|medi)(lux|lx)?",
        "melanopic(light|illuminance)?",  # not melanopic lux, an older unit that is 10% larger
    ),
    units="(melanopic)?(edi)?(lux|lx)?",
)
# What loggers write for a fault: rows of nines, and the largest numbers that their words hold.
_CODES = (999, 255, 9999, 99_999, 999_999, 32_767, 65_535, 2**31 - 1, 2**32 - 1)
_LARGE_CODES = _CODES[2:]  # the first two may well be a sensor's highest reading
STUCK_H = 3  # assumed


def measured(
    columns: Mapping[str, Column], decimal: str | None, usual_decimal: str | None, notes: list[str]
) -> dict[str, Floats]:
    """The series in a table's columns, which are keyed by role."""
    read = {r: columns[r] for r in (*CHANNELS, "rr_interval", "melanopic_edi") if r in columns}
    numbers = read_numbers(list(read.values()), decimal, usual_decimal)
    series: dict[str, Floats] = {}
    for (role, column), values in zip(read.items(), numbers, strict=True):
        if role == "melanopic_edi":
            _add_melanopic(series, values, column, notes)
        elif role == "rr_interval":
            rates = _heart_rate_from_rr(values, column, notes)
            series["heart_rate"] = _mask_impossible("heart_rate", rates, column, notes)
        else:
            series[role] = _mask_impossible(role, values, column, notes)
    return series


def _mask_impossible(channel: str, values: Floats, column: Column, notes: list[str]) -> Floats:
    """`values` with NaN for those that cannot be measurements, such as -999 or a pulse of 0."""
    low, high = CHANNELS[channel].possible
    impossible = (values < low) | (values > high)
    if not impossible.any():
        return values
    # A code for missing is one or two values. Many different ones mean another scale, and
    # masking those would bend the rhythm.
    if (
        len(np.unique(values[impossible])) > 2
        and impossible.sum() > 0.1 * np.isfinite(values).sum()
    ):
        mend = "Give the values before any logarithm or scaling."
        if channel == "heart_rate":
            mend = (
                "Give beats a minute or, for intervals between beats, "
                f"{column_option('rr_interval', column.name)}."
            )
        column.refuse(impossible, f"is not possible as {channel}, and nor are many others. {mend}")
    allowed = f"below {low:g}" if np.isinf(high) else f"outside {low:g} to {high:,g}"
    notes.append(
        f"Taken as missing: {counted(impossible.sum(), 'value')} of {channel} {allowed} "
        f"(first at {column.places.name(impossible.argmax())})."
    )
    return np.where(impossible, np.nan, values)


def _add_melanopic(
    channels: dict[str, Floats], edi_lux: Floats, column: Column, notes: list[str]
) -> None:
    """It is the light too, unless the file has photopic lux beside it."""
    edi_lux = _mask_impossible("lux", edi_lux, column, notes)
    if not np.nansum(edi_lux):  # devices without the sensor still write the column
        return
    channels["melanopic_edi_lux"] = edi_lux
    if not np.nansum(channels.get("lux", 0)):
        channels["lux"] = edi_lux
    notes.append(
        f"Column '{shorten(column.name)}' was read as melanopic EDI, which estimators get in place "
        f"of lux. It is divided by {TUBE_RATIO:g} for them, since their clocks take lux of "
        "fluorescent light. --column melanopic_edi= leaves it out."
    )


def with_light_chosen(chosen: Mapping[str, str]) -> dict[str, str]:
    """Whoever names the light, or leaves it out, does not want another column in its place."""
    if "lux" not in chosen:
        return dict(chosen)
    is_melanopic = re.fullmatch(MELANOPIC.ranks[0], simplify(chosen["lux"]))
    return {"melanopic_edi": chosen["lux"] if is_melanopic else "", **chosen}


def mask_stuck(recording: Recording) -> Recording:
    """A code for a fault is masked. Any other value that stands for hours is pointed out."""
    notes = []
    masked = {}
    for channel in recording.channels:
        values = recording.series()[channel]
        repeats = runs_of(values[1:] == values[:-1])
        length_h = (np.ptp(repeats, axis=1) + 1) * recording.epoch_s / 3600
        first = repeats[length_h >= STUCK_H, 0]
        length_h = length_h[length_h >= STUCK_H]
        stuck = values[first]
        top = np.nanmax(values)
        codes = set(stuck[np.isin(stuck, _CODES)])
        # A sensor's ceiling is reached by degrees, and a code stands far above all else.
        if top in _LARGE_CODES and 2 < (values == top).sum() == (values > top / 2).sum():
            codes.add(top)
        if codes:
            is_code = np.isin(values, list(codes))
            masked[channel] = np.where(is_code, np.nan, values)
            notes.append(
                f"Taken as missing: {counted(is_code.sum(), 'epoch')} in which {channel} is stuck "
                f"at {max(codes):.0f}, a code for a fault (first at "
                f"{recording.time_of(is_code.argmax())})."
            )
        floor = np.nanmin(values) if is_count(channel) else CHANNELS[channel].steady_up_to
        odd = (stuck > floor) & ~np.isin(stuck, _CODES)
        if odd.any():
            longest = (length_h * odd).argmax()
            notes.append(
                f"Kept as data: {channel} is constant at {stuck[longest]:g} for "
                f"{length_h[longest]:.1f} h from {recording.time_of(first[longest])}. If the "
                "sensor was stuck, or that is a code for missing, empty those cells."
            )
    if masked and (stored := recording.stored):  # whose figures leave out all codes for missing
        left = Stored.of(np.zeros(1, int), masked)
        figures = {"activity": "activity_sum", "lux": "lux_mean"}
        new = {figures[c]: getattr(left, figures[c]) for c in figures if c in masked}
        recording = replace(recording, stored=replace(stored, **new))
    return recording.with_series(masked).noted(*notes)


def _heart_rate_from_rr(intervals: Floats, column: Column, notes: list[str]) -> Floats:
    """Beats a minute. Seconds and milliseconds lie so far apart that the values show the unit."""
    positive = intervals > 0
    if not positive.any():
        return np.full(len(intervals), np.nan)
    typical = np.median(intervals[positive])
    unit, per_minute = ("seconds", 60) if typical < 3 else ("milliseconds", MINUTE_MS)
    low, high = CHANNELS["heart_rate"].possible
    if not low <= per_minute / typical <= high:
        column.refuse(
            positive,
            "is not an interval between heartbeats in seconds or milliseconds. If the column is "
            f"something else, leave it out with {column_option('rr_interval', '')}.",
        )
    notes.append(f"Heart rate was computed from RR intervals in {unit}.")
    return per_minute / np.where(positive, intervals, np.nan)
