"""Reading a table of shifts: a date with a start and an end, or two dates with times."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from testbed.core.zone_rules import named_zone
from testbed.recordings.people import known_person, people_in
from testbed.recordings.tables.cells import Column, Ints, Places, TextTable, shorten
from testbed.recordings.tables.dates import DAY_MS
from testbed.recordings.tables.headers import Role, check_roles, listed, simplify, take_column
from testbed.recordings.tables.numbers import MISSING, YES
from testbed.recordings.tables.table_file import open_table
from testbed.recordings.tables.times import HOUR_MS, on_any_day, read_times
from testbed.recordings.zones import Offsets

_START = "starts?|starting|begin|begins|beginn|from|in|clockin|timein|von|anfang|debut|van|inicio"
_END = "ends?|ending|finish|stop|to|until|out|clockout|timeout|bis|ende|fin|einde?|tot"
_SHIFT, _DATE = "(shift|work|duty|dienst|schicht)?", "(date|datum|fecha)"
_TIME = "(time|datetime|at|zeit|tijd)?"
_ROLES = (
    Role("date", (f"{_SHIFT}({_START})?{_DATE}|{_DATE}({_START})", "day|tag|jour|dag")),
    Role("start", (f"{_SHIFT}({_START}){_TIME}",), units="(?!utc|gmt).*"),
    Role("end", (f"{_SHIFT}({_END}){_TIME}",), units="(?!utc|gmt).*"),
    Role("end_date", (f"{_SHIFT}({_END}){_DATE}|{_DATE}({_END})",)),
)
_FREE = f"{MISSING}|x|(day )?off|free|rest|leave|holiday|vacation|frei|urlaub|repos|vrij|libre"
_LEAVE = (
    r"((annual|sick|paid|unpaid|parental|maternity|study|on) )?leave|sick(ness| day)?|vacation|pto"
    r"|holidays?|(day|time) off|off( duty| day)?|free( day)?|rest day|out of office|a/l|absent"
    r"|urlaub|krank|frei|cong[eé]s?|vacances|repos|verlof|vakantie|vrij|vacaciones"
)
_ALL_DAY = "(is)?(all|whole|full)day(event)?|ganztagig(esereignis)?|journeeentiere|heledag"
_LABEL = (
    "subject|title|summary|event|name|label|status|activity|categor(y|ies)|betreff|titel|objet"
    "|(absence|leave)(type)?|abwesenheit"
    "|(shift|duty|dienst|schicht)?(name|type|kind|code)?"
)
_KINDS = r"(long )?(day|night|early|late|morning|evening|afternoon|work)s?( shift)?|\w+day|[demnl]"
_UNCLEAR = "subject|name|id|[su]id|file"
_ORDER_SHOWN_BY = {
    "dmy": r"(1[3-9]|[23]\d)[-/.]\d\d?[-/.]\d{4}.*",
    "mdy": r"\d\d?[-/.](1[3-9]|[23]\d)[-/.]\d{4}.*",
}
_DAY_MIN = 1440
_CLOCK_ONLY = r"((1899-12-3[01]|1900-01-01)[ T])?\d\d?([:h].*|\W*[ap]\.? ?m\.?)|[01]|0?[.,]\d+"
# Beyond this, 9:00 to 5:00 or 7:00 to 7:00 is more likely a 12 h clock than a very long shift.
_LONGEST_UNDATED_H = 18


@dataclass(frozen=True)
class ShiftTable:
    """Minutes since 1970 on the local wall clock, in order of start."""

    start_min: Ints
    end_min: Ints
    places: Places
    notes: tuple[str, ...]


def read_shifts(
    path: Path,
    date_order: str | None,
    columns: Mapping[str, str],
    timezone: str | None,
    sheet: str | None = None,
    person: str | None = None,
) -> ShiftTable:
    """Times with a UTC offset are put on the clock of `timezone`, or refused if there is none."""
    check_roles(columns, [*(role.name for role in _ROLES), "person"])
    table = open_table(path, _ROLES, columns, sheet)
    table.notes.clear()  # a roster's notes are about its shifts
    date_order = date_order or _order_shown(table)
    for role in _ROLES:
        take_column(table, role)
    table = _worked_rows(_without_leave(_one_workers(table, person)))
    found = table.by_role
    start, end = _with_colons(found["start"]), _with_colons(found["end"])
    end_date = found.get("end_date")

    start_ms = _wall_ms(start, found.get("date"), date_order, timezone)
    if end_date is None and end.matches(_CLOCK_ONLY).mean() >= 0.5:
        end.refuse(~end.matches(_CLOCK_ONLY), "is not a time of day. Write it like 07:00.")
        end_ms = start_ms + (_wall_ms(end, on_any_day(end), None, None) - start_ms - 1) % DAY_MS + 1
        end.refuse(
            end_ms - start_ms > _LONGEST_UNDATED_H * HOUR_MS,
            f"makes a shift of over {_LONGEST_UNDATED_H} h. Use the 24 h clock or AM and PM, empty "
            "both times on a free day, or add a column 'end date' if the shift is that long.",
        )
    else:
        end_ms = _wall_ms(end, end_date, date_order, timezone)
    start_min, end_min = ((ms + 30_000) // 60_000 for ms in (start_ms, end_ms))
    end.refuse(end_min <= start_min, "is not after the shift's start. Correct its date or time.")
    table.note(
        (start_min % _DAY_MIN == 0) & (end_min - start_min >= _DAY_MIN - 1),
        "Kept as work: {count} from midnight to midnight (first at {first}). Calendars write an "
        "all-day entry, such as leave, like that: delete it if it is no shift.",
        "shift",
    )
    order = np.argsort(start_min, kind="stable")
    return ShiftTable(start_min[order], end_min[order], table.places[order], tuple(table.notes))


def _order_shown(table: TextTable) -> str | None:
    """A day over 12 in any row, even one that is left out, shows the order of day and month."""
    shown = [order for order, dates in _ORDER_SHOWN_BY.items() if table.anywhere(dates).any()]
    return shown[0] if len(shown) == 1 else None


def _one_workers(table: TextTable, person: str | None) -> TextTable:
    """In a roster 'subject', 'name' and 'id' may also be the shift's, and only get a note."""
    unclear = [i for i, name in enumerate(table.names) if re.fullmatch(_UNCLEAR, simplify(name))]
    people = people_in(table, unnamed=unclear)
    if people is None and person is not None and unclear:
        holding = [i for i in unclear if person in table.columns[i].texts]
        people = people_in(replace(table, chosen={"person": table.names[(holding or unclear)[0]]}))
    if people is None:
        if person is not None:
            raise table.error("no column says whose the shifts are. Name one 'person'.")
        if "person" not in table.chosen:
            _note_other_labels(table)
        return table
    if person is None and len(people.names) > 1:
        raise table.error(
            f"column '{shorten(table.names[people.position])}' names {len(people.names):,} people "
            f"({listed(people.names, 5)}), and a roster is one person's. Choose one with --person."
        )
    return table[people.rows(known_person(table.header_place, people.names, person))]


def _note_other_labels(table: TextTable) -> None:
    """Words that are neither kinds of shift nor of leave may be people's names."""
    for position, column in enumerate(table.columns):
        known = column.matches(rf"{_KINDS}|{_FREE}|{_LEAVE}|true|false|[01]|[\d\W]*[.:]\d*")
        labels = column[~known].distinct
        if position not in table.roles.values() and len(labels) > 1:
            table.note_on(
                column, f"({listed(labels, 3)}) was not read: every shift is taken as one person's."
            )


def _without_leave(table: TextTable) -> TextTable:
    """A calendar gives leave a start and an end, like any shift."""
    free = np.zeros(len(table), dtype=bool)
    for column in table.columns:
        if re.fullmatch(_ALL_DAY, simplify(column.name)):
            free |= column.matches(YES + "|x|1|ein")
        elif re.fullmatch(_LABEL, simplify(column.name)):
            free |= column.matches(rf"({_LEAVE})( ?\((approved|paid|unpaid|all day)\))?")
    table.note(
        free & table.anywhere(r".*\d[-/.:h]\d.*"),
        "Taken as free: {count} marked as leave or as an all-day entry (first at {first}).",
    )
    # Leave that is named in a remark, or among other words, may be somebody else's or cancelled.
    names_leave = table.anywhere(rf"(.*\W)?({_LEAVE})(\W.*)?|al")
    table.note(
        names_leave & ~free & table.anywhere(r".*\d[:h]\d.*|\d{3,4}"),
        "Kept as work: {count} that may speak of leave (first at {first}). Delete any that is no "
        "shift.",
    )
    return table[~free]


def _worked_rows(table: TextTable) -> TextTable:
    if table.roles.keys() == {"date", "end_date"}:
        for column in table.by_role.values():
            column.refuse(~column.matches(rf"{_FREE}|.*\d[:h.]\d.*"), "has no time. Add it.")
        table.roles = {"start": table.roles["date"], "end": table.roles["end_date"]}
    for role in ("start", "end"):
        if role not in table.roles:
            raise table.error(
                f"no column holds the shifts' {role}. The columns are {listed(table.names)}. "
                "Name them date, start and end."
            )
    times = [table.by_role["start"], table.by_role["end"]]
    free = times[0].matches(_FREE) & times[1].matches(_FREE)
    for column in times:
        column.refuse(
            column.matches(_FREE) & ~free,
            "should hold a time. Add it, or empty both on a free day.",
        )
    if free.all():
        raise table.error("no shift follows this header. Add one a row.")
    return table[~free]


def _with_colons(column: Column) -> Column:
    """Rosters also have 0700, 700 and 7. But 7.30 could be hours with a fraction."""
    column.refuse(
        column.matches(r"([1-9]|\d\d)[.,]\d+") & ~column.matches(r"1[.,]0*"),
        "could be minutes or a fraction of an hour. Write it like 07:30.",
    )
    if not column.matches(r"\d{1,4}").all():
        return column
    if column.matches(r"\d\d?").all():
        return column.rewritten(r"^(.+)$", r"\1:00")
    return column.rewritten(r"^(\d\d?)(\d\d)$", r"\1:\2").rewritten("^0$", "0:00")


def _wall_ms(time: Column, date: Column | None, order: str | None, timezone: str | None) -> Ints:
    # A date alone would be read as midnight.
    time.refuse(
        ~time.matches(r".*\d([:h]\d|h|\W*[ap]\.? ?m).*|[\d]+([.,]\d+)?|[.,]\d+"),
        "has no time of day. Write it like 07:00 or 2026-04-06 07:00.",
    )
    times = read_times(time, date, order)
    if not times.has_offsets:
        return times.ms
    if timezone is None:
        raise time.places.error(
            0, "a UTC offset needs a date, and a life without moves. Write local times without it."
        )
    utc_ms = times.utc_ms
    return utc_ms + Offsets.of([(0, named_zone(timezone))], utc_ms, "").at(utc_ms)
