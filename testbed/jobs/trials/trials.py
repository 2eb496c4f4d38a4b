"""`testbed.trials`."""

import warnings
from os import PathLike
from typing import Any

import pandas as pd

from testbed.clocks.base import Clock
from testbed.core.errors import FailedSubjects, InputError
from testbed.core.progress import Progress
from testbed.execution import provenance
from testbed.files.shipped import trial_scenarios
from testbed.jobs.run.run import run
from testbed.jobs.trials.outcomes import against_human, outcomes_h
from testbed.jobs.trials.published import published
from testbed.jobs.trials.result import TRIALS, Trials
from testbed.scenario.study import prepare

_SUBJECTS = 30


def trials(
    out: str | PathLike[str] | None = None,
    *,
    clock: str | type[Clock] | None = None,
    subjects: int | None = None,
    jobs: int | None = 1,
    progress: Progress | None = None,
) -> Trials:
    """Replay published trials, compare with the real people, and write it all to `out` if given.

    `clock` is a name, `module:Class` or a class, and by default `jfk-fitted`. `subjects` people,
    30 by default, live through every treatment. `jobs` and `progress` are as in `run`.
    """
    subjects = _SUBJECTS if subjects is None else subjects
    if subjects < 2 or (jobs is not None and jobs < 1):
        raise InputError("--subjects must be 2 or more, and --jobs 1 or more.")
    settings = {} if clock is None else {"population.clock": clock}
    study = prepare(next(iter(trial_scenarios().values())), subjects, None, settings)
    identity = {
        "command": "trials",
        "clock": str(study.scenario.population.clock),
        "subjects": subjects,
        "own code": provenance.own_digests(study),
    }
    info = identity | {"versions": provenance.versions(), "made_by": provenance.made_by(study)}
    with TRIALS.open(out, identity) as save:
        result = _replayed(info, settings, jobs, progress or (lambda done, total: None))
        save(result)
    return result


def _replayed(
    info: dict[str, Any], settings: dict[str, Any], jobs: int | None, progress: Progress
) -> Trials:
    arms, ours, people = published(), {}, []
    papers = arms.groupby("trial", sort=False)
    for done, (trial, own) in enumerate(papers):
        progress(done, len(papers))
        days = _days(trial, info, settings, jobs)
        for arm in own.itertuples():
            values_h = outcomes_h(days, arm)
            ours[arm.Index] = against_human(values_h.to_numpy(), arm)
            people.append(values_h.reset_index(name="ours_h").assign(trial=trial, arm=arm.arm))
    progress(len(papers), len(papers))
    table = arms.join(pd.DataFrame.from_dict(ours, orient="index"))
    first = ["trial", "arm", "grade", "outcome", "human_h", "ours_h", "miss_h", "human_sd_h"]
    table = table[list(dict.fromkeys([*first, "ours_sd_h", "ours_sem_h", *table]))]
    subjects = pd.concat(people, ignore_index=True)[["trial", "arm", "subject", "ours_h"]]
    return Trials(table, subjects, info)


def _days(
    trial: str, info: dict[str, Any], settings: dict[str, Any], jobs: int | None
) -> pd.DataFrame:
    path = trial_scenarios()[f"trials/{trial}"]  # so that a user's copy never stands in for it
    with warnings.catch_warnings(action="ignore", category=FailedSubjects):
        results = run(path, subjects=info["subjects"], settings=settings, traces=0, jobs=jobs)
    if len(results.failures):
        first = results.failures.iloc[0]
        raise InputError(
            f"trials/{trial}, subject {first['subject']}: {first['cause'].rstrip('.')}. "
            "A mean without the people who fail would flatter the clock, so there is none."
        )
    if changed := provenance.differences(results.info["made_by"], info["made_by"]):
        raise InputError(f"The code changed while the trials ran ({changed}). Repeat them.")
    return results.days
