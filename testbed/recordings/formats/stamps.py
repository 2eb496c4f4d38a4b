"""What a maker means by its time stamps."""

from enum import Enum, auto

import numpy as np

from testbed.recordings.tables.cells import Column
from testbed.recordings.tables.dates import OpenDateOrder
from testbed.recordings.tables.times import Times, on_one_clock, read_times


class Stamps(Enum):
    AS_WRITTEN = auto()  # local, unless they have a Z or an offset
    LOCAL = auto()  # even with a Z
    UTC = auto()  # even without one
    MARKED = auto()  # each has a Z or an offset, and one without has lost it

    def read(
        self,
        time: Column,
        date: Column | None,
        date_order: str | None,
        usual_order: str | None,
        notes: list[str],
    ) -> Times:
        """`date_order` is the user's. `usual_order` counts only where the rows leave it open."""
        if self is Stamps.LOCAL:
            time = time.rewritten("[Zz]$", "")
        try:
            times = read_times(time, date, date_order)
        except OpenDateOrder:
            if usual_order is None:
                raise
            notes.append(
                "The rows leave the order of day and month open; that of the header or the maker "
                f"({usual_order}) was used."
            )
            times = read_times(time, date, usual_order)
        if self is Stamps.MARKED and not times.has_offsets:
            raise time.places.error(
                0, "the time has lost its Z or UTC offset. Give the file as it was exported."
            )
        if self is Stamps.UTC and not times.has_offsets:
            return on_one_clock(times.ms, np.zeros_like(times.ms))
        return times
