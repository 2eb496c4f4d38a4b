"""The one way from a name to a class: a built-in one, or a user's own as `module:Class`."""

import inspect
import re
import sys
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

from testbed.core.errors import InputError, suggest
from testbed.files.plugin import Plugin
from testbed.files.shipped import SHIPPED_FOLDER

_OWN_NAME = {"type": "string", "pattern": r"^.+:\w+$", "title": "module:Class"}


class OwnName(str):
    """The name of a user's model. It carries the class's file, so that a worker needs no disk."""

    plugin: Plugin


@dataclass(frozen=True, eq=False)
class Catalogue:
    """All estimators, all controllers, all clocks, or all of another kind."""

    base: type  # from which each of them derives
    built_in: dict[str, str]  # each name's `module:Class`

    @property
    def noun(self) -> str:
        """`SleepModel` is a sleep model."""
        return re.sub(r"\B(?=[A-Z])", " ", self.base.__name__).lower()

    def load(self, name: str | type, folder: Path | None = None) -> Any:
        """The class with this name, or the class itself."""
        if isinstance(name, type) and issubclass(name, self.base):
            return name
        if not isinstance(name, str):
            raise InputError(
                f"{name!r} is no {self.noun}. "
                f"Give a name, or a subclass of testbed.{self.base.__name__}."
            )
        return self.plugin(name, folder).load()

    def plugin(self, name: str, folder: Path | None = None) -> Plugin:
        """A file in `folder` comes first, then one in the current folder, then a module."""
        if isinstance(name, OwnName):
            return name.plugin
        module, colon, attribute = self.built_in.get(name, name).partition(":")
        plugin = Plugin(module.removesuffix(".py"), attribute)
        if name in self.built_in:
            return plugin
        if not colon or not attribute.isidentifier():
            raise InputError(
                f"There is no {self.noun} '{name}'. {suggest(name, self.built_in)} "
                "Name your own as module:Class."
            )
        # Nobody keeps code beside a shipped scenario, so a message should not send them there.
        beside = [folder] if folder and not folder.is_relative_to(SHIPPED_FOLDER) else []
        files = [home / f"{plugin.module.replace('.', '/')}.py" for home in (*beside, Path.cwd())]
        file = next(filter(Path.is_file, files), files[0])
        try:
            if file.is_file():
                plugin = Plugin(plugin.module, attribute, str(file.resolve()), file.read_bytes())
            found = plugin.load()
        except Exception as error:
            raise InputError(
                f"'{name}' cannot be loaded ({type(error).__name__}: {error}). Check that "
                f"{file.name} is in {file.parent} or installed, and defines {attribute}."
            ) from None
        if not (inspect.isclass(found) and issubclass(found, self.base)):
            raise InputError(
                f"'{name}' is no {self.noun}. Derive the class from testbed.{self.base.__name__}."
            )
        _warn_of_copy(plugin, found)
        return plugin

    def found(self, name: str, folder: Path | None = None) -> OwnName:
        """The name of a user's model, with its file."""
        own = OwnName(name)
        own.plugin = self.plugin(name, folder)
        return own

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
                f"{name!r} is no {self.noun}. Choose from: {', '.join(self.built_in)}."
            )
        return name if name in self.built_in else self.found(name)


def _warn_of_copy(plugin: Plugin, found: type) -> None:
    """A loop over a module's constant would otherwise show that the constant has no effect."""
    imported = sys.modules.get(plugin.module)
    if not plugin.file or Path(getattr(imported, "__file__", "")).resolve() != Path(plugin.file):
        return
    from_file = vars(sys.modules[found.__module__])
    for name, value in vars(imported).items():
        plain = isinstance(value, int | float | str) and not name.startswith("__")
        if plain and repr(used := from_file.get(name, value)) != repr(value):
            warnings.warn(
                f"{plugin.module}.{name} is {value!r} here, but the testbed reads the file itself "
                f"and has {used!r}. Pass settings through the class's constructor.",
                stacklevel=2,
            )
