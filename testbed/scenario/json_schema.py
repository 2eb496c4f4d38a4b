"""A scenario's JSON Schema, made from the declarations that check it.

It knows keys, types and limits. What ties one key to another is left to `testbed check`.
"""

from collections.abc import Sequence
from functools import reduce
from math import inf
from pathlib import Path
from typing import NamedTuple

from testbed.core.distributions import distribution_schema
from testbed.core.errors import InputError
from testbed.core.settings import CLOCK_TIME
from testbed.documents.schema_walk import Schema, keys_of, options, schema_of, under
from testbed.plugins.lookup import SECTIONS, settings_schema
from testbed.scenario.schema import FORMAT, Scenario
from testbed.scenario.sweep import Sampling

_OWN_CLASS = ":"  # as in module:Class
_SWEPT = {
    "anyOf": [
        {"type": "array", "minItems": 1, "uniqueItems": True},
        distribution_schema({"anyOf": [{"type": "number"}, CLOCK_TIME]}, {}),
    ]
}


def declared_schema() -> Schema:
    """Without the settings that depend on an entry's type."""
    scenario = schema_of(Scenario)
    keys = keys_of(scenario)
    keys["format"] = keys["format"] | {"const": FORMAT}
    keys["sweep"] = keys["sweep"] | schema_of(Sampling) | {"additionalProperties": _SWEPT}
    return scenario | {"properties": keys}


def scenario_schema() -> Schema:
    """For editors. Each built-in's keys stand in `$defs`, under names like `estimators.kalman`."""
    schema, definitions = declared_schema(), {}
    keys = schema["properties"]
    for section, catalogue in SECTIONS.items():
        names, entry = list(catalogue.built_in), keys[section]["additionalProperties"]
        for name in names:
            whole = _entry_schema(section, name, None)
            definitions[f"{section}.{name}"] = whole | {"additionalProperties": False}
        definitions[section] = _by_type(section, names, entry)
        keys[section] = keys[section] | _by_key(section, names, entry)
    dialect = "https://json-schema.org/draft/2020-12/schema"
    return {"$schema": dialect, **schema, "$defs": definitions}


def schemas_at(keys: Sequence[str], scenario: Scenario, folder: Path | None) -> list[Schema]:
    """Each kind of value that may stand under these keys; none if a key or its type is unknown."""
    schema = schema_of(Scenario)
    if keys[0] in SECTIONS and len(keys) > 2:
        section, name, *keys = keys
        entry = getattr(scenario, section).get(name)
        try:
            schema = _entry_schema(section, entry.type if entry else name, folder)
        except InputError:
            return []
    return [option for option in options(reduce(under, keys, schema)) if "type" in option]


class NumberRange(NamedTuple):
    """The numbers that a key takes. Those in `excluded` are limits that it may not reach."""

    low: float = -inf
    high: float = inf
    whole: bool = False
    excluded: tuple[float, ...] = ()


def range_among(schemas: list[Schema]) -> NumberRange | None:
    """None if they have no range of numbers. Where nothing is known, any number may do."""
    for schema in schemas:
        if schema["type"] in ("number", "integer") and "enum" not in schema:
            above: float = schema.get("exclusiveMinimum", -inf)
            below: float = schema.get("exclusiveMaximum", inf)
            return NumberRange(
                low=schema.get("minimum", above),
                high=schema.get("maximum", below),
                whole=schema["type"] == "integer",
                excluded=(above, below),
            )
    return None if schemas else NumberRange()


def _entry_schema(section: str, kind: str, folder: Path | None) -> Schema:
    """The keys of every entry in that section, and the settings of this kind of entry."""
    own = settings_schema(SECTIONS[section].load(kind, folder))
    common = keys_of(schema_of(Scenario))[section]["additionalProperties"]
    return {"type": "object", "properties": keys_of(own) | keys_of(common)}


def _by_type(section: str, names: list[str], entry: Schema) -> Schema:
    """An entry that says what it is."""
    cases = [
        {
            "if": {"required": ["type"], "properties": {"type": {"const": name}}},
            "then": _reference(f"{section}.{name}"),
        }
        for name in names
    ]
    kinds = {"properties": {"type": {"anyOf": [{"enum": names}, {"pattern": _OWN_CLASS}]}}}
    return entry | {"required": ["type"], "allOf": [kinds, *cases]}


def _by_key(section: str, names: list[str], entry: Schema) -> Schema:
    """An entry's key is its type, unless it has `type`. It may be left empty."""

    def unless_typed(untyped: Schema) -> Schema:
        return {
            "if": {"type": "object", "required": ["type"]},
            "then": _reference(section),
            "else": {"if": {"type": "null"}, "else": untyped},
        }

    return {
        "properties": {name: unless_typed(_reference(f"{section}.{name}")) for name in names},
        "patternProperties": {_OWN_CLASS: unless_typed(entry)},
        "additionalProperties": _reference(section),
    }


def _reference(name: str) -> Schema:
    return {"$ref": f"#/$defs/{name}"}
