"""From a file's stamped rows to a recording: the stages that follow parsing, in their order.

    the zone, the chosen dates, the device's wear flags, one straight clock, a regular grid

A watch's years of data are too many to hold as rows, so `formats/watches/minutes.py` takes them
through the same rules by the minute. The readers of tables and actigraphs then mask stuck sensors,
and `read.worn` masks long still runs.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from testbed.core.wording import counted
from testbed.recordings.chosen_dates import rows_in_dates
from testbed.recordings.daylight_saving import on_first_clock
from testbed.recordings.grid import find_epoch_ms, on_grid
from testbed.recordings.options import ReadOptions
from testbed.recordings.recording import Recording, Stored
from testbed.recordings.rows import Rows
from testbed.recordings.tables.cells import Mask
from testbed.recordings.tables.times import HOUR_MS, Times, timestamp
from testbed.recordings.zones import in_zone, last_clock

Mend = Callable[[Rows, list[str]], Rows]  # it may add to the notes


def as_recording(
    rows: Rows,
    options: ReadOptions,
    notes: list[str],
    not_worn: Mapping[str, Mask] = {},
    mend: Mend | None = None,
    **facts: Any,
) -> Recording:
    """The recording that the rows describe. `facts` are its name, its format and the like.

    `not_worn` has the device's flags, each under its reason, as in "flagged off-wrist".
    `mend` is for what only this format needs before its rows fit a grid.
    """
    # Every column may have been set aside.
    values = rows.values or {"lux": np.full(len(rows.times.ms), np.nan)}
    rows = replace(rows, times=in_zone(rows.times, options.timezone), values=values)
    chosen = rows_in_dates(rows.times, options, rows.places.label)
    rows = rows[chosen]
    stored = Stored.of(rows.times.ms, rows.values)

    masked = np.zeros(len(rows.times.ms), bool)
    for reason, flagged in not_worn.items():
        if (new := flagged[chosen] & ~masked).any():
            notes.append(
                f"Taken as missing in every channel: {counted(new.sum(), 'epoch')} {reason} "
                f"({new.mean():.1%}, first at {timestamp(rows.times.ms[new].min())})."
            )
            masked |= new
    rows = rows.missing_at(masked)
    if mend:
        rows = mend(rows, notes)

    epoch_ms = rows.epoch_ms or find_epoch_ms(rows)
    steps_ms = np.diff(rows.times.ms)
    newest_first = np.sign(steps_ms).sum() < 0
    if newest_first:
        rows = rows[np.arange(len(rows.times.ms))[::-1]]
    straight_ms, rows = on_first_clock(rows, epoch_ms, options.timezone, notes)
    if not options.timezone:
        facts |= last_clock(rows.times)
        if not rows.times.has_offsets:
            undone_ms = rows.times.ms - straight_ms
            facts["last_clock_ahead_h"] = float(undone_ms[straight_ms.argmax()] / HOUR_MS)
    if newest_first or (np.diff(straight_ms) < 0).any():
        notes.append("The rows were not in order of time and were sorted.")
    rows = replace(rows, times=Times(straight_ms))[straight_ms.argsort(kind="stable")]

    start_ms, series = on_grid(rows, epoch_ms, notes)
    if "lux" in series and np.nansum(series["lux"]) == 0 and not np.isnan(series["lux"]).all():
        series["lux"][:] = np.nan
        notes.append("Light is zero throughout and was taken as not recorded.")
    return Recording.of(series, start_ms, epoch_ms, stored=stored, **facts).noted(*notes)
