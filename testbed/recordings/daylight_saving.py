"""Putting stamps on one clock: that of the first row, running straight on.

Stamps without an offset come from a wall clock or from a device that ignores daylight saving.
Taking one for the other moves every later phase by an hour, so each decision leaves a note.
"""

from datetime import tzinfo
from typing import Literal

import numpy as np

from testbed.recordings.rows import Rows
from testbed.recordings.tables.cells import Ints
from testbed.recordings.tables.dates import DAY_MS
from testbed.recordings.tables.times import HOUR_MS, offset_text, timestamp
from testbed.recordings.zones import ClockChange, changes, find_zone, happened_somewhere

_ONE_CLOCK = "All times, those of DLMO too, are on the first row's clock"
_REGIONS = {
    "North America": "America/New_York",
    "Europe": "Europe/Berlin",
    "Australia": "Australia/Sydney",
}
_MOST_STEPS = 20  # more steps of an hour than this are not daylight saving
# What stamps show at a change: a step, times that clocks skipped, a repeated hour once, or no rows.
_Sign = Literal["step", "impossible", "once", "gap"]


def on_first_clock(
    rows: Rows, epoch_ms: int, timezone: str | None, notes: list[str]
) -> tuple[Ints, Rows]:
    """The stamps of rows that are in the file's order, oldest first, and the rows that hold."""
    times = rows.times
    time_ms = times.ms
    zone = None if timezone is None else find_zone(timezone)
    found = changes(zone, time_ms.min(), time_ms.max()) if zone else []
    if times.has_offsets:
        clock = f"{_ONE_CLOCK}, {offset_text(times.offset_ms)}."
        if zone:
            notes.append(f"The times were converted to {zone}. {clock}")
            notes += [f"{_told(c, zone)} Results do not follow that change." for c in found[:1]]
        else:
            notes += times.notes or [clock]
        return time_ms, rows
    notes += times.notes
    if zone and found:
        time_ms, rows = _by_zone(rows, epoch_ms, zone, found, notes)
    elif zone:
        notes.append(f"Clocks in {zone} did not change meanwhile. {_ONE_CLOCK}.")
    straight_ms = _by_steps(time_ms, rows, epoch_ms, zone is None, notes)
    if zone is None and np.array_equal(straight_ms, time_ms):
        notes += unseen_changes(time_ms.min(), time_ms.max())
    return straight_ms, rows


def _told(change: ClockChange, zone: tzinfo) -> str:
    return (
        f"Clocks in {zone} went {'forward' if change.step_ms > 0 else 'back'} "
        f"{abs(change.step_ms) / 60_000:g} min at {timestamp(change.wall_ms)}."
    )


def _by_zone(
    rows: Rows, epoch_ms: int, zone: tzinfo, found: list[ClockChange], notes: list[str]
) -> tuple[Ints, Rows]:
    time_ms = rows.times.ms
    signs = {_sign(time_ms, epoch_ms, change) for change in found}
    if "impossible" in signs or ("once" in signs and "step" not in signs):
        notes.append(
            f"{_told(found[0], zone)} The stamps run straight through, as a device's own clock "
            f"does, and were kept. {_ONE_CLOCK}. If they are wall-clock times with an hour "
            "deleted or filled in, split the file there."
        )
        return time_ms, rows
    shift_ms = np.zeros_like(time_ms)
    for change in found:
        later = time_ms >= change.wall_ms + max(change.step_ms, 0) // 2
        note = f"{_told(change, zone)} The step was undone. {_ONE_CLOCK}."
        if len(twice := _rows_in(time_ms, change.wall_ms + change.step_ms, change.wall_ms)):
            back = np.flatnonzero(np.diff(time_ms[twice]) < 0)
            if len(back) == 1 and np.ptp(twice) < len(twice):
                later[twice[back[0] + 1 :]] = True
            else:
                rows = rows.missing_at(np.isin(time_ms, time_ms[twice]))
                note += " Rows that could be from either pass of that hour were taken as missing."
        shift_ms -= change.step_ms * later
        notes.append(note)
    if "step" not in signs:
        notes.append(
            "A gap hides whether the stamps followed that change; they were taken to. If the "
            "device kept its own time, give a fixed offset such as --timezone UTC+01:00."
        )
    return time_ms + shift_ms, rows


def _rows_in(time_ms: Ints, start_ms: int, end_ms: int) -> Ints:
    return np.flatnonzero((time_ms >= start_ms) & (time_ms < end_ms))


def _sign(time_ms: Ints, epoch_ms: int, change: ClockChange) -> _Sign:
    length_ms = abs(change.step_ms)
    start_ms = change.wall_ms + min(change.step_ms, 0)
    before, during, after = (
        _rows_in(time_ms, start_ms + i * length_ms, start_ms + (i + 1) * length_ms)
        for i in (-1, 0, 1)
    )
    if change.step_ms > 0:
        slip_ms = 60_000 * (epoch_ms < length_ms)
        if len(_rows_in(time_ms, start_ms + slip_ms, start_ms + length_ms - slip_ms)):
            return "impossible"
        return "step" if len(before) and len(after) else "gap"
    usual = max(len(before), len(after), length_ms / epoch_ms)
    in_order = (np.diff(time_ms) < 0).sum() <= _MOST_STEPS and (np.diff(during) == 1).all()
    goes_back = in_order and (np.diff(time_ms[during]) < -length_ms / 4).any()
    if goes_back or len(during) > 1.5 * usual:
        return "step"
    return "once" if len(during) >= 0.9 * usual else "gap"


def _by_steps(time_ms: Ints, rows: Rows, epoch_ms: int, guess: bool, notes: list[str]) -> Ints:
    """Undo what the stamps themselves show. With `guess`, any zone's calendar is evidence too."""
    if epoch_ms >= HOUR_MS:
        return time_ms
    steps = np.diff(time_ms)
    # Everywhere, clocks change on the hour, between 23:00 and 04:00.
    after = time_ms[1:] + epoch_ms // 10
    at_night = (after % HOUR_MS < 1.1 * epoch_ms) & ((after + HOUR_MS) % DAY_MS < 6 * HOUR_MS)
    forward = at_night & (np.abs(steps - epoch_ms - HOUR_MS) < epoch_ms / 2)
    back = at_night & (np.abs(steps - epoch_ms + HOUR_MS) < epoch_ms / 2)
    if (steps[~back] < 0).any():  # unsorted rows: their order shows nothing
        back[:] = False
    guess = guess and (forward | back).sum() <= _MOST_STEPS

    def in_calendar(row: int | np.integer, step_ms: int) -> bool:
        wall_ms = int(after[row - 1]) // HOUR_MS * HOUR_MS - step_ms
        return guess and happened_somewhere(ClockChange(wall_ms, step_ms))

    hour = HOUR_MS // epoch_ms
    values = np.column_stack(list(rows.values.values()))
    shift_ms = np.zeros(len(time_ms), dtype=np.int64)
    for row in np.flatnonzero(back) + 1:
        first = values[max(row - hour, 0) : row]
        second = values[row : row + hour]
        same = np.array_equal(first[: len(second)], second[: len(first)], equal_nan=True)
        if not same or in_calendar(row, -HOUR_MS):
            shift_ms[row] = HOUR_MS
        else:
            notes.append(
                f"The hour from {timestamp(time_ms[row])} is written twice with the same values "
                "and was read once. If the clocks went back then, later results are on winter "
                "time: give the zone with --timezone."
            )
    autumns = time_ms[shift_ms > 0]
    gaps = []
    for row in np.flatnonzero(forward) + 1:
        other_season = len(autumns) and np.abs(autumns - time_ms[row]).min() > 90 * DAY_MS
        # With disguised dates the calendar is no help, but then there is one such step at most.
        if in_calendar(row, HOUR_MS) or (guess and other_season and forward.sum() == 1):
            shift_ms[row] = -HOUR_MS
        else:
            gaps.append(row)
    notes.extend(
        f"The stamps skip exactly one hour before {timestamp(time_ms[row])}, which was read as a "
        "gap. If that is daylight saving, later results are on summer time and show a false "
        "delay of up to an hour: check the dates and --timezone."
        for row in gaps[:_MOST_STEPS]
    )
    notes.extend(
        f"The stamps go {'back' if shift_ms[row] > 0 else 'forward'} an hour to "
        f"{timestamp(time_ms[row])}, as for daylight saving. The step was undone. {_ONE_CLOCK}."
        + " If that hour is only a gap, give the zone with --timezone."
        * bool(shift_ms[row] < 0)
        for row in np.flatnonzero(shift_ms)
    )
    return time_ms + np.cumsum(shift_ms)


def unseen_changes(first_ms: int, last_ms: int) -> list[str]:
    """A change can hide in a gap, in sorted rows or in hourly ones."""
    spanned = [
        f"{region} on {timestamp(found[0].wall_ms):%Y-%m-%d}"
        for region, name in _REGIONS.items()
        if (found := changes(find_zone(name), first_ms, last_ms))
    ]
    if not spanned:
        return []
    return [
        f"Clocks changed for daylight saving in {' and '.join(spanned)}. The stamps were taken to "
        f"run straight through. {_ONE_CLOCK}. If they followed a change, give the zone with "
        "--timezone, or later results are off by an hour."
    ]
