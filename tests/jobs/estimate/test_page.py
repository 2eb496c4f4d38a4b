import re

import numpy as np
import pandas as pd

import testbed
from testbed.jobs.estimate.batch import Estimates, stacked
from testbed.jobs.estimate.page import recording_page
from testbed.recordings.recording import Recording


def page_for(*times, sd_h=np.nan, file="a.csv", notes=(), failures=()):
    missing = np.full(4 * 144, np.nan)
    start = pd.Timestamp("2026-03-02 12:00")
    recording = Recording(file, "plain", start, 600.0, np.ones(4 * 144), missing, missing)
    dlmo = pd.DataFrame(
        {"file": file, "estimator": "kalman", "dlmo": pd.to_datetime(list(times)), "sd_h": sd_h}
    )
    return recording_page(
        Estimates(
            dlmo, stacked("phase", []), {file: recording}, {file: list(notes)}, list(failures)
        )
    )


def test_the_usual_dlmo_is_a_circular_mean_and_days_are_evenings():
    page = page_for("2026-03-02 23:30", "2026-03-05 00:50", sd_h=0.4)
    assert "usual DLMO is 00:10: the mean of 2 days, which range from 23:30 to 00:50" in page
    assert re.findall(r">(\w+ \d Mar) 2026</td><td>([^< ]+)", page.split("Data quality")[0]) == [
        ("Mon 2 Mar", "23:30"),
        ("Tue 3 Mar", "–"),
        ("Wed 4 Mar", "00:50"),
    ]
    assert "± 0.40 h" in page
    assert "not a melatonin measurement" in page


def test_onsets_all_round_the_clock_have_no_usual_time():
    page = page_for("2026-03-02 20:00", "2026-03-04 04:00", "2026-03-05 12:00")
    assert "there is no usual DLMO" in page


def test_a_file_without_an_estimate_keeps_its_actogram_notes_and_failures():
    page = page_for(file="<b>.csv", notes=["4 days <unsettled>"], failures=["c.csv is <empty>"])
    assert "No DLMO could be estimated" in page
    assert page.count("<img") == 2  # the actogram and the gaps
    for text in ("&lt;b&gt;.csv", "4 days &lt;unsettled&gt;", "c.csv is &lt;empty&gt;"):
        assert text in page


def test_a_page_of_only_failures():
    dlmo = pd.DataFrame(columns=["file", "estimator", "dlmo", "sd_h"])
    assert "a.csv is empty" in recording_page(Estimates(dlmo, dlmo, {}, {}, ["a.csv is empty"]))


def wearer(days, *channels):
    time = pd.date_range("2026-03-02", periods=days * 48, freq="30min")
    awake = (time.hour >= 7) & (time.hour < 23)
    values = {"activity": 5 + 200.0 * awake, "lux": 300.0 * awake, "heart_rate": 55.0 + 20 * awake}
    return pd.DataFrame({"time": time} | {name: values[name] for name in channels})


def test_no_file_of_a_batch_vanishes_even_past_the_last_that_is_drawn(tmp_path, monkeypatch):
    monkeypatch.setattr("testbed.jobs.estimate.page.MAX_DRAWN", 3)
    tables = {
        "good.csv": wearer(10, "activity"),
        "short.csv": wearer(1, "activity"),
        "pulse.csv": wearer(3, "heart_rate"),
        "light.csv": wearer(3, "lux"),
        "empty.csv": pd.DataFrame(),
    }
    for name, table in tables.items():
        table.to_csv(tmp_path / name, index=False)
    out = tmp_path / "out"
    paths = [tmp_path / name for name in [*tables, "absent.csv"]]
    testbed.estimate(paths, "kalman", out, settings={"kalman.tune": False})

    page = (out / "report.html").read_text(encoding="utf-8")
    read = ["good.csv", "short.csv", "pulse.csv", "light.csv"]
    assert re.findall(r"<section>\n<h2>(.*)</h2>", page) == read
    failures = page[page.index("Gave no result") : page.index("<section>")]
    assert all(name in failures for name in ("short.csv", "empty.csv", "absent.csv"))
    assert page.count("Only the first 3 files are drawn") == 1
    assert "Against real melatonin" in page
    assert "they need at least 48 h" in page
    assert page.count("they need activity") == 2

    measures = pd.read_csv(out / "rest_activity.csv", index_col="file")
    assert list(measures.index) == read
    assert list(measures["activity_days"]) == [10, 1, 0, 0]
    assert measures.loc["good.csv", ["interdaily_stability", "peak_h"]].tolist() == [1, 15]
    assert measures.iloc[1:, 1:].isna().all(axis=None)
    assert "of the 24 h component</small></td><td>15:00<" in page
    assert measures.loc["good.csv", "sleep_regularity_index"] == 100
    assert "0 if random</small></td><td>100<" in page
    assert page.count("The entrainment index needs light") == 3
