"""Reading a table that lists recordings and the DLMO measured with each."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from testbed.core.errors import InputError
from testbed.core.progress import Progress
from testbed.core.samples import Floats, Samples
from testbed.recordings.options import ReadOptions
from testbed.recordings.read import read_unmasked, worn
from testbed.recordings.tables.cells import Column, Mask, TextTable
from testbed.recordings.tables.dates import DAY_MS
from testbed.recordings.tables.headers import Role, take_all, take_column
from testbed.recordings.tables.numbers import MISSING
from testbed.recordings.tables.table_file import open_table
from testbed.recordings.tables.times import HOUR_MS, WITH_CLOCK, on_any_day, read_times

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")

_ROLES = (Role("file", ("file(name)?",)), Role("dlmo", ("dlmo",)))
_PERSON = Role("person", ("person(id)?", "(participant|subject)(id)?"))
_BEDTIME = Role("bedtime", ("bedtime",))
# A bare date would be read as midnight, which is a plausible DLMO.
_TIMED = WITH_CLOCK + r"|\d+[.,]\d+"
_FILE_NAME = r".*\.[a-z]{3,4}"
# Saliva is often taken on the evening before or after the device is worn.
_BEYOND_H = 24


@dataclass(frozen=True)
class Listing:
    """A table of recordings. Row by row, `dlmo` holds a time, a melatonin file's name, or nothing.

    `dlmo_ms` is NaN unless it holds a time. File names start at `folder`.
    """

    table: TextTable
    folder: Path
    files: Column
    dlmo: Column
    dlmo_ms: Floats
    is_melatonin: Mask

    def path(self, name: str) -> Path:
        """A table that was written on Windows may have backslashes."""
        path = self.folder / name
        try:
            return (path if path.exists() else self.folder / name.replace("\\", "/")).resolve()
        except (OSError, RuntimeError):  # reading it will say what is wrong
            return path

    def paths(self) -> list[Path]:
        return [self.path(name) for name in self.files.texts]

    def named(self) -> list[str]:
        """The person that each row itself names, or nothing."""
        column = take_column(self.table, _PERSON)
        return column.texts if column else [""] * len(self.table)

    def people(self, holds_several: Callable[[Path], bool]) -> list[str]:
        """Whose each row is. A file that no row gives to a person is a person of its own."""
        rows = list(zip(self.named(), self.paths(), self.files.texts, strict=True))
        owners: dict[Path, str] = {}
        for row, (person, path, name) in enumerate(rows):
            if person and owners.setdefault(path, person) != person and not holds_several(path):
                raise self.table.places.error(
                    row,
                    f"{name} is given to '{person}', and further up to '{owners[path]}'. "
                    "A recording is one person's: correct the person or the file.",
                )
        return [person or owners.setdefault(path, name) for person, path, name in rows]

    def bedtimes_h(self, date_order: str | None) -> Floats:
        """Clock times, NaN where the table gives none."""
        hours = np.full(len(self.table), np.nan)
        column = take_column(self.table, _BEDTIME)
        if column and (given := ~column.matches(MISSING)).any():
            clocks = column[given]
            is_clock = clocks.matches(WITH_CLOCK + r"|0[.,]\d{3,}")
            clocks.refuse(~is_clock, "is no time of day. Write it like 23:30.")
            hours[given] = read_times(clocks, on_any_day(clocks), date_order).ms % DAY_MS
        return hours / HOUR_MS


def read_listing(source: Path | pd.DataFrame, date_order: str | None) -> Listing:
    """The table alone: none of the files that it names is opened."""
    table = open_table(source, _ROLES, {})
    folder = source.parent if isinstance(source, Path) else Path()
    mend = "List the recordings in a table with the columns file and dlmo."
    files, dlmo = take_all(table, _ROLES, mend)
    files.refuse(files.matches(""), "names no recording. Fill it in, or remove the row.")
    is_melatonin = dlmo.matches(_FILE_NAME)
    timed = ~dlmo.matches(MISSING) & ~is_melatonin
    dlmo_ms = np.full(len(table), np.nan)
    dlmo.refuse(
        timed & ~dlmo.matches(_TIMED), "is no date and time. Write it like 2026-03-08 21:15."
    )
    dlmo.refuse(
        timed & dlmo.matches(r"\d\d?[:h.,]\d.*") & ~dlmo.matches(r".*\d[ T,_]+\d.*"),
        "has no date. Write it like 2026-03-08 21:15.",
    )
    if timed.any():
        times = read_times(dlmo[timed], None, date_order)
        dlmo.refuse(
            timed & times.has_offsets,
            "has a UTC offset. Give the time on the recording's clock, which is that of its "
            "first row, without an offset.",
        )
        dlmo_ms[timed] = times.ms
    return Listing(table, folder, files, dlmo, dlmo_ms, is_melatonin)


def read_labelled(
    path: Path, progress: Progress, **read_options: Any
) -> tuple[list[tuple[Samples, Floats]], list[str]]:
    """Each recording once, with its DLMO times on its samples' clock, and the recordings' digests.

    A `dlmo` may be empty.
    """
    options = ReadOptions(**read_options)
    listing = read_listing(path, options.date_order)
    files = listing.files
    dlmo = listing.dlmo
    paths = listing.paths()
    dlmo.refuse(
        listing.is_melatonin,
        "is no date and time. To train on a melatonin file, give the time from `testbed dlmo`.",
    )
    distinct = list(dict.fromkeys(paths))
    people = []
    digests = []
    for done, file in enumerate(distinct):
        progress(done, len(distinct))
        own = np.array([each == file for each in paths])
        try:
            recording = read_unmasked(file, files.texts[own.argmax()], options)
        except InputError as error:
            raise files.places.error(own.argmax(), str(error)) from None
        samples = worn(recording, options.mask_still).samples()
        dlmo_h = (listing.dlmo_ms - recording.midnight.value // 10**6) / HOUR_MS
        since_h = dlmo_h - samples.time_h[0]
        dlmo.refuse(
            own & ((since_h < -_BEYOND_H) | (since_h > recording.duration_h + _BEYOND_H)),
            f"is over a day outside its recording, which lasts {recording.duration_h / 24:.1f} "
            f"days from {recording.start:%Y-%m-%d %H:%M}. Check the date.",
        )
        people.append((samples, np.unique(dlmo_h[own & np.isfinite(dlmo_h)])))
        digests.append(recording.digest())
    return people, digests
