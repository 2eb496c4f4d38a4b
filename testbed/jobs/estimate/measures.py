"""The measures of rest, activity and regularity, for `rest_activity.csv` and for the page."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from testbed.analysis.rest_activity import rest_activity
from testbed.core.hours import clock_text
from testbed.core.samples import Samples
from testbed.core.wording import MISSING, number
from testbed.jobs.estimate.regularity import COLUMNS, Measured, regularity
from testbed.jobs.estimate.scored_sleep import stated_sleep
from testbed.recordings.recording import Recording, as_measured


class Measure(NamedTuple):
    """A column of `rest_activity.csv`, as the page shows it. Without decimals, a clock time."""

    column: str
    name: str
    meaning: str
    decimals: int | None = None
    unit: str = ""

    def text(self, found: Measured) -> str:
        if math.isnan(value := found.values.get(self.column, math.nan)):
            return MISSING
        if self.decimals is None:
            return clock_text(value)
        return number(value, self.decimals) + self.unit


REST_ACTIVITY = (
    Measure("interdaily_stability", "Interdaily stability", "1 if all days are alike", 2),
    Measure("intradaily_variability", "Intradaily variability", "near 0 if smooth, 2 for noise", 2),
    Measure("relative_amplitude", "Relative amplitude", "(M10 − L5) / (M10 + L5)", 2),
    Measure("l5_start_h", "L5 starts", "the quietest 5 h"),
    Measure("m10_start_h", "M10 starts", "the busiest 10 h"),
    Measure("peak_h", "Peak", "of the 24 h component"),
)
REGULARITY = (
    Measure(
        "sleep_regularity_index",
        "Sleep regularity index",
        "100 if each day repeats the last, near 0 if random",
        0,
    ),
    Measure(
        "composite_phase_deviation_h",
        "Composite phase deviation",
        "0 if midsleep never moves",
        1,
        " h",
    ),
    Measure(
        "entrainment_signal_regularity_index",
        "Entrainment signal regularity index",
        "of light: 0.1 in darkness, at most 1",
        2,
    ),
)


def rest_activity_rows(recordings: Mapping[str, Recording]) -> pd.DataFrame:
    """A row for every recording, with NaN where there are no measures."""
    rows = []
    for file, recording in recordings.items():
        samples = as_measured(recording).samples()
        rows.append(
            {"file": file, "activity_days": _activity_days(samples)}
            | rest_activity(samples)
            | dict.fromkeys(COLUMNS, math.nan)
            | regularity(samples, stated_sleep(recording)).values
        )
    return pd.DataFrame(rows)


def _activity_days(samples: Samples) -> float:
    return np.count_nonzero(~np.isnan(samples.activity)) * samples.epoch_s / 86_400


def of_rest_and_activity(samples: Samples) -> Measured:
    days = _activity_days(samples)
    if not days:
        return Measured({}, "None: they need activity, which was not recorded.")
    values = rest_activity(samples)
    if math.isnan(values["interdaily_stability"]):
        return Measured(
            {},
            "None: they need at least 48 h of activity that varies from hour to hour, with every "
            "hour of the clock among them.",
        )
    return Measured(
        values,
        f"From hourly means of {number(days)} days of activity; an hour that is mostly missing is "
        "left out. L5 and M10 are those of the mean day, to the whole hour. Few days inflate "
        f"stability: noise alone would give about {number(1 / days, 2)} here. Software that uses "
        "other bins, or first turns counts into active or still, gives other values.",
    )
