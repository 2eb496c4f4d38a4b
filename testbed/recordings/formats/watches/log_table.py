"""The declaration of a watch's export that is a set of tables."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache

import numpy as np
import pyarrow.compute as pc

from testbed.core.errors import InputError
from testbed.recordings.archive import Member
from testbed.recordings.bins import MINUTE_MS
from testbed.recordings.formats.reading import Export, Reading, may_be, opening_text
from testbed.recordings.formats.stamps import Stamps
from testbed.recordings.formats.watches.cells import Unquoted, find_header
from testbed.recordings.formats.watches.log import APP, PHONE, WATCH, Log, Origin
from testbed.recordings.formats.watches.minutes import as_recording
from testbed.recordings.intervals import Spans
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

    def rows(self, columns: dict[str, Column], time: str) -> tuple[Mask, Mask]:
        """Those of sleep, and those of waking."""
        stage = columns[self.stage or time]
        asleep = stage.matches(self.asleep)
        if keys := columns.get(self.key):
            names = keys.texts
            order = np.argsort(columns.get(self.updated, keys).texts, kind="stable")
            latest = {names[row] or row: row for row in order}
            asleep &= np.isin(range(len(names)), list(latest.values()))
        return asleep, stage.matches(self.awake)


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
    person_in_name: str = NOTHING  # else a pattern whose first group is whose file it is
    source: str = ""  # the watch, phone or app
    zone: str = ""  # the wearer's, by name or as an offset

    @property
    def needed(self) -> list[str]:
        minutes = range(self.minutes_a_row)
        values = [name.format(minute) for name in self.channels.values() for minute in minutes]
        stage = self.sleep.stage if self.sleep else ""
        return [*filter(None, (self.time, self.date, self.end, stage)), *values, *self.also]

    def names(self, member: Member) -> bool:
        return bool(re.fullmatch(self.file, member.name, re.IGNORECASE))

    def fits(self, member: Member) -> bool:
        named = re.fullmatch(f"{self.file}|{self.renamed}", member.name, re.IGNORECASE)
        return bool(named and find_header(opening_text(member), self.needed))

    def shows_maker(self, member: Member) -> bool:
        return self.fits(member) and bool(
            re.search(self.sign, f"{member.path}\n{opening_text(member)}", re.IGNORECASE)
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
        timeless = table.columns[list(map(simplify, table.names)).index(self.time)].matches(r"\D*")
        table.note(
            timeless, "Left out {count} without a time, such as units or totals (first at {first})."
        )
        reading.notes += [f"{shorten(source.name, 80)}: {note}" for note in table.notes]
        return {simplify(c.name): Unquoted(**vars(c)) for c in table[~timeless].columns if c.name}

    def add_file(self, reading: Reading, member: Member, log_of: Callable[[str], Log]) -> None:
        """`log_of` gives the log of a person, who is "" if the rows name nobody."""
        columns = self.columns(reading, member)
        options = reading.options
        if not len(columns[self.time].cells):
            return

        def time_ms(name: str) -> Ints:
            date = columns.get(self.date)
            times = self.stamps.read(
                columns[name], date, options.date_order, self.date_order, reading.notes
            )
            return times.utc_ms

        start_ms = time_ms(self.time)
        length_ms = (time_ms(self.end) if self.end else start_ms + MINUTE_MS) - start_ms
        real = np.ones(len(start_ms), bool)
        if self.stamps is Stamps.LOCAL and options.timezone:
            local_ms = start_ms
            offsets = Offsets.given(options.timezone, local_ms)
            start_ms = offsets.to_utc(local_ms)
            real = start_ms + offsets.at(start_ms) == local_ms  # a skipped hour may have zeros
        spans_ms = np.c_[start_ms, start_ms + length_ms]
        minutes = range(self.minutes_a_row)
        values = {
            channel: read_numbers([columns[name.format(m)] for m in minutes], options.decimal, ".")
            for channel, name in self.channels.items()
        }
        asleep, awake = self.sleep.rows(columns, self.time) if self.sleep else (False, False)

        owner = re.match(self.person_in_name, member.name, re.IGNORECASE)
        for person, own in _by_name(_checked_ids(columns.get(self.person)), real):
            log = log_of(person or (owner[1] if owner else ""))
            for source, rows in _by_name(columns.get(self.source), own):
                for channel, by_minute in values.items():
                    log.add(
                        channel,
                        np.ravel([start_ms[rows] + MINUTE_MS * minute for minute in minutes]),
                        np.ravel([each[rows] for each in by_minute]),
                        np.tile(length_ms[rows], len(minutes)),
                        _origin(source),
                        self.fills_in,
                    )
            log.add_sleeps(spans_ms[own & asleep].tolist(), spans_ms[own & awake].tolist())
            if self.shows_wear:
                log.worn = log.worn.joined(Spans.between(*spans_ms[own].T))
            for name, rows in _by_name(columns.get(self.zone), own):
                if zone := zone_or_none(name):
                    log.marks += [(ms, zone) for ms in start_ms[rows]]


@dataclass(frozen=True, kw_only=True)
class TableExport:
    name: str
    maker: str
    tables: tuple[LogTable, ...]
    pulse_gap_min: int  # the longest that it goes without a pulse while it is worn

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
        logs: dict[str, Log] = defaultdict(lambda: Log(reading))
        files = [(table, member) for member in members if (table := self.table_of(member))]
        for table, member in sorted(files, key=lambda file: file[0].fills_in):
            table.add_file(reading, member, logs.__getitem__)
        in_utc = any(table.stamps is not Stamps.LOCAL for table, _ in files)

        @cache  # a log can be read only once
        def read_person(person: str) -> Recording:
            log = logs[person]
            no_zone = f"{self.maker} stamps its data in UTC" if in_utc else None
            return as_recording(log, self.name, self.pulse_gap_min, log.own("its rows"), no_zone)

        if not any(logs):
            return read_person("")
        if "" in logs:
            raise reading.several(f"{self.maker} tables, some without an Id")
        return one_person(reading.label, list(logs), reading.options.person, read_person)


def _by_name(column: Column | None, rows: Mask) -> Iterator[tuple[str, Mask]]:
    """Each name in the column, with those of `rows` that have it. Without it, all are nameless."""
    if column is None:
        yield "", rows
        return
    for name in column.distinct:
        yield name, rows & np.asarray(pc.equal(column.cells, name))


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
