"""The declaration of a text file with a preamble or none, and then a row for each epoch."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from testbed.core.errors import InputError
from testbed.recordings.formats.actigraphs.epochs import Epochs, needed_columns, no_epochs
from testbed.recordings.formats.actigraphs.preamble import first_lines
from testbed.recordings.formats.stamps import Stamps
from testbed.recordings.options import ReadOptions
from testbed.recordings.people import MAYBE_PERSON, PERSON, one_persons_rows
from testbed.recordings.pipeline import Mend
from testbed.recordings.recording import Recording
from testbed.recordings.tables.cells import TextTable
from testbed.recordings.tables.delimited import Header, header_rows, read_rows
from testbed.recordings.tables.headers import Role, header_score
from testbed.recordings.tables.source import Source
from testbed.recordings.tables.times import Times

# A year of Actiware statistics and markers fits many times over.
_PREAMBLE_CHARACTERS = 3_000_000
_BANNER_LINES = 12
_OPENING_CHARACTERS = 100_000


@dataclass(frozen=True)
class Flag:
    """A column that says when an epoch is not to be used."""

    role: str
    off: int | str  # a code, or a pattern for words
    reason: str  # for the note, as in "3 epochs flagged off-wrist"
    # Whether the column shows that wear was watched, even if it flags nothing.
    from_sensor: bool = False


@dataclass(frozen=True, kw_only=True)
class EpochTable:
    name: str
    roles: tuple[Role, ...]
    banner: str  # a pattern for the line with which an export begins
    other_sign: str = "(?!)"  # a pattern for the first lines, should the banner be lost
    hint: str = "date|time"  # a pattern in the row of names, in lower case
    # Whether these names of columns are the device's own, in a file that has lost its preamble.
    has_own_names: Callable[[list[str]], bool]
    flags: tuple[Flag, ...] = ()
    stamps: Stamps = Stamps.AS_WRITTEN
    date_order: str | None = None  # where the rows leave it open
    # For what the above cannot say. By default the header is the first row that names a time.
    find_header: Callable[[Source, Mapping[str, str]], Header | None] | None = None
    read_times: Callable[[Epochs, Source, Header], Times] | None = None
    mend: Mend | None = None

    def recognises(self, source: Source) -> bool:
        opening = "\n".join(first_lines(source, _BANNER_LINES))
        return bool(opening) and bool(
            re.search(f"{self.banner}|{self.other_sign}", opening) or self.own_header(source)
        )

    def own_header(self, source: Source) -> Header | None:
        rows = headers(source, self.hint, _OPENING_CHARACTERS)
        return next((row for row in rows if self.has_own_names(row.names)), None)

    def read(self, source: Source, options: ReadOptions) -> Recording:
        self._refuse_joined(source)
        header = (self.find_header or self._first_header)(source, options.chosen)
        if header is None:
            raise no_epochs(source)
        needed = needed_columns(header.names, (*self.roles, PERSON, MAYBE_PERSON), options)
        table = read_rows(source, header, sorted({0, *needed}))
        if not len(table):
            raise no_epochs(source)
        read = partial(self._read_rows, source, header, options)
        return one_persons_rows(replace(table, chosen=options.chosen), options.person, read)

    def _read_rows(
        self, source: Source, header: Header, options: ReadOptions, table: TextTable
    ) -> Recording:
        epochs = Epochs(table, self.roles, options)
        if self.read_times:
            times = self.read_times(epochs, source, header)
        else:
            times = epochs.stamps(self.date_order, self.stamps)
        for flag in self.flags:
            if flag.role not in table.roles:
                continue
            if isinstance(flag.off, str):
                epochs.not_worn[flag.reason] = epochs.table.by_role[flag.role].matches(flag.off)
                continue
            codes = epochs.codes(flag.role)
            off = epochs.not_worn[flag.reason] = codes == flag.off
            epochs.has_wear_flags |= bool((~np.isnan(codes) if flag.from_sensor else off).any())
        return epochs.recording(source.name, self.name, times, self.mend)

    def _first_header(self, source: Source, _: Mapping[str, str]) -> Header | None:
        """By the device's own names, since a chosen column may be another file's."""
        stamps = [role for role in self.roles if role.name in ("date", "time")]
        rows = (row for row in headers(source, self.hint) if len(row.names) > 1)
        return next((row for row in rows if header_score(row.names, stamps, {})), None)

    def _refuse_joined(self, source: Source) -> None:
        """A second preamble would be read as rows, and its personal data quoted in the error."""
        first = None
        for found in re.finditer(self.banner, source.text):
            line = source.text.count("\n", 0, found.start()) + 1
            first = first or line
            if line - first > 10:  # a preamble may repeat its own banner
                raise InputError(
                    f"{source.label}, line {line}: a second export begins here. "
                    "Give each recording its own file."
                )


def headers(source: Source, hint: str, characters: int = _PREAMBLE_CHARACTERS) -> Iterator[Header]:
    """Each line with `hint` in lower case, split by each separator that is in it."""
    return header_rows(source.text[:characters].split("\n"), hint)
