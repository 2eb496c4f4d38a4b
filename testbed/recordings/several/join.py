"""Recordings of one person, put on one clock and one grid."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from testbed.core.errors import InputError
from testbed.core.samples import Floats
from testbed.recordings.bins import MINUTE_MS
from testbed.recordings.grid import MAX_EPOCHS, MAX_GAP_DAYS
from testbed.recordings.recording import Recording, Stored
from testbed.recordings.tables.dates import DAY_MS
from testbed.recordings.tables.headers import listed
from testbed.recordings.tables.times import HOUR_MS, timestamp
from testbed.recordings.zones import Offsets

_MOST_NOTES = 40
_MOST_DISPUTED = 0.01


def join(parts: Mapping[str, Recording], name: str, label: str, timezone: str | None) -> Recording:
    """`parts` are keyed by what messages call them."""
    if len(parts) == 1:
        return replace(*parts.values(), name=name)
    parts, clock = _on_one_clock(parts, label, timezone)
    _check_near(parts, label)
    every = parts.values()
    first_ms, end_ms = _span_ms(every)
    epoch_ms = min(part.epoch_ms for part in every)
    if any(part.epoch_ms != epoch_ms or (part.start_ms - first_ms) % epoch_ms for part in every):
        epoch_ms = MINUTE_MS
        first_ms -= first_ms % MINUTE_MS
    starts_ms = range(first_ms, end_ms, epoch_ms)
    if len(starts_ms) > MAX_EPOCHS:
        raise InputError(
            f"{label}: together the files span more than the limit of {MAX_EPOCHS:,} epochs. "
            "Choose dates with --from and --to."
        )

    series: dict[str, Floats] = defaultdict(lambda: np.full(len(starts_ms), np.nan))
    holders = defaultdict(list)
    for key, part in parts.items():
        at, lead_ms = divmod(part.start_ms - first_ms, epoch_ms)
        bins = part.bins(epoch_ms, lead_ms)
        for field in held(part):
            values = bins.of(field, part.series()[field])
            holders[field].append(key)
            _lay_over(series[field][at : at + len(values)], values, field, holders[field], label)
    notes = (_summary(holders, epoch_ms), *_notes(parts), *_apart(series))
    kept = slice(None)
    moving = [part for part in every if "activity" in part.channels]
    if moving:  # a log may go on for longer than the device was worn
        on_ms, off_ms = _span_ms([part for part in every if part.channels])
        kept = slice((on_ms - first_ms) // epoch_ms, -((first_ms - off_ms) // epoch_ms))
    joined = {field: series[field][kept] for field in ("lux", *holders)}
    return Recording.of(
        joined,
        starts_ms[kept][0],
        epoch_ms,
        name=name,
        format="+".join(dict.fromkeys(part.format for part in every)),
        notes=notes,
        has_wear_flags=bool(moving) and all(part.has_wear_flags for part in moving),
        stored=Stored.of(np.array(starts_ms[kept]), joined),
        person=next((part.person for part in every if part.person), None),
        omits_zeros=any(part.omits_zeros for part in moving),
        **clock,
    )


def held(part: Recording) -> list[str]:
    return [field for field, values in part.series().items() if not np.isnan(values).all()]


def _end_ms(part: Recording) -> int:
    return part.start_ms + len(part) * part.epoch_ms


def _span_ms(parts: Collection[Recording]) -> tuple[int, int]:
    return min(part.start_ms for part in parts), max(map(_end_ms, parts))


def _on_one_clock(
    parts: Mapping[str, Recording], label: str, timezone: str | None
) -> tuple[dict[str, Recording], dict[str, Any]]:
    """Each part is on the clock of its own first row, and all go on that of the earliest."""
    zoned = [key for key, part in parts.items() if part.last_utc_offset_h is not None]
    latest = max(parts.values(), key=_end_ms)
    ahead_ms = dict.fromkeys(parts, 0)  # of UTC
    for key, part in parts.items():
        if part.last_utc_offset_h is not None:
            ahead_ms[key] = round((part.last_utc_offset_h - part.last_clock_ahead_h) * HOUR_MS)
        elif timezone:
            start_ms = np.array([part.start_ms])
            ahead_ms[key] = (start_ms - Offsets.given(timezone, start_ms).to_utc(start_ms)).item()
    if not timezone and 0 < len(zoned) < len(parts):
        local = next(key for key in parts if key not in zoned)
        raise InputError(
            f"{label}: the times of {zoned[0]} have a UTC offset, and those of {local} have none. "
            "Give --timezone, as in --timezone Europe/Berlin, to put them on one clock."
        )
    if not timezone and not zoned and len({p.last_clock_ahead_h for p in parts.values()}) > 1:
        raise InputError(
            f"{label}: the clocks change for daylight saving in some of the files. Give "
            "--timezone, as in --timezone Europe/Berlin, to put them on one clock."
        )
    utc_ms = {k: p.start_ms - ahead_ms[k] for k, p in parts.items()}
    # A file in UTC says nothing of local time, and another may.
    first_ms = ahead_ms[min(parts, key=lambda k: (bool(zoned) and not ahead_ms[k], utc_ms[k]))]
    clock: dict[str, Any] = {"last_clock_ahead_h": latest.last_clock_ahead_h}
    if zoned and not timezone:
        first_h = first_ms / HOUR_MS
        last_h = latest.last_utc_offset_h or first_h
        clock = {"last_clock_ahead_h": last_h - first_h, "last_utc_offset_h": last_h}
    return {
        key: replace(part, start=timestamp(utc_ms[key] + first_ms)) for key, part in parts.items()
    }, clock


def _check_near(parts: Mapping[str, Recording], label: str) -> None:
    reached_ms, _ = _span_ms(parts.values())
    for key, part in sorted(parts.items(), key=lambda named: named[1].start):
        if part.start_ms - reached_ms > MAX_GAP_DAYS * DAY_MS:
            raise InputError(
                f"{label}: {key} starts on {part.start:%Y-%m-%d}, and the files "
                f"before it end on {timestamp(reached_ms):%Y-%m-%d}, past the limit of "
                f"{MAX_GAP_DAYS} days for a gap. Check --date-order, or choose one side with "
                "--from and --to."
            )
        reached_ms = max(reached_ms, _end_ms(part))


def _lay_over(whole: Floats, values: Floats, field: str, holders: list[str], label: str) -> None:
    """Files may repeat each other, and share an epoch at their ends, but not contradict."""
    if field == "asleep":  # a night's log says "awake" of the naps in another
        whole[:] = np.fmax(whole, values)
        return
    both = ~np.isnan(whole + values)
    disputed = np.count_nonzero(~np.isclose(whole[both], values[both]))
    if disputed > min(2, both.sum() - 1) and disputed > _MOST_DISPUTED * both.sum():
        role = field.removesuffix("_lux")
        raise InputError(
            f"{label}: {holders[-1]} and {holders[-2] if len(holders) == 2 else 'an earlier file'} "
            f"hold different {role} at the same times. If they are two people's, read them apart. "
            f"Otherwise leave one out, or name the column to keep with --column {role}=NAME."
        )
    np.copyto(whole, values, where=np.isnan(whole))


def _summary(holders: Mapping[str, list[str]], epoch_ms: int) -> str:
    names = {"asleep": "sleep", "melanopic_edi_lux": "melanopic EDI"}
    sources = [
        f"{names.get(field, field)} from {listed(keys, 3)}" for field, keys in holders.items()
    ]
    return f"Joined as one person's, in epochs of {epoch_ms / 1000:g} s: {'; '.join(sources)}."


def _notes(parts: Mapping[str, Recording]) -> list[str]:
    """A note that many files share is said once."""
    files = defaultdict(list)
    for key, part in parts.items():
        for note in part.notes:
            files[note].append(key)
    notes = [f"In {listed(keys, 3)}: {note}" for note, keys in files.items()]
    if (more := len(notes) - _MOST_NOTES) > 0:
        notes[-more:] = [f"There are {more:,} more notes. Inspect a file alone to see its own."]
    return notes


def _apart(series: Mapping[str, Floats]) -> list[str]:
    spans = [np.flatnonzero(~np.isnan(values)) for values in series.values()]
    spans = list(filter(len, spans))
    if not spans or max(span[0] for span in spans) <= min(span[-1] for span in spans):
        return []
    return ["The channels do not all overlap in time. Check that the files belong together."]
