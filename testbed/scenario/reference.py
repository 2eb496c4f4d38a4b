"""The manual's page of scenario keys, written from the JSON Schema. `make docs` runs it."""

import json
import re
import sys
from pathlib import Path
from typing import Any

from testbed.core.wording import listed
from testbed.documents.schema_walk import Schema, dotted, is_distribution, options, sections
from testbed.documents.units import unit_of
from testbed.files.catalogue import Catalogue
from testbed.plugins.lookup import SECTIONS, settings_schema
from testbed.scenario.json_schema import declared_schema

_OPENING = """\
# Scenario reference

<!-- Written by `make docs`. Edit the declarations in the source, not this page. -->

Every key of a [scenario](../guide/scenarios.md). A key marked ~ also takes a distribution, drawn
once for each subject and cut off at the key's limits. A key without a source is a choice of the
study or of the method, and no claim about people.

For completion and checks in an editor, run `testbed schema > scenario.schema.json`. With the YAML
language server, begin the scenario with `# yaml-language-server: $schema=scenario.schema.json`.
The schema knows keys, types and limits; `testbed check` also checks sweeps and how keys fit
together.
"""
_HEAD = "| Key | Unit | Default | Takes | Meaning | Source |\n" + "| --- " * 6 + "|"
_TYPES = {"integer": "whole number", "boolean": "`true`, `false`", "string": "text"}
_ENTRY = "Every entry takes these."
_REMARKS = {
    "estimators.NAME": _ENTRY,
    "controllers.NAME": _ENTRY,
    "sweep": "Any other key is a dotted path, with a list or a "
    "[distribution](../guide/robustness.md).",
}


def reference_page() -> str:
    # A section that occurs twice, such as a place, has one table, where it is first met.
    tabled, paths = {}, {}
    for path, section in sections(declared_schema()):
        if section["title"] not in paths:
            paths[section["title"]] = dotted(path)
            tabled[dotted(path)] = section
    parts = [_OPENING.strip()]
    for name, section in tabled.items():
        parts.append(f"## `{name}`" if name else "## Top level")
        if name in _REMARKS:
            parts.append(_REMARKS[name])
        if "string" in section["type"]:
            parts.append("A path alone stands for `{file: PATH}`.")
        parts.append(_table(section, paths))
        if catalogue := SECTIONS.get(name.removesuffix(".NAME")):
            parts += _built_in_tables(catalogue)
    return "\n\n".join(parts) + "\n"


def _built_in_tables(catalogue: Catalogue) -> list[str]:
    """Those with the same settings share a table."""
    names_of: dict[str, list[str]] = {}
    for name in catalogue.built_in:
        own = settings_schema(catalogue.load(name))
        table = _table(own, {}) if own["properties"] else "No other settings."
        names_of.setdefault(table, []).append(f"`{name}`")
    return [f"### {listed(names)}\n\n{table}" for table, names in names_of.items()]


def _table(section: Schema, paths: dict[str, str]) -> str:
    """`paths` has the path of each section that has a table, by its title."""
    lines = [_HEAD]
    for key, field in section["properties"].items():
        cells = [
            f"`{key}`" + (" ~" if any(map(is_distribution, options(field))) else ""),
            "share" if key.endswith("share") else unit_of([key]) or "",
            "required" if key in section.get("required", ()) else _default(field.get("default")),
            _takes(field, paths),
            field.get("description", ""),
            field.get("source", ""),
        ]
        lines.append("| " + " | ".join(text.replace("|", r"\|") for text in cells) + " |")
    return "\n".join(lines)


def _default(value: Any) -> str:
    return "" if value in (None, "", {}, []) else _code(value)


def _code(value: Any) -> str:
    """JSON is YAML, and reads better without its quotes and its `.0`."""
    return re.sub(r'"|\.0\b', "", f"`{json.dumps(value)}`")


def _takes(field: Schema, paths: dict[str, str]) -> str:
    plain = [option for option in options(field) if not is_distribution(option)]
    return " or ".join(_one_kind(option, paths) for option in plain)


def _one_kind(field: Schema, paths: dict[str, str]) -> str:
    if "properties" in field:
        if not (path := paths.get(field["title"])):
            return f"`{field['title']}`"  # It has no table to link to.
        return f"[`{path}`](#{re.sub(r'[^a-z0-9_]', '', path.lower())})"
    if "enum" in field or "const" in field:
        return ", ".join(map(_code, field.get("enum") or [field["const"]]))
    kind: str = field.get("type", "anything")
    if kind == "array":
        return f"list of {_takes(field.get('items', {}), paths)}{_size(field, 'Items', 'items')}"
    if kind == "object" and isinstance(values := field.get("additionalProperties"), dict):
        return f"names, each with {_takes(values, paths)}"
    if kind == "string":
        text = "YYYY-MM-DD" if field.get("format") == "date" else field.get("$comment", "text")
        return text + _size(field, "Length", "characters")
    words = {"minimum": "from", "exclusiveMinimum": "above"}
    words |= {"maximum": "to" if "minimum" in field else "up to", "exclusiveMaximum": "below"}
    limits = [f"{word} {field[key]:,.10g}" for key, word in words.items() if key in field]
    return " ".join([_TYPES.get(kind, kind), *limits])


def _size(field: Schema, what: str, noun: str) -> str:
    return f" (at most {field[f'max{what}']:,} {noun})" if f"max{what}" in field else ""


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(reference_page(), encoding="utf-8")
