"""Oura: the tables from its Membership Hub, and the older export as one JSON file."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from testbed.recordings.archive import Member
from testbed.recordings.bins import MINUTE_MS
from testbed.recordings.formats.reading import Export, Reading, may_be, opening_text
from testbed.recordings.formats.watches.cells import (
    find_header,
    json_of,
    laid_out_as,
    marked_moment,
    moment,
    unquoted,
)
from testbed.recordings.formats.watches.log import Log, is_dated
from testbed.recordings.formats.watches.log_table import LogTable, TableExport
from testbed.recordings.formats.watches.minutes import as_recording
from testbed.recordings.recording import Recording
from testbed.recordings.tables.dates import DAY_MS
from testbed.recordings.tables.headers import simplify
from testbed.recordings.tables.source import Source
from testbed.recordings.zones import fixed

_STAGE_MS = 5 * MINUTE_MS
_AWAKE = "4"
_NOT_SLEEP = ("deleted", "rest")  # struck out by the wearer; a short night may be called a nap
_JSON_KEYS = re.compile(r'"(heart_rate|sleep|daily_\w+|readiness|restful_periods)"\s*:\s*\[')
_STAMP = re.compile(r"\d{4}-\d\d-\d\d.\d")
_COPY = r"([-_ ][-\d_ ()]*)?\.csv"


def _mended(source: Source, time: str) -> Source:
    """A row may be wholly quoted, or lack its first cells."""
    text = unquoted(source.text)
    lines = text.split("\n")
    if header := find_header(text, [time]):
        position = list(map(simplify, header.names)).index(time)
        for number, line in enumerate(lines):
            lack = len(header.names) - 1 - line.count(header.separator)
            if 0 < lack <= position:
                cells = line.split(header.separator) + [""] * lack
                if _STAMP.match(cells[position - lack]) and not _STAMP.match(cells[position]):
                    lines[number] = header.separator * lack + line
    return replace(source, data="\n".join(lines).encode())


_table = partial(LogTable, time="timestamp", mend=_mended)
STEPS = _table(file="stepcount" + _COPY, sign="App Data/|end.?time", channels={"activity": "steps"})
HEART = _table(file="heartrate" + _COPY, sign="App Data/", channels={"heart_rate": "bpm"})
NIGHTS = _table(file="sleepmodel" + _COPY, time="bedtimestart", end="bedtimeend")
TABLES = TableExport(
    name="oura",
    maker="Oura",
    tables=(STEPS, HEART, NIGHTS),
    pulse_gap_min=60,  # assumed; by day the ring measures only while the hand is still
)


def find(members: list[Member]) -> list[Member]:
    return TABLES.find(members) or list(filter(_is_json, may_be(members, ".json")))


def read(reading: Reading, members: list[Member]) -> Recording:
    """A night has its stages and its pulses within its cells, so it is more than a row."""
    tables = list(map(TABLES.table_of, members))
    if any(tables.count(table) > 1 for table in tables):
        raise reading.several("Oura exports")
    reading.expect(members)
    log = Log(reading)
    nights = []
    for table, member in zip(tables, members, strict=True):
        if table is None:
            nights += _read_json(log, member)
        elif table is NIGHTS:
            columns = table.columns(reading, member)
            rows = zip(*(column.texts for column in columns.values()), strict=True)
            nights += [dict(zip(columns, row, strict=True)) for row in rows]
        else:  # without pulses by day, the rows of steps are the only sign of wear outside sleep
            replace(table, shows_wear=HEART not in tables).add_file(reading, member, lambda _: log)
    _add_nights(log, nights)
    no_zone = "Oura stamps its data in UTC, and no sleep near the start gives a zone"
    return as_recording(log, TABLES.name, TABLES.pulse_gap_min, log.own("the bedtimes"), no_zone)


def _is_json(member: Member) -> bool:
    text = opening_text(member).lstrip()
    if not text.startswith("{"):
        return False
    told = re.search(r'"bedtime_start"|"class_5_?min"|"contributors"', text) or (
        '"bpm"' in text and '"source"' in text
    )
    return bool("oura" in member.name.lower() or (told and _JSON_KEYS.search(text)))


def _read_json(log: Log, member: Member) -> list[dict[str, Any]]:
    with laid_out_as("Oura", member):
        export = json_of(log.reading, member)
        beats = [(moment(row["timestamp"])[0], row["bpm"]) for row in export.get("heart_rate", ())]
        time_ms, bpm = np.array(beats, dtype=float).reshape(-1, 2).T
        log.add("heart_rate", time_ms.astype(np.int64), bpm)
        return [{simplify(k): v for k, v in night.items()} for night in export.get("sleep", ())]


def _add_nights(log: Log, nights: list[dict[str, Any]]) -> None:
    """Bedtimes carry the local offset."""
    whole = []
    awake = []
    for night in nights:
        try:
            start_ms, ahead_ms = marked_moment(night[NIGHTS.time])
            end_ms, later_ms = marked_moment(night[NIGHTS.end])
            if not (is_dated(start_ms, end_ms) and 0 < end_ms - start_ms < DAY_MS):
                raise ValueError
        except (KeyError, TypeError, ValueError, OverflowError):
            log.left_out["sleeps whose times cannot be read"] += 1
            continue
        if not night[NIGHTS.time].endswith("Z"):
            log.marks += [(start_ms, fixed(ahead_ms)), (end_ms, fixed(later_ms))]
        _add_pulses(log, night, start_ms)
        if night.get("type") in _NOT_SLEEP:
            continue
        whole.append((start_ms, end_ms))
        stages = str(night.get("sleepphase5min") or night.get("hypnogram5min") or "")
        if stages.isdecimal():  # a spreadsheet rounds them to a number such as 4.4E+80
            awake += [
                (start_ms + run.start() * _STAGE_MS, min(start_ms + run.end() * _STAGE_MS, end_ms))
                for run in re.finditer(f"{_AWAKE}+", stages)
            ]
    log.add_sleeps(whole, awake)


def _add_pulses(log: Log, night: Mapping[str, Any], start_ms: int) -> None:
    series = night.get("heartrate") or {"items": night.get("hr5min") or []}
    with suppress(KeyError, TypeError, ValueError, AttributeError, OverflowError, RecursionError):
        series = json.loads(series) if isinstance(series, str) else series
        bpm = np.array(series["items"], dtype=float)
        step_s = float(series.get("interval", 300))
        first_ms = moment(series["timestamp"])[0] if series.get("timestamp") else start_ms
        if bpm.ndim == 1 and 1 <= step_s <= 3600 and abs(first_ms - start_ms) < DAY_MS:
            log.add("heart_rate", first_ms + round(1000 * step_s) * np.arange(len(bpm)), bpm)
            return
    log.left_out["nights' series of heart rate that cannot be read"] += 1


FORMAT = Export(TABLES.maker, find, read, has_steps_in_utc=True)
