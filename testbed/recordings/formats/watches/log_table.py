"""The declaration of a watch's export that is a set of tables."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from testbed.core.errors import InputError
from testbed.recordings.archive import Member
from testbed.recordings.formats.reading import Export, Reading, may_be, opening_text
from testbed.recordings.formats.stamps import Stamps
from testbed.recordings.formats.watches.cells import Unquoted, find_header
from testbed.recordings.formats.watches.log import APP, PHONE, WATCH, Log, Origin
from testbed.recordings.formats.watches.minutes import as_recording
from testbed.recordings.intervals import MINUTE_MS, Spans
from testbed.recordings.people import one_person
from testbed.recordings.recording import Recording
from testbed.recordings.tables.cells import Column, Ints, Mask, shorten
from testbed.recordings.tables.delimited import read_rows
from testbed.recordings.tables.headers import simplify
from testbed.recordings.tables.numbers import read_numbers
from testbed.recordings.tables.source import Source
from testbed.recordings.zones import Offsets, zone_or_none

NOTHING = r"[^\s\S]"  # a pattern that no text matches


@dataclass(frozen=True, kw_only=True)
class SleepRows:
    """Rows that are sleeps, or their stages. The patterns are for the column `stage`."""

    stage: str = ""
    asleep: str = ".*"
    awake: str = NOTHING  # these are taken out of sleep again
    # Of rows with one key, the last by `updated` holds. Both columns may be absent.
    key: str = ""
    updated: str = ""


class Part(NamedTuple):
    """The rows of one person and one source of steps in a file. Stamps with offsets are in UTC.

    `cells` has the channels, and any of `asleep`, `awake` and `zone`.
    """

    table: "LogTable"
    person: str
    source: str
    spans_ms: Ints  # each row's start and end
    cells: dict[str, np.ndarray]


@dataclass(frozen=True, kw_only=True)
class LogTable:
    """One kind of CSV file. Columns are named as `simplify` leaves them, and "" is none.

    Values are in the channels' own units, and activity is a count over its row.
    """

    # Which files are of this kind.
    file: str  # a pattern for the whole name that the maker gives it
    renamed: str = NOTHING  # other names, under which it must have the right columns
    sign: str = ""  # a pattern in the path or the first lines, if the columns could be anyone's
    also: tuple[str, ...] = ()  # columns that it has, but that are not read
    mend: Callable[[Source, str], Source] | None = None  # also gets the column of times

    # When each row is.
    time: str
    date: str = ""
    end: str = ""  # without it, a row lasts a minute
    stamps: Stamps = Stamps.MARKED
    date_order: str | None = None  # where the rows leave it open
    minutes_a_row: int = 1  # each has its columns, named as in "steps{:02}"

    # What it says.
    channels: Mapping[str, str] = field(default_factory=dict)
    sleep: SleepRows | None = None
    shows_wear: bool = False  # there are rows only while the device is worn
    fills_in: bool = False  # it repeats an earlier table, and counts only outside that one's time

    # Columns that may be absent.
    person: str = ""
    source: str = ""  # the watch, phone or app
    zone: str = ""  # the wearer's, by name or as an offset

    @property
    def needed(self) -> list[str]:
        minutes = range(self.minutes_a_row)
        values = [name.format(minute) for name in self.channels.values() for minute in minutes]
        stage = self.sleep and self.sleep.stage
        return [*filter(None, (self.time, self.date, self.end, stage)), *values, *self.also]

    def names(self, member: Member) -> bool:
        return bool(re.fullmatch(self.file, member.name, re.IGNORECASE))

    def fits(self, member: Member) -> bool:
        named = re.fullmatch(f"{self.file}|{self.renamed}", member.name, re.IGNORECASE)
        return bool(named and find_header(opening_text(member), self.needed))

    def shows_maker(self, member: Member) -> bool:
        return self.fits(member) and bool(
            re.search(self.sign, f"{member.path}\n{opening_text(member)}")
        )

    def columns(self, reading: Reading, member: Member) -> dict[str, Column]:
        """All of them, by their simplified names."""
        source = reading.source(member)
        if self.mend:
            source = self.mend(source, self.time)
        if (header := find_header(source.text, self.needed)) is None:
            raise InputError(
                f"{source.label}: no row names the columns of this export. "
                "Give the file as it was exported."
            )
        table = read_rows(source, header, range(len(header.names)))
        timeless = table.columns[list(map(simplify, table.names)).index(self.time)].matches("")
        table.note(timeless, "Left out {count} without a time (first at {first}).")
        reading.notes += [f"{shorten(source.name, 80)}: {note}" for note in table.notes]
        return {simplify(c.name): Unquoted(**vars(c)) for c in table[~timeless].columns if c.name}

    def parts(self, reading: Reading, member: Member) -> Iterator[Part]:
        columns = self.columns(reading, member)
        options = reading.options
        if not len(columns[self.time].cells):
            return

        def time_ms(name: str) -> Ints:
            date = columns.get(self.date)
            times = self.stamps.read(
                columns[name], date, options.date_order, self.date_order, reading.notes
            )
            return times.ms - times.offset_ms

        start_ms = time_ms(self.time)
        spans_ms = np.c_[start_ms, time_ms(self.end) if self.end else start_ms + MINUTE_MS]
        cells = _sleep_cells(self.sleep, columns, self.time) if self.sleep else {}
        for channel, name in self.channels.items():
            minutes = [columns[name.format(minute)] for minute in range(self.minutes_a_row)]
            cells[channel] = np.column_stack(read_numbers(minutes, options.decimal, "."))
        if zones := columns.get(self.zone):
            cells["zone"] = np.array(zones.texts, object)
        for person, own in _by_name(_checked_ids(columns.get(self.person))):
            for source, logged in _by_name(columns.get(self.source)):
                rows = np.broadcast_to(own & logged, len(start_ms))
                some = {name: each[rows] for name, each in cells.items()}
                yield Part(self, person, source, spans_ms[rows], some)

    def add(self, log: Log, part: Part) -> None:
        spans_ms = part.spans_ms
        cells = part.cells
        if self.stamps is Stamps.LOCAL and (zone := log.options.timezone) and len(spans_ms):
            offsets = Offsets.given(zone, spans_ms)
            utc_ms = offsets.to_utc(spans_ms[:, :1])
            # The hour that clocks skip may be written as zeros.
            real = (utc_ms + offsets.at(utc_ms) == spans_ms[:, :1]).ravel()
            spans_ms = (spans_ms - spans_ms[:, :1] + utc_ms)[real]
            cells = {name: each[real] for name, each in cells.items()}
        start_ms, end_ms = spans_ms.T
        for channel in self.channels:
            log.add(
                channel,
                np.ravel(start_ms[:, None] + MINUTE_MS * np.arange(self.minutes_a_row)),
                cells[channel].ravel(),
                (end_ms - start_ms).repeat(self.minutes_a_row),
                _origin(part.source),
                self.fills_in,
            )
        if self.sleep:
            log.add_sleeps(spans_ms[cells["asleep"]], spans_ms[cells["awake"]])
        if self.shows_wear:
            log.worn = log.worn.joined(Spans.between(start_ms, end_ms))
        for time_ms, name in zip(start_ms, cells.get("zone", ()), strict=False):
            if stated := zone_or_none(name):
                log.marks.append((time_ms, stated))

    def add_file(self, log: Log, member: Member) -> None:
        for part in self.parts(log.reading, member):
            self.add(log, part)


@dataclass(frozen=True, kw_only=True)
class TableExport:
    name: str
    maker: str
    tables: tuple[LogTable, ...]
    pulse_gap_min: int  # the longest that it goes without a pulse while it is worn
    person_in_name: str = NOTHING  # a pattern whose first group is whose file it is

    @property
    def format(self) -> Export:
        return Export(self.maker, self.find, self.read)

    def table_of(self, member: Member) -> LogTable | None:
        """A file with the maker's name and other columns is damaged, and is not passed over."""
        fitting = (table for table in self.tables if table.fits(member))
        return next(fitting, None) or next((t for t in self.tables if t.names(member)), None)

    def find(self, members: list[Member]) -> list[Member]:
        files = may_be(members, ".csv")
        if any(table.shows_maker(member) for member in files for table in self.tables):
            return list(filter(self.table_of, files))
        return []

    def read(self, reading: Reading, members: list[Member]) -> Recording:
        reading.expect(members)
        people = defaultdict(list)
        for member in members:
            table = self.table_of(member)
            assert table
            owner = re.match(self.person_in_name, member.name, re.IGNORECASE)
            for part in table.parts(reading, member):
                people[part.person or (owner[1] if owner else "")].append(part)

        def read_person(person: str) -> Recording:
            log = Log(reading)
            for part in sorted(people[person], key=lambda part: part.table.fills_in):
                part.table.add(log, part)
            own = log.offsets(log.marks, "its rows") if log.marks else None
            in_utc = any(part.table.stamps is not Stamps.LOCAL for part in people[person])
            no_zone = f"{self.maker} stamps its data in UTC" if in_utc else None
            return as_recording(log, self.name, self.pulse_gap_min, own, no_zone)

        if not any(people):
            return read_person("")
        if "" in people:
            raise reading.several(f"{self.maker} tables, some without an Id")
        return one_person(reading.label, list(people), reading.options.person, read_person)


def _by_name(column: Column | None) -> Iterator[tuple[str, Mask | bool]]:
    """Each name in the column with its rows. Without the column, all rows are nameless."""
    if column is None:
        yield "", True
        return
    for name in column.distinct:
        yield name, np.asarray(pc.equal(column.cells, name))


def _sleep_cells(sleep: SleepRows, columns: dict[str, Column], time: str) -> dict[str, np.ndarray]:
    stage = columns[sleep.stage or time]
    asleep = stage.matches(sleep.asleep)
    if keys := columns.get(sleep.key):
        names = keys.texts
        order = np.argsort(columns.get(sleep.updated, keys).texts, kind="stable")
        latest = {names[row] or row: row for row in order}
        asleep &= np.isin(np.arange(len(names)), list(latest.values()))
    return {"asleep": asleep, "awake": stage.matches(sleep.awake)}


def _checked_ids(ids: Column | None) -> Column | None:
    if ids is None:
        return None
    ids.refuse(ids.matches(""), "leaves open whose row this is. Fill it in.")
    ids.refuse(
        ids.matches(r"\d[.,]\d+e\+\d+"),
        "was rounded by a spreadsheet, and may now be several people's. Give the original file.",
    )
    return ids.rewritten(r"^(\d+)\.0$", r"\1")


def _origin(name: str) -> Origin:
    if re.search("(?i)health ?(connect|kit)", name):
        return APP, name
    return PHONE if re.search("(?i)phone|mobile", name) else WATCH, name
