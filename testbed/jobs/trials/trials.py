"""`testbed.trials`."""

import pandas as pd

from testbed.clocks.base import Clock
from testbed.core.errors import InputError
from testbed.core.progress import Progress
from testbed.execution import provenance
from testbed.execution.executors import executor
from testbed.files.shipped import trial_scenarios
from testbed.files.store import Out
from testbed.jobs.run.series import RunSeries
from testbed.jobs.trials.outcomes import against_human, outcomes_h
from testbed.jobs.trials.published import published
from testbed.jobs.trials.result import TRIALS, Trials
from testbed.scenario.study import prepare

_SUBJECTS = 30
_FIRST_COLUMNS = [
    "trial",
    "arm",
    "grade",
    "outcome",
    "human_h",
    "ours_h",
    "miss_h",
    "human_sd_h",
    "ours_sd_h",
    "ours_sem_h",
]


def trials(
    out: Out = None,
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
    if subjects < 2:
        raise InputError("--subjects must be 2 or more.")
    settings = {} if clock is None else {"population.clock": clock}
    study = prepare(next(iter(trial_scenarios().values())), subjects, None, settings)
    identity = {
        "command": "trials",
        "clock": str(study.scenario.population.clock),
        "subjects": subjects,
        "own code": provenance.own_digests(study),
    }
    made_by = provenance.made_by(study)
    info = identity | {"versions": provenance.versions(), "made_by": made_by}
    published_arms = published()
    options = {"subjects": subjects, "settings": settings, "jobs": jobs}
    series = RunSeries(
        "the trials", options, progress, published_arms["trial"].nunique(), dict(made_by)
    )
    with executor(jobs), TRIALS.open(out, identity) as save:
        result = Trials(*_replayed(published_arms, series), info)
        save(result)
    return result


def _replayed(arms: pd.DataFrame, series: RunSeries) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The tables `arms` and `subjects`."""
    ours = {}
    people = []
    for trial, own in arms.groupby("trial", sort=False):
        name = f"trials/{trial}"
        # By its path, so that a user's copy never stands in for it.
        days = series.accept(name, series.attempt(trial_scenarios()[name])).days
        for arm in own.itertuples():
            values_h = outcomes_h(days, arm)
            ours[arm.Index] = against_human(values_h.to_numpy(), arm)
            people.append(values_h.reset_index(name="ours_h").assign(trial=trial, arm=arm.arm))
    table = arms.join(pd.DataFrame.from_dict(ours, orient="index"))
    subjects = pd.concat(people, ignore_index=True)[["trial", "arm", "subject", "ours_h"]]
    return table[[*_FIRST_COLUMNS, *table.columns.drop(_FIRST_COLUMNS)]], subjects
