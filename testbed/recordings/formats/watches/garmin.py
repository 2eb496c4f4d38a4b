"""Garmin's FIT files: all-day monitoring, and sleep."""

import io
import warnings
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from math import ceil
from typing import Any, NamedTuple

import numpy as np

from testbed.core.errors import InputError
from testbed.core.wording import counted
from testbed.recordings.archive import Member
from testbed.recordings.bins import MINUTE_MS, minutes_of
from testbed.recordings.formats.reading import Export, Reading
from testbed.recordings.formats.watches.log import WATCH, Log
from testbed.recordings.formats.watches.minutes import as_recording
from testbed.recordings.intervals import Spans
from testbed.recordings.recording import Recording
from testbed.recordings.tables.dates import DAY_MS
from testbed.recordings.tables.times import HOUR_MS
from testbed.recordings.zones import NEAR_MS, Mark, fixed

MAX_FIT_MB = 16  # a day's monitoring takes about a hundredth of that
_PULSE_GAP_MIN = 20  # assumed
_FIT_1970_S = 631_065_600
# Kinds of file.
_MONITORING = 32
_SLEEP = 49
_ON_FOOT = (1, 6)  # running and walking; the cycles of other activities are strokes
_ASLEEP = (2, 3, 4)  # light, deep and REM
_MESSAGES = ("file_id", "monitoring_info", "monitoring", "event", "sleep_level")
_WRAP_S = 2**16
_BACK_S = 600  # assumed
_MOST_STEPS_A_MINUTE = 200  # assumed
_NOT_FIT = (".csv", ".json", ".xml", ".txt", ".gpx", ".tcx", ".png", ".jpg", ".pdf", ".zip")


class _Total(NamedTuple):
    """The day's steps so far, of one activity. It began no earlier than `since_ms`."""

    time_ms: int
    day: int
    activity: int
    steps: int
    active_ms: int
    since_ms: int


@dataclass
class _File:
    watch: Any = None
    first_ms: int = 0
    last_ms: int = 0
    first_day: int | None = None  # of the moment before, so a start at midnight is a new day
    marks: list[Mark] = field(default_factory=list)
    totals: list[_Total] = field(default_factory=list)
    pulses: list[tuple[int, int]] = field(default_factory=list)
    sleeps: list[tuple[int, int]] = field(default_factory=list)


def find(members: list[Member]) -> list[Member]:
    return [
        member
        for member in members
        if (len(members) == 1 or member.path.suffix.lower() not in _NOT_FIT)
        and member.head(12)[8:] == b".FIT"
    ]


def read(reading: Reading, members: list[Member]) -> Recording:
    reading.expect(members)
    log = Log(reading)
    damaged = []
    watches: dict[Any, list[_File]] = defaultdict(list)
    folders: dict[Any, set[str]] = defaultdict(set)
    monitored = False
    for member in members:
        try:
            file = _read_file(log, member)
        except InputError:
            raise
        except Exception:  # fitdecode raises many kinds on a damaged file
            damaged.append(member)
            continue
        finally:
            reading.advance(member.size)
        log.add_sleeps(file.sleeps)
        monitored |= bool(file.first_ms)
        if file.last_ms:
            watches[file.watch].append(file)
            folders[file.watch].add(member.path.parts[0] if member.path.parent.name else "")
            time_ms, bpm = np.array(file.pulses, dtype=np.int64).reshape(-1, 2).T
            log.add("heart_rate", time_ms, bpm)
            log.marks += file.marks
            file.pulses.clear()
    if damaged and not monitored:
        raise InputError(f"{damaged[0].label}: the file is damaged or cut short. Export it again.")
    if not monitored:
        raise reading.error(
            "there are Garmin FIT files of workouts, sleep or settings, but "
            "none of all-day monitoring. Export the wellness data from Garmin Connect, or copy "
            "the watch's folder GARMIN/Monitor."
        )
    if damaged:
        first = damaged[0].label.removeprefix(f"{reading.label}, ")
        log.notes.append(f"Left out {counted(len(damaged), 'damaged file')} (first {first}).")
    if len(watches) > 1:
        if not set.intersection(*folders.values()):
            raise reading.several("Garmin watches' files in folders of their own")
        log.notes.append(f"The files come from {len(watches)} watches, taken to be one person's.")

    log.recorded = Spans.of()
    for watch, files in watches.items():
        files.sort(key=lambda file: file.first_ms)
        recorded = Spans.of((file.first_ms, file.last_ms) for file in files)
        log.keep(*recorded)
        _add_steps(log, watch, files)
        log.recorded = log.recorded.joined(recorded)
    own = log.offsets(log.marks, "the watch's own clock") if log.marks else None
    no_zone = "the files do not give the watch's own clock"
    return as_recording(log, "garmin", _PULSE_GAP_MIN, own, no_zone)


def _messages(member: Member) -> Iterator[tuple[str, dict[str, Any]]]:
    """With raw values: fitdecode would halve the steps, and call local time UTC."""
    import fitdecode

    with member.open() as file:
        data = file.read(MAX_FIT_MB * 2**20)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        reader = fitdecode.FitReader(
            io.BytesIO(data), processor=None, check_crc=fitdecode.CrcCheck.RAISE
        )
        for frame in reader:
            if frame.frame_type == fitdecode.FIT_FRAME_DATA and frame.name in _MESSAGES:
                yield frame.name, {f.name: f.raw_value for f in frame if f.raw_value is not None}


def _read_file(log: Log, member: Member) -> _File:
    """`last_ms` stays 0 unless it is a file of monitoring within the chosen dates."""
    file = _File()
    kind = ahead_ms = None
    now_s = changed_ms = 0
    latest: dict[int, _Total] = {}
    for name, values in _messages(member):
        if name == "file_id":
            kind, file.watch = values.get("type"), values.get("serial_number")
        if kind not in (_MONITORING, _SLEEP):
            break
        if kind == _MONITORING and not name.startswith("monitoring"):
            continue
        before_ms = (now_s + _FIT_1970_S) * 1000 if now_s else 0
        if "timestamp" in values:
            now_s = int(values["timestamp"])
        elif "timestamp_16" in values and now_s:
            # A stamp a little behind the one before is not 18 h ahead of it.
            now_s += (int(values["timestamp_16"]) - now_s + _BACK_S) % _WRAP_S - _BACK_S
        if not now_s:
            continue
        now_ms = (now_s + _FIT_1970_S) * 1000
        if kind == _SLEEP:  # a stage is stamped with its end
            if values.get("sleep_level") in _ASLEEP and now_ms - before_ms < DAY_MS / 2:
                file.sleeps.append((before_ms, now_ms))
            continue
        if not file.first_ms:
            file.first_ms = changed_ms = now_ms
            if not log.wants(now_ms, now_ms + NEAR_MS):
                break
        file.last_ms = max(file.last_ms, now_ms)
        if name == "monitoring_info":
            stated_ms = (int(values.get("local_timestamp", 0)) - now_s) * 1000
            if abs(stated_ms) <= 15 * HOUR_MS:
                ahead_ms = round(stated_ms / MINUTE_MS) * MINUTE_MS
                file.marks.append((now_ms, fixed(ahead_ms)))
                file.first_day = (
                    file.first_day or (file.first_ms + ahead_ms - MINUTE_MS - 1) // DAY_MS
                )
            continue
        if values.get("heart_rate"):
            file.pulses.append((now_ms, int(values["heart_rate"])))
        if (activity := values.get("activity_type")) is not None:
            steps = values.get("steps", values.get("cycles"))
            if activity in _ON_FOOT and steps is not None:
                before = latest.get(activity)
                # A total stamped at midnight closes the day before, which may have had 25 h.
                late_ms = HOUR_MS if before and 0 < before.steps <= steps else 0
                day = -1 if ahead_ms is None else (now_ms + ahead_ms - late_ms - 1) // DAY_MS
                day = max(day, before.day) if before else day
                active_ms = int(values.get("active_time", 0))
                latest[activity] = _Total(now_ms, day, activity, int(steps), active_ms, changed_ms)
                file.totals.append(latest[activity])
            # Two activities may report in one minute, and share the time before it.
            changed_ms = max(changed_ms, now_ms - MINUTE_MS)
    return file


def _add_steps(log: Log, watch: Any, files: list[_File]) -> None:
    """Each rise of a running total, over the active minutes that end at its stamp."""
    rows = []
    unplaced = 0
    for run in _unbroken(files):
        totals = run.totals
        opening = totals[0].time_ms <= run.first_ms + MINUTE_MS
        first_day = run.first_day or totals[0].day
        latest: dict[int, _Total] = {}
        for total in totals:
            before = latest.get(total.activity)
            latest[total.activity] = total
            # A fall to under half is a midnight that came early, as on a trip.
            if before and total.day <= before.day and 2 * total.steps >= before.steps:
                steps = total.steps - before.steps
                active_ms = total.active_ms - before.active_ms
            elif (
                before
                or total.day > first_day
                or (opening and total.time_ms > run.first_ms + MINUTE_MS)
            ):
                steps = total.steps
                active_ms = total.active_ms
            else:  # the day's total so far, walked nobody knows when
                unplaced += total.steps
                continue
            minutes = ceil(max(active_ms / MINUTE_MS, steps / _MOST_STEPS_A_MINUTE))
            start_ms = max(total.time_ms - min(minutes, 60) * MINUTE_MS, total.since_ms)
            start_ms = min(start_ms, total.time_ms - MINUTE_MS)
            if steps > 0:
                rows.append((max(start_ms, run.first_ms), total.time_ms, steps))
    log.left_out["steps in totals from before a file begins"] += unplaced
    start, end, counts = np.array(rows, dtype=np.int64).reshape(-1, 3).T
    # Walking and running add up, so they are spread here and not taken for one another's repeats.
    bins = minutes_of(start, end, log.reading.label)
    log.add("activity", bins.starts_ms, bins.total(counts), source=(WATCH, watch))


def _unbroken(files: list[_File]) -> list[_File]:
    """Each run of files without a gap as one file, if it has totals. Files may repeat."""
    runs = files[:1]
    for file in files[1:]:
        run = runs[-1]
        if file.first_ms > run.last_ms + 2 * MINUTE_MS:
            runs.append(file)
        else:
            run.totals += [total for total in file.totals if total.time_ms >= run.last_ms]
            run.last_ms = max(run.last_ms, file.last_ms)
    return [run for run in runs if run.totals]


# Garmin packs each day, or each thousand files, apart.
FORMAT = Export("Garmin", find, read, packs_zips=True)
