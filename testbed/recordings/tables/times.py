"""From cells to times on one clock."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from testbed.core.samples import Floats
from testbed.recordings.tables.cells import Column, Ints, Mask
from testbed.recordings.tables.dates import DAY_MS, read_dates
from testbed.recordings.tables.numbers import as_plain_numbers

HOUR_MS = 3_600_000

# Patterns for a cell that shows a time of day, and for one that shows nothing else.
WITH_CLOCK = r".*\d[:h]\d\d.*|.*\d ?[ap]\.?m\.?"
CLOCK_ONLY = r"((1899-12-3[01]|1900-01-01)[ T])?\d\d?([:h].*| ?[ap]\.?m\.?)|0([.,]\d+)?"

_STAMP = r"(?is)^(?P<date>[^:]*?)(?:(?:^|[ ,_T]+)(?P<clock>\d\d?(?:[:h]| ?[ap]\.?m).*))?$"
_CLOCK = (
    r"(?i)^(?P<hour>\d\d?)(?:[:h](?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?)?"
    r"[ \x{a0}\x{202f}]*(?:(?P<half>[ap])\.? ?m\.?)? *(?P<utc>z|utc|gmt)?"
    r"(?:(?P<sign>[-+])(?P<offset_h>[01]?\d)(?::?(?P<offset_min>[0-5]\d))?)?$"
)
_PLAIN_NUMBER = r"\d+([.,]\d*)?(e[-+]?\d+)?"
_DATE = r"(?:\d{1,4}[-/. ]\w{1,9}[-/. ]\d{2,4}|\d{8})"
# Other ways to write a stamp, each with how it is put in the usual way.
_SPELLINGS = (
    (r"(:[\d.]+(?:Z|[-+]\d\d(?::?\d\d)?)) ?(?:\[[\w/+-]+\]|\([\w ]+\)|[A-Z][\w/]+)$", r"\1"),
    (r"( (?:GMT|UTC)[-+]\d\d:?\d\d| [-+]\d\d:?\d\d) ?(?:\[.*\]|\(.*\)|[A-Z][\w/]+)$", r"\1"),
    (r"^(\d{4}):(\d\d):(\d\d) ", r"\1-\2-\3 "),
    (rf"^({_DATE}[ ,_T]+\d\d?)[-.](\d\d)[-.:](\d\d)", r"\1:\2:\3"),
    (rf"^({_DATE}[ ,_T]+\d\d?)[-.](\d\d)($|[ Z+])", r"\1:\2\3"),
    (r"^(\d{4}-?\d\d-?\d\d)[ _T](\d\d)(\d\d)(\d\d)($|\D)", r"\1 \2:\3:\4\5"),
    (r"^((?:19|20)\d{6})([0-2]\d)([0-5]\d)([0-5]\d)$", r"\1 \2:\3:\4"),
    (r"((?:^|[ _T])\d\d?:\d\d:\d\d):(\d+)", r"\1.\2"),
)
_DOTTED_CLOCK = (
    r"^(\d\d?)\.(\d\d)\.(\d\d)($|\D)",
    r"\1:\2:\3\4",
)  # a date, unless one is beside it
_NAMED_ZONE = re.compile(
    r"(?i)(?:(?<!o)(?<!not )utc|gmt|zulu|\(z\)|_z$)"
    r"(?: ?([-+−–]) ?(1[0-4]|0?\d)(?:[:.h]?([0134][05])|[.,](\d\d?))?(?!\d))?"
)
# These name UTC, but speak of a clock on the wall.
_WALL_CLOCK = re.compile(
    r"(?i)(?<![a-z])bst|from.?(utc|gmt)|local(?!.*\d)|[-+]\d+ ?/ ?(utc)?[-+]?\d"
)
_NOT_A_STAMP = "is not a date and time. Write it like 2024-03-31 22:30:00."
_NOT_A_CLOCK = "is not a time of day. Write it like 22:30:00, 10:30 PM or 22:30:00+01:00."


@dataclass(frozen=True)
class Times:
    """Milliseconds since 1970 on the clock of the earliest row, and what a reader should know.

    With offsets, the only note is one that names this clock.
    """

    ms: Ints
    has_offsets: bool = False
    notes: tuple[str, ...] = ()
    offset_ms: int = 0  # how far that clock is ahead of UTC
    last_offset_ms: int = 0  # and that of the latest row
    offsets_ms: Ints | None = None  # and that of each row, if the rows state them

    @property
    def utc_ms(self) -> Ints:
        """As written, if the stamps have no offsets."""
        return self.ms - self.offset_ms

    def __getitem__(self, rows: Mask | Ints) -> "Times":
        """At least one row, on the clock of the earliest of them."""
        if self.offsets_ms is None or (rows.dtype == bool and rows.all()):
            return replace(self, ms=self.ms[rows])
        offsets_ms = self.offsets_ms[rows]
        return on_one_clock(self.utc_ms[rows] + offsets_ms, offsets_ms)


def timestamp(ms: int | np.integer) -> pd.Timestamp:
    return pd.Timestamp(int(ms), unit="ms")


def offset_text(ahead_ms: int) -> str:
    hours, minutes = divmod(abs(ahead_ms) // 60_000, 60)
    return f"UTC{'-' if ahead_ms < 0 else '+'}{hours:02}:{minutes:02}"


def read_times(time: Column, date: Column | None = None, date_order: str | None = None) -> Times:
    """Times from one column of stamps, or from a column of clock times and one of dates.

    UTC, or an offset from it, in a column's name holds for stamps that give none themselves.
    """
    times = _as_written(_respelled(time, date is not None), date, date_order)
    named = _NAMED_ZONE.search(time.name) or (date and _NAMED_ZONE.search(date.name))
    if times.has_offsets or not named or _WALL_CLOCK.search(named.string):
        return times
    sign, hours, minutes, fraction = named.groups("")
    ahead_min = round(60 * float(f"0{hours}.{fraction}")) + int(minutes or 0)
    ahead_ms = ahead_min * (60_000 if sign == "+" else -60_000)
    return on_one_clock(times.ms, np.full(len(times.ms), ahead_ms))


def on_any_day(clocks: Column) -> Column:
    """A column of dates for clock times that have none."""
    return replace(clocks, cells=pa.array(["1970-01-01"] * len(clocks.cells)))


def between_ms(starts: Times, ends: Times, end: Column) -> Ints:
    """From each row's start to its end, which was read from the column `end`."""
    if ends.has_offsets != starts.has_offsets:
        raise end.places.error(0, "only one of start and end has a UTC offset. Give both one.")
    return ends.utc_ms - starts.utc_ms


def half_day_jumps(ms: Ints) -> Ints:
    """The rows that would follow the one before within 3 h if one of the two were moved by 12 h."""
    late_ms = np.diff(ms) % DAY_MS - 12 * HOUR_MS
    return np.flatnonzero((late_ms > 0) & (late_ms <= 3 * HOUR_MS)) + 1


def _respelled(column: Column, beside_date: bool) -> Column:
    """A program writes all its stamps alike, so some of the rows show what to mend."""
    every = len(column.cells) // 200 + 1
    for pattern, usual in (*_SPELLINGS, *[_DOTTED_CLOCK] * beside_date):
        if pc.any(pc.match_substring_regex(column.cells[::every], pattern)).as_py():
            column = column.rewritten(pattern, usual)
    return column


def _as_written(time: Column, date: Column | None, date_order: str | None) -> Times:
    if time.matches(_PLAIN_NUMBER).all():
        values = as_plain_numbers(time)
        if date is None or values.max() > 1:
            return _from_numbers(time, values)
        clock_ms = np.rint(values * 86_400).astype(np.int64) * 1000  # fractions of a day
        return Times(_days(date, clock_ms, date_order) * DAY_MS + clock_ms)

    days, clocks = _split(time, _STAMP, _NOT_A_STAMP).values()
    # Spreadsheets put their day zero before a time that has no date.
    dateless = days.matches("|1899-12-3[01]|1900-01-01|1904-01-01")
    if date is not None and dateless.mean() >= 0.5:
        time.refuse(~dateless | clocks.matches(""), "is not a time of day. Write it like 22:30:00.")
        days = date
    else:
        time.refuse(
            days.matches(""),
            "has no date. Write it like 2024-03-31 22:30:00, or add a column named 'date'.",
        )
    clock_ms, offset_ms = _read_clocks(clocks)
    written = _days(days, clock_ms, date_order) * DAY_MS + clock_ms
    if np.isnan(offset_ms).all():
        return Times(written)
    time.refuse(np.isnan(offset_ms), "has no UTC offset, though other rows have. Add it.")
    return on_one_clock(written, offset_ms.astype(np.int64))


def _split(column: Column, pattern: str, message: str) -> dict[str, Column]:
    """A column for each named group of `pattern`. A cell that does not fit is refused."""
    parts = pc.extract_regex(column.cells, pattern)
    column.refuse(parts.is_null().to_numpy(zero_copy_only=False), message)
    return {part.name: replace(column, cells=parts.field(part.name)) for part in parts.type}


def _days(column: Column, clock_ms: Ints, date_order: str | None) -> Ints:
    if column.matches(r"[2-7]\d{4}([.,]0*)?").all():
        return (column.day_zero + as_plain_numbers(column).astype(int)).astype(np.int64)
    return read_dates(column.rewritten(r"[ T]0?0:00(:00(\.0+)?)?$", ""), clock_ms, date_order)


def _read_clocks(column: Column) -> tuple[Ints, Floats]:
    """The time of day and the UTC offset (NaN if none), both in milliseconds."""
    # A year of rows holds only one day of clock times, so each is read once, at its first row.
    which = column.codes
    is_first = ~pd.Index(which).duplicated()
    clocks = column[is_first].rewritten("^$", "00:00")  # some write midnight as the date alone
    parts = _split(clocks, _CLOCK, _NOT_A_CLOCK)

    def number(name: str) -> Floats:
        return parts[name].rewritten(",", ".").rewritten("^$", "0").cells.cast("double").to_numpy()

    hour = number("hour")
    twelve, afternoon = parts["half"].matches("[ap]"), parts["half"].matches("p")
    if twelve.any():
        unmarked = ~twelve & (hour >= 1) & (hour <= 12)
        clocks.refuse(unmarked, "has no AM or PM, though other rows have. Add it.")
    bare_hour = ~twelve & parts["minute"].matches("")
    impossible = twelve & (hour > 12) & ~afternoon | (hour > 24) | bare_hour
    hour = np.where(twelve, hour % 12 + 12 * afternoon, hour)
    clock_ms = np.rint((hour * 3600 + number("minute") * 60 + number("second")) * 1000)
    clocks.refuse(impossible | (clock_ms > DAY_MS), _NOT_A_CLOCK)

    offset_ms = (number("offset_h") * 60 + number("offset_min")) * 60_000
    offset_ms[parts["sign"].matches("-")] *= -1
    offset_ms[parts["sign"].matches("") & parts["utc"].matches("")] = np.nan
    return clock_ms.astype(np.int64)[which], offset_ms[which]


def on_one_clock(written: Ints, offset_ms: Ints) -> Times:
    utc = written - offset_ms
    first_ms = int(offset_ms[utc.argmin()])
    notes = []
    if (changed := offset_ms != first_ms).any():
        notes.append(
            f"The UTC offset changes at {timestamp(utc[changed].min() + first_ms)}. "
            f"All times are given on the first row's clock, {offset_text(first_ms)}."
        )
    elif first_ms == 0:
        notes.append("The times are marked as UTC, so results are in UTC, not in local time.")
    last_ms = int(offset_ms[utc.argmax()])
    return Times(utc + first_ms, True, tuple(notes), first_ms, last_ms, offset_ms)


def _from_numbers(column: Column, values: Floats) -> Times:
    """Serial dates and Unix times, whose plausible ranges do not overlap."""
    if ((values > 20_000) & (values < 80_000)).all() and (values % 1).any():
        seconds = np.rint((values + column.day_zero.astype(int)) * 86_400).astype(np.int64)
        note = (
            f"The times are numbers and were read as a spreadsheet's days since {column.day_zero}."
        )
        return Times(seconds * 1000, notes=(note,))
    for per_second in (1, 1e3, 1e6, 1e9):
        seconds_since = values / per_second
        # 1995 to 2033. Above that lie stamps without punctuation, such as 2024033122.
        if ((seconds_since > 8e8) & (seconds_since < 1.99e9)).all():
            note = "The times were read as Unix time, so results are in UTC, not in local time."
            return Times(np.rint(seconds_since * 1000).astype(np.int64), True, (note,))
    raise column.places.error(0, f"'{values[0]:.15g}' in column '{column.name}' {_NOT_A_STAMP}")
