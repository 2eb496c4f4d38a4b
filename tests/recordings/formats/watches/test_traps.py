"""Each maker's ways of misleading a reader."""

import io
import json
import zipfile
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import testbed
from testbed.core.errors import InputError
from testbed.recordings import walks
from testbed.recordings.intervals import Spans
from tests.recordings.formats.watches import wearer as made
from tests.recordings.formats.watches.test_watches import assert_gives, export
from tests.recordings.formats.watches.wearer import apple_record, apple_xml

PERSON = made.wearer()


def without(files, *words):
    return {name: data for name, data in files.items() if not any(word in name for word in words)}


def test_fitbit_believes_its_days_over_a_profile_from_after_a_move(read):
    person = made.wearer("UTC-05:00", days=2).then(made.wearer("UTC-06:00", "2024-06-04", 3))
    recording = read(made.fitbit_json(person) | made.profile("Asia/Bangkok"))
    assert recording.start == pd.Timestamp("2024-06-03") and recording.last_utc_offset_h == -6
    np.testing.assert_allclose(recording.asleep[-2000:], person.asleep[-2000:])


def test_fitbit_without_whole_days_takes_the_profile_unless_sleep_refutes_it(read):
    person, files = export("fitbit json", days=6)
    files = without(files, "heart_rate")
    recording = read(files | made.profile("Australia/Brisbane"))
    assert recording.start == person.wall[0] and not recording.has_wear_flags
    for profile in ({}, made.profile("Asia/Bangkok"), made.profile("Ownerstown")):
        with pytest.raises(InputError, match="--timezone") as refusal:
            read(files | profile)
        assert "Owner" not in str(refusal.value)
    wrong = read(files, timezone="Asia/Bangkok")
    assert wrong.asleep is None and "as if the zone were wrong" in str(wrong.notes)


@pytest.mark.parametrize("state_offset", [True, False])
def test_fitbit_sleep_marked_as_utc_may_be_local(read, state_offset):
    files = made.fitbit_csv(PERSON, "wall", state_offset)
    assert_gives(read(files | made.profile("Australia/Brisbane")), PERSON)
    if not state_offset:
        with pytest.raises(InputError, match="--timezone"):
            read(files)


def test_fitbit_sleep_in_csv_refutes_a_wrong_profile(read):
    files = made.fitbit_csv(made.wearer(days=6), "wall", state_offset=False)
    with pytest.raises(InputError, match="--timezone"):
        read(files | made.profile("Asia/Bangkok"))


def test_fitbit_waking_is_taken_out_of_sleep(read):
    levels = {
        "data": [{"dateTime": "2024-06-04T01:00:00.000", "level": "wake", "seconds": 600}],
        "shortData": [{"dateTime": "2024-06-04T02:00:00.000", "level": "wake", "seconds": 30}],
    }
    night = {"logId": 1, "startTime": "2024-06-03T23:00:00.000", "endTime": "2024-06-04T07:00:00"}
    files = without(export("fitbit json")[1], "sleep")
    files["sleep-2024-06-03.json"] = json.dumps([night | {"levels": levels}] * 2)
    assert np.nansum(read(files).asleep) == pytest.approx(480 - 10.5)
    stages = (
        "sleep_stage_type,sleep_stage_start,sleep_stage_end\n"
        "AWAKE,2024-06-03 15:00:00+0000,2024-06-03 15:10:00+0000\n"
        "DEEP,2024-06-03 15:10:00+0000,2024-06-03 16:00:00+0000\n"
    )
    recording = read(export("fitbit csv")[1] | {"UserSleepStages_2024.csv": stages})
    assert np.nansum(recording.asleep) == pytest.approx(PERSON.asleep.sum() - 10)


def test_a_lost_file_of_steps_is_not_rest(read):
    files = without(export("fitbit json")[1], "steps")
    assert read(files).channels == ("heart_rate",)
    first_day = without(made.fitbit_json(PERSON[:1440]), "heart", "sleep")
    assert np.isnan(read(files | first_day).activity[1500:]).all()


def test_one_table_of_steps_without_a_zone_is_still_a_table(read):
    text = made.table("timestamp,steps", made.iso(PERSON.time[:99]), range(99))
    assert read(text, "steps_2024-06-01.csv").format == "table"
    assert read(text, "steps_2024-06-01.csv", timezone="UTC").format == "fitbit"


def test_fitabase_keeps_people_apart_and_counts_narrow_and_wide_once(read, tmp_path):
    people = {"17": PERSON[:1440], "4": PERSON[1440:2880]}
    files = made.fitabase(people) | made.fitabase(people, wide=True)
    with pytest.raises(InputError, match="2 people"):
        read(files)
    assert_gives(read(files, person="4"), people["4"])
    assert_gives(read(without(files, "Narrow"), person="17"), people["17"])
    name = "minuteSleep_merged.csv"
    assert_gives(
        read(files | {name: files[name].replace("\n4,", "\n4.0,")}, person="4"), people["4"]
    )
    with pytest.raises(InputError, match=r"minuteSleep_merged\.csv: no row names"):
        read(files | {name: "Id,date\n"})
    rounded = "Id,ActivityMinute,Steps\n1.5E+09,4/13/2016 1:00:00 AM,0\n"
    with pytest.raises(InputError, match="rounded by a spreadsheet"):
        read(rounded, "a.csv")


@pytest.mark.slow
def test_estimate_takes_everyone_in_a_fitabase_export(tmp_path):
    people = {"17": made.wearer(days=5), "4": made.wearer(first="2024-07-01", days=5)}
    dlmo = testbed.estimate(made.save(tmp_path / "a.zip", made.fitabase(people)), "midsleep").dlmo
    assert sorted(dlmo.groupby("file")["dlmo"].min().dt.month) == [6, 7]


def walk(start, end, steps, source="Watch"):
    return apple_record(
        "StepCount", *(f"2024-01-05 {t}:00 +0200" for t in (start, end)), steps, source
    )


def test_apple_stamps_have_the_offset_of_the_day_of_export(read):
    xml = apple_xml([walk("10:00", "10:04", 100)])
    with pytest.raises(InputError, match=r"UTC\+02:00.*--timezone"):
        read(xml)
    recording = read(xml, timezone="Europe/Berlin")
    assert recording.start == pd.Timestamp("2024-01-05 09:00")
    assert recording.activity.tolist() == [25] * 4


@pytest.mark.parametrize(("zone", "known"), [("Europe/Berlin", True), ("Asia/Tokyo", False)])
def test_apple_takes_a_far_workouts_zone_only_if_the_export_agrees(read, zone, known):
    workout = (
        '<Workout startDate="2023-05-01 10:00:00 +0200">'
        f'<MetadataEntry key="HKTimeZone" value="{zone}"/></Workout>'
    )
    xml = apple_xml([walk("10:00", "10:04", 100), workout])
    if known:
        assert read(xml).start == pd.Timestamp("2024-01-05 09:00")
    else:
        with pytest.raises(InputError, match="--timezone"):
            read(xml)


@pytest.mark.parametrize(
    ("records", "total"),
    [
        ([walk("10:00", "10:10", 1000), walk("10:01", "10:11", 990, "iPhone")], 1000),
        ([walk("10:02", "10:07", 500), walk("10:00", "10:10", 500, "iPhone")], 500),
        ([walk("10:00", "10:05", 500), walk("10:00", "10:10", 1000, "iPhone")], 1000),
        ([walk("10:00", "10:10", 1000), walk("10:10", "10:20", 700, "iPhone")], 1700),
        ([walk("10:00", "10:10", 1000)] * 2, 1000),
        ([walk("10:00", "10:10", 1000), walk("00:00", "23:59", 9000, "App")], 1000),
        ([walk("10:00", "10:10", 9), f"<Correlation>{walk('11:00', '11:10', 9)}</Correlation>"], 9),
    ],
)
def test_a_walk_counts_once(read, records, total):
    assert np.nansum(read(apple_xml(records), timezone="UTC").activity) == pytest.approx(total)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(st.tuples(st.integers(0, 99), st.integers(1, 200), st.integers(0, 2)), min_size=1))
def test_of_records_by_the_minute_the_best_source_counts(rows):
    minutes, counts, sources = np.array(rows).T
    best = {}
    for minute, steps, _ in sorted(rows, key=lambda row: row[2]):
        best.setdefault(minute, steps)
    with patch.object(walks, "RECORDS_AT_ONCE", 3):
        found = walks.counted_once(minutes * 60_000, np.full(len(rows), 60_000), counts, sources)
        counted = sum(shares.sum() for _, shares in found)
    assert counted == pytest.approx(sum(best.values()))


@settings(derandomize=True, deadline=None, max_examples=60)
@given(*[st.lists(st.tuples(st.integers(0, 30), st.integers(0, 30)), max_size=6)] * 2)
def test_spans_are_sets(some, others):
    one, other = ({t for pair in pairs for t in range(*pair)} for pairs in (some, others))
    left = Spans.of(some).without(Spans.of(others))
    assert set(np.flatnonzero(left.hold(np.arange(31)))) == one - other


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: xml.replace("’s", "\x0b&#11;"),
        lambda xml: xml.encode("utf-16"),
        lambda xml: xml.replace("2024-01-05 10:00:00 +0200", "20240105100000+0200"),
        lambda xml: xml.replace("10:00:00 +0200", "3:00:00\u202fPM +0700").replace(
            "10:04:00 +0200", "3:04:00 PM +0700"
        ),
        lambda xml: xml.replace("<Me ", '<WorkoutStatistics startDate="" startDate=""/><Me '),
    ],
)
def test_apple_as_its_versions_write_it(read, change):
    recording = read(change(apple_xml([walk("10:00", "10:04", 100)])), timezone="UTC")
    assert (recording.start.hour, recording.activity.sum()) == (8, 100)


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ("<!ELEMENT", '<!ENTITY a "1"><!ENTITY b "&a;&a;">', "defines entities"),
        ('value="100"', 'value="&b;"', "line 9: .*undefined entity"),
        ("<Me ", "<a>" * 40 + "<Me ", "limit of 32 levels"),
        ("<Me ", "<Me a='" + "a" * 5 * 2**20 + "' ", "limit of 4 MB"),
        ("<Me ", "".join(f"<a{i}/>" for i in range(3000)) + "<Me ", "more names"),
        ("<!ELEMENT", " " * 300_000, "limit of 256 kB"),
        ("</HealthData>", "", "cut short"),
        ('value="100"', 'value="Ownersname"', "line 9: .*cannot be read"),
    ],
    ids=lambda text: text[:20],
)
def test_xml_past_a_limit_or_damaged_is_refused(read, old, new, told):
    with pytest.raises(InputError, match=told) as refusal:
        read(apple_xml([walk("10:00", "10:04", 100)]).replace(old, new), timezone="UTC")
    assert "Owner" not in str(refusal.value)


def test_days_with_a_phone_alone_keep_their_nights(read):
    person = made.wearer(days=6)
    xml = made.apple(person, "Australia/Brisbane")["apple_health_export/导出.xml"]
    lines = [line for line in xml.split("\n") if "HeartRate" not in line or "06-08" in line]
    recording = read("\n".join(line for line in lines if "Asleep" not in line))
    night = (pd.Timestamp("2024-06-03 23:00") - recording.start) // made.MINUTE
    assert recording.has_wear_flags and (recording.activity[night : night + 480] == 0).all()
    assert "little or no heart rate" in str(recording.notes)


def totals(part):
    return part.steps[part.steps <= 100].sum(), part.steps[part.steps > 100].sum()


@pytest.mark.parametrize("lost", [None, 0, 1])
def test_garmin_days_in_parts_of_which_one_may_be_lost(read, lost):
    cuts = [(0, 600), (600, 900), (900, 1425)]
    parts = [made.monitoring(PERSON[a:b], totals(PERSON[:a])) for a, b in cuts]
    files = {f"{i}.fit": part for i, part in enumerate(parts) if i != lost}
    files |= {"copy.fit": parts[2], "next.fit": made.monitoring(PERSON[1440:2000])}
    expected = PERSON.steps[:2000].astype(float)
    expected[1425:1440] = np.nan  # the day stops before midnight
    if lost is not None:
        expected[slice(*cuts[lost])] = np.nan
    np.testing.assert_array_equal(read(files).activity, expected[600 * (lost == 0) :])


def test_garmin_in_nested_zips_with_a_damaged_file(read):
    inner = io.BytesIO()
    with zipfile.ZipFile(inner, "w") as archive:
        archive.writestr("owner@example.org_1.fit", made.monitoring(PERSON[:600]))
        archive.writestr("owner@example.org_2.fit", made.monitoring(PERSON[1440:1500])[:-9])
    recording = read({"DI_CONNECT/DI-Connect-Uploaded-Files/part.zip": inner.getvalue()})
    assert recording.activity.tolist() == PERSON.steps[:600].tolist()
    assert "1 damaged file (first …_2.fit)" in str(recording.notes)
    with pytest.raises(InputError, match="none of all-day monitoring"):
        read(made.fit(4, []))


def test_two_garmin_watches_count_once_unless_they_lie_apart(read):
    one, other = (made.monitoring(PERSON[:600], serial=serial) for serial in (1, 2))
    assert read({"1.fit": one, "2.fit": other}).activity.sum() == PERSON.steps[:600].sum()
    with pytest.raises(InputError, match="different people's"):
        read({"a/1.fit": one, "b/2.fit": other})


def test_a_garmin_stamp_a_little_behind_is_not_a_wrap(read):
    beats = [(55, [(26, "H", (10**9 + s) % 2**16), (27, "B", 60)]) for s in (20, 140, 80)]
    assert len(read(made.fit(32, [(103, [(253, "I", 10**9), (0, "I", 10**9)]), *beats]))) == 4


def test_oura_rows_that_are_short_or_wholly_quoted(read):
    files = dict(export("oura")[1])
    header, *rows = files["App Data/heartrate.csv"].splitlines()
    rows = [f'"{row};awake"' if i % 2 else row for i, row in enumerate(rows)]
    files["App Data/heartrate.csv"] = "\n".join([f"{header};source", *rows, ""])
    assert_gives(read(files), PERSON)
    files["App Data/sleepmodel.csv"] = files["App Data/sleepmodel.csv"].replace(";22", ";44", 1)
    assert read(files).asleep[:10].tolist() == [0] * 5 + [1] * 5  # from the first pulse, at 00:05
    with pytest.raises(InputError, match="--timezone"):
        read(without(files, "sleepmodel"))


def test_oura_rows_that_lack_their_first_cell(read):
    files = dict(export("oura")[1])
    header, *rows = files["App Data/heartrate.csv"].splitlines()
    rows = [f"7;{row}" if i % 2 else row for i, row in enumerate(rows)]
    assert_gives(
        read(files | {"App Data/heartrate.csv": "\n".join([f"id;{header}", *rows])}), PERSON
    )


def test_of_a_fitbit_sleep_that_was_edited_the_last_version_holds(read):
    sleeps = (
        "sleep_id,sleep_start,sleep_end,sleep_last_updated\n"
        "1,2024-06-03 13:00:00+0000,2024-06-03 20:00:00+0000,2024-06-05 01:00:00+0000\n"
        "1,2024-06-03 13:00:00+0000,2024-06-03 21:00:00+0000,2024-06-04 01:00:00+0000\n"
    )
    files = without(export("fitbit csv")[1], "UserSleeps") | {"UserSleeps_2024.csv": sleeps}
    assert np.nansum(read(files, timezone="UTC+10").asleep) == 7 * 60


def test_a_table_without_zeros_is_judged_as_the_watch_that_it_came_from(read):
    person, files = export("apple")
    watch = read(files)
    time = pd.date_range(watch.start, periods=len(watch), freq="min")
    steps = np.where(watch.activity > 0, watch.activity, np.nan)
    frame = pd.DataFrame({"time": time, "steps": steps, "heart_rate": watch.heart_rate})
    table = testbed.read_recording(frame, counts="no-zeros")
    walking = slice(*np.flatnonzero(person.steps)[[0, -1]])
    np.testing.assert_array_equal(table.activity[walking], watch.activity[walking])
    assert 180 <= np.isnan(table.activity[walking]).sum() < 185


def test_a_row_of_units_or_totals_in_a_watchs_table_is_left_out(read):
    text = "Timestamp;End Time;Steps\n;ms;\n2024-06-03T12:00:00Z;1717416060000;7\nTotal;;7\n"
    recording = read(text, "stepcount.csv", timezone="UTC")
    assert (recording.format, recording.activity.tolist()) == ("oura", [7])
    assert "Left out 2 rows without a time" in str(recording.notes)


def test_oura_as_one_json_file(read):
    beats = [{"bpm": 61, "source": "awake", "timestamp": "2024-06-03T12:00:00Z"}]
    night = {
        "bedtime_start": "2024-06-03T23:00:00+10:00",
        "bedtime_end": "2024-06-03T23:15:00+10:00",
        "hypnogram_5min": "422",
        "hr_5min": [55, 0, 53],
    }
    recording = read(json.dumps({"heart_rate": beats, "sleep": [night]}))
    assert recording.start == pd.Timestamp("2024-06-03 22:00")
    assert recording.heart_rate[[0, 60, 70]].tolist() == [61, 55, 53]
    assert recording.asleep[[64, 65]].tolist() == [0, 1]


@pytest.mark.parametrize(
    ("content", "told"),
    [
        ('[{\n  "dateTime" : "06/03/24 12:00:00", "value": "0"}]', "Fitbit's JSON.*Takeout"),
        ('\ufeff{"name": "Ownersname", "a": 1}', "JSON of a kind"),
        ('<?xml version="1.0"?>\n<motionfile>0,3,\n</motionfile>', r"\.mtn.*CSV"),
        ("<data>\n<row>Ownersname,1</row></data>", "XML of a kind"),
        ("<!DOCTYPE html><html>", "web page"),
        (b"%PDF-1.7\n1,2", "PDF"),
        (b"a" * 257 + b"ustar\0", "tar archive. Unpack"),
        ({"a.pdf": "%PDF", "b.json": "{}", "c.json": "[]"}, "zip holds no table.*JSON"),
        ({"com.samsung.shealth.sleep.csv": "a,b\n"}, "Samsung Health"),
        ({"Fitbit/Your Profile/Profile.csv": "a,b\n"}, "several zips"),
    ],
)
def test_an_unknown_file_is_named_and_not_quoted(read, content, told):
    with pytest.raises(InputError, match=told) as refusal:
        read(content)
    assert "Owner" not in str(refusal.value)


@pytest.mark.parametrize(
    ("zone", "first"), [("America/New_York", "2024-03-08"), ("Australia/Adelaide", "2024-04-05")]
)
def test_fitbit_without_a_profile_keeps_the_sleep_around_a_change_of_the_clocks(read, zone, first):
    person = made.wearer(zone, first, 5)
    np.testing.assert_allclose(read(made.fitbit_json(person)).asleep, person.asleep)


def test_fitbit_says_when_nothing_confirms_the_zone_of_its_profile(read):
    files = made.fitbit_json(PERSON) | made.profile("Australia/Brisbane")
    assert "confirms" not in str(read(files).notes)
    assert "confirms" in str(read(without(files, "heart_rate", "sleep")).notes)


def test_a_fitbit_profile_may_be_cut_down_to_its_zone(read):
    files = without(made.fitbit_json(PERSON), "heart_rate")
    assert read(files | {"Profile.csv": "timezone\nAustralia/Brisbane\n"}).start == PERSON.wall[0]


def test_keep_still_keeps_the_long_rests_of_a_watch_without_a_pulse(read):
    time = pd.date_range("2024-06-03", periods=3000, freq="min")
    steps = np.r_[1:901, [0] * 1200, 1:901]
    text = made.table("ActivityMinute,Steps", time, steps)
    assert np.isnan(read(text, "a.csv").activity[900:2100]).all()
    np.testing.assert_array_equal(read(text, "a.csv", mask_still=False).activity, steps)
