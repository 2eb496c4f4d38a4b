"""From a plain table's rows to one person's recording."""

import re
from dataclasses import replace
from functools import cache, partial

import numpy as np

from testbed.core.errors import InputError
from testbed.core.samples import MEASURED
from testbed.recordings.channels import MELANOPIC, mask_stuck, measured, with_light_chosen
from testbed.recordings.formats.actigraphs import actiware, condor
from testbed.recordings.formats.plain import counts, flags, sleep_log
from testbed.recordings.formats.plain.columns import (
    DATE,
    DURATION,
    END,
    MEASURES,
    TIME,
    data_rows,
    take_measures,
    take_stamps,
)
from testbed.recordings.options import ReadOptions
from testbed.recordings.people import (
    note_other_people,
    one_persons_rows,
)
from testbed.recordings.pipeline import as_recording
from testbed.recordings.recording import Recording
from testbed.recordings.rows import Rows
from testbed.recordings.tables.cells import Column, TextTable
from testbed.recordings.tables.dates import OpenDateOrder
from testbed.recordings.tables.headers import (
    OtherTable,
    column_option,
    listed,
    note_unread,
    take_column,
)
from testbed.recordings.tables.source import Source
from testbed.recordings.tables.table_file import read_any_table
from testbed.recordings.tables.times import Times, half_day_jumps, read_times

_ROLES = (DATE, TIME, *MEASURES, MELANOPIC, sleep_log.START, sleep_log.END)
_DIMMEST_DAY_LUX = 10  # assumed
_LONGEST_BEAT_MS = 2500  # 24 beats a minute; assumed


def read(source: Source, options: ReadOptions) -> Recording:
    table = read_any_table(source, _ROLES, options.chosen)
    if source.is_zip and re.search(f"{actiware.FORMAT.banner}|{condor.FORMAT.banner}", table.title):
        raise InputError(
            f"{source.label}: this is a device's export that was saved as a workbook. Read as a "
            "table it would lose its wear flags. Give the original file."
        )
    return from_table(table, source.name, options)


def from_table(table: TextTable, name: str, options: ReadOptions) -> Recording:
    table = replace(table.apart(), chosen=with_light_chosen(options.chosen))
    log = table.apart()
    take_measures(table, name)
    has_measures = bool(table.roles)
    # A diary may well have a column on the day's activity or light.
    if sleep_log.take_log(log, name) and not (has_measures and _has_times(table)):
        return one_persons_rows(log, options.person, partial(sleep_log.read_log, name, options))
    take_stamps(table)
    table = data_rows(table)
    flags.take_flags(table)
    if not has_measures and "asleep" not in table.roles:
        *others, last = MEASURED
        raise table.error(
            f"no column holds {', '.join(others)} or {last}. The columns are "
            f"{listed(table.names)}. Rename one, or give {column_option('activity')}. "
            + " ".join(note for note in table.notes if "a class" in note)
            + "If it is a sleep log, name its columns sleep_start and sleep_end."
            * bool(END.columns(table)),
            OtherTable,
        )
    if not len(table):
        raise table.error("there are no rows of data under the column names.")
    if "activity" in table.roles and not take_column(table, END):
        take_column(table, DURATION)

    def times_of(rows: TextTable) -> Times:
        return read_times(rows.by_role["time"], rows.by_role.get("date"), options.date_order)

    everyones_times = cache(lambda: times_of(table))

    def read_rows(rows: TextTable) -> Recording:
        try:
            times = times_of(rows)
        except OpenDateOrder:  # other people's dates may settle it
            times = everyones_times()[np.searchsorted(table.places.lines, rows.places.lines)]
        note_unread(rows)
        if "person" not in table.chosen:
            note_other_people(rows, times.ms)
        return _recording(rows, times, name, options)

    return one_persons_rows(table, options.person, read_rows)


def _has_times(table: TextTable) -> bool:
    dates = DATE.columns(table)
    return bool(TIME.columns(table)) or any(column.matches(".*:.*").any() for column in dates)


def _recording(table: TextTable, times: Times, name: str, options: ReadOptions) -> Recording:
    columns = table.by_role
    notes = table.notes
    activity = columns.get("activity")
    _check_noon(columns["time"], times)
    values = measured(columns, options.decimal, table.usual_decimal, notes)
    rows = Rows(times, values, table.places, counts.read_lengths(table, times, options.date_order))
    if activity and (
        options.counts == "running-total"
        or (options.counts is None and counts.is_running_total(rows, activity, table))
    ):
        rows = counts.from_running_total(rows, activity, table)
    rows.values.update(flags.flagged(table, rows.values.get("activity")))
    if "rr_interval" in columns and len(rows.values) == 1 and _is_beat_by_beat(rows.times):
        # The rate is beats over the time they took. The mean of each beat's rate would be too high.
        beats = replace(rows, values={"length_min": 1 / rows.values["heart_rate"]})
        rows = beats.by_minute(np.zeros_like(times.ms))
        rows = replace(rows, values={"heart_rate": 1 / rows.values["length_min"]})
        notes.append("The table has a row for each beat; the beats were averaged by the minute.")
    not_worn = (
        {"flagged as not worn": rows.values.pop("off") >= 0.5} if "off" in rows.values else {}
    )
    recording = as_recording(
        rows,
        options,
        notes,
        not_worn,
        _by_epoch,
        name=name,
        format="table",
        has_wear_flags=bool(not_worn),
    )
    of_steps = activity is not None and (counts.is_steps(activity.name) or counts.is_steps(name))
    of_intervals = counts.SPREAD in notes
    stored = recording.stored
    if of_intervals and not not_worn and stored and stored.activity_sum:
        once = round(np.nansum(recording.activity), 6)  # a walk that was logged twice counts once
        recording = replace(recording, stored=replace(stored, activity_sum=once))
    recording = _with_zeros_judged(recording, of_steps, of_intervals, options.counts)
    return mask_stuck(_with_darkness_noted(recording))


def _by_epoch(rows: Rows, notes: list[str]) -> Rows:
    """For intervals, and for rows whose epoch is hidden because those of 0 are left out."""
    if rows.lengths_ms is not None:
        return counts.from_intervals(rows, notes)
    activity = rows.values.get("activity")
    if activity is None or (activity == 0).mean() > 0.01 or counts.is_steady(rows.times.ms):
        return rows
    return replace(rows, epoch_ms=counts.grid_ms(rows.times.ms))


def _check_noon(time: Column, times: Times) -> None:
    """12:00 PM among the small hours is midnight, and would be sorted into the day."""
    jumps = half_day_jumps(times.ms)
    back = np.flatnonzero(np.diff(times.ms) < 0) + 1
    if len(jumps) > 1 and len(back) and np.isin(back, jumps).all():
        time.refuse(
            np.isin(np.arange(len(times.ms)), jumps[::2]) & time.matches(r"(.*[ T])?12:.*"),
            "lies half a day from the rows beside it. Midnight is 12:00 AM or 00:00, and noon is "
            "12:00 PM. Correct the time.",
        )


def _with_zeros_judged(
    recording: Recording, of_steps: bool, of_intervals: bool, said: str | None
) -> Recording:
    """Steps are zero for much of every day, so a file without a zero has left them out."""
    absent = np.isnan(recording.activity)
    gaps = np.count_nonzero(absent[1:] & ~absent[:-1])
    # Hardly an epoch is zero, though many, here and there, are absent.
    lacks = (
        not absent.all()
        and (recording.activity[~absent] == 0).mean() <= 0.01
        and (of_intervals or (absent.mean() >= 0.1 and gaps >= 2))
    )
    if recording.has_wear_flags:  # what is absent can no longer be told from what was flagged
        if said == "no-zeros":
            return recording.noted(
                "The file has wear flags, so its absent rows were not read as zero."
            )
    elif said == "no-zeros" or (lacks and (of_steps or of_intervals) and said != "as-written"):
        notes = tuple(note for note in recording.notes if not note.startswith("There is no row"))
        return replace(recording, omits_zeros=True, notes=notes)
    elif lacks and said is None:
        return recording.noted(
            "The file has no zeros of activity, and many epochs are absent. If it leaves out those "
            "without movement, give --counts no-zeros (in Python, counts='no-zeros') to read "
            "absent rows as zero."
        )
    return recording


def _with_darkness_noted(recording: Recording) -> Recording:
    lux = recording.lux[~np.isnan(recording.lux)]
    whole_day = len(lux) * recording.epoch_s >= 86_400
    if len(lux) and lux.max() <= _DIMMEST_DAY_LUX and (whole_day or np.isin(lux, (0, 1)).all()):
        return recording.noted(
            f"Light is never above {lux.max():g}, which as lux is near darkness. If the column is "
            "a flag, a class, a logarithm or in another unit, convert it, or leave it out with "
            "--column lux=."
        )
    return recording


def _is_beat_by_beat(times: Times) -> bool:
    steps_ms = np.diff(np.sort(times.ms))
    return bool(steps_ms.any() and np.median(steps_ms) < _LONGEST_BEAT_MS)
