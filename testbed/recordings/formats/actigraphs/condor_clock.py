"""The faults of a Condor logger's clock: a reset, an offset, and epochs of several lengths."""

import re

import numpy as np

from testbed.core.errors import InputError
from testbed.recordings.bins import MINUTE_MS
from testbed.recordings.formats.actigraphs.epochs import Epochs
from testbed.recordings.formats.actigraphs.preamble import preamble_time_ms
from testbed.recordings.rows import Rows
from testbed.recordings.tables.cells import Ints
from testbed.recordings.tables.source import Source
from testbed.recordings.tables.times import Times

_RESET_MS = (946_684_800_000, 978_307_200_000)  # the year 2000, at whose start a reset clock stands
_MADE_MS = 1_262_304_000_000  # 2010; no logger is older
_NOTED_MIN = 5
_STEADY_ROWS = 30


def without_reset(epochs: Epochs, times: Times) -> Times:
    """Rows from after a flat battery have no true date, unless `--to` asks for just those."""
    reset = (times.ms >= _RESET_MS[0]) & (times.ms < _RESET_MS[1])
    if not reset.any() or times.ms.max() < _MADE_MS or epochs.options.span_ms[1] < _MADE_MS:
        return times
    epochs.table.note(
        reset, "Left out {count} dated 2000 (first at {first}): the device's clock was reset."
    )
    epochs.table = epochs.table[~reset]
    return times[~reset]


def offset_notes(source: Source) -> list[str]:
    """The preamble gives the device's and the computer's time at the download."""
    clocks_ms = []
    for whose in ("DEVICE", "SYSTEM"):
        pattern = rf"CONNECTION_{whose}_DATE_TIME *: *([\d/.-]+) +([\d:]+)"
        if not (found := re.search(pattern, source.text[:10_000])):
            return []
        try:
            clocks_ms.append(preamble_time_ms(source.label, 0, found[1], found[2], "dmy"))
        except InputError:
            return []
    ahead_min = (clocks_ms[0] - clocks_ms[1]) / MINUTE_MS
    if clocks_ms[0] < _MADE_MS:
        return ["At the download, the device's clock had been reset."]
    if abs(ahead_min) < _NOTED_MIN:
        return []
    return [
        f"At the download, the device's clock was {abs(ahead_min):,.0f} min "
        f"{'ahead of' if ahead_min > 0 else 'behind'} the computer's. All times are the device's: "
        "check which of the two showed local time."
    ]


def evened(rows: Rows, notes: list[str]) -> Rows:
    """By the minute, if the epochs have several lengths. Counts grow with that length."""
    in_order = rows[rows.times.ms.argsort(kind="stable")]
    if (length_ms := _lengths_ms(in_order.times.ms)) is None:
        return rows
    lengths = " and ".join(f"{ms / 1000:g}" for ms in np.unique(length_ms))
    notes.append(f"The rows cover {lengths} s, and were gathered into minutes.")
    return in_order.by_minute(length_ms, scale_up=True)


def _lengths_ms(time_ms: Ints) -> Ints | None:
    """Each row's epoch, or None if there is only one length. Slips and gaps are no epochs."""
    steps = np.diff(time_ms)
    lengths, counts = np.unique(steps[(steps > 0) & (steps <= MINUTE_MS)], return_counts=True)
    if not len(lengths):
        return None
    usual = lengths[counts.argmax()]
    begins = np.flatnonzero(np.diff(steps, prepend=-1))
    steady = np.isin(lengths, steps[begins][np.diff(begins, append=len(steps)) >= _STEADY_ROWS])
    frequent = (counts > 0.05 * len(steps)) & (lengths % usual > 0) & (lengths % 5000 == 0)
    others = lengths[(steady | frequent) & (np.abs(lengths - usual) > 0.2 * usual)]
    if not len(others):
        return None
    # A row before a gap has the length of the last one whose length shows.
    shown = np.flatnonzero(np.isin(steps, [usual, *others]))
    latest = np.searchsorted(shown, np.arange(len(time_ms)), side="right") - 1
    return steps[shown[latest.clip(0)]]
