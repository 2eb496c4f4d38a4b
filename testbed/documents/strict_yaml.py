"""YAML 1.2 text as plain values that remember their lines.

ruamel.yaml parses. The values are built here from its events, because its own loader reads dates
and tags, and has done all the work on an oversized file before a limit can be checked.
"""

import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError
from ruamel.yaml.reader import ReaderError

# A long scenario has a few hundred values and is six levels deep.
MAX_VALUES = 10_000
MAX_DEPTH = 32

TOO_MANY = (
    f"there are more than {MAX_VALUES:,} values, counting every use of an alias. "
    "Shorten the longest lists, or split the scenario into several."
)
TOO_DEEP = (
    f"values are nested more than {MAX_DEPTH} levels deep. "
    "Check the brackets and the indentation, and that nothing contains itself."
)

_WORDS: dict[str, bool | None] = {
    **dict.fromkeys(["", "~", "null", "Null", "NULL"]),
    **dict.fromkeys(["true", "True", "TRUE"], True),
    **dict.fromkeys(["false", "False", "FALSE"], False),
}
_DECIMAL = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
# To YAML a bare `NaN` is text, but its author means the number, and float() would agree.
_NOT_FINITE = re.compile(r"[-+]?\.?(nan|inf|infinity)", re.IGNORECASE)
_BAD_INDENT = re.compile(r"^ *([\t\xa0])[ \t\xa0]*[^\s#]", re.MULTILINE)

# A part of the parser's complaint, and the usual mend.
_MENDS = {
    "flow sequence": "Close each [ with a ], and put commas between the items.",
    "flow mapping": "Close each { with a }, and put commas between the entries.",
    "double-quoted": "Put text that holds a backslash in single quotes.",
    "quoted scalar": "Close the quotation marks.",
    "mapping values": "Indent the keys of a section alike, put a space after each key's colon, "
    "and put text that holds ': ' in quotes.",
    "simple key": "Write each entry as 'key: value', with a space after the colon.",
    "block": "Indent the keys of a section alike, and put text that starts with a sign in quotes.",
}


class YamlError(Exception):
    """A cause and its mend, for a caller who knows what the text is called."""

    def __init__(self, message: str, line: int) -> None:
        super().__init__(message)
        self.line = line


class Located(NamedTuple):
    """An item of a list, or the value of a key, with the line of that item or key."""

    value: Any
    line: int


def parse(text: str) -> Any:
    """The one document in `text`, or None. What its lists and mappings hold is `Located`.

    Aliases share their anchor's value, unexpanded.
    """
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if indent := _BAD_INDENT.search(text):
        what = "a tab" if indent[1] == "\t" else "a non-breaking space"
        line = text.count("\n", 0, indent.start()) + 1
        raise YamlError(f"this line is indented with {what}. Indent with ordinary spaces.", line)
    # YAML allows a tab after a colon or before a comment, but the parser does not.
    # Text pasted from a web page has non-breaking spaces, which nobody can see to mend.
    return _Builder(_events(text.replace("\t", " ").replace(":\xa0", ": "))).document()


def _events(text: str) -> Iterator[Any]:
    line = 1
    try:
        for event in YAML(typ="safe", pure=True).parse(text):
            line = event.end_mark.line + 1
            yield event
    except ReaderError as error:
        raise YamlError(
            f"there is an invisible control character (U+{error.character:04X}). Retype the line.",
            text.count("\n", 0, error.position) + 1,
        ) from None
    except MarkedYAMLError as error:
        complaint = f"{error.context} {error.problem}"
        kind = next((kind for kind in _MENDS if kind in complaint), "block")
        # What was left open is noticed lines later, so point at where it began.
        left_open = kind != "block" and error.context_mark
        mark = error.context_mark if left_open else error.problem_mark
        raise YamlError(
            f"this is not valid YAML ({error.problem}). {_MENDS[kind]}",
            mark.line + 1 if mark else line,
        ) from None
    except (AssertionError, OverflowError, ValueError):
        # The parser's answers to an unknown %YAML version and to an escape beyond Unicode.
        raise YamlError(
            "this is not valid YAML 1.2. Remove any %YAML line, and put text that holds a "
            "backslash in single quotes.",
            line,
        ) from None


def _scalar(event: Any) -> Any:
    """The core schema of YAML 1.2, which has no dates, no base 60 and no `no`."""
    text = event.value
    if event.style:
        return text
    if text in _WORDS:
        return _WORDS[text]
    if _NOT_FINITE.fullmatch(text):
        return float(text.replace(".", ""))
    if re.fullmatch(r"0x[0-9a-fA-F]+|0o[0-7]+", text):
        return int(text, 0)
    if not _DECIMAL.fullmatch(text):
        return text
    whole = re.fullmatch(r"([-+]?)0*([1-9][0-9]*|0)", text)
    return int(whole[1] + whole[2]) if whole and math.isfinite(float(text)) else float(text)


def _line(event: Any) -> int:
    return event.start_mark.line + 1


class _Builder:
    def __init__(self, stream: Iterator[Any]) -> None:
        self.stream = stream
        self.anchors: dict[str, Any] = {}
        self.count = 0

    def document(self) -> Any:
        starts = (event for event in self.stream if isinstance(event, events.DocumentStartEvent))
        if next(starts, None) is None:
            return None
        value = self.value(next(self.stream), 0)
        if second := next(starts, None):
            raise YamlError(
                "a second document starts here. Remove the '---', or give each its own file.",
                _line(second),
            )
        return value

    def spend(self, values: int, line: int) -> None:
        self.count += values
        if self.count > MAX_VALUES:
            raise YamlError(TOO_MANY, line)

    def until_end(self) -> Iterator[Any]:
        while not isinstance(event := next(self.stream), events.CollectionEndEvent):
            yield event

    def value(self, event: Any, depth: int) -> Any:
        self.spend(1, _line(event))
        if depth > MAX_DEPTH:
            raise YamlError(TOO_DEEP, _line(event))
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self.anchors:
                raise YamlError(
                    f"*{event.anchor} needs an anchor &{event.anchor} that ends before it. "
                    "Define one above, or put this in quotes if it is text.",
                    _line(event),
                )
            return self.anchors[event.anchor]
        if event.tag is not None:
            raise YamlError(
                "tags (words that start with !) are not allowed. "
                "Remove the tag, or put it in quotes if it is text.",
                _line(event),
            )
        if isinstance(event, events.ScalarEvent):
            value = _scalar(event)
        elif isinstance(event, events.SequenceStartEvent):
            value = [Located(self.value(item, depth + 1), _line(item)) for item in self.until_end()]
        else:
            value = self.mapping(depth)
        if event.anchor:
            self.anchors[event.anchor] = value
        return value

    def mapping(self, depth: int) -> dict[str, Located]:
        mapping: dict[str, Located] = {}
        written: dict[str, int] = {}
        for event in self.until_end():
            line = _line(event)
            if not isinstance(event, events.ScalarEvent):
                raise YamlError("a key must be a plain word. Write 'key: value'.", line)
            if event.tag is not None or event.anchor:
                self.value(event, depth)
            key = event.value
            if key in written:
                raise YamlError(
                    f"'{key}' appears twice, here and on line {written[key]}. Keep one of them.",
                    line,
                )
            written[key] = line
            value = self.value(next(self.stream), depth + 1)
            if key == "<<" and not event.style:
                self.merge(mapping, value, line)
            else:
                mapping[key] = Located(value, line)
        return mapping

    def merge(self, mapping: dict[str, Located], merged: Any, line: int) -> None:
        for source in [item.value for item in merged] if isinstance(merged, list) else [merged]:
            if not isinstance(source, dict):
                raise YamlError("'<<' merges sections only. Write '<<: *name_of_a_section'.", line)
            self.spend(len(source) or 1, line)
            for key, item in source.items():
                mapping.setdefault(key, item)
