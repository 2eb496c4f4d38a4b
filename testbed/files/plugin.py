"""A class that is named as `module:Class`, in a user's file or an installed module."""

import hashlib
import importlib
import inspect
import re
import sys
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

from testbed.core.errors import InputError, suggest
from testbed.files.shipped import SHIPPED_FOLDER

OWN_MODULE = "testbed_plugin_"  # how the name of a user's file begins, once it is loaded


@dataclass(frozen=True)
class Plugin:
    """A class, in a form that can travel to another process or machine.

    `source` is the text of the user's file, if the module is one.
    """

    module: str
    name: str
    file: str | None = None
    source: bytes | None = None

    @property
    def is_own(self) -> bool:
        """The user's, and not built in."""
        return bool(self.file) or is_own(self.load())

    def load(self) -> type:
        if self.source is None:
            return getattr(importlib.import_module(self.module), self.name)
        # Under a name of its own, so that it shadows nothing and an edited file is read anew.
        key = f"{OWN_MODULE}{hashlib.sha256(self.source).hexdigest()[:16]}"
        if key not in sys.modules:
            module = sys.modules[key] = ModuleType(key)
            module.__file__ = str(self.file)
            folder = str(Path(module.__file__).parent)
            if folder not in sys.path:
                sys.path.append(folder)  # it may import its neighbours
            try:
                exec(compile(self.source, module.__file__, "exec"), module.__dict__)
            except BaseException:
                del sys.modules[key]
                raise
        return getattr(sys.modules[key], self.name)


def is_own(code: Any) -> bool:
    """Whether a class or a method is the user's."""
    return code.__module__.partition(".")[0] != "testbed"


def noun_of(role: type) -> str:
    """`SleepModel` is a sleep model."""
    return re.sub(r"\B(?=[A-Z])", " ", role.__name__).lower()


def load_plugin(role: type, built_in: Mapping[str, str], name: str, folder: Path | None) -> Plugin:
    """`role` is the base class, and `built_in` gives `module:Class` for the short names.

    A file in `folder` comes first, then one in the current folder, then an installed module.
    """
    noun = noun_of(role)
    module, colon, attribute = built_in.get(name, name).partition(":")
    module = module.removesuffix(".py")
    if not colon or not attribute.isidentifier():
        raise InputError(
            f"There is no {noun} '{name}'. {suggest(name, built_in)} Name your own as module:Class."
        )
    plugin = Plugin(module, attribute)
    # Nobody keeps their code beside a shipped scenario, so a message should not send them there.
    beside = folder and not folder.is_relative_to(SHIPPED_FOLDER)
    homes = [folder, Path.cwd()] if folder and beside else [Path.cwd()]
    files = [home / f"{module.replace('.', '/')}.py" for home in homes]
    file = next((each for each in files if each.is_file()), files[0])
    try:
        if name not in built_in and file.is_file():
            plugin = Plugin(module, attribute, str(file.resolve()), file.read_bytes())
        found = plugin.load()
    except Exception as error:
        raise InputError(
            f"'{name}' cannot be loaded ({type(error).__name__}: {error}). "
            f"Check that {file.name} is in {file.parent} or installed, and defines {attribute}."
        ) from None
    _warn_of_copy(plugin, found)
    if not (inspect.isclass(found) and issubclass(found, role)):
        raise InputError(f"'{name}' is no {noun}. Derive the class from testbed.{role.__name__}.")
    return plugin


def _warn_of_copy(plugin: Plugin, found: Any) -> None:
    """A loop over a module's constant would otherwise show that the constant has no effect."""
    imported = sys.modules.get(plugin.module)
    if not plugin.file or Path(getattr(imported, "__file__", "")).resolve() != Path(plugin.file):
        return
    from_file = vars(sys.modules[found.__module__]) if inspect.isclass(found) else {}
    for name, value in vars(imported).items():
        plain = isinstance(value, int | float | str) and not name.startswith("__")
        if plain and repr(used := from_file.get(name, value)) != repr(value):
            warnings.warn(
                f"{plugin.module}.{name} is {value!r} here, but the testbed reads the file itself "
                f"and has {used!r}. Pass settings through the class's constructor.",
                stacklevel=2,
            )
