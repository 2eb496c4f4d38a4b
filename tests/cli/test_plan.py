from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import icalendar
import pandas as pd
import pytest
from matplotlib.image import imread

import testbed
from testbed.core.zone_rules import named_zone
from testbed.jobs.plan.trip import read_trip
from testbed.jobs.plan.words import calendar_text


def test_the_files_agree_across_a_change_of_clocks(command):
    trip = ["--from", "Asia/Tokyo", "--to", "Europe/Paris", "--date", "2026-10-23"]
    code, printed = command("plan", *trip, "--arrive", "16:42", "--out", "p")
    assert code == 0
    saved = Path("p/advice.txt").read_text()
    assert saved in printed
    for words in ("Delay of 7 h", "not medical advice", "means darkness", "go back 60 min"):
        assert words in " ".join(saved.split())
    assert imread("p/schedule.png").std() > 0

    table = pd.read_csv("p/schedule.csv")
    assert list(table) == ["start_h", "end_h", "lux"]
    assert list(table.start_h) == [0, *table.end_h[:-1]]
    raw = Path("p/schedule.ics").read_bytes()
    assert max(map(len, raw.split(b"\r\n"))) <= 75
    events = icalendar.Calendar.from_ical(raw).walk("VEVENT")
    assert len({event["UID"] for event in events}) == len(events)
    assert not any(event.errors for event in events)
    arrival, paris = datetime(2026, 10, 23, 14, 42, tzinfo=UTC), ZoneInfo("Europe/Paris")
    light = [event for event in events if event["SUMMARY"] == "Seek light"]
    for event, row in zip(light, table.query("lux == 1000").itertuples(), strict=True):
        hours = [(at - arrival) / timedelta(hours=1) for at in (event.start, event.end)]
        assert hours == pytest.approx([row.start_h, row.end_h], abs=1e-3)
        start, end = event.start.astimezone(paris), event.end.astimezone(paris)
        assert f"seek light   {start:%H:%M} to {end:%H:%M}" in saved
    nights = [event for event in events if event["SUMMARY"] == "Sleep"]
    assert {(e.start.astimezone(paris).hour, e.end.astimezone(paris).hour) for e in nights} == {
        (23, 7)
    }
    assert [(night.end - night.start).seconds / 3600 for night in nights[:3]] == [8, 9, 8]


@pytest.mark.parametrize(
    ("home", "away", "date", "shift_h"),
    [
        ("America/New_York", "Europe/London", "2026-01-15", -5),
        ("America/New_York", "Europe/London", "2026-03-15", -4),
        ("America/Los_Angeles", "Australia/Sydney", "2026-01-15", 5),
        ("Australia/Sydney", "America/Los_Angeles", "2026-07-15", -7),
        ("Pacific/Honolulu", "Pacific/Kiritimati", "2026-07-15", 0),
        ("Europe/London", "Asia/Kathmandu", "2026-07-15", -4.75),
    ],
)
def test_zones_give_the_shift(home, away, date, shift_h):
    assert read_trip(None, None, home, away, date, "12:00").shift_h == shift_h


@pytest.mark.parametrize(
    ("zone", "date"), [("Australia/Lord_Howe", "2026-04-04"), ("Africa/Casablanca", "2025-02-20")]
)
def test_the_wall_clock_is_that_of_pandas(zone, date):
    wall_min = read_trip(None, None, "UTC", zone, date, "12:00").wall_min()
    local = pd.date_range(f"{date} 12:00", periods=len(wall_min), freq="min", tz=named_zone(zone))
    assert (wall_min % 1440 == local.hour * 60 + local.minute).all()


def test_without_zones_the_calendar_floats_and_the_last_sleep_is_whole():
    plan = testbed.plan(advance_h=4, date="2026-05-01")
    *_, night, end = icalendar.Calendar.from_ical(calendar_text(plan)).walk("VEVENT")
    assert end.start == datetime(2026, 5, 1, 12) + timedelta(minutes=round(60 * plan.entrained_h))
    assert night.start < end.start < night.end == datetime(2026, 5, 4, 7)


def test_no_shift_needs_no_plan_and_other_results_are_kept(command):
    assert "No schedule is needed" in command("plan", "--delay", 0, "--out", "p")[1]
    assert command("plan", "--delay", 3, "--out", "p")[0] == 2
    assert Path("p/schedule.csv").read_text() == "start_h,end_h,lux\n0,0,0\n"
    Path("mine").mkdir()
    Path("mine/schedule.csv").write_text("mine")
    assert command("plan", "--delay", 0, "--out", "mine")[0] == 2
    assert [path.read_text() for path in Path("mine").iterdir()] == ["mine"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("", "exactly one way"),
        ("--advance 3 --delay 3", "exactly one way"),
        ("--advance 15", "--delay 9"),
        ("--delay nan", "0 to 12"),
        ("--delay 3 --max-lux 0", "above 0"),
        ("--delay 3 --max-lux 1", "too dim"),
        ("--delay 3 --sleep 11:00-07:00", "20 h of sleep"),
        ("--delay 3 --sleep late", "23:00-07:00"),
        ("--delay 3 --arrive 25:00", "--arrive"),
        ("--delay 3 --date 2026-02-30", "not a date"),
        ("--from UTC --to Europe/Paris", "all three"),
        ("--from UTC --to Paris --date 2026-03-29", "--to a name such as Europe/Paris"),
        ("--from UTC --to Europe/Paris --date 2026-03-29 --arrive 02:30", "skip 02:30"),
    ],
)
def test_bad_input_is_one_message_and_leaves_nothing(command, arguments, words):
    code, printed = command("plan", *arguments.split(), "--out", "p")
    assert (code, printed.count("\n")) == (2, 1)
    assert words in printed
    assert not list(Path().glob("p/*"))
