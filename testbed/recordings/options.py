"""What a user can say to settle an ambiguous file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

from testbed.core.errors import InputError, suggest
from testbed.core.progress import Progress, report_reading
from testbed.core.samples import CHANNELS
from testbed.recordings.option_list import OptionList
from testbed.recordings.tables.dates import DATE_ORDERS, DAY_MS
from testbed.recordings.tables.headers import check_roles
from testbed.recordings.zones import find_zone

COLUMN_ROLES = (
    *("time", "date", *CHANNELS, "rr_interval", "melanopic_edi", "end", "duration", "person"),
    *("worn", "off_wrist", "asleep", "sleep_start", "sleep_end"),
)
COUNTS = ("as-written", "running-total", "no-zeros")
_FAR_MS = 2**61
_FIRST_OPTIONS = ("date_order", "columns", "decimal", "sheet", "timezone", "mask_still")


class NothingInDates(InputError):
    """Among other files, this one is passed over."""


@dataclass(frozen=True, kw_only=True)
class ReadOptions(OptionList):
    """The options, checked. A reader that takes long calls `progress`, in any unit."""

    progress: Progress = field(default=report_reading, compare=False, repr=False)

    def __post_init__(self) -> None:
        if self.date_order not in (None, *DATE_ORDERS):
            raise InputError(
                f"'{self.date_order}' is not a date order. Choose from: {', '.join(DATE_ORDERS)}."
            )
        if self.decimal not in (None, ".", ","):
            raise InputError(f"'{self.decimal}' is not a decimal mark. Give '.' or ','.")
        if self.counts not in (None, *COUNTS):
            raise InputError(
                f"--counts: '{self.counts}' is unknown. {suggest(str(self.counts), COUNTS)}"
            )
        if self.timezone is not None:
            find_zone(self.timezone)
        check_roles(self.chosen, COLUMN_ROLES)
        if self.span_ms[0] >= self.span_ms[1]:
            raise InputError(f"--from {self.first_date} is after --to {self.last_date}. Swap them.")
        if self.person is not None:  # ids are often numbers
            object.__setattr__(self, "person", str(self.person).strip())

    @property
    def chosen(self) -> Mapping[str, str]:
        return self.columns or {}

    @property
    def has_dates(self) -> bool:
        return self.first_date is not None or self.last_date is not None

    @property
    def span_ms(self) -> tuple[int, int]:
        """From the start of `first_date` to the end of `last_date`, as local times since 1970.

        An end that was not given lies beyond any date.
        """
        first, last = self.first_date, self.last_date
        return (
            -_FAR_MS if first is None else _midnight_ms(first, "--from"),
            _FAR_MS if last is None else _midnight_ms(last, "--to") + DAY_MS,
        )

    def nothing_in_dates(self, label: str, held: str = "") -> InputError:
        """`held` says what there is, as in "from 2024-01-01 to 2024-02-01"."""
        asked = (("from", self.first_date), ("to", self.last_date))
        dates = " ".join(f"{word} {day}" for word, day in asked if day is not None)
        return NothingInDates(
            f"{label}: nothing was recorded {dates}.{f' The data run {held}.' * bool(held)} "
            "Check --from and --to."
        )

    def identity(self) -> dict[str, Any]:
        """For a folder of results. Later options count only if given, so old folders still fit."""
        later = {k: v for k, v in vars(self).items() if k != "progress" and v not in (None, False)}
        return {k: str(v) for k, v in later.items()} | {k: vars(self)[k] for k in _FIRST_OPTIONS}


def _midnight_ms(day: str | date, flag: str) -> int:
    try:
        moment = datetime.fromisoformat(str(day).strip())
        if moment.time() != datetime.min.time():
            raise ValueError(day)
    except ValueError:
        raise InputError(f"{flag}: '{day}' is not a date. Write it like 2024-03-31.") from None
    return (moment.date() - date(1970, 1, 1)).days * DAY_MS
