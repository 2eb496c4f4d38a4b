"""`testbed.run`."""

import warnings
from pathlib import Path
from typing import Any

from testbed.core.errors import FailedSubjects, InputError
from testbed.core.progress import Progress, silent
from testbed.documents.document import Changes
from testbed.execution.executors import executor
from testbed.execution.provenance import made_by
from testbed.execution.workload import Workload
from testbed.files.store import Out
from testbed.jobs.run import replay
from testbed.jobs.run.running import StudyRun
from testbed.plugins.named import Names, with_estimators
from testbed.results.results import Results
from testbed.scenario.study import ScenarioSource, prepare

_MOST_TRACED_CELLS = 16


def run(
    scenario: ScenarioSource,
    out: Out = None,
    *,
    subjects: int | None = None,
    seed: int | None = None,
    estimators: Names | None = None,
    settings: Changes = (),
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
    each cell (one combination of a sweep's values) keep their minute data: by default one, or none
    in a sweep of over 16 cells.
    `progress(done, total)` is called as subjects finish.

    `jobs=None` uses every core; a script that starts workers needs an `if __name__ == "__main__":`
    guard. A Dask `client`, or the address of a `scheduler`, takes the place of `jobs`. `subject`
    replays one person, with traces, in a `cell`, given by its name or its `cell_index`.

    With `out`, a run that was stopped carries on. Subjects who fail are left out of the tables,
    named in `failures`, and warned of.
    """
    if (traces or 0) < 0:
        raise InputError("--traces must be 0 or more.")
    settings = with_estimators(settings, estimators)
    study = prepare(scenario, subjects, seed, settings)
    traces = int(len(study.cells) <= _MOST_TRACED_CELLS) if traces is None else int(traces)
    workload = Workload(study, traces, replay.replayed_task(study, subject, cell), made_by(study))
    path = None if out is None else Path(out)
    arguments = replay.arguments(scenario, path, subjects, seed, settings)
    with executor(jobs, scheduler, client) as execute:
        runner = StudyRun(workload, execute, progress or silent, arguments)
        if path is None:
            results = runner.in_memory()
        else:
            results = runner.in_folder(path, replay.inputs(scenario, study))
    if failed := len(results.failures):
        warnings.warn(
            f"Subjects failed and are left out: {failed:,} of {len(workload):,}. See the table "
            f"`failures`. The first cause: {results.failures['cause'].iloc[0]}",
            FailedSubjects,
            stacklevel=2,
        )
    return results
