"""Columns that say yes or no: whether the device was worn, and whether its wearer slept."""

import re

import numpy as np

from testbed.core.samples import Floats
from testbed.recordings.tables.cells import Column, Mask, TextTable
from testbed.recordings.tables.headers import Role, column_option, simplify, take_column
from testbed.recordings.tables.numbers import MISSING, NO, YES, as_plain_numbers

_FLAG = "(flag|status|state|indicator|detected|time|score)?"
_OFF = "off(wrist|body)|non?(wear|worn)|notw(orn|earing)|unworn|removed|nichtgetragen|nonporte"
_ON = "on(wrist|body)|wear(ing)?|worn|getragen|gedragen|porte"
OFF_WRIST = Role("off_wrist", (f"(is|device|watch)?({_OFF}|wristoff){_FLAG}|(device|watch)off",))
WORN = Role("worn", (f"(is|device|watch)?({_ON}|wriston){_FLAG}",))
ASLEEP = Role("asleep", (f"(is)?(a?sleep|sleeping)({_FLAG}|stage)", "sleep(or)?a?wake"))
FLAGS = (OFF_WRIST, WORN, ASLEEP)
_OF_WEAR = {"off_wrist", "worn"}
_STATUS = Role("status", ("(device|sensor)?(status|state|flag)",))
_PLAINLY_OFF = "off.?(wrist|body)|no[nt]?.?(wear|worn)"

_OFF_WORDS = "off|nw|off.?(wrist|body)|non?.?(wear|worn)|not.?worn|unworn|removed"
_ON_WORDS = "on|w|on.?(wrist|body)|wear(ing)?|worn"
SLEEP_WORDS = r"s|.*asleep.*|sleep(ing)?|(light|deep|rem|n?rem|core)(.?sleep)?|n[1-4]|restless"
WAKE_WORDS = "w|.*a?wake"
# By role: the words for yes and for no that need no column name to be understood.
_WORDS = {
    OFF_WRIST: (_OFF_WORDS, _ON_WORDS),
    WORN: (_ON_WORDS, _OFF_WORDS),
    ASLEEP: (SLEEP_WORDS, WAKE_WORDS),
}
_SHARE = r"[01]([.,]0*)?|0?[.,]\d+"
_ENOUGH_ROWS = 30
_MAYBE_WEAR = ".*(wear(?!able|er)|worn|offwrist).*|(is)?(in)?valid(epoch|data)?|(skin)?contact"


def take_flags(table: TextTable) -> None:
    """Those whose values can be understood. Of two about wear, the chosen or the first counts."""
    chosen = table.chosen
    for role in sorted(FLAGS, key=lambda role: not chosen.get(role.name)):
        if role is not ASLEEP and table.roles.keys() & _OF_WEAR:
            continue
        if role.name not in chosen:
            _take_by_name(table, role)
        elif column := take_column(table, role):
            column.refuse(_is_unknown(role, column), "is neither yes nor no. Write 1 or 0.")
    if not {*table.roles, *chosen} & _OF_WEAR:
        for column in table.columns:
            name = column.name
            if re.fullmatch(_MAYBE_WEAR, simplify(name)) and not (
                OFF_WRIST.fits(name) or WORN.fits(name)
            ):
                table.note_on(
                    column,
                    "was not applied. If it flags the time off the wrist, give "
                    f"{column_option('off_wrist', name)}; if the time worn, --column worn= with "
                    "that name.",
                )


def _take_by_name(table: TextTable, role: Role) -> None:
    found = role.candidates(["" if name in table.chosen.values() else name for name in table.names])
    if role is WORN:  # a column of any status counts if its own words speak of wear
        statuses = _STATUS.candidates(table.names)
        found += [i for i in statuses if table.columns[i].matches(_PLAINLY_OFF).any()]
    if not found:
        return
    column = table.columns[found[0]]
    # Actiware writes 1 for waking, and others write 1 for sleep.
    if "wake" in simplify(column.name) and column.matches(_SHARE).any():
        return
    if _is_unknown(role, column).any():
        table.note_on(
            column,
            "was not applied, since its values do not say "
            f"plainly yes or no. Write 1 or 0 in a column named '{role.name}'.",
        )
    else:
        table.roles[role.name] = found[0]


def _is_unknown(role: Role, column: Column) -> Mask:
    return np.isnan(_read_flag(role, column)) & ~column.matches(MISSING)


def _read_flag(role: Role, column: Column) -> Floats:
    """1 for yes, 0 for no, a share as it is, and NaN for all else."""
    yes, no = _WORDS[role]
    values = np.full(len(column.cells), np.nan)
    is_share = column.matches(_SHARE)
    values[is_share] = as_plain_numbers(column[is_share])
    if not is_share.all():
        values[column.matches(f"{yes}|{YES}")] = 1
        values[column.matches(f"{no}|{NO}")] = 0
    return values


def flagged(table: TextTable, activity: Floats | None) -> dict[str, Floats]:
    """`asleep`, and `off` for the share of each row in which the device was not worn."""
    found = {}
    for role in FLAGS:
        if not (column := table.by_role.get(role.name)):
            continue
        still = _read_flag(role, column)
        if role is WORN:
            still = 1 - still
        if np.isnan(still).all() or (role is ASLEEP and not np.nansum(still)):
            continue
        series, kind, state = (
            ("asleep", "sleep", "asleep") if role is ASLEEP else ("off", "wear flags", "not worn")
        )
        if role.name in table.chosen or _is_credible(still, activity):
            found[series] = still
            table.note_on(column, f"was read as {kind}.")
        else:
            table.note_on(
                column,
                "was not applied: there is more movement where it "
                f"says {state} than elsewhere, so it may be the other way round. To apply it as it "
                f"is, give {column_option(role.name, column.name)}.",
            )
    return found


def _is_credible(still: Floats, activity: Floats | None) -> bool:
    """`still` is 1 where the flag means no movement. Flags are sometimes the other way round."""
    if activity is None:
        return True
    marked, others = (activity[rows & ~np.isnan(activity)] for rows in (still >= 0.5, still < 0.5))
    return min(len(marked), len(others)) < _ENOUGH_ROWS or marked.mean() <= 2 * others.mean()
