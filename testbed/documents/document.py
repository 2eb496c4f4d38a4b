"""A scenario as plain data, before any schema, and where each value came from."""

import codecs
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field, replace
from datetime import date, time
from pathlib import Path, PurePath
from typing import Any, NamedTuple, Self

import numpy as np

from testbed.core.errors import InputError, Misfit
from testbed.documents import strict_yaml
from testbed.documents.schema_walk import Keys
from testbed.documents.strict_yaml import MAX_DEPTH, MAX_VALUES, Located, YamlError
from testbed.files.small_file import read_small_file

# Also bounds the text that aliases expand to. A long scenario is about 3,000 bytes.
MAX_BYTES = 250_000

_KEY = r'"[^"]+"|[^."]+'


class Change(NamedTuple):
    key: str  # dotted
    value: Any
    origin: str  # what a message calls it


# Values by their dotted keys, or texts of the form `key.path=value`.
Changes = Mapping[str, Any] | Sequence[str]
AnyChanges = Changes | list[Change]  # as the user gave them, or read already


@dataclass(frozen=True)
class Document:
    """`data` is plain Python with text keys, `name` is what messages call it, and `folder` is
    where to look for files that it names."""

    data: dict[str, Any]
    name: str
    folder: Path | None = None
    origins: Mapping[Keys, str] = field(default_factory=dict, repr=False, compare=False)

    @classmethod
    def from_data(cls, mapping: Mapping[Any, Any], name: str = "scenario") -> Self:
        """A checked copy, with numpy values, tuples, dates, paths and classes made plain."""
        if not isinstance(mapping, Mapping):
            raise InputError(
                f"{name}: this is a {type(mapping).__name__}, not a mapping. "
                "Pass a dictionary, such as {'days': 28}."
            )
        return cls(_Copier().copy(mapping, (), name), name)

    def at(self, loc: Keys) -> Any:
        """The value under these keys, or None."""
        value: Any = self.data
        for key in loc:
            value = children(value).get(key)
        return value

    def where(self, loc: Sequence[str | int]) -> str:
        """The origin of the deepest part of `loc` that exists, such as 'trip.yaml, line 7'."""
        keys: Keys = ()
        value: Any = self.data
        origin = self.name
        for part in map(str, loc):
            if part in (inside := children(value)):
                keys, value = (*keys, part), inside[part]
                origin = self.origins.get(keys, origin)
            elif not keys:
                break  # The keys of an absent section must not be taken for top-level ones.
        return origin

    def error(self, loc: Sequence[str | int], problem: object) -> InputError:
        """As in 'trip.yaml, line 7: life.roster: PROBLEM'."""
        keys = f"{'.'.join(map(str, loc))}: " if loc else ""
        return InputError(f"{self.where(loc)}: {keys}{problem}")

    @contextmanager
    def blaming(self, *loc: str | int) -> Iterator[None]:
        """Gives an error that is raised inside the file, the line and the key of `loc`."""
        try:
            yield
        except (InputError, Misfit) as problem:
            raise self.error((*loc, *getattr(problem, "loc", ())), problem) from None

    def path_at(self, loc: Sequence[str | int], name: str) -> Path:
        """A path belongs to where it was written: the scenario's folder, or the current one."""
        in_file = self.where(loc).startswith(f"{self.name}, line ")
        return self.folder / name if self.folder and in_file else Path(name)

    def with_value(self, key_path: str, value: Any, origin: str) -> Self:
        """A copy with `value` at a dotted path, whose errors are attributed to `origin`.

        List items are numbered from 0. A new key that holds dots goes in double quotes, unless
        it is a key of the sweep.
        """
        if not re.fullmatch(rf"({_KEY})(\.({_KEY}))*", key_path):
            raise InputError(
                f"{origin}: '{key_path}' is not a path of keys. "
                "Join keys with single dots, as in population.size."
            )
        parts = [part.strip().strip('"') for part in re.findall(_KEY, key_path)]
        if parts[0] == "sweep" and len(parts) > 2 and '"' not in key_path:
            swept = ".".join(parts[1:])
            if not any(swept.startswith(f"{key}.") for key in children(self.data.get("sweep"))):
                parts = ["sweep", swept]
        return self.with_value_at(parts, value, origin)

    def with_value_at(self, parts: Sequence[str], value: Any, origin: str) -> Self:
        """Only the sections on the way are copied, since a sweep does this thousands of times."""
        data = copy(self.data)
        parent: Any = data
        keys: Keys = ()
        while True:
            slot, parts = _next_slot(parent, parts, keys, origin)
            keys = (*keys, str(slot))
            if not parts or not isinstance(children(parent).get(str(slot)), dict | list):
                break
            parent[slot] = copy(parent[slot])
            parent = parent[slot]
        for part in reversed(parts):
            value = {part: value}
        parent[slot] = _Copier().copy(value, keys, origin)
        origins = {path: at for path, at in self.origins.items() if path[: len(keys)] != keys}
        return replace(self, data=data, origins={**origins, keys: origin})


def read_changes(changes: AnyChanges) -> list[Change]:
    if isinstance(changes, Mapping):
        return [Change(key, value, f"settings['{key}']") for key, value in changes.items()]
    return [each if isinstance(each, Change) else _read_setting(each) for each in changes]


def _read_setting(setting: str) -> Change:
    """One `--set key.path=value`, whose value is YAML."""
    key_path, equals, text = (part.strip() for part in setting.partition("="))
    origin = f"--set {key_path}"
    if not equals or not key_path:
        raise InputError(
            f"--set {setting}: this needs a key and a value. "
            "Write key.path=value, as in --set population.size=20."
        )
    if len(text) > MAX_BYTES:
        raise InputError(f"{origin}: the value is over {MAX_BYTES:,} characters. Shorten it.")
    try:
        return Change(key_path, strict_yaml.parse(text), origin)
    except YamlError as error:
        raise InputError(f"{origin}: {error}") from None


def read_document(path: Path) -> Document:
    """Read a YAML 1.2 file that holds one mapping."""
    name = str(path)
    try:
        value = strict_yaml.parse(_read_text(path))
    except YamlError as error:
        raise InputError(f"{name}, line {error.line}: {error}") from None
    if not isinstance(value, dict):
        found = "a list" if isinstance(value, list) else "plain text"
        cause = "is empty" if value is None else f"holds {found} instead of keys and values"
        raise InputError(
            f"{name}, line 1: the file {cause}. Write lines such as 'days: 28', with a space "
            "after the colon, or start from an example with 'testbed new NAME'."
        )
    copier = _Copier(file=name)
    return Document(copier.copy(value, (), name), name, path.absolute().parent, copier.origins)


def children(value: Any) -> Mapping[str, Any]:
    """What a mapping or a list holds, by text keys. Anything else holds nothing."""
    if isinstance(value, list):
        return {str(index): item for index, item in enumerate(value)}
    return value if isinstance(value, dict) else {}


def _next_slot(
    parent: Any, parts: Sequence[str], keys: Keys, origin: str
) -> tuple[str | int, Sequence[str]]:
    """The key or index in `parent` that `parts` start with, and the parts that remain."""
    if isinstance(parent, list):
        if parts[0] not in children(parent):
            mend = f"Use a number from 0 to {len(parent) - 1}, or set" if parent else "Set"
            raise InputError(
                f"{origin}: {'.'.join(keys)} is a list with no item '{parts[0]}'. "
                f"{mend} the whole list."
            )
        return int(parts[0]), parts[1:]
    # The keys of a sweep are dotted paths themselves.
    count = next((n for n in range(len(parts), 1, -1) if ".".join(parts[:n]) in parent), 1)
    return ".".join(parts[:count]), parts[count:]


def _read_text(path: Path) -> str:
    raw = read_small_file(path, MAX_BYTES, "scenario")
    encoding = "utf-8"
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in raw:
        raise InputError(
            f"{path}: the file is binary, or UTF-16 without a byte-order mark. "
            "Check that it is the right file, and save it as plain text in UTF-8."
        )
    try:
        return raw.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = raw[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"{path}, line {line}: the byte 0x{raw[error.start]:02X} is not {encoding.upper()} "
            "text. Save the file as plain text in UTF-8."
        ) from None


@dataclass
class _Copier:
    """Copies values as plain Python within the limits. Each use of an alias gets its own copy."""

    file: str | None = None
    origins: dict[Keys, str] = field(default_factory=dict)
    values: int = 0
    characters: int = 0

    def copy(self, value: Any, keys: Keys, origin: str) -> Any:
        def refuse(problem: str) -> InputError:
            return InputError(f"{origin}: {'.'.join(keys) or 'the top level'} {problem}")

        if isinstance(value, Located):
            origin = f"{self.file}, line {value.line}" if self.file else origin
            value = value.value
        value = _plain(value)
        self.origins[keys] = origin
        self.values += 1
        self.characters += sum(len(text) for text in (*keys[-1:], value) if isinstance(text, str))
        if self.values > MAX_VALUES:
            raise InputError(f"{origin}: {strict_yaml.TOO_MANY}")
        if self.characters > MAX_BYTES:
            raise InputError(
                f"{origin}: the text adds up to more than {MAX_BYTES:,} characters. Shorten it."
            )
        if len(keys) > MAX_DEPTH:
            raise InputError(f"{origin}: {strict_yaml.TOO_DEEP}")
        if isinstance(value, Mapping | list | tuple | range):
            copied = {}
            for key, item in value.items() if isinstance(value, Mapping) else enumerate(value):
                if (key := str(_plain(key))) in copied:
                    raise refuse(f"has the key '{key}' twice. Keep one of them.")
                copied[key] = self.copy(item, (*keys, key), origin)
            return copied if isinstance(value, Mapping) else list(copied.values())
        if isinstance(value, int | float) and not abs(value) <= sys.float_info.max:
            raise refuse("is NaN or infinite. Give a finite number, or leave the key out.")
        if not isinstance(value, str | int | float | None):
            raise refuse(f"is a {type(value).__name__}. Use numbers, text, lists and mappings.")
        if re.search("[\0\ud800-\udfff]", f"{keys[-1]}{value}"):
            raise refuse("holds a character that is not text. Type it again without escapes.")
        return value


def _plain(value: Any) -> Any:
    if isinstance(value, type):
        return f"{value.__module__}:{value.__qualname__}"
    if isinstance(value, np.datetime64 | PurePath):
        return str(value)
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, time):
        return value.isoformat("auto" if value.second else "minutes")
    return value.isoformat() if isinstance(value, date) else value
