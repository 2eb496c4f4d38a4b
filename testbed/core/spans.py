"""Hours that recur each day, written as 23:00-07:00."""

import re
from typing import Annotated, Any, NamedTuple

from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

from testbed.core.errors import InputError, read_flag
from testbed.core.hours import clock_text
from testbed.core.settings import TIME_PATTERN, read_clock_time


class Hours(NamedTuple):
    """A daily spell. `end_h` is past 24 if it ends the next day."""

    start_h: float
    end_h: float

    def __str__(self) -> str:
        return f"{clock_text(self.start_h)}-{clock_text(self.end_h)}"


def read_hours(value: Any) -> Hours:
    parts = re.split(r"[-–—]| to ", value) if isinstance(value, str) else []
    if len(parts) != 2:
        raise ValueError(f"{value!r} is not a span of hours. Write it as 23:00-07:00.")
    start_h, end_h = map(read_clock_time, parts)
    return Hours(start_h, end_h if end_h > start_h else end_h + 24)


def read_sleep(sleep: str, least_h: float, most_h: float) -> Hours:
    """The value of --sleep."""
    hours = read_flag("--sleep", read_hours, sleep)
    length_h = round(hours.end_h - hours.start_h, 9)
    if not least_h <= length_h <= most_h:
        raise InputError(
            f"--sleep {sleep}: that is {length_h:.3g} h of sleep, and {least_h} to {most_h} h can "
            "be planned. Write bedtime first, on the 24 h clock, as 23:00-07:00."
        )
    return hours


_PATTERN = f"^{TIME_PATTERN}([-–—]| to ){TIME_PATTERN}$"
DailyHours = Annotated[
    Hours,
    PlainValidator(read_hours),
    PlainSerializer(str),
    WithJsonSchema({"type": "string", "$comment": "HH:MM-HH:MM", "pattern": _PATTERN}),
]
