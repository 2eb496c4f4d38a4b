"""Reading one melatonin profile from a table."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from testbed.core.samples import Floats
from testbed.recordings.melatonin.times import check_one_night, read_sample_times
from testbed.recordings.melatonin.values import read_concentrations
from testbed.recordings.options import ReadOptions
from testbed.recordings.people import NUMBERED, PERSON
from testbed.recordings.tables.cells import TextTable, shorten
from testbed.recordings.tables.headers import (
    Role,
    check_roles,
    listed,
    no_column,
    note_unread,
    simplify,
    take_column,
    take_times,
)
from testbed.recordings.tables.table_file import open_table
from testbed.recordings.tables.times import HOUR_MS, timestamp

_TAKEN = "(actual|local|utc|gmt)?(sample|sampling|collection|collected|draw)?"
_OF = "((of)?(day|sample|sampling|collection)|collected|taken|local|utc|gmt|hhmm(ss)?)?"
_CLOCK = f"{_TAKEN}(clock)?time{_OF}|clock|(uhr)?zeit|heure|tijd|hora"
_STAMP = f"{_TAKEN}(timestamp|date(and)?time){_OF}|(collected|sampled)(at)?|datum(uhr)?zeit"
_UNIT = "(in)?([pn](g|mol)(per)?m?l|pm)"
DATE = Role("date", (f"{_TAKEN}date{_OF}|datum|fecha",))
TIME = Role("time", (f"{_CLOCK}|{_STAMP}",))
TIME_BESIDE_DATE = Role("time", (_CLOCK, _STAMP))
MELATONIN = Role(
    "melatonin",
    (
        "(?!log|ln|.*(sul(f|ph)at|dose|onset|time|date|unit|cv$|sd$|log$)).*melatonin.*",
        f"(saliva(ry)?|plasma|serum)?(mel|mlt|mt)(conc(entration)?|level)?({_UNIT})?",
        f"(mean)?(conc|[ck]on[cz]entration|result|value|level|wert)({_UNIT})?|{_UNIT}",
    ),
)
UNIT = Role("unit", ("(melatonin)?units?|einheit|unite",))
_ROLES = (TIME, DATE, MELATONIN, UNIT)
_PROFILE = f"(visit|session|night|evening|condition|profile){NUMBERED}|{PERSON.ranks[0]}"
# Beside samples, these may be whoever took them.
_NOT_SAMPLED = f"(staff|nurse|emp(loyee?)?|worker|personal|mitarbeiter){NUMBERED}|user|who"


@dataclass(frozen=True)
class MelatoninProfile:
    """Samples in order of time. `time_h` counts from the midnight that begins `day`.

    `day` is None if the table has clock times only. `limit_pg_per_ml` is the highest detection
    limit that stands in for a value, or 0.
    """

    day: pd.Timestamp | None
    time_h: Floats
    pg_per_ml: Floats
    limit_pg_per_ml: float
    notes: tuple[str, ...]


def read_melatonin(
    source: str | os.PathLike[str] | pd.DataFrame,
    columns: Mapping[str, str] | None = None,
    **read_options: Any,
) -> MelatoninProfile:
    """Read one person's samples of one night, or raise `InputError` to say why not."""
    options = ReadOptions(**read_options)
    check_roles(columns or {}, [role.name for role in _ROLES])
    table = open_table(source, _ROLES, columns or {}, options.sheet, may_be_cut_short=True)
    take_times(table, DATE, TIME, TIME_BESIDE_DATE, needs_clock=True)
    if not (melatonin := take_column(table, MELATONIN)):
        raise no_column(table, "melatonin")
    take_column(table, UNIT)
    if "melatonin" not in simplify(melatonin.name):
        table.note_on(melatonin, "was read as melatonin.")
    note_unread(table)

    table, units_row = _sample_rows(table)
    _check_one_person(table)
    ms, dated = read_sample_times(table, options.date_order)
    pg_per_ml, limit_pg_per_ml = read_concentrations(table, units_row, options.decimal)
    rows = check_one_night(ms, pg_per_ml, table.places)
    day = timestamp(ms.min()).normalize()
    time_h = (ms[rows] - day.value // 10**6) / HOUR_MS
    return MelatoninProfile(
        day if dated else None, time_h, pg_per_ml[rows], limit_pg_per_ml, tuple(table.notes)
    )


def _sample_rows(table: TextTable) -> tuple[TextTable, str]:
    """The table without remarks and totals, and what a row of units says of melatonin."""
    time, values = table.by_role["time"], table.by_role["melatonin"]
    # A value without a time is kept, to be reported as a fault.
    skip = ~time.matches(r"\d.*|.*\d:\d.*") & ~values.matches(r"[-<>≤≥=.,\s]*\d.*")
    for column in (time, table.columns[0]):
        totals = column.matches(r"(total|sum|mean|average|min|max|sd)\b.*")
        if not totals[~skip].all():  # in every row, Max or SD-01 is the person
            skip |= totals
    skip |= table.columns[0].matches(r"#($|\D).*")
    if skip.all():
        raise table.error("there are no samples under the column names.")
    table.note(
        skip, "Left out {count} without a sample, such as units or totals (first at {first})."
    )
    return table[~skip], values.texts[0] if skip[0] else ""


def _check_one_person(table: TextTable) -> None:
    for column in table.columns:
        name = simplify(column.name)
        kinds = list(filter(None, column.distinct))
        # An ID that differs in nearly every row names the tube, not the person.
        repeats = len(kinds) <= len(table) / 2
        of_profile = re.fullmatch(_PROFILE, name) and not re.fullmatch(_NOT_SAMPLED, name)
        if len(kinds) > 1 and (of_profile or (name in ("id", "name", "code") and repeats)):
            raise table.places.error(
                column.texts.index(kinds[1]),
                f"column '{shorten(column.name)}' names {len(kinds)} profiles ({listed(kinds, 5)})"
                ". Give each person and night a file of its own.",
            )
