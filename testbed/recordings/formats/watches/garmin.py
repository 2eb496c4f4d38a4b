"""Garmin's FIT files: all-day monitoring, and sleep."""

import io
import warnings
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from testbed.core.errors import InputError
from testbed.core.wording import counted
from testbed.recordings.archive import Member
from testbed.recordings.formats.reading import Export, Reading
from testbed.recordings.formats.watches.log import WATCH, Log
from testbed.recordings.formats.watches.minutes import as_recording
from testbed.recordings.intervals import MINUTE_MS, Spans, spread
from testbed.recordings.recording import Recording
from testbed.recordings.tables.dates import DAY_MS
from testbed.recordings.tables.times import HOUR_MS
from testbed.recordings.zones import NEAR_MS, fixed

MAX_FIT_MB = 16  # a day's monitoring takes about a hundredth of that
_PULSE_GAP_MIN = 20
_FIT_1970_S = 631_065_600
_MONITORING, _SLEEP = 32, 49  # kinds of file
_ON_FOOT = (1, 6)  # running and walking; the cycles of other activities are strokes
_ASLEEP = (2, 3, 4)  # light, deep and REM
_MESSAGES = ("file_id", "monitoring_info", "monitoring", "event", "sleep_level")
_WRAP_S, _BACK_S = 2**16, 600
_MOST_STEPS_A_MINUTE = 200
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
    offsets: list[tuple[int, int]] = field(default_factory=list)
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
            log.marks += [(ms, fixed(ahead_ms)) for ms, ahead_ms in file.offsets]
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
                file.offsets.append((now_ms, ahead_ms))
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
    for first_ms, totals in _unbroken(files):
        opening = any(total.time_ms <= first_ms + MINUTE_MS for total in totals[:1])
        latest: dict[int, _Total] = {}
        first_day = totals[0].day if totals else 0
        ahead_ms = next((ms for f in files if f.first_ms == first_ms for _, ms in f.offsets), None)
        if ahead_ms is not None:  # of the moment just before, so a start at midnight is a new day
            first_day = (first_ms + ahead_ms - MINUTE_MS - 1) // DAY_MS
        for total in totals:
            before, latest[total.activity] = latest.get(total.activity), total
            # A fall to under half is a midnight that came early, as on a trip.
            if before and total.day <= before.day and 2 * total.steps >= before.steps:
                steps, active_ms = total.steps - before.steps, total.active_ms - before.active_ms
            elif (
                before
                or total.day > first_day
                or (opening and total.time_ms > first_ms + MINUTE_MS)
            ):
                steps, active_ms = total.steps, total.active_ms
            else:  # the day's total so far, walked nobody knows when
                unplaced += total.steps
                continue
            minutes = max(-(-active_ms // MINUTE_MS), -(-steps // _MOST_STEPS_A_MINUTE), 1)
            start_ms = max(total.time_ms - minutes * MINUTE_MS, total.since_ms)
            start_ms = min(max(start_ms, total.time_ms - HOUR_MS), total.time_ms - MINUTE_MS)
            if steps > 0:
                rows.append((max(start_ms, first_ms), total.time_ms, steps))
    log.left_out["steps in totals from before a file begins"] += unplaced
    start, end, counts = np.array(rows, dtype=np.int64).reshape(-1, 3).T
    # Walking and running add up, so they are spread here and not taken for one another's repeats.
    minutes_ms, by_minute = spread(start, end, counts, log.reading.label)
    log.add("activity", minutes_ms, by_minute, source=(WATCH, watch))


def _unbroken(files: list[_File]) -> Iterator[tuple[int, list[_Total]]]:
    """The start and the totals of each run of files without a gap. Files may repeat."""
    runs: list[tuple[int, list[_Total]]] = []
    last_ms = 0
    for file in files:
        if file.first_ms > last_ms + 2 * MINUTE_MS:
            runs.append((file.first_ms, []))
        runs[-1][1].extend(total for total in file.totals if total.time_ms >= last_ms)
        last_ms = max(last_ms, file.last_ms)
    yield from runs


# Garmin packs each day, or each thousand files, apart.
FORMAT = Export("Garmin", find, read, packs_zips=True)
