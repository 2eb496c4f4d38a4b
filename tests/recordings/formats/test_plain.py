"""Plain tables as people have them, each held to the tidy table that it was made from."""

import io
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from testbed import dlmo, read_recording
from testbed.core.errors import InputError
from testbed.recordings.recording import as_measured
from testbed.recordings.tables.source import open_source
from tests.recordings.formats.exports import condor, made_up

NOON = pd.Timestamp("2024-06-03 12:00")


def told(recording):
    return " ".join(recording.notes)


@pytest.mark.parametrize(
    ("head", "row", "hour"),
    [
        ("Time (UTC),lux", "2024-06-03 12:0{},5", 14),
        ("timestamp_utc,lux", "2024-06-03 12:0{},5", 14),
        ("GMT time,lux", "2024-06-03 12:0{},5", 14),
        ("date_utc,time,lux", "2024-06-03,12:0{},5", 14),
        ('"Date Time, GMT-04:00",lux', "2024-06-03 12:0{},5", 18),
        ("time (UTC+1),lux", "2024-06-03 12:0{},5", 13),
        ("time (UTC),lux", "2024-06-03 12:0{}+02:00,5", 12),
        ("time,lux\nUTC,lx", "2024-06-03 12:0{},5", 14),
        ("time,lux,timezone", "2024-06-03 12:0{},5,UTC", 14),
        ("# Time zone: UTC\ntime,lux", "2024-06-03 12:0{},5", 14),
        ("time (not UTC),lux", "2024-06-03 12:0{},5", 12),
        ("local time,lux", "2024-06-03 12:0{},5", 12),
        ("time (GMT/BST),lux", "2024-06-03 12:0{},5", 12),
        ("time (UTC+1/+2),lux", "2024-06-03 12:0{},5", 12),
        ("local time (converted from UTC),lux", "2024-06-03 12:0{},5", 12),
        ("local time (UTC+1),lux", "2024-06-03 12:0{},5", 13),
        ("time (UTC–4),lux", "2024-06-03 12:0{},5", 18),
    ],
)
def test_a_zone_that_is_stated_apart_from_the_stamps_holds(write, head, row, hour):
    path = write("a.csv", head, row.format(0), row.format(1))
    recording = read_recording(path, timezone="Europe/Berlin")
    assert recording.start == recording.stored.start == NOON.replace(hour=hour)


@pytest.mark.parametrize(
    "stamp",
    [
        "2024-06-03 12:0{}:00.000000+0100 [Europe/London]",
        "2024-06-03T12:0{}:00+01:00[Europe/London]",
        "Mon Jun 03 2024 12:0{}:00 GMT+0100 (British Summer Time)",
        "2024-06-03 12:0{}:00 +0100 BST",
        "2024-06-03 12.0{}.00",
        "2024.06.03 12.0{}",
        "2024-06-03_12-0{}-00",
        "2024-06-03 12:0{}:00:000",
        "2024:06:03 12:0{}:00",
        "20240603T120{}00",
        "20240603120{}00",
        "03-Jun-24 12:0{}",
    ],
)
def test_stamps_in_other_spellings(write, stamp):
    recording = read_recording(write("a.csv", "time,lux", *(stamp.format(i) + ",5" for i in "01")))
    assert (recording.start, recording.epoch_s) == (NOON, 60)


def test_a_workbook_that_counts_from_1904(tmp_path):
    from openpyxl import Workbook
    from openpyxl.utils.datetime import CALENDAR_MAC_1904

    days = (NOON - pd.Timestamp("1904-01-01")).days
    for rows in (
        [["time", "lux"], [days + 0.5, 1], [days + 0.5 + 1 / 24, 2]],
        [["date", "time", "lux"], [days, "12:00", 1], [days, "13:00", 2]],
    ):
        book = Workbook()
        book.epoch = CALENDAR_MAC_1904
        for row in rows:
            book.active.append(row)
        book.save(tmp_path / "a.xlsx")
        assert read_recording(tmp_path / "a.xlsx").start == NOON


def test_columns_of_one_name_are_told_apart_by_number_or_by_the_row_below(write):
    rows = ("2024-06-03 12:00,2,40", "2024-06-03 12:01,1,30")
    path = write("a.csv", "time,activity,activity", *rows)
    with pytest.raises(InputError, match=r"columns 2 and 3.*activity=2"):
        read_recording(path)
    assert_array_equal(read_recording(path, columns={"activity": "3"}).activity, [40, 30])
    path = write("a.csv", "time,activity,activity", ",level,counts", *rows)
    assert_array_equal(read_recording(path).activity, [40, 30])


@pytest.mark.parametrize("row", ["2024-06-03 12:00;5", "1717416000,65", "P1,6/3/2024 1:00 PM,3"])
def test_a_missing_header_is_named(write, row):
    with pytest.raises(InputError, match="line 1: the header row is missing"):
        read_recording(write("a.csv", row, row))


@pytest.mark.parametrize(
    "times",
    [
        "10:00 PM,11:00 PM,12:00 PM,1:00 AM,2:00 AM",
        "2:00 AM,1:00 AM,12:00 PM,11:00 PM,10:00 PM",
        "11:00 PM,11:30 PM,12:00 PM,12:30 PM,1:00 AM",
        "8 PM,9 PM,10 PM,11 PM,12 PM",
        "22:00,23:00,12:00,01:00,02:00",
        "9:00 PM,10:00 PM,11:00 AM,12:00 AM,1:00 AM",
        "10:00 AM,11:00 AM,12:00 AM,1:00 PM,2:00 PM",
    ],
)
def test_a_sample_that_is_half_a_day_out_is_refused(write, times):
    rows = [f"{time},{2**i}" for i, time in enumerate(times.split(","))]
    with pytest.raises(InputError, match=r"line [46]: .* half a day"):
        dlmo(write("a.csv", "time,melatonin", *rows))


def test_noon_among_the_small_hours_of_a_recording_is_refused(write):
    stamps = ["03 11:00 PM", "03 11:30 PM", "04 12:00 PM", "04 12:30 PM", "04 1:00 AM"]
    with pytest.raises(InputError, match=r"line 4.*half a day"):
        read_recording(write("a.csv", "time,lux", *(f"2024-06-{stamp},1" for stamp in stamps)))


@pytest.mark.parametrize("name", ["Id", "participant_id", "Name", "user", "eid", "whatever"])
def test_two_people_are_never_joined(walker, name):
    later = walker.assign(time=walker.time + pd.Timedelta(days=3), steps=walker.steps * 2)
    both = pd.concat([walker.assign(**{name: "P1"}), later.assign(**{name: "P2"})])
    with pytest.raises(InputError, match=r"2 people, 'P1', 'P2'.*--person"):
        read_recording(both)
    assert_array_equal(read_recording(both, person="P2").activity, later.steps)
    assert len(read_recording(both, columns={"person": ""})) == 2 * len(walker)


def test_a_person_who_is_not_there_is_refused_and_row_numbers_are_nobody(walker):
    with pytest.raises(InputError, match=r"no row is that of '8'.*'7'"):
        read_recording(walker.assign(subject=7), person=8)
    with pytest.raises(InputError, match="no column says whose"):
        read_recording(walker.assign(id=range(len(walker))), person=3)


def test_rows_of_two_devices_are_pointed_out(walker):
    assert "names 2 devices" in told(read_recording(walker.assign(serial=walker.index // 200)))


def test_two_people_in_a_devices_table_are_not_joined_either(write):
    rows = [f"{who};2024-06-0{who} 12:0{i};{who};0" for who in (3, 4) for i in (0, 1)]
    path = write("a.csv", "Id;DATE/TIME;PIM;STATE", *rows)
    with pytest.raises(InputError, match="2 people"):
        read_recording(path)
    assert_array_equal(read_recording(path, person="4").activity, [4, 4])


@pytest.mark.parametrize("reset_h", [0, 14, None])
@pytest.mark.parametrize("name", ["steps", "activity", "cumulative_steps"])
def test_a_running_total_gives_back_its_counts(walker, name, reset_h):
    day = (walker.time - pd.Timedelta(hours=reset_h or 0)).dt.date
    total = walker.steps.cumsum() if reset_h is None else walker.steps.groupby(day).cumsum()
    table = walker[["time"]].assign(**{name: total})
    assert_array_equal(read_recording(table[::-1]).activity, walker.steps)
    assert_array_equal(read_recording(table, counts="as-written", mask_still=False).activity, total)


def test_a_running_total_with_gaps_or_at_odd_moments(walker):
    table = walker[["time"]].assign(steps=walker.steps.cumsum() + 50_000)
    found = read_recording(table.drop(range(40, 50)), mask_still=False).activity
    assert_array_equal(np.flatnonzero(np.isnan(found)), [0, *range(40, 51)])
    odd = table.assign(time=table.time + pd.to_timedelta(np.arange(288) ** 2 % 601, unit="s"))
    assert np.nansum(read_recording(odd).activity) == pytest.approx(walker.steps.sum())


def test_absent_rows_of_steps_are_zeros_but_not_for_a_whole_day(walker):
    moving = walker[walker.steps > 0][["time", "steps"]]
    whole = walker.steps.loc[moving.index[0] : moving.index[-1]]
    assert_array_equal(read_recording(moving).activity, whole)
    assert not (read_recording(moving, counts="as-written").activity == 0).any()
    found = read_recording(moving[moving.time.dt.day != 4], mask_still=False)
    assert np.isnan(found.activity[96 - moving.index[0] :][:96]).all()
    counts = moving.rename(columns={"steps": "activity"})
    assert "give --counts no-zeros" in told(read_recording(counts))
    assert_array_equal(read_recording(counts, counts="no-zeros").activity, whole)


def test_with_a_pulse_only_the_worn_gaps_are_zeros(walker):
    table = walker.assign(steps=walker.steps.replace(0, np.nan)).drop(range(96, 116))
    found = read_recording(table).activity
    assert np.isnan(found[97:115]).all()
    assert_array_equal(found[116:260], walker.steps[116:260])


@pytest.mark.parametrize(
    "lines",
    [
        ("start,end,steps", "{0}00:30,{0}02:00,90", "{0}04:10,{0}04:20,7"),
        ("startDate,endDate,steps", "{0}04:10Z,{0}04:20Z,7", "{0}00:30Z,{0}02:00Z,90"),
        ("time,duration (s),steps", "{0}00:30,90,90", "{0}04:10,10,7"),
        ("time,end_time,steps", "{0}00:30Z,1717416120000,90", "{0}04:10Z,1717416260000,7"),
        (
            "date,start,end,steps",
            *("2024-06-03,12:00:30,12:02:00,90", "2024-06-03,12:04:10,12:04:20,7"),
        ),
        # A phone logs the first walk again.
        ("from,to,steps", "{0}00:30,{0}02:00,90", "{0}00:40,{0}01:50,80", "{0}04:10,{0}04:20,7"),
    ],
)
def test_intervals_are_spread_over_minutes(write, lines):
    path = write("a.csv", *(line.format("2024-06-03 12:") for line in lines))
    recording = read_recording(path)
    assert (recording.start, recording.stored.activity_sum) == (NOON, 97)
    assert_allclose(recording.activity, [30, 60, 0, 0, 7])


def test_intervals_that_are_epochs_stay_epochs_and_days_are_refused(walker):
    recording = read_recording(walker.assign(end=walker.time + pd.Timedelta(seconds=899)))
    assert_array_equal(recording.activity, walker.steps)
    days = walker[::96].assign(end=lambda rows: rows.time + pd.Timedelta(days=1))
    with pytest.raises(InputError, match="most rows last 24 h"):
        read_recording(days)


@pytest.mark.parametrize(
    ("walks", "total"),
    [
        ([(0, 10, 1000), (1, 11, 990)], 1000),  # the same walk, on two clocks
        ([(0, 10, 1000), (0, 10, 1000)], 1000),
        ([(2, 7, 500), (0, 10, 500)], 500),
        ([(0, 5, 500), (0, 10, 1000)], 1000),  # the watch was off for half of it
        ([(0, 50, 100), (5, 7, 200), (9, 12, 300)], 500),  # the phone lay on the desk
        ([(0, 10, 1000), (10, 21, 700)], 1700),
    ],
)
def test_a_walk_that_is_logged_twice_counts_once(walks, total):
    start, end, steps = np.array([*walks, (90, 93, 7)]).T
    start, end = (NOON + pd.to_timedelta(minutes, "min") for minutes in (start, end))
    recording = read_recording(pd.DataFrame({"start": start, "end": end, "steps": steps}))
    assert np.nansum(recording.activity) == pytest.approx(total + 7)


@pytest.mark.parametrize(
    ("name", "worn", "off"),
    [
        ("non_wear", 0, 1),
        ("Off Wrist", False, True),
        ("worn", 1, 0),
        ("is_wearing", "yes", "no"),
        ("wear", "wear", "nonwear"),
        ("on_wrist", "on", "off"),
        ("status", "worn", "off-wrist"),
    ],
)
def test_wear_flags_mask_every_channel(write, walker, name, worn, off):
    is_off = walker.index.isin(range(40, 44))
    table = walker.assign(date=walker.time.dt.date, time=walker.time.dt.time)
    table = table.rename(columns={"steps": "activity"})
    recording = read_recording(write("a.csv", table.assign(**{name: np.where(is_off, off, worn)})))
    assert recording.has_wear_flags
    for values in (recording.activity, recording.lux, recording.heart_rate):
        assert_array_equal(np.isnan(values), is_off)


@pytest.mark.parametrize("flags", [lambda rows: rows.steps > 0, lambda rows: rows.index % 5])
def test_flags_that_are_inverted_or_unknown_are_not_applied(walker, flags):
    recording = read_recording(walker.assign(nonwear=flags))
    assert "'nonwear' was not applied" in told(recording)
    assert_array_equal(recording.activity, walker.steps)


@pytest.mark.parametrize(
    "columns",
    [
        {"light": lambda rows: 1 * (rows.steps > 400)},
        {"Light level": lambda rows: rows.steps > 400},
        {"light": lambda rows: rows.steps // 60, "sedentary": 3},
    ],
)
def test_light_that_is_a_class_is_left_out(walker, columns):
    recording = read_recording(walker.drop(columns="lux").assign(**columns))
    assert "lux" not in recording.channels and "a flag or a class" in told(recording)


def test_light_that_is_never_bright_is_pointed_out(walker):
    assert "never above 2.6" in told(read_recording(walker.assign(lux=np.log10(walker.lux))))
    assert "never above" not in told(read_recording(walker))


@pytest.mark.parametrize(("code", "rows"), [(9999, 12), (65535, 3), (255, 20)])
def test_a_code_at_which_a_sensor_sticks_is_missing(walker, code, rows):
    stuck = walker.index.isin(range(40, 40 + rows))
    recording = read_recording(walker.assign(lux=(walker.lux + 0.1).mask(stuck, code)))
    assert_array_equal(np.isnan(recording.lux), stuck)


def test_another_value_that_stands_for_hours_is_pointed_out(walker):
    walker.loc[40:59, "heart_rate"] = 90
    assert "heart_rate is constant at 90 for 5.0 h" in told(read_recording(walker))


def test_estimators_get_melanopic_light_as_lux_of_fluorescent_tubes(walker):
    # Tubes of 4,100 K give 0.6 lux of melanopic EDI for each lux.
    table = walker.assign(**{"Melanopic EDI (lx)": 0.3 * walker.lux})
    recording = read_recording(table)
    assert_allclose(recording.samples().lux, walker.lux / 2)
    assert_allclose(as_measured(recording).samples().lux, walker.lux)
    assert_allclose(read_recording(table.drop(columns="lux")).samples().lux, walker.lux / 2)
    for columns in ({"melanopic_edi": ""}, {"lux": "lux"}):
        assert_allclose(read_recording(table, columns=columns).samples().lux, walker.lux)
    assert_allclose(read_recording(walker.assign(mEDI=0)).samples().lux, walker.lux)


def test_an_actlumus_gives_melanopic_light(write):
    rows = [f"23/06/2024 12:0{i}:00;7;100;0;90" for i in (0, 1)]
    recording = read_recording(write("a.txt", "DATE/TIME;PIM;LIGHT;STATE;MELANOPIC EDI", *rows))
    assert (recording.stored.lux_mean, recording.stored.melanopic_edi_lux_mean) == (100, 90)
    assert_allclose(recording.samples().lux, 150)


def test_chosen_dates_pass_over_a_clock_that_was_reset(write, walker):
    reset = walker.assign(time=walker.time.mask(walker.index > 280, pd.Timestamp("2000-01-01")))
    recording = read_recording(reset, first_date="2024-06-04", last_date="2024-06-04")
    assert_array_equal(recording.activity, walker.steps[96:192])
    device = read_recording(write("a.txt", condor(made_up())), first_date="2023-07-05")
    assert device.start == pd.Timestamp("2023-07-05")
    with pytest.raises(InputError, match="run from 2024-06-03 to 2024-06-05"):
        read_recording(walker, last_date="2024-06-01")


def test_a_few_rows_over_years_are_refused_before_they_are_binned():
    time = [NOON + pd.Timedelta(days=20 * visit, hours=h) for visit in range(40) for h in (0, 1, 2)]
    with pytest.raises(InputError, match=r"too short for its span: it has 120.0 h"):
        read_recording(pd.DataFrame({"time": time, "lux": range(120)})).samples()


def test_a_small_file_reserves_little_memory(tmp_path, monkeypatch):
    class Watched(io.BytesIO):
        def read(self, size):
            assert size <= 2**20
            return super().read(size)

    (path := tmp_path / "small.csv").touch()  # of no size, like a pipe
    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", lambda *_: Watched(b"abc"))
        assert open_source(path).data == b"abc"
        patch.setattr("testbed.recordings.tables.source.MAX_FILE_MB", 2 / 2**20)
        with pytest.raises(InputError, match="larger than the limit"):
            open_source(path)


def test_counts_that_only_rise_but_never_rest_are_left_as_they_are(walker):
    recording = read_recording(walker[["time"]].assign(activity=np.arange(288) ** 2))
    assert recording.activity[-1] == 287**2 and "--counts running-total" in told(recording)


NAMES = "end steps cumulative_steps hr id worn asleep bedtime wake duration_s mEDI light stage"
CELLS = ["", "0", "1", "9999", "1e99", "awake", "23:00", "2024-06-03 12:07", "1800-01-01 00:00Z"]


@given(
    st.dictionaries(
        st.sampled_from(NAMES.split()),
        st.lists(st.sampled_from(CELLS), min_size=3, max_size=3),
        max_size=4,
    )
)
def test_any_mix_of_columns_is_read_or_refused(columns):
    time = ["2024-06-03 12:00", "2024-06-03 12:01", "2024-06-03 12:05"]
    with suppress(InputError):
        recording = read_recording(pd.DataFrame({"time": time, **columns}))
        assert {len(values) for values in recording.series().values()} == {len(recording)}
        assert not (recording.samples().activity < 0).any()


@pytest.mark.parametrize("offset", ["5.5", "5,5", "5.50", "5.30", "0530", "05:30", "5h30"])
def test_half_hours_in_the_name_of_a_zone(write, offset):
    path = write("a.csv", f"time (UTC+{offset});lux", "2024-06-03 17:30;5", "2024-06-03 17:31;5")
    assert read_recording(path, timezone="UTC").start == NOON


@pytest.mark.parametrize("every", [7, 41])
def test_a_total_that_drops_out_is_not_counted_again(write, walker, every):
    total = walker.steps.groupby(walker.time.dt.date).cumsum()
    lost = (walker.index % every == 3) & walker.time.dt.hour.between(9, 21)
    recording = read_recording(write("a.csv", walker[["time"]].assign(steps=total * ~lost)))
    near = lost | np.roll(lost, 1)
    assert_array_equal(recording.activity[~near], walker.steps[~near])
    assert np.nansum(recording.activity[near]) == 0 and np.isnan(recording.activity[lost]).all()
    assert f"Left out {walker.steps[near].sum():,} by which the total rose" in told(recording)


def test_a_total_that_is_reset_often_is_pointed_out(write, walker):
    total = (walker.steps + 1).groupby(walker.index // 8).cumsum()
    path = write("a.csv", walker[["time"]].assign(steps=total))
    assert "--counts running-total" in told(read_recording(path))
    assert "running" not in told(read_recording(write("a.csv", walker)))


def test_labels_under_any_name_that_change_as_people_do_are_pointed_out(write, walker):
    second = walker.index >= 144
    later = walker.time + pd.to_timedelta(2 * second, "D")
    for table, expected in (
        (walker.assign(time=later, kod=np.where(second, "x", "y")), True),
        (walker.assign(kod=np.where(walker.index % 2, "x", "y")), True),
        (walker.assign(kod=np.where(second, "x", "y")), False),
        (walker.assign(time=later, kod=walker.steps > 0), False),
        (walker.assign(phase=np.where(second, "P1", "P2")), False),
    ):
        assert ("--column person=" in told(read_recording(write("a.csv", table)))) == expected


def test_a_column_that_was_taken_for_people_can_be_set_aside(write, walker):
    path = write("a.csv", walker.assign(id=walker.time.dt.day))
    with pytest.raises(InputError, match="names no people, give --column person="):
        read_recording(path)
    assert_array_equal(read_recording(path, columns={"person": ""}).activity, walker.steps)


def test_wear_flags_under_other_names_are_applied_or_pointed_out(write, walker):
    off = walker.index.isin(range(50, 54))
    recording = read_recording(write("a.csv", walker.assign(getragen=np.where(off, "nein", "ja"))))
    assert_array_equal(np.isnan(recording.activity), off)
    for name in ("invalid", "choi_nonwear"):
        path = write("a.csv", walker.assign(**{name: off * 1}))
        assert f"--column off_wrist={name}" in told(read_recording(path))
        assert_array_equal(np.isnan(read_recording(path, columns={"off_wrist": name}).lux), off)


def test_beats_that_all_have_one_time_are_no_recording():
    with pytest.raises(InputError, match="the only time in the table"):
        read_recording(pd.DataFrame({"time": NOON, "rr": [800, 820, 810]}))
