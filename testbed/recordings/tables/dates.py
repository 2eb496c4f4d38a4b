"""From cells to calendar days, and which of day and month comes first."""

import re
from datetime import date

import numpy as np

from testbed.core.errors import InputError
from testbed.recordings.tables.cells import Column, Ints
from testbed.recordings.tables.headers import simplify

DAY_MS = 86_400_000
DATE_ORDERS = ("dmy", "mdy", "ymd")
_UNREAD = np.iinfo(np.int64).min
_MAX_DATES = 40_000

# English, German, French, Dutch and Spanish. Not strptime, which follows the computer's locale.
_MONTHS = (
    "jan(uary|uar|uari|v|vier)?|ene(ro)?",
    "feb(ruary|ruar|ruari|rero)?|fev(r|rier)?",
    "mar(ch|z|s|zo)?|mrz|mrt|maart",
    "apr(il)?|avr(il)?|abr(il)?",
    "mayo?|mai|mei",
    "jun[ei]?|juin|junio",
    "jul[yi]?|juil(let)?|julio",
    "aug(ust|ustus)?|aout|ago(sto)?",
    "sep(t|tember|tembre|tiembre)?",
    "o[ck]t(ober|obre|ubre)?",
    "nov(ember|embre|iembre)?",
    "de[cz](ember|embre)?|dic(iembre)?",
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +", re.IGNORECASE)


class OpenDateOrder(InputError):
    """The dates are valid in two orders. A device's header may still settle it."""


def read_dates(column: Column, clock_ms: Ints, date_order: str | None = None) -> Ints:
    """Days since 1970. `clock_ms` is each row's time of day, which is evidence for the order."""
    which = column.codes
    column.refuse(which >= _MAX_DATES, f"is past the limit of {_MAX_DATES:,} different dates.")
    texts = column.distinct
    readings: dict[str, Ints] = {}
    # Spreadsheets write 13-May-21, and nobody means 2013 by it.
    month_named = all(re.fullmatch(r"\d\d?\W[^\W\d]{3,9}\W\d\d", text) for text in texts)
    for order in (date_order,) if date_order else ("dmy",) if month_named else DATE_ORDERS:
        days = np.array([_day(text, order) for text in texts], dtype=np.int64)[which]
        if not any(np.array_equal(days, other) for other in readings.values()):
            readings[order] = days

    # Time that runs on across midnight outranks validity, or one mistyped date would swap day
    # and month in all the others.
    merit = {
        order: (len(readings) > 1 and _midnights(days, clock_ms), (days != _UNREAD).sum())
        for order, days in readings.items()
    }
    best = [order for order in readings if merit[order] == max(merit.values())]
    days = readings[best[0]]
    in_order = f" in the order {best[0]}" if date_order or len(readings) > 1 else ""
    column.refuse(days == _UNREAD, f"is not a date{in_order}. Write it like 2024-03-31.")
    if len(best) > 1:
        doubtful = days != readings[best[1]]
        choices = " or ".join(
            f"{np.datetime64(int(readings[order][doubtful.argmax()]), 'D')} ({order})"
            for order in best
        )
        column.refuse(
            doubtful,
            f"could be {choices}, and no other row settles the order of day and month. "
            f"Give --date-order {'|'.join(best)} (in Python, date_order='{best[0]}').",
            OpenDateOrder,
        )
    return days


def _midnights(days: Ints, clock_ms: Ints) -> int:
    """How often time passes from one day to the next in an ordinary step."""
    read = days != _UNREAD
    stamps = np.sort(days[read] * DAY_MS + clock_ms[read], kind="stable")
    steps = np.diff(stamps)
    if not steps.any():
        return 0
    ordinary = steps <= 2 * np.median(steps[steps > 0])
    return int((ordinary & (np.diff(stamps // DAY_MS) == 1)).sum())


def _day(text: str, order: str) -> int:
    """A date that shows its own order, such as 2024-03-31, is read that way under any `order`."""
    text = _WEEKDAY.sub("", text[:60])
    if re.fullmatch(r"(19|20)\d{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    parts = re.split(r"[-/., ]+", text.rstrip("."))
    if len(parts) != 3:
        return _UNREAD
    if len(parts[0]) == 4 and parts[0].isdecimal():
        order = "ymd"
    elif not parts[0].isdecimal():
        order = "mdy"
    elif not parts[1].isdecimal() and (order == "mdy" or len(parts[2]) == 4):
        order = "dmy"
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    if not month.isdecimal():
        month = "".join(
            str(i) for i, name in enumerate(_MONTHS, 1) if re.fullmatch(name, simplify(month))
        )
    if not re.fullmatch(r"(1[89]|2[01])?\d\d \d\d? \d\d?", f"{year} {month} {day}"):
        return _UNREAD
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900  # as POSIX has it
    try:
        return (date(century + int(year), int(month), int(day)) - date(1970, 1, 1)).days
    except ValueError:
        return _UNREAD
