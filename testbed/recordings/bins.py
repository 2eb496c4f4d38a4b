"""Re-binning: from rows or epochs of any length to bins of one length."""

import numpy as np

from testbed.core.errors import InputError
from testbed.core.samples import CHANNELS, Floats
from testbed.recordings.tables.cells import MAX_ROWS, Ints

MINUTE_MS = 60_000
# Counts that cover less than this share of a bin are not scaled up to it: the bin is missing.
MIN_COVERAGE = 0.5


def is_count(name: str) -> bool:
    """Whether this series of a recording adds up when epochs are joined."""
    return name in CHANNELS and CHANNELS[name].is_count


class Bins:
    """The bins that some rows touch, in order. Each begins at a multiple of `bin_ms`.

    A row is cut into a piece for each of its bins. One of no length falls in its bin.
    """

    def __init__(self, start_ms: Ints, end_ms: Ints, bin_ms: int) -> None:
        # Epochs that are the bins already are the usual case, and years of them are slow to cut.
        self.starts_ms = start_ms
        self._rows_are_bins = not (
            (start_ms[:1] % bin_ms).any()
            or (start_ms[1:] != end_ms[:-1]).any()
            or (end_ms - start_ms != bin_ms).any()
        )
        if self._rows_are_bins:
            return
        end_ms = np.maximum(end_ms, start_ms + 1)
        first = start_ms // bin_ms
        pieces = (end_ms - 1) // bin_ms - first + 1
        row = self._row = np.arange(len(first)).repeat(pieces)
        edge_ms = (np.arange(len(row)) + (first + pieces - pieces.cumsum())[row]) * bin_ms
        self.starts_ms, self._bin = np.unique(edge_ms, return_inverse=True)
        self._inside_ms = end_ms[row].clip(max=edge_ms + bin_ms) - start_ms[row].clip(edge_ms)
        self._share_of_row = self._inside_ms / (end_ms - start_ms)[row]
        self._bin_ms = bin_ms

    def total(self, counts: np.ndarray) -> Floats:
        """Each count is spread evenly over its row. Rows that overlap add up."""
        if self._rows_are_bins:
            return np.nan_to_num(counts).astype(float)
        return self._sum(np.nan_to_num(counts[self._row]) * self._share_of_row)

    def of(self, name: str, values: Floats, scale_up: bool = True) -> Floats:
        """The series of this name by the bin: a count is added up, and all else is averaged.

        `scale_up` is for rows that should follow one another without a gap, so that a gap among
        them does not read as stillness.
        """
        if self._rows_are_bins:
            return values.astype(float)
        pieces = values[self._row]
        covered = self._sum(self._inside_ms * ~np.isnan(pieces)) / self._bin_ms
        covered[covered == 0] = np.nan
        if not is_count(name):
            return self._sum(np.nan_to_num(pieces) * (self._inside_ms / self._bin_ms)) / covered
        if not scale_up:
            return self.total(values) * np.sign(covered)
        covered[covered < MIN_COVERAGE] = np.nan
        return self.total(values) / covered

    def _sum(self, by_piece: np.ndarray) -> Floats:
        return np.bincount(self._bin, by_piece).astype(float)


def minutes_of(start_ms: Ints, end_ms: Ints, label: str) -> Bins:
    """For intervals from a file, whose ends may be wrong by years."""
    if (end_ms // MINUTE_MS - start_ms // MINUTE_MS).sum() > 2 * MAX_ROWS:
        raise InputError(
            f"{label}: the intervals last longer in all than the limit of {2 * MAX_ROWS:,} "
            "minutes. Check their ends, or choose dates with --from and --to."
        )
    return Bins(start_ms, end_ms, MINUTE_MS)
