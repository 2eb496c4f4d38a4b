"""The pipeline from files to daily DLMO."""

from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest

import testbed
from testbed.core.errors import InputError
from testbed.core.progress import silent
from testbed.estimators.base import Estimate, Estimator
from testbed.estimators.light_model import LightModel
from testbed.jobs.estimate import batch
from testbed.jobs.estimate.page import recording_page
from testbed.recordings.options import ReadOptions


class NineThirty(Estimator):
    """Settles at the second midnight, and says that DLMO is at 21:30."""

    def update(self, samples):
        phase_h = np.where(samples.time_h < 48, np.nan, (samples.time_h - 21.5) % 24)
        return Estimate(phase_h, sd_h=np.full(len(samples), 0.5))

    def needs(self):
        return ("activity",)


class FromLight(NineThirty):
    def needs(self):
        return ("lux",)


class Slow(NineThirty):
    def update(self, samples):
        return Estimate(samples.time_h * np.nan)


def days(count, peak_h=15):
    time = pd.date_range("2024-03-01 12:00", periods=round(count * 144), freq="10min")
    hours = time.hour + time.minute / 60
    activity = 1000 * (1 + np.cos((hours - peak_h) * np.pi / 12))
    return pd.DataFrame({"time": time, "activity": activity})


def estimate_recordings(sources, estimators, dlmo=None, progress=None):
    """Below `testbed.estimate`, which cannot find a class that a test defines inside itself."""
    factories = {name: Mock(side_effect=kind, tuned=True) for name, kind in estimators.items()}
    sources = sources if isinstance(sources, list) else [sources]
    return batch.estimate_recordings(
        sources, factories, ReadOptions(), dlmo, False, progress or silent
    )


def test_dlmo_and_phase_are_on_the_clock_of_the_recording():
    result = estimate_recordings([days(4)], {"fixed": NineThirty})
    assert result.dlmo.to_numpy().tolist() == [
        ["DataFrame 1", "fixed", pd.Timestamp("2024-03-03 21:30"), 0.5],
        ["DataFrame 1", "fixed", pd.Timestamp("2024-03-04 21:30"), 0.5],
    ]
    first = result.phase.iloc[0]
    assert (first["time"], first["phase_h"]) == (pd.Timestamp("2024-03-03"), 2.5)
    assert "not settled from 2024-03-01 12:00 to 2024-03-03 00:00" in result.notes["DataFrame 1"][0]


def test_a_dlmo_that_rests_on_little_data_is_pointed_out():
    frame = days(5)
    frame.loc[frame["time"].dt.day == 4, "activity"] = np.nan
    notes = estimate_recordings(frame, {"fixed": NineThirty}).notes["DataFrame 1"]
    assert "before its DLMO on 2024-03-04," in notes[-1]


@pytest.mark.parametrize(
    ("frame", "estimator", "reason"),
    [
        (days(1), NineThirty, "too short: it has 24 h of activity"),
        (days(4).assign(activity=0), NineThirty, "flat"),
        (days(4).assign(lux=0), FromLight, "needs lux"),
        (days(2), Slow, "had not settled"),
    ],
)
def test_no_result_comes_with_a_reason(frame, estimator, reason):
    result = estimate_recordings([frame], {"fixed": estimator})
    (failure,) = result.failures
    assert reason in failure
    assert result.dlmo.empty
    assert list(result.phase) == ["file", "estimator", "time", "phase_h"]


@pytest.mark.parametrize(
    ("phase_h", "reason"),
    [
        (lambda time_h: 0 * time_h, "moves by 0 h an hour"),
        (lambda time_h: np.where(time_h < 60, 23.9, 0.1), "moves by 0 h an hour"),
        (lambda time_h: -time_h % 24, "moves by -1 h an hour"),
        (lambda time_h: np.where(abs(time_h % 24 - 12) < 0.1, 14, np.nan), "only now and then"),
    ],
)
def test_a_phase_that_keeps_no_time_is_not_blamed_on_the_recording(phase_h, reason):
    class Wrong(Estimator):
        def update(self, samples):
            return Estimate(phase_h(samples.time_h))

    (failure,) = estimate_recordings(days(4), {"wrong": Wrong}).failures
    assert reason in failure
    assert "check_estimator" in failure


def test_an_absent_channel_is_noted_only_if_the_users_own_needs_names_it():
    class Both(NineThirty):
        def needs(self):
            return ("activity", "heart_rate")

    class Unspoken(Estimator):
        update = NineThirty.update

    class Derived(LightModel):
        pass

    result = estimate_recordings(days(5), {"both": Both, "any": Unspoken, "derived": Derived})
    (note,) = (note for note in result.notes["DataFrame 1"] if "ran without" in note)
    assert note.startswith("both ran without heart_rate")
    assert "both ran without heart_rate" in recording_page(result).partition("<img")[0]


def test_a_batch_keeps_what_it_can_under_short_distinct_names(tmp_path):
    paths = [tmp_path / name for name in ("a/w.csv", "b/w.csv", "b/x.csv", "b/absent.csv")]
    for path in paths[:3]:
        path.parent.mkdir(exist_ok=True)
        days(3).to_csv(path, index=False)
    ticks = []
    result = estimate_recordings(
        [paths[3], *paths],
        {"light": FromLight, "fixed": NineThirty},
        progress=lambda *counts: ticks.append(counts),
    )
    assert list(result.dlmo["file"]) == list(result.recordings) == ["a/w.csv", "b/w.csv", "x.csv"]
    assert result.failures[0].startswith("absent.csv: there is no such file")
    assert len(result.failures) == 4
    assert ticks == [(done, 5) for done in range(6)]


def test_a_numerical_failure_spoils_no_other_file():
    class Fragile(NineThirty):
        def tune(self, samples):
            np.linalg.inv([[samples.activity[0]]])

    result = estimate_recordings([days(3, peak_h=0), days(3)], {"fragile": Fragile})
    assert result.failures[0].startswith("DataFrame 1: no estimate from fragile")
    assert set(result.dlmo["file"]) == {"DataFrame 2"}


def test_a_bad_option_is_one_error():
    with pytest.raises(InputError, match="not a date order"):
        testbed.estimate([days(3), days(4)], "kalman", date_order="dym")


def test_a_later_rhythm_gives_an_equally_later_dlmo():
    dlmo = testbed.estimate([days(14), days(14, peak_h=17)], "kalman").dlmo
    early, late = (
        times[times < "2024-03-14 12:00"].max() for _, times in dlmo.groupby("file").dlmo
    )
    assert (late - early) / pd.Timedelta(hours=1) == pytest.approx(2, abs=0.25)


@pytest.mark.parametrize(("tune", "most_change_h"), [(False, 4), (True, 8)])
def test_a_real_recording_gives_one_dlmo_a_day(real_data, tune, most_change_h):
    """This person's hours jump about, and the tuned filter is the quicker to follow them."""
    file = real_data / "actiwatch-19-days.csv"
    result = testbed.estimate(file, "kalman", settings={"kalman.tune": tune})
    assert not result.failures
    assert len(result.dlmo) >= 10
    cycles_h = result.dlmo["dlmo"].diff().dropna() / pd.Timedelta(hours=1)
    assert (cycles_h - 24).abs().max() < most_change_h


def test_a_measured_dlmo_moves_every_day():
    result = estimate_recordings(
        days(5), {"fixed": NineThirty}, dlmo=pd.Timestamp("2024-03-04 20:05")
    )
    assert list(result.dlmo["dlmo"]) == list(pd.date_range("2024-03-03 20:05", periods=3))
    assert "moved 1.42 h earlier" in result.notes["DataFrame 1"][0]


@pytest.mark.parametrize(
    ("time", "reason"),
    [("2024-03-02 21:00", "had not settled by"), ("2024-03-09 21:00", "recording runs from")],
)
def test_a_measurement_that_cannot_be_used_gives_no_uncalibrated_result(time, reason):
    result = estimate_recordings(days(5), {"fixed": NineThirty}, dlmo=pd.Timestamp(time))
    assert reason in result.failures[0]
    assert result.dlmo.empty


@pytest.mark.parametrize(
    ("files", "time", "reason"),
    [
        (1, "2024-03-04", "no ISO date and time"),
        (1, "2024-03-04T21:00+01:00", "UTC offset"),
        (2, "2024-03-04T21:00", "one person"),
    ],
)
def test_an_unclear_measurement_is_refused(files, time, reason):
    with pytest.raises(InputError, match=reason):
        testbed.estimate([days(5)] * files, dlmo=time)


def test_daily_shifts_add_up_past_twelve_hours_and_skip_broken_days():
    class FreeRunning(Estimator):
        def update(self, samples):
            time_h = samples.time_h
            phase_h = (time_h - 2 * time_h / 24 + 0.3 * np.sin(np.pi / 12 * time_h)) % 24
            return Estimate(np.where((time_h < 20) | (abs(time_h - 100) < 1), np.nan, phase_h))

    result = estimate_recordings(days(10.5), {"free": FreeRunning})
    shift = result.shift
    assert list(shift["day"]) == [2, 3, 5, 6, 7, 8, 9, 10]
    assert shift["start"][0] == pd.Timestamp("2024-03-02 12:00")
    np.testing.assert_allclose(shift["shift_h"], [np.nan, 2, np.nan, 2, 2, 2, 2, 2])
    np.testing.assert_allclose(shift["total_shift_h"], 2 * (shift["day"] - 2))
    assert result.signal.empty


def test_the_filtered_signal_follows_a_cosine():
    frame = days(14)
    last = testbed.estimate(frame, "kalman", settings={"kalman.tune": False}).signal[-144:]
    np.testing.assert_allclose(last["amplitude"], 1000, rtol=0.02)
    np.testing.assert_allclose(last["signal"], frame["activity"][-144:], atol=60)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("kalman.order=many", "^--set kalman.order: "),
        ("kalman.ordr=2", "^--set kalman.ordr: .*'order'"),
        ("notch.order=2", r"^--set notch.order: 'notch' is not among the chosen .*\(kalman\)"),
    ],
)
def test_a_bad_setting_is_blamed_on_set(setting, message):
    with pytest.raises(InputError, match=message):
        testbed.estimate(days(5), "kalman", settings=[setting])


def test_one_that_settles_after_the_last_dlmo_counts_back_to_it():
    result = estimate_recordings(days(2), {"fixed": NineThirty})
    assert list(result.dlmo["dlmo"]) == [pd.Timestamp("2024-03-02 21:30")]


@pytest.mark.parametrize("name", ["particle", "fusion"])
@pytest.mark.parametrize("bed_h", range(0, 24, 3))
@pytest.mark.parametrize(("count", "worn_h"), [(2, 24), (3, 24), (3, 13)])
def test_two_days_or_three_of_daytime_wear_get_an_answer_at_any_bedtime(name, bed_h, count, worn_h):
    frame = days(count)
    up_h = (frame["time"].dt.hour - bed_h - 8) % 24
    counts = np.random.default_rng(0).exponential(100, len(frame)) * (up_h < 16)
    result = testbed.estimate(frame.assign(activity=counts.where(up_h < worn_h)), name)
    assert not result.failures
    assert result.dlmo["sd_h"].between(1, 7).all()


def test_smoothing_gives_the_first_days_too_and_says_who_cannot():
    frame = days(6)
    plain, smooth = (testbed.estimate(frame, ["particle", "kalman"], smooth=s) for s in (0, 1))
    assert plain.dlmo.groupby("estimator").size().to_dict() == {"particle": 5, "kalman": 3}
    assert smooth.dlmo.groupby("estimator").size().to_dict() == {"particle": 6, "kalman": 3}
    assert "kalman cannot be smoothed" in " ".join(smooth.notes["DataFrame 1"])


def test_with_smoothing_a_measured_dlmo_reaches_the_days_before_it():
    plain = testbed.estimate(days(6), smooth=True).dlmo["dlmo"]
    measured = plain.iloc[-1] + pd.Timedelta(hours=1.5)
    moved = testbed.estimate(days(6), smooth=True, dlmo=measured).dlmo["dlmo"] - plain
    assert (moved / pd.Timedelta(hours=1)).between(0.8, 1.7).all()
