"""Which keys a type takes where, read from its JSON Schema.

Messages, sweeps, searches and the reference page all learn of keys and limits in this one way.
"""

import json
from collections.abc import Iterator
from functools import cache
from typing import Any

from pydantic import TypeAdapter
from pydantic.json_schema import GenerateJsonSchema

Schema = dict[str, Any]
Keys = tuple[str, ...]

# In a path, these stand for any item of a list, and for any name that the user chooses.
ITEM, NAME = "[]", "NAME"


@cache
def schema_of(kind: Any) -> Schema:
    """With each definition in the place of its reference. It is shared, so never change it."""
    references = []

    def noted(node: Schema) -> Schema:
        if "$ref" in node:
            references.append(node)
        return node

    generated = TypeAdapter(kind).json_schema(schema_generator=_Generator)
    schema: Schema = json.loads(json.dumps(generated), object_hook=noted)
    definitions = schema.pop("$defs", {})
    for node in references:
        node |= definitions[node.pop("$ref").rpartition("/")[2]] | node
    return schema


def options(schema: Any) -> list[Schema]:
    """Each kind of value that it takes, other than none at all."""
    if not isinstance(schema, dict) or schema.get("type") == "null":
        return []
    if "anyOf" not in schema:
        return [schema]
    of_all = {key: value for key, value in schema.items() if key != "anyOf"}
    return [of_all | option for member in schema["anyOf"] for option in options(member)]


def keys_of(schema: Schema) -> dict[str, Schema]:
    """Those of every section that it may be."""
    return {key: of for each in options(schema) for key, of in each.get("properties", {}).items()}


def under(schema: Schema, key: str) -> Schema:
    """What the value at a key, a name or a list's index may be."""
    inside = [
        keys_of(each).get(key, each.get("items", each.get("additionalProperties")))
        for each in options(schema)
    ]
    return {"anyOf": inside}


def is_distribution(option: Schema) -> bool:
    return option.get("title") == "distribution"


def sections(schema: Any, path: Keys = (), above: Keys = ()) -> Iterator[tuple[Keys, Schema]]:
    """Each section of keys with its path, before those inside it."""
    for option in options(schema):
        title = option.get("title", "")
        if "properties" not in option:
            yield from sections(option.get("items"), (*path, ITEM), above)
            yield from sections(option.get("additionalProperties"), (*path, NAME), above)
        elif not is_distribution(option) and title not in above:  # It may hold itself.
            yield path, option
            for key, inside in option["properties"].items():
                yield from sections(inside, (*path, key), (*above, title))


def dotted(path: Keys) -> str:
    """As in `life.trips[].to`."""
    return ".".join(path).replace(f".{ITEM}", ITEM)


class _Generator(GenerateJsonSchema):
    def handle_invalid_for_json_schema(self, schema: Any, error_info: str) -> Schema:
        return {}  # A user's setting may be of any type.

    def emit_warning(self, kind: Any, detail: str) -> None:
        """Nor need its default be JSON."""

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def sort(self, value: Schema, parent_key: str | None = None) -> Schema:
        return value  # `low` before `high`, as declared
