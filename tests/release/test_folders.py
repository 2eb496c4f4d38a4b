"""The folders that a release wrote open whole."""

import json
import re
from html import unescape
from pathlib import PurePosixPath

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pandas.testing import assert_frame_equal

import testbed
from tests.release.hold import files_naming
from tests.release.jobs import RUNS, contents, distinct, held, label

RUN_FOLDERS = [folder for name in RUNS for folder in held(name)]
FOLDERS = [
    *RUN_FOLDERS,
    *(folder for name in ("benchmark", "validate", "trials", "optimise") for folder in held(name)),
]
FIGURES = {
    "run": [
        *("actogram", "ranking", "error_by_day", "agreement"),
        *("distance_from_target", "paired_arms"),
    ],
    "sweep": ["sensitivity", "sweep_response", "sweep_map", "ranking", "distance_from_target"],
    "benchmark": ["ranking", "error_by_day", "agreement"],
    "optimise": ["front"],
}
# What each report must say.
WORDS = {
    "run": ["kalman", "fusion", "feedback", "data:image"],
    "sweep": ["kalman", "cosinor", "off_wrist_h_per_day", "data:image"],
    "failures": ["mine", "the fuse blew"],
    "protocol": ["placebo", "everything", "released_clock:Mine", "data:image"],
    "benchmark": ["kalman", "“constant” is the score to beat", "data:image"],
    "validate": ["kalman", "cosinor", "cohort.csv", "data:image"],
    "trials": ["sharkey2002", "jfk-fitted", "data:image"],
    "optimise": ["max_lux", "lamp_h_per_day", "data:image"],
}


def assert_holds(table, stored, **how):
    """A later reader may add columns."""
    assert len(table) == len(stored)
    if len(stored):
        assert_frame_equal(table[stored.columns], stored, **{"check_exact": True} | how)


@pytest.mark.parametrize("folder", FOLDERS, ids=label)
def test_every_table_is_read_as_it_was_written(folder):
    results = testbed.load(folder)
    if folder.name in (*RUNS, "benchmark"):
        assert len(results.summary) and len(results.days)
    assert any(folder.glob("tables/*.parquet")) and any(folder.glob("*.csv"))
    for file in [*folder.glob("*.parquet"), *folder.glob("tables/*.parquet")]:
        assert_holds(getattr(results, file.stem), pd.read_parquet(file))
    for file in folder.glob("*.csv"):
        table, text = getattr(results, file.stem), pd.read_csv(file, dtype=str)
        for column, cells in text.items():
            if pd.api.types.is_float_dtype(table[column]):
                np.testing.assert_allclose(table[column], cells.astype(float), rtol=1e-5)
            elif pd.api.types.is_datetime64_dtype(table[column]):
                assert list(table[column].dt.round("s")) == list(pd.to_datetime(cells))
            else:
                read = ["" if pd.isna(value) else str(value) for value in table[column]]
                assert read == list(cells.fillna("")), (file.name, column)


@pytest.mark.parametrize("folder", FOLDERS, ids=label)
def test_the_record_is_read_as_it_was_written(folder):
    record, results = json.loads((folder / "run.json").read_bytes()), testbed.load(folder)
    info = results.info
    if folder.name == "validate":
        info = info | {key: getattr(results, key) for key in ("warnings", "failures", "notes")}
    kept = record.keys() - {"format", "release", "identity", "finished"}
    assert {key: info[key] for key in kept} == {key: record[key] for key in kept}


def test_traces_and_samples_are_those_of_the_files(release):
    results = testbed.load(release / "run")
    stored = [pd.read_parquet(file) for file in (release / "run/traces").iterdir()]
    assert len(stored) == 2
    chosen = results.select("traces", "base", 0)
    for trace in stored:
        arm = trace["controller"].iloc[0]
        for table in (chosen, results.traces):
            rows = table[table["controller"] == arm].reset_index(drop=True)
            assert_holds(rows, trace, check_categorical=False, check_dtype=False)
        samples, epochs = results.samples(controller=arm), trace.iloc[::10]
        assert samples.epoch_s == 600
        np.testing.assert_allclose(samples.time_h, np.arange(len(epochs)) / 6)
        np.testing.assert_array_equal(samples.activity, 10 * epochs["activity"])
        np.testing.assert_array_equal(samples.lux, epochs["lux"])
        np.testing.assert_array_equal(samples.heart_rate, epochs["heart_rate"])


def test_one_person_of_one_cell_can_be_selected(release):
    results, days = testbed.load(release / "sweep"), pd.read_parquet(release / "sweep/days.parquet")
    cell = days["cell"].iloc[-1]
    stored = days[(days["cell"] == cell) & (days["subject"] == 1)].reset_index(drop=True)
    assert len(stored)
    assert_holds(results.select("days", cell, 1), stored)
    assert_holds(results.select("days", 3, [1]), stored)


@pytest.mark.parametrize(
    ("folder", "figure"),
    [(folder, figure) for folder in FOLDERS for figure in FIGURES.get(folder.name, ())],
    ids=label,
)
def test_figures_are_drawn(folder, figure):
    ax = Figure().subplots()
    assert getattr(testbed.figures, figure)(testbed.load(folder), ax=ax) is ax
    assert ax.has_data()


@pytest.mark.slow
@pytest.mark.parametrize("path", distinct(held("scenarios/protocol.yaml")), ids=label)
def test_a_users_clock_runs_through_a_protocol_with_every_lever(path):
    pulled = ["lamp_lux_hours", "glasses_h", "advised_outdoors_h", "advised_dim_h", "advised_pills"]
    for results in (testbed.load(path.parents[1] / "protocol"), testbed.run(path, traces=0)):
        arms = results.subjects.groupby("controller")[[*pulled, "advised_sleep_h"]].sum()
        assert (arms.loc["everything"] > 0).all()
        assert (arms.loc["placebo"].drop("glasses_h") == 0).all()  # the protocol has glasses


def test_the_benchmark_has_its_devices(release):
    devices = testbed.load(release / "benchmark").devices
    if release.name == "0.1.0":  # which compared none
        assert devices.empty
    else:
        assert set(devices["device"]) >= {"all-sensors", "actigraph", "smartwatch", "band"}


@pytest.mark.parametrize("folder", FOLDERS, ids=label)
def test_the_report_is_drawn_anew_and_no_result_changes(folder, copied, command):
    out = copied(folder)
    before = contents(out)
    before.pop(out / "tables.md", None)  # drawn with the report
    code, said = command("report", out.name)
    assert code == 0, said
    page = re.sub(r"\s+", " ", unescape((out / "report.html").read_text("utf-8")))
    assert [word for word in WORDS[out.name] if word not in page] == []
    assert before.items() <= contents(out).items()


@pytest.mark.parametrize("folder", [*RUN_FOLDERS, *held("optimise")], ids=label)
def test_the_resolved_scenario_is_still_one(folder, copied, command):
    out = copied(folder)
    scenario = json.loads((out / "run.json").read_bytes())["scenario"]
    (out.parent / "scenarios/resolved.yaml").write_text(json.dumps(scenario))
    code, said = command("check", "scenarios/resolved.yaml")
    assert code == 0, said
    assert f"{scenario['days']} days" in said


@pytest.mark.parametrize(("name", "cell"), [("run", 0), ("sweep", 3)])
def test_the_replay_arguments_run_the_same_person(release, copied, command, name, cell):
    old = testbed.load(copied(release / name))
    code, said = command("run", *old.info["replay"], "--cell", cell, "--subject", 1, "--out", "new")
    assert code == 0, said
    new, whose = testbed.load("new"), ["cell", "subject", "controller", "estimator", "day"]
    assert new.info["seed"] == old.info["seed"]
    assert (
        new.days[whose].to_numpy().tolist()
        == old.select("days", cell, 1)[whose].to_numpy().tolist()
    )


def test_an_unfinished_run_is_not_taken_for_a_result(release):
    with pytest.raises(testbed.InputError, match="not finished"):
        testbed.load(release / "unfinished")


def test_nothing_that_is_held_names_a_folder_of_the_machine_that_wrote_it(release, tmp_path):
    roots = [PurePosixPath(root) for root in ("/tmp", "/home", "/Users", "/work", "/var")]
    assert files_naming(release, roots) == []
    pd.DataFrame({"cause": ["in /home/ann/a.py"] * 99}).to_parquet(tmp_path / "failures.parquet")
    assert files_naming(tmp_path, roots) == ["failures.parquet"]


@pytest.mark.parametrize("folder", held("optimise"), ids=label)
def test_a_search_whose_best_all_failed_on_fresh_people_is_drawn_again(folder, copied, command):
    out = copied(folder)
    pd.DataFrame().to_parquet(out / "tables/front.parquet")  # Such a front had no columns.
    code, said = command("report", out.name)
    assert code == 0, said
    assert "None has a result on fresh people." in said
