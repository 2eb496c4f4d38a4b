"""A recording's DLMO in words and in tables."""

import math
from collections import defaultdict
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from testbed.core.hours import clock_text, mean_clock_h, time_of_day_h, wrap_h
from testbed.core.wording import MISSING, counted, listed, number, percent
from testbed.jobs.estimate.coverage import Coverage, date_entry
from testbed.report.page import Entry, ReportTable

# Below this length of the mean vector (a circular SD of 4.5 h), a mean time of day misleads.
_MIN_AGREEMENT = 0.5
# Less data or more disagreement than this is said in the answer itself.
_AMPLE_SHARE = 0.9
_CLOSE_H = 1.0
_SDS_IN_90 = 1.645


def answer(dlmo: pd.DataFrame, coverage: Coverage) -> list[str]:
    """Each estimator's usual DLMO, then what should make a reader doubt it."""
    if dlmo.empty:
        return ["No DLMO could be estimated from this recording."]
    by_name = dict(iter(dlmo.groupby("estimator", sort=False)))
    sentences = [_usual(name, own) + _uncertainty(own) for name, own in by_name.items()]
    pairs = combinations(filter(math.isfinite, map(_usual_h, by_name.values())), 2)
    if (apart_h := max((abs(wrap_h(a - b)) for a, b in pairs), default=0.0)) > _CLOSE_H:
        sentences.append(f"The estimators disagree: these times are up to {apart_h:.1f} h apart.")
    if gaps := [
        f"{percent(1 - share.whole)} of the {name}"
        for name, share in coverage.present.items()
        if share.whole < _AMPLE_SHARE
    ]:
        sentences.append(f"Data is missing: {listed(gaps)}.")
    return sentences


def _usual_h(own: pd.DataFrame) -> float:
    hours = time_of_day_h(own["dlmo"])
    agreement = abs(np.exp(2j * np.pi * hours / 24).mean())
    return mean_clock_h(hours) if agreement >= _MIN_AGREEMENT else math.nan


def brief_answer(own: pd.DataFrame) -> Entry:
    """One estimator's usual DLMO, for a table of many files."""
    if own.empty:
        return Entry("no estimate")
    usual_h = _usual_h(own)
    text = clock_text(usual_h) if math.isfinite(usual_h) else "no usual time"
    return Entry(text, counted(len(own), "day"))


def _usual(estimator: str, own: pd.DataFrame) -> str:
    hours = time_of_day_h(own["dlmo"])
    mean_h = _usual_h(own)
    days = counted(len(hours), "day")
    if len(hours) == 1:
        return f"By “{estimator}”, DLMO was at {clock_text(mean_h)} on the only day estimated."
    if math.isnan(mean_h):
        return f"By “{estimator}”, there is no usual DLMO: its {days} are spread round the clock."
    around_h = mean_h + wrap_h(hours - mean_h)
    return (
        f"By “{estimator}”, the usual DLMO is {clock_text(mean_h)}: the mean of {days}, "
        f"which range from {clock_text(min(around_h))} to {clock_text(max(around_h))}."
    )


def _uncertainty(own: pd.DataFrame) -> str:
    if own["sd_h"].isna().all():
        return " This method does not say how far off it may be."
    sd_h = own["sd_h"].median()
    text = f" Its own standard deviation for a day is typically {number(sd_h, 2)} h"
    # Not divided by the root of the days: most of the error is the same on every day.
    reach_h = _SDS_IN_90 * sd_h
    usual_h = _usual_h(own)
    if math.isnan(usual_h) or reach_h >= 12:
        return text + "."
    # In clock times, or the narrow range of the days would be read as the uncertainty.
    earliest, latest = clock_text(usual_h - reach_h), clock_text(usual_h + reach_h)
    return f"{text}, so the true time could well be from {earliest} to {latest} (90% interval)."


def dlmo_table(dlmo: pd.DataFrame) -> ReportTable:
    """A row per evening, noon to noon, so that 23:50 and 00:10 fall on neighbouring rows."""
    names = dlmo["estimator"].unique()
    evenings = (dlmo["dlmo"] - pd.Timedelta(hours=12)).dt.normalize()
    onsets = defaultdict(list)
    for onset in dlmo.assign(evening=evenings, clock_h=time_of_day_h(dlmo["dlmo"])).itertuples():
        onsets[onset.evening, onset.estimator].append(onset)
    rows = [
        [date_entry(evening), *(_times(onsets[evening, name]) for name in names)]
        for evening in (pd.date_range(evenings.min(), evenings.max()) if onsets else [])
    ]
    note = "A time before noon falls on the morning after the date shown."
    if dlmo["sd_h"].notna().any():
        note += " ± is the estimator's own standard deviation, not a measured accuracy."
    return ReportTable(["Evening of", *names], rows, note=note)


def _times(onsets: list[Any]) -> Entry:
    # A cycle shorter than 24 h can put two onsets between one noon and the next.
    return Entry(
        ", ".join(clock_text(onset.clock_h) for onset in onsets) or MISSING,
        ", ".join(f"± {number(onset.sd_h, 2)} h" for onset in onsets if pd.notna(onset.sd_h)),
    )
