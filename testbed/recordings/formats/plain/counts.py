"""Counts that are not one to an epoch: running totals, intervals, and files without zeros."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from testbed.core.errors import InputError
from testbed.core.wording import counted
from testbed.recordings.bins import MINUTE_MS
from testbed.recordings.formats.plain.columns import STEPS
from testbed.recordings.grid import MAX_EPOCH_S
from testbed.recordings.rows import Rows
from testbed.recordings.tables.cells import Column, Ints, TextTable
from testbed.recordings.tables.dates import DAY_MS
from testbed.recordings.tables.headers import Role, simplify
from testbed.recordings.tables.numbers import read_numbers
from testbed.recordings.tables.times import HOUR_MS, Times, between_ms, read_times
from testbed.recordings.walks import counted_once

_UNITS_MS = {"ms": 1, "s|secs?|seconds": 1000, "mins?|minutes": MINUTE_MS}
_LONGEST_INTERVAL_H = 12
_ROUNDING_MS = 1000  # an end is often written as the last second of its interval
_LEAST_RISES = 6
SPREAD = "The rows are intervals, and each one's count was spread evenly over its minutes."
_MAY_BE_TOTAL = (
    "hardly ever falls, but was read as counts per epoch. If it is a running total, "
    "give --counts running-total."
)


def is_steps(name: str) -> bool:
    return bool(Role("steps", (STEPS,)).candidates(re.findall(r"[^\W\d_]+", name)))


def read_lengths(table: TextTable, times: Times, date_order: str | None) -> Ints | None:
    """How long each row lasts, by its end or its duration, if the table says."""
    try:
        return _stated_lengths(table.by_role, times, date_order)
    except InputError:
        if not is_steady(times.ms) or table.chosen.keys() & {"end", "duration"}:
            raise
    table.notes.append(
        "The rows are evenly spaced, so their ends, which cannot be read, were left out."
    )
    return None


def _stated_lengths(
    columns: dict[str, Column], times: Times, date_order: str | None
) -> Ints | None:
    if end := columns.get("end"):
        lengths_ms = between_ms(times, read_times(end, columns.get("date"), date_order), end)
        if "date" in columns:
            lengths_ms[lengths_ms < -DAY_MS / 2] += DAY_MS
        # When the clocks go back, an interval can end before it began.
        lengths_ms[(lengths_ms < 0) & (times.ms % DAY_MS < 4 * HOUR_MS)] += HOUR_MS
        end.refuse(lengths_ms < 0, "is before the row's start. Correct it.")
        return lengths_ms
    if duration := columns.get("duration"):
        unit = re.sub("^(duration|length)(in)?", "", simplify(duration.name))
        unit_ms = next((ms for name, ms in _UNITS_MS.items() if re.fullmatch(name, unit)), None)
        if unit_ms is None:
            raise duration.error("has no unit. Name it duration_s or duration_min.")
        lengths = read_numbers([duration], usual_decimal=".")[0] * unit_ms
        duration.refuse(~((lengths >= 0) & (lengths < 400 * DAY_MS)), "is no duration. Correct it.")
        return np.rint(lengths).astype(np.int64)
    return None


def grid_ms(time_ms: Ints) -> int | None:
    """The epoch of rows that lie on a grid of whole minutes, however many of them are absent."""
    steps = np.diff(np.unique(time_ms))
    common = int(np.gcd.reduce(steps)) if len(steps) else 0
    fits = 0 < common <= 1000 * MAX_EPOCH_S and common % MINUTE_MS == 0
    return common if fits and (steps == common).mean() >= 0.05 else None


def is_steady(time_ms: Ints) -> bool:
    """Whether most rows are about the usual step apart."""
    steps = np.diff(np.unique(time_ms))
    return not len(steps) or bool(np.mean(np.abs(steps / np.median(steps) - 1) < 0.1) > 0.8)


def is_running_total(rows: Rows, column: Column, table: TextTable) -> bool:
    """Counts by the epoch fall as often as they rise. A total falls about once a day."""
    of_steps = is_steps(column.name)
    totals = rows.values["activity"][_readings_of_total(rows)]
    changes = np.diff(totals)
    rises, falls = changes[changes > 0], (changes < 0).sum()
    if falls > np.ptp(rows.times.ms) / DAY_MS + 1 + 0.02 * len(rises):
        if of_steps and len(rises) > 4 * falls + _LEAST_RISES:  # as if reset every hour
            table.note_on(column, _MAY_BE_TOTAL)
        return False
    if re.search("(?i)cum|running|so.?far|today", column.name):
        return len(rises) > falls
    if len(rises) < max(_LEAST_RISES, 3 * falls) or len(np.unique(rises.round(6))) <= 3:
        return False
    if of_steps or ((changes == 0) & (totals[1:] > 0)).any():  # as a total does at rest
        return True
    table.note_on(column, _MAY_BE_TOTAL)
    return False


def _readings_of_total(rows: Rows) -> Ints:
    """In order of time, without the zeros after which the day's total goes on where it was.

    Those stand for no reading. Taken as resets, each would count the day's steps again.
    """
    order = np.argsort(rows.times.ms, kind="stable")
    order = order[~np.isnan(rows.values["activity"][order])]
    totals, day = rows.values["activity"][order], rows.times.ms[order] // DAY_MS
    held = np.flatnonzero(totals)
    goes_on = (np.diff(totals[held]) >= 0) & (np.diff(day[held]) == 0)
    lost = np.r_[False, goes_on, False][np.cumsum(totals != 0)]
    return order[(totals != 0) | ~lost]


def from_running_total(rows: Rows, column: Column, table: TextTable) -> Rows:
    """What each row adds to the one before. After a reset, that is all of it."""
    order = _readings_of_total(rows)
    time_ms, totals = rows.times.ms[order], rows.values["activity"][order]
    if len(order) < 2 or not np.ptp(time_ms):
        return rows
    # A small fall is the device correcting itself, and is made up by the next rows.
    day = np.cumsum(np.r_[False, totals[1:] < totals[:-1] / 2])
    totals = pd.Series(totals).groupby(day).cummax().to_numpy()
    added = np.where(np.diff(day, prepend=-1) > 0, totals, np.diff(totals, prepend=0))
    steps_ms = np.diff(time_ms, prepend=time_ms[0])
    on_change_only = (added[1:] > 0).all()
    if added[0] > added[1:].max():  # it holds what was counted before the file begins
        added[0] = np.nan
    table.note_on(
        column,
        f"only rises, but for {counted(day[-1], 'reset')}, so it was read as a running total: "
        "activity is what each row adds to the one before. --counts as-written takes it as counts "
        "per epoch.",
    )
    counts = np.full(len(rows.times.ms), np.nan)
    values = rows.values | {"activity": counts}
    if is_steady(time_ms) or (on_change_only and grid_ms(time_ms)):
        after_gap = steps_ms > 1.5 * np.median(steps_ms[steps_ms > 0])
        counts[order] = np.where(after_gap & (added > 0) & ~on_change_only, np.nan, added)
        counts[order[1:][steps_ms[1:] == 0]] = np.nan  # a repeated row adds nothing
        if lost := np.nansum(added[after_gap & ~on_change_only]):
            table.notes.append(
                f"Left out {lost:,.0f} by which the total rose over gaps in its readings, since "
                "nothing says when."
            )
        return replace(rows, values=values, lengths_ms=None)
    # Read at odd moments, the total has grown over the time since the reading before.
    counts[order] = added
    lengths_ms = np.zeros_like(rows.times.ms)
    lengths_ms[order] = np.where(added > 0, np.minimum(steps_ms, HOUR_MS), steps_ms)
    times = replace(rows.times, ms=rows.times.ms - lengths_ms)
    return Rows(times, values, rows.places, lengths_ms)


def from_intervals(rows: Rows, notes: list[str]) -> Rows:
    """By the minute, unless the intervals are the epochs of an ordinary table."""
    lengths_ms, time_ms = rows.lengths_ms, rows.times.ms
    assert lengths_ms is not None
    usual_ms = int(np.median(lengths_ms))
    if usual_ms > 1000 * MAX_EPOCH_S:
        raise rows.places.error(
            0,
            f"most rows last {usual_ms / HOUR_MS:.3g} h, which is too long to show a rhythm. "
            "Export intervals of an hour or less.",
        )
    if np.ptp(lengths_ms) <= _ROUNDING_MS:
        steps_ms = np.diff(np.unique(time_ms)).astype(np.int64)
        for epoch_ms in {-(-usual_ms // 1000) * 1000, usual_ms // 1000 * 1000 + 1000} - {0}:
            if (steps_ms == epoch_ms).any() and not (steps_ms % epoch_ms).any():
                distinct = len(steps_ms) + 1 == len(time_ms)
                if distinct or epoch_ms < MINUTE_MS or is_steady(time_ms):
                    return replace(rows, lengths_ms=None, epoch_ms=epoch_ms)
    if not usual_ms and is_steady(time_ms):
        return replace(rows, lengths_ms=None)

    counts = rows.values["activity"]
    too_long = (lengths_ms > _LONGEST_INTERVAL_H * HOUR_MS) & (counts != 0)
    counts = np.where(too_long, np.nan, counts)
    # No column names the source, so the better record is the shorter, which says more of when.
    walks = np.flatnonzero(counts > 0)
    walk_ms = lengths_ms[walks].clip(1)
    once = counts.copy()
    rank = np.log2(walk_ms).astype(int)
    for some, steps in counted_once(time_ms[walks], walk_ms, counts[walks], rank):
        once[walks[some]] = steps
    twice = once < counts
    once[twice & (once == 0)] = np.nan
    notes.append(SPREAD)
    notes += rows.places.noted(
        too_long,
        f"Left out {{count}} of over {_LONGEST_INTERVAL_H} h, such as a day's total (first at "
        "{first}).",
        "interval",
    )
    notes += rows.places.noted(
        twice,
        "Left out all or part of {count} that overlap others, as when a phone and a watch both log "
        "a walk (first at {first}).",
        "interval",
    )
    return replace(rows, values=rows.values | {"activity": once}).by_minute(lengths_ms)
