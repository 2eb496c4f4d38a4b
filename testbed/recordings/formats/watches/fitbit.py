"""Fitbit's data from Google Takeout, which may hold the same days both as JSON and as CSV."""

import re
from collections import defaultdict
from datetime import tzinfo
from itertools import chain

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from testbed.core.samples import Floats
from testbed.recordings.archive import Member
from testbed.recordings.formats.reading import Export, Reading
from testbed.recordings.formats.watches import fitbit_sleep
from testbed.recordings.formats.watches.cells import json_of, laid_out_as, moment
from testbed.recordings.formats.watches.fitbit_zone import (
    Day,
    Walking,
    marks_of_days,
    zone_in_profile,
)
from testbed.recordings.formats.watches.log import Log, Sleeps, is_dated
from testbed.recordings.formats.watches.log_table import LogTable
from testbed.recordings.formats.watches.minutes import as_recording
from testbed.recordings.recording import Recording
from testbed.recordings.tables.cells import Column, Ints, Places
from testbed.recordings.tables.dates import DAY_MS
from testbed.recordings.tables.source import MAX_FILE_MB
from testbed.recordings.tables.times import read_times
from testbed.recordings.zones import Offsets, find_zone, offset_ms

PULSE_GAP_MIN = 10  # assumed; it measures every few seconds
_PROFILE = "the account's profile"
_MIDNIGHTS = "the midnights at which the files of heart rate begin"
_DATE = r"(\d{4}-\d\d-\d\d)"
# The JSON has each day as Fitbit merged it. The CSV, with each source apart, fills in.
_TABLES = {
    "heart.csv": LogTable(
        file=rf"heart_rate_{_DATE}.*\.csv",
        sign=r"\dZ",
        time="timestamp",
        channels={"heart_rate": "beatsperminute"},
        fills_in=True,
    ),
    "steps.csv": LogTable(
        file=rf"steps_{_DATE}.*\.csv",
        sign=r"\dZ",
        time="timestamp",
        channels={"activity": "steps"},
        source="datasource",
        fills_in=True,
    ),
    "sleep.csv": fitbit_sleep.SLEEPS,
    "stages.csv": fitbit_sleep.STAGES,
}
_NAMES = {
    "heart.json": rf"heart_rate-{_DATE}.*\.json",
    "steps.json": rf"steps-{_DATE}.*\.json",
    "sleep.json": rf"sleep-{_DATE}.*\.json",
    "profile": r"profile\.csv",
} | {kind: table.file for kind, table in _TABLES.items()}
_DAYS_IN_FILE = {"heart.json": 1, "heart.csv": 1, "steps.json": 32, "steps.csv": 32}
_NO_ZONE = (
    "Fitbit stamps steps and heart rate in UTC, and neither Profile.csv nor whole days of heart "
    "rate give a zone that fits the export"
)


def find(members: list[Member]) -> list[Member]:
    """By name, at any depth. The CSV names are so plain that the content must agree."""
    found = {kind: _named(members, kind) for kind in _NAMES}
    own = list(chain(*found.values()))
    in_takeout = any(re.search("GoogleData|Fitbit", str(m.path.parent)) for m in own)
    if not in_takeout and sum(m.path.suffix == ".csv" for m in members) > len(own):
        found["steps.csv"] = []  # then they may be one channel of somebody's own tables
    if any(m.path.suffix.lower() == ".json" for m in own) or any(
        _TABLES[kind].shows_maker(member)
        for kind in ("heart.csv", "steps.csv")
        for member in found[kind][:5]
    ):
        return own
    return []


def read(reading: Reading, members: list[Member]) -> Recording:
    log = Log(reading)
    files = _choose_files(log, members)
    reading.expect(list(chain(*files.values())))
    days = []
    for member in files["heart.json"]:
        time_ms, bpm = _json_rows(reading, member, "bpm")
        log.add("heart_rate", time_ms, bpm)
        if len(time_ms) and is_dated(*(day := (_day_ms(member), time_ms.min(), time_ms.max()))):
            days.append(Day(*map(int, day)))
    for member in files["steps.json"]:
        log.add("activity", *_json_rows(reading, member))
    for kind, table in _TABLES.items():
        for member in files[kind]:
            table.add_file(reading, member, lambda _: log)

    walking = Walking(log.steps, log.span_ms[0])
    local = fitbit_sleep.from_json(log, files["sleep.json"])
    profile = next((zone_in_profile(reading.source(m)) for m in files["profile"]), None)
    own = _own_offsets(log, days, profile, local, walking)
    offsets = own or log.given_or(None, _NO_ZONE)
    if local.whole.size:
        log.sleeps = local.to_utc(offsets)
    else:
        log.sleeps = fitbit_sleep.settled(log, log.sleeps, offsets, walking)
    if walking.contradicts(log.sleeps.whole):
        log.notes.append(
            "Many steps fall within the device's sleep, as if the zone were wrong, so that sleep "
            "was left out. Check --timezone."
        )
        log.sleeps = Sleeps()
    return as_recording(log, "fitbit", PULSE_GAP_MIN, own, _NO_ZONE)


def _named(members: list[Member], kind: str) -> list[Member]:
    pattern = re.compile(_NAMES[kind], re.IGNORECASE)
    return [member for member in members if pattern.fullmatch(member.name)]


def _day_ms(member: Member) -> int:
    with laid_out_as("Fitbit", member):
        return moment(re.findall(_DATE, member.name)[0])[0]


def _choose_files(log: Log, members: list[Member]) -> dict[str, list[Member]]:
    """Those near the chosen dates, each once."""
    files = {}
    for kind in _NAMES:
        by_name = defaultdict(list)
        for member in _named(members, kind):
            days = _DAYS_IN_FILE.get(kind)
            if not days or log.wants(_day_ms(member), _day_ms(member) + days * DAY_MS):
                by_name[member.name.lower()].append(member)
        for first, *copies in by_name.values():
            if any(copy.read(MAX_FILE_MB) != first.read(MAX_FILE_MB) for copy in copies):
                raise log.reading.several("Fitbit exports")
        files[kind] = [same[0] for _, same in sorted(by_name.items())]
    in_json = {_day_ms(member) for member in files["heart.json"]}
    files["heart.csv"] = [
        member
        for member in files["heart.csv"]
        if not in_json >= {_day_ms(member) + days * DAY_MS for days in (-1, 0, 1)}
    ]
    if any(len({member.path.parent for member in named}) > 1 for named in files.values()):
        log.notes.append("Files of one kind lie in several folders, taken to be one person's.")
    return files


def _json_rows(reading: Reading, member: Member, key: str | None = None) -> tuple[Ints, Floats]:
    """The stamps are UTC, though they do not say so."""
    with laid_out_as("Fitbit", member):
        rows = json_of(reading, member)
        cells = [row["value"][key] if key else row["value"] for row in rows]
        values = np.array(cells, dtype=float).reshape(len(rows))
        stamps = pa.array([row["dateTime"] for row in rows], pa.string()).fill_null("")
    quick = pc.strptime(stamps, "%m/%d/%y %H:%M:%S", "ms", error_is_null=True)
    if not quick.null_count:
        return quick.cast(pa.int64()).to_numpy(), values
    places = Places(member.label, np.arange(1, len(rows) + 1), "entry")
    times = read_times(Column("dateTime", stamps, places), date_order="mdy")
    return times.utc_ms, values


def _own_offsets(
    log: Log, days: list[Day], profile: tzinfo | None, local: Sleeps, walking: Walking
) -> Offsets | None:
    """The first of the export's signs of the zone that the steps within sleep do not refute."""
    named = log.options.timezone
    stated = profile or (find_zone(named) if named else None)
    by_days = marks_of_days(days, stated)
    as_stated = all(zone is stated for _, zone in by_days)
    sure = any(len(day.offsets_ms()) == 1 for day in days)
    # Some exports write +00:00 beside the sleeps, wherever the person is.
    has_offsets = any(offset_ms(zone, ms) for ms, zone in log.marks)
    candidates = [
        None if as_stated else log.offsets(by_days, _MIDNIGHTS),
        log.own("the sleeps") if has_offsets and not sure else None,
    ]
    # Unless the files bear it out, the profile's zone yields to one that the user gives.
    if profile and (sure or (by_days and not named)):
        candidates.append(log.offsets([(0, profile)], _PROFILE))
    for offsets in filter(None, candidates):
        # Sleep from the CSV may be in UTC or in local time.
        readings = (
            [local.to_utc(offsets)]
            if local.whole.size
            else [log.sleeps, log.sleeps.to_utc(offsets)]
        )
        if all(walking.contradicts(sleeps.whole) for sleeps in readings):
            continue
        if offsets.origin == _PROFILE and not (sure or readings[0].whole.size):
            log.notes.append(
                "The profile has the zone of the day of export, and no sleep or whole day "
                "of heart rate confirms it. If it was worn elsewhere, give --timezone."
            )
        return offsets
    return None


FORMAT = Export("Fitbit", find, read, has_steps_in_utc=True)
