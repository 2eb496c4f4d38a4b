"""Which columns of a plain table hold what, and which of its rows hold data."""

import re
from dataclasses import replace
from itertools import pairwise

from testbed.core.errors import InputError
from testbed.core.samples import CHANNELS
from testbed.recordings.channels import MELANOPIC
from testbed.recordings.tables.cells import Column, TextTable
from testbed.recordings.tables.headers import (
    Role,
    check_unit,
    column_option,
    simplify,
    take_column,
    take_times,
)
from testbed.recordings.tables.numbers import NUMBER

_ZONE = r"((in)?(utc|gmt)\d{0,4}|local|z|zulu)?"
_CLOCK = f"(local|clock|start|utc|gmt)?time(ofday)?{_ZONE}|((uhr)?zeit|heure|tijd|hora){_ZONE}"
_STAMP = (
    f"(local|utc|gmt|unix)?(timestamp|date(and)?time){_ZONE}|(zeitstempel|datum(uhr)?zeit){_ZONE}"
)
_WHEN = f"(date|time|datetime|timestamp|at)?{_ZONE}"
_START = f"(interval)?(start|begin|from){_WHEN}|(date|time|datetime)(start|from)|utc|gmt"
DATE = Role("date", (f"(utc|gmt)?(date|datum|fecha){_ZONE}", "startdate"))
TIME = Role("time", (f"{_CLOCK}|{_STAMP}", _START))
TIME_BESIDE_DATE = Role("time", (_CLOCK, _STAMP, _START.replace("(date|time|", "(time|")))
_END = "(interval)?(end|stop|finish|to|until)"
END = Role(
    "end", (f"{_END}(time|datetime|timestamp|at)?{_ZONE}|(date)?time(end|to)", f"{_END}{_WHEN}")
)
DURATION = Role("duration", ("(duration|length)(in)?(ms|s|secs?|seconds|mins?|minutes)?",))
_TOTAL = "(cumulative|cum|total|running|daily|accumulated)(total)?"
STEPS = f"({_TOTAL})?(steps?|stepcount(er)?|schritte)({_TOTAL}|today|sofar)?"
_LAST_RANKS = {"activity": (STEPS,)}
MEASURES = (
    *(
        Role(name, channel.spellings + _LAST_RANKS.get(name, ()), channel.unit_spellings)
        for name, channel in CHANNELS.items()
    ),
    Role("rr_interval", ("(rri?|ibi|interbeat)(intervals?)?(ms|s)?",)),
)
_MAX_FOOTER_ROWS = 5
# Beside these, 'light' is a class of activity or a stage of sleep.
_CLASSES = "sedentary|moderate.*|vigorous|mvpa|deep|rem"
_ZONE_COLUMN = Role("zone", ("(time)?zone|tz",))
_UTC = r"\W*(?:utc|gmt)(?: ?[-+]\d\d?(?::?\d\d)?)?\W*"


def take_measures(table: TextTable, file: str) -> None:
    for role in MEASURES:
        # Heart rate comes from one column: the one chosen, else the rate, else the intervals.
        if role.name == "heart_rate" and table.chosen.get("rr_interval"):
            continue
        if role.name == "rr_interval" and "heart_rate" in table.roles:
            continue
        if not (column := take_column(table, role)):
            continue
        if role.name == "lux" and "lux" not in table.chosen and _is_a_class(table, column):
            del table.roles["lux"]
            table.note_on(
                column,
                "was left out: it holds a flag or a class, such "
                "as 0 or 1 for light activity, and not lux. If it is lux, give "
                f"{column_option('lux', column.name)}.",
            )
        elif simplify(column.name) != simplify(role.name):
            table.note_on(column, f"was read as {role.name}.")
    try:
        take_column(table, MELANOPIC)
    except InputError as error:
        if table.chosen.get("melanopic_edi"):
            raise
        cause = str(error).removeprefix(table.header_place)
        table.notes.append(f"No melanopic EDI was read{cause}")
    if not table.roles:
        _take_by_file_name(table, file)


def _is_a_class(table: TextTable, column: Column) -> bool:
    if re.search("(?i)lux|lx|illumin", column.name):
        return False
    if any(re.fullmatch(_CLASSES, simplify(name)) for name in table.names):
        return True
    on = column.matches(r"1([.,]0*)?|true|on|yes")
    return bool(on.any() and (on | ~column.matches(r".*[1-9].*")).all())


def _take_by_file_name(table: TextTable, file: str) -> None:
    """With a file for each channel, the column is often just 'value'."""
    words = re.findall(r"[^\W\d_]+", file)
    words += [first + second for first, second in pairwise(words)]
    roles = [
        role.name for role in MEASURES if role.candidates(words) and role.name not in table.chosen
    ]
    values = Role("value", ("values?",)).candidates(table.names)
    if len(roles) == len(values) == 1:
        table.roles[roles[0]] = values[0]
        table.note_on(table.columns[values[0]], f"was read as {roles[0]}, by the file's name.")


def take_stamps(table: TextTable) -> None:
    """UTC in a title, a row of units or a column of zones is put in the name of the time."""
    take_times(table, DATE, TIME, TIME_BESIDE_DATE)
    time = table.by_role["time"]
    stated = re.findall(
        rf"(?im)(?:time ?zone|(?:times|stamps)(?: are)?(?: in)?)({_UTC})$", table.title
    )
    stated += [cell for cell in time.head(1).texts if re.fullmatch(f"(?i){_UTC}", cell[:30])]
    for zones in _ZONE_COLUMN.columns(table):
        # Beside any other zone, the stamps could be local or UTC, and are left as they are.
        if len(table) and zones.matches("(etc/)?(utc|gmt)|z").all():
            stated.append("UTC")
    if stated:
        named = replace(time, name=f"{time.name} {stated[0].strip()}")
        table.columns = tuple(named if column is time else column for column in table.columns)


def data_rows(table: TextTable) -> TextTable:
    """The table without a row of units, repeats of the header, or totals at the foot."""
    time = table.by_role["time"]
    stamped = time.matches(r".*\d.*") & ~time.matches(r"#.*|(total|sum|mean|average)\b.*")
    if stamped.all() or not stamped.any():
        return table
    # A row with neither a time nor a value loses nothing. One with values is an error later on.
    skip = ~stamped
    for role in MEASURES:
        if not (column := table.by_role.get(role.name)):
            continue
        skip[~stamped] &= ~column[~stamped].matches(NUMBER)
        unit = column.cells[0].as_py()
        if skip[0] and role.name not in table.chosen and unit != column.name:
            check_unit(table, role, column.name, unit)
    footer = stamped[::-1].argmax()
    if 0 < footer <= _MAX_FOOTER_ROWS:
        skip[-footer:] = True
    table.note(skip, "Left out {count} without a time, such as units or totals (first at {first}).")
    return table[~skip]
