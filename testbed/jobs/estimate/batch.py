"""Phase and daily DLMO from a batch of real recordings."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

import pandas as pd

from testbed.arms.failure import NO_MEMORY, cause_of
from testbed.arms.recording_checks import too_still_remarks
from testbed.core.errors import InputError
from testbed.core.progress import Progress
from testbed.jobs.estimate.one_recording import estimate_one
from testbed.plugins.factory import Factory
from testbed.recordings.options import ReadOptions
from testbed.recordings.read import Sources, name_of_several, read_everyone, worn
from testbed.recordings.recording import Recording

_TIME = "datetime64[ns]"
# The columns of each table, after `file` and `estimator`.
_TYPES: dict[str, dict[str, Any]] = {
    "dlmo": {"dlmo": _TIME, "sd_h": float},
    "phase": {"time": _TIME, "phase_h": float},
    "signal": {"time": _TIME, "amplitude": float, "signal": float},
    "shift": {"day": "int64", "start": _TIME, "shift_h": float, "total_shift_h": float},
}


@dataclass(frozen=True, eq=False)
class Estimates:
    """What `estimate` found. Times are on each recording's own clock.

    `dlmo` has one row per cycle and `shift` one per whole day. `phase` and `signal` have one per
    sample at which the estimator had settled. Each starts with the columns `file, estimator`, and
    `learned` holds the tuned settings under the same pair.
    `recordings` and `notes` are keyed by `file`, and hold every file that could be read. `notes`
    is about the estimates; what was mended on reading is in `Recording.notes`. `failures` has
    one message for each file, or pair of file and estimator, that gave no result. For a file of
    several people, `file` is its name, then # and the person.
    """

    dlmo: pd.DataFrame
    phase: pd.DataFrame
    recordings: dict[str, Recording]
    notes: dict[str, list[str]]
    failures: list[str]
    signal: pd.DataFrame = field(default_factory=lambda: stacked("signal", []))
    shift: pd.DataFrame = field(default_factory=lambda: stacked("shift", []))
    learned: dict[tuple[str, str], dict[str, Any]] = field(default_factory=dict)


def estimate_recordings(
    sources: list[Sources],
    estimators: Mapping[str, Factory],
    options: ReadOptions,
    measured: pd.Timestamp | None,
    smooth: bool,
    progress: Progress,
) -> Estimates:
    """Run a fresh estimator of each kind on each recording. A bad file spoils no other.

    `measured` is a DLMO to calibrate by.
    """
    parts = defaultdict(list)
    recordings = {}
    notes = {}
    failures = []
    learned = {}

    def estimate_file(source: Sources, file: str) -> None:
        people = read_everyone(source, file, options)
        if measured is not None and len(people) > 1:
            raise InputError(
                f"{file}: the rows are those of {len(people):,} people, and --dlmo belongs to one. "
                "Choose with --person."
            )
        for person, read in people.items():
            key = file if person is None else f"{file}#{person}"
            try:
                estimate_person(worn(read(), options.mask_still), key)
            except InputError as error:
                named = str(error).startswith(file)
                failures.append(key + str(error).removeprefix(file) if named else f"{key}: {error}")

    def estimate_person(recording: Recording, file: str) -> None:
        samples = recording.samples()
        recordings[file] = recording
        notes[file] = too_still_remarks(samples)
        for name, make in estimators.items():
            try:
                found = estimate_one(
                    make(), samples, recording.midnight, make.tuned, measured, smooth
                )
            except Exception as error:  # a fault in one estimator must not cost the others' results
                failures.append(f"{file}: no estimate from {name}. {cause_of(error)}")
                continue
            for key, columns in found.tables.items():
                parts[key].append(pd.DataFrame({"file": file, "estimator": name} | columns))
            if found.learned:
                learned[file, name] = found.learned
            notes[file] += [f"{name} {remark}" for remark in found.remarks]

    progress(0, len(sources))
    files = _file_keys(sources)
    for at, file in enumerate(files):
        if file not in files[:at]:  # a file named twice must not count twice in a group's mean
            try:
                estimate_file(sources[at], file)
            except InputError as error:
                failures.append(str(error))
            except MemoryError:
                failures.append(f"{file}: {NO_MEMORY}")
        progress(at + 1, len(sources))
    _suggest_joining(recordings, notes)
    tables = {key: stacked(key, parts[key]) for key in _TYPES}
    return Estimates(
        recordings=recordings, notes=notes, failures=failures, learned=learned, **tables
    )


def _suggest_joining(recordings: Mapping[str, Recording], notes: dict[str, list[str]]) -> None:
    """Files of the same days that share no channel are likely one person's."""
    channels = [name for each in recordings.values() for name in each.channels or ["asleep"]]
    if len(recordings) < 2 or len(channels) > len(set(channels)):
        return
    ends = [each.start + pd.Timedelta(hours=each.duration_h) for each in recordings.values()]
    if max(each.start for each in recordings.values()) < min(ends):
        notes[next(iter(recordings))].append(
            "The files hold different channels of the same days, and were estimated apart. If they "
            "are one person's, give --join (in Python, a list within the list of recordings)."
        )


def read_measured_time(time: str | datetime, recordings: int) -> pd.Timestamp:
    """`--dlmo`, checked."""
    if recordings > 1:
        raise InputError("--dlmo: a measurement belongs to one person. Give one recording with it.")
    text = time.isoformat() if isinstance(time, datetime) else str(time).strip()
    try:
        # A bare date would be read as midnight, which is a plausible DLMO.
        if not re.match(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d", text):
            raise ValueError(text)
        stamp = pd.Timestamp(datetime.fromisoformat(text)).as_unit("ns")
    except ValueError:
        raise InputError(
            f"--dlmo: '{text}' is no ISO date and time. Write it as in 2026-03-08T21:15."
        ) from None
    if stamp.tzinfo is not None:
        raise InputError(
            f"--dlmo: '{text}' has a UTC offset. Give the time on the recording's clock, which is "
            "that of its first row, without an offset."
        )
    return stamp


def _file_keys(sources: list[Sources]) -> list[str]:
    """File names, each with only as many folders as tell it from the others.

    Folders are often named after people, and results get passed on.
    """
    paths = [
        (f"DataFrame {number}",)
        if isinstance(source, pd.DataFrame)
        else (str(number), name_of_several(source))
        if isinstance(source, list | tuple)
        else Path(os.path.abspath(source)).parts  # noqa: PTH100 (a link keeps its own name)
        for number, source in enumerate(sources, start=1)
    ]
    endings = Counter(parts[start:] for parts in set(paths) for start in range(len(parts)))
    keys = []
    for parts in paths:
        unique = (parts[-n:] for n in range(1, len(parts)) if endings[parts[-n:]] == 1)
        keys.append(Path(*next(unique, parts)).as_posix())
    return keys


def stacked(name: str, parts: list[pd.DataFrame]) -> pd.DataFrame:
    """The table of this name, which has its columns even without a row."""
    types = {"file": "str", "estimator": "str"} | _TYPES[name]
    table = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    return table.reindex(columns=list(types)).astype(types)
