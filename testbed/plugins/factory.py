"""The one way from an entry's name and settings to a fresh estimator or controller."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field, ValidationError

from testbed.control.lamp import Lamp
from testbed.core.errors import InputError, suggest
from testbed.documents.document import Document
from testbed.documents.explain import explain, validate
from testbed.files.catalogue import Catalogue
from testbed.files.plugin import Plugin, is_own
from testbed.plugins.entries import ControllerEntry, MethodEntry, ModelEntry
from testbed.plugins.lookup import settings_schema
from testbed.plugins.model_file import Model, read_model
from testbed.subject.sections.protocol import ProtocolStep

# Keys of an arm that mean the same to the loop and to a controller's constructor.
_SHARED_KEYS = (*Lamp.model_fields, "interval_min")
_STEPS: Any = Annotated[list[ProtocolStep], Field(max_length=1000)]


@dataclass(frozen=True)
class Factory:
    """Calling it makes a fresh one. It holds a model, not its path, so workers need no disk."""

    plugin: Plugin
    entry: MethodEntry
    model: Model | None = None
    shared: tuple[str, ...] = ()  # the arm's own keys that the constructor takes too
    protocol: tuple[ProtocolStep, ...] = ()  # of an arm

    def __call__(self, drawn: MethodEntry | None = None) -> Any:
        """`drawn` is the entry with one subject's numbers in place of its distributions."""
        entry = drawn or self.entry
        settings = {**(self.model.settings if self.model else {}), **(entry.model_extra or {})}
        if self.shared:
            entry = entry.at_medians()
            settings |= {key: getattr(entry, key) for key in self.shared}
        # A copy, or one that learns in place would pass its lesson on to the next person.
        return self.plugin.load()(**deepcopy(settings))

    @property
    def tuned(self) -> bool:
        """Whether it is tuned to a recording before it runs on it."""
        tune = getattr(self.entry, "tune", None)
        return self.model is None if tune is None else tune

    def identity(self) -> dict[str, Any]:
        """What decides the results on a recording: a model's contents, not where it lies."""
        model = self.model and self.model.digest()
        return self.entry.model_dump(mode="json") | {"model": model, "tune": self.tuned}


def checked_factory(
    catalogue: Catalogue,
    entry: MethodEntry,
    document: Document,
    loc: tuple[str, ...],
    read: Callable[[Path], Model] = read_model,
) -> Factory:
    """Make one, so that a wrong setting shows now and not in a worker."""
    with document.blaming(*loc):
        plugin = catalogue.plugin(entry.type, document.folder)
    cls, settings = plugin.load(), entry.model_extra or {}
    parameters = inspect.signature(cls).parameters
    if key := _unknown_key(cls, settings):
        known = [*parameters, *type(entry).model_fields]
        raise document.error((*loc, key), f"unknown key. {suggest(key, known)}")
    # A class that had an argument of such a name before the arm did keeps its own default.
    unshared = {"protocol", *({"liveable", "levers"} - entry.model_fields_set)}
    shared = tuple(
        key for key in type(entry).model_fields if key in parameters and key not in unshared
    )
    for key in shared:
        if clash := _clash(cls, parameters[key], entry):
            raise document.error((*loc, key), clash)
    model = None
    if isinstance(entry, ModelEntry) and entry.model is not None:
        path = document.path_at((*loc, "model"), entry.model)
        with document.blaming(*loc, "model"):
            model = read(path)
            _check_fit(model, path, entry, cls)
    steps = ()
    if isinstance(entry, ControllerEntry) and entry.protocol is not None:
        if _unknown_key(cls, ["protocol"]):
            steps = tuple(validate(_STEPS, document, (*loc, "protocol")))
        else:
            shared += ("protocol",)
    factory = Factory(plugin, entry, model, shared, steps)
    try:
        factory()
    except Exception as error:
        if isinstance(error, ValidationError):
            first = error.errors()[0]
            if model is None or (first["loc"] and first["loc"][0] in settings):
                raise explain(error, settings_schema(cls), document, loc) from None
        if model is None:
            taken = {**settings, **dict.fromkeys(shared)}
            raise document.error(loc, f"{cls.__name__} {why_not_made(cls, taken, error)}") from None
        problem = f"{path}: {cls.__name__} cannot be made from this model ({_cause(error)})."
        raise document.error((*loc, "model"), f"{problem} Save it anew.") from None
    return factory


def why_not_made(make: Any, settings: Mapping[str, Any], error: Exception) -> str:
    """The rest of a sentence about a class or function that raised `error` on these settings."""
    try:
        signature = inspect.signature(make)
        if key := _unknown_key(make, settings):
            known = signature.parameters
            return f"has no setting '{key}'. {suggest(key, known) if known else 'Leave it out.'}"
        signature.bind(**settings)
    except TypeError as unbound:
        return f"cannot be made ({unbound}). Give it in its entry, or in Python as name=value."
    except ValueError:  # Some built-in types have no signature.
        pass
    return f"cannot be made with these settings: {_cause(error)}"


def _cause(error: Exception) -> str:
    if isinstance(error, ValidationError):
        first = error.errors()[0]  # in pydantic's words, as these settings stand in no document
        return f"{'.'.join(map(str, first['loc']))}: {first['msg']}".removeprefix(": ")
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def _clash(cls: type, parameter: inspect.Parameter, entry: MethodEntry) -> str | None:
    """What is wrong, if anything, with an argument that is named like a key of the entry."""
    key, name = parameter.name, cls.__name__
    if key not in _SHARED_KEYS:
        return (
            f"testbed keeps this key for itself, so it cannot reach the argument '{key}' of "
            f"{name}. Rename that argument."
        )
    value = getattr(entry, key)
    if key in entry.model_fields_set or np.array_equal(parameter.default, value):
        return None
    own = "no default" if parameter.default is parameter.empty else f"{parameter.default!r}"
    return (
        f"the arm has {value!r} by default, and {name}'s argument of this name has {own}. "
        f"Give {key} in the arm, which sets both, or rename the argument."
    )


def check_model_is_for(types: list[str], model: Model, path: Path) -> None:
    if model.estimator not in types:
        raise InputError(
            f"{path}: this is a model for '{model.estimator}', not for "
            f"{' or '.join(map(repr, types))}. Choose the estimator that saved it."
        )


def _check_fit(model: Model, path: Path, entry: MethodEntry, cls: type) -> None:
    check_model_is_for([entry.type], model, path)
    if key := _unknown_key(cls, model.settings):
        raise InputError(f"{path}: '{key}' is no setting of {entry.type}. Save the model anew.")
    clock = model.settings.get("clock")
    if not is_own(cls) and ":" in str(clock) and "clock" not in (entry.model_extra or {}):
        raise InputError(  # Only the user may name code to import.
            f"{path}: this model names the clock {clock!r}. If that is yours, set `clock` to it."
        )
    for key, value in (entry.model_extra or {}).items():
        # What was learned holds only for the settings that it was learned with.
        if key in model.settings and model.settings[key] != value:
            raise InputError(f"{path}: this model has another {key}. Leave {key} out.")


def _unknown_key(cls: Callable[..., Any], settings: Iterable[str]) -> str | None:
    parameters = inspect.signature(cls).parameters
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values()):
        return None
    return next((key for key in settings if key not in parameters), None)
