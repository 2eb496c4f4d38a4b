"""A scenario made ready to run: overrides applied, sweep laid out, and every part checked."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

from testbed.clocks.names import CLOCK_CATALOGUE, clock_named
from testbed.core.errors import InputError, Misfit, suggest
from testbed.documents.document import (
    AnyChanges,
    Change,
    Changes,
    Document,
    children,
    read_changes,
    read_document,
)
from testbed.documents.explain import validate
from testbed.documents.schema_walk import Keys
from testbed.estimators.base import Estimator, unmet_needs
from testbed.files.catalogue import Catalogue, OwnName
from testbed.files.plugin import Plugin
from testbed.files.shipped import shipped_scenarios, trial_scenarios
from testbed.plugins.factory import Factory, checked_factory
from testbed.plugins.lookup import SECTIONS, default_settings
from testbed.plugins.model_file import Model, read_model
from testbed.recordings.light_schedule import read_light_schedule
from testbed.scenario.doubts import warn_of_doubts
from testbed.scenario.life_reading import LifeReader
from testbed.scenario.schema import Scenario
from testbed.scenario.sweep import Sampling
from testbed.scenario.sweep_reading import sweep_points
from testbed.sleep.names import checked_equations
from testbed.subject.sections.population import CATALOGUES, Population
from testbed.subject.sections.protocol import ProtocolStep

ScenarioSource = str | PathLike[str] | Mapping[str, Any]


@dataclass(frozen=True)
class Cell:
    """One point of the sweep. `factories` makes each estimator and controller of its scenario."""

    label: str
    values: dict[str, Any]
    scenario: Scenario
    factories: dict[tuple[type, str], Factory]

    def plugins(self) -> list[Plugin]:
        """Its estimators and controllers, and any models of the user's."""
        entries = [factory.entry for factory in self.factories.values()]
        models = [getattr(self.scenario.population, key) for key in CATALOGUES]
        models += [getattr(each, "clock", None) for each in entries]
        own = [each.plugin for each in models if isinstance(each, OwnName)]
        return [factory.plugin for factory in self.factories.values()] + own

    def defaults(self) -> dict[str, dict[str, Any]]:
        """The settings that each estimator and controller has by default, by dotted name."""
        return {
            f"{role.__name__.lower()}s.{name}": default_settings(factory.plugin.load())
            for (role, name), factory in self.factories.items()
        }


@dataclass(frozen=True)
class Study:
    scenario: Scenario
    cells: list[Cell]

    @property
    def subject_runs(self) -> int:
        return sum(cell.scenario.population.size for cell in self.cells)

    @property
    def subject_days(self) -> int:
        scenarios = (cell.scenario for cell in self.cells)
        return sum(each.population.size * each.days * len(each.controllers) for each in scenarios)

    @property
    def files(self) -> list[dict[str, Any]]:
        """What was taken from each file that `life` names: a digest, and the reader's notes."""
        files = []
        for cell in self.cells:
            for key, named in cell.scenario.life.files().items():
                digest = hashlib.sha256(bytes(named.content)).hexdigest()[:16]
                notes = list(named.content.notes)
                file = {"key": f"life.{key}", "file": named.file, "digest": digest, "notes": notes}
                if file not in files:
                    files.append(file)
        return files


def open_scenario(source: ScenarioSource) -> Document:
    """A mapping, a file, or the name of a shipped scenario; a file of that name comes first."""
    if isinstance(source, Mapping):
        return Document.from_data(source)
    path, shipped = Path(source), shipped_scenarios() | trial_scenarios()
    if not path.is_file():
        with_suffix = Path(f"{path}.yaml")
        path = shipped.get(str(source), with_suffix if with_suffix.is_file() else path)
    if path.exists():
        return read_document(path)
    raise InputError(
        f"{source}: this is no file or shipped scenario. {suggest(path.stem, shipped)}"
    )


def prepare(
    source: ScenarioSource,
    subjects: int | None = None,
    seed: int | None = None,
    settings: Changes = (),
) -> Study:
    """`settings` maps dotted keys to values, or lists `key.path=value` texts."""
    return study_of(overridden(source, subjects, seed, settings))


def overridden(
    source: ScenarioSource, subjects: int | None, seed: int | None, settings: AnyChanges
) -> Document:
    flags = [Change("population.size", subjects, "--subjects"), Change("seed", seed, "--seed")]
    given = [flag for flag in flags if flag.value is not None]
    return changed(changed(open_scenario(source), settings), given)


def study_of(document: Document) -> Study:
    document = _with_named_files(document)
    scenario = validate(Scenario, document)
    study = Study(scenario, list(_cells(document, scenario)))
    warn_of_doubts([cell.scenario for cell in study.cells], document)
    return study


def _with_named_files(document: Document) -> Document:
    """With each schedule's rows, and each user's model with its file, so that workers need no disk.

    A model's file is sought beside the scenario first.
    """
    models: dict[Keys, Catalogue] = {("population", key): of for key, of in CATALOGUES.items()}
    for section in SECTIONS:
        for key, entry in children(document.data.get(section)).items():
            kind = str(children(entry).get("type", key))
            if ":" not in kind:  # In a user's class `clock` may mean anything.
                models[section, key, "clock"] = CLOCK_CATALOGUE
            loc: Keys = (section, key, "steps")
            if kind == "schedule" and isinstance(name := document.at(loc), str):
                with document.blaming(*loc):
                    steps = read_light_schedule(document.path_at(loc, name))
                document = document.with_value_at(loc, steps, name)
    for loc, catalogue in models.items():
        if isinstance(name := document.at(loc), str) and ":" in name:
            with document.blaming(*loc):
                own = catalogue.found(name, document.folder)
            document = document.with_value_at(loc, own, document.where(loc))
    return document


def _check_own_models(population: Population, document: Document) -> None:
    for key, catalogue in CATALOGUES.items():
        if isinstance(name := getattr(population, key), OwnName):
            with document.blaming("population", key):
                if key == "clock":
                    clock_named(name).check()
                else:
                    checked_equations(catalogue.load(name))


def _cells(whole: Document, swept: Scenario) -> Iterator[Cell]:
    """What cells have in common is read and checked once, since a sweep may have thousands."""
    points, unswept = sweep_points(swept, whole), whole.with_value("sweep", {}, whole.name)
    origins = {key: f"{whole.where(('sweep', key))} (sweep)" for key in swept.sweep}
    read, reader = cache(read_model), LifeReader()
    checked: dict[tuple[str, str, str], tuple[Factory, Any]] = {}
    for label, values in points.items():
        document = unswept
        for key, value in values.items():
            document = document.with_value(key, value, origins[key])
        document = _with_named_files(document)
        scenario = reader.fill(validate(Scenario, document), document)
        _check_own_models(scenario.population, document)
        factories: dict[tuple[type, str], Factory] = {}
        for section, catalogue in SECTIONS.items():
            for key, entry in getattr(scenario, section).items():
                if (same := (section, key, repr(entry))) not in checked:
                    factory = checked_factory(catalogue, entry, document, (section, key), read)
                    checked[same] = factory, factory()
                factory, made = checked[same]
                factories[catalogue.base, key] = factory
                if section == "estimators":
                    _check_usable(made, factory.model, scenario, key, document)
                elif factory.protocol:
                    _check_protocol(factory.protocol, scenario, key, document)
        yield Cell(label, values, scenario, factories)


def _check_protocol(
    steps: Sequence[ProtocolStep], scenario: Scenario, arm: str, document: Document
) -> None:
    try:
        scenario.check_life(steps)
    except Misfit as misfit:
        _, key, place, *rest = misfit.loc
        own = int(place) - len(scenario.life.protocol)
        loc = ("controllers", arm, key, own, *rest) if own >= 0 else misfit.loc
        raise document.error(loc, misfit) from None


def _check_usable(
    made: Estimator, model: Model | None, scenario: Scenario, key: str, document: Document
) -> None:
    """It must be new to these people, be trained, and have its channels."""
    entry, loc = scenario.estimators[key], ("estimators", key, "model")
    if model and scenario.seed in model.seeds():
        raise document.error(
            loc,
            f"{document.path_at(loc, str(entry.model))}: this model was trained on the people of "
            f"seed {scenario.seed}, so a score on them would flatter it. Run or train with another "
            "--seed.",
        )
    it = f"{document.where(loc[:2])}: estimators.{key}"
    tunes = type(made).tune is not Estimator.tune
    if made.needs_model and tunes and not (made.learned() or entry.retune_every_days):
        raise InputError(
            f"{it} is no use untrained. Give it `model: FILE` from `testbed train`, or "
            "`retune_every_days: 7` to train on each person."
        )
    if lacking := unmet_needs(made, scenario.wearable.channels):
        raise InputError(f"{it} needs {lacking}. Add that to wearable.channels.")


def changed(document: Document, settings: AnyChanges) -> Document:
    for change in read_changes(settings):
        document = _unswept(document.with_value(*change), change.key)
    return document


def _unswept(document: Document, key: str) -> Document:
    """A key that is set leaves the sweep, which would otherwise overrule it without a word."""
    sweep = document.data.get("sweep")
    if not isinstance(sweep, dict) or key not in sweep or key in Sampling.model_fields:
        return document
    sweep = {other: values for other, values in sweep.items() if other != key}
    if not any(isinstance(values, dict) for values in sweep.values()):
        sweep = {other: sweep[other] for other in sweep if other not in Sampling.model_fields}
    return replace(document, data=document.data | {"sweep": sweep})
