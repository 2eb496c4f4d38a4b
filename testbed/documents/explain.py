"""Pydantic's errors in plain words: the file, the line, the key, the cause and the mend."""

import json
import re
from collections import defaultdict
from copy import deepcopy
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from testbed.core.errors import InputError, quotes_hint, suggest
from testbed.documents.document import Document, children
from testbed.documents.schema_walk import Keys, Schema, dotted, keys_of, schema_of, sections, under
from testbed.documents.units import number_hint, unit_of, without_unit

T = TypeVar("T")
# Pydantic's way to a value: the user's keys, and between them a label for each member of a union.
_Route = tuple[str | int, ...]

MAX_PROBLEMS = 5

_UNKNOWN = ("extra_forbidden", "unexpected_keyword_argument")
_MISSING = ("missing", "missing_argument", "missing_keyword_only_argument")
_BOUNDS = {"gt": "more than", "ge": "at least", "lt": "less than", "le": "at most"}
_SECTION = ("a section of keys and values", "Write {key: value}, or {} for the defaults.")
_LIST = ("a list", "Put the items in square brackets, as in [a, b].")
# By the first word of pydantic's error type: what the key takes, and the usual mend.
_KINDS = {
    "int": ("a whole number", "Write one in digits, such as 7."),
    "float": ("a number", "Write one in digits, such as 1.5."),
    "finite": ("a finite number", "Write one in digits, such as 1.5."),
    "bool": ("true or false", "Write one of these two words."),
    "string": ("text", "Write it in quotes."),
    "date": ("a date", "Write year-month-day, as in 2026-03-02."),
    "datetime": ("a date and time", "Write it as in 2026-03-02 22:00."),
    "time": ("a time of day", "Write hours:minutes, as in 22:00."),
    **dict.fromkeys(["list", "tuple", "set"], _LIST),
    **dict.fromkeys(["dict", "model", "dataclass"], _SECTION),
}


@dataclass(frozen=True)
class _Complaint:
    error: ErrorDetails
    keys: Keys
    known: list[str]  # The keys of the section that holds the last key.
    members: list[_Route]  # The member that was tried in each union on the way.


def validate(kind: type[T], document: Document, loc: Keys = ()) -> T:
    """What stands at `loc` as a `kind`, or an InputError that says what to mend."""
    try:
        return TypeAdapter(kind).validate_python(deepcopy(document.at(loc)))
    except ValidationError as error:
        raise explain(error, schema_of(kind), document, loc) from None  # type: ignore[arg-type]


def explain(error: ValidationError, schema: Schema, document: Document, loc: Keys) -> InputError:
    """One message for an error that came from checking the data at `loc` against `schema`."""
    problems = _likeliest([_locate(each, schema, document, loc) for each in error.errors()])
    distinct: dict[Keys, _Complaint] = {}
    for problem in _mistakes(problems):
        distinct.setdefault(problem.keys, problem)
    lines = [
        str(document.error(keys, _say(problem, schema, loc)))
        for keys, problem in list(distinct.items())[:MAX_PROBLEMS]
    ]
    if len(distinct) > MAX_PROBLEMS:
        lines.append(f"... and {len(distinct) - MAX_PROBLEMS} more.")
    if len(lines) > 1:
        lines.insert(0, f"{document.name} has {len(distinct)} problems:")
    return InputError("\n  ".join(lines))


def _locate(error: ErrorDetails, schema: Schema, document: Document, keys: Keys) -> _Complaint:
    """Tell the user's keys in a route from the labels of members."""
    route, section, members = error["loc"], schema, []
    for number, part in enumerate(map(str, route), start=1):
        value = document.at(keys)
        names_key = number == len(route) and error["type"] in _UNKNOWN + _MISSING
        # A field that is absent from the document is a default that failed, or else a label.
        defaulted = part in keys_of(schema) and isinstance(value, dict | None)
        if names_key or defaulted or part in children(value):
            keys += (part,)
            section, schema = schema, under(schema, part)
        else:
            members.append(route[:number])
    further = getattr(error.get("ctx", {}).get("error"), "loc", ())
    return _Complaint(error, (*keys, *map(str, further)), list(keys_of(section)), members)


def _likeliest(problems: list[_Complaint]) -> list[_Complaint]:
    """Every member of a union complains. Keep the one that the user came nearest to."""
    complaints = defaultdict(list)
    for problem in problems:
        for member in problem.members:
            complaints[member].append(problem)

    def distance(member: _Route) -> tuple[bool, int]:
        errors = [problem.error for problem in _mistakes(complaints[member])]
        wrong_shape = all(error["loc"] == member and _is_wrong_shape(error) for error in errors)
        return wrong_shape, sum(error["type"] in _UNKNOWN + _MISSING for error in errors)

    nearest: dict[_Route, _Route] = {}  # by the route of its union
    for member in sorted(complaints, key=distance):
        nearest.setdefault(member[:-1], member)
    return [problem for problem in problems if set(problem.members) <= set(nearest.values())]


def _is_wrong_shape(error: ErrorDetails) -> bool:
    section_for_word = error["type"] == "literal_error" and isinstance(error["input"], dict)
    return section_for_word or error["type"].endswith("_type")


def _mistakes(problems: list[_Complaint]) -> list[_Complaint]:
    """A misspelt key is one mistake, though it also leaves the right key missing."""
    meant = {(*p.keys[:-1], _meant(p)) for p in problems if p.error["type"] in _UNKNOWN}
    return [p for p in problems if p.error["type"] not in _MISSING or p.keys not in meant]


def _meant(problem: _Complaint) -> str | None:
    """The valid key that an unknown one most likely stands for."""
    key = problem.keys[-1][:100]
    same = [name for name in problem.known if without_unit(name) == without_unit(key)]
    return next(iter(same or get_close_matches(key.lower(), problem.known, n=1)), None)


def _say(problem: _Complaint, schema: Schema, loc: Keys) -> str:
    kind, given = problem.error["type"], problem.error["input"]
    context = problem.error.get("ctx", {})
    unit = unit_of(problem.keys[len(loc) :])
    in_unit = f" (in {unit})" if unit else ""
    if kind in _UNKNOWN:
        return f"unknown key. {_mend_key(problem, schema, loc)}"
    if kind in _MISSING:
        return f"this is required but missing. Add it{in_unit}."
    if kind in ("value_error", "assertion_error"):
        return str(context.get("error", problem.error["msg"]))
    if kind in ("literal_error", "enum"):
        choices = [choice.strip("'") for choice in re.split(", | or ", context["expected"])]
        quotes = quotes_hint(given) if given in choices else ""
        mend = quotes.strip() or suggest(str(given)[:100], choices)
        return f"{_show(given)} is not a choice here. {mend}"
    for name, words in _BOUNDS.items():
        if name in context:
            limit = f"{words} {context[name]}".removesuffix(".0")
            check = f" This key is in {unit}; convert the value if it is not." if unit else ""
            return f"{_show(given)} is out of range. Give {limit}.{check}"
    if kind in ("too_short", "too_long", "string_too_short", "string_too_long"):
        items = "characters" if kind.startswith("string") else "entries"
        if kind.endswith("short"):
            return f"there are too few {items}. Give at least {context['min_length']}."
        return f"there are too many {items}. Give at most {context['max_length']}."
    family = kind.partition("_")[0]
    if family not in _KINDS or kind == "string_pattern_mismatch":
        return f"{_show(given)} is not accepted. {problem.error['msg'].rstrip('.')}."
    wanted, mend = _KINDS[family]
    if family in ("int", "float", "finite"):
        wanted += in_unit
        mend = quotes_hint(given).strip() or number_hint(given, unit) or mend
    return f"this takes {wanted}, not {_show(given)}. {mend}"


def _mend_key(problem: _Complaint, schema: Schema, loc: Keys) -> str:
    key, meant = problem.keys[-1], _meant(problem)
    if problem.error["input"] is None:  # Inside braces, YAML reads both slips as a bare key.
        if key[:1].isdigit():
            return "A comma ends a value here. Write numbers without commas, as in 24.2 or 5000."
        if ":" in key:
            return f"Put a space after the colon: {key.replace(':', ': ', 1)}."
    homes = [
        f"under '{dotted(path)}'" if path else "at the top level"
        for path, section in sections(schema, loc)
        if key in section["properties"]
    ]
    move = f"'{key}' belongs {' or '.join(homes[:3])}: move it there." if homes else ""
    if meant and without_unit(meant) == without_unit(key) and (unit := unit_of([meant])):
        return f"Use '{meant}', and give the value in {unit}. {move}".strip()
    if move or meant:
        return move or f"Did you mean '{meant}'?"
    known = ", ".join(problem.known)
    return f"Remove it, or choose from: {known}." if known else "Remove it."


def _show(value: Any) -> str:
    if value is None:
        return "an empty value"
    if isinstance(value, dict | list):
        return "a section" if isinstance(value, dict) else "a list"
    text = repr(value) if isinstance(value, str) else json.dumps(value, default=str)
    return text if len(text) <= 60 else f"{text[:57]}..."
