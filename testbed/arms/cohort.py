"""Virtual people to train on, who are not those on whom the scenario scores."""

import json
from collections.abc import Mapping
from itertools import count
from typing import Any

from testbed.analysis.dlmo_times import dlmo_times_by_minute_h
from testbed.arms.subject_run import draw_subject
from testbed.core.progress import Progress
from testbed.documents.document import Changes
from testbed.estimators.base import Labelled
from testbed.scenario.study import ScenarioSource, changed, open_scenario, prepare
from testbed.simulation.loop import simulate

# The shipped scenarios use 1, and the benchmark 1000.
TRAINING_SEED = 2000


def virtual_cohort(
    source: ScenarioSource,
    subjects: int | None = None,
    seed: int | None = None,
    settings: Changes = (),
    progress: Progress = lambda done, total: None,
) -> tuple[list[Labelled], dict[str, Any]]:
    """The people with their true DLMOs, and a record of who they are.

    They live without control. In a sweep they take the cells in turn.
    """
    data = changed(open_scenario(source), settings).data
    sweep = data["sweep"] if isinstance(data.get("sweep"), dict) else {}
    if seed is None:
        swept = sweep["seed"] if isinstance(sweep.get("seed"), list) else []
        seed = next(each for each in count(TRAINING_SEED) if each not in [data.get("seed"), *swept])
    # These may name the very model that is still to be made. A key that is set leaves the sweep.
    unused = [key for key in map(str, sweep) if key.startswith(("estimators.", "controllers."))]
    bare: dict[str, Any] = dict.fromkeys(unused)
    bare |= {"estimators": {}, "controllers": {"none": {}}}
    if isinstance(settings, Mapping):
        settings = {key: value for key, value in settings.items() if key not in bare} | bare
    else:
        settings = [*settings, *(f"{key}={json.dumps(value)}" for key, value in bare.items())]
    study = prepare(source, subjects, seed, settings)
    cohort, size = [], study.scenario.population.size
    for number in range(size):
        progress(number, size)
        subject, _, _ = draw_subject(study.cells[number % len(study.cells)], number)
        outcome = simulate(subject, {}, None)
        cohort.append(Labelled(outcome.samples, dlmo_times_by_minute_h(outcome.truth["phase_h"])))
    scenario = study.scenario.model_dump(mode="json", exclude={"estimators", "controllers"})
    return cohort, {"name": study.scenario.name, "people": size, "seed": seed, "scenario": scenario}
