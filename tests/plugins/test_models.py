"""Tuning to a file, and saving and reusing the settings."""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import testbed
from testbed.arms.subject_run import estimator_plans
from testbed.scenario.study import prepare

MODEL = "first/models/watch.csv+kalman.json"


@pytest.fixture
def watch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    time = pd.date_range("2026-01-05 09:00", periods=8 * 144, freq="10min")
    awake = (time.hour >= 7) & (time.hour < 23)
    activity = np.random.default_rng(1).gamma(2, 10 + 400 * awake).round()
    pd.DataFrame({"time": time, "activity": activity}).to_csv("watch.csv", index=False)


def write_model(path, **changes):
    model = {"format": 1, "estimator": "kalman", "settings": {"order": 2}} | changes
    Path(path).write_text(json.dumps(model))


def test_a_saved_model_gives_the_same_bytes(watch, command):
    order = ("--estimator", "kalman", "--set", "kalman.order=2")
    assert command("estimate", "watch.csv", *order, "--out", "first")[0] == 0
    assert command("estimate", "watch.csv", "--model", MODEL, "--out", "again")[0] == 0
    for name in ("dlmo.csv", "phase.csv", "signal.csv", "shift.csv", MODEL.removeprefix("first/")):
        assert Path("first", name).read_bytes() == Path("again", name).read_bytes()
    command("estimate", "watch.csv", *order, "--set", "kalman.tune=false", "--out", "plain")
    assert Path("plain/phase.csv").read_bytes() != Path("first/phase.csv").read_bytes()
    assert not Path("plain/models").exists()

    samples = testbed.read_recording("watch.csv").samples()
    phase_h = testbed.make_estimator("kalman", model=MODEL).update(samples).phase_h
    written = pd.read_csv("first/phase.csv").phase_h
    np.testing.assert_allclose(phase_h[np.isfinite(phase_h)], written, rtol=1e-5)


def test_a_model_is_not_tuned_further_unless_asked(watch):
    write_model("m.json")
    assert not testbed.estimate("watch.csv", model="m.json").learned
    assert testbed.estimate("watch.csv", model="m.json", settings={"kalman.tune": True}).learned


def test_a_scenario_carries_its_model_along(watch):
    Path("study").mkdir()
    write_model("study/m.json")
    write_model("m.json", settings={"order": 3})
    Path("study/s.yaml").write_text("format: 1\nestimators: {kalman: {model: m.json}}\n")
    beside = prepare("study/s.yaml")
    here = prepare("study/s.yaml", settings=["estimators.kalman.model=m.json"])
    Path("study/m.json").unlink()
    for study, order in ((beside, 2), (here, 3)):
        cell = pickle.loads(pickle.dumps(study.cells[0]))
        assert estimator_plans(cell)["kalman"].make().order == order


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"estimator": "notch"}, "for 'notch', not for 'kalman'"),
        ({"format": 2}, "format 2"),
        ({"format": True}, "no model file"),
        ({"settings": [1]}, "'settings' is missing"),
        ({"settings": {"type": "mine:Own"}}, "'type' is no setting"),
        ({"settings": {"order": 9}}, "order"),
        ({"settings": {"gains": [1.0]}}, "gains has 1"),
        ({"settings": {"gains": [float("nan")]}}, "damaged"),
        ('{"format": 1,\n"estim', "line 2"),
    ],
)
def test_a_bad_model_is_refused_by_name(watch, command, changes, reason):
    if isinstance(changes, str):
        Path("m.json").write_text(changes)
    else:
        write_model("m.json", **changes)
    code, printed = command("estimate", "watch.csv", "--estimator", "kalman", "--model", "m.json")
    assert code == 2
    assert "m.json" in printed
    assert reason in " ".join(printed.split())
    with pytest.raises(testbed.InputError, match=reason):
        prepare({"format": 1, "estimators": {"kalman": {"model": "m.json"}}})


def test_a_model_cannot_name_code_to_run(watch):
    Path("mine.py").write_text("open('ran', 'w').close()")
    write_model("m.json", estimator="mine:Own")
    with pytest.raises(testbed.InputError, match="not built in"):
        testbed.estimate("watch.csv", model="m.json")
    assert not Path("ran").exists()


def test_a_setting_cannot_contradict_the_model(watch):
    write_model("m.json")
    assert testbed.make_estimator("kalman", model="m.json", order=2, settle_days=1).order == 2
    with pytest.raises(testbed.InputError, match="another order"):
        testbed.make_estimator("kalman", model="m.json", order=1)


def test_a_folder_is_not_overwritten_by_a_different_job(watch):
    write_model("m.json")
    study = {"format": 1, "days": 2, "estimators": {"kalman": {"model": "m.json"}}}
    testbed.run(study, "run", subjects=1)
    for _ in range(2):
        testbed.estimate("watch.csv", out="o", model="m.json")
    for change, key in (({"dlmo": "2026-01-11T21:00"}, "dlmo"), ({"decimal": "."}, "reading")):
        with pytest.raises(testbed.InputError, match=f"different {key}"):
            testbed.estimate("watch.csv", out="o", model="m.json", **change)
    write_model("m.json", settings={"order": 3})
    with pytest.raises(testbed.InputError, match="different estimator"):
        testbed.estimate("watch.csv", out="o", model="m.json")
    with pytest.raises(testbed.InputError, match="different scenario"):
        testbed.run(study, "run", subjects=1)
