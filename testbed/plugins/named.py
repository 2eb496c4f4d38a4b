"""Estimators and controllers that are named outside a scenario, with their settings and models."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator, Field

from testbed.core.errors import InputError
from testbed.documents.document import Changes, Document, read_changes
from testbed.documents.explain import validate
from testbed.estimators.base import Estimator
from testbed.plugins.entries import MethodEntry, RecordingEntry, keys_as_types
from testbed.plugins.factory import Factory, check_model_is_for, checked_factory
from testbed.plugins.lookup import ESTIMATOR_CATALOGUE, ESTIMATORS
from testbed.plugins.model_file import Model, read_model

DEFAULT_ESTIMATOR = "particle"
_ONLY_IN_SCENARIOS = {
    "retune_every_days": "A recording is tuned to once, as a whole.",
    "calibrate": "`testbed estimate` takes a measurement with --dlmo.",
}

Names = str | type | Sequence[str | type] | Mapping[Any, Mapping[str, Any]]
E = TypeVar("E", bound=MethodEntry)
ModelPaths = str | PathLike[str] | Sequence[str | PathLike[str]]


def entries_in(document: Document, kind: type[E], loc: tuple[str, ...] = ()) -> dict[str, E]:
    """Those at `loc`, which are laid out as in a scenario's section."""
    entries: Any = Annotated[
        dict[str, kind],  # type: ignore[valid-type]
        Field(min_length=1),
        BeforeValidator(keys_as_types),
    ]
    return validate(entries, document, loc)


def estimators_named(
    names: Names | None,
    settings: Changes = (),
    models: ModelPaths = (),
    origin: str = "--estimator",
    folder: Path | None = None,
) -> dict[str, Factory]:
    """Each of `models` goes to the estimators of its type. Without `names`, the types are run.

    A user's own file is looked for in `folder` first.
    """
    read = cache(read_model)
    paths = [Path(models)] if isinstance(models, str | PathLike) else list(map(Path, models))
    if names is None:
        names = [_built_in(read(path), path) for path in paths] or DEFAULT_ESTIMATOR
    document = _with_settings(replace(as_entries(names, origin), folder=folder), settings)
    entries = entries_in(document, RecordingEntry)
    for path in paths:
        _hand_out(read(path), path, entries)
    factories = {}
    for name, entry in entries.items():
        if entry.type == "oracle":
            raise InputError(f"{origin}: name one that can read a recording; the oracle cannot.")
        for key, mend in _ONLY_IN_SCENARIOS.items():
            if key in (entry.model_extra or {}):
                where = document.where((name, key))
                raise InputError(f"{where}: {name}.{key} is only for scenarios. {mend}")
        factories[name] = checked_factory(ESTIMATOR_CATALOGUE, entry, document, (name,), read)
    return factories


def as_entries(names: Names, origin: str) -> Document:
    """One estimator or several, as under `estimators` in a scenario."""
    if isinstance(names, Mapping):
        return Document.from_data(names, origin)
    listed = names if isinstance(names, list | tuple) else [names]
    for name in listed:
        if not isinstance(name, str | type):
            raise InputError(f"{origin}: {name!r} is no name or class of an estimator.")
    return Document.from_data({name: {} for name in listed}, origin)


def with_estimators(settings: Changes, names: Names | None) -> Changes:
    """A scenario's `settings`, after one that replaces its estimators."""
    if names is None:
        return settings
    entries = as_entries(names, "--estimator").data
    if not isinstance(settings, Mapping):
        return [f"estimators={json.dumps(entries, ensure_ascii=False)}", *settings]
    if "estimators" in settings:
        raise InputError("estimators: they are also under `settings`. Give them only once.")
    return {"estimators": entries, **settings}


def _with_settings(listed: Document, settings: Changes) -> Document:
    """Each value remembers whether it came from `--set`."""
    document = listed
    for change in read_changes(settings):
        document = document.with_value(*change)
    for name in document.data:
        if name not in listed.data:
            raise InputError(
                f"{document.where([name])}: '{name}' is not among the chosen estimators "
                f"({', '.join(listed.data)}). Start the key with one of them, or add it with "
                f"{listed.name}."
            )
    return document


def _built_in(model: Model, path: Path) -> str:
    # Only the user may name code to import.
    if model.estimator not in ESTIMATORS:
        raise InputError(
            f"{path}: this is a model for '{model.estimator}', which is not built in. "
            "If that estimator is yours, name it with --estimator."
        )
    return model.estimator


def _hand_out(model: Model, path: Path, entries: dict[str, RecordingEntry]) -> None:
    check_model_is_for([entry.type for entry in entries.values()], model, path)
    for name, entry in entries.items():
        if entry.type == model.estimator:
            if entry.model is not None:
                raise InputError(f"{path}: {name} already has a model. Give it only one.")
            entries[name] = entry.model_copy(update={"model": str(path)})


def make_estimator(name: str | type, **settings: Any) -> Estimator:
    """A fresh estimator, built in or `module:Class`, to feed with `update`. It is not tuned.

    `settings` are its keyword arguments, and `model=FILE` among them loads saved ones.
    """
    if "tune" in settings:
        raise InputError("make_estimator: it tunes nothing. Call tune(samples) on the result.")
    (factory,) = estimators_named({name: settings}, origin="make_estimator").values()
    return factory()
