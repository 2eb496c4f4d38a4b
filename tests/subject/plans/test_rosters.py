from itertools import groupby

import numpy as np
import pytest

import testbed
from testbed import InputError
from testbed.arms.subject_run import draw_subject
from testbed.core.agenda import during
from testbed.results.cell_summary import cell_summaries
from testbed.scenario.study import prepare

WORKED_H = [[7, 15], [30.5, 34], [41, 45], [70, 78]]
PLAIN = "date,start,end\n2026-04-06,07:00,15:00\n2026-04-07,06:30,10:00\n2026-04-07,17:00,21:00\n"
PLAIN += "2026-04-08,22:00,06:00\n"


def routine(number=0, days=56, **life):
    return draw_subject(prepare({"format": 1, "days": days, "life": life}).cells[0], number)[
        0
    ].routine


def worked_h(routine):
    shifts_h = routine.agenda.shifts_h
    return shifts_h[(shifts_h[:, 0] >= 0) & (shifts_h[:, 0] < routine.end_min / 60)]


@pytest.fixture
def written(tmp_path):
    def written(text):
        (tmp_path / "shifts.csv").write_text(text, encoding="utf-8")
        return str(tmp_path / "shifts.csv")

    return written


@pytest.mark.parametrize(
    ("name", "runs", "cycle_days"),
    [
        ("panama", [2, 2, 3, 2, 2, 3], 56),
        ("DuPont", [4, 3, 3, 1, 3, 3, 4, 7], 28),
        ("4-on-4-off", [4, 4, 4, 4], 16),
    ],
)
def test_four_crews_on_a_named_roster_could_cover_the_clock(name, runs, cycle_days):
    planned = routine(days=cycle_days, roster=name, shifts={"D": "09:00-17:00"})
    assert [len(list(run)) for _, run in groupby(planned.letters)][: len(runs)] == runs
    shifts_h = worked_h(planned)
    assert set(np.diff(shifts_h).ravel()) == {12}
    assert [(shifts_h[:, 0] % 24 == h).sum() for h in (7, 19)] == [cycle_days / 4] * 2


def test_named_rosters_read_back_sweep_and_mark_their_nights():
    for roster in ("dupont", "irregular"):
        scenario = prepare({"format": 1, "life": {"roster": roster}}).scenario
        assert prepare(scenario.model_dump(mode="json")).scenario == scenario
    sweep = {"life.roster": ["dupont", "irregular"]}
    results = testbed.run({"format": 1, "days": 3, "sweep": sweep}, subjects=1)
    assert ["n" in cell.night_shifts() for cell in cell_summaries(results)] == [True, False]


def test_irregular_rosters_differ_by_subject_alone_and_leave_time_to_rest():
    drawn = [routine(number, roster="irregular") for number in range(12)]
    assert len({"".join(each.letters) for each in drawn}) == 12
    assert routine(3, days=10, roster="irregular").letters == drawn[3].letters[:10]
    assert np.mean([len(worked_h(each)) / 8 for each in drawn]) == pytest.approx(4.5, abs=0.15)
    for each in drawn:
        assert np.diff(each.agenda.shifts_h.ravel())[1::2].min() >= 11


def test_an_irregular_roster_keeps_saliva_evenings_free():
    life = {"roster": {"draw_from": "EN", "shifts_per_week": 6}, "saliva": {"days": [3, 9]}}
    for number in range(5):
        letters = routine(number, days=14, **life).letters
        assert letters[2] == letters[8] == "-"
        assert set(letters) <= set("EN-")


@pytest.mark.parametrize("roster", ["panama", "dupont", "4-on-4-off", "irregular"])
def test_people_sleep_enough_on_them(live, roster):
    subject, outcome = live(days=35, life={"roster": roster})
    at_work = during(subject.routine.agenda.shifts_h, np.arange(35 * 1440) / 60)
    assert not outcome.truth["in_bed"][at_work].any()
    assert 5 < 24 * outcome.truth["asleep"].mean() < 9


@pytest.mark.parametrize(
    "hours",
    [
        ["06:00,10:00", "17:00,21:00"],
        ["04:30,09:00", "22:00,02:00"],
        ["00:00,03:00", "06:00,09:00", "20:00,23:00"],
        ["07:00,15:00", "15:00,23:00"],
    ],
)
def test_people_sleep_between_split_shifts(live, written, hours):
    rows = [f"2026-04-{day:02},{span}" for day in range(6, 14) for span in hours]
    subject, outcome = live(life={"roster_file": written("\n".join(["date,start,end", *rows]))})
    at_work = during(subject.routine.agenda.shifts_h, np.arange(7 * 1440) / 60)
    assert not outcome.truth["in_bed"][at_work].any()
    assert 4 < 24 * outcome.truth["asleep"].mean() < 9


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        "Plan\nDatum;Beginn;Ende\n8.4.2026;2200;0600\n6.4.2026;700;1500\n7.4.2026;630;1000\n"
        "7.4.2026;1700;2100\n9.4.2026;frei;\n",
        "Shift Date,Start Time,End Time\n4/6/2026,7 AM,3 PM\n4/7/2026,6:30am,10am\n"
        "4/7/2026,5:00 PM,9:00 PM\n4/8/2026,10 PM,6 AM\n",
        "from,to\n2026-04-06 07:00,2026-04-06 15:00\n2026-04-07 06:30,2026-04-07 10:00\n"
        "2026-04-07 17:00,2026-04-07 21:00\n2026-04-08 22:00,2026-04-09 06:00\n",
        "start,end\n2026-04-06T11:00Z,2026-04-06T19:00Z\n2026-04-07T10:30Z,2026-04-07T14:00Z\n"
        "2026-04-07T17:00-04:00,2026-04-08T01:00Z\n2026-04-09T02:00Z,2026-04-09T10:00Z\n",
        "start date,start time,end date,end time\n2026-04-06,7:00,2026-04-06,15:00\n"
        "2026-04-07,6:30,2026-04-07,10:00\n2026-04-07,17:00,2026-04-07,21:00\n"
        "2026-04-08,22:00,2026-04-09,6:00\n",
    ],
)
def test_a_table_of_shifts_in_any_spelling(written, text):
    planned = routine(days=5, roster_file=written(text))
    assert worked_h(planned).tolist() == WORKED_H
    assert "".join(planned.letters) == "DDN--"
    assert (planned.agenda.shifts_h[-8:-4] + 7 * 24).tolist() == WORKED_H


def test_shifts_before_the_start_are_the_lead_in(written):
    planned = routine(days=2, roster_file=written(PLAIN), start="2026-04-08")
    assert (planned.agenda.shifts_h[-4:] + 48).tolist() == WORKED_H


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("2026-04-09,05:00,09:00", "before that of line 5 ends"),
        ("2026-04-10,9:00,5:00", "over 18 h"),
        ("2026-04-10,00:00,00:00", "free day"),
        ("2026-04-10,09:00,", "should hold a time"),
        ("2026-04-10,09:00,25:00", "not a time of day"),
        ("2026-04-10,7.30,15:00", "fraction"),
        ("2026-04-31,09:00,17:00", "not a date"),
    ],
)
def test_a_bad_shift_is_named_with_its_line(written, row, words):
    with pytest.raises(InputError, match=f"life.roster_file: .*shifts.csv, line 6: .*{words}"):
        routine(days=5, roster_file=written(f"{PLAIN}{row}\n"))


@pytest.mark.parametrize(
    ("text", "life", "words"),
    [
        ("start,end\n2026-04-06 07:00,2026-04-09 07:00\n", {}, "line 2: .*no time to sleep"),
        ("start,end\n2026-04-06 22:00,2026-04-06 06:00\n", {}, "line 2: .*not after"),
        ("start,end\n2026-04-06,2026-04-07\n", {}, "line 2: .*no time of day"),
        ("date,shift\n2026-04-06,N\n", {}, "Name them date, start and end"),
        ("date,start,end\n06/04/2026,7:00,15:00\n", {}, "date_order: dmy"),
        (PLAIN, {"start": "2025-04-06"}, "start: 2026-04-06"),
        (PLAIN, {"days": 28}, "days: 4"),
        (PLAIN, {"saliva": {"days": [3]}}, "meets a shift"),
        (PLAIN, {"laboratory": {}}, "never leave"),
    ],
)
def test_a_table_that_does_not_fit(written, text, life, words):
    with pytest.raises(InputError, match=words):
        routine(**{"days": 5, "roster_file": written(text), **life})


@pytest.mark.parametrize(
    ("life", "words"),
    [
        ({"roster": "pannama"}, "Did you mean 'panama'"),
        ({"roster": {"draw_from": "DX"}}, "roster.draw_from: 'X' is not under"),
        ({"roster": {"shifts_per_wek": 3}}, "shifts_per_week"),
        ({"roster": "irregular", "shifts": {"L": "06:00-22:00"}}, "only 8 h of rest"),
    ],
)
def test_a_bad_roster(life, words):
    with pytest.raises(InputError, match=words):
        routine(**life)
