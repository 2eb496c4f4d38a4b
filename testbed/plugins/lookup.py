"""Estimators and controllers by name: the built-in ones, and users' own as `module:Class`."""

import inspect
from math import isfinite
from typing import Any

from testbed.control.base import Controller
from testbed.documents.schema_walk import Schema, keys_of, schema_of
from testbed.estimators.base import Estimator
from testbed.files.catalogue import Catalogue

ESTIMATORS = {
    "observer": "testbed.estimators.filters.observer:Observer",
    "notch": "testbed.estimators.filters.notch:Notch",
    "kalman": "testbed.estimators.filters.kalman:Kalman",
    "cosinor": "testbed.estimators.cosinor:Cosinor",
    "midsleep": "testbed.estimators.midsleep:Midsleep",
    "light-model": "testbed.estimators.light_model:LightModel",
    "fusion": "testbed.estimators.fusion:Fusion",
    "particle": "testbed.estimators.particle:Particle",
    "latent": "testbed.estimators.latent:Latent",
    "armax": "testbed.estimators.armax:Armax",
    "oracle": "testbed.simulation.oracle:Oracle",
}
CONTROLLERS = {
    "none": "testbed.control.none:NoControl",
    "schedule": "testbed.control.schedule:Schedule",
    "feedback": "testbed.control.feedback:Feedback",
    "mpc": "testbed.control.mpc:Mpc",
}
ESTIMATOR_CATALOGUE = Catalogue(Estimator, ESTIMATORS)
CONTROLLER_CATALOGUE = Catalogue(Controller, CONTROLLERS)
# What the entries in each of these sections of a scenario may be.
SECTIONS = {"estimators": ESTIMATOR_CATALOGUE, "controllers": CONTROLLER_CATALOGUE}


def settings_schema(cls: type) -> Schema:
    """What it is made with. Of a plain class we know only the names, and which are whole."""
    declared = keys_of(schema_of(cls)) if hasattr(cls, "__pydantic_fields__") else {}
    keys = {
        name: declared.get(name, {"type": "integer"} if given.annotation in (int, "int") else {})
        for name, given in inspect.signature(cls).parameters.items()
        if given.kind not in (given.VAR_KEYWORD, given.VAR_POSITIONAL)
    }
    return {"properties": keys}


def default_settings(cls: type) -> dict[str, Any]:
    """Those that are a single number, text or truth value, or None."""
    declared = getattr(cls, "__pydantic_fields__", {})
    defaults = {
        name: declared[name].default if name in declared else parameter.default
        for name, parameter in inspect.signature(cls).parameters.items()
    }
    return {
        name: value
        for name, value in defaults.items()
        if isinstance(value, int | str | None) or (isinstance(value, float) and isfinite(value))
    }
