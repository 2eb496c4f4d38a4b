"""Finding columns by what people call them."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from testbed.core.errors import InputError, suggest
from testbed.recordings.tables.cells import Column, TextTable, shorten

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_STAMP_OR_NUMBER = r"(?i)[-+]?\d[-+\d.,:/ TZ]*([ap]m)?|\d\d?\W\w{3}\W\d\d.*"


class NoSuchColumn(InputError):
    """The column that was chosen for `role` is not there. Another of the files may have it."""

    role: str


class OtherTable(InputError):
    """The table is about something else. Among other files it is passed over."""


@dataclass(frozen=True)
class Role:
    """What a column is for, and the names it goes by.

    Each of `ranks` is a pattern over names as `simplify` gives them. A later rank counts only if
    no column has an earlier one. `units` is a pattern for what may follow in brackets.
    """

    name: str
    ranks: tuple[str, ...]
    units: str = ".*"

    def candidates(self, names: Sequence[str]) -> list[int]:
        simple = [simplify(_BRACKETS.sub("", name)) for name in names]
        for pattern in self.ranks:
            if found := [i for i, name in enumerate(simple) if re.fullmatch(pattern, name)]:
                return found
        return []

    def fits(self, name: str) -> bool:
        return bool(self.candidates([name]))

    def columns(self, table: TextTable) -> list[Column]:
        """Those that go by its names, whatever the user chose."""
        return [table.columns[position] for position in self.candidates(table.names)]


def simplify(name: str) -> str:
    """Only the letters and digits, in lower case and without accents."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", name[:200].casefold()))


def check_roles(chosen: Iterable[str], known: Sequence[str]) -> None:
    for role in chosen:
        if role not in known:
            raise InputError(f"'{role}' is not something a column can hold. {suggest(role, known)}")


def header_score(names: Sequence[str], roles: Sequence[Role], chosen: Mapping[str, str]) -> int:
    """How many of the roles a row of names would fill."""
    names = [name for name in names if not name[:1].isdigit() or name in chosen.values()]
    return sum(
        bool(_named(names, chosen[role.name]) if chosen.get(role.name) else role.candidates(names))
        for role in roles
    )


def take_column(table: TextTable, role: Role) -> Column | None:
    """The role's column, which is entered in the table's `roles`."""
    names = table.names
    wanted = table.chosen.get(role.name)
    found = []
    if wanted:
        found = _named(names, wanted)
        if not found:
            error = NoSuchColumn(
                f"{table.header_place}: no column is named '{wanted}'. "
                f"The columns are {listed(names)}."
            )
            error.role = role.name
            raise error
    elif wanted is None:
        taken = {i for name in table.chosen.values() if name for i in _named(names, name)}
        found = role.candidates(["" if i in taken else name for i, name in enumerate(names)])
    if not found:
        return None
    if len(found) > 1 and len(table):  # a second row of names may tell them apart
        below = role.candidates([table.columns[i].cells[0].as_py() for i in found])
        found = [found[below[0]]] if len(below) == 1 else found
    first = names[found[0]]
    if not all(table.columns[i].cells.equals(table.columns[found[0]].cells) for i in found[1:]):
        rivals = [names[i] for i in found]
        mend = f"Choose with {column_option(role.name, first)}"
        if rivals.count(first) > 1:
            numbers = " and ".join(str(i + 1) for i in found)
            by_number = column_option(role.name, str(found[0] + 1))
            mend = f"They are columns {numbers}. Rename all but one, or choose with {by_number}"
        raise table.error(f"columns {listed(rivals)} could each be {role.name}. {mend}.")
    if wanted is None:
        for unit in _BRACKETS.findall(first):
            check_unit(table, role, first, unit)
    table.roles[role.name] = found[0]
    return table.columns[found[0]]


def take_all(table: TextTable, roles: Sequence[Role], mend: str) -> list[Column]:
    for role in roles:
        if not take_column(table, role):
            raise InputError(f"{table.places.label}: there is no column {role.name}. {mend}")
    return list(table.by_role.values())


def take_times(
    table: TextTable, date: Role, time: Role, time_beside_date: Role, needs_clock: bool = False
) -> None:
    """Take a column of stamps as `time`, or one of clock times and one of dates.

    A column of dates alone may hold the stamps. With `needs_clock`, only if it shows a clock time.
    """
    dates = take_column(table, date)
    roles = table.roles
    if take_column(table, time_beside_date if dates else time):
        if roles.get("date") == roles["time"]:
            del roles["date"]
    elif dates and (not needs_clock or dates.matches(".*:.*").any()):
        roles["time"] = roles.pop("date")
    elif table.names[:1] == [""] and table.columns[0].matches(".*:.*").any():
        roles["time"] = 0  # pandas leaves the name of an index empty
    else:
        raise no_column(table, "time")


def no_column(table: TextTable, role: str) -> InputError:
    if any(re.fullmatch(_STAMP_OR_NUMBER, name[:60]) for name in table.names[:2]):
        return table.error(
            "the header row is missing: this row holds values, not the "
            f"names of columns. Add a row of names above it, with '{role}' among them."
        )
    return table.error(
        f"no column holds the {role}. The columns are "
        f"{listed(table.names)}. Name one '{role}', or give {column_option(role)}.",
        OtherTable,
    )


def note_unread(table: TextTable) -> None:
    read = table.roles.values()
    if unread := [name for i, name in enumerate(table.names) if name and i not in read]:
        table.notes.append(f"Columns not read: {listed(unread)}.")


def check_unit(table: TextTable, role: Role, name: str, unit: str) -> None:
    if simplify(unit) and not re.fullmatch(role.units, simplify(unit)):
        raise table.error(
            f"column '{shorten(name)}' is in '{shorten(unit)}', which is "
            f"not known as a unit of {role.name}. Convert it, read it as it is with "
            f"{column_option(role.name, name)}, or leave it out with --column {role.name}=."
        )


def column_option(role: str, name: str = "NAME") -> str:
    """How to choose a column, on the command line and in Python."""
    name = shorten(name, 80)
    flag = f"{role}={name}" if re.fullmatch(r"\w+", name) else f'"{role}={name}"'
    return f"--column {flag} (in Python, columns={{{role!r}: {name!r}}})"


def listed(names: Sequence[str], most: int = 12) -> str:
    return ", ".join(f"'{shorten(name)}'" for name in names[:most]) + ", …" * (len(names) > most)


def _named(names: Sequence[str], wanted: str) -> list[int]:
    exact = [i for i, name in enumerate(names) if name == wanted]
    alike = [i for i, name in enumerate(names) if simplify(name) == simplify(wanted) != ""]
    return exact or alike or [i for i in range(len(names)) if wanted.lstrip("#") == str(i + 1)]
