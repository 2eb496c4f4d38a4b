"""From what a user hands to `check_estimator` or `check_controller` to fresh objects."""

import inspect
from collections.abc import Callable, Mapping
from copy import deepcopy
from typing import Any

from testbed.core.errors import InputError
from testbed.documents.document import Document
from testbed.estimators.base import Estimator
from testbed.files.catalogue import Catalogue
from testbed.plugins.entries import MethodEntry
from testbed.plugins.factory import checked_factory, why_not_made
from testbed.plugins.named import estimators_named


def fresh_ones(catalogue: Catalogue, make: Any, settings: Mapping[str, Any]) -> Callable[[], Any]:
    """Of estimators or of controllers. `make` is a name, a class or a function."""
    role, noun = catalogue.base, catalogue.noun
    check = f"check_{noun}"
    if isinstance(make, str):
        for key in settings.keys() & ({"tune", "type"} if role is Estimator else {"type"}):
            raise InputError(f"{check}: {key} has no meaning here. Leave it out.")
        if role is Estimator:  # which may have a model
            return estimators_named({make: settings}, origin=check)[make]
        document = Document({make: settings}, check)
        return checked_factory(catalogue, MethodEntry(type=make, **settings), document, (make,))
    name = getattr(make, "__name__", type(make).__name__)
    not_fresh = InputError(f"{check} needs fresh {noun}s. Give it the class, not an object.")
    if isinstance(make, role) or not callable(make):
        raise not_fresh
    if inspect.isabstract(make):
        lacking = " and ".join(f"`{each}`" for each in sorted(make.__abstractmethods__))
        raise InputError(f"{check}: {name} lacks {lacking}. Define that in the class.")

    def fresh() -> Any:
        try:
            # A copy, as in a run, so that no object can pass anything on through a setting.
            return make(**deepcopy(dict(settings)))
        except Exception as error:
            raise InputError(f"{check}: {name} {why_not_made(make, settings, error)}") from error

    one = fresh()
    if not isinstance(one, role):
        raise InputError(
            f"{type(one).__name__} is no {noun}. Derive the class from testbed.{role.__name__}."
        )
    if one is fresh():
        raise not_fresh
    return fresh
