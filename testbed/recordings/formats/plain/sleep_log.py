"""A sleep log: a row for each sleep, or for each stage of it, with its start and its end."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from testbed.core.errors import InputError
from testbed.core.wording import counted
from testbed.recordings.bins import MINUTE_MS
from testbed.recordings.chosen_dates import rows_in_dates
from testbed.recordings.formats.plain.columns import TIME
from testbed.recordings.formats.plain.flags import ASLEEP, SLEEP_WORDS, WAKE_WORDS
from testbed.recordings.grid import MAX_EPOCHS, check_gaps
from testbed.recordings.intervals import SURELY_AWAKE_H, with_sleep
from testbed.recordings.options import ReadOptions
from testbed.recordings.recording import Recording, Stored
from testbed.recordings.tables.cells import Column, Ints, TextTable, shorten
from testbed.recordings.tables.dates import DAY_MS
from testbed.recordings.tables.headers import (
    Role,
    note_unread,
    simplify,
    take_column,
)
from testbed.recordings.tables.numbers import MISSING
from testbed.recordings.tables.times import (
    CLOCK_ONLY,
    HOUR_MS,
    WITH_CLOCK,
    Times,
    between_ms,
    offset_text,
    on_any_day,
    read_times,
    timestamp,
)
from testbed.recordings.zones import Offsets, in_zone, last_clock

LONGEST_SLEEP_H = 18
_AT = "(date)?(time|at)?(utc|gmt|local)?"
START = Role(
    "sleep_start",
    (
        f"(sleep(start|onset|begin)|startsleep|fellasleep|onset){_AT}",
        f"(lights(out|off)|sleepprep){_AT}",
        f"(bed|bedtimestart|(went|in)?tobed|inbed){_AT}",
        f"a?sleep{_AT}",
    ),
)
END = Role(
    "sleep_end",
    (
        f"(sleep(end|offset|stop)|endsleep|(final)?(a?wake(up|ning)?|woke(up)?|waking)){_AT}",
        f"(offset|bedtimeend|g[eo]tup|outofbed|outbed|rise|lightson){_AT}",
    ),
)
_ANY_START = Role("sleep_start", (f"(start|begin|from){_AT}",))
_ANY_END = Role("sleep_end", (f"(end|stop|to|until){_AT}",))
_DATE = Role("date", ("(sleep|night|evening|wake|waking|morning)?(date|datum)|night(of)?", "day"))
_STAGE = Role("stage", ("(sleep)?(stage|state|level|phase)|value|type",))
_HAS_CLOCK = WITH_CLOCK + r"|\d{5}[.,]\d+|0[.,]\d{3,}|\d{10,13}"


def take_log(table: TextTable, file: str) -> bool:
    """Whether the table is one. A bare start and end could as well be work or non-wear."""
    timed = [c.name if c.head(50).matches(_HAS_CLOCK).any() else "" for c in table.columns]
    for position in _STAGE.candidates(table.names) + ASLEEP.candidates(table.names):
        if _is_stages(table.columns[position]):
            table.roles.setdefault("stage", position)
    words = simplify(file + "".join(table.names))
    of_sleep = "stage" in table.roles or re.search("sleep|schlaf|slaap", words)
    for role, bare in ((START, _ANY_START), (END, _ANY_END)):
        found = role.candidates(timed) or (bare.candidates(timed) if of_sleep else [])
        if not found and not TIME.columns(table):  # so that its cells are refused
            found = role.candidates(table.names)
        if role.name in table.chosen:
            take_column(table, role)
        elif found:
            table.roles[role.name] = found[0]
        if role.name not in table.roles:
            return False
    take_column(table, _DATE)
    return True


def _is_stages(column: Column) -> bool:
    flags = "|[01]|true|false|yes|no" * bool(re.fullmatch("(is)?a?sleep", simplify(column.name)))
    known = column.matches(f"{SLEEP_WORDS}|{WAKE_WORDS}|.*in.?bed{flags}")
    return bool(known.any() and (known | column.matches(f"{MISSING}|unknown")).all())


def read_log(name: str, options: ReadOptions, table: TextTable) -> Recording:
    note_unread(table)
    table = _sleeps(table)
    start, end = table.by_role["sleep_start"], table.by_role["sleep_end"]
    notes = table.notes
    undated = start.matches(CLOCK_ONLY).all()
    date = table.by_role.get("date") if undated else None
    times = read_times(start, date, options.date_order)
    if end.matches(CLOCK_ONLY).all():
        lengths_ms = between_ms(times, read_times(end, on_any_day(end)), end) % DAY_MS
    else:
        lengths_ms = between_ms(times, read_times(end, None, options.date_order), end)
    if date:
        times = replace(times, ms=_dated(times.ms, lengths_ms, date.name, notes))
    end.refuse(
        (lengths_ms < 0) | (lengths_ms > LONGEST_SLEEP_H * HOUR_MS),
        f"is not within {LONGEST_SLEEP_H} h after the sleep's start. Check the date, and use the "
        "24 h clock, or 12:00 AM for midnight.",
    )
    # The night before the first date reaches into it.
    wider = options
    if options.first_date is not None:
        wider = replace(options, first_date=timestamp(options.span_ms[0] - DAY_MS).date())
    times = in_zone(times, options.timezone)
    kept = rows_in_dates(times, wider, table.places.label)
    times, lengths_ms, places = times[kept], lengths_ms[kept], table.places[kept]
    start_ms, end_ms = _on_first_clock(times, lengths_ms, options.timezone, notes)
    order = np.argsort(start_ms, kind="stable")
    check_gaps(start_ms[order], places[order])

    margin_ms = SURELY_AWAKE_H * HOUR_MS
    first_ms = (start_ms.min() - margin_ms) // MINUTE_MS * MINUTE_MS
    if (minutes := (end_ms.max() + margin_ms - first_ms) // MINUTE_MS) > MAX_EPOCHS:
        raise InputError(
            f"{places.label}: the log spans more than {MAX_EPOCHS:,} minutes. Split it."
        )
    nothing = {"activity": np.full(minutes, np.nan)}
    empty = Recording.of(nothing, first_ms, MINUTE_MS, name=name, format="sleep-log")
    recording = with_sleep(empty, start_ms, end_ms)
    if recording.asleep is None:
        raise places.error(0, "every sleep ends when it starts. Correct the ends.")
    notes.insert(
        0,
        f"Read {counted(len(start_ms), 'row')} as sleep, from '{shorten(start.name)}' to "
        f"'{shorten(end.name)}'.",
    )
    clock: dict[str, Any] = {} if options.timezone else last_clock(times)
    return replace(recording, notes=tuple(notes), stored=Stored.of(start_ms, {}), **clock)


def _sleeps(table: TextTable) -> TextTable:
    """The rows that are of sleep, and have a start and an end."""
    start, end = table.by_role["sleep_start"], table.by_role["sleep_end"]
    blank = start.matches(MISSING) | end.matches(MISSING)
    for column in (start, end):
        column.refuse(~blank & ~column.matches(_HAS_CLOCK), "is no time. Write it like 23:30.")
    table.note(blank, "Left out {count} without a start or an end (first at {first}).")
    kept = ~blank
    if stage := table.by_role.get("stage"):
        asleep = stage.matches(f"{SLEEP_WORDS}|1|true|yes")
        kept &= asleep if asleep.any() else stage.matches(".*in.?bed")
    if not kept.any():
        raise table.error("no row of the sleep log has a start and an end.")
    return table[kept]


def _dated(start_ms: Ints, lengths_ms: Ints, name: str, notes: list[str]) -> Ints:
    """One date stands for a night that has two, and diaries differ in which."""
    if re.search("(?i)wak|morning", name):
        notes.append("Each date was taken as that of waking.")
        return start_ms - DAY_MS * (start_ms % DAY_MS + lengths_ms >= DAY_MS)
    by_evening = start_ms + DAY_MS * (start_ms % DAY_MS < 6 * HOUR_MS)

    def unevenness(time_ms: Ints) -> int:
        return int(np.abs(np.diff(np.sort(time_ms)) - DAY_MS).sum())

    evenings = re.search("(?i)night|evening", name) or unevenness(by_evening) < unevenness(start_ms)
    notes.append(
        f"Each date was taken as that {'of the evening before' if evenings else 'of the start of'} "
        "its sleep. If it is that of waking, name the column 'wake date'."
    )
    return by_evening if evenings else start_ms


def _on_first_clock(
    times: Times, lengths_ms: Ints, timezone: str | None, notes: list[str]
) -> tuple[Ints, Ints]:
    """People write what the clock on the wall shows, so a log follows daylight saving."""
    both_ms = np.r_[times.ms, times.ms + lengths_ms]
    if timezone is None:
        notes += times.notes
    else:
        offsets = Offsets.given(timezone, both_ms)
        utc_ms = both_ms - times.offset_ms if times.has_offsets else offsets.to_utc(both_ms)
        ahead_ms = int(offsets.at(utc_ms.min() - SURELY_AWAKE_H * HOUR_MS))
        both_ms = utc_ms + ahead_ms
        notes.append(f"All times are on the clock of the log's start, {offset_text(ahead_ms)}.")
    return both_ms[: len(lengths_ms)], both_ms[len(lengths_ms) :]
