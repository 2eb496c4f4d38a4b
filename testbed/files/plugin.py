"""A class that is named as `module:Class`, in a user's file or an installed module."""

import hashlib
import importlib
import sys
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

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
