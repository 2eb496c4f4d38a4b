import os
import re
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

COMPILING = r"Compiling the numerical kernels\.[^.]*\.\n"

pytest_plugins = ["tests.made_results", "tests.small_study"]


@pytest.fixture(scope="session")
def real_data():
    """A folder of real recordings. Their licences keep them out of this repository."""
    named = os.environ.get("TESTBED_RECORDINGS")
    beside = sorted(Path(__file__).parents[2].glob("*/data/actiwatch-19-days.csv"))
    if not named and not beside:
        pytest.skip("set TESTBED_RECORDINGS to a folder of real recordings")
    return Path(named) if named else beside[0].parent


@pytest.fixture(scope="session")
def live():
    """live(number, **scenario keys) gives (subject, outcome) in the scenario's last arm."""
    from testbed.arms.subject_run import draw_subject, estimator_plans
    from testbed.scenario.study import prepare
    from testbed.simulation.loop import simulate

    def live(number=0, **scenario):
        cell = prepare({"format": 1, "days": 7, "estimators": {}, **scenario}).cells[0]
        subject, arms, _ = draw_subject(cell, number)
        return subject, simulate(subject, estimator_plans(cell), list(arms.values())[-1])

    return live


@pytest.fixture(scope="session")
def built_in():
    """built_in(name) makes that estimator, with a small model if the benchmark would train it."""
    from functools import cache

    import testbed

    @cache
    def learned(name):
        if not testbed.make_estimator(name).benchmark_trains:
            return {}
        small = {"days": 7, "latent.steps": 3} if name == "latent" else {"days": 4}
        return testbed.train("day-worker", name, subjects=4, settings=small).settings

    return lambda name: testbed.make_estimator(name, **learned(name))


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    """Runs `testbed ...` in an empty folder, and gives the exit code and all that it printed."""
    from testbed.cli.main import main

    monkeypatch.chdir(tmp_path)

    def command(*arguments):
        monkeypatch.setattr("sys.argv", ["testbed", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        # Whether a command has to compile depends on which tests ran before it.
        return stop.value.code, re.sub(COMPILING, "", "".join(capsys.readouterr()))

    return command
