"""What the user has asked of `advise`, checked."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time
from numbers import Integral

import pandas as pd

from testbed.core.errors import InputError, read_flag
from testbed.core.settings import read_clock_time
from testbed.core.spans import Hours, read_sleep

# By then too little is known of the clock, however good the recording.
MOST_DAYS = 14


class Request:
    def __init__(
        self,
        target_dlmo: str | time | None,
        days: int,
        start: str | date | None,
        sleep: str | None,
        melatonin: bool,
        controller: str | None,
    ) -> None:
        if not isinstance(days, Integral) or not 1 <= days <= MOST_DAYS:
            raise InputError(f"--days {days}: give a whole number from 1 to {MOST_DAYS}.")
        if melatonin not in (True, False):
            raise InputError(f"melatonin is {melatonin!r}. Give True or False.")
        self.target_dlmo_h: float | None = None
        if target_dlmo is not None:
            self.target_dlmo_h = read_flag("--target-dlmo", read_clock_time, target_dlmo) % 24
        self.days: int = int(days)
        self.start: pd.Timestamp | None = None if start is None else _start(start)
        self.sleep: Hours | None = (
            None if sleep is None else read_sleep(sleep, least_h=4, most_h=12)
        )
        self.melatonin: bool = melatonin
        self.controller: str | None = controller


def _start(start: str | date) -> pd.Timestamp:
    if start == "now":
        return pd.Timestamp.now(UTC)
    if re.match(r"(19[1-9]\d|2[01]\d\d)-\d\d-\d\d", text := str(start).strip()):
        with suppress(ValueError):
            return pd.Timestamp(datetime.fromisoformat(text))
    raise InputError(f"--start {start}: write now, or a local time such as 2026-03-08T07:00.")
