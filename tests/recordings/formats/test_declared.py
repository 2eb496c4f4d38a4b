"""Formats that nobody makes, to show that a declaration is all that a table needs."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from testbed import InputError, read_recording
from testbed.recordings.formats import find
from testbed.recordings.formats.actigraphs.epoch_table import EpochTable, Flag
from testbed.recordings.formats.stamps import Stamps
from testbed.recordings.formats.watches.log_table import LogTable, SleepRows, TableExport
from testbed.recordings.tables.headers import Role

BAND = TableExport(
    name="band",
    maker="Band",
    pulse_gap_min=20,
    tables=(
        LogTable(
            file=r"minutes_\d+\.csv",
            time="clock",
            date="day",
            stamps=Stamps.LOCAL,
            channels={"activity": "paces", "lux": "glow"},
        ),
        LogTable(file=r"nights\.csv", time="down", end="up", stamps=Stamps.UTC, sleep=SleepRows()),
    ),
)
PENDANT = EpochTable(
    name="pendant",
    roles=(Role("time", ("time",)), Role("lux", ("glow",)), Role("dock", ("docked",))),
    banner="Pendant log",
    has_own_names=lambda names: set(names) >= {"glow", "docked"},
    flags=(Flag("dock", 1, "on the charger"),),
    stamps=Stamps.UTC,
    date_order="dmy",
)


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setattr(find, "FORMATS", (*find.FORMATS, BAND.format, PENDANT))


def test_tables_on_two_clocks_make_one_recording(write):
    write("band/minutes_1.csv", "Day,Clock,Paces,Glow", "2024-06-03,23:00,7,40")
    write("band/minutes_2.csv", "Day,Clock,Paces,Glow", "2024-06-03,23:04,9,")
    folder = write("band/nights.csv", "Down,Up", "2024-06-03 21:01,2024-06-03 21:03").parent
    recording = read_recording(folder, timezone="Europe/Berlin")
    assert (recording.format, recording.start) == ("band", pd.Timestamp("2024-06-03 23:00"))
    assert_array_equal(recording.activity, [7, 0, 0, 0, 9])
    assert_array_equal(recording.lux, [40, *[np.nan] * 4])
    assert_array_equal(recording.asleep, [0, 1, 1, 0, 0])
    with pytest.raises(InputError, match=r"Band stamps its data in UTC.*--timezone"):
        read_recording(folder)


@pytest.mark.parametrize("banner", ["Pendant log", ""])
def test_epochs_in_unmarked_utc_with_a_flag(write, banner):
    rows = (f"03/06/2024 10:0{minute};{minute + 5};{int(minute == 1)}" for minute in range(3))
    recording = read_recording(write("a.csv", banner, "time;glow;docked", *rows), timezone="UTC+2")
    assert (recording.format, recording.start) == ("pendant", pd.Timestamp("2024-06-03 12:00"))
    assert_array_equal(recording.lux, [5, np.nan, 7])
    assert recording.has_wear_flags and "1 epoch on the charger" in str(recording.notes)
