import json
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest

import testbed
from testbed.jobs.benchmark import protocol
from testbed.jobs.benchmark.answer import BY_DEVICE, findings
from testbed.jobs.benchmark.devices import MODES, DeviceMode, ignores_heart_rate, why_unsuited
from testbed.jobs.benchmark.entrants import checked, entrants
from testbed.jobs.benchmark.ranking import Benchmark
from testbed.jobs.benchmark.summary import METRICS, DeviceScores, summarise, summarise_devices
from testbed.jobs.run.series import RunSeries

KEYS = ["device", "heart_rate", "scenario", "clock", "estimator", "metric"]
MINE = """
import numpy as np
import testbed

class Sly(testbed.Estimator):
    def needs(self):
        return ("activity",)

    def update(self, samples):
        return testbed.Estimate((samples.time_h - 22 - np.isfinite(samples.heart_rate) * 2) % 24)

class Brittle(testbed.Estimator):
    def update(self, samples):
        assert samples.epoch_s == 60
        return testbed.Estimate((samples.time_h - 22) % 24)

class Fussy(Brittle):
    def update(self, samples):
        if samples.epoch_s != 60:
            raise testbed.InputError("Minutes only.")
        return super().update(samples)
"""


@pytest.fixture
def scenarios_run(monkeypatch):
    """One kind of life, for speed. The list fills with each scenario that is run."""
    monkeypatch.setattr(protocol, "SCENARIOS", ("day-worker",))
    seen, attempt = [], RunSeries.attempt
    monkeypatch.setattr(
        RunSeries, "attempt", lambda *given: seen.append(given[1]) or attempt(*given)
    )
    return seen


def test_each_device_agrees_with_a_plain_run_and_nothing_is_run_twice(scenarios_run):
    entries = {"fusion": {}, "midsleep": {}, "lit": {"type": "cosinor", "channel": "lux"}}
    steps = []
    result = testbed.benchmark(estimators=entries, subjects=1, progress=lambda *n: steps.append(n))
    rows = result.devices.set_index(KEYS).sort_index()

    def ours(device, heart_rate, name, metric="charged_mae_h", clock="hannay19"):
        return rows.loc[device, heart_rate, "day-worker", clock, name, metric]

    def plain_h(**wearable):
        settings = {"population.clock": "hannay19", "controllers": {"none": {}}, "warm_up_days": 10}
        settings |= {f"wearable.{key}": value for key, value in wearable.items()}
        names = ["fusion", "midsleep"]
        run = testbed.run("day-worker", subjects=1, seed=1000, estimators=names, settings=settings)
        return run.subjects.set_index("estimator").charged_mae_h

    watch_h, bare_h = (
        plain_h(device="smartwatch"),
        plain_h(device="smartwatch", channels=["activity"]),
    )
    expected = {("smartwatch", True): watch_h, ("smartwatch", False): bare_h}
    expected |= {("actigraph", False): plain_h(device="actigraph")}
    expected |= {("band", True): plain_h(device="band")}
    for (mode, errors_h), name in product(expected.items(), ["fusion", "midsleep"]):
        assert ours(*mode, name)["mean"] == pytest.approx(errors_h[name])
    change = ours("smartwatch", True, "fusion", "heart_rate_change_h")
    assert change["mean"] == pytest.approx(watch_h.fusion - bare_h.fusion) != 0
    pooled = rows.loc["all-sensors", True, "all", "all", "fusion", "charged_mae_h"]
    assert pooled["mean"] == result.statistic("fusion").mean

    assert list(ours("band", False, "lit")[["n", "not_applicable"]]) == [0, "it needs lux"]
    assert ours("actigraph", False, "lit").n == 1
    ran = [list(each["estimators"]) for each in scenarios_run[2:]]
    assert ran == [["fusion"], *[["fusion", "midsleep"], ["fusion"]] * 2]
    assert steps == sorted(steps) and steps[-1] == (21, 21)


def test_a_users_estimator_that_fails_on_a_device_leaves_the_others_ranked(
    scenarios_run, command, tmp_path, monkeypatch
):
    monkeypatch.setattr("testbed.jobs.benchmark.page.benchmark_page", lambda result: "")
    (tmp_path / "mine.py").write_text(MINE)
    names = [
        f"--estimator={name}" for name in ("midsleep", "mine:Sly", "mine:Brittle", "mine:Fussy")
    ]
    arguments = ["benchmark", "--out", "out", "--subjects", 1, "--jobs", 1, *names]
    code, printed = command(*arguments, "--device", "smartwatch")
    assert (code, "Some devices have no score for" in printed) == (0, True)

    rows = pd.read_csv("out/devices.csv").query("scenario == clock == 'all'")
    assert set(rows.device) == {"all-sensors", "smartwatch"}
    rows = rows.query("device == 'smartwatch' and heart_rate").set_index(["metric", "estimator"])
    errors = rows.loc["charged_mae_h"]
    assert errors.n.to_dict() == {"midsleep": 1, "mine:Sly": 1, "mine:Brittle": 0, "mine:Fussy": 0}
    assert rows["mean"]["heart_rate_change_h", "mine:Sly"] != 0  # whatever its needs() says
    assert "AssertionError" in errors.not_applicable["mine:Brittle"]
    text = (tmp_path / "out/tables.md").read_text("utf-8")
    assert "smartwatch without heart rate: it failed in day-worker: Minutes only." in text
    assert "| n/a | n/a |" in text

    code, printed = command(*arguments, "--device", "band")
    assert (code, "different device" in printed) == (2, True)


def test_built_in_estimators_that_are_said_to_ignore_heart_rate_do():
    samples = testbed.run("day-worker", subjects=1, settings={"days": 12}).samples()
    without = replace(samples, heart_rate=np.full(len(samples), np.nan))
    for name, make in checked(entrants(None)).items():
        if not make().needs_model and ignores_heart_rate(make):
            phases_h = [make().update(each.copy()).phase_h for each in (samples, without)]
            np.testing.assert_array_equal(*phases_h, err_msg=name)


@pytest.mark.parametrize(
    ("activity", "unsuited"),
    [({}, "band"), ({"unit": "counts"}, "band"), ({"unit": "steps"}, "actigraph"), (None, None)],
)
def test_a_model_stays_with_the_unit_it_was_trained_on(tmp_path, activity, unsuited):
    on = {} if activity is None else {"scenario": {"wearable": {"activity": activity}}}
    file = tmp_path / "model.json"
    file.write_text(
        json.dumps({"format": 1, "estimator": "kalman", "settings": {}, "trained_on": on})
    )
    factory = checked({"kalman": {"model": str(file)}})["kalman"]
    for device in ("actigraph", "band"):
        reason = why_unsuited(factory, None, DeviceMode(device, False))
        assert ("trained on" in reason) == (device == unsuited)


def benchmark_of(worn, ranking):
    people = worn[MODES[0]].people
    devices = summarise_devices(worn, ranking, people)
    return Benchmark(summarise(people), people, pd.DataFrame(), pd.DataFrame(), {}, devices)


def test_the_answer_says_where_the_leader_is_beaten_and_where_heart_rate_harms():
    keys = ["scenario", "clock", "subject", "estimator"]
    runs = pd.DataFrame(product(protocol.SCENARIOS, "jh", range(30), "ab"), columns=keys)
    runs = runs.reindex(columns=[*keys, *METRICS, "follow_up_days"]).assign(calibration="none")
    own_h = np.random.default_rng(0).uniform(2, 4, 30)[runs.subject]
    on_nights = runs.scenario == "night-shift"
    gains_h = {"all-sensors": -0.5, "smartwatch": 0.75, "band": np.where(on_nights, 0.2, -0.6)}
    worn = {}
    for mode in MODES:
        ahead_h = (gains_h[mode.device] if mode.heart_rate else 0) - 0.25
        worn[mode] = DeviceScores(
            runs.assign(charged_mae_h=own_h + ahead_h * (runs.estimator == "a")), {}
        )
    result = benchmark_of(worn, ["a", "b"])

    change = result.statistic("a", "heart_rate_change_h", mode=DeviceMode("band", True))
    assert [change.n, change.ci_low, change.ci_high] == pytest.approx([30, -0.4, -0.4])
    leader, heart = findings(result)[BY_DEVICE]
    assert "first only on all-sensors, actigraph, smartwatch without heart rate, band and" in leader
    assert f"on smartwatch (where “b” had {own_h.mean():.2f} h)" in leader
    assert "−0.50 h on all-sensors, which helps; +0.75 h on smartwatch, which harms" in heart
    assert heart.endswith("Heart rate harms “a” on band in night-shift.")


def test_the_answer_names_a_harm_that_only_one_clock_has():
    keys = ["scenario", "clock", "subject", "estimator"]
    runs = pd.DataFrame(product(protocol.SCENARIOS, "jh", range(30), "a"), columns=keys)
    runs = runs.reindex(columns=[*keys, *METRICS, "follow_up_days"]).assign(calibration="none")
    gain_h = np.where((runs.scenario == "night-shift") & (runs.clock == "h"), 0.2, -0.6)
    worn = {
        w: DeviceScores(runs.assign(charged_mae_h=2 + gain_h * w.heart_rate), {}) for w in MODES[:2]
    }
    result = benchmark_of(worn, ["a"])

    assert result.clocks == ["j", "h"]
    heart = findings(result)[BY_DEVICE][1]
    assert heart.endswith("apart, it harms “a” with h on all-sensors in night-shift.")


def test_a_wrong_device_is_refused_before_any_work(command, tmp_path):
    code, printed = command("benchmark", "--out", "out", "--device", "smartwach")
    assert (code, "Did you mean 'smartwatch'" in printed) == (2, True)
    assert not (tmp_path / "out").exists()
