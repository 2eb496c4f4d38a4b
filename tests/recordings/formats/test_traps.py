"""What each format can get wrong without anyone noticing."""

import numpy as np
import pandas as pd
import pytest

from testbed import read_recording
from testbed.core.errors import InputError
from tests.recordings.formats.exports import actilife, actiware, agd, awd, condor, made_up


def missing(values):
    return np.flatnonzero(np.isnan(values)).tolist()


def noted(recording, words):
    return any(words in note for note in recording.notes)


def test_agd_masks_minutes_without_skin_contact_but_stores_them(read):
    rows = made_up(epoch_s=30)
    found = read(agd(rows, contact=[1, 1, 0] + [1] * 17))
    assert missing(found.activity) == missing(found.lux) == [4, 5]
    assert found.has_wear_flags and found.stored.activity_sum == rows.activity.sum()


@pytest.mark.parametrize("contact", [None, [], [0] * 40])
def test_agd_without_a_working_skin_sensor_has_no_flags(read, contact):
    found = read(agd(made_up(), contact=contact))
    assert not found.has_wear_flags and not missing(found.activity)


def test_agd_notes_its_filter_ceiling_and_a_wrong_count(read):
    found = read(agd(made_up().assign(lux=2500), filter="LowFrequencyExtension", epochcount=99))
    assert all(noted(found, words) for words in ("low-frequency", "ceiling", "99 epochs"))


def test_agd_reads_another_axis_and_a_database_with_a_log(read):
    rows = made_up()
    content = agd(rows)
    found = read(content[:18] + b"\2\2" + content[20:], columns={"activity": "Axis2"})
    np.testing.assert_array_equal(found.activity, rows.activity + 1)


@pytest.mark.parametrize(
    ("start", "dates", "declared", "download"),
    [
        ("2017-09-12", "%m-%d-%Y", "dd/MM/yyyy", "09-19-2017"),  # only one order parses
        ("2017-02-03", "%m/%d/%Y", "dd/MM/yyyy", "03/01/2017"),  # only one comes after the start
        ("2017-02-03", "%d/%m/%Y", "dd/MM/yyyy", "05/02/2017"),  # only the pattern tells
        ("2017-02-23", "%d/%m/%Y", "M/d/yyyy", "01/01/0001"),
    ],
)
@pytest.mark.parametrize("layout", ["numbers", "stamped"])
def test_actilife_start_date(read, start, dates, declared, download, layout):
    text = actilife(made_up(start), layout, dates, declared, download=download)
    assert read(text).start == pd.Timestamp(start)


def test_actilife_asks_when_the_pattern_is_not_that_of_the_dates(read):
    text = actilife(made_up("2017-09-01"), "numbers", "%m-%d-%Y", "dd/MM/yyyy")
    with pytest.raises(InputError, match=r"line 4.*--date-order"):
        read(text)
    assert read(text, date_order="mdy").start == pd.Timestamp("2017-09-01")


def test_actilife_z_is_not_utc(read):
    rows = made_up()
    found = read(actilife(rows, "iso", top=False), timezone="Asia/Tokyo")
    assert (found.format, found.start) == ("actilife", rows.time[0])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Mode = 61", "Mode = 13", "mode 13 needs 4 columns"),
        ("00:01:00", "00:00:00", "raw acceleration"),
        ("Start Time", "Started", "lack the start"),
    ],
)
def test_actilife_refuses_to_guess(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(actilife(made_up()).replace(old, new))


@pytest.mark.parametrize(("write", "blank"), [(actilife, ",,,,"), (actilife, ""), (awd, "")])
def test_a_blank_row_without_times_does_not_shift_the_rest(read, write, blank):
    lines = write(made_up()).split("\n")
    lines[20] = blank
    with pytest.raises(InputError, match="line 21: the row is empty"):
        read("\n".join(lines))


@pytest.mark.parametrize("language", ["en", "fr", "de", "nl"])
def test_actiware_tests_flag_interval_and_value_separately(read, language):
    rows = made_up()
    rows.loc[3, "off"], rows.loc[9, "lux"] = 1, np.nan
    found = read(actiware(rows, language, excluded=[6]))
    assert (missing(found.activity), missing(found.lux)) == ([3, 6], [3, 6, 9])
    assert found.has_wear_flags and found.stored.activity_sum == rows.activity.sum()
    assert noted(found, "1 epoch flagged off-wrist") and noted(found, "1 epoch in excluded")
    assert not read(actiware(rows, language, excluded=[6], flags=False)).has_wear_flags


@pytest.mark.parametrize("dates", ["%d/%m/%Y", "%m/%d/%Y"])
def test_actiware_within_one_day_takes_the_order_from_its_other_dates(read, dates):
    rows = made_up("2015-07-04 09:00")
    assert read(actiware(rows, dates=dates)).start == rows.time[0]
    with pytest.raises(InputError, match="--date-order"):
        read(actiware(rows, dates=dates, top=False))


@pytest.mark.parametrize("step_h", [1, -1])
def test_actiware_line_numbers_tell_a_clock_change_from_a_gap(read, step_h):
    rows = made_up("2023-07-20 12:00")
    rows.loc[20:, "time"] += pd.Timedelta(hours=step_h)
    found = read(actiware(rows))
    np.testing.assert_array_equal(found.activity, rows.activity)
    assert found.start == found.stored.start == rows.time[0] and noted(found, "daylight saving")


@pytest.mark.parametrize("model", "LTSIVQ")
def test_awd_second_value_is_not_always_lux(read, model):
    text = awd(made_up(), model)
    assert read(text).channels == ("activity",) and noted(read(text), "second value")
    assert "lux" in read(text, columns={"lux": "second"}).channels


def test_awd_epoch_codes_months_and_dark_sensors(read):
    rows = made_up("2023-10-04")
    found = read(awd(rows, "V", code="20", second=False).replace("Oct", "Okt"))
    assert (found.start, found.epoch_s, found.notes) == (rows.time[0], 300, ())
    assert read(awd(rows.assign(lux=0), "D")).stored.lux_mean is None
    with pytest.raises(InputError, match=r"line 4.*epoch code"):
        read(awd(rows, code="60"))


def test_condor_has_flags_only_where_off_wrist_was_scored(read):
    rows = made_up("2023-07-04 09:00")
    assert not read(condor(rows)).has_wear_flags
    rows.loc[5:7, "off"] = 1
    found = read(condor(rows))
    assert found.has_wear_flags and missing(found.lux) == [5, 6, 7]
    assert found.start == rows.time[0]


def test_condor_is_binned_by_stamp(read):
    rows = made_up(count=200)
    rows.loc[20, "time"] += pd.Timedelta(seconds=26)
    rows.loc[150:, "time"] += pd.Timedelta(seconds=34)
    found = read(condor(rows.loc[sorted([*range(200), 10])]))
    assert found.stored.epochs == 201
    assert np.nansum(found.activity) == rows.activity.sum()
    np.testing.assert_array_equal(found.activity[:150], rows.activity[:150])


def test_condor_columns_can_be_chosen(read):
    found = read(condor(made_up()), columns={"activity": "zcm", "lux": "MELANOPIC EDI"})
    assert (found.activity[0], found.lux[0]) == (7, 2.5)
    with pytest.raises(InputError, match=r"no column is named 'TAT'.*'ZCM'"):
        read(condor(made_up()), columns={"activity": "TAT"})


@pytest.mark.parametrize("language", ["fr", "de"])
def test_actiware_keeps_its_channels_when_a_stray_byte_garbles_the_accents(read, language):
    content = actiware(made_up(), language).encode().replace(b"Zelda", b"Z\xe9lda")
    assert read(content).channels == ("activity", "lux")


@pytest.mark.parametrize("names", ["Timestamp (UTC),Axis1,worn", "Date (UTC),PIM,worn,state"])
def test_a_table_with_some_of_a_devices_names_keeps_its_own_flags(read, names):
    rows = (f"2024-06-03 10:0{minute},7,{int(minute != 2)}" for minute in range(4))
    found = read("\n".join([names, *rows, ""]), timezone="UTC+02:00")
    assert (found.format, found.start) == ("table", pd.Timestamp("2024-06-03 12:00"))
    assert missing(found.activity) == [2]


def test_a_column_of_times_that_is_chosen_for_another_file_spares_a_condors(write):
    rows = made_up()
    pulses = pd.DataFrame({"when": rows.time, "heart_rate": 60})
    files = [write("wrist.txt", condor(rows)), write("chest.csv", pulses)]
    found = read_recording(files, columns={"time": "when"})
    np.testing.assert_array_equal(found.activity, rows.activity)
    np.testing.assert_array_equal(found.heart_rate, 60)


def test_an_unnamed_column_of_people_counts_when_the_light_is_chosen(read):
    rows = (f"P0{who},2024-06-0{who} 10:0{m},{who}" for who in (1, 2) for m in range(4))
    found = read("\n".join([",time,glow", *rows]), columns={"lux": "glow"}, person="P02")
    assert list(found.lux) == [2] * 4
