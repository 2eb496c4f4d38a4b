"""Default virtual people in the experiments by which sleep and sleepiness were measured.

Each function gives one row a person.
"""

from typing import Any

import numpy as np
import pandas as pd

from testbed.analysis.resampling import mean_known
from testbed.arms.subject_run import draw_subject
from testbed.core.main_sleep import sleep_episodes
from testbed.metrics.arm_record import ArmRecord
from testbed.scenario.study import prepare
from testbed.simulation.loop import simulate

SHIFTS = {"D": "09:00-17:00", "M": "07:00-15:00", "E": "13:30-21:30", "N": "23:00-07:00"}


def people(
    count: int, days: int, seed: int = 1, population: dict[str, Any] | None = None, **life: Any
) -> list[ArmRecord]:
    scenario = {
        "format": 1,
        "seed": seed,
        "days": days,
        "estimators": {},
        "population": {"clock": "jfk-fitted"} | (population or {}),
        "life": {"shifts": SHIFTS} | life,
    }
    cell = prepare(scenario).cells[0]
    subjects = (draw_subject(cell, number)[0] for number in range(count))
    return [ArmRecord(each, simulate(each, {}, None, keeps_samples=False)) for each in subjects]


def between(day: int, from_h: float, to_h: float) -> slice:
    """Those minutes of that date, where the first is 1."""
    return slice(round(1440 * (day - 1) + 60 * from_h), round(1440 * (day - 1) + 60 * to_h))


def slept_h(person: ArmRecord, minutes: slice) -> float:
    return person.asleep[minutes].sum() / 60


def nights(count: int, **how: Any) -> pd.DataFrame:
    """Five nights from day 8, after day work."""
    rows = []
    for person in people(count, 14, roster="DDDDD-- NNNNN--", **how):
        shifts = [between(day, 23, 31) for day in range(8, 13)]
        days = slice(7, 11)  # the sleep after a night begins before noon, so belongs to its day
        episodes_h = person.sleep_end_h - person.sleep_onset_h
        rows.append(
            {
                "day_sleep_h": mean_known(episodes_h[days]),
                "between_nights_h": np.mean(
                    [slept_h(person, between(d, 7, 23)) for d in range(9, 13)]
                ),
                "naps_first": slept_h(person, between(8, 13, 23)) > 0,
                "sleepy_share": np.mean([person.kss[shift].max() >= 7 for shift in shifts]),
                **{f"kss_{n}": person.kss[shift].mean() for n, shift in enumerate(shifts, 1)},
                **{f"end_{n}": person.kss[shift][-1] for n, shift in enumerate(shifts, 1)},
                **{
                    f"lapses_{n}": person.pvt_lapses[shift].mean()
                    for n, shift in enumerate(shifts, 1)
                },
                "day_awake_share": _awake_share(person, between(9, 0, 96)),
                "night_awake_share": _awake_share(person, between(1, 12, 108)),
            }
        )
    return pd.DataFrame(rows)


def _awake_share(person: ArmRecord, minutes: slice) -> float:
    """Of the time within whole sleeps."""
    asleep = person.asleep[minutes]
    return 1 - asleep.sum() / np.diff(sleep_episodes(asleep, 1 / 60)).sum()


def latency_min(person: ArmRecord) -> float:
    """The mean time from going to bed until sleep, for those times in bed that bring any."""
    edges = np.diff(person.truth["in_bed"], prepend=False, append=False)
    in_bed = (
        person.asleep[start:end] for start, end in np.flatnonzero(edges).reshape(-1, 2) if start
    )
    return float(np.mean([asleep.argmax() for asleep in in_bed if asleep.any()]))


def quick_return(count: int, **how: Any) -> pd.DataFrame:
    """The morning shift of day 3 after 9.5 h off, less the same after a morning shift."""
    found = [
        pd.DataFrame(
            {"sleep_h": slept_h(p, between(2, 18, 31)), "kss": p.kss[between(3, 7, 15)].mean()}
            for p in people(count, 4, roster=roster, baseline="MMMMM--", **how)
        )
        for roster in ("MEM-", "MMM-")
    ]
    return found[0] - found[1]


def sleepless_night(count: int, **how: Any) -> pd.Series:
    """KSS from 14:00 to 18:00 after it, less that of the day before."""
    awake = [{"day": 2, "at": "12:00", "hours": 32, "sleep": False}]
    lived = people(count, 4, protocol=awake, **how)
    return pd.Series(
        p.kss[between(3, 14, 18)].mean() - p.kss[between(2, 14, 18)].mean() for p in lived
    )


def restriction(count: int, in_bed_h: float, **how: Any) -> pd.DataFrame:
    """Daytime means over 14 nights that end at 07:30, after three of 8 h (Van Dongen 2003)."""
    bed_h = (7.5 - in_bed_h) % 24
    protocol = [
        {"day": 1, "at": "12:00", "hours": 17 * 24, "sleep": False},
        {"day": 1, "at": "12:00", "hours": 17 * 24 + 10, "lux": 50},
        {"day": 1, "at": "23:30", "hours": 8, "sleep": True, "days": 3},
        {
            "day": 4 + (bed_h < 12),
            "at": f"{bed_h // 1:02.0f}:30",
            "hours": in_bed_h,
            "sleep": True,
            "days": 14,
        },
        {"day": 18, "at": "07:30", "hours": 16, "sleep": False},
    ]
    return pd.DataFrame(
        {
            (name, night): getattr(person, name)[between(4 + night, 9.5, 21.5)].mean()
            for name in ("pvt_lapses", "kss")
            for night in (0, 7, 14)
        }
        for person in people(count, 19, roster="-", protocol=protocol, **how)
    )


def at_night(count: int, step: dict[str, Any], **how: Any) -> pd.Series:
    """What a step at 02:00 does to KSS an hour later, in someone kept awake in 5 lux."""
    dim = {"day": 2, "at": "20:00", "hours": 12, "sleep": False, "lux": 5}
    ratings = [
        pd.Series(p.kss[between(3, 3, 4).start] for p in people(count, 3, protocol=steps, **how))
        for steps in ([dim, {"day": 3, "at": "02:00"} | step], [dim])
    ]
    return ratings[0] - ratings[1]


def late_caffeine(count: int, before_bed_h: float, caffeine_mg: float, **how: Any) -> pd.Series:
    """The minutes of sleep that a dose adds to the night before a work day."""
    dose = {"day": 2, "at": f"bedtime-{before_bed_h}", "caffeine_mg": caffeine_mg}
    slept = [
        pd.Series(
            60 * slept_h(p, between(2, 18, 36)) for p in people(count, 3, protocol=steps, **how)
        )
        for steps in ([dose], [])
    ]
    return slept[0] - slept[1]
