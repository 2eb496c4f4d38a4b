import json
import shutil
from dataclasses import fields
from pathlib import Path

import pandas as pd
import pytest

import testbed
from testbed.jobs.run.report.page import run_page

ODD = {
    "format": 1,
    "name": "Zoë: 22:00 \x85 😴",
    "days": 3,
    "population": {"size": 3},
    "life": {"saliva": {"days": [1]}},
    "estimators": {"=1+1": {"type": "cosinor"}, "NA": {"type": "oracle"}},
    "controllers": {"007": {"type": "none"}, "a/b": {"type": "schedule", "steps": "steps.csv"}},
}


def assert_equal(ours, theirs):
    assert ours.info | {"replay": []} == theirs.info | {"replay": []}
    for name in (each.name for each in fields(ours) if each.name != "info"):
        pd.testing.assert_frame_equal(getattr(ours, name), getattr(theirs, name), check_exact=True)


def test_a_folder_gives_back_the_tables_the_report_and_the_study(command):
    Path("steps.csv").write_text("start_h,end_h,lux\n0,12,1000\n")
    changes = {"seed": 5, "settings": {"wearable.off_wrist_h_per_day": 1e-05}, "traces": 2}
    written = testbed.run(ODD, "o", **changes)
    assert len(written.saliva)
    assert_equal(testbed.load("o"), written)
    assert_equal(testbed.load("o"), testbed.run(ODD, **changes))

    page = Path("o/report.html").read_bytes()
    Path("o/report.html").unlink()
    assert command("report", "o")[0] == 0
    assert Path("o/report.html").read_bytes() == page

    assert command("run", *written.info["replay"], "--subject", 2, "--out", "one")[0] == 0
    again = testbed.load("one")
    assert again.info["scenario"] == written.info["scenario"]
    assert again.subjects.equals(written.subjects.query("subject == 2").reset_index(drop=True))


def test_a_replay_has_the_same_numbers_and_its_traces(small, command):
    words = ["run", *small.results.info["replay"], "--subject", 2]
    assert command(*words, "--cell", 1, "--traces", 0)[0] == 0
    one, cell = testbed.load("results/study-cell1-subject2"), [*small.results.info["cells"]][1]
    assert one.days.equals(small.results.select("days", cell, [2]))
    assert one.subjects.equals(small.results.subjects[6:7].reset_index(drop=True))
    assert (len(one.traces), small.tasks_run()) == (3 * 1440, [6])
    for more, message in [
        ((), "Add --cell"),
        (("--cell", 2), "0 to 1"),
        (("--cell", -1), "0 to 1"),
    ]:
        code, printed = command(*words, *more)
        assert (code, message in printed) == (2, True)
    with pytest.raises(testbed.InputError, match="0 to 3"):
        testbed.run(small.file, subject=4, cell=0)


def test_a_mapping_takes_the_users_file_along(small, tmp_path, monkeypatch):
    monkeypatch.chdir(small.file.parent)
    results = testbed.run(json.loads(small.file.read_text()), tmp_path / "o")
    monkeypatch.chdir(tmp_path)
    one = testbed.run(*results.info["replay"], subject=0, cell=0)
    assert one.subjects.equals(results.subjects[:1])


def test_batches_leave_no_seam(small, tmp_path, monkeypatch):
    monkeypatch.setattr("testbed.execution.merging._SUBJECTS_AT_ONCE", 3)
    monkeypatch.setattr("testbed.files.csv_text._ROWS_AT_ONCE", 3)
    assert_equal(testbed.run(small.file, tmp_path), small.results)
    for name in ("subjects.csv", "summary.csv"):
        assert (tmp_path / name).read_bytes() == (small.expected / name).read_bytes()


def test_the_report_reads_only_the_days_that_it_draws(small, monkeypatch):
    monkeypatch.setattr("testbed.jobs.run.report.page._MOST_DRAWN", 2)
    results = testbed.load(small.expected)
    page = run_page(results)
    assert ("first 2 people" in page, "4 simulated people" in page) == (True, True)
    assert all(callable(vars(results)[name]) for name in ("days", "traces"))


def test_the_days_of_a_later_run_are_not_taken_for_ours(small, tmp_path):
    earlier = testbed.run(small.file, tmp_path / "o", subjects=1)
    shutil.rmtree(tmp_path / "o")
    testbed.run(small.file, tmp_path / "o", subjects=2)
    with pytest.raises(testbed.InputError, match="has changed"):
        _ = earlier.days


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("run.json", '{"format": 2}', "format 2, from a newer"),
        ("run.json", "{", "no readable run.json"),
        ("run.json", '{"format": 1, "identity": {"command": "plan"}}', "testbed plan"),
        ("tables/summary.parquet", "half", "damaged"),
    ],
)
def test_what_cannot_be_loaded(small, command, name, content, message):
    shutil.copytree(small.expected, "o")
    Path("o", name).write_text(content)
    code, printed = command("report", "o")
    assert (code, message in printed) == (2, True)
