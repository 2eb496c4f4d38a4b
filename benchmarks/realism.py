"""Default virtual people, measured as real ones were."""

from typing import Any

import numpy as np
import pandas as pd

import testbed
from benchmarks.cohorts import recordings_of
from testbed.analysis.rest_activity import rest_activity
from testbed.core.hours import mean_clock_h, wrap_h

HOUR = pd.Timedelta(hours=1)
YOUNG_Y = 27  # assumed for the young adults of Guidolin 2025
# Phase is scored from the truth, and no estimator is needed.
BARE = {"estimators": {}}


def clock_h(times: pd.Series) -> pd.Series:
    """From 12 to 36, so that the night is in one piece."""
    return ((times - times.dt.normalize()) / HOUR - 12) % 24 + 12


def day_workers(**how: Any) -> pd.DataFrame:
    """One row a person. The wearable's figures are from six days, as in Guidolin 2025."""
    settings = BARE | how.pop("settings", {}) | {"days": 15}
    results = testbed.run("day-worker", traces=how["subjects"], settings=settings, **how)
    people = results.days.assign(
        dlmo_h=clock_h(results.days.true_dlmo), sleep_onset_h=clock_h(results.days.sleep_onset)
    )
    people = people.groupby("subject")[["dlmo_h", "sleep_onset_h", "sleep_h"]].mean()
    people["tau_h"] = results.subjects.set_index("subject")["population.tau_h"]
    people["dlmo_to_sleep_h"] = people.sleep_onset_h - people.dlmo_h
    worn = []
    for samples in recordings_of(results):
        days = samples[1440 : 7 * 1440]
        evening = (days.time_h % 24 >= 20) & (days.time_h % 24 < 23)
        light = {
            "over_100_lux_h": 24 * np.mean(days.lux[np.isfinite(days.lux)] > 100),
            "evening_lux": np.nanmedian(days.lux[evening]),
        }
        worn.append(rest_activity(days) | light)
    by_day = _eye_lux(results, range(7), 9, 15)
    evening = _eye_lux(results, range(7), 20, 22)
    return people.join(pd.DataFrame(worn)).assign(day_eye_lux=by_day, evening_eye_lux=evening)


def _eye_lux(results: testbed.Results, days: range, from_h: float, to_h: float) -> pd.Series:
    """Each person's median, as for the nurses."""
    traces = results.traces
    minute = traces.groupby("subject").cumcount()
    inside = (minute // 1440).isin(days) & (minute % 1440 / 60).between(from_h, to_h, "left")
    return traces[inside].groupby("subject").eye_lux.median()


def night_light(**how: Any) -> pd.Series:
    """At the eye from 01:00 to 04:30, in the first week of nights."""
    settings = BARE | how.pop("settings", {}) | {"days": 13}
    results = testbed.run("night-shift", traces=how["subjects"], settings=settings, **how)
    return _eye_lux(results, range(8, 13), 1, 4.5)


def travellers(**how: Any) -> pd.DataFrame:
    """One row a person, untreated across 8 time zones each way. Never aligning counts as last."""
    settings = BARE | how.pop("settings", {}) | {"controllers": {"none": {}}}
    people = {}
    for way in ("east", "west"):
        rows = testbed.run(f"jet-lag-{way}", traces=0, settings=settings, **how).subjects
        people[f"{way}_days"] = rows.days_to_align.fillna(np.inf)
        people[f"{way}_h_per_day"] = rows.shift_h_per_day
    return pd.DataFrame(people)


def night_workers(**how: Any) -> pd.DataFrame:
    """One row a person, on `night-shift`: nights start on day 8, and the third week on day 22."""
    settings = BARE | how.pop("settings", {})
    days = testbed.run("night-shift", traces=0, settings=settings, **how).days
    days = days.assign(dlmo_h=clock_h(days.true_dlmo))
    rows = []
    for _, own in days.groupby("subject"):
        own = own.set_index("day")
        # The sleep after the night of day d starts before noon, so it belongs to day d too.
        between_nights = own.loc[[*range(8, 12), *range(15, 19), *range(22, 26)]]
        late = own.loc[24:26]
        dlmo_h, onset_h = mean_clock_h(late.dlmo_h.dropna()), clock_h(late.sleep_onset).mean()
        # Melatonin peaks about 5 h after its onset.
        peak_after_sleep_h = wrap_h(dlmo_h + 5 - onset_h)
        usual_h = own.dlmo_h.loc[1:7].mean() + 5 - clock_h(own.sleep_onset.loc[1:7]).mean()
        rows.append(
            {
                "day_sleep_h": (
                    (between_nights.sleep_end - between_nights.sleep_onset) / HOUR
                ).mean(),
                "shift_h": wrap_h(own.dlmo_h.loc[11:12].mean() - own.dlmo_h.loc[8]),
                "adjusts_usefully": 0 <= peak_after_sleep_h <= 7,
                "adjusts_fully": abs(peak_after_sleep_h - usual_h) <= 1,
            }
        )
    return pd.DataFrame(rows)
