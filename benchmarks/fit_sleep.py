"""Fits how virtual people plan their sleep to train crews' diaries.

    python -m benchmarks.fit_sleep DIARIES.csv [--half]

It prints `PLANNING` of testbed/subject/plans/nights.py, and two defaults of the population. With
`--half` it sees only every other crew member, and is scored on the rest. It is seeded, and takes
about ten minutes.
"""

import argparse
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from benchmarks import crews, fatigue
from testbed.scenario.study import Cell
from testbed.subject.plans import nights
from testbed.subject.sections.population import Population

SEED = 100  # not one that the manual reports
EACH = 3  # virtual people for each crew member
NIGHT_WORKERS = 80
WAKING_SD = 0.25  # set by hand, to the spread of day sleep between people
EVALUATIONS = 50
# Where the search starts, its first step, and its limits.
SEARCH = pd.DataFrame(
    {
        "earlier_share": (0.6, 0.12, 0.2, 1),
        "spare_min": (15, 12, 0, 60),
        "nap_min": (175, 30, 90, 240),
        "nap_ahead_min": (70, 45, 0, 240),
        "nap_until_min": (60, 45, 0, 180),
        "too_late_min": (1050, 100, 720, 1440),
        "too_late_between_nights_min": (3000, 700, 1000, 6000),
        "lateness_power": (1.5, 0.3, 1, 4),
        "siesta_share": (0.4, 0.12, 0, 0.6),
        "time_in_bed_h": (8.1, 0.2, 7.3, 8.6),
        "daytime_waking": (-0.05, 0.04, -0.2, 0.1),
    },
    index=["start", "step", "low", "high"],
).T
# Missing a figure by this much costs as much as 0.001 of the Brier score. They are our choice.
COSTLY_MISS = pd.Series({"sleeps_a_day": 0.05, "day_sleep_h": 0.2})
COSTLY_MISS_H = 0.3
DAY_SLEEP_H = 6.1  # the main sleep between two nights; Pilcher 2000 has 5.9 to 6.6


def population_of(values: pd.Series) -> dict[str, Any]:
    waking = {"mean": float(values.daytime_waking), "sd": WAKING_SD}
    return {
        "clock": "jfk-fitted",
        "time_in_bed_h": {"normal": {"mean": float(values.time_in_bed_h), "sd": 0.7}},
        "daytime_waking": {"normal": waking},
    }


def planning_as(values: pd.Series) -> Any:
    """A context in which all virtual people plan so."""
    fitted = {
        name: float(value) for name, value in values.items() if name in nights.Planning._fields
    }
    return patch.object(nights, "PLANNING", nights.PLANNING._replace(**fitted))


def sleeps_with(
    values: pd.Series, members: list[crews.Member], cells: list[Cell], each: int
) -> list[np.ndarray]:
    people = {"population": Population(**population_of(values))}
    with planning_as(values):
        return [
            crews.virtual_sleep(
                member,
                replace(cell, scenario=cell.scenario.model_copy(update=people)),
                range(each * place, each * (place + 1)),
            )
            for place, (member, cell) in enumerate(zip(members, cells, strict=True))
        ]


def loss(values: pd.Series, members: list[crews.Member], cells: list[Cell]) -> float:
    """The Brier score of very many virtual people, and a price on each figure's miss."""
    sleeps = sleeps_with(values, members, cells, EACH)
    scatter = np.concatenate([each[:, crews.FROM_MIN :].var(axis=0, ddof=1) for each in sleeps])
    brier = crews.agreement(members, sleeps)[1] - scatter.mean() / EACH
    with planning_as(values):
        workers = fatigue.nights(NIGHT_WORKERS, seed=SEED, population=population_of(values))
    real = crews.figures(members, [member.asleep[None] for member in members])
    misses = crews.figures(members, sleeps) - real
    misses["day_sleep_h"] = workers.day_sleep_h.mean() - DAY_SLEEP_H
    costly = COSTLY_MISS.reindex(misses.index, fill_value=COSTLY_MISS_H)
    return brier + 0.001 * ((misses / costly) ** 2).sum()


def fit(members: list[crews.Member], evaluations: int = EVALUATIONS) -> pd.Series:
    cells = [member.cell(SEED, {}) for member in members]
    limits = [(SEARCH[side] - SEARCH.start) / SEARCH.step for side in ("low", "high")]
    found = minimize(
        lambda steps: loss(SEARCH.start + SEARCH.step * steps, members, cells),
        np.zeros(len(SEARCH)),
        method="COBYQA",
        bounds=np.transpose(limits),
        options={"maxfev": evaluations, "initial_tr_radius": 1.0, "final_tr_radius": 0.2},
    )
    return SEARCH.start + SEARCH.step * found.x


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.fit_sleep", description=__doc__)
    parser.add_argument("diaries", type=Path)
    parser.add_argument("--half", action="store_true")
    given = parser.parse_args()
    warnings.simplefilter("ignore")  # real duties look like slips
    everyone = crews.read_members(given.diaries)
    fitted, scored = (everyone[::2], everyone[1::2]) if given.half else (everyone, everyone)
    values = fit(fitted)
    print(values.map("{:.3g}".format).to_string())
    sleeps = sleeps_with(values, scored, [member.cell(1, {}) for member in scored], 9)
    real = crews.figures(scored, [member.asleep[None] for member in scored])
    print(pd.DataFrame({"real": real, "virtual": crews.figures(scored, sleeps)}).round(2))
    print("Agreement {:.1%}, Brier score {:.4f}".format(*crews.agreement(scored, sleeps)))


if __name__ == "__main__":
    main()
