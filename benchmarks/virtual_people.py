"""Virtual people beside real ones.

python -m benchmarks.evidence virtual-people
"""

import pandas as pd

from benchmarks import light_response
from benchmarks.makers import OPTIONS, kept, maker
from benchmarks.realism import YOUNG_Y, day_workers, night_light, night_workers, travellers
from testbed.core.hours import clock_text
from testbed.core.wording import number

CLOCKS = light_response.CLOCKS
SUBJECTS = 300
MEASURES = {
    "day": day_workers,
    "young": day_workers,
    "night": night_workers,
    "light": night_light,
    "travel": travellers,
}


def spread(values: pd.Series, digits: int = 2) -> str:
    return f"{number(values.mean(), digits)} ± {values.std():.{digits}f}"


def time_spread(values_h: pd.Series) -> str:
    return f"{clock_text(values_h.mean() % 24)} ± {values_h.std():.1f} h"


def quartiles(values: pd.Series, digits: int = 1) -> str:
    middle, low, high = (f"{each:.{digits}f}" for each in values.quantile([0.5, 0.25, 0.75]))
    return f"{middle} ({low}–{high})"


def median(values: pd.Series) -> str:
    return f"{values.median():.1f}"


def share(values: pd.Series) -> str:
    return f"{values.mean():.0%}"


MELIDOS = "Guidolin 2025"
# Column, how it is summed up, quantity, real figure, source.
DAY = (
    ("tau_h", spread, "Free-running period, h", "24.15 ± 0.2", "Duffy 2011"),
    ("dlmo_to_sleep_h", spread, "DLMO before sleep, h", "2.2 ± 1.35", "ojwalch/predicting_dlmo"),
    ("interdaily_stability", spread, "Interdaily stability", "0.44 ± 0.10", MELIDOS),
    ("intradaily_variability", spread, "Intradaily variability", "1.02 ± 0.28", MELIDOS),
    ("relative_amplitude", spread, "Relative amplitude", "0.90 ± 0.06", MELIDOS),
    ("over_100_lux_h", quartiles, "Wrist over 100 lux, h a day", "2.1 (0.8–4.0)", MELIDOS),
    ("evening_lux", quartiles, "Wrist lux, 20:00 to 23:00", "3", MELIDOS),
    ("sleep_onset_h", time_spread, "Sleep onset", "00:22 ± 1.2 h", MELIDOS),
    ("peak_h", time_spread, "Peak of activity", "15:46 ± 1.8 h", MELIDOS),
)
NIGHT = (
    ("day_sleep_h", spread, "Sleep between nights, h", "5.9 to 6.6", "Pilcher 2000"),
    ("shift_h", spread, "Delay after 3 to 4 nights, h", "1.1 ± 1.5", "Stone 2018"),
    ("adjusts_usefully", share, "Adjust usefully", "under 25%", "Folkard 2008"),
    ("adjusts_fully", share, "Adjust fully", "under 3%", "Folkard 2008"),
)


TRAVEL = (
    ("east_h_per_day", spread, "Shift going east, h a day", "about 1", "Aschoff 1975"),
    ("west_h_per_day", spread, "Shift going west, h a day", "0.8 to 1.5", "Boulos, Aschoff"),
    ("east_days", median, "Median days to align, east", "more than west", "Gander 1989"),
    ("west_days", median, "Median days to align, west", "fewer than east", "Gander 1989"),
)


@kept
def people(measure: str, clock: str) -> pd.DataFrame | pd.Series:
    settings = {
        "population.clock": clock,
        "population.age_y": YOUNG_Y if measure == "young" else None,
    }
    return MEASURES[measure](subjects=SUBJECTS, jobs=OPTIONS.jobs, settings=settings)


@maker
def light_at_the_eye() -> pd.DataFrame:
    day = people("day", CLOCKS[0])
    rows = (
        ("Night work, 01:00 to 04:30", "66 (46–104)", people("light", CLOCKS[0])),
        ("No night work, 09:00 to 15:00", "110 (83–158)", day.day_eye_lux),
        ("No night work, 20:00 to 22:00", "11 (7–25)", day.evening_eye_lux),
    )
    cells = [(when, real, quartiles(lux, 0)) for when, real, lux in rows]
    return pd.DataFrame(cells, columns=["When", "Real, lux", "Virtual, lux"])


def table(rows: tuple, measure: str, clocks: tuple[str, ...] = CLOCKS) -> pd.DataFrame:
    return pd.DataFrame(
        {"Quantity": quantity, "Real": real, "Source": source}
        | {f"`{clock}`": describe(people(measure, clock)[column]) for clock in clocks}
        for column, describe, quantity, real, source in rows
    )


@maker
def day_work() -> pd.DataFrame:
    onset = ("sleep_onset_h", time_spread, f"Sleep onset at {YOUNG_Y}", "00:22 ± 1.2 h", MELIDOS)
    young = table((onset,), "young", CLOCKS[:1])
    return pd.concat([table(DAY, "day"), young]).fillna("")


@maker
def night_work() -> pd.DataFrame:
    return table(NIGHT, "night")


@maker
def travel() -> pd.DataFrame:
    return table(TRAVEL, "travel", CLOCKS[:1])
