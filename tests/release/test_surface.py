"""Everything on a release's list is still there. Additions are free."""

import json
import shutil
from importlib import import_module

import pytest

import testbed
from tests.release.jobs import RELEASES, held
from tests.release.surface import PARTS, arguments, broken_calls

SURFACES = {each.name: json.loads((each / "surface.json").read_bytes()) for each in RELEASES}
SLOW = ("protocol", "trials")  # A user's clock is compiled in every process, and trials are many.


def broken(before, now):
    kinds = ("calls", "names")
    found = {name: "gone" for kind in kinds for name in before[kind].keys() - now[kind].keys()}
    for name in before["calls"].keys() - found.keys():
        found[name] = broken_calls(before["calls"][name], now["calls"][name])
    for name in before["names"].keys() - found.keys():
        found[name] = sorted(set(before["names"][name]) - set(now["names"][name]))
    return {name: how for name, how in found.items() if how}


def standing_at(home):
    module, _, name = home.partition(":")
    try:
        return getattr(import_module(module), name, None)
    except ImportError:
        return None


@pytest.mark.parametrize(
    "part", [pytest.param(part, marks=[pytest.mark.slow] * (part in SLOW)) for part in PARTS]
)
def test_all_that_was_public_is_still_there(part, tmp_path, monkeypatch):
    """Today's surface is found once, from the latest inputs, which include the earlier ones."""
    shutil.copytree(RELEASES[-1] / "scenarios", tmp_path / "scenarios")
    monkeypatch.chdir(tmp_path)
    now = PARTS[part]()
    promised = {version: surface[part] for version, surface in SURFACES.items() if part in surface}
    assert promised
    for version, before in promised.items():
        assert before["calls"] or before["names"]
        assert broken(before, now) == {}, version
        # What users get is still an instance of the class that they could import.
        today = set(map(standing_at, now["homes"]))
        assert [home for home in before.get("homes", ()) if standing_at(home) not in today] == []


def test_all_that_was_public_can_be_imported_from_where_it_stood():
    """If this fails, name the old module in `core/moved.py`, or import the name into it."""
    parts = [part for surface in SURFACES.values() for part in surface.values()]
    homes = {home for part in parts for home in part.get("homes", ())}
    assert "testbed.control.base:Advice" in homes
    assert sorted(home for home in homes if standing_at(home) is None) == []


def test_shipped_scenarios_keep_their_names(command):
    names = {path.stem for path in held("shipped/*.yaml")}
    assert names <= set(command("list")[1].split())
    assert {name: command("new", name, "--from", name)[0] for name in names} == dict.fromkeys(
        names, 0
    )
    trials = {path.stem for path in held("shipped/trials/*.yaml")}
    assert [name for name in trials if command("new", name, "--from", f"trials/{name}")[0]] == []


def test_the_base_classes_ask_for_no_further_method():
    assert testbed.Estimator.__abstractmethods__ == {"update"}
    assert testbed.Controller.__abstractmethods__ == {"decide"}


@pytest.mark.parametrize(
    ("changed", "breaks"),
    [
        (lambda a, b=1, *, c=2: 0, False),
        (lambda a=0, b=1, c=2, d=3, *, e=4: 0, False),
        (lambda a, b=1: 0, True),
        (lambda z, b=1, *, c=2: 0, True),
        (lambda a, d=3, b=1, *, c=2: 0, True),
        (lambda a, *, b=1, c=2: 0, True),
        (lambda a, /, b=1, *, c=2: 0, True),
        (lambda a, b, *, c=2: 0, True),
        (lambda a, b=1, *, c=2, d: 0, True),
    ],
)
def test_only_changes_that_break_an_old_call_are_refused(changed, breaks):
    before = arguments(lambda a, b=1, *, c=2: 0)
    assert bool(broken_calls(before, arguments(changed))) == breaks
