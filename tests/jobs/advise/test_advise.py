"""Advice for a made-up person who sleeps from 23:00 to 07:00, so that DLMO is near 21:00."""

import json
from datetime import UTC
from functools import cache
from hashlib import sha256
from pathlib import Path

import icalendar
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.image import imread

import testbed
from testbed.jobs.advise.person import own_scenario, person_of
from testbed.jobs.advise.request import Request
from testbed.jobs.advise.times import read_worn
from testbed.scenario.study import prepare
from tests.jobs.advise.toys import Everything, Says

HOUR = pd.Timedelta(hours=1)
BERLIN = {"latitude": 52.5, "longitude": 13.4, "timezone": "Europe/Berlin"}
RELEASED_RECORD = "release/0.2.0/advise/run.json"
QUICK = {"estimators.particle.particles": 128}


@cache
def watch(end="2026-06-08 12:00", days=7.0, zone=None):
    time = pd.date_range(end=end, periods=round(288 * days) + 1, freq="5min", tz=zone)[:-1]
    awake, day = (time.hour >= 7) & (time.hour < 23), (time.hour >= 8) & (time.hour < 18)
    activity = np.random.default_rng(0).exponential(1000, len(time)).round() * awake
    activity[~awake & (time.minute == 0)] = 20
    return pd.DataFrame({"time": time, "activity": activity, "lux": 30.0 * awake + 300 * day})


def advise(recording=None, out=None, *, settings=(), **options):
    recording = watch() if recording is None else recording
    options = {"days": 3, "settings": QUICK | dict(settings)} | options
    return testbed.advise(recording, out, **options)


def hours_of(given, action):
    """The clock time of each minute of it."""
    rows = given.advice[given.advice.action == action]
    spans = [
        pd.date_range(a, b, freq="min")[:-1] for a, b in zip(rows.start, rows.end, strict=True)
    ]
    return np.array([time.hour + time.minute / 60 for span in spans for time in span])


def assert_liveable(advice):
    minutes = pd.DataFrame(
        False, pd.date_range(advice.start.min(), advice.end.max(), freq="min"), []
    )
    for action in ("lamp", "daylight", "glasses", "melatonin", "sleep"):
        minutes[action] = False
    for start, end, action, _ in advice.to_numpy():
        minutes.loc[start : end - HOUR / 60, action] = True
        assert action == "sleep" or end - start >= HOUR / 4
    assert minutes.lamp.rolling(1440, min_periods=1).sum().max() <= 120
    assert not minutes[minutes.sleep].drop(columns="sleep").any(axis=None)


@pytest.mark.parametrize(
    ("target", "lamp_h", "way"), [("17:30", (7, 15), -1), ("01:00", (18, 23), 1)]
)
def test_morning_light_advances_and_evening_light_delays(target, lamp_h, way):
    given = advise(target_dlmo=target)
    assert given.withheld is None
    lit_h = hours_of(given, "lamp")
    assert len(lit_h) >= 120
    assert ((lit_h >= lamp_h[0]) & (lit_h < lamp_h[1])).all()
    assert_liveable(given.advice)
    first, last = given.dlmo.iloc[0], given.dlmo.iloc[-1]
    assert abs(first.dlmo - pd.Timestamp("2026-06-08 21:00")) < 1.5 * HOUR
    assert way * (last.dlmo - last.unadvised) > HOUR / 4
    assert last.sd_h > first.sd_h
    assert f"{last.target:%H:%M}" == target
    assert set(hours_of(given, "sleep") // 1) == {23, 0, 1, 2, 3, 4, 5, 6}


@settings(max_examples=6)
@given(st.integers(0, 1439), st.integers(240, 720), st.sampled_from([7, 30, 100]), st.booleans())
def test_whatever_a_controller_asks_the_advice_is_liveable(bed_min, length_min, step_min, pills):
    sleep = "-".join(f"{m // 60 % 24}:{m % 60:02}" for m in (bed_min, bed_min + length_min))
    levers = {"melatonin_mg": 3, "outdoors_h_per_day": 1}
    arm = {"type": Everything, "interval_min": step_min, "levers": levers}
    given = advise(
        target_dlmo="03:00", days=2, sleep=sleep, melatonin=pills, settings={"controllers.all": arm}
    )
    assert_liveable(given.advice)
    assert {"lamp", "glasses", "daylight"} <= set(given.advice.action)
    assert ("melatonin" in set(given.advice.action)) == pills == ("3 mg" in given.text)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"recording": watch(days=1.0)}, "too short"),
        ({"recording": watch().assign(activity=5, lux=5)}, "flat"),
        ({"start": "2027-01-01"}, "no data"),
        ({"start": "2026-07-08"}, "ends 30 days before"),
        ({"settings": {"estimators": {"says": {"type": Says, "sd_h": 3.2}}}}, "SD is 3.2 h"),
        (
            {"target_dlmo": "22:30", "settings": {"estimators": {"says": {"type": Says}}}},
            "either side",
        ),
    ],
)
def test_an_uncertain_phase_gets_no_light(options, words):
    given = advise(**{"target_dlmo": "17:00", "melatonin": True} | options)
    assert words in given.withheld
    assert given.text.startswith("The phase is too uncertain to tell advance from delay")
    assert set(given.advice.action) == {"sleep"}


def test_noise_has_no_phase():
    random, count = np.random.default_rng(0), len(watch())
    noise = watch().assign(activity=random.poisson(50, count), lux=random.uniform(0, 200, count))
    assert "SD is" in advise(noise, target_dlmo="17:00").withheld


@pytest.mark.slow
def test_light_stops_when_the_doubt_has_grown_too_large():
    says = {"estimators": {"says": {"type": Says, "sd_h": 2.95}}}
    given = advise(target_dlmo="16:00", days=8, settings=says)
    assert "DLMO is estimated at 22:00" in given.text
    assert "Ask again with a newer recording" in " ".join(given.text.split())
    light = given.advice[given.advice.action != "sleep"]
    assert light.end.max() <= given.dlmo.dlmo[given.dlmo.sd_h > 3].min()
    assert len(light)


def test_the_first_estimate_is_that_of_estimate_and_ignores_later_rows():
    quick = {"particle": {"particles": 128}}
    last = testbed.estimate(watch(), quick).phase.iloc[-1]
    dlmo = (last.time - last.phase_h * HOUR).round("min")
    given = advise(target_dlmo="17:30", days=1)
    assert f"estimated at {dlmo:%H:%M}" in given.text
    longer = pd.concat([watch(), watch("2026-06-09 12:00", 1.0).assign(lux=9000)])
    cut = advise(longer, target_dlmo="17:30", days=1, start="2026-06-08T12:00")
    pd.testing.assert_frame_equal(cut.dlmo, given.dlmo)


def test_the_files_agree_across_a_change_of_clocks(command):
    watch("2025-10-24 12:00").to_csv("=me.csv", index=False)
    arguments = ["=me.csv", "--target-dlmo", "17:30", "--timezone", "Europe/Berlin", "--days", 3]
    code, printed = command("advise", *arguments, "--out", "a")
    assert code == 0
    assert Path("a/advice.txt").read_text() in printed
    for words in ("not medical advice", "only been simulated", "goes back 1 h", "days ago"):
        assert words in " ".join(printed.split())
    assert imread("a/advice.png").std() > 0
    table = pd.read_csv("a/advice.csv")
    assert list(table) == ["start", "end", "action", "lux"]
    assert (table.lux.notna() == (table.action == "lamp")).all()
    assert table.query("action == 'sleep'").to_numpy()[1, :2].tolist() == [
        "2025-10-25T23:00:00+02:00",
        "2025-10-26T07:00:00+01:00",
    ]
    assert set(pd.read_csv("a/dlmo.csv").target.str[11:16]) == {"17:30"}
    events = icalendar.Calendar.from_ical(Path("a/advice.ics").read_bytes()).walk("VEVENT")
    for event, row in zip(events, table.itertuples(), strict=True):
        assert (event.start, event.end) == (pd.Timestamp(row.start), pd.Timestamp(row.end))
        assert row.action in event["SUMMARY"].lower()
        assert "not medical advice" in event["DESCRIPTION"]
    assert command("advise", *arguments, "--target-dlmo", "02:00", "--out", "a")[0] == 2
    pd.testing.assert_frame_equal(pd.read_csv("a/advice.csv"), table)


@pytest.mark.slow
@pytest.mark.parametrize("stamps", ["wall", "offsets", "utc", "device"])
def test_any_kind_of_stamp_gives_the_same_advice_after_a_change_of_clocks(stamps):
    lived = watch("2026-04-01 12:00", zone="Europe/Berlin")
    time = {
        "wall": lived.time.dt.tz_localize(None),
        "offsets": lived.time.astype(str),
        "utc": lived.time.dt.tz_convert(UTC),
        "device": lived.time.dt.tz_convert("Etc/GMT-1").dt.tz_localize(None),
    }[stamps]
    options = {"target_dlmo": "17:30", "days": 1, "sleep": "23:00-07:00"}
    expected = advise(lived, **options, timezone="Europe/Berlin").dlmo.dlmo[0]
    assert abs(expected - pd.Timestamp("2026-04-01 21:00", tz="Europe/Berlin")) < 1.5 * HOUR
    assert (
        advise(lived.assign(time=time), **options, timezone="Europe/Berlin").dlmo.dlmo[0]
        == expected
    )
    if stamps in ("wall", "offsets"):  # they show the change themselves
        unzoned = advise(lived.assign(time=time), **options).dlmo.dlmo[0]
        assert abs(unzoned.tz_localize(None) - expected.tz_localize(None)) < HOUR / 4


def test_a_trip_is_advised_in_the_time_of_the_destination(tmp_path):
    to = {"latitude": 40.7, "longitude": -74, "timezone": "America/New_York"}
    life = {"place": BERLIN, "start": "2026-06-01", "trips": [{"day": 9, "to": to}]}
    given = advise(out=tmp_path, scenario={"format": 1, "life": life}, days=4)
    assert "The scenario has no roster" in given.text
    assert given.advice.start.dt.tz.key == "Europe/Berlin"
    assert_liveable(given.advice)
    table = pd.read_csv(tmp_path / "advice.csv")
    there = table[table.start >= "2026-06-10"]
    assert set(there.start.str[-6:]) == {"-04:00"}
    assert "23:00" in set(there.query("action == 'sleep'").start.str[11:16])
    lamp = there.query("action == 'lamp'")
    assert len(lamp)
    assert (lamp.start.str[11:16] >= "17:00").all()  # after work, and so in the body's night
    last = given.dlmo.iloc[-1]
    assert last.unadvised < last.dlmo
    assert abs(last.target.tz_convert(to["timezone"]).hour + last.target.minute / 60 - 21) < 1.5


def test_without_a_zone_the_table_keeps_to_one_clock_and_the_calendar_floats(tmp_path):
    life = {
        "start": "2026-06-08",
        "roster": "-",
        "trips": [{"day": 1, "depart": "13:00", "west_h": 6}],
    }
    advise(out=tmp_path, scenario={"format": 1, "life": life}, days=2, controller="none")
    night = pd.read_csv(tmp_path / "advice.csv").iloc[-1]
    event = icalendar.Calendar.from_ical((tmp_path / "advice.ics").read_bytes()).walk("VEVENT")[-1]
    assert (night.start, event.start.isoformat()) == ("2026-06-10T05:00:00", "2026-06-09T23:00:00")


def test_usual_sleep_is_read_on_the_wall_clock_of_its_own_date():
    recording = watch("2026-03-30 12:00", zone="Europe/Berlin")
    given = advise(recording, scenario={"format": 1}, days=1, timezone="Europe/Berlin")
    assert "23:00-07:00, from the recording" in given.text


def test_a_night_worker_gets_light_on_the_shifts_in_their_table(tmp_path):
    rows = "".join(f"2026-06-{day:02} 22:00,2026-06-{day + 1:02} 06:00\n" for day in (8, 9, 10))
    (tmp_path / "shifts.csv").write_text(f"start,end\n{rows}")
    life = {
        "roster_file": {"file": tmp_path / "shifts.csv"},
        "baseline": "-",
        "target": "compromise",
    }
    given = advise(scenario={"format": 1, "life": life}, days=2)
    assert_liveable(given.advice)
    assert ((hours_of(given, "lamp") - 18) % 24 < 10).all()  # before the temperature minimum
    assert ((hours_of(given, "sleep") > 6) & (hours_of(given, "sleep") < 18)).all()
    assert given.dlmo.dlmo.iloc[-1] > given.dlmo.unadvised.iloc[-1] + HOUR / 4


def test_a_few_sleeps_by_day_do_not_move_the_usual_sleep():
    recording = watch(days=10.0).copy()
    recording.loc[:863, ["activity", "lux"]] = np.roll(recording[["activity", "lux"]][:864], 108, 0)
    assert "23:00-07:00, from the recording" in advise(recording, target_dlmo="17:00", days=1).text


def test_a_shipped_scenario_starts_when_and_where_the_recording_ends():
    given = advise(watch("2001-02-03 12:00"), scenario="jet-lag-east", days=1)
    assert "Day 1 of the scenario is taken to be Sat 2001-02-03" in given.text
    assert "The target next moves on Fri 2001-02-16" in given.text
    assert given.advice.action.tolist() == ["sleep"]
    assert given.advice.start.dt.tz is None


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("", "--target-dlmo HH:MM, or --scenario"),
        ("--target-dlmo 9pm", "--target-dlmo: '9pm'"),
        ("--target-dlmo 21:00 --days 0", "from 1 to 14"),
        ("--target-dlmo 21:00 --sleep 07:00-23:00", "16 h of sleep"),
        ("--target-dlmo 21:00 --start 2026-02-30", "--start 2026-02-30"),
        ("--target-dlmo 21:00 --start now", "Give --timezone"),
        ("--target-dlmo 21:00 --timezone Berlin", "Europe/Berlin"),
        ("--target-dlmo 21:00 --controller mcp", "'mcp'"),
        ("--target-dlmo 21:00 --set life=3", "life"),
        ("--target-dlmo 21:00 --set life.place=Berlin", "life.place"),
        ("--target-dlmo 21:00 --set controllers.mpc.liveable=3", "liveable"),
        ("--scenario jet-lag-east --set life.start=2020-01-01", "--set life.start=2026-06-08"),
        ("--scenario jet-lag-east --set controllers.mpc.estimator=oracle", "virtual body"),
        ("--scenario nowhere.yaml", "no file or shipped scenario"),
    ],
)
def test_bad_input_is_one_message_and_leaves_nothing(command, arguments, words):
    watch(days=1.0).to_csv("me.csv", index=False)
    code, printed = command("advise", "me.csv", *arguments.split(), "--out", "a")
    assert (code, printed.count("\n")) == (2, 1)
    assert words in printed
    assert not Path("a").exists()


def sitting_runner():
    """Asleep from 01:00 to 09:00. An hour's run holds nearly all the steps."""
    time = pd.date_range(end="2026-06-08 12:00", periods=7 * 1440, freq="min")
    awake = (time.hour >= 9) | (time.hour < 1)
    steps = 10.0 * awake * (time.minute % 10 == 0) + 160 * np.isin(time.hour, (9, 19))
    return pd.DataFrame({"time": time, "activity": steps})


def test_the_working_day_of_someone_who_sits_is_not_taken_for_sleep():
    text = " ".join(advise(sitting_runner(), target_dlmo="18:00", days=1).text.split())
    assert "01:00-09:00, the recording's stillest hours" in text
    assert "someone who mostly sits" in text
    for recording, is_warned in ((sitting_runner(), True), (watch(), False)):
        assert ("mostly sits" in str(testbed.estimate(recording, "kalman").notes)) == is_warned


def test_recorded_sleep_counts_for_more_than_stillness(tmp_path):
    watch().to_csv(tmp_path / "watch.csv", index=False)
    bed = pd.date_range("2026-06-02 00:30", periods=7, freq="D")
    log = pd.DataFrame({"sleep_start": bed, "sleep_end": bed + 7.5 * HOUR})
    log.to_csv(tmp_path / "sleep.csv", index=False)
    text = " ".join(advise(tmp_path, target_dlmo="18:00", days=1).text.split())
    assert "00:30-08:00, from the sleep that was recorded" in text


def test_an_advance_gets_the_lamp_on_waking_though_the_advice_starts_at_noon():
    given = advise(target_dlmo="18:00")
    lamp_h = hours_of(given, "lamp")
    assert len(lamp_h) >= 240 and np.median(lamp_h) < 9.5  # where the human curve advances most
    assert 0 < len(hours_of(given, "glasses")) <= 3 * 4 * 60


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.mark.parametrize(
    "other",
    ["--person Bob", "--person Bob --to 2026-06-07", "--person Ann --column activity=lux"],
)
def test_advice_from_other_data_replaces_none(command, other):
    rows = watch(days=1.0)
    pd.concat([rows.assign(person="Ann"), rows.assign(person="Bob")]).to_csv("two.csv", index=False)
    usual = ["advise", "two.csv", "--target-dlmo", "19:00", "--days", 1, "--out", "x"]
    assert command(*usual, "--person", "Ann")[0] == 0
    before = contents("x")
    assert b"Ann" not in before["run.json"]
    code, printed = command(*usual, *other.split())
    assert (code, contents("x")) == (2, before)
    assert "this folder holds" in printed
    again = ["--person", "Ann", "--timezone", "Europe/Berlin", "--from", "2026-06-08"]
    assert command(*usual, *again)[0] == 0
    assert contents("x") != before


# Long after the recording, so that no time goes on planning.
WITHHELD = {"target_dlmo": "19:00", "days": 1, "start": "2027-01-01"}


@pytest.mark.parametrize("indexed", [False, True])
def test_a_growing_or_rolling_table_renews_its_advice_and_another_does_not(tmp_path, indexed):
    def window(rows, first, last):
        rows = rows[first:last].reset_index(drop=True)
        return rows.set_index("time") if indexed else rows

    advise(window(watch().astype({"activity": int}), 0, 300), tmp_path, **WITHHELD)
    advise(window(watch(), 0, 700), tmp_path, **WITHHELD)
    advise(window(watch(), 288, 988), tmp_path, **WITHHELD)
    before = contents(tmp_path)
    same_nights = watch().assign(activity=watch().activity.where(watch().lux == 0, 500))
    with pytest.raises(testbed.InputError, match="different recording"):
        advise(window(same_nights, 288, 988), tmp_path, **WITHHELD)
    assert contents(tmp_path) == before


def test_a_rolling_table_of_several_people_is_known_by_the_person(tmp_path):
    def both(rows):
        return pd.concat([rows.assign(person=name) for name in ("Ann", "Bob", "Cat")])

    advise(both(watch()[:600]), tmp_path, person="Ann", **WITHHELD)
    advise(both(watch()[288:888]), tmp_path, person="Ann", **WITHHELD)
    with pytest.raises(testbed.InputError, match="different person"):
        advise(both(watch()[288:888]), tmp_path, person="Bob", **WITHHELD)


@pytest.mark.parametrize("as_file", [False, True])
def test_a_folder_that_names_nobody_is_renewed_and_then_kept_for_one_person(tmp_path, as_file):
    source = pd.concat([watch(days=1.0).assign(person=name) for name in ("Ann", "Bob")])
    name = ""
    if as_file:
        source.to_csv(tmp_path / "two.csv", index=False)
        source = name = str((tmp_path / "two.csv").resolve())
    record = json.loads(Path(__file__).parents[2].joinpath(RELEASED_RECORD).read_bytes())
    record["identity"]["file"] = sha256(name.encode()).hexdigest()[:16]
    out = tmp_path / "x"
    out.mkdir()
    (out / "run.json").write_text(json.dumps(record))
    advise(source, out, person="Ann", first_date="2026-06-07", **WITHHELD)
    assert (out / "advice.txt").is_file()
    with pytest.raises(testbed.InputError, match="different person"):
        advise(source, out, person="Bob", first_date="2026-06-07", **WITHHELD)


def test_setting_the_lamp_to_its_default_changes_no_advice():
    usual = advise(target_dlmo="17:30", days=2)
    assert "lamp" in set(usual.advice.action)
    again = advise(target_dlmo="17:30", days=2, settings={"controllers.mpc.max_lux": 5000})
    assert again.text == usual.text


def leaves(data, path=()):
    """A distribution is one value, and so is the table of shifts."""
    whole = {"normal", "lognormal", "uniform", "D"}
    if not isinstance(data, dict) or not data or data.keys() & whole:
        return {".".join(path): data}
    return {k: v for key in data for k, v in leaves(data[key], (*path, key)).items()}


@pytest.mark.parametrize("source", [None, {"format": 1, "life": {"start": "2026-05-01"}}])
def test_no_key_at_its_default_changes_what_is_planned(source):
    def planned(changes):
        request = Request("17:30", 2, None, None, False, None)
        person = person_of(*own_scenario(source, changes), bool(source), worn, request)
        arm, (feed,) = person.setup.arm, person.setup.feed.values()
        return repr([person.agenda, person.notes, arm.lamp, arm.make(), feed.make()])

    worn = read_worn(watch(days=1.0), None, {})
    bare = {"format": 1, "controllers": {"mpc": {}}, "estimators": {"particle": {}}}
    cell = prepare(bare).cells[0]
    defaults = leaves(cell.scenario.model_dump(mode="json", by_alias=True) | cell.defaults())
    # For these, `advise` has defaults of its own, which its guide gives.
    own = (
        *("life.place", "life.start", "life.roster", "controllers.mpc.clock"),
        *("population.bedtime", "population.time_in_bed_h", "population.free_day_delay_h"),
        "controllers.mpc.liveable",
    )
    keys = [key for key in defaults if not f"{key}.".startswith(tuple(f"{k}." for k in own))]
    assert {"days", "life.roster_file", "controllers.mpc.levers.dim_share"} <= set(keys)
    usual = planned({})
    assert [key for key in keys if planned({key: defaults[key]}) != usual] == []
