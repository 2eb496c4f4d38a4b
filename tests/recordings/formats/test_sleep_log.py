import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from testbed import read_recording
from testbed.core.errors import InputError
from testbed.jobs.estimate.measures import rest_activity_rows

NIGHTS = ["06-03 23:00", "06-04 07:00", "06-05 00:30", "06-05 07:30", "06-05 23:15", "06-06 06:45"]
PAIRS = [f"2024-{start},2024-{end}" for start, end in zip(NIGHTS[::2], NIGHTS[1::2], strict=True)]
CLOCKS = ("23:00,07:00", "00:30,07:30", "23:15,06:45")


def edges(recording):
    at = np.flatnonzero(np.diff(np.nan_to_num(recording.asleep), prepend=0, append=0))
    times = recording.start + pd.to_timedelta(at * recording.epoch_s, unit="s")
    return list(times.strftime("%m-%d %H:%M"))


def diary(head, *days):
    return [head, *(f"2024-06-0{day},{clocks}" for day, clocks in zip(days, CLOCKS, strict=True))]


@pytest.mark.parametrize(
    "lines",
    [
        ["sleep_start,sleep_end", *PAIRS],
        ["start,end", *PAIRS[::-1], PAIRS[0]],
        ["Start Time,End Time,Minutes Asleep", *(f"{pair},400" for pair in PAIRS)],
        ["bedtime,sleep onset,wake time", *(f"22:00,{pair}" for pair in PAIRS)],
        diary("date,bedtime,wake_time", 3, 4, 5),
        diary("date,bedtime,wake_time", 3, 5, 5),
        diary("wake date,lights out,get up", 4, 5, 6),
        [*diary("date,onset,offset", 3, 4, 5), "2024-06-06,,"],
        [
            "start,end,stage",
            *(
                f"{pair},{stage}"
                for pair, stage in zip(PAIRS, ("light", "REM", "deep"), strict=True)
            ),
            "2024-06-04 07:00,2024-06-04 07:30,awake",
            "2024-06-03 22:00,2024-06-04 08:00,InBed",
        ],
    ],
)
def test_logs_in_many_layouts_give_the_same_nights(write, lines):
    assert edges(read_recording(write("sleep.csv", *lines))) == NIGHTS


def test_a_bare_start_and_end_is_not_taken_for_sleep(write):
    with pytest.raises(InputError, match="name its columns sleep_start and sleep_end"):
        read_recording(write("shifts.csv", "start,end", *PAIRS))


def test_a_12_h_clock_without_am_and_pm_is_refused(write):
    with pytest.raises(InputError, match=r"line 2.*not within 18 h"):
        read_recording(write("a.csv", "date,bedtime,wake", "2024-06-03,11:30,7:00"))


def test_a_log_follows_the_wall_clock_through_daylight_saving(write):
    nights = [f"2024-03-{day} 23:00,2024-03-{day + 1} 07:00" for day in (29, 30)]
    recording = read_recording(write("a.csv", "bedtime,wake", *nights), timezone="Europe/Berlin")
    assert edges(recording) == ["03-29 23:00", "03-30 07:00", "03-30 23:00", "03-31 06:00"]


def test_sleep_stands_in_for_activity_only_where_there_is_none(write, walker):
    log = write("a.csv", "bedtime,wake", *PAIRS)
    alone = read_recording(log)
    assert_array_equal(alone.samples().activity == 0, alone.asleep == 1)
    assert rest_activity_rows({"a": alone})["activity_days"].item() == 0
    flagged = read_recording(walker.assign(asleep=walker.time.dt.hour < 5))
    assert flagged.asleep.sum() == 60
    assert_array_equal(flagged.samples().activity, walker.steps)


def test_stillness_in_logged_sleep_is_not_taken_for_non_wear(write):
    time = pd.date_range("2024-06-03", "2024-06-07", freq="10min")
    still = (time >= "2024-06-05 00:30") & (time < "2024-06-05 07:30")
    watch = pd.DataFrame({"time": time, "activity": (1 + np.arange(len(time)) % 3) * ~still})
    assert np.isnan(read_recording(watch).activity).sum() == 42
    both = read_recording([watch, write("a.csv", "bedtime,wake", *PAIRS)])
    assert both.activity.sum() == pytest.approx(watch.activity.sum())


def test_the_measures_of_sleep_are_those_of_the_log(write):
    # Eight hours of sleep that move by one hour each night differ on 2 h of the 24.
    nights = [
        f"2024-06-{10 + i} {22 + i % 2}:00,2024-06-{11 + i} 0{6 + i % 2}:00" for i in range(9)
    ]
    row = rest_activity_rows({"a": read_recording(write("a.csv", "bedtime,wake", *nights))}).iloc[0]
    assert row["sleep_regularity_index"] == pytest.approx(200 * 22 / 24 - 100, abs=0.1)
    assert row["composite_phase_deviation_h"] == pytest.approx(np.hypot(0.5, 1), abs=0.02)


def test_a_log_whose_times_cannot_be_read_is_refused_as_a_log(write):
    with pytest.raises(InputError, match=r"line 2: '23.30' in column 'bedtime' is no time"):
        read_recording(write("a.csv", "date,bedtime,wake", "2024-06-03,23.30,7.00"))


def test_a_log_says_that_its_last_row_broke_off(tmp_path):
    path = tmp_path / "diary.csv"
    path.write_text("\n".join(["bedtime,wake", *PAIRS, "2024-06-06 23:"]))
    assert "The last row (line 5) is cut short and was left out." in read_recording(path).notes
