"""A small study, with a user's estimator that misbehaves on demand."""

import json
from pathlib import Path

import pytest

import testbed

# A subject is known by their first hours of activity, which is all that an estimator sees.
ESTIMATOR = """
import os, signal, time
from pathlib import Path

import numpy as np
import testbed
from threadpoolctl import threadpool_info


class Mine(testbed.Estimator):
    def __init__(self, orders):
        self.orders = Path(orders)

    def update(self, samples):
        if len(samples) < 3 * 1440:  # the test of causality, and not the run
            return testbed.Estimate((samples.time_h - 21) % 24)
        assert {pool["num_threads"] for pool in threadpool_info()} == {1}
        mark = f"{np.nansum(samples.activity[:1440]):.0f}"
        with (self.orders / "log").open("a") as log:
            log.write(f"{mark} {os.getpid()}\\n")
        if (self.orders / f"raise-{mark}").exists():
            raise ZeroDivisionError("=bad luck")
        if (self.orders / f"once-{mark}").exists():
            (self.orders / f"once-{mark}").unlink()
            os.kill(os.getpid(), signal.SIGKILL)
        if (self.orders / f"die-{mark}").exists():
            os.kill(os.getpid(), signal.SIGKILL)
        while (self.orders / f"hang-{mark}").exists():
            (self.orders / "hanging").touch()
            time.sleep(0.05)
        return testbed.Estimate((samples.time_h - 21) % 24)
"""


class SmallStudy:
    """Two cells of four subjects. `expected` is the folder of an undisturbed run."""

    def __init__(self, folder):
        self.orders, self.expected = folder / "orders", folder / "expected"
        self.orders.mkdir()
        (folder / "mine.py").write_text(ESTIMATOR)
        self.file = folder / "study.yaml"
        scenario = {
            "format": 1,
            "days": 3,
            "population": {"size": 4},
            "estimators": {"mine": {"type": "mine:Mine", "orders": str(self.orders)}},
            "sweep": {"wearable.off_wrist_h_per_day": [0, 6]},
        }
        self.file.write_text(json.dumps(scenario))
        self.results = testbed.run(self.file, self.expected)
        self._marks = [mark for mark, _ in self.log()]
        assert len(set(self._marks)) == 8

    def order(self, what, task):
        (self.orders / f"{what}-{self._marks[task]}").touch()

    def log(self):
        return [line.split() for line in (self.orders / "log").read_text().splitlines()]

    def tasks_run(self):
        return [self._marks.index(mark) for mark, _ in self.log()]

    def forget(self):
        for path in self.orders.iterdir():
            path.unlink()
        (self.orders / "log").touch()

    def assert_same_bytes(self, out):
        def contents(folder):
            files = (path for path in Path(folder).rglob("*") if path.is_file())
            return {str(path.relative_to(folder)): path.read_bytes() for path in files}

        ours, theirs = contents(out), contents(self.expected)
        assert ours.keys() == theirs.keys()
        assert [name for name in ours if ours[name] != theirs[name]] == []


@pytest.fixture(scope="session")
def _small_study(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("testbed.jobs.run.report.page.run_page", lambda results: "")
        return SmallStudy(tmp_path_factory.mktemp("study"))


@pytest.fixture
def small(_small_study, monkeypatch):
    """Reports are left blank, since drawing one takes longer than the study."""
    monkeypatch.setattr("testbed.jobs.run.report.page.run_page", lambda results: "")
    _small_study.forget()
    return _small_study
