"""ActiGraph .agd: an SQLite database with a row for each epoch."""

import re
import sqlite3
from contextlib import closing

import numpy as np
import pyarrow as pa

from testbed.core.errors import InputError
from testbed.core.samples import Floats
from testbed.recordings.formats.actigraphs.actigraph import MEASURES, note_ceiling, note_filter
from testbed.recordings.formats.actigraphs.epochs import Epochs, needed_columns, no_epochs
from testbed.recordings.options import ReadOptions
from testbed.recordings.recording import Recording
from testbed.recordings.tables.cells import MAX_ROWS, Column, Ints, Places, TextTable, check_rows
from testbed.recordings.tables.source import Source
from testbed.recordings.tables.times import Times

# Ticks are 100 ns from the year 1. They overflow a float, so SQLite divides them as integers.
_MS = "CAST({} AS INTEGER) / 10000 - 62135596800000"
_FIRST_MS, _LAST_MS = -5_364_662_400_000, 7_258_118_400_000  # 1800 and 2200
_CONTACT_EPOCH_MS = 60_000


def recognises(source: Source) -> bool:
    return source.data.startswith(b"SQLite format 3")


def read(source: Source, options: ReadOptions) -> Recording:
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            database.text_factory = lambda data: data.decode(errors="replace")
            # Bytes 18 and 19 may ask for a write-ahead log, which a copy in memory cannot have.
            database.deserialize(source.data[:18] + b"\1\1" + source.data[20:])
            return _read(database, source, options)
    except (sqlite3.Error, UnicodeDecodeError):
        raise InputError(
            f"{source.label}: the database is damaged or cut short. Copy or export it again."
        ) from None


def _read(database: sqlite3.Connection, source: Source, options: ReadOptions) -> Recording:
    names = _names(database, "data")
    if "datatimestamp" not in names:
        raise InputError(
            f"{source.label}: this database is not an ActiGraph .agd file, as it has no table "
            "'data' with a column 'dataTimestamp'. Export its epochs as CSV."
        )
    names.remove("datatimestamp")
    names = [names[position] for position in needed_columns(names, MEASURES, options)] or names
    stamps, *values = _select(database, "data", "dataTimestamp", names, source.label).T
    if not len(stamps):
        raise no_epochs(source)
    places = Places(source.label, np.arange(1, len(stamps) + 1), "row")
    if (wrong := ~((stamps > _FIRST_MS) & (stamps < _LAST_MS))).any():
        raise places.error(wrong.argmax(), "the time is damaged. Export the file again.")
    columns = tuple(
        Column(name, pa.array(numbers).cast(pa.string()), places, ".")
        for name, numbers in zip(names, values, strict=True)
    )
    epochs = Epochs(TextTable(columns, places, source.label), MEASURES, options)
    times = Times(stamps.astype(np.int64))
    if {"timestamp", "state"} <= set(_names(database, "capsense")):
        contact = _select(database, "capsense", "timeStamp", ["state"], source.label)
        _mask_by_contact(epochs, times.ms, contact[~np.isnan(contact).any(axis=1)])

    settings = {}
    if {"settingname", "settingvalue"} <= set(_names(database, "settings")):
        rows = database.execute("SELECT settingName, settingValue FROM settings")
        settings = {str(name).lower(): str(value) for name, value in rows}
    epochs.stated_epoch_s, epochs.stated_count = (
        int(text) if re.fullmatch("[0-9]{1,9}", text := settings.get(name, "")) else None
        for name in ("epochlength", "epochcount")
    )
    note_filter(settings.get("filter", ""), epochs.notes)
    return epochs.recording(source.name, "agd", times, note_ceiling)


def _names(database: sqlite3.Connection, table: str) -> list[str]:
    """The table's columns in lower case. A view does not count: it could run for ever."""
    query = "SELECT 1 FROM sqlite_master WHERE type = 'table' AND lower(name) = ?"
    if not database.execute(query, (table,)).fetchone():
        return []
    names = (str(row[1]).lower() for row in database.execute(f"PRAGMA table_info({table})"))
    return [name for name in names if re.fullmatch("[a-z0-9_]+", name)]


def _select(
    database: sqlite3.Connection, table: str, stamp: str, names: list[str], label: str
) -> Floats:
    """Rows of milliseconds since 1970 and the named values, in order of time."""
    fields = ", ".join([_MS.format(stamp), *(f'"{name}"' for name in names)])
    rows = database.execute(f"SELECT {fields} FROM {table} LIMIT {MAX_ROWS + 1}").fetchall()
    check_rows(len(rows), label)
    try:
        numbers = np.array(rows, dtype=float).reshape(-1, len(names) + 1)
    except ValueError:
        raise InputError(
            f"{label}: table '{table}' holds text in place of numbers. Export the file again."
        ) from None
    return numbers[np.argsort(numbers[:, 0], kind="stable")]


def _mask_by_contact(epochs: Epochs, time_ms: Ints, contact: Floats) -> None:
    """Mask each epoch whose nearest reading of the skin sensor, within a minute, is 0."""
    if not len(contact):
        return
    at_ms, state = contact.T
    middle_ms = time_ms + (np.median(np.diff(time_ms)) / 2 if len(time_ms) > 1 else 0)
    nearest = np.searchsorted((at_ms[1:] + at_ms[:-1]) / 2, middle_ms, side="right")
    covered = np.abs(at_ms[nearest] - middle_ms) <= _CONTACT_EPOCH_MS
    off = covered & (state[nearest] == 0)
    moving = epochs.codes("activity") > 0 if "activity" in epochs.table.roles else ~off
    # Over clothing, as on the waist, the sensor finds no skin though the device is worn.
    if (moving & off).sum() > (moving & ~off).sum():
        epochs.notes.append(
            "The skin sensor finds no contact during most of the movement, as over clothing, "
            "and was not used."
        )
        return
    epochs.not_worn["without skin contact"] = off
    epochs.has_wear_flags = bool(covered.mean() > 0.9)
