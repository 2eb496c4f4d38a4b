import json

import numpy as np
import pandas as pd
import pytest

import testbed
from testbed.arms.cohort import virtual_cohort

START = pd.Timestamp("2026-04-06")
SMALL = ["--subjects", 3, "--set", "days=3", "--set", "armax.na=1"]


@pytest.fixture(scope="module")
def cohort():
    return virtual_cohort("day-worker", 3, settings={"days": 3})[0]


def write(path, samples, channels=("activity", "lux", "heart_rate")):
    time = START + pd.to_timedelta(np.rint(60 * samples.time_h), unit="min")
    columns = {name: getattr(samples, name) for name in channels}
    pd.DataFrame({"time": time, **columns}).to_csv(path, index=False)


@pytest.mark.slow
def test_the_labels_are_the_true_dlmos_of_a_run(cohort):
    days = testbed.run("day-worker", subjects=3, seed=2000, settings={"days": 3}).days
    true = days.query("subject == 2 and estimator == 'kalman'").true_dlmo.dropna()
    true_h = (true - START) / pd.Timedelta(hours=1)
    assert list(cohort[2].dlmo_h[cohort[2].dlmo_h > 12]) == pytest.approx(list(true_h), abs=1e-3)


def test_a_scenario_trains_its_own_model_on_other_people(command, tmp_path):
    (tmp_path / "s.yaml").write_text(
        "format: 1\nseed: 2000\ndays: 4\npopulation: {size: 1}\n"
        "estimators: {armax: {model: m.json, inputs: [activity]}}\n"
        "sweep: {estimators.armax.retune_every_days: [1, 2]}\n"
    )
    for _ in range(2):  # a model may be replaced
        code, printed = command("train", "s.yaml", "--estimator=armax", "--out=m.json", *SMALL)
        assert (code, "(seed 2001)" in printed) == (0, True)
    model = json.loads((tmp_path / "m.json").read_text())
    assert (model["settings"]["inputs"], len(model["settings"]["a"])) == (["activity"], 2)
    assert model["trained_on"]["scenario"]["days"] == 3
    assert (testbed.run("s.yaml").subjects.estimated_share == 1).all()
    code, printed = command("run", "s.yaml", "--seed", 2001)
    assert (code, "would flatter it" in printed) == (2, True)
    code, printed = command("check", "s.yaml", "--set", "sweep={seed: [2000, 2001]}")
    assert (code, "would flatter it" in printed) == (2, True)


def test_recordings_give_the_same_model_and_one_day_an_estimate(command, tmp_path, cohort):
    (tmp_path / "study").mkdir()
    rows = [("0.csv", "")]
    for number, person in enumerate(cohort):
        write(f"study/{number}.csv", person.samples)
        rows += [(f"{number}.csv", START + pd.Timedelta(hours=h)) for h in person.dlmo_h]
    pd.DataFrame(rows, columns=["file", "dlmo"]).to_csv("study/list.csv", index=False)
    code, printed = command(
        "train", "study/list.csv", "--estimator=armax", "--out=m.json", "--keep-still", *SMALL[-2:]
    )
    assert (code, "the 3 recordings in list.csv" in printed) == (0, True)

    direct = testbed.make_estimator("armax", na=1)
    direct.train(cohort, lambda done, total: None)
    day = cohort[0].samples[600 : 600 + 1440]
    expected_h = day.time_h[-1] - direct.update(day).phase_h[-1]
    write("day.csv", day)
    assert command("estimate", "day.csv", "--model=m.json", "--keep-still", "--out=out")[0] == 0
    (found,) = pd.read_csv("out/dlmo.csv", parse_dates=["dlmo"]).dlmo
    assert (found - START) / pd.Timedelta(hours=1) == pytest.approx(expected_h, abs=0.01)

    write("dark.csv", day, ["activity", "heart_rate"])
    code, printed = command("estimate", "dark.csv", "--model=m.json")
    assert (code, "It needs lux, which" in printed) == (2, True)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("file,onset\nw.csv,2026-04-06 21:00", "no column dlmo"),
        ("file,dlmo\nw.csv,2026-04-06", "line 2: '2026-04-06' in column 'dlmo' is no date and"),
        ("file,dlmo\nw.csv,2026-04-06 21:00+02:00", "UTC offset"),
        ("file,dlmo\nw.csv,2026-05-06 21:00", "over a day outside"),
        ("file,dlmo\nw.csv,\nlost.csv,2026-04-06 21:00", "line 3: lost.csv"),
        ("file,dlmo\nw.csv,2026-04-06 21:00", "at least 3 people"),
    ],
)
def test_a_bad_table_is_refused(command, tmp_path, cohort, table, message):
    write("w.csv", cohort[0].samples)
    (tmp_path / "list.csv").write_text(table + "\n")
    code, printed = command("train", "list.csv", "--estimator=armax", "--out=m.json")
    assert (code, message in printed) == (2, True)
    assert not (tmp_path / "m.json").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("train day-worker --estimator kalman --out m.json", "nothing to train"),
        ("train day-worker --estimator armax --out notes.json", "is no model"),
        ("train day-worker --estimator armax --out .", "is no model"),
        ("train day-worker --estimator armax --out m.json --set armax.nz=1", "unknown key"),
        ("train day-worker --estimator armax --out m.json --sheet 1", "not for a scenario"),
        ("train list.csv --estimator armax --out m.json --seed 1", "no scenario to change"),
        ("run day-worker --set estimators.armax={}", "testbed train day-worker"),
    ],
)
def test_a_bad_command_changes_nothing(command, tmp_path, arguments, message):
    (tmp_path / "notes.json").write_text("{}")
    code, printed = command(*arguments.split())
    assert (code, message in printed) == (2, True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["{}"]
