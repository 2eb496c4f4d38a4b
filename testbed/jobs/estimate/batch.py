"""Phase and daily DLMO from a batch of real recordings."""

import os
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

import pandas as pd

from testbed.arms.failure import NO_MEMORY, cause_of
from testbed.arms.recording_checks import too_still_remarks
from testbed.core.errors import InputError
from testbed.estimators.base import Estimator
from testbed.jobs.estimate.one_recording import estimate_one
from testbed.recordings.options import ReadOptions
from testbed.recordings.read import Sources, name_of_several, read_everyone
from testbed.recordings.recording import Recording

_TIME, _NUMBER = "datetime64[ns]", "float64"
_KEYS = {"file": "str", "estimator": "str"}
_TYPES = {
    "dlmo": {**_KEYS, "dlmo": _TIME, "sd_h": _NUMBER},
    "phase": {**_KEYS, "time": _TIME, "phase_h": _NUMBER},
    "signal": {**_KEYS, "time": _TIME, "amplitude": _NUMBER, "signal": _NUMBER},
    "shift": {
        **_KEYS,
        "day": "int64",
        "start": _TIME,
        "shift_h": _NUMBER,
        "total_shift_h": _NUMBER,
    },
}


@dataclass(frozen=True, eq=False)
class Estimates:
    """What `estimate_recordings` found. Times are on each recording's own clock.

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
    signal: pd.DataFrame = field(default_factory=pd.DataFrame)
    shift: pd.DataFrame = field(default_factory=pd.DataFrame)
    learned: dict[tuple[str, str], dict[str, Any]] = field(default_factory=dict)


def estimate_recordings(
    sources: Sources | Iterable[Sources],
    estimators: Mapping[str, Callable[[], Estimator]],
    progress: Callable[[], None] | None = None,
    *,
    untuned: Collection[str] = (),
    measured: pd.Timestamp | None = None,
    smooth: bool = False,
    **read_options: Any,
) -> Estimates:
    """Run a fresh estimator of each kind on each recording. A bad file spoils no other.

    All but those named in `untuned` are first tuned to it. `measured` is a DLMO to calibrate by.
    `progress` is called once for each source. `read_options` are those of `read_recording`.
    """
    options = ReadOptions(**read_options)  # a bad option is one error, not one for each file
    batch = [sources] if isinstance(sources, str | os.PathLike | pd.DataFrame) else list(sources)
    parts: dict[str, list[pd.DataFrame]] = {key: [] for key in _TYPES}
    recordings: dict[str, Recording] = {}
    notes: dict[str, list[str]] = {}
    failures: list[str] = []
    learned: dict[tuple[str, str], dict[str, Any]] = {}
    seen = set()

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
                estimate_person(read(), key)
            except InputError as error:
                named = str(error).startswith(file)
                failures.append(key + str(error).removeprefix(file) if named else f"{key}: {error}")

    def estimate_person(recording: Recording, file: str) -> None:
        samples, midnight = recording.samples(), recording.midnight
        recordings[file], notes[file] = recording, too_still_remarks(samples)
        for name, make in estimators.items():
            try:
                found = estimate_one(
                    make(), samples, midnight, name not in untuned, measured, smooth
                )
            except Exception as error:  # a fault in one estimator must not cost the others' results
                failures.append(f"{file}: no estimate from {name}. {cause_of(error)}")
                continue
            for key, table in found.tables.items():
                parts[key].append(table.assign(file=file, estimator=name))
            if found.learned:
                learned[file, name] = found.learned
            notes[file] += [f"{name} {remark}" for remark in found.remarks]

    for source, file in zip(batch, _file_keys(batch), strict=True):
        if file not in seen:  # a file named twice must not count twice in a group's mean
            seen.add(file)
            try:
                estimate_file(source, file)
            except InputError as error:
                failures.append(str(error))
            except MemoryError:
                failures.append(f"{file}: {NO_MEMORY}")
        if progress:
            progress()
    _suggest_joining(recordings, notes)
    tables = {key: _stack(parts[key], types) for key, types in _TYPES.items()}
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
        else (name_of_several(source), str(number))[::-1]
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


def _stack(parts: list[pd.DataFrame], types: dict[str, str]) -> pd.DataFrame:
    table = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=list(types))
    return table[list(types)].astype(types)
