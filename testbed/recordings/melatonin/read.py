"""Reading one melatonin profile from a table."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from testbed.core.errors import InputError
from testbed.core.samples import Floats
from testbed.recordings.melatonin.times import check_one_night, read_sample_times
from testbed.recordings.melatonin.units import unit_factor
from testbed.recordings.melatonin.values import read_concentrations
from testbed.recordings.options import ReadOptions
from testbed.recordings.people import NUMBERED, PERSON
from testbed.recordings.tables.cells import Table, counted, shorten, table_of_frame
from testbed.recordings.tables.headers import (
    Role,
    check_roles,
    find_column,
    listed,
    no_column,
    simplify,
    unnamed_time_column,
    unread_notes,
)
from testbed.recordings.tables.source import open_source
from testbed.recordings.tables.table_file import read_any_table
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
    *,
    date_order: str | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> MelatoninProfile:
    """Read one person's samples of one night, or raise `InputError` to say why not."""
    options, chosen = ReadOptions(date_order=date_order, decimal=decimal), columns or {}
    check_roles(chosen, [role.name for role in _ROLES])
    if isinstance(source, pd.DataFrame):
        table = table_of_frame(source, "DataFrame")
    else:
        table = read_any_table(open_source(Path(source), sheet=sheet), _ROLES, chosen)

    notes = list(table.notes)
    found = _find_columns(table, chosen, notes)
    table, units_row = _sample_rows(table, found, notes)
    _check_one_person(table)
    read = {role: table.columns[position] for role, position in found.items()}
    ms, dated = read_sample_times(read["time"], read.get("date"), options.date_order, notes)
    factor = unit_factor(table, read["melatonin"], read.get("unit"), units_row, notes)
    pg_per_ml, limit_pg_per_ml = read_concentrations(
        read["melatonin"], factor, decimal, table.usual_decimal, notes
    )
    rows = check_one_night(ms, pg_per_ml, table.places)
    day = timestamp(ms.min()).normalize()
    time_h = (ms[rows] - day.value // 10**6) / HOUR_MS
    return MelatoninProfile(
        day if dated else None, time_h, pg_per_ml[rows], limit_pg_per_ml, tuple(notes)
    )


def _find_columns(table: Table, chosen: Mapping[str, str], notes: list[str]) -> dict[str, int]:
    date = find_column(table, DATE, chosen)
    time = find_column(table, TIME if date is None else TIME_BESIDE_DATE, chosen)
    if time is None and date is not None and table.columns[date].matches(".*:.*").any():
        time, date = date, None
    if time is None and (time := unnamed_time_column(table)) is None:
        raise no_column(table, "time")
    if (melatonin := find_column(table, MELATONIN, chosen)) is None:
        raise no_column(table, "melatonin")
    unit = find_column(table, UNIT, chosen)
    positions = {"time": time, "melatonin": melatonin, "date": date, "unit": unit}
    found = {role: position for role, position in positions.items() if position is not None}
    if "melatonin" not in simplify(name := table.names[melatonin]):
        notes.append(f"Column '{shorten(name)}' was read as melatonin.")
    notes += unread_notes(table, found.values())
    return found


def _sample_rows(table: Table, found: Mapping[str, int], notes: list[str]) -> tuple[Table, str]:
    """The table without remarks and totals, and what a row of units says of melatonin."""
    time, values = table.columns[found["time"]], table.columns[found["melatonin"]]
    # A value without a time is kept, to be reported as a fault.
    skip = ~time.matches(r".*\d:\d.*") & ~values.matches(r"[-<>≤≥=.,\s]*\d.*")
    skip &= ~time.matches(r"\d.*")
    for column in (time, table.columns[0]):
        totals = column.matches(r"(total|sum|mean|average|min|max|sd)\b.*")
        if not totals[~skip].all():  # in every row, Max or SD-01 is the person
            skip |= totals
    skip |= table.columns[0].matches(r"#($|\D).*")
    if skip.all():
        raise InputError(f"{table.header_place}: there are no samples under the column names.")
    if skip.any():
        notes.append(
            f"Left out {counted(skip.sum(), 'row')} without a sample, such as units or totals "
            f"(first at {table.places.name(skip.argmax())})."
        )
    return table[~skip], values.cells[0].as_py() if skip[0] else ""


def _check_one_person(table: Table) -> None:
    for column in table.columns:
        name, labels = simplify(column.name), np.array(column.cells.to_pylist(), dtype=object)
        named = labels != ""
        kinds = list(dict.fromkeys(labels[named]))
        # An ID that differs in nearly every row names the tube, not the person.
        repeats = len(kinds) <= len(labels) / 2
        of_profile = re.fullmatch(_PROFILE, name) and not re.fullmatch(_NOT_SAMPLED, name)
        if len(kinds) > 1 and (of_profile or (name in ("id", "name", "code") and repeats)):
            raise table.places.error(
                (named & (labels != kinds[0])).argmax(),
                f"column '{shorten(column.name)}' names {len(kinds)} profiles ({listed(kinds, 5)})"
                ". Give each person and night a file of its own.",
            )
