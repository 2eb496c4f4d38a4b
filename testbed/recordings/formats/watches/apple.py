"""Apple Health: steps over intervals, heart rate and sleep, from every device that fed it."""

import re
from array import array
from collections import Counter, defaultdict
from contextlib import suppress
from datetime import tzinfo

import numpy as np

from testbed.recordings.archive import Member
from testbed.recordings.formats.reading import Export, Reading, may_be
from testbed.recordings.formats.watches.apple_xml import as_utf8, parse
from testbed.recordings.formats.watches.cells import marked_moment
from testbed.recordings.formats.watches.log import (
    APP,
    PHONE,
    WATCH,
    Log,
    Origin,
    is_dated,
    plausible,
)
from testbed.recordings.formats.watches.minutes import as_recording
from testbed.recordings.recording import Recording
from testbed.recordings.tables.times import HOUR_MS, offset_text
from testbed.recordings.zones import (
    Mark,
    Offsets,
    fixed,
    is_near,
    offset_ms,
    zone_or_none,
)

_PULSE_GAP_MIN = 30  # assumed; a watch measures every 5 min or so, but not while the arm moves
_STEPS = "HKQuantityTypeIdentifierStepCount"
_HEART = "HKQuantityTypeIdentifierHeartRate"
_SLEEP = "HKCategoryTypeIdentifierSleepAnalysis"
_PER_MINUTE = {"count/min": 1, "count/s": 60}
_BATCH = 50_000
_SAME_NIGHT_MS = 4 * HOUR_MS
_HEALTH_DATA = re.compile(rb"(?s)[\xef\xbb\xbf\s]*(?=<).*<(!DOCTYPE\s+)?HealthData\b")


def find(members: list[Member]) -> list[Member]:
    """By content, since the name is in the phone's language."""
    files = may_be(members, ".xml")
    return [member for member in files if _HEALTH_DATA.match(next(as_utf8(iter([member.head()]))))]


def read(reading: Reading, members: list[Member]) -> Recording:
    member = reading.only(members, "Apple Health exports")
    log = Log(reading)
    records = _Records(log)
    parse(reading.blocks(member), member.label, records.take)
    records.hand_over()
    _choose_time_in_bed(log)
    stamped = " and ".join(map(offset_text, set(records.stamped.values())))
    no_zone = (
        f"Apple stamps every record with the offset of the day of export ({stamped}), and no "
        "sleep or workout shows the zone of these dates"
    )
    return as_recording(log, "apple-health", _PULSE_GAP_MIN, records.offsets(), no_zone)


class _Records:
    """Takes the elements one by one, and hands them to the log in batches."""

    def __init__(self, log: Log) -> None:
        self.log = log
        self.stamped: dict[int, int] = {}  # the stamps' offset, by hour
        self._zones: dict[int, tzinfo] = {}  # by hour
        self._exported: tuple[int, int] | None = None
        self._start = ""  # of the record or workout that is open
        # By channel and source: a start, an end and a value for each record.
        self._rows: dict[tuple[str, Origin], array[float]] = defaultdict(lambda: array("d"))
        self._asleep: list[tuple[int, int]] = []
        self._in_bed: list[tuple[int, int]] = []
        self._waiting = 0

    def take(self, name: str, fields: dict[str, str], depth: int) -> None:
        if depth == 2:  # deeper records, those of a correlation, are repeats
            self._start = fields.get("startDate", "")
            if name == "Record":
                if (kind := fields.get("type")) in (_HEART, _STEPS, _SLEEP):
                    self._record(kind, fields)
            elif name == "ExportDate":
                with suppress(KeyError, ValueError):
                    self._exported = marked_moment(fields["value"])
        elif fields.get("key") == "HKTimeZone" and (
            zone := zone_or_none(fields.get("value", "")[:80])
        ):
            with suppress(ValueError):
                if is_dated(time_ms := marked_moment(self._start)[0]):
                    self._zones[time_ms // HOUR_MS] = zone

    def _record(self, kind: str | None, fields: dict[str, str]) -> None:
        start_ms, ahead_ms = marked_moment(fields["startDate"])
        if is_dated(start_ms):
            self.stamped[start_ms // HOUR_MS] = ahead_ms
        if kind == _HEART:
            bpm = _number(fields["value"]) * _PER_MINUTE[fields.get("unit", "count/min")]
            self._rows["heart_rate", (WATCH, 0)].extend((start_ms, start_ms, bpm))
        elif kind == _STEPS:
            # A watch and a phone may have one name, but never one version.
            model = fields.get("device", "").partition(",")[2]
            source = (fields.get("sourceName", ""), fields.get("sourceVersion", ""), model)
            row = (start_ms, marked_moment(fields["endDate"])[0], _number(fields["value"]))
            self._rows["activity", _source(*(text[:200] for text in source))].extend(row)
        elif state := re.search("Asleep|InBed", fields.get("value", "")):
            sleeps = self._in_bed if state[0] == "InBed" else self._asleep
            sleeps.append((start_ms, marked_moment(fields["endDate"])[0]))
        self._waiting += 1
        if self._waiting >= _BATCH:
            self.hand_over()

    def hand_over(self) -> None:
        for (channel, source), rows in self._rows.items():
            start, end, values = np.array(rows).reshape(-1, 3).T
            self.log.add(channel, start.astype(int), values, (end - start).astype(int), source)
        self.log.add_sleeps(self._asleep)
        self.log.in_bed = self.log.in_bed.joined(plausible(self._in_bed))
        for waiting in (self._rows, self._asleep, self._in_bed):
            waiting.clear()
        self._waiting = 0

    def offsets(self) -> Offsets | None:
        if len(set(self.stamped.values())) > 1:  # then they are not those of the day of export
            marks = [(hour * HOUR_MS, fixed(ms)) for hour, ms in self.stamped.items()]
            return self.log.offsets(marks, "the stamps")
        marks = [(hour * HOUR_MS, zone) for hour, zone in self._zones.items()]
        home = self._home(marks)
        for end_ms in self.log.chosen_ms:
            if not is_near(marks, end_ms):
                if home is None:
                    return None
                marks.append((end_ms, home))
        return self.log.offsets(marks, "the records of sleep and workouts")

    def _home(self, marks: list[Mark]) -> tzinfo | None:
        """The commonest zone, if the day of export bears it out. It may be a holiday's."""
        if not marks or self._exported is None or not is_dated(self._exported[0]):
            return None
        zone = Counter(zone for _, zone in marks).most_common(1)[0][0]
        return zone if offset_ms(zone, self._exported[0]) == self._exported[1] else None


def _choose_time_in_bed(log: Log) -> None:
    """Time in bed overlaps sleep, and stands in for it only in nights that have no other."""
    start_ms, end_ms = log.in_bed
    asleep_ms = log.sleeps.whole.overlap_ms(start_ms - _SAME_NIGHT_MS, end_ms + _SAME_NIGHT_MS)
    log.in_bed = log.in_bed.only(asleep_ms < 1)
    if hours := np.ptp(log.in_bed.length_until_ms(log.chosen_ms)) / HOUR_MS:
        log.notes.append(
            f"Time in bed stands in for sleep in nights that have no other record ({hours:,.1f} h)."
        )


def _number(text: str) -> float:
    return float(text.replace(",", "."))  # some phones write their own decimal mark


def _source(name: str, version: str, model: str) -> Origin:
    told = (model if re.search("Watch|iPhone", model) else name).lower()
    kind = WATCH if "watch" in told else PHONE if "phone" in told else APP
    # Newer exports give each device the date on which its record was made.
    return kind, hash((name, version, model.partition("creation date")[0]))


FORMAT = Export("Apple Health", find, read)
