"""A release's scenarios, models and schedules still work. Simulated numbers are free to change."""

import json

import numpy as np
import pandas as pd
import pytest

import testbed
from tests.release.jobs import MODELS, distinct, held, label, phases_h

SHIPPED = distinct(held("shipped/**/*.yaml"))
# These name what their own release wrote, so they differ even where their text is the same.
ON_RESULTS = [*held("scenarios/models.yaml"), *held("scenarios/plan.yaml")]
OTHERS = sorted({*distinct(held("scenarios/*.yaml")), *ON_RESULTS})
RUN_HERE = ("many-keys", "from-files", "laboratory", "models", "levers")


@pytest.mark.parametrize("path", SHIPPED + OTHERS, ids=label)
def test_scenarios_are_valid(command, path):
    code, said = command("check", path)
    assert code == 0, said


def assert_whole(results):
    scenario = results.info["scenario"]
    assert results.failures.empty
    assert set(results.subjects["controller"]) == set(scenario["controllers"])
    if scenario["estimators"]:  # the trials have none
        assert set(results.subjects["estimator"]) == set(scenario["estimators"])
    assert results.days["day"].max() == scenario["days"]


@pytest.mark.slow
@pytest.mark.parametrize("path", SHIPPED, ids=label)
def test_shipped_scenarios_run(path):
    assert_whole(testbed.run(path, subject=0, cell=0))


@pytest.mark.slow
@pytest.mark.parametrize("path", [path for path in OTHERS if path.stem in RUN_HERE], ids=label)
def test_other_scenarios_run(path):
    results = testbed.run(path, subjects=1)
    assert_whole(results)
    assert results.days.groupby("estimator")["estimated_dlmo"].count().min() > 0


def test_a_plans_schedule_is_followed(release):
    trace = testbed.run(release / "scenarios/plan.yaml", subjects=1).traces
    lit = pd.read_csv(release / "plan/schedule.csv").query("lux > 0")
    planned = ((lit["end_h"] - lit["start_h"]) * lit["lux"]).sum()
    assert trace["advised_lux"].sum() / 60 == pytest.approx(planned, rel=0.1)


@pytest.mark.parametrize("path", distinct(held("scenarios/latent-mpc.yaml")), ids=label)
def test_latent_mpc_runs_under_its_documented_name(path):
    # The trained model takes the place of minutes of training.
    model = json.loads((path.parents[1] / MODELS["latent"]).read_bytes())
    arm = "controllers.learned"
    settings = {"days": 15, f"{arm}.latent": model["settings"], f"{arm}.tune": False}
    results = testbed.run(path, subjects=1, settings=settings)
    assert_whole(results)
    advice = results.traces.query("controller == 'learned'")[["advised_lux", "advised_glasses"]]
    assert advice.any(axis=None)


@pytest.mark.parametrize("name", MODELS)
def test_models_give_the_estimates_that_they_gave(release, name):
    expected_h = json.loads((release / "models/expected_phase_h.json").read_bytes())[name]
    # With that release's averaging, the network and the read-out must give just what they gave.
    then = {"memory_h": 24} if (release.name, name) == ("0.1.0", "latent") else {}
    error_h = (phases_h(name, release / MODELS[name], **then) - expected_h + 12) % 24 - 12
    assert np.abs(error_h).max() < 1e-3


def test_a_tuned_model_gives_the_dlmo_of_its_folder(release, copied, command):
    copied(release / "estimate")
    arguments = ["scenarios/recording.csv", "--model", MODELS["kalman"], "--out", "again"]
    code, said = command("estimate", *arguments)
    assert code == 0, said
    old, new = (
        pd.read_csv(f"{out}/dlmo.csv", parse_dates=["dlmo"]) for out in ("estimate", "again")
    )
    assert len(new) == len(old) > 0
    assert (new["dlmo"] - old["dlmo"]).abs().max() <= pd.Timedelta(seconds=1)
