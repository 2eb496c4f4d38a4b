import json
from pathlib import Path
from unittest.mock import patch

import pandas as pd
import pytest

import testbed
from testbed.jobs.validate import scoring
from testbed.jobs.validate.answer import answer
from testbed.recordings.formats.plain import rows as plain_rows

NIGHT = "2026-04-11"
MINE = """
import testbed

class At(testbed.Estimator):
    def __init__(self, dlmo_h=21.0):
        self.dlmo_h = dlmo_h
    def train(self, cohort, progress):
        self.dlmo_h = float(cohort[0].dlmo_h[0] % 24)
    def learned(self):
        return {"dlmo_h": self.dlmo_h}
    def update(self, samples):
        return testbed.Estimate((samples.time_h - self.dlmo_h) % 24)
"""


def saliva(name, levels, date=f"{NIGHT} "):
    lines = [f"{date}{18 + hour}:00,{level}" for hour, level in enumerate(levels)]
    Path(name).write_text("\n".join(["time,melatonin", *lines]) + "\n")


def of(errors, name):
    return errors[errors.estimator == name]


def test_own_code_beside_the_table_is_scored_with_the_baselines(command, record, cohort):
    record("study/a.csv", bed_h=23.5)
    record("study/b.csv", bed_h=2)
    Path("study/mine.py").write_text(MINE)
    rows = [f"a.csv,{NIGHT} 21:30,23:30", r".\b.csv,2026-04-12 00:15,2:00"]
    table = cohort(*rows, head="file,dlmo,bedtime", name="study/all.csv")
    code, printed = command("validate", table, "--estimator=mine:At", "--set=mine:At.dlmo_h=23")
    assert code == 0
    assert "mine:At missed the measured DLMO by 1.38 h on average in 2 people." in printed

    errors = pd.read_csv("results/all/errors.csv")
    assert list(errors)[:6] == ["file", "estimator", "dlmo", "estimated", "error_h", "sd_h"]
    assert list(of(errors, "mine:At").estimated) == [f"{NIGHT}T23:00:00"] * 2
    assert list(of(errors, "mine:At").error_h) == [1.5, -1.25]
    assert list(of(errors, "fixed-time").error_h) == [0.5, -2.25]
    assert list(of(errors, "bedtime").error_h) == [-0.2, -0.45]
    # The middle of sleep is 4 h after bedtime, and the rule puts DLMO 6.1 h before that.
    assert list(of(errors, "midsleep").error_h) == pytest.approx([-0.1, -0.35], abs=0.1)

    page = Path("results/all/report.html").read_bytes()
    Path("results/all/report.html").unlink()
    assert command("report", "results/all") == (0, printed)
    assert Path("results/all/report.html").read_bytes() == page


def test_a_folder_gives_back_the_result_and_refuses_another_run(record, cohort):
    record("a.csv")
    table = cohort(f"a.csv,{NIGHT} 21:30", "lost.csv,")
    found, loaded = testbed.validate(table, "midsleep", "out"), testbed.load("out")
    pd.testing.assert_frame_equal(found.errors, loaded.errors)
    pd.testing.assert_frame_equal(found.summary, loaded.summary)
    assert (found.notes, found.info) == (loaded.notes, loaded.info)
    assert json.loads(Path("out/run.json").read_text())["format"] == 1
    with pytest.raises(testbed.InputError, match="different estimator settings"):
        testbed.validate(table, "cosinor", "out")


@pytest.mark.slow
def test_by_default_all_that_need_no_model_run(record, cohort):
    record("a.csv")
    errors = testbed.validate(cohort(f"a.csv,{NIGHT} 21:30")).errors
    assert {"particle", "kalman", "midsleep", "fixed-time"} <= set(errors.estimator)
    assert not {"latent", "armax", "oracle", "bedtime"} & set(errors.estimator)
    assert errors.estimator.is_unique
    assert errors.error_h.notna().all()


def test_melatonin_files_and_people(record, cohort):
    record("a.csv")
    record("b.csv")
    saliva("rise.csv", [1, 1, 1, 5, 13, 25])
    saliva("flat.csv", [1, 1, 1, 1, 1, 1])
    saliva("undated.csv", [1, 1, 1, 5, 13, 25], date="")
    rows = ["a.csv,rise.csv,Ann", "a.csv,2026-04-10 21:00,", "b.csv,flat.csv,Ann"]
    rows += ["b.csv,undated.csv,Ann", "./a.csv,2026-04-10 21:00,Ann"]
    table = cohort(*rows, head="file,dlmo,person")
    found = testbed.validate(table, "midsleep")
    fixed = of(found.errors, "fixed-time")
    assert list(fixed.error_h.fillna(99)) == [1.5, 1, 99, 99]
    assert "flat.csv has no onset by the method 'fixed' at 3 pg/mL" in fixed.reason.iloc[2]
    assert ["no date" in failure for failure in found.failures] == [True]
    assert found.score("fixed-time", "dlmo_mae_h")[:2] == (1, 1.25)
    assert any("counts once" in note for note in found.notes["a.csv"])
    for options, clock in ({"threshold_pg_per_ml": 9}, "21:30"), ({"onset": "twice_mean"}, "20:15"):
        errors = testbed.validate(table, "midsleep", **options).errors
        assert errors.dlmo[0] == pd.Timestamp(f"{NIGHT} {clock}")


def test_bad_files_spoil_no_other_and_are_named_as_text(command, record, cohort):
    record("a.csv")
    record("short.csv", days=1)
    rows = [f"a.csv,{NIGHT} 21:30,=1+1", "short.csv,2026-04-06 23:00,<b>Bo</b>"]
    rows += [f"lost.csv,{NIGHT} 21:30,", "a.csv,2027-04-11 21:30,", "a.csv,2025-04-11 21:30,"]
    table = cohort(*rows, head="file,dlmo,person")
    code, printed = command("validate", table, "--estimator=midsleep", "--out=out")
    assert code == 2
    for text in ("in 1 of 3 people", "no such file", "over 7 days after", "before the recording"):
        assert text in printed
    errors = pd.read_csv("out/errors.csv")
    assert list(of(errors, "midsleep").error_h.notna()) == [True, False, False, False, False]
    assert of(errors, "fixed-time").error_h.notna().all()
    assert errors.person[0] == "'=1+1"
    page = Path("out/report.html").read_text("utf-8")
    assert "&lt;b&gt;Bo&lt;/b&gt; (short.csv)" in page
    assert "too short" in page


def test_no_estimate_for_anyone_is_an_error_with_a_report(command, record, cohort):
    record("a.csv", days=1)
    code, printed = command("validate", cohort("a.csv,2026-04-06 23:00"), "--estimator=cosinor")
    assert (code, "no estimate from cosinor for anyone" in printed) == (2, True)
    assert Path("results/cohort/report.html").exists()


def test_a_changed_midsleep_is_not_the_baseline(record, cohort):
    record("a.csv")
    settings = {"midsleep.dlmo_to_midsleep_h": 7.1}
    found = testbed.validate(cohort(f"a.csv,{NIGHT} 21:30"), "midsleep", settings=settings)
    error_h = found.errors.set_index("estimator").error_h
    assert error_h["midsleep-baseline"] - error_h["midsleep"] == pytest.approx(1)


def test_a_model_that_has_seen_these_recordings_is_flagged(record, cohort):
    Path("mine.py").write_text(MINE)
    record("a.csv").to_csv("renamed.tsv", sep="\t", index=False)
    record("b.csv", seed=1)
    testbed.train(cohort(f"a.csv,{NIGHT} 20:00", name="train.csv"), "mine:At", "model.json")
    Path("silent.json").write_text('{"format": 1, "estimator": "mine:At", "settings": {}}')

    def run(file, model, out=None):
        return testbed.validate(cohort(f"{file},{NIGHT} 21:00"), "mine:At", out, model=model)

    fair = run("b.csv", "model.json")
    assert (fair.errors.error_h[0], fair.warnings) == (pytest.approx(-1), [])
    run("renamed.tsv", "model.json", "out")
    assert "mine:At was trained on 1 of" in Path("out/report.html").read_text("utf-8")
    assert "does not say" in run("b.csv", "silent.json").warnings[0]


@pytest.mark.parametrize(("people", "verdict"), [(5, "cannot be told apart"), (6, "did better")])
def test_a_lead_is_claimed_only_with_enough_people(record, people, verdict):
    for number in range(people):
        record(f"{number}.csv", bed_h=3)
    files = [f"{number}.csv" for number in range(people)]
    table = pd.DataFrame({"file": files, "dlmo": pd.Timestamp("2026-04-12 01:00")})
    second = answer(testbed.validate(table, "midsleep"))[1]
    assert second.startswith(f"On the same people it {verdict}")
    assert "always saying 22:00 (3.00 h)" in second


def test_the_answer_compares_only_where_both_answered(record, cohort):
    Path("mine.py").write_text(MINE)
    record("a.csv")
    rows = ["a.csv,2026-04-10 22:00,23:42", f"a.csv,{NIGHT} 23:00,"]
    first, second = answer(testbed.validate(cohort(*rows, head="file,dlmo,bedtime"), "mine:At"))
    assert "by 1.50 h on average in 1 person" in first
    assert "bedtime less 2.2 h (0.50 h against its 1.00 h where both answered)" in second


@pytest.mark.parametrize(
    ("text", "flag", "message"),
    [
        ("file,onset\na.csv,2026-04-11 21:00", "", "no column dlmo"),
        ("file,dlmo\na.csv,21:00", "", "line 2: '21:00' in column 'dlmo' has no date"),
        ("file,dlmo\na.csv,21.5", "", "line 2: '21.5' in column 'dlmo' has no date"),
        ("file,dlmo\na.csv,2026-04-11", "", "is no date and time"),
        ("file,dlmo\na.csv,NA", "", "no row has a measured DLMO"),
        ("file,dlmo\na.csv,lost.csv", "", "lost.csv: there is no such file"),
        ("file,dlmo,bedtime\na.csv,2026-04-11 21:00,23.5", "", "Write it like 23:30"),
        ("file,dlmo,person\na.csv,,A\na.csv,,B", "", "line 3: a.csv is given to 'B'"),
        ("file,dlmo\na.csv,2026-04-11 21:00", "--onset=hockey", "Did you mean 'hockey_stick'"),
        ("file,dlmo\na.csv,2026-04-11 21:00", "--threshold=0", "above 0"),
        ("file,dlmo\na.csv,2026-04-11 21:00", "--estimator=oracle", "the oracle cannot"),
    ],
)
def test_bad_input_is_refused_before_any_work(command, text, flag, message):
    Path("cohort.csv").write_text(text + "\n")
    code, printed = command("validate", "cohort.csv", "--out=out", *flag.split())
    assert (code, message in printed) == (2, True), printed
    assert not Path("out").exists()


def test_the_table_picks_each_person_from_a_file_of_several(record, cohort):
    tables = [record("a.csv").assign(id="A"), record("b.csv", bed_h=2).assign(id="B")]
    pd.concat(tables).to_csv("both.csv", index=False)
    head, rows = (
        "file,dlmo,person",
        [f"both.csv,{NIGHT} 21:30,{who}" for who in ("A", "B", "C", "")],
    )
    found = testbed.validate(cohort(*rows, head=head), ["midsleep"])
    rows = [f"{who.lower()}.csv,{NIGHT} 21:30,{who}" for who in "AB"]
    apart = of(testbed.validate(cohort(*rows, head=head), ["midsleep"]).errors, "midsleep")
    answered = of(found.errors, "midsleep").dropna(subset="error_h")
    assert list(answered.person) == ["A", "B"] and list(answered.error_h) == list(apart.error_h)
    assert answered.error_h.diff().iloc[1] == pytest.approx(2.5, abs=0.2)
    assert "'C', who is not among them" in found.failures[0]


def test_a_file_and_each_person_in_it_are_read_once(record, cohort):
    pd.concat(
        [record("a.csv", days=1).assign(id="A"), record("b.csv", days=1).assign(id="B")]
    ).to_csv("both.csv", index=False)
    Path("bad.csv").write_text("time,activity\nnoon 1,1\n")
    files = (("both.csv", "A"), ("both.csv", "B"), ("bad.csv", "C"))
    listed = [f"{file},2026-04-0{day} 21:30,{who}" for file, who in files for day in (6, 7)]
    with (
        patch.object(scoring, "read_everyone", wraps=scoring.read_everyone) as of_files,
        patch.object(plain_rows, "as_recording", wraps=plain_rows.as_recording) as of_people,
    ):
        found = testbed.validate(cohort(*listed, head="file,dlmo,person"), ["midsleep"])
    assert of_files.call_count == of_people.call_count == 2
    assert len(found.failures) == 1 and found.failures[0].startswith("bad.csv, line 2")
