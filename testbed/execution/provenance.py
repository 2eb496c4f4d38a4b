"""Which code made a number, so that the work of different code is never mixed."""

import hashlib
import sys
from collections.abc import Iterable, Mapping
from functools import cache
from importlib.metadata import version
from pathlib import Path
from platform import python_version
from typing import Any

from pydantic_core import to_json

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
    digest = _scenario_digest(study, study.scenario.model_dump(mode="json"))
    return {"scenario": digest, "own code": own_digests(study)}


def former_identity(study: Study, record: dict[str, Any]) -> dict[str, Any]:
    """The digest in a folder's `record`, if it is of this study by a release with fewer keys.

    The keys that were added since must be at their defaults.
    """
    then = record.get("scenario")
    chosen = study.scenario.model_dump(mode="json", exclude_defaults=True)
    digest = _scenario_digest(study, _with_keys_of(then, study.scenario.model_dump(mode="json")))
    same = digest == record["identity"].get("scenario") and _with_keys_of(then, chosen) == chosen
    return {"scenario": digest} if same else {}


def _with_keys_of(pattern: Any, value: Any) -> Any:
    if isinstance(pattern, dict) and isinstance(value, dict):
        return {key: _with_keys_of(pattern[key], value[key]) for key in value if key in pattern}
    return value


def _scenario_digest(study: Study, scenario: dict[str, Any]) -> str:
    """Changes with the scenario, and with any model, roster or recording that it names."""
    digest = hashlib.sha256(to_json(scenario))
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
