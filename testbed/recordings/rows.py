"""A file's rows once they are parsed, in any order and with any flaws."""

from dataclasses import dataclass, replace

import numpy as np

from testbed.core.samples import Floats
from testbed.recordings.bins import MINUTE_MS, minutes_of
from testbed.recordings.tables.cells import Ints, Mask, Places
from testbed.recordings.tables.times import Times


@dataclass(frozen=True)
class Rows:
    """`values` is keyed like `Recording.series`.

    `lengths_ms` is for rows that state how long they last. `epoch_ms` is None unless it is known.
    """

    times: Times
    values: dict[str, Floats]
    places: Places
    lengths_ms: Ints | None = None
    epoch_ms: int | None = None

    def __getitem__(self, rows: Mask | Ints) -> "Rows":
        values = {name: each[rows] for name, each in self.values.items()}
        lengths_ms = None if self.lengths_ms is None else self.lengths_ms[rows]
        return Rows(self.times[rows], values, self.places[rows], lengths_ms, self.epoch_ms)

    def missing_at(self, rows: Mask) -> "Rows":
        values = {name: np.where(rows, np.nan, each) for name, each in self.values.items()}
        return replace(self, values=values)

    def by_minute(self, lengths_ms: Ints, scale_up: bool = False) -> "Rows":
        """From rows of these lengths. `scale_up` is that of `Bins.of`."""
        start_ms = self.times.ms
        bins = minutes_of(start_ms, start_ms + lengths_ms, self.places.label)
        values = {name: bins.of(name, each, scale_up) for name, each in self.values.items()}
        order = start_ms.argsort(kind="stable")
        last_rows = order[start_ms[order].searchsorted(bins.starts_ms + MINUTE_MS) - 1]
        times = replace(self.times, ms=bins.starts_ms, offsets_ms=None)
        return Rows(times, values, self.places[last_rows], epoch_ms=MINUTE_MS)
