import json
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.stats import bootstrap

import testbed
from testbed.files.store import Store
from testbed.jobs.benchmark.entrants import entrants, trained
from testbed.jobs.benchmark.summary import METRICS, summarise
from testbed.plugins.lookup import ESTIMATORS

WRITE = Store._write
MINE = """
import numpy as np
import testbed

class Silent(testbed.Estimator):
    def update(self, samples):
        return testbed.Estimate(np.full(len(samples), np.nan))

class Learned(Silent):
    needs_model = True
"""


def test_the_command_agrees_with_a_plain_run_and_keeps_to_its_folder(
    command, tmp_path, monkeypatch
):
    returned = []
    monkeypatch.setattr(Store, "_write", lambda *given: returned.append(given[2]) or WRITE(*given))
    (tmp_path / "mine.py").write_text(MINE)
    (tmp_path / "a|b.json").write_text('{"format": 1, "estimator": "kalman", "settings": {}}')
    names = ["mine:Silent", "kalman", "kalman=a|b.json"]
    arguments = ["benchmark", "--out", "out", "--subjects", 1, "--seed", 3, "--jobs", 1]
    arguments += ["--device", "actigraph"]
    code, printed = command(*arguments, *(f"--estimator={name}" for name in names))
    assert code == 0
    assert "“kalman” ranks first" in printed
    assert "may be chance" in printed

    people = pd.read_csv("out/subjects.csv").set_index(["calibration", "estimator"]).sort_index()
    assert len(people) == 4 * 3 * 2 * 3
    assert (people.loc["one-dlmo", "kalman"].calibrated == 1).all()
    ours = people.loc["none", "kalman"].set_index(["scenario", "clock"])
    settings = {"population.clock": "hannay19", "estimators": {"kalman": {}}}
    settings["controllers"] = {"none": {}}
    plain = testbed.run("jet-lag-east", subjects=1, seed=3, settings=settings).subjects.iloc[0]
    for metric in ("dlmo_mae_h", "shift_mae_h", "recovered"):
        assert ours[metric]["jet-lag-east", "hannay19"] == pytest.approx(plain[metric], rel=1e-5)
    assert ours.recovered.count() == 3

    days = pd.read_parquet("out/days.parquet")
    assert days.day[days.scored].min() == 11
    assert set(days.dropna(subset="measured_dlmo").calibration) == {"one-dlmo"}
    assert days.dropna(subset="measured_dlmo").day.max() < 10

    text = (tmp_path / "out/tables.md").read_text("utf-8")
    assert f"| kalman=a\\|b | {ours.dlmo_mae_h.mean():.2f} |" in text
    apart_h = ours.dlmo_mae_h.xs("hannay19", level="clock")
    apart = " | ".join(f"{error_h:.2f}" for error_h in (apart_h.mean(), *apart_h))
    assert f"| kalman | hannay19 | {apart} |" in text
    assert "| mine:Silent | 6.00 |" in text
    assert "| mine:Silent | 6.00 100% of days charged |" in text
    assert "over half never (100%)" in text
    assert "| mine:Silent | – | – | – | – | – | 0% |" in text
    assert "“mine:Silent” has no score with one measured DLMO: it had not settled" in printed
    assert (pd.read_csv("out/cost.csv").us_per_sample > 0).all()
    assert (tmp_path / "out/report.html").read_text("utf-8").count("<img") == 1 + 4 + 3

    loaded = testbed.load("out")
    assert loaded.info == returned[0].info
    assert "the code of mine" in loaded.info["made_by"]
    for name in ("summary", "subjects", "days", "cost", "devices"):
        pd.testing.assert_frame_equal(
            getattr(loaded, name), getattr(returned[0], name), check_exact=True
        )
    (tmp_path / "out/tables.md").unlink()
    monkeypatch.setattr("testbed.jobs.benchmark.page.benchmark_page", lambda result: "anew")
    code, again = command("report", "out")
    assert (code, again in printed) == (0, True)
    assert (tmp_path / "out/tables.md").read_text("utf-8") == text
    assert (tmp_path / "out/report.html").read_text("utf-8") == "anew"

    code, printed = command(*arguments, "--estimator", "kalman")
    assert (code, "different estimator" in printed) == (2, True)
    assert json.loads((tmp_path / "out/run.json").read_text("utf-8"))["finished"]


def test_a_person_is_resampled_as_one_and_differences_are_paired():
    own_h = np.random.default_rng(0).uniform(1, 3, 40)
    keys = ["scenario", "clock", "calibration", "estimator", "subject"]
    runs = product("wxyz", "jh", ["none", "one-dlmo"], ["worse", "better"], range(40))
    runs = pd.DataFrame(runs, columns=keys).reindex(columns=[*keys, *METRICS, "follow_up_days"])
    runs["charged_mae_h"] = own_h[runs.subject] + 0.1 * (runs.estimator == "worse")
    runs["charged_mae_h"] -= 0.5 * (runs.calibration == "one-dlmo")
    summary = summarise(runs).query("scenario == clock == 'all'")
    rows = summary.set_index(["calibration", "estimator", "metric"])

    best = rows.loc["none", "better", "charged_mae_h"]
    expected = bootstrap([own_h], np.mean, method="percentile", rng=1).confidence_interval
    assert (best["rank"], best["n"]) == (1, 40)
    assert [best.ci_low, best.ci_high] == pytest.approx(list(expected), abs=0.02)
    for key, difference_h in {
        ("none", "worse", "behind_first_h"): 0.1,
        ("one-dlmo", "worse", "calibration_change_h"): -0.5,
    }.items():
        assert list(rows.loc[key][["ci_low", "ci_high"]]) == pytest.approx([difference_h] * 2)


def test_no_calibrated_score_where_most_runs_were_not_calibrated():
    keys = ["scenario", "clock", "calibration", "estimator", "subject"]
    runs = product("xyz", "j", ["none", "one-dlmo"], ["late", "early"], range(2))
    runs = pd.DataFrame(runs, columns=keys).reindex(columns=[*keys, *METRICS, "follow_up_days"])
    runs["charged_mae_h"] = 1.0 + (runs.estimator == "early")
    taken = (runs.estimator == "early") | (runs.scenario == "z")
    runs["calibrated"] = (1.0 * taken).where(runs.calibration == "one-dlmo")
    rows = summarise(runs).query("calibration == 'one-dlmo' and clock == 'all'")
    rows = rows.query("metric == 'charged_mae_h'").set_index(["estimator", "scenario"])
    assert rows["mean"]["late"].dropna().to_dict() == {"z": 1}
    assert rows["rank"]["early"].to_dict() == {"all": 1, "x": 1, "y": 1, "z": 2}


def test_code_that_is_edited_meanwhile_is_not_ranked(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    file = tmp_path / "mine.py"
    file.write_text(MINE)
    with pytest.raises(testbed.InputError, match="changed while the benchmark ran"):
        testbed.benchmark(
            estimators={"mine:Silent": {}},
            subjects=1,
            progress=lambda done, total: file.write_text(f"{MINE}# {done}"),
        )


@pytest.mark.parametrize(
    ("record", "message"),
    [
        ({"format": 2}, "newer testbed"),
        ({"finished": False}, "has not finished"),
        ({}, "summary.parquet: this file cannot be read"),
        ({"identity": {"command": "estimate"}}, "Read its CSV files with pandas"),
    ],
)
def test_a_folder_that_cannot_be_loaded_says_why(tmp_path, record, message):
    whole = {"format": 1, "identity": {"command": "benchmark"}, "finished": True}
    (tmp_path / "run.json").write_text(json.dumps(whole | record))
    with pytest.raises(testbed.InputError, match=message):
        testbed.load(tmp_path)


def test_built_in_estimators_join_unless_they_need_a_model(tmp_path, monkeypatch):
    (tmp_path / "newcomers.py").write_text(MINE)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(ESTIMATORS, "new", "newcomers:Silent")
    monkeypatch.setitem(ESTIMATORS, "learned", "newcomers:Learned")
    found = entrants(["learned=models/big.json"])
    assert {"kalman", "particle", "armax", "new", "learned=big"} <= set(found)
    assert not {"oracle", "learned"} & set(found)


@pytest.mark.parametrize(("ranked", "other"), [(1000, 2000), (2000, 2001)])
def test_a_learner_is_first_trained_on_other_people(monkeypatch, ranked, other):
    monkeypatch.setattr("testbed.jobs.benchmark.entrants.TRAINING_SUBJECTS", 3)
    entries, record = trained({"armax": {"inputs": ["activity"]}, "kalman": {}}, ranked)
    alone = testbed.train(
        "day-worker", "armax", subjects=3, seed=other, settings={"armax.inputs": ["activity"]}
    )
    assert entries == {"armax": alone.settings, "kalman": {}}
    assert record == {"armax": alone.trained_on}
    assert trained(entries, ranked) == (entries, {})


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (["kalmn"], "Did you mean 'kalman'"),
        (["oracle"], "handed the truth"),
        (["kalman="], "name the model's file"),
        (["kalman=a/m.json", "kalman=b/m.json"], "two models"),
    ],
)
def test_a_wrong_estimator_is_refused_before_any_work(command, tmp_path, names, message):
    code, printed = command("benchmark", "--out", "out", *(f"--estimator={n}" for n in names))
    assert (code, message in printed) == (2, True)
    assert not (tmp_path / "out").exists()
