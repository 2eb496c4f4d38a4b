"""Fitabase's tables of Fitbit data, in local time: merged for a study, or one set a person."""

from functools import partial

from testbed.recordings.formats.stamps import Stamps
from testbed.recordings.formats.watches.fitbit import PULSE_GAP_MIN
from testbed.recordings.formats.watches.log_table import LogTable, SleepRows, TableExport

_table = partial(
    LogTable,
    stamps=Stamps.LOCAL,
    date_order="mdy",
    person="id",
    person_in_name="(.+?)_(minute|heartrate)",
    renamed=".*",
)

FORMAT = TableExport(
    name="fitabase",
    maker="Fitabase",
    pulse_gap_min=PULSE_GAP_MIN,
    tables=(
        _table(
            file=".*minuteStepsNarrow_.*",
            time="activityminute",
            channels={"activity": "steps"},
        ),
        _table(
            file=".*minuteStepsWide_.*",
            time="activityhour",
            minutes_a_row=60,
            channels={"activity": "steps{:02}"},
            fills_in=True,
        ),
        _table(
            file=".*heartrate_seconds_.*",
            renamed=".*heart.*",
            sign=r"heartrate_(sec|\dmin)",
            time="time",
            channels={"heart_rate": "value"},
        ),
        _table(
            file=".*minuteSleep_.*",
            also=("logid",),
            time="date",
            # 1 is asleep, 2 restless, and 3 awake.
            sleep=SleepRows(stage="value", awake="|[^1].*"),
        ),
    ),
).format
