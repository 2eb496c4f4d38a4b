"""Ratings of sleepiness in everyday life (Didikoglu 2025), and virtual people who slept the same.

The folder has `manchester-diary.csv` (`person, bed, wake`) and `manchester-ratings.csv`
(`person, time, kss`).
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from testbed.arms.subject_run import draw_subject
from testbed.scenario.study import prepare
from testbed.simulation.loop import Outcome, Subject, simulate

MINUTE = pd.Timedelta(minutes=1)
LONGEST_DAY_MIN = 22 * 60  # after a longer one, a night is missing from the diary
MANCHESTER = {"latitude": 53.5, "longitude": -2.2, "timezone": "UTC"}


def lives(
    folder: Path, seed: int, each: int, population: dict[str, Any] | None = None
) -> Iterator[tuple[pd.DataFrame, Subject, Outcome]]:
    """For every rater, `each` virtual people. The ratings get their `minute` and `awake_h`."""
    diaries = pd.read_csv(folder / "manchester-diary.csv", parse_dates=["bed", "wake"])
    ratings = pd.read_csv(folder / "manchester-ratings.csv", parse_dates=["time"])
    for place, (person, diary) in enumerate(diaries.sort_values("bed").groupby("person")):
        start = diary.bed.min().normalize() - pd.Timedelta(days=1)
        bed_min, wake_min = (((diary[key] - start) // MINUTE).to_numpy() for key in ("bed", "wake"))
        rated = ratings[ratings.person == person]
        minute = ((rated.time - start) // MINUTE).to_numpy()
        night = np.searchsorted(bed_min, minute, "right") - 1
        awake_min = minute - wake_min[night]
        is_known = (night >= 0) & (awake_min >= 0) & (awake_min < 20 * 60)
        rated = rated.assign(minute=minute, awake_h=awake_min / 60)[is_known]

        days = zip(wake_min, [*bed_min[1:], wake_min[-1] + 20 * 60], strict=True)
        steps = [
            _step(a, b if b - a < LONGEST_DAY_MIN else a + 960, False) for a, b in days if a < b
        ]
        steps += [_step(a, b, True) for a, b in zip(bed_min, wake_min, strict=True) if a < b]
        scenario = {
            "format": 1,
            "seed": seed,
            "days": int(wake_min[-1] // 1440 + 2),
            "estimators": {},
            "population": {"clock": "jfk-fitted"} | (population or {}),
            "life": {
                "start": str(start.date()),
                "place": MANCHESTER,
                "roster": "-",
                "protocol": steps,
            },
        }
        cell = prepare(scenario).cells[0]
        for number in range(each * place, each * (place + 1)):
            subject = draw_subject(cell, number)[0]
            yield rated, subject, simulate(subject, {}, None, keeps_samples=False)


def _step(start_min: int, end_min: int, sleep: bool) -> dict[str, Any]:
    day, minute = divmod(int(start_min), 1440)
    at = f"{minute // 60:02}:{minute % 60:02}"
    return {"day": day + 1, "at": at, "hours": float(end_min - start_min) / 60, "sleep": sleep}


def within_people(rows: pd.DataFrame) -> pd.DataFrame:
    """One row a rating, over the rater's virtual people, with each rater's means taken off."""
    rows = rows.drop(columns="time").groupby(level=0).mean()
    varying = rows.columns.difference(["person", "minute", "awake_h"])
    rows[varying] -= rows.groupby("person")[varying].transform("mean")
    return rows
