import pickle

import numpy as np
import pandas as pd
import pytest

import testbed
from testbed import InputError
from testbed.arms.subject_run import run_subject
from testbed.scenario.study import prepare

# Each value says when it was recorded: 2000 lux a date, and one a minute.
LUX = 2000.0 * np.arange(9)[:, None] + np.arange(1440)


@pytest.fixture
def recorded(tmp_path):
    def recorded(lux, start="2019-07-03", freq="min", column="lux"):
        time = pd.date_range(start, periods=np.size(lux), freq=freq)
        table = pd.DataFrame({"time": time, column: np.ravel(lux)})
        table.to_csv(tmp_path / "light.csv", index=False)
        return str(tmp_path / "light.csv")

    return recorded


def eye_lux(outcome):
    return outcome.truth["eye_lux"].reshape(-1, 1440)


def test_the_file_repeats_by_whole_days_after_its_first_week_as_lead_in(live, recorded):
    _, outcome = live(days=11, life={"replay": {"file": recorded(LUX), "gain": 2}})
    assert (eye_lux(outcome) == 2 * LUX[[*range(9), 0, 1]]).all()
    assert (outcome.lead_in["eye_lux"] == 2 * np.tile(LUX[:7].ravel(), 4)).all()


def test_a_stretch_is_chosen_by_date(live, recorded):
    replay = {"file": recorded(LUX), "from_date": "2019-07-05", "days": 2}
    assert (eye_lux(live(days=3, life={"replay": replay})[1]) == LUX[[2, 3, 2]]).all()


def test_gaps_and_partial_dates(live, recorded):
    lux = LUX[:5].copy()
    lux[2, 100:130] = lux[2, 600:631] = np.nan
    file = recorded(lux.ravel()[20 * 60 : -120], start="2019-07-03 20:00")
    expected = LUX[1:5].copy()
    expected[1, 600:631], expected[3, -120:] = LUX[1, 600:631], LUX[3, -120:]
    assert eye_lux(live(days=4, life={"replay": file})[1]) == pytest.approx(expected, abs=0.1)


def test_long_epochs_and_utc(live, recorded):
    file = recorded(np.tile(np.arange(24.0), 4), start="2019-07-03 00:00Z", freq="h")
    with pytest.raises(InputError, match="add_h"):
        live(life={"replay": file})
    _, outcome = live(days=2, life={"replay": {"file": file, "add_h": -4}})
    assert (eye_lux(outcome) == (np.arange(1440) // 60 + 4) % 24).all()


def test_it_follows_the_wall_clock_and_yields_to_cabin_saliva_and_laboratory(live, recorded):
    life = {
        "replay": recorded(LUX),
        "trips": [{"day": 2, "east_h": 3}],
        "saliva": {"days": [4], "lux": 4},
        "laboratory": {"from_day": 7, "lux": 77},
    }
    lux = eye_lux(live(life=life)[1])
    assert (lux[2, :1000] == LUX[2, 180:1180]).all()
    assert np.median(lux[1, 720:1200]) < 500
    assert (lux[3] == 4).sum() > 240
    assert lux[6, 720] == 77


def test_lamp_and_glasses_still_act(live, recorded):
    _, outcome = live(
        days=8,
        life={"replay": recorded(np.full(2880, 100.0)), "slam_shifts": [{"day": 3, "delay_h": 8}]},
        estimators={"oracle": {}},
        controllers={"feedback": {}},
    )
    truth = outcome.truth
    lit, shaded = truth[(truth["lamp_lux"] > 0) & ~truth["glasses"]], truth[truth["glasses"]]
    assert len(lit) and (lit["eye_lux"] == 100 + lit["lamp_lux"]).all()
    assert len(shaded) and (shaded["eye_lux"] < 50).all()


def test_the_clock_is_the_bare_clock_in_that_light(live, recorded):
    day = np.repeat([0, 800.0, 20], [600, 600, 240])
    population = {"tau_h": 24.2, "light_sensitivity": 1}
    _, outcome = live(life={"replay": recorded(day)}, population=population)
    states = testbed.simulate_clock("jfk", np.tile(day, 60), tau_h=24.2)
    expected_h = testbed.clock_phase_h("jfk", states)[-2]
    assert outcome.truth["cycle_h"][-1] == pytest.approx(expected_h, abs=0.05)


@pytest.mark.parametrize(
    ("lux", "column", "words"),
    [
        (LUX[:2], "activity", "no light"),
        (0 * LUX[:2], "lux", "no light"),
        (LUX[0, :600], "lux", "12 h or more"),
        (np.where(np.arange(1440) < 420, np.nan, LUX[:3]), "lux", "no date has light at 00:00"),
        (np.where(np.arange(9)[:, None] % 8, np.nan, LUX), "lux", "78% of the light is missing"),
    ],
)
def test_too_little_light_is_refused(live, recorded, lux, column, words):
    with pytest.raises(InputError, match=f"life.replay: .*light.csv: .*{words}"):
        live(life={"replay": recorded(lux, column=column)})


@pytest.mark.parametrize("changed", ["light.csv", "shifts.csv"])
def test_files_travel_in_the_study_and_mark_the_folder(tmp_path, recorded, changed):
    recorded(LUX[:2])
    (tmp_path / "shifts.csv").write_text("date,start,end\n2026-04-06,07:00,15:00\n")
    scenario = tmp_path / "mine.yaml"
    scenario.write_text(
        "format: 1\ndays: 2\nestimators: {}\npopulation: {size: 1}\n"
        "life: {replay: light.csv, roster_file: shifts.csv}\n"
    )
    sent = pickle.dumps(prepare(scenario).cells[0])
    assert len(testbed.run(scenario, out=tmp_path / "out").info["files"]) == 2
    path = tmp_path / changed
    path.write_text(path.read_text().replace(",15", ",16"))
    with pytest.raises(InputError, match="different scenario"):
        testbed.run(scenario, out=tmp_path / "out")
    path.unlink()
    trace = run_subject(pickle.loads(sent), 0, traced=True).traces[0]
    assert (trace.eye_lux == LUX[:2].ravel()).all()
    assert trace.at_work.sum() == 8 * 60
