"""A user's model of sleep or alertness, in a file beside the scenario."""

import numpy as np
import pytest

import testbed

MODELS = """
import testbed


class Sleepless(testbed.SleepModel):
    start = (0.0,)

    @staticmethod
    def step(state, now):
        pass

    @staticmethod
    def sleepiness(state, now):
        return -1.0


class HoursAwake(testbed.AlertnessModel):
    start = (0.0,)

    @staticmethod
    def step(state, now):
        state[0] = 0.0 if now.asleep else state[0] + 1 / 60

    @staticmethod
    def kss(state, now):
        return 1 + state[0] / 4


class Returning(HoursAwake):
    @staticmethod
    def step(state, now):
        return state + 1


class OutOfRange(HoursAwake):
    @staticmethod
    def kss(state, now):
        return state[3] if now.asleep else 1.0


class Mute(testbed.AlertnessModel):
    start = (0.0,)


class Unfinished(testbed.SleepModel):
    start = (0.0,)
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "mine.py").write_text(MODELS)

    def run(key, name):
        path = tmp_path / "scenario.yaml"
        population = f"population:\n  kss_offset: 0\n  {key}: {name}\n"
        path.write_text(f"format: 1\ndays: 3\nestimators: {{}}\n{population}")
        return testbed.run(path, subjects=1).traces

    return run


def test_an_own_alertness_model_gives_the_ratings(run):
    trace = run("alertness", "mine:HoursAwake")
    woke = np.flatnonzero(trace["asleep"][:-720])[-1] + 1
    awake = trace[woke:][~trace["asleep"][woke:].cummax()]
    assert len(awake) > 600
    np.testing.assert_allclose(awake["kss"], 1 + np.arange(len(awake)) / 240, atol=1e-5)


@pytest.mark.slow
def test_an_own_sleep_model_decides_the_sleep(run):
    assert not run("sleep", "mine:Sleepless")["asleep"].any()


@pytest.mark.parametrize(
    ("key", "name", "words"),
    [
        ("alertness", "mine:Returning", "in place"),
        ("alertness", "mine:OutOfRange", "IndexError"),
        ("alertness", "mine:Mute", "neither `kss` nor `lapses`"),
        ("sleep", "mine:Unfinished", "Unfinished.step raised NotImplementedError"),
        ("sleep", "mine:HoursAwake", "no sleep model"),
        ("sleep", "too-process", "two-process"),
    ],
)
def test_a_model_that_cannot_run_is_refused_with_its_line(run, key, name, words):
    with pytest.raises(testbed.InputError, match=words) as refusal:
        run(key, name)
    assert "line 6" in str(refusal.value)
