"""Which estimators are ranked, and training those that ask for it."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from testbed.arms.cohort import TRAINING_SEED, virtual_cohort
from testbed.core.errors import InputError
from testbed.core.progress import silent
from testbed.estimators import constant
from testbed.estimators.base import Estimator
from testbed.jobs.benchmark.protocol import TRAINING_SCENARIO, TRAINING_SUBJECTS, Entries
from testbed.plugins.entries import EstimatorEntry
from testbed.plugins.factory import Factory
from testbed.plugins.lookup import ESTIMATOR_CATALOGUE, ESTIMATORS
from testbed.plugins.named import Names, as_entries, entries_in, estimators_named

_YARDSTICKS = {
    "constant": {"type": constant.PLUGIN},
    "light-model-on-activity": {"type": "light-model", "channel": "activity"},
}


def entrants(names: Names | None) -> Entries:
    """Entries as under a scenario's `estimators`. A mapping is taken as it is.

    Names are `NAME`, `module:Class`, or either with `=FILE` for a model. Unless one of them is a
    plain built-in name, all built-in estimators join in.
    """
    if isinstance(names, Mapping):
        return {key: dict(entry or {}) for key, entry in names.items()}
    listed = list(as_entries(names or (), "--estimator").data)
    entries: dict[str, dict[str, str]] = {}
    if not set(listed) & set(ESTIMATORS):
        listed = [*filter(_ready, ESTIMATORS), *listed]
        entries = dict(_YARDSTICKS)
    for name in listed:
        kind, equals, file = name.partition("=")
        if equals and not file:
            raise InputError(f"--estimator {name}: name the model's file, as in {kind}=model.json.")
        # Named by the file alone, so that a table does not depend on where the model lies.
        key = f"{kind}={Path(file).stem}" if file else kind
        entry = {"type": kind} | ({"model": file} if file else {})
        if entries.setdefault(key, entry) != entry:
            raise InputError(f"--estimator {name}: two models would be named {key}. Rename one.")
    return entries


def checked(entries: Entries) -> dict[str, Factory]:
    """A way to make each, so that a mistake shows before the first run."""
    for key, entry in entries.items():
        if entry.get("type", key) == "oracle":
            raise InputError("--estimator: the oracle is handed the truth. Leave it out.")
        if "calibrate" in entry:
            raise InputError(f"{key}.calibrate: the benchmark runs with and without. Leave it out.")
    return estimators_named(
        {
            key: {name: value for name, value in entry.items() if name != "retune_every_days"}
            for key, entry in entries.items()
        }
    )


def digests(entries: Entries) -> dict[str, str]:
    """Each changes with the estimator's settings, its model, and the user's file."""
    factories = checked(entries)
    as_run = entries_in(as_entries(entries, "--estimator"), EstimatorEntry)
    found = {}
    for name, factory in factories.items():
        settings = [factory.identity(), as_run[name].retune_every_days]
        content = json.dumps(settings).encode() + (factory.plugin.source or b"")
        found[name] = hashlib.sha256(content).hexdigest()[:16]
    return found


def learners(entries: Entries) -> dict[str, Estimator]:
    """Those that the benchmark has to train."""
    made = {name: make() for name, make in checked(entries).items()}
    return {name: one for name, one in made.items() if one.benchmark_trains and not one.learned()}


def trained(entries: Entries, seed: int) -> tuple[Entries, dict[str, Any]]:
    """The entries with what they learned as settings, and whom each was trained on.

    They learn from day workers who are not ranked.
    """
    if not (untrained := learners(entries)):
        return entries, {}
    other_seed = TRAINING_SEED + (seed == TRAINING_SEED)
    cohort, record = virtual_cohort(TRAINING_SCENARIO, TRAINING_SUBJECTS, other_seed)
    entries = dict(entries)
    for name, learner in untrained.items():
        learner.train(cohort, silent)
        entries[name] = {**entries[name], **learner.learned()}
    return entries, dict.fromkeys(untrained, record)


def _ready(name: str) -> bool:
    """Whether it can be ranked without a model from the user."""
    cls = ESTIMATOR_CATALOGUE.load(name)
    return name != "oracle" and (cls.benchmark_trains or not cls.needs_model)
