"""What a watch logged, kept small enough for years of it to fit in memory. Times are UTC."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from testbed.core.errors import InputError
from testbed.core.samples import CHANNELS, Floats
from testbed.recordings.bins import MINUTE_MS, minutes_of
from testbed.recordings.chosen_dates import dates_of
from testbed.recordings.formats.reading import Reading
from testbed.recordings.grid import MAX_EPOCHS
from testbed.recordings.intervals import Spans
from testbed.recordings.tables.cells import Ints, Mask
from testbed.recordings.tables.dates import DAY_MS
from testbed.recordings.tables.times import HOUR_MS
from testbed.recordings.walks import counted_once
from testbed.recordings.zones import Mark, Offsets, is_near

FIRST_MS = 631_152_000_000  # 1990
LAST_MS = 4_102_444_800_000  # 2100
MAX_RECORDS = 20_000_000
MAX_SOURCES = 2000
WATCH, PHONE, APP = range(3)  # kinds of source, best first
Origin = tuple[int, Hashable]  # the kind of a source of steps, and what tells it from others
Pairs = Iterable[Any]  # each is a start and an end
# A longer record, such as a day's total, does not say when the person walked. Assumed.
LONGEST_RECORD_H = 3
_MARGIN_MS = 2 * DAY_MS  # around the chosen dates, whose zone is not yet known
_LARGEST_VALUE = 1_000_000
# Activity is kept as it was logged, and any other channel by the minute.
_WALK = np.dtype([("start_ms", "i8"), ("length_ms", "i4"), ("steps", "f4"), ("source", "i2")])
_MINUTE = np.dtype([("minute", "i4"), ("total", "f8"), ("readings", "f4")])


class Sleeps(NamedTuple):
    """Whole sleeps, in which the device was worn, and the waking within them."""

    whole: Spans = Spans.of()
    awake: Spans = Spans.of()

    def to_utc(self, offsets: Offsets) -> "Sleeps":
        return Sleeps(*(Spans.between(*map(offsets.to_utc, spans)) for spans in self))


class Log:
    """A reader adds values and sleeps, and sets those of these that its format has."""

    sleeps = Sleeps()
    in_bed = Spans.of()  # stands in for sleep, but is no sign of wear
    worn = Spans.of()  # with or without a pulse
    recorded = Spans.of([(FIRST_MS, LAST_MS)])  # time outside it is missing
    step_rows = Spans.of()  # each hour that has a row of steps, if only of 0

    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self.options = reading.options
        self.notes: list[str] = []
        self.left_out: Counter[str] = Counter()  # by what, for the notes
        self.marks: list[Mark] = []
        # Bytes grow in place, and go back to the system. A list of small arrays does neither.
        self.records: dict[str, bytearray] = defaultdict(bytearray)
        self._count = 0
        self._wanted_ms = np.add(self.options.span_ms, [-_MARGIN_MS, _MARGIN_MS])
        self._held_ms = self._kept_ms = (LAST_MS, FIRST_MS)
        self._spanned: dict[str, Spans] = defaultdict(Spans.of)
        self._sources: dict[Origin, int] = {}

    def wants(self, first_ms: int, last_ms: int) -> bool:
        """Whether a file with such times may touch the chosen dates."""
        self._held_ms = (min(self._held_ms[0], first_ms), max(self._held_ms[1], first_ms))
        return bool(first_ms < self._wanted_ms[1] and last_ms >= self._wanted_ms[0])

    def add(
        self,
        channel: str,
        start_ms: Ints,
        values: np.ndarray,
        length_ms: Ints | int = MINUTE_MS,
        source: Origin = (WATCH, ""),
        fills_in: bool = False,
    ) -> None:
        """Activity is counted over `length_ms`, by a `source` of some kind and name.

        With `fills_in`, the rows are a second layout of the same data. They count only at times
        that the first does not span.
        """
        low, high = np.minimum(CHANNELS[channel].possible, _LARGEST_VALUE)
        good = (values >= low) & (values <= high)
        impossible = f"values of {CHANNELS[channel].label} outside {low:,.0f} to {high:,.0f}"
        self.left_out[impossible] += int(np.count_nonzero(np.nan_to_num(values[~good])))
        if fills_in:
            good &= ~self._spanned[channel].hold(start_ms)
        elif len(start_ms):
            span = Spans.of([(start_ms.min(), start_ms.max() + 1)])
            self._spanned[channel] = self._spanned[channel].joined(span)
        if channel == "activity":
            length_ms = np.broadcast_to(length_ms, len(good))
            records = self._walks(start_ms[good], length_ms[good], values[good], source)
        else:
            records = self._minutes(start_ms[good], values[good])
        self.records[channel] += records.tobytes()
        self._count += len(records)
        if self._count > MAX_RECORDS or len(self._sources) > MAX_SOURCES:
            raise self.reading.error(
                f"the data are past the limit of {MAX_RECORDS:,} records or {MAX_SOURCES:,} "
                "sources. Choose dates with --from and --to."
            )

    def add_sleeps(self, whole: Pairs, awake: Pairs = ()) -> None:
        self.sleeps = Sleeps(
            self.sleeps.whole.joined(plausible(whole)), self.sleeps.awake.joined(plausible(awake))
        )

    def _walks(self, start_ms: Ints, length_ms: Ints, steps: Floats, source: Origin) -> np.ndarray:
        timed = (length_ms >= 0) & (length_ms <= LONGEST_RECORD_H * HOUR_MS)
        self.left_out[
            f"step records that run backward or for over {LONGEST_RECORD_H} h, such as daily totals"
        ] += int((~timed).sum())
        start_ms = start_ms[timed]
        length_ms = length_ms[timed].clip(1000)
        kept = self.keep(start_ms, start_ms + length_ms)
        hours_ms = start_ms[kept] // HOUR_MS * HOUR_MS
        self.step_rows = self.step_rows.joined(Spans.between(hours_ms, hours_ms + HOUR_MS))
        number = np.full(len(kept), self._sources.setdefault(source, len(self._sources)))
        walks = np.rec.fromarrays([start_ms, length_ms, steps[timed], number], _WALK)
        return walks[kept & (steps[timed] > 0)]

    def _minutes(self, time_ms: Ints, values: Floats) -> np.ndarray:
        kept = self.keep(time_ms, time_ms + 1)
        minutes, which = np.unique(time_ms[kept] // MINUTE_MS, return_inverse=True)
        sums = [minutes, np.bincount(which, values[kept]), np.bincount(which)]
        return np.rec.fromarrays(sums, _MINUTE)

    def keep(self, start_ms: Ints, end_ms: Ints) -> Mask:
        """Which stretches lie near the chosen dates. The recording is made to span those."""
        dated = (start_ms >= FIRST_MS) & (end_ms < LAST_MS)
        self.left_out["values dated before 1990 or after 2099"] += int((~dated).sum())
        kept = dated & (end_ms > self._wanted_ms[0]) & (start_ms < self._wanted_ms[1])
        self._held_ms = _widened(self._held_ms, start_ms[dated], end_ms[dated])
        self._kept_ms = _widened(self._kept_ms, start_ms[kept], end_ms[kept])
        if self._kept_ms[1] - self._kept_ms[0] > MAX_EPOCHS * MINUTE_MS:
            raise self.reading.error(
                f"the data run {dates_of(*self._kept_ms)}, past the limit of {MAX_EPOCHS:,} "
                "minutes. Choose dates with --from and --to."
            )
        return kept

    def nothing(self) -> InputError:
        if self.options.has_dates and self._held_ms[0] <= self._held_ms[1]:
            return self.options.nothing_in_dates(self.reading.label, dates_of(*self._held_ms))
        return self.reading.error(
            "it holds neither steps nor heart rate by time of day. "
            "Give the whole export, from an account that has a watch or a ring."
        )

    # What follows is for when all has been added.

    @property
    def span_ms(self) -> tuple[int, int]:
        """The whole minutes that hold all that was kept."""
        first_ms, end_ms = self._kept_ms
        if first_ms >= end_ms:
            raise self.nothing()
        return first_ms // MINUTE_MS * MINUTE_MS, -(-end_ms // MINUTE_MS) * MINUTE_MS

    @property
    def chosen_ms(self) -> Ints:
        """The part of `span_ms` in the chosen dates, as if those were in UTC."""
        return np.clip(self.options.span_ms, *self.span_ms)

    @property
    def minutes(self) -> int:
        return (self.span_ms[1] - self.span_ms[0]) // MINUTE_MS

    def offsets(self, marks: Iterable[Mark], origin: str) -> Offsets:
        return Offsets.of(marks, self.span_ms, origin)

    def own(self, origin: str) -> Offsets | None:
        """By its marks, if one lies near the start."""
        return self.offsets(self.marks, origin) if is_near(self.marks, self.chosen_ms[0]) else None

    def given_or(self, own: Offsets | None, no_zone: str | None) -> Offsets:
        """`--timezone` overrules the export's `own` word on the zone.

        With neither, the export is refused for the cause `no_zone`. If that is None, its times are
        local and stay as they are.
        """
        zone = self.options.timezone
        if not (zone or own) and no_zone:
            raise self.reading.error(
                f"{no_zone}, so the local time is unknown. Say where it was worn, as in --timezone "
                "Europe/Berlin (in Python, timezone='Europe/Berlin')."
            )
        return own if own and not zone else Offsets.given(zone or "UTC", self.span_ms)

    @cached_property
    def steps(self) -> Floats:
        """For each minute of `span_ms`, 0 where none were logged. The records are given up."""
        walks = np.frombuffer(self.records.pop("activity", b""), _WALK)
        start_ms, length_ms, logged, source = (walks[name] for name in _WALK.fields or ())
        # Of two sources of one kind, the one with more steps is the better.
        totals = np.bincount(source, logged, len(self._sources))
        kinds = np.array([kind for kind, _ in self._sources])
        ranks = np.lexsort((-totals, kinds)).argsort().astype("i2")
        chosen = Spans.of([self.options.span_ms])
        steps = np.zeros(self.minutes)
        twice = 0
        for rows, once in counted_once(start_ms, length_ms, logged, ranks[source]):
            twice += (logged[rows] - once)[chosen.hold(start_ms[rows])].sum()
            bins = minutes_of(start_ms[rows], start_ms[rows] + length_ms[rows], self.reading.label)
            steps[(bins.starts_ms - self.span_ms[0]) // MINUTE_MS] += bins.total(once)
        if twice >= 1:
            self.notes.append(
                f"Left out {twice:,.0f} steps that were logged twice, as by a watch and a "
                "phone. The watch's count was preferred."
            )
        return steps

    def take(self, channel: str) -> tuple[Floats, np.ndarray]:
        """For each minute of `span_ms`, the channel's value and the number of its readings."""
        sums = np.frombuffer(self.records.pop(channel, b""), _MINUTE)
        rows = sums["minute"] - self.span_ms[0] // MINUTE_MS
        readings = np.bincount(rows, sums["readings"], self.minutes).astype("f4")
        values = np.bincount(rows, sums["total"], self.minutes).astype(float, copy=False)
        values[readings == 0] = np.nan
        if not CHANNELS[channel].is_count:
            values /= readings
        return values, readings


def is_dated(*times_ms: float) -> bool:
    return all(FIRST_MS <= ms < LAST_MS for ms in times_ms)


def plausible(sleeps: Pairs) -> Spans:
    """Those that could be a sleep, or a part of one."""
    start_ms, end_ms = np.array(list(sleeps), float).reshape(-1, 2).T
    kept = (
        (start_ms >= FIRST_MS)
        & (end_ms > start_ms)
        & (end_ms < (start_ms + DAY_MS).clip(max=LAST_MS))
    )
    return Spans.between(start_ms[kept].astype(int), end_ms[kept].astype(int))


def _widened(span_ms: tuple[int, int], start_ms: Ints, end_ms: Ints) -> tuple[int, int]:
    return int(start_ms.min(initial=span_ms[0])), int(end_ms.max(initial=span_ms[1]))
