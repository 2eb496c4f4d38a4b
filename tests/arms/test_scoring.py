import numpy as np
import pytest

import testbed
from testbed.core.errors import InputError

KSS = ["kss_on_shift", "kss_7_or_more_at_work_h", "kss_on_way_home"]


def test_the_last_day_counts_for_nobody():
    late = {"days": 8, "population.bedtime": "02:00", "life.roster": "-"}
    results = testbed.run("day-worker", subjects=12, settings=late | {"estimators": {"kalman": {}}})
    last = results.days.query("day == 8")
    assert 0 < last.true_dlmo.count() < 12  # it would select by phase
    assert not last.scored.any()
    whole = results.days.query("day < 8")
    misalignment_h = whole.off_target_h.abs().groupby(whole.subject).mean()
    assert list(results.subjects.misalignment_h) == pytest.approx(list(misalignment_h))


def test_a_short_run_keeps_a_day_to_score():
    assert testbed.run("day-worker", subjects=1, settings={"days": 2}).days.scored.any()
    with pytest.raises(InputError, match="No day would be scored"):
        testbed.run("day-worker", settings={"days": 8, "warm_up_days": 7})


def test_sleepiness_on_shift_is_that_of_the_traces_over_whole_shifts():
    life = {"days": 7, "life.roster": "DD-NN-N", "life.baseline": "DDDD--N"}
    life |= {"life.shifts": {"D": "13:00-21:00", "N": "23:00-07:00"}}
    results = testbed.run("day-worker", subjects=1, traces=1, settings=life)
    sleepiness = results.traces.sleepiness.to_numpy()
    expected = np.full(7, np.nan)  # the run cuts the last night, and the baseline's
    for date, hour in {0: 13, 1: 13, 3: 23, 4: 23}.items():
        expected[date] = sleepiness[60 * (24 * date + hour) :][:480].mean()
    daily = results.days.drop_duplicates("day").sleepiness_on_shift
    assert list(daily) == pytest.approx(list(expected), nan_ok=True)
    summary = results.summary.query("metric == 'sleepiness_on_shift'")
    assert summary["mean"].iloc[0] == pytest.approx(np.nanmean(expected))
    assert expected[3] > expected[1] + 0.1


def test_people_without_shifts_have_no_sleepiness_on_shift():
    results = testbed.run("day-worker", subjects=1, settings={"days": 3, "life.roster": "-"})
    assert results.subjects.sleepiness_on_shift.isna().all()
    assert results.days.sleepiness_on_shift.isna().all()
    assert results.subjects[KSS].isna().all(axis=None)
    assert results.days.kss_on_shift.isna().all()


@pytest.mark.parametrize("commute_min", [0, 40])
def test_karolinska_metrics_are_those_of_the_traces_over_whole_shifts(commute_min):
    life = {"days": 7, "life.roster": "DD-NN-N", "life.baseline": "DDDD--N", "estimators": {}}
    life |= {"life.shifts": {"D": "13:00-21:00", "N": "23:00-07:00"}}
    life |= {"life.commute_min": commute_min, "population.kss_offset": 0.5}
    results = testbed.run("day-worker", subjects=1, traces=1, settings=life)
    assert list(results.traces.kss.isna()) == list(results.traces.asleep)
    kss, person = results.traces.kss.to_numpy(), results.subjects.iloc[0]
    starts = [60 * (24 * date + hour) for date, hour in {0: 13, 1: 13, 3: 23, 4: 23}.items()]
    work = np.array([kss[start:][:480] for start in starts])
    home = np.array([kss[start + 480 :][: commute_min or 1] for start in starts])
    assert list(results.days.kss_on_shift.dropna()) == pytest.approx(list(work.mean(axis=1)))
    assert list(person[KSS]) == pytest.approx([work.mean(), (work >= 7).sum() / 60, home.mean()])
    assert 0 < person.kss_7_or_more_at_work_h < 16


def test_a_way_home_that_the_run_cuts_is_left_out():
    life = {"days": 2, "life.roster": "-D", "life.baseline": "-", "life.commute_min": 60}
    life |= {"life.shifts": {"D": "15:30-23:30"}, "estimators": {}}
    person = testbed.run("day-worker", subjects=1, settings=life).subjects.iloc[0]
    assert list(person[KSS].isna()) == [False, False, True]


def test_the_offset_on_the_karolinska_scale_moves_nothing_else():
    def people(**offset):
        settings = {"days": 3, "estimators": {}} | offset
        return testbed.run("day-worker", subjects=3, settings=settings).subjects

    drawn, level = people(), people(**{"population.kss_offset": 0})
    offset = drawn.pop("population.kss_offset")
    assert offset.nunique() == 3
    assert list(drawn.kss_on_shift - level.kss_on_shift) == pytest.approx(list(offset))
    assert drawn.drop(columns=KSS).equals(level.drop(columns=KSS))


def test_arms_are_compared_on_the_karolinska_scale():
    settings = {"days": 10, "estimators": {}, "controllers": {"none": {}, "schedule": {}}}
    results = testbed.run("night-shift-control", subjects=2, settings=settings)
    means = results.subjects.groupby("controller")[KSS].mean()
    difference = means.loc["schedule"] - means.loc["none"]
    assert difference.any()
    assert list(results.comparisons.set_index("metric")["mean"][KSS]) == pytest.approx(
        list(difference)
    )


def test_the_beats_of_a_minute_fill_it_and_a_gap_has_none():
    traces = testbed.run("day-worker", subjects=1, traces=1, settings={"days": 3}).traces
    assert traces.rr_ms.isna().equals(traces.heart_rate.isna())
    assert np.allclose((traces.rr_ms * traces.heart_rate).dropna(), 60_000)


@pytest.mark.parametrize(
    ("slam_day", "target_day", "counts"), [(None, 2, False), (3, 2, True), (2, 4, False)]
)
def test_recovery_counts_only_from_a_real_move(slam_day, target_day, counts):
    settings = {"days": 15, "estimators": {"oracle": {}}}
    settings["life.slam_shifts"] = [{"day": slam_day, "delay_h": 8}] if slam_day else []
    settings["life.target"] = {"dlmo": "23:00", "from_day": target_day}
    person = testbed.run("slam-shift", subjects=1, settings=settings).subjects.iloc[0]
    assert person.follow_up_days >= 10
    assert np.isfinite([person.recovered, person.days_to_recover]).tolist() == [counts, counts]


def test_the_headline_is_the_same_on_whatever_weekday_the_run_ends():
    life = {
        "roster": "DDDDD--",
        "trips": [{"day": 2, "depart": "09:00", "flight_h": 4, "west_h": 3}],
    }
    scenario = {"format": 1, "life": life, "estimators": {}, "tolerance_h": 1.5}
    friday, monday = (
        testbed.run(scenario | {"days": days}, subjects=3, traces=0).subjects for days in (19, 22)
    )
    aligned = friday["aligned"] == 1
    assert aligned.any()
    for metric in ("days_to_align", "shift_h_per_day"):
        np.testing.assert_allclose(friday[metric][aligned], monday[metric][aligned], rtol=1e-6)
    strict = testbed.run(
        scenario | {"days": 19, "tolerance_h": 0.75}, subjects=3, traces=0
    ).subjects
    assert (strict["days_to_align"].fillna(np.inf) > friday["days_to_align"])[aligned].all()
    np.testing.assert_equal(*(each["days_to_entrain"].to_numpy() for each in (strict, friday)))
