"""`testbed.estimate`."""

import hashlib
import json
from datetime import datetime
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from testbed.core.progress import Progress, silent
from testbed.documents.document import Changes
from testbed.files.disk import safe_name
from testbed.files.store import Files, Out, Store
from testbed.jobs.estimate.batch import Estimates, estimate_recordings, read_measured_time
from testbed.jobs.estimate.measures import rest_activity_rows
from testbed.plugins.factory import Factory
from testbed.plugins.model_file import Model
from testbed.plugins.named import ModelPaths, Names, estimators_named
from testbed.recordings.options import ReadOptions


def estimate(
    recordings: Any,
    estimators: Names | None = None,
    out: Out = None,
    *,
    settings: Changes = (),
    model: ModelPaths | None = None,
    dlmo: str | datetime | None = None,
    smooth: bool = False,
    progress: Progress | None = None,
    **read_options: Any,
) -> Estimates:
    """Phase and daily DLMO from one or more recordings: paths or pandas tables.

    A list within the list is one person's files, which are joined. The people in one file are
    estimated apart.
    `estimators` is one name, several, or a mapping like a scenario's `estimators`; by default
    `particle`, or those that saved the files in `model`. Each is tuned to each recording, unless it
    has a model or `tune: false`. `settings` changes them by dotted keys, such as `kalman.order`.
    `dlmo` is a measured time to calibrate by. With `smooth`, `particle` uses later days for each
    day's estimate too. The rest goes to `read_recording`.
    """
    sources = list(recordings) if isinstance(recordings, list | tuple) else [recordings]
    factories = estimators_named(estimators, settings, model or ())
    measured = None if dlmo is None else read_measured_time(dlmo, len(sources))
    options = ReadOptions(**read_options)
    names = json.dumps(_full_name(sources))
    identity = {
        "file": hashlib.sha256(names.encode()).hexdigest()[:16],
        "estimator": {name: factory.identity() for name, factory in factories.items()},
        "reading": options.identity() | {"columns": dict(options.chosen)},
        "dlmo": measured and measured.isoformat(),
        **({"smooth": True} if smooth else {}),
    }
    store = Store[Estimates](
        "estimate",
        info=lambda found: {
            "command": "estimate",
            "notes": found.notes,
            "failures": found.failures,
        },
        files=partial(_files, factories),
        drawn={"report.html": "testbed.jobs.estimate.page:recording_page"},
    )
    with store.open(out, identity) as save:
        estimates = estimate_recordings(
            sources, factories, options, measured, smooth, progress or silent
        )
        if len(estimates.dlmo):
            save(estimates)
    return estimates


def _full_name(source: Any) -> Any:
    if isinstance(source, list | tuple):
        return [_full_name(part) for part in source]
    return str(Path(source).resolve()) if isinstance(source, str | PathLike) else ""


def _files(factories: dict[str, Factory], estimates: Estimates) -> Files:
    files = {
        "dlmo.csv": estimates.dlmo,
        "phase.csv": estimates.phase,
        "shift.csv": estimates.shift,
        "rest_activity.csv": rest_activity_rows(estimates.recordings),
    }
    if len(estimates.signal):
        files["signal.csv"] = estimates.signal
    for (file, name), learned in estimates.learned.items():
        # No safe name holds a plus, so two pairs cannot meet in one name.
        path = f"models/{safe_name(file)}+{safe_name(name)}.json"
        files[path] = Model(factories[name].entry.type, learned).text()
    return files
