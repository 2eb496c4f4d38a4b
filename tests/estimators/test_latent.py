import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import testbed
from testbed import InputError
from testbed.core.hours import wrap_h
from testbed.estimators.base import Labelled, join
from testbed.estimators.latent.estimator import Latent
from testbed.estimators.latent.examples import Batches, labelled
from testbed.estimators.latent.inputs import DAY, Binner, Scaler
from testbed.estimators.latent.network import encoder_windows, follow
from testbed.plugins.model_file import Model

training = pytest.importorskip("testbed.estimators.latent.training", exc_type=ImportError)


@pytest.fixture(scope="module")
def outcome(live):
    return live(days=12, wearable={"off_wrist_h_per_day": 2})[1]


@pytest.fixture(scope="module")
def learned(outcome):
    model = Latent(steps=100, learning_rate=0.01)
    model.tune(outcome.samples[: 9 * 1440])
    return model.learned()


def coarse(samples, minutes):
    count = len(samples) // minutes

    def means(values):
        return values[: count * minutes].reshape(count, minutes).mean(axis=1)

    channels = (minutes * means(samples.activity), means(samples.lux), means(samples.heart_rate))
    return testbed.Samples(samples.time_h[::minutes][:count], 60.0 * minutes, *channels)


@pytest.mark.parametrize(("scale", "compress"), [("raw", np.abs), ("log", np.log1p)])
def test_preprocessing_is_as_documented(outcome, scale, compress):
    samples = outcome.samples
    table = pd.DataFrame({"y": samples.activity, "u": samples.lux})
    table = table.groupby(np.arange(len(samples)) // 5).mean()
    table["u"] = compress(table.u).rolling(36, min_periods=1).mean()
    person = labelled(samples, 28)
    training_days = table[3 * DAY :].dropna()
    expected = (table - training_days.mean()) / training_days.std(ddof=0)
    for scalers, wanted in (
        (person.scalers(scale), expected),
        (None, (table - table.expanding().mean()) / table.expanding().std(ddof=0)),
    ):
        y, u = Scaler(scalers, scale).take(person.steps)
        np.testing.assert_allclose(y[DAY:], wanted.y[DAY:], atol=0.1)
        known = wanted.u.notna() & (wanted.index > DAY)
        np.testing.assert_allclose(u[known], wanted.u[known], atol=0.1)


def test_epochs_that_straddle_steps_are_shared_out():
    values = np.array([7.0, 14.0, np.nan])
    steps, done = Binner().take(testbed.Samples(np.arange(3) * 7 / 60, 420.0, *[values] * 3))
    np.testing.assert_allclose(steps.activity, [1, 1.6, 2, np.nan])
    assert list(done) == [1, 2, 4]


@pytest.mark.parametrize("every", [1, 12])
def test_numba_agrees_with_jax(outcome, learned, every):
    model = Latent(**learned)
    y, u = Scaler(model.scalers, "log").take(Binner().take(outcome.samples)[0])
    assert np.isnan(y).any()
    windows = encoder_windows(y, u)[:, None]
    read = np.arange(1, len(y) + 1)[:, None] % every == 0
    theirs = training.jax.jit(training.forward)(model.network, np.zeros((1, 2)), windows, read)
    for ours, other in zip(follow(model.network, y, u, every / 12), theirs, strict=False):
        np.testing.assert_allclose(ours, other[:, 0], atol=1e-4)


def test_the_losses_are_the_papers(outcome, learned):
    network, person = Latent(**learned).network, labelled(outcome.samples, 28)
    example = person.example(person.scalers("log"), "log")
    windows, read, phase_h = Batches([example], 1, np.random.default_rng(0)).draw()
    given = (network, np.zeros((1, 2)), windows, read)
    x, y_hat, s, s_hat = (np.array(v)[:, 0] for v in training.jax.jit(training.forward)(*given))
    labelled_x = [(x[t], int(phase_h[t, 0])) for t in range(0, 512, 5) if phase_h[t, 0] >= 0]
    pairs = [(np.sum((a - b) ** 2), i == j) for a, i in labelled_x for b, j in labelled_x]
    expected = [
        np.nanmean((windows[:, 0, 9] - y_hat) ** 2),
        np.mean((s - s_hat)[np.isfinite(windows[:, 0]).all(axis=1)] ** 2),
        np.mean([max(apart - 0.1 if same else 0.2 - apart, 0) for apart, same in pairs]),
    ]
    found = training.jax.jit(training.losses)(*given, phase_h)[:3]
    np.testing.assert_allclose(found, expected, rtol=1e-4)


def test_it_learns_activity_and_the_filters_phase(outcome, learned):
    model = Latent(**learned, memory_h=24)  # as quick as the filter
    _, y, predicted = model.trajectory(outcome.samples)
    assert np.nanmean((y - predicted)[3 * DAY : 9 * DAY] ** 2) < 0.9
    label_h = labelled(outcome.samples, 28).phase_h
    miss_h = wrap_h(model.update(outcome.samples).phase_h[4::5] - label_h)
    assert np.nanmean(np.abs(miss_h[9 * DAY :])) < 1


def test_a_prediction_never_sees_the_activity_that_it_predicts(outcome, learned):
    activity = outcome.samples.activity.copy()
    activity[5 * 2003 :] += 1000
    one, other = (
        Latent(**learned).trajectory(samples, 1 / 12)[2]
        for samples in (outcome.samples, replace(outcome.samples, activity=activity))
    )
    np.testing.assert_array_equal(one[:2004], other[:2004])
    assert (one != other).any()


@pytest.mark.parametrize("minutes", [1, 7, 30])
def test_it_conforms_at_any_epoch(outcome, learned, minutes):
    samples = coarse(outcome.samples, minutes)
    testbed.check_estimator(lambda: Latent(**learned), samples)
    fine_h = Latent(**learned).update(outcome.samples).phase_h[::minutes][: len(samples)]
    assert np.nanmean(np.abs(wrap_h(Latent(**learned).update(samples).phase_h - fine_h))) < 0.5


def test_an_odd_day_hardly_moves_the_phase_and_a_lasting_change_does(outcome, learned):
    usual = outcome.samples[8 * 1440 : 9 * 1440]

    def delay_h(late_days):
        """Of the phase on each day, when those of 30 equal days are lived 3 h later."""
        day, minute = np.divmod(np.arange(30 * 1440), 1440)
        at = minute - 180 * np.isin(day, late_days)
        channels = (usual.activity[at], usual.lux[at], usual.heart_rate[at])
        samples = testbed.Samples(24 * day + minute / 60, 60.0, *channels)
        midnights_h = Latent(**learned).update(samples).phase_h[1439::1440]
        return wrap_h(midnights_h[13] - midnights_h[14:])

    assert np.abs(delay_h([14])).max() < 0.75
    assert delay_h(range(14, 30))[-1] == pytest.approx(3, abs=0.25)


def test_a_model_keeps_its_scale_of_light(outcome, learned):
    unsaid = {key: value for key, value in learned.items() if key != "light_scale"}
    for model, scale in ((learned, "log"), (unsaid, "raw")):
        tuned = Latent(**model, fine_steps=0)
        tuned.tune(outcome.samples)
        assert tuned.learned()["light_scale"] == scale
        assert (tuned.scalers[2] < 12) == (scale == "log")  # sunlight is e¹² lux


def test_training_is_seeded_and_tuning_starts_from_the_model(outcome, learned):
    models, told = [Latent(steps=3, seed=seed) for seed in (0, 0, 1)], []
    for model in models:
        model.train([Labelled(outcome.samples, np.empty(0))] * 2, lambda *step: told.append(step))
    assert models[0].learned() == models[1].learned() != models[2].learned()
    assert (told[0], told[-1], models[0].scalers) == ((0, 3), (3, 3), None)
    tuned = Latent(**learned, fine_steps=3)
    tuned.tune(outcome.samples)
    moved = np.subtract(tuned.weights["gru_state"], learned["weights"]["gru_state"])
    assert 0 < np.abs(moved).max() < 0.01


def test_after_tuning_in_the_stream_it_goes_on_as_if_it_always_had_the_model(outcome):
    model, past, rest = Latent(steps=3), outcome.samples[:10_082], outcome.samples[10_082:]
    before = model.update(past)
    model.tune(past)
    phase_h = join([before, model.update(rest)]).phase_h
    assert np.isnan(before.phase_h).all()
    whole_h = Latent(**model.learned()).update(outcome.samples).phase_h
    np.testing.assert_array_equal(phase_h[10_082:], whole_h[10_082:])


def test_it_trains_without_light_but_not_on_too_little(outcome):
    dark = replace(outcome.samples, lux=outcome.samples.lux * np.nan)
    model = Latent(steps=3)
    model.tune(dark[: 4 * 1440])
    assert not model.learned()
    model.tune(dark)
    assert model.needs() == ("activity",)
    assert np.isfinite(model.update(dark).phase_h[-1])


def test_a_file_is_trained_on_and_its_model_runs_without_jax(command, outcome, tmp_path):
    samples = outcome.samples
    time = pd.date_range("2026-04-06", periods=len(samples), freq="min")
    table = pd.DataFrame({"time": time, "activity": samples.activity, "lux": samples.lux})
    table.to_csv("watch.csv", index=False)
    table[: 4 * 1440].to_csv("short.csv", index=False)
    latent = ("--estimator", "latent", "--set", "latent.steps=3")
    code, printed = command("estimate", "watch.csv", *latent, "--out", "out")
    assert (code, "Training on one person" in printed) == (0, True)
    code, printed = command("estimate", "short.csv", *latent, "--out", "short")
    assert (code, "longer recording" in printed) == (2, True)
    script = f"""
import sys
sys.modules["jax"] = None
import testbed
print(len(testbed.estimate("watch.csv", model={str(next(tmp_path.glob("out/models/*")))!r}).dlmo))
print(testbed.estimate("watch.csv", "latent").failures)
"""
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert int(printed.split()[0]) == len(pd.read_csv("out/dlmo.csv")) > 5
    assert ".[learn]" in printed


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda s: s["weights"]["gru_state"].pop(), "gru_state must be 3 rows of 6"),
        (lambda s: s["weights"]["readout"][4].pop(), "readout must be"),
        (lambda s: s["weights"].pop("encoder_in"), "encoder_in is missing"),
        (lambda s: s["weights"]["decoder_out"][0].__setitem__(0, float("nan")), "finite"),
        (lambda s: s["weights"]["decoder_out"][0].__setitem__(0, 1e300), "too large"),
        (lambda s: s["scalers"].__setitem__(1, 0.0), "scalers"),
    ],
)
def test_a_damaged_model_is_refused(learned, tmp_path, damage, message):
    content = json.loads(Model("latent", learned).text())
    damage(content["settings"])
    (tmp_path / "m.json").write_text(json.dumps(content))
    with pytest.raises(InputError, match=message):
        testbed.make_estimator("latent", model=str(tmp_path / "m.json"))


def test_a_scenario_needs_a_model_or_retuning():
    scenario = {"format": 1, "days": 12, "estimators": {"latent": {"steps": 3}}}
    with pytest.raises(InputError, match=r"model: FILE.*retune_every_days"):
        testbed.run(scenario, subjects=1)
    results = testbed.run(scenario, subjects=1, settings={"estimators.latent.retune_every_days": 7})
    assert results.subjects.dlmo_mae_h.notna().all()
