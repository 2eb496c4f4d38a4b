"""Every command refuses its `--out` before it reads a recording, plans, trains or simulates."""

import sys
from inspect import signature
from pathlib import Path

import pandas as pd
import pytest

import testbed
from testbed.cli.main import app

# What each command needs besides `--out`.
ARGUMENTS = {
    "run": "day-worker --subjects 1 --jobs 1",
    "optimise": "design-feedback --subjects 1 --jobs 1",
    "benchmark": "--subjects 1 --jobs 1",
    "trials": "--subjects 2 --jobs 1",
    "estimate": "week.csv",
    "validate": "cohort.csv",
    "train": "day-worker --estimator armax",
    "plan": "--advance 6",
    "advise": "week.csv --target-dlmo 21:00",
}
# All slow work passes through one of these.
SLOW = {"simulate", "read_unmasked", "least_time"}


class SlowWork(BaseException):
    """No job takes this for the failure of one subject or one file."""


@pytest.fixture
def watched(command):
    """Runs a command, and stops it as it starts slow work."""
    time = pd.date_range("2026-04-06", periods=7 * 96, freq="15min")
    pd.DataFrame({"time": time, "activity": time.hour}).to_csv("week.csv", index=False)
    rows = ["file,dlmo,person", "week.csv,2026-04-12 21:00,Ann"]
    Path("cohort.csv").write_text("\n".join(rows))

    def watch(frame, event, _):
        if frame.f_code.co_name in SLOW and frame.f_globals["__name__"].startswith("testbed."):
            raise SlowWork

    def watched(name, out, *more):
        if name == "optimise":
            pytest.importorskip("optuna")
        usual = sys.gettrace()
        sys.settrace(watch)
        try:
            return command(name, *ARGUMENTS[name].split(), "--out", out, *more)
        finally:
            sys.settrace(usual)

    return watched


def test_every_command_that_writes_is_tried():
    commands = {each.name: signature(each.callback).parameters for each in app.registered_commands}
    # That of `report` is what it reads.
    assert {name for name in commands if "out" in commands[name]} == {*ARGUMENTS, "report"}


@pytest.mark.parametrize("name", ARGUMENTS)
def test_a_place_that_cannot_be_used_is_refused_first(watched, name):
    Path("mine").mkdir()
    Path("mine/thesis.tex").write_text("precious")
    for out in ("mine", "mine/thesis.tex", "mine/thesis.tex/below"):
        code, printed = watched(name, out)
        assert (code, printed.startswith(str(Path(out))), "--out" in printed) == (2, True, True)
    assert [path.read_text() for path in Path("mine").iterdir()] == ["precious"]


@pytest.mark.parametrize("name", ARGUMENTS)
def test_in_a_new_place_the_work_starts_and_if_stopped_leaves_nothing(watched, name):
    with pytest.raises(SlowWork):
        watched(name, "new")
    assert not Path("new").exists()


def test_a_benchmark_knows_its_own_folder_before_it_trains(command, monkeypatch):
    def refuse(*_):
        raise SlowWork

    def benchmark(seed=1, **settings):
        estimators = {"armax": {"inputs": ["activity"], **settings}}
        testbed.benchmark("out", estimators=estimators, devices=[], subjects=1, seed=seed)

    monkeypatch.setattr("testbed.jobs.benchmark.protocol.SCENARIOS", ("day-worker",))
    monkeypatch.setattr("testbed.jobs.benchmark.entrants.TRAINING_SUBJECTS", 3)
    monkeypatch.setattr("testbed.jobs.benchmark.page.benchmark_page", lambda result: "")
    benchmark()
    benchmark()
    monkeypatch.setattr("testbed.jobs.benchmark.entrants.virtual_cohort", refuse)
    with pytest.raises(testbed.InputError, match="different seed settings"):
        benchmark(seed=2)
    with pytest.raises(testbed.InputError, match="different estimator settings"):
        benchmark(na=1)
