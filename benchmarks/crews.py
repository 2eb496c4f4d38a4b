"""Train crews' diaries, and virtual people who work the same duties.

The diaries are from the US Federal Railroad Administration's survey of 2008. A file has the columns
`person, activity, start, end`, where `activity` is `sleep`, `work` or `limbo` among others.
"""

from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

from testbed.arms.subject_run import draw_subject
from testbed.core.main_sleep import sleep_episodes
from testbed.scenario.study import Cell, prepare

FROM_MIN = 36 * 60  # the lead-in is not the person's own, so the first nights are left out
SHORT_BREAK_MIN = 60
MINUTE = pd.Timedelta(minutes=1)


@dataclass(frozen=True)
class Member:
    """Minutes count from the first midnight of the diary."""

    name: str
    start: pd.Timestamp
    duties_min: np.ndarray
    asleep: np.ndarray

    def cell(self, seed: int, population: dict[str, Any]) -> Cell:
        """A scenario with these duties."""
        times = pd.DataFrame(self.duties_min * MINUTE + self.start, columns=["start", "end"])
        with TemporaryDirectory() as folder:
            times.to_csv(file := Path(folder, "duties.csv"), index=False)
            scenario = {
                "format": 1,
                "seed": seed,
                "days": -(-len(self.asleep) // 1440),
                "estimators": {},
                "population": {"clock": "jfk-fitted"} | population,
                "life": {"start": str(self.start.date()), "roster_file": str(file)},
            }
            return prepare(scenario).cells[0]


def read_members(file: Path) -> list[Member]:
    diaries = pd.read_csv(file, dtype={"person": str}, parse_dates=["start", "end"])
    members = []
    for name, diary in diaries.sort_values("start").groupby("person"):
        start = diary.start.min().normalize()
        spells_min = ((diary[["start", "end"]] - start) // MINUTE).to_numpy()
        duties: list[list[int]] = []
        for begin, end in spells_min[diary.activity.isin(["work", "limbo"])]:
            if duties and begin - duties[-1][1] < SHORT_BREAK_MIN:
                duties[-1][1] = max(duties[-1][1], end)
            else:
                duties.append([begin, end])
        asleep = np.zeros(spells_min.max(), bool)
        for begin, end in spells_min[diary.activity == "sleep"]:
            asleep[begin:end] = True
        members.append(Member(name, start, np.array(duties), asleep))
    return members


def lived_asleep(cell: Cell, number: int) -> np.ndarray:
    """Whether that subject is asleep in each minute."""
    subject = draw_subject(cell, number)[0]
    env, body = subject.begin()
    env.run(until=subject.routine.end_min)
    env.close()
    return body.between(0, subject.routine.end_min)["asleep"].copy()


def whole_episodes(asleep: np.ndarray) -> np.ndarray:
    """As a diary has it, with brief wakings counted as sleep."""
    whole = np.zeros(len(asleep), bool)
    for start, end in sleep_episodes(asleep, 1 / 60):
        whole[start:end] = True
    return whole


def virtual_sleep(member: Member, cell: Cell, numbers: range) -> np.ndarray:
    """A row for each virtual person."""
    return np.array([whole_episodes(lived_asleep(cell, n))[: len(member.asleep)] for n in numbers])


def figures(members: list[Member], sleeps: list[np.ndarray]) -> pd.Series:
    """Means over all days or duties. `sleeps` has, for each member, a row for each sleeper."""
    found: dict[str, list[float]] = {
        name: [] for name in ("before_night_h", "before_early_h", "after_night_h", "short_rest_h")
    }
    days = slept_h = count = 0.0
    for member, asleep in zip(members, sleeps, strict=True):
        compared = asleep[:, FROM_MIN:]
        days += compared.shape[1] / 1440
        slept_h += compared.mean(axis=0).sum() / 60
        count += (compared[:, 1:] > compared[:, :-1]).sum(axis=1).mean()
        for name, start, end in _windows(member.duties_min):
            if start >= FROM_MIN and end <= asleep.shape[1]:
                found[name].append(asleep[:, start:end].mean(axis=0).sum() / 60)
    means = {name: np.mean(values) for name, values in found.items()}
    return pd.Series({"a_day_h": slept_h / days, **means, "sleeps_a_day": count / days})


def _windows(duties_min: np.ndarray) -> list[tuple[str, int, int]]:
    windows = []
    for start, end in duties_min:
        if (start / 60 - 20) % 24 < 6:
            windows.append(("before_night_h", start - 600, start))
        if 3 <= start / 60 % 24 < 7:
            windows.append(("before_early_h", start - 720, start))
        if 4 <= end / 60 % 24 < 10:
            windows.append(("after_night_h", end, end + 720))
    rests = zip(duties_min[:-1, 1], duties_min[1:, 0], strict=True)
    return windows + [("short_rest_h", a, b) for a, b in rests if 8 <= (b - a) / 60 < 13]


def agreement(members: list[Member], sleeps: list[np.ndarray]) -> tuple[float, float]:
    """The share of minutes in which the virtual people's vote is right, and their Brier score."""
    real = np.concatenate([member.asleep[FROM_MIN:] for member in members])
    share = np.concatenate([asleep[:, FROM_MIN:].mean(axis=0) for asleep in sleeps])
    return float(np.mean((share > 0.5) == real)), float(np.mean((share - real) ** 2))
