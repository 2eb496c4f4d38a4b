"""Keeping the dates that `--from` and `--to` choose."""

from testbed.recordings.options import ReadOptions
from testbed.recordings.recording import Recording, Stored
from testbed.recordings.tables.cells import Mask
from testbed.recordings.tables.times import Times, timestamp


def rows_in_dates(times: Times, options: ReadOptions, label: str) -> Mask:
    """By each row's local date. Faults in the other rows, such as a long gap, then do no harm."""
    local_ms = times.ms
    if times.offsets_ms is not None:
        local_ms = times.utc_ms + times.offsets_ms
    first_ms, end_ms = options.span_ms
    kept = (local_ms >= first_ms) & (local_ms < end_ms)
    if not kept.any():
        raise options.nothing_in_dates(label, dates_of(local_ms.min(), local_ms.max()))
    return kept


def dates_of(first_ms: int, last_ms: int) -> str:
    return f"from {timestamp(first_ms):%Y-%m-%d} to {timestamp(last_ms):%Y-%m-%d}"


def within_dates(recording: Recording, options: ReadOptions, label: str) -> Recording:
    """For any format, whether or not its reader has already left the other dates out."""
    if not options.has_dates:
        return recording
    time_ms = recording.edges_ms()[:-1]
    kept = rows_in_dates(Times(time_ms), options, label)
    if kept.all():
        return recording
    series = {name: values[kept] for name, values in recording.series().items()}
    stored = Stored.of(time_ms[kept], series)
    return recording.with_series(series, start=stored.start, stored=stored)
