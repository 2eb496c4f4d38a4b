"""When hand-collected samples were taken, and whether they are of one night."""

from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from testbed.core.samples import Floats
from testbed.recordings.tables.cells import Column, Ints, Places, TextTable
from testbed.recordings.tables.dates import DAY_MS
from testbed.recordings.tables.times import (
    CLOCK_ONLY,
    HOUR_MS,
    half_day_jumps,
    on_any_day,
    read_times,
)

MAX_SPAN_H = 28  # a 24 h profile with some hours to spare; two evenings take longer
MAX_PAUSE_H = 14  # a morning sample may precede an evening's; the next evening is further off
_CLEAR_PAUSE_H = 6
_ONE_FILE_EACH = "Give each person and night a file of its own"


def read_sample_times(table: TextTable, date_order: str | None) -> tuple[Ints, bool]:
    """Milliseconds since 1970 for each row, and whether the table has dates to count from."""
    time, date = table.by_role["time"], table.by_role.get("date")
    notes = table.notes
    time.refuse(time.matches(""), "should hold the time of the sample. Add it, or delete the row.")
    time.refuse(
        time.matches(r"-?([1-9]\d{0,3}|0\d{1,3})([.,]\d+)?"),
        "is a number, not a time of day. Write it like 22:30.",
    )
    if date and any(date.texts):  # people write the date only where it changes
        filled = pc.fill_null_forward(pc.if_else(date.matches(""), None, date.cells))
        date = replace(date, cells=filled.fill_null(""))
        dated = True
    else:
        dated = not time.matches(CLOCK_ONLY).all()
        date = None if dated else on_any_day(time)
    times = read_times(time, date, date_order)
    notes.extend(times.notes)
    ms = times.ms
    _check_half_days(time, ms, notes)
    _check_slips(time, ms, notes)
    if not dated:
        return _order_clock_times(ms % DAY_MS, time.places), False
    onward = _run_on(ms)
    back = np.diff(ms) < 0
    one_date = np.ptp(ms // DAY_MS) == 0
    if one_date and back.any() and np.diff(onward)[back].max() <= _CLEAR_PAUSE_H * HOUR_MS:
        table.note(
            onward != ms,
            "The date does not change at midnight ({first}). The later samples were put on the "
            "next day.",
        )
        return onward, True
    return ms, True


def _check_half_days(time: Column, ms: Ints, notes: list[str]) -> None:
    """An evening written on a 12 h clock without AM and PM would pass for a morning."""
    hour = ms % DAY_MS // HOUR_MS
    if time.matches(r".*[ap]\.? ?m.*").any() or not ((hour >= 1) & (hour <= 12)).all():
        return
    time.refuse(
        np.r_[False, (hour[:-1] >= 11) & (hour[1:] <= 2)],
        "seems to be on a 12 h clock. Add AM and PM, or use a 24 h clock.",
    )
    notes.append("The times were read on a 24 h clock, as a morning. If they are not, add PM.")


def _check_slips(time: Column, ms: Ints, notes: list[str]) -> None:
    """12:00 PM is often typed for midnight, and AM and PM are mixed up at other hours too."""
    for direction in (1, -1):
        rows = np.arange(len(ms))[::direction]
        jumps = half_day_jumps(ms[rows])
        # Only rows that are in order on the dial of a 12 h clock say anything of their neighbours.
        out_of_step = np.diff(ms[rows]) % (DAY_MS // 2) > _CLEAR_PAUSE_H * HOUR_MS
        if not len(jumps) or out_of_step.sum() > (len(ms) > 4):
            continue
        first = jumps[0]
        if len(jumps) == 1 and first < len(ms) / 2:  # the odd ones are the fewer
            first -= 1
        row = rows[first]
        message = "lies half a day from the samples beside it, and would fit among them 12 h away"
        if len(jumps) > 1 or ms[row] % DAY_MS // HOUR_MS == 12:
            time.refuse(
                np.arange(len(ms)) == row,
                f"{message}. Midnight is 12:00 AM or 00:00, and noon is 12:00 PM. Correct the "
                "time, or delete the row if it is not of this night.",
            )
        notes.append(f"The time at {time.places.name(row)} {message}. Check AM and PM.")


def _run_on(ms: Ints) -> Ints:
    """The same clock times, each as soon as possible after the row before."""
    return ms[0] + np.r_[0, np.cumsum(np.diff(ms) % DAY_MS)]


def _order_clock_times(clock_ms: Ints, places: Places) -> Ints:
    for direction in (1, -1):
        ms = _run_on(clock_ms[::direction])
        if np.ptp(ms) <= MAX_SPAN_H * HOUR_MS and np.diff(ms).max(initial=0) < 12 * HOUR_MS:
            return ms[::direction]
    # Rows in no order: the profile starts after the longest pause, if one stands out.
    around = np.sort(clock_ms)
    pauses = np.diff(around, prepend=around[-1] - DAY_MS)
    if pauses.max() < _CLEAR_PAUSE_H * HOUR_MS:
        raise places.error(
            0,
            "the times go round the clock, have no dates and are not those of one day in order. "
            f"Add dates, or sort the rows. {_ONE_FILE_EACH}.",
        )
    return clock_ms + DAY_MS * (clock_ms < around[pauses.argmax()])


def check_one_night(ms: Ints, pg_per_ml: Floats, places: Places) -> Ints:
    """The rows that have a value, in order of time, and each only once."""
    rows = np.argsort(ms, kind="stable")
    rows = rows[~np.isnan(pg_per_ml[rows])]
    steps_h = np.diff(ms[rows]) / HOUR_MS
    for wrong, cause, mend in (
        (
            (steps_h == 0) & (np.diff(pg_per_ml[rows]) != 0),
            "has the same time as {before}, but another value",
            "average replicates into one row",
        ),
        (steps_h > MAX_PAUSE_H, "comes {step_h:.0f} h after {before}", "correct the date"),
        (
            steps_h.cumsum() > MAX_SPAN_H,
            f"comes more than {MAX_SPAN_H} h after the first",
            "cut a long profile into days",
        ),
    ):
        if wrong.any():
            at = wrong.argmax()
            cause = cause.format(before=places.name(rows[at]), step_h=steps_h[at])
            raise places.error(rows[at + 1], f"this sample {cause}. {_ONE_FILE_EACH}, or {mend}.")
    rows = rows[np.r_[True, steps_h > 0]]
    _check_no_restart(ms, np.sort(rows), places)
    return rows


def _check_no_restart(ms: Ints, rows: Ints, places: Places) -> None:
    """Sorted series, one under another and over the same hours, are several profiles."""
    for direction in (1, -1):
        series = np.split(rows, np.flatnonzero(direction * np.diff(ms[rows]) < 0) + 1)
        if len(series) > 1 and min(map(len, series)) >= 4:
            first, second = ms[series[0]], ms[series[1]]
            if max(first.min(), second.min()) < min(first.max(), second.max()):
                raise places.error(
                    series[1][0],
                    f"the times start again here. {_ONE_FILE_EACH}, or sort the rows by time if "
                    "they are of one profile.",
                )
