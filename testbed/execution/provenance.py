"""Which code made a number, so that the work of different code is never mixed."""

import hashlib
import sys
from collections.abc import Iterable, Mapping
from functools import cache
from importlib.metadata import version
from pathlib import Path
from platform import python_version
from typing import Any

from testbed.files.plugin import Plugin
from testbed.plugins.own_code import neighbours
from testbed.scenario.study import Study

_PACKAGE = Path(__file__).parents[1]
_LIBRARIES = ("circadian-testbed", "numpy", "scipy", "numba", "simpy", "pandas", "astral", "tzdata")
# They have no part in a subject's numbers, so a report can be mended without losing the run.
_SHOWING = {"cli", "figures", "jobs", "report", "results"}


def versions() -> dict[str, str]:
    return {"python": python_version()} | {name: version(name) for name in _LIBRARIES}


@cache  # A process goes on running what it imported, whatever is edited later.
def environment() -> dict[str, str]:
    """What every worker must share. A version number alone would miss an edit to a clone."""
    files = [p for p in _PACKAGE.rglob("*.py") if p.relative_to(_PACKAGE).parts[0] not in _SHOWING]
    python = "{}.{}".format(*sys.version_info)
    return versions() | {"python": python, "testbed's code": _digest(files)}


def made_by(study: Study) -> dict[str, str]:
    return environment() | own_digests(study)


def own_digests(study: Study) -> dict[str, str]:
    """Of each user's module, with the code that lies around it."""
    digests = {}
    for plugin in own_plugins(study):
        if plugin.file:
            files = neighbours(Path(plugin.file))
        else:
            top = sys.modules[plugin.module.partition(".")[0]]
            files = [p for at in getattr(top, "__path__", ()) for p in Path(at).rglob("*.py")]
            if not files:
                files = [Path(getattr(sys.modules[plugin.module], "__file__", None) or "")]
        digests[f"the code of {plugin.module}"] = _digest(files)
    return digests


def differences(theirs: Mapping[str, str], ours: Mapping[str, str]) -> str:
    """As in `numpy 2.1.0, not 2.2.0`. Empty if there are none."""
    return "; ".join(
        f"{key} {theirs.get(key, 'absent')}, not {ours.get(key, 'absent')}"
        for key in {**ours, **theirs}
        if theirs.get(key) != ours.get(key)
    )


def identity(study: Study) -> dict[str, Any]:
    """What a folder of this study's results is known by."""
    return {"scenario": _scenario_digest(study), "own code": own_digests(study)}


def _scenario_digest(study: Study) -> str:
    """Changes with the scenario, and with any model, roster or recording that it names."""
    digest = hashlib.sha256(study.scenario.model_dump_json().encode())
    factories = [factory for cell in study.cells for factory in cell.factories.values()]
    for model in {id(factory.model): factory.model for factory in factories}.values():
        digest.update(model.digest().encode() if model else b"")
    for file in study.files:
        digest.update(file["digest"].encode())
    for cell in study.cells if len(study.cells) > 1 else ():
        for arm in cell.scenario.controllers.values():  # a swept schedule's rows are only here
            digest.update(arm.model_dump_json().encode())
    return digest.hexdigest()[:16]


def own_plugins(study: Study) -> list[Plugin]:
    """The estimators, controllers and clocks that are not built in."""
    plugins = dict.fromkeys(plugin for cell in study.cells for plugin in cell.plugins())
    return [plugin for plugin in plugins if plugin.is_own]


def _digest(files: Iterable[Path]) -> str:
    # Git may change line endings on one machine and not on another.
    sources = sorted(file.read_bytes().replace(b"\r\n", b"\n") for file in files if file.is_file())
    return hashlib.sha256(b"\0".join(sources)).hexdigest()[:12]
