"""From rows in order of time, with slips, gaps and repeats, to a regular grid."""

import numpy as np

from testbed.core.errors import InputError
from testbed.core.samples import CHANNELS, Floats
from testbed.core.wording import counted
from testbed.recordings.bins import is_count
from testbed.recordings.rows import Rows
from testbed.recordings.tables.cells import MAX_ROWS, Ints, Places
from testbed.recordings.tables.dates import DAY_MS
from testbed.recordings.tables.times import timestamp

MAX_EPOCH_S = 3600
# Just under the 27 days that open up when day and month are swapped.
MAX_GAP_DAYS = 25
MAX_EPOCHS = 2 * MAX_ROWS
_RARE = 0.01  # a flaw in a larger share of the rows is a feature of the file, not an accident
_STEADY_STEPS = 30


def on_grid(rows: Rows, epoch_ms: int, notes: list[str]) -> tuple[int, dict[str, Floats]]:
    """The start of the first epoch, and each series by the epoch."""
    check_gaps(rows.times.ms, rows.places)
    rows = _merge_repeats(rows, notes)
    start_ms, slots = _place_on_grid(rows.times.ms, epoch_ms)
    if slots[-1] >= MAX_EPOCHS:
        raise InputError(
            f"{rows.places.label}: the recording spans more than the limit of {MAX_EPOCHS:,} "
            "epochs. Split it, or export longer epochs."
        )
    notes += _describe_grid(rows.times.ms, slots, start_ms, epoch_ms)
    series = {}
    for name, values in rows.values.items():
        held = ~np.isnan(values)
        if is_count(name):
            _check_one_epoch(name, rows[held], slots[held], epoch_ms)
        count = np.bincount(slots, held)
        series[name] = np.bincount(slots, np.nan_to_num(values)) / np.where(count, count, np.nan)
    return start_ms, series


def find_epoch_ms(rows: Rows) -> int:
    """The usual step between stamps, in whole seconds, though single stamps may slip."""
    places = rows.places
    steps = np.diff(np.sort(rows.times.ms, kind="stable"))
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
    slots = []
    slot = 0
    previous = positions[0]
    for position in positions:
        slot += round(position - previous)
        if abs(position - slot) > 0.75:
            slot = round(position)
        slots.append(slot)
        previous = position
    return start_ms, np.array(slots, dtype=np.int64)


def _merge_repeats(rows: Rows, notes: list[str]) -> Rows:
    """One row for each stamp. Adding repeated rows would count them twice."""
    time_ms = rows.times.ms
    places = rows.places
    first = np.flatnonzero(np.diff(time_ms, prepend=time_ms[0] - 1))
    if len(first) == len(time_ms):
        return rows
    merged = rows[first]
    in_dispute = np.zeros(len(first), bool)
    for name, values in rows.values.items():
        low = merged.values[name] = np.fmin.reduceat(values, first)
        differ = low < np.fmax.reduceat(values, first)
        low[differ] = np.nan
        in_dispute |= differ & (name in CHANNELS)
    disputed = np.flatnonzero(in_dispute)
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
    return merged


def _check_one_epoch(name: str, rows: Rows, slots: Ints, epoch_ms: int) -> None:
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
    raise rows.places.error(
        row + 1,
        f"{name} is {np.diff(rows.times.ms)[row] / 1000:g} s after the value before, but "
        f"most rows are {epoch_ms / 1000:g} s apart. Counts over unequal epochs cannot be "
        "compared. Export one epoch length, or split the file where it changes.",
    )


def _bunched(rows: Ints) -> bool:
    """Whether ten of the rows lie close together, as in a stretch of shorter epochs."""
    return bool((rows[10:] - rows[:-10] <= _STEADY_STEPS).any())


def _describe_grid(time_ms: Ints, slots: Ints, start_ms: int, epoch_ms: int) -> list[str]:
    notes = []
    slip_ms = np.abs(time_ms - start_ms - slots * epoch_ms)
    if slip_ms.any():
        notes.append(
            f"Moved {counted((slip_ms > 0).sum(), 'stamp')} by up to "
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
