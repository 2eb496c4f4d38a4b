"""A file's rows once they are parsed, in any order and with any flaws."""

from dataclasses import dataclass, replace

import numpy as np

from testbed.core.samples import Floats
from testbed.recordings.intervals import MINUTE_MS, spread
from testbed.recordings.recording import MIN_COVERAGE, is_count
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
        """From rows of these lengths to minutes. Counts are spread, and all else is averaged.

        `scale_up` is for rows that should follow one another without a gap. A minute that they
        cover only in part is then scaled up to the whole, or missing.
        """
        start_ms = self.times.ms

        def total(amounts: np.ndarray) -> tuple[Ints, Floats]:
            return spread(start_ms, start_ms + lengths_ms, amounts, self.places.label)

        values = {}
        for name, each in self.values.items():
            weights_ms = lengths_ms.clip(1) * ~np.isnan(each)
            minutes_ms, held_ms = total(weights_ms)
            held_ms[(held_ms == 0) | (held_ms < scale_up * MIN_COVERAGE * MINUTE_MS)] = np.nan
            if is_count(name):
                scale = MINUTE_MS / held_ms if scale_up else np.sign(held_ms)
                values[name] = total(np.nan_to_num(each))[1] * scale
            else:
                values[name] = total(np.nan_to_num(each) * weights_ms)[1] / held_ms
        order = start_ms.argsort(kind="stable")
        last_rows = order[start_ms[order].searchsorted(minutes_ms + MINUTE_MS) - 1]
        times = replace(self.times, ms=minutes_ms, offsets_ms=None)
        return Rows(times, values, self.places[last_rows], epoch_ms=MINUTE_MS)
