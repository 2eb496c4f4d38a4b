"""Virtual people to train on, who are not those on whom the scenario scores."""

from itertools import count
from typing import Any

from testbed.analysis.dlmo_times import dlmo_times_by_minute_h
from testbed.arms.subject_run import draw_subject
from testbed.core.progress import Progress
from testbed.documents.document import AnyChanges, children
from testbed.estimators.base import Labelled
from testbed.scenario.study import ScenarioSource, changed, open_scenario, overridden, study_of
from testbed.simulation.loop import simulate

# The shipped scenarios use 1, and the benchmark 1000.
TRAINING_SEED = 2000


def virtual_cohort(
    source: ScenarioSource,
    subjects: int | None = None,
    seed: int | None = None,
    settings: AnyChanges = (),
    progress: Progress = lambda done, total: None,
) -> tuple[list[Labelled], dict[str, Any]]:
    """The people with their true DLMOs, and a record of who they are.

    They live without control. In a sweep they take the cells in turn.
    """
    document = changed(open_scenario(source), settings)
    sweep = children(document.data.get("sweep"))
    if seed is None:
        taken = [document.data.get("seed"), *children(sweep.get("seed")).values()]
        seed = next(each for each in count(TRAINING_SEED) if each not in taken)
    # These may name the very model that is still to be made. A key that is set leaves the sweep.
    unused = [key for key in map(str, sweep) if key.startswith(("estimators.", "controllers."))]
    bare: dict[str, Any] = dict.fromkeys(unused) | {"estimators": {}, "controllers": {"none": {}}}
    study = study_of(changed(overridden(source, subjects, seed, settings), bare))
    size = study.scenario.population.size
    cohort = []
    for number in range(size):
        progress(number, size)
        subject, _, _ = draw_subject(study.cells[number % len(study.cells)], number)
        outcome = simulate(subject, {}, None)
        cohort.append(Labelled(outcome.samples, dlmo_times_by_minute_h(outcome.truth["phase_h"])))
    scenario = study.scenario.model_dump(mode="json", exclude={"estimators", "controllers"})
    return cohort, {"name": study.scenario.name, "people": size, "seed": seed, "scenario": scenario}
