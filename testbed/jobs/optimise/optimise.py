"""`testbed.optimise`."""

import warnings
from pathlib import Path
from typing import Any

from testbed.core.errors import FailedSubjects
from testbed.core.progress import Progress, silent
from testbed.documents.document import Changes
from testbed.execution import provenance
from testbed.execution.executors import executor
from testbed.execution.parts import Parts
from testbed.files.store import Out
from testbed.jobs.optimise.result import OPTIMISATION, Optimisation
from testbed.jobs.optimise.scorer import Scorer
from testbed.jobs.optimise.space import Space
from testbed.scenario.study import ScenarioSource, overridden

# A guess at the size of the front, for the progress until it is known.
_CANDIDATES_FOR_EACH_BEST = 3


def optimise(
    scenario: ScenarioSource,
    out: Out = None,
    *,
    subjects: int | None = None,
    seed: int | None = None,
    settings: Changes = (),
    jobs: int | None = 1,
    scheduler: str | None = None,
    client: Any = None,
    progress: Progress | None = None,
) -> Optimisation:
    """Search the settings that a scenario lists under `optimise` for the best trade-offs.

    The search sees the scenario's people, or the first `subjects`. The best candidates are then
    scored on others, and `front` has those scores. The other arguments are as in `run`, and with
    `out` a search that was stopped carries on.

    A candidate that fails on anyone is left out, named in `failures`, and warned of.
    """
    space = Space.of(overridden(scenario, subjects, seed, settings))
    from testbed.jobs.optimise import front, search  # Optuna is an extra

    study = space.study
    asked = space.asked
    library = {"optuna": search.VERSION}
    made_by = provenance.made_by(study) | library
    scored_again = asked.candidates // _CANDIDATES_FOR_EACH_BEST + len(study.scenario.controllers)
    planned = asked.candidates * study.subject_runs + scored_again * asked.fresh_subjects
    formerly = provenance.former_identity(study, OPTIMISATION.earlier(out))
    with (
        executor(jobs, scheduler, client) as execute,
        OPTIMISATION.open(out, provenance.identity(study), **formerly) as save,
    ):
        parts = None if out is None else Parts(Path(out), made_by)
        scorer = Scorer(study, made_by, execute, parts, progress or silent, planned)
        try:
            tables, refusals = front.find_front(space, scorer)
        except search.Hopeless:
            if parts:
                parts.clear()  # so that the mended scenario can use the folder
            raise
        info = {
            "command": "optimise",
            "scenario": study.scenario.model_dump(mode="json"),
            "controller": space.arm,
            "refused": len(refusals),
            "first_refusal": next(iter(refusals), None),
            "versions": provenance.versions() | library,
            "made_by": made_by,
        }
        result = Optimisation(info=info, **tables)
        save(result)
        if parts and result.failures.empty:
            parts.clear()
    if len(result.failures):
        warnings.warn(
            "Some candidates or arms failed on someone, and are left out. See the table "
            f"`failures`. The first cause: {result.failures['cause'].iloc[0]}",
            FailedSubjects,
            stacklevel=2,
        )
    return result
