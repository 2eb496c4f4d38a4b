import numpy as np
import pytest

import testbed
from testbed.arms.subject_run import draw_subject
from testbed.scenario.study import prepare

EAST = [{"day": 8, "depart": "18:00", "flight_h": 10, "east_h": 8}]
ARRIVAL_H = 7 * 24 + 28
NIGHTS = "DDDDD-- NNNNN--"


def target_of(**life):
    cell = prepare({"format": 1, "days": 14, "life": life}).cells[0]
    return draw_subject(cell, 0)[0].routine.agenda.target


def dlmo_h(target, *times_h):
    return target.at(np.array(times_h, float), 22.0).tolist()


def test_local_time_is_the_default():
    target = target_of(trips=EAST)
    assert target.changes_h == (ARRIVAL_H,)
    assert dlmo_h(target, 0, ARRIVAL_H - 0.1, ARRIVAL_H) == [22, 22, 14]


def test_a_given_dlmo_is_local_and_holds_from_noon():
    target = target_of(trips=EAST, target={"dlmo": "19:30", "from_day": 3})
    assert target.changes_h == (60, ARRIVAL_H)
    assert dlmo_h(target, 59.9, 60, ARRIVAL_H) == [22, 19.5, 11.5]
    abroad = target_of(trips=EAST, target={"dlmo": "19:30", "from_day": 11})
    assert abroad.changes_h == (ARRIVAL_H, 240 + 12 - 8)


def test_daylight_saving_moves_a_given_dlmo_but_is_no_change():
    target = target_of(start="2026-03-02", target={"dlmo": "21:00"})
    assert target.changes_h == (12,)
    assert dlmo_h(target, 24 * 5, 24 * 7) == [21, 20]


@pytest.mark.parametrize(
    ("hours", "start_h", "expected_h"),
    [("23:00-07:00", 23, 3), ("22:00-06:00", 22, 2), ("19:00-07:00", 19, 3), ("00:00-08:00", 0, 4)],
)
def test_the_compromise_follows_the_shift_and_holds_on_free_days(hours, start_h, expected_h):
    target = target_of(roster=NIGHTS, shifts={"D": "9:00-17:00", "N": hours}, target="compromise")
    first_h = 7 * 24 + start_h
    assert target.changes_h == (first_h,)
    assert dlmo_h(target, first_h - 0.1, first_h, 13.5 * 24, 17 * 24) == [22] + [expected_h] * 3


@pytest.mark.parametrize(("key", "sign"), [("advance_h_per_day", -1), ("delay_h_per_day", 1)])
def test_a_gradual_shift_ends_in_local_time(key, sign):
    target = target_of(trips=EAST, target={key: 0.5, "days_before": 3})
    assert target.changes_h == (4 * 24 + 12, ARRIVAL_H)
    evenings_h = 22 + 24 * np.arange(3, 9)
    assert dlmo_h(target, *evenings_h) == [22 + sign * h for h in (0, 0.5, 1, 1.5, 1.5)] + [14]


def test_scoring_and_control_share_the_target():
    scenario = {
        "format": 1,
        "days": 14,
        "life": {"target": {"dlmo": "19:00", "from_day": 3}},
        "estimators": {"oracle": {}},
        "controllers": {"none": {}, "feedback": {"start_h": 0.5, "stop_h": 0.25}},
    }
    days = testbed.run(scenario, subjects=2).days.query("3 <= day < 14")
    clock_h = (days.true_dlmo - days.true_dlmo.dt.normalize()).dt.total_seconds() / 3600
    np.testing.assert_allclose(days.off_target_h, (clock_h - 19 + 12) % 24 - 12, atol=1e-3)
    off_h = days.query("day > 8").groupby("controller").off_target_h.mean().abs()
    assert off_h["feedback"] < 0.5 * off_h["none"]


@pytest.mark.parametrize(
    ("life", "message"),
    [
        ({"target": "compromise"}, "life.target: .*no shift of the run covers 03:00"),
        ({"target": "compromize"}, "Did you mean 'compromise'"),
        ({"target": {}}, "exactly one of"),
        ({"target": {"dlmo": "21:00", "from_day": 15}}, "from_day: The run is over"),
        ({"target": {"dlmo": "21:00", "days_before": 2}}, "days_before: This is for a gradual"),
        ({"target": {"advance_h_per_day": 1}}, "Add days_before"),
        ({"target": {"advance_h_per_day": 1, "days_before": 2}}, "none arrives"),
        ({"target": {"advance_h_per_day": 1, "days_before": 8}, "trips": EAST}, "only 7 days"),
    ],
)
def test_a_target_that_cannot_apply_is_refused(life, message):
    with pytest.raises(testbed.InputError, match=message):
        target_of(**life)
