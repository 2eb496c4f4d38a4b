"""The jobs that the command line and Python users share."""

import hashlib
import json
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from testbed.errors import FailedSubjects, InputError
from testbed.estimators.base import Estimator
from testbed.experiment import disk, folder, replay
from testbed.experiment.choice import Choice, ModelPaths, Names, choose, with_estimators
from testbed.experiment.estimation import Estimates, estimate_recordings, read_measured_time
from testbed.experiment.job import Job
from testbed.experiment.model_file import Model
from testbed.experiment.pool import on_cores
from testbed.experiment.provenance import made_by
from testbed.experiment.results import Results
from testbed.experiment.running import Executor, Progress, run_in_folder, run_in_memory
from testbed.experiment.study import ScenarioSource, prepare
from testbed.recordings.options import ReadOptions

_MOST_TRACED_CELLS = 16


def run(
    scenario: ScenarioSource,
    out: str | PathLike[str] | None = None,
    *,
    subjects: int | None = None,
    seed: int | None = None,
    estimators: Names | None = None,
    settings: Mapping[str, Any] | Sequence[str] = (),
    traces: int | None = None,
    jobs: int | None = 1,
    scheduler: str | None = None,
    client: Any = None,
    subject: int | None = None,
    cell: int | str | None = None,
    progress: Progress | None = None,
) -> Results:
    """Run a scenario (a path, a shipped name or a mapping), and write it to `out` if given.

    `estimators` takes the place of the scenario's: a name or a class, several, or a mapping with
    their settings. `settings` replaces values by their dotted keys. The first `traces` subjects of
    each cell keep their minute data: by default one, or none in a sweep of over 16 cells.
    `progress(done, total)` is called as subjects finish.

    `jobs=None` uses every core; a script that starts workers needs an `if __name__ == "__main__":`
    guard. A Dask `client`, or the address of a `scheduler`, takes the place of `jobs`. `subject`
    replays one person, with traces, in a `cell`, given by its name or its `cell_index`.

    With `out`, a run that was stopped carries on. Subjects who fail are left out of the tables,
    named in `failures`, and warned of.
    """
    if (traces or 0) < 0 or (jobs is not None and jobs < 1):
        raise InputError("--traces must be 0 or more, and --jobs 1 or more.")
    if (scheduler is not None) + (client is not None) + (jobs not in (None, 1)) > 1:
        raise InputError("--jobs, --scheduler and client each say where to run. Give only one.")
    settings = with_estimators(settings, estimators)
    study = prepare(scenario, subjects, seed, settings)
    traces = int(len(study.cells) <= _MOST_TRACED_CELLS) if traces is None else int(traces)
    job = Job(study, traces, replay.chosen(study, subject, cell), made_by(study))
    path = None if out is None else Path(out)
    arguments = replay.arguments(scenario, path, subjects, seed, settings)
    progress = progress or (lambda done, total: None)
    with _executor(jobs, scheduler, client) as execute:
        if path is None:
            results = run_in_memory(job, execute, progress, arguments)
        else:
            inputs = replay.inputs(scenario, study)
            results = run_in_folder(
                job, execute, progress, arguments, path, inputs=inputs, page=_run_page
            )
    if failed := len(results.failures):
        warnings.warn(
            f"Subjects failed and are left out: {failed:,} of {len(job):,}. See the table "
            f"`failures`. The first cause: {results.failures['cause'].iloc[0]}",
            FailedSubjects,
            stacklevel=2,
        )
    return results


def estimate(
    recordings: Any,
    estimators: Names | None = None,
    out: str | PathLike[str] | None = None,
    *,
    settings: Mapping[str, Any] | Sequence[str] = (),
    model: ModelPaths | None = None,
    dlmo: str | datetime | None = None,
    progress: Progress | None = None,
    **read_options: Any,
) -> Estimates:
    """Phase and daily DLMO from one or more recordings: paths or pandas tables.

    `estimators` is one name, several, or a mapping like a scenario's `estimators`; by default
    `particle`, or those that saved the files in `model`. Each is tuned to each recording, unless it
    has a model or `tune: false`. `settings` changes them by dotted keys, such as `kalman.order`.
    `dlmo` is a measured time to calibrate by. The rest goes to `read_recording`.
    """
    sources = list(recordings) if isinstance(recordings, list | tuple) else [recordings]
    choices = choose(estimators, settings, () if model is None else model)
    measured = None if dlmo is None else read_measured_time(dlmo, len(sources))
    options = ReadOptions(**read_options)
    if out is not None:
        names = [str(Path(s).resolve()) if isinstance(s, str | PathLike) else "" for s in sources]
        identity = {
            "command": "estimate",
            "file": hashlib.sha256(json.dumps(names).encode()).hexdigest()[:16],
            "estimator": {name: choice.identity() for name, choice in choices.items()},
            "reading": vars(options) | {"columns": dict(options.columns or {})},
            "dlmo": None if measured is None else measured.isoformat(),
        }
        folder.claim(Path(out), identity)
    estimates = estimate_recordings(
        sources,
        choices,
        _counter(progress, len(sources)),
        untuned=[name for name, choice in choices.items() if not choice.tuned],
        measured=measured,
        **read_options,
    )
    if out is not None and len(estimates.dlmo):
        _write_estimates(Path(out), estimates, choices)
    elif out is not None:
        folder.release(Path(out))
    return estimates


def make_estimator(name: str | type, **settings: Any) -> Estimator:
    """A fresh estimator, built in or `module:Class`, to feed with `update`. It is not tuned.

    `model=FILE` loads saved settings.
    """
    if "tune" in settings:
        raise InputError("make_estimator: it tunes nothing. Call tune(samples) on the result.")
    (choice,) = choose({name: settings}, origin="make_estimator").values()
    return choice()


def _counter(progress: Progress | None, total: int) -> Callable[[], None]:
    done = iter(range(total + 1))

    def step() -> None:
        if progress:
            progress(next(done, total), total)

    step()
    return step


@contextmanager
def _executor(jobs: int | None, scheduler: str | None, client: Any) -> Iterator[Executor]:
    if scheduler is None and client is None:
        yield partial(on_cores, jobs=jobs)
        return
    from testbed.experiment import cluster  # Dask is an extra

    with cluster.connected(scheduler, client) as connection:
        yield partial(cluster.on_cluster, client=connection)


def _run_page(results: Results) -> str:
    from testbed.report.failures import failed_page  # matplotlib is slow to import
    from testbed.report.run_page import run_page

    return run_page(results) if len(results.subjects) else failed_page(results)


def _write_estimates(out: Path, estimates: Estimates, choices: dict[str, Choice]) -> None:
    from testbed.report.recording_page import recording_page
    from testbed.report.rest_measures import rest_activity_rows

    disk.write_csv(out / "dlmo.csv", estimates.dlmo)
    disk.write_csv(out / "phase.csv", estimates.phase)
    disk.write_csv(out / "shift.csv", estimates.shift)
    disk.write_csv(out / "rest_activity.csv", rest_activity_rows(estimates.recordings))
    if len(estimates.signal):
        disk.write_csv(out / "signal.csv", estimates.signal)
    disk.write_atomically(out / "report.html", recording_page(estimates))
    for (file, name), learned in estimates.learned.items():
        # No safe name holds a plus, so two pairs cannot meet in one name.
        path = out / "models" / f"{disk.safe_name(file)}+{disk.safe_name(name)}.json"
        disk.write_atomically(path, Model(choices[name].entry.type, learned).text())
    folder.finish(
        out, {"command": "estimate", "notes": estimates.notes, "failures": estimates.failures}
    )
