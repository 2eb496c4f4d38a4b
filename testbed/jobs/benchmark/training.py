"""Training the entrants that ask for it, on day workers who are not ranked."""

from typing import Any

from testbed.arms.cohort import TRAINING_SEED, virtual_cohort
from testbed.jobs.benchmark.entrants import checked
from testbed.jobs.benchmark.protocol import TRAINING_SCENARIO, TRAINING_SUBJECTS, Entries


def trained(entries: Entries, seed: int) -> tuple[Entries, dict[str, Any]]:
    """The entries with what they learned as settings, and whom each was trained on."""
    made = {name: make() for name, make in checked(entries).items()}
    learners = {
        name: one for name, one in made.items() if one.benchmark_trains and not one.learned()
    }
    if not learners:
        return entries, {}
    other_seed = TRAINING_SEED + (seed == TRAINING_SEED)
    cohort, record = virtual_cohort(TRAINING_SCENARIO, TRAINING_SUBJECTS, other_seed)
    entries = dict(entries)
    for name, learner in learners.items():
        learner.train(cohort, lambda done, total: None)
        entries[name] = {**entries[name], **learner.learned()}
    return entries, dict.fromkeys(learners, record)
