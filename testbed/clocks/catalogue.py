"""Models of one kind by name: the built-in ones, and users' own as `module:Class`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

from testbed.core.errors import InputError
from testbed.files.plugin import Plugin, load_plugin, noun_of

_OWN_NAME = {"type": "string", "pattern": r"^.+:\w+$", "title": "module:Class"}


class OwnName(str):
    """The name of a user's model. It carries the class's file, so that a worker needs no disk."""

    plugin: Plugin


@dataclass(frozen=True, eq=False)
class Catalogue:
    base: type  # from which every model of this kind derives
    built_in: dict[str, str]  # each name's `module:Class`

    def found(self, name: str, folder: Path | None = None) -> OwnName:
        """A user's model, whose file may lie in `folder`."""
        if isinstance(name, OwnName):
            return name
        own = OwnName(name)
        own.plugin = load_plugin(self.base, self.built_in, name, folder)
        return own

    def load(self, name: str | type) -> Any:
        """The class with this name, or the class itself."""
        if isinstance(name, type) and issubclass(name, self.base):
            return name
        if not isinstance(name, str):
            raise InputError(
                f"{name!r} is no {noun_of(self.base)}. "
                f"Give a name, or a subclass of testbed.{self.base.__name__}."
            )
        if name in self.built_in:
            module, attribute = self.built_in[name].split(":")
            return Plugin(module, attribute).load()
        return self.found(name).plugin.load()

    def name_type(self) -> Any:
        """The type of a setting that names one of these models."""
        choices = {"enum": list(self.built_in), "type": "string"}
        return Annotated[
            str,
            PlainValidator(self._read_name),
            PlainSerializer(str),
            WithJsonSchema({"anyOf": [choices, _OWN_NAME]}),
        ]

    def _read_name(self, name: Any) -> str:
        if isinstance(name, type):
            name = f"{name.__module__}:{name.__qualname__}"
        if not isinstance(name, str):
            raise ValueError(
                f"{name!r} is no {noun_of(self.base)}. Choose from: {', '.join(self.built_in)}."
            )
        return name if name in self.built_in else self.found(name)
