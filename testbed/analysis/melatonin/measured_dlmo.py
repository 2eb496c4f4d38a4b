"""From a table of melatonin samples to DLMO as a time of day."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, time, timedelta

import pandas as pd

from testbed.analysis.melatonin.onset import MelatoninOnset, melatonin_onsets
from testbed.recordings.melatonin.read import read_melatonin


@dataclass(frozen=True)
class MeasuredDlmo:
    """`times` has every method: a datetime, a time if the table has no dates, or None.

    `reasons` has the methods that gave None. `notes` says how the table was read.
    """

    times: dict[str, datetime | time | None]
    reasons: dict[str, str]
    notes: tuple[str, ...]


def dlmo(
    source: str | os.PathLike[str] | pd.DataFrame,
    threshold_pg_per_ml: float = 3.0,
    *,
    date_order: str | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> MeasuredDlmo:
    """Dim-light melatonin onset from one night's samples, in a file or a DataFrame.

    The result has `times` for the methods `fixed`, `twice_mean`, `two_sd` and `hockey_stick`,
    `reasons` for those that found no onset, and `notes` on how the table was read.

    The threshold is that of the method `fixed`. The other options settle an ambiguous table, as
    in `read_recording`; the roles in `columns` are time, date, melatonin and unit.
    """
    profile = read_melatonin(
        source, date_order=date_order, columns=columns, decimal=decimal, sheet=sheet
    )
    onsets = melatonin_onsets(profile.time_h, profile.pg_per_ml, threshold_pg_per_ml)
    if profile.limit_pg_per_ml > threshold_pg_per_ml:
        limit = f"{profile.limit_pg_per_ml:.3g} pg/mL"
        onsets["fixed"] = MelatoninOnset(
            None, f"the threshold is below the detection limit of {limit}"
        )

    def on_the_clock(time_h: float | None) -> datetime | time | None:
        if time_h is None:
            return None
        since_midnight = timedelta(seconds=round(time_h * 3600))
        if profile.day is None:
            return (datetime.min + since_midnight).time()
        return profile.day.to_pydatetime() + since_midnight

    return MeasuredDlmo(
        {method: on_the_clock(onset.time_h) for method, onset in onsets.items()},
        {method: onset.reason for method, onset in onsets.items() if onset.reason},
        profile.notes,
    )
