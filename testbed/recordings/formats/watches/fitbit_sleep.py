"""Fitbit's sleep. The JSON is in local time. The CSV is marked as UTC, and may be either."""

from itertools import chain

import numpy as np

from testbed.recordings.archive import Member
from testbed.recordings.formats.watches.cells import json_of, laid_out_as, moment
from testbed.recordings.formats.watches.fitbit_zone import Walking
from testbed.recordings.formats.watches.log import Log, Sleeps, plausible
from testbed.recordings.formats.watches.log_table import NOTHING, LogTable, SleepRows
from testbed.recordings.tables.dates import DAY_MS
from testbed.recordings.zones import Offsets

_AWAKE = ("wake", "awake", "restless")  # as in Fitbit's own count of minutes asleep
SLEEPS = LogTable(
    file=r"UserSleeps_.*\.csv",
    time="sleepstart",
    end="sleepend",
    zone="startutcoffset",
    sleep=SleepRows(key="sleepid", updated="sleeplastupdated"),
)
STAGES = LogTable(
    file=r"UserSleepStages_.*\.csv",
    time="sleepstagestart",
    end="sleepstageend",
    sleep=SleepRows(stage="sleepstagetype", asleep=NOTHING, awake="|".join(_AWAKE)),
)


def from_json(log: Log, members: list[Member]) -> Sleeps:
    """In local time. Files repeat a sleep, and the last word on it holds."""
    whole = {}
    awake = {}
    for member in members:
        with laid_out_as("Fitbit", member):
            for entry in json_of(log.reading, member):
                start_ms = _local_ms(entry["startTime"])
                end_ms = _local_ms(entry["endTime"])
                key = (entry.get("logId", start_ms), end_ms // DAY_MS)
                whole[key] = (start_ms, end_ms)
                levels = entry.get("levels") or {}
                awake[key] = [
                    (ms := _local_ms(level["dateTime"]), ms + round(1000.0 * level["seconds"]))
                    for level in [*levels.get("data", ()), *levels.get("shortData", ())]
                    if level["level"] in _AWAKE
                ]
    return Sleeps(plausible(whole.values()), plausible(chain(*awake.values())))


def settled(log: Log, sleeps: Sleeps, offsets: Offsets, walking: Walking) -> Sleeps:
    """The CSV's sleeps in UTC, by whichever reading of their stamps leaves fewer steps in them."""
    moved = sleeps.to_utc(offsets)
    if np.array_equal(moved.whole, sleeps.whole):
        return sleeps
    as_utc = walking.within(sleeps.whole)
    as_local = walking.within(moved.whole)
    if 2 * as_utc < as_local:
        return sleeps
    if 2 * as_local < as_utc:
        log.notes.append("The sleeps are marked as UTC, but the steps show them to be local time.")
        return moved
    log.notes.append(
        "The device's sleep was left out: the steps do not show whether its times are UTC or local."
    )
    return Sleeps()


def _local_ms(text: str) -> int:
    time_ms, ahead_ms = moment(text)
    return time_ms + (ahead_ms or 0)
