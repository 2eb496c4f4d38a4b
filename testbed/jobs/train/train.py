"""Training a learned estimator, on virtual people or on recordings with measured DLMO."""

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from testbed.arms.cohort import virtual_cohort
from testbed.core.errors import InputError
from testbed.core.progress import Progress, silent
from testbed.documents.document import Change, Changes, Document, children, read_changes
from testbed.estimators.base import Estimator, Labelled
from testbed.files.disk import check_writable, write_atomically
from testbed.files.store import Out
from testbed.plugins.entries import ModelEntry
from testbed.plugins.factory import Factory, checked_factory
from testbed.plugins.lookup import ESTIMATOR_CATALOGUE
from testbed.plugins.model_file import Model, read_model
from testbed.plugins.named import entries_in
from testbed.recordings.labelled import SUFFIXES, read_labelled
from testbed.scenario.study import ScenarioSource, changed, open_scenario

# They say how a scenario uses the estimator, not what it is.
_OF_USE = ("model", "retune_every_days", "calibrate")


def train(
    source: ScenarioSource,
    estimator: str,
    out: Out = None,
    *,
    subjects: int | None = None,
    seed: int | None = None,
    settings: Changes = (),
    progress: Progress | None = None,
    **read_options: Any,
) -> Model:
    """Fit `estimator`, and write the model to the file `out` if given.

    `source` is a scenario, or the path of a table with the columns `file` and `dlmo`. A scenario's
    people are drawn with a seed that is not its own. `settings` changes the scenario by dotted
    keys, or the estimator by keys such as `armax.inputs`. `progress(done, total)` counts through
    the people, and then through the fit. The rest goes to `read_recording`.
    """
    progress = progress or silent
    own, others = _split_changes(settings, estimator)
    table = None if isinstance(source, Mapping) else Path(source)
    if table and table.suffix.lower() not in SUFFIXES:
        table = None
    if table and (others or subjects is not None or seed is not None):
        raise InputError(
            f"{table}: these are recordings, so there is no scenario to change. Leave out "
            f"--subjects and --seed, and start each --set with '{estimator}.'."
        )
    if not table and read_options:
        raise InputError(
            f"{next(iter(read_options))}: this option is for a table of recordings "
            f"({', '.join(SUFFIXES)}), not for a scenario. Leave it out."
        )
    scenario = None if table else changed(open_scenario(source), others)
    factory = _factory(estimator, scenario, own)
    learner = factory()
    earlier = factory.model
    if type(learner).train is Estimator.train:
        learner.train([], progress)  # it refuses, before anyone is simulated
    _check_replaceable(out)
    if table:
        people, digests = read_labelled(table, progress, **read_options)
        cohort = [Labelled(*each) for each in people]
        trained_on: dict[str, Any] = {"name": table.name, "people": len(cohort)}
        trained_on["recordings"] = digests
    else:
        cohort, trained_on = virtual_cohort(source, subjects, seed, others, progress)
    learner.train(cohort, progress)
    if not (learned := learner.learned()):
        raise InputError(f"{estimator} has nothing to save. Let learned() return what train found.")
    if earlier and earlier.trained_on:
        trained_on["before"] = earlier.trained_on
    model = Model(factory.entry.type, learned, trained_on)
    if out is not None:
        _check_replaceable(out)  # again, since training may have taken long
        write_atomically(Path(out), model.text())
    return model


def _split_changes(settings: Changes, name: str) -> tuple[list[Change], list[Change]]:
    """The changes to the estimator, with keys as in a scenario, and the other changes."""
    own = []
    others = []
    for change in read_changes(settings):
        key = change.key.removeprefix("estimators.")
        if f"{key}.".startswith(f"{name}."):
            own.append(change._replace(key=f"estimators.{key}"))
        else:
            others.append(change)
    return own, others


def _factory(name: str, scenario: Document | None, changes: list[Change]) -> Factory:
    """It starts from the scenario's entry of that name, if there is one."""
    document = Document({"estimators": {name: {}}}, "--estimator")
    if scenario:
        document = replace(document, folder=scenario.folder)
        if name in (entries := children(scenario.data.get("estimators"))):
            entry = {k: v for k, v in children(entries[name]).items() if k not in _OF_USE}
            document = replace(scenario, data={"estimators": {name: entry}})
    document = changed(document, changes)
    checked = entries_in(document, ModelEntry, ("estimators",))[name]
    return checked_factory(ESTIMATOR_CATALOGUE, checked, document, ("estimators", name))


def _check_replaceable(out: Out) -> None:
    if out is None:
        return
    if os.path.exists(out) and not _is_model(Path(out)):  # noqa: PTH110 (never raises)
        raise InputError(
            f"{out}: this exists and is no model, so it is not replaced. Name a new file with "
            "--out."
        )
    check_writable(Path(out))


def _is_model(path: Path) -> bool:
    with suppress(InputError):
        return path.is_file() and bool(read_model(path))
    return False
