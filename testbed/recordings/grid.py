"""From stamped rows, in any order and with any flaws, to a recording on a regular grid."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from testbed.core.errors import InputError
from testbed.core.samples import CHANNELS, Floats
from testbed.recordings.daylight_saving import on_first_clock
from testbed.recordings.recording import EXTRAS, Recording
from testbed.recordings.tables.cells import MAX_ROWS, Ints, Places, counted
from testbed.recordings.tables.dates import DAY_MS
from testbed.recordings.tables.times import HOUR_MS, Times, timestamp

MAX_EPOCH_S = 3600
# Just under the 27 days that open up when day and month are swapped.
MAX_GAP_DAYS = 25
MAX_EPOCHS = 2 * MAX_ROWS
_RARE = 0.01  # a flaw in a larger share of the rows is a feature of the file, not an accident
_STEADY_STEPS = 30


def assemble(
    name: str,
    format: str,
    times: Times,
    channels: Mapping[Any, Floats],
    places: Places,
    timezone: str | None = None,
    epoch_ms: int | None = None,
) -> Recording:
    """The recording that the rows describe. Its notes are those of `times`, then the mends.

    `channels` may also hold the `EXTRAS`. Without `epoch_ms`, the rows show it.
    """
    time_ms = times.ms
    missing = np.full(len(time_ms), np.nan)
    extras = [name for name in EXTRAS if name in channels]
    values = np.column_stack([channels.get(name, missing) for name in (*CHANNELS, *extras)])
    epoch_ms = epoch_ms or _find_epoch_ms(time_ms, places)

    rows = np.arange(len(time_ms))
    steps = np.diff(time_ms)
    newest_first = (steps < 0).sum() > (steps > 0).sum()
    if newest_first:
        rows = rows[::-1]
    in_order = replace(times, ms=time_ms[rows])
    time_ms, values, notes = on_first_clock(in_order, values[rows], epoch_ms, timezone)
    last = {} if timezone else _last_clock(in_order, time_ms)
    if newest_first or (np.diff(time_ms) < 0).any():
        notes.append("The rows were not in order of time and were sorted.")
    order = np.argsort(time_ms, kind="stable")
    time_ms, values, places = time_ms[order], values[order], places[rows[order]]

    check_gaps(time_ms, places)
    time_ms, values, places = _merge_repeats(time_ms, values, places, notes)
    start_ms, slots = _place_on_grid(time_ms, epoch_ms)
    if slots[-1] >= MAX_EPOCHS:
        raise InputError(
            f"{places.label}: the recording spans more than the limit of {MAX_EPOCHS:,} epochs. "
            "Split it, or export longer epochs."
        )
    counts = ~np.isnan(values[:, list(CHANNELS).index("activity")])
    _check_one_epoch(time_ms[counts], slots[counts], epoch_ms, places[counts])
    notes += _describe_grid(time_ms, slots, start_ms, epoch_ms)

    activity, lux, heart_rate, *more = (_mean_by_slot(column, slots) for column in values.T)
    if np.nansum(lux) == 0 and not np.isnan(lux).all():
        lux[:] = np.nan
        notes.append("Light is zero throughout and was taken as not recorded.")
    last |= dict(zip(extras, more, strict=True))
    start, epoch_s = timestamp(start_ms), epoch_ms / 1000
    return Recording(name, format, start, epoch_s, activity, lux, heart_rate, tuple(notes), **last)


def _last_clock(times: Times, straight_ms: Ints) -> dict[str, Any]:
    """`straight_ms` are the same rows on the first one's clock."""
    if times.has_offsets:
        ahead_ms = times.last_offset_ms - times.offset_ms
        offset_h = times.last_offset_ms / HOUR_MS
        return {"last_clock_ahead_h": ahead_ms / HOUR_MS, "last_utc_offset_h": offset_h}
    return {"last_clock_ahead_h": float((times.ms - straight_ms)[straight_ms.argmax()] / HOUR_MS)}


def _find_epoch_ms(time_ms: Ints, places: Places) -> int:
    """The usual step between stamps, in whole seconds, though single stamps may slip."""
    steps = np.diff(np.sort(time_ms, kind="stable"))
    steps = steps[steps > 0]
    if not len(steps):
        raise places.error(0, "this is the only time in the table. A recording needs at least two.")
    lengths, counts = np.unique(steps, return_counts=True)
    usual = lengths[counts.argmax()]
    if counts.max() < len(steps) / 3:
        usual = np.sort(steps)[len(steps) // 2]
    # Slips cancel in the mean, because one long step is followed by a short one.
    near = steps[np.abs(steps - usual) <= 0.4 * usual]
    epoch_ms = usual if counts.max() > 0.8 * len(steps) else float(near.mean())
    if not 0.95 <= epoch_ms / 1000 <= MAX_EPOCH_S + 0.5:
        raise places.error(
            0,
            f"the rows are {epoch_ms / 1000:,g} s apart, and epochs must last from 1 s to 1 h. "
            "Export epochs of about a minute, each with its date and time.",
        )
    return round(epoch_ms / 1000) * 1000


def check_gaps(time_ms: Ints, places: Places) -> None:
    long = np.diff(time_ms) > MAX_GAP_DAYS * DAY_MS
    if long.any():
        row = long.argmax()
        raise places.error(
            row + 1,
            f"time jumps from {timestamp(time_ms[row])} ({places.name(row)}) to "
            f"{timestamp(time_ms[row + 1])}, past the limit of {MAX_GAP_DAYS} days for a gap. "
            "Correct the date, check --date-order, or choose one side with --from and --to.",
        )


def _place_on_grid(time_ms: Ints, epoch_ms: int) -> tuple[int, Ints]:
    """The start of the grid, and the epoch in which each of the sorted stamps belongs."""
    elapsed = time_ms - time_ms[0]
    if not (elapsed % epoch_ms).any():
        return int(time_ms[0]), elapsed // epoch_ms

    # The first stamp may itself have slipped, so the early rows vote on where the grid lies.
    slips = (elapsed[:100] + epoch_ms // 2) % epoch_ms - epoch_ms // 2
    start_ms = int(time_ms[0] + np.sort(slips)[(len(slips) - 1) // 2])
    round_ms = round(start_ms / epoch_ms) * epoch_ms
    if abs(round_ms - start_ms) <= min(np.ptp(np.percentile(slips, [10, 90])), epoch_ms / 10):
        start_ms = round_ms

    # Rounding each stamp alone would scatter rows that lie midway between two epochs. So a row
    # follows the one before it, until it has drifted well past midway.
    positions = ((time_ms - start_ms) / epoch_ms).tolist()
    slots, slot, previous = [], 0, positions[0]
    for position in positions:
        slot += round(position - previous)
        if abs(position - slot) > 0.75:
            slot = round(position)
        slots.append(slot)
        previous = position
    return start_ms, np.array(slots, dtype=np.int64)


def _merge_repeats(
    time_ms: Ints, values: Floats, places: Places, notes: list[str]
) -> tuple[Ints, Floats, Places]:
    """One row for each stamp. Adding repeated rows would count them twice."""
    first = np.flatnonzero(np.diff(time_ms, prepend=time_ms[0] - 1))
    if len(first) == len(time_ms):
        return time_ms, values, places
    low, high = np.fmin.reduceat(values, first), np.fmax.reduceat(values, first)
    disputed = np.flatnonzero((low < high)[:, : len(CHANNELS)].any(axis=1))
    notes.append(f"Merged {counted(len(time_ms) - len(first), 'row')} with a repeated time.")
    if len(disputed):
        row = first[disputed[0]]
        if len(disputed) > max(1, _RARE * len(first)) or (np.diff(disputed) == 1).any():
            raise places.error(
                row + 1,
                f"the time {timestamp(time_ms[row])} is also at {places.name(row)} with other "
                f"values, and {len(disputed):,} times are repeated like this. Give one person's "
                "rows, with seconds, with AM and PM on a 12-hour clock, and give --timezone if "
                "the clock was changed.",
            )
        notes.append(
            f"Rows disagree at {counted(len(disputed), 'repeated time')} (first at "
            f"{places.name(row)}); the values in dispute were taken as missing."
        )
    return time_ms[first], np.where(low < high, np.nan, low), places[first]


def _check_one_epoch(time_ms: Ints, slots: Ints, epoch_ms: int, places: Places) -> None:
    """Counts grow with the length of their epoch, so all must have the same. Means need not."""
    steps = np.diff(slots)
    crowded = steps == 0
    begins = np.flatnonzero(np.diff(steps, prepend=-1))
    steady = (np.diff(begins, append=len(steps)) >= _STEADY_STEPS) & (steps[begins] > 1)
    if crowded.sum() > max(2, _RARE * len(slots)) or _bunched(np.flatnonzero(crowded)):
        row = crowded.argmax()
    elif steady.any():
        row = begins[steady.argmax()]
    else:
        return
    raise places.error(
        row + 1,
        f"activity is {(time_ms[row + 1] - time_ms[row]) / 1000:g} s after the value before, but "
        f"most rows are {epoch_ms / 1000:g} s apart. Counts over unequal epochs cannot be "
        "compared. Export one epoch length, or split the file where it changes.",
    )


def _bunched(rows: Ints) -> bool:
    """Whether ten of the rows lie close together, as in a stretch of shorter epochs."""
    return bool((rows[10:] - rows[:-10] <= _STEADY_STEPS).any())


def _mean_by_slot(values: Floats, slots: Ints) -> Floats:
    present = np.bincount(slots, ~np.isnan(values))
    return np.bincount(slots, np.nan_to_num(values)) / np.where(present > 0, present, np.nan)


def _describe_grid(time_ms: Ints, slots: Ints, start_ms: int, epoch_ms: int) -> list[str]:
    notes = []
    slip_ms = np.abs(time_ms - start_ms - slots * epoch_ms)
    if slip_ms.any():
        notes.append(
            f"Moved {counted(np.count_nonzero(slip_ms), 'stamp')} by up to "
            f"{slip_ms.max() / 1000:g} s, onto a grid of {epoch_ms / 1000:g} s."
        )
    steps = np.diff(slots)
    if shared := (steps == 0).sum():
        notes.append(f"Averaged {counted(shared, 'row')} with another in the same epoch.")
    if (steps > 1).any():
        longest = steps.argmax()
        notes.append(
            f"There is no row for {counted((steps[steps > 1] - 1).sum(), 'epoch')}, taken as "
            f"missing. The longest gap is {(steps[longest] - 1) * epoch_ms / 60_000:,g} min, from "
            f"{timestamp(start_ms + (slots[longest] + 1) * epoch_ms)}."
        )
    return notes
