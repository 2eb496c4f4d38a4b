"""A file may hold many people, and a recording is one person's."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from testbed.core.errors import InputError
from testbed.recordings.recording import Recording
from testbed.recordings.tables.cells import Column, Ints, Mask, TextTable, shorten
from testbed.recordings.tables.headers import Role, column_option, listed, take_column

MAX_PEOPLE = 10_000
_PAUSE_MS = 3_600_000
WHO = (
    "participant|person|patient|proband|volunteer|user|wearer|individual|respondent|member|client"
    "|employee|staff|worker|nurse|teilnehmer|mitarbeiter|personal|deelnemer|participante|who"
    "|versuchsperson|vpn?|proefpersoon|medewerker|employe|emp|empleado|paciente|usuario|utilisateur"
    "|nutzer|benutzer|soggetto|partecipante"
)
NUMBERED = "(id|no|nr|num|number|nummer|code|name|key|identifier)?"
PERSON = Role(
    "person",
    (f"(id)?({WHO}|subject|subj|sub|sujet|sujeto|ppt|pt|animal){NUMBERED}|[pe]id|seqn|usubjid",),
)
# These may also number the rows.
MAYBE_PERSON = Role(
    "person",
    (
        "id|(full|first|last|sur|file)?name|[su]id|file|(study|record|case|part|anon|account)(id|code)",
    ),
)
LIKE_AN_ID = rf"(p|pp|pt|sub|subj|subject|id|{WHO})[-_ ]?\d+|s[-_]?\d\d+"
_DEVICE = Role("device", ("(device|watch|sensor|logger)(id|serial|name)?|serial(no|number)?",))
_PARTS = "phase|period|session|stage|visit|season|year|month|week|(week)?day|hour|minute|second"
_PART_OF_TIME = Role("part", (f"(study)?({_PARTS})s?{NUMBERED}",))

# A way to each person's recording, so that one's fault spoils no other. None stands for nobody.
Readers = dict[str | None, Callable[[], Recording]]


class SeveralPeople(InputError):
    """A refusal, unless the caller wants them all."""

    readers: Readers


@dataclass(frozen=True)
class People:
    """The people in the column at `position`, in order of appearance, and whose each row is."""

    position: int
    names: list[str]
    of_row: Ints

    def rows(self, person: str) -> Mask:
        return self.of_row == self.names.index(person)


def people_in(table: TextTable, unnamed: Collection[int] = ()) -> People | None:
    """By the column that divides the rows among most people, if any column names them.

    The columns at the positions `unnamed` are judged by their values alone.
    """
    if "person" in table.chosen:
        chosen = take_column(table, PERSON)
        return _people(table.roles.pop("person"), chosen) if chosen else None
    found = []
    for position, column in enumerate(table.columns):
        name = "" if position in unnamed else column.name
        by_values = column.head(1).matches(LIKE_AN_ID).any() and not _PART_OF_TIME.fits(name)
        possible = (by_values or MAYBE_PERSON.fits(name)) and _repeats(column)
        is_taken = column.name and column.name in table.chosen.values()
        if not is_taken and (PERSON.fits(name) or possible):
            found.append(_people(position, column))
    return max(filter(None, found), key=lambda people: len(people.names), default=None)


def _repeats(column: Column) -> bool:
    """A label that differs in most rows numbers the rows."""
    return len(column.cells.unique()) <= max(len(column.cells) / 2, 1)


def note_other_people(table: TextTable, time_ms: Ints) -> None:
    """Notes on several devices, or else on unread labels that change as people do.

    That is across a pause, or in turn row by row.
    """
    found = [
        (column, f"names {count} devices, whose rows")
        for column in _DEVICE.columns(table)
        if (count := len(column.distinct)) > 1
    ]
    for column, how in found or _series(table, time_ms):
        option = column_option("person", column.name)
        table.note_on(column, f"{how} were taken as one person's. If they are not, give {option}.")


def _series(table: TextTable, time_ms: Ints) -> Iterator[tuple[Column, str]]:
    steps_ms = np.diff(time_ms)
    apart = (steps_ms <= 0) | (steps_ms > _PAUSE_MS)
    for position, column in enumerate(table.columns):
        if position in table.roles.values() or _PART_OF_TIME.fits(column.name):
            continue
        if len(column.head(1000).distinct) > 100:  # a measure: spare the work
            continue
        labels = column.codes
        count = labels.max() + 1
        changes = np.diff(labels) != 0
        in_blocks = changes.sum() == count - 1 and apart[changes].all()
        in_turn = changes.all() and np.array_equal(labels[count:], labels[:-count])
        if 2 <= count <= len(table) / 2 and (in_blocks or in_turn):
            yield column, f"divides the rows into {count:,} series, which"


def _people(position: int, column: Column) -> People | None:
    named = ~column.matches("")
    if not named.any():
        return None
    written = column[named]
    codes = written.codes
    if codes.max() >= MAX_PEOPLE:
        raise column.error(
            f"names more than the limit of {MAX_PEOPLE:,} people. If it names none, give "
            f"{column_option('person', '')}."
        )
    # A name that is written once holds for the rows below it.
    last_written = np.cumsum(named) - 1
    column.refuse((last_written < 0) & codes.any(), "should say whose the row is. Fill it in.")
    return People(position, written.distinct, codes[last_written])


def known_person(place: str, people: Sequence[str], wanted: str | None) -> str:
    """The one that `--person` names, or else the first."""
    if wanted is None:
        return people[0]
    if wanted not in people:
        raise InputError(
            f"{place}: no row is that of '{shorten(wanted)}'. Give --person one of "
            f"{listed(people)}."
        )
    return wanted


def one_person(
    place: str,
    people: Sequence[str],
    wanted: str | None,
    read: Callable[[str], Recording],
    other: str = "",
) -> Recording:
    """`read` for the only one of `people`, or for the chosen one. `other` is another way out."""

    def named(person: str) -> Recording:
        return replace(read(person), person=person)

    if wanted is not None or len(people) == 1:
        return named(known_person(place, people, wanted))
    first = shorten(people[0])
    error = SeveralPeople(
        f"{place}: the rows are those of {len(people):,} people, {listed(people, 5)}, and a "
        f'recording is one person\'s. Choose with --person "{first}" (in Python, '
        f"person={first!r}). `testbed estimate` takes them all, each apart.{other}"
    )
    error.readers = {person: partial(named, person) for person in people}
    raise error


def one_persons_rows(
    table: TextTable, wanted: str | None, read: Callable[[TextTable], Recording]
) -> Recording:
    """`read` for the chosen person's rows, or for all if the table names no people."""
    if not (people := people_in(table)):
        return read(table)
    table.roles["person"] = people.position
    return one_person(
        f"{table.header_place}, column '{shorten(table.names[people.position])}'",
        people.names,
        wanted,
        lambda person: read(table[people.rows(person)].apart()),
        " If the column names no people, give --column person=.",
    )
