"""Give `testbed advise` a week of virtual people's recordings, and let them follow its advice."""

from itertools import product

import numpy as np
import pandas as pd

import testbed
from benchmarks.makers import kept, maker
from testbed.arms.subject_run import draw_subject
from testbed.control.lamp import Lamp
from testbed.core.hours import wrap_h
from testbed.scenario.study import prepare
from testbed.simulation.advising import ArmPlan
from testbed.simulation.loop import Outcome, Subject, simulate

START, HOUR = pd.Timestamp("2026-04-06"), pd.Timedelta(hours=1)
RECORDED_H, DAYS = 7 * 24 + 12, 5
LIFE = {"start": START.date(), "roster": "DDDDD--"}
PEOPLE = 20
LAMP = Lamp(liveable={"commute_transmission": 0.15})
AIMS = {
    "DLMO at 18:00": {"target": {"dlmo": "18:00", "from_day": 8}},
    "DLMO at 02:00": {"target": {"dlmo": "02:00", "from_day": 8}},
    "night shifts": {"roster": "DDDDD-- NNNNN--", "target": "compromise"},
    "8 h east": {"trips": [{"day": 8, "depart": "18:00", "flight_h": 10, "east_h": 8}]},
}


class Obeying(testbed.Controller):
    def __init__(self, advice: pd.DataFrame) -> None:
        self.rows = [(_hours(a), _hours(b), *rest) for a, b, *rest in advice.to_numpy()]

    def decide(self, now: testbed.Moment) -> testbed.Advice:
        on = {what: lux for a, b, what, lux in self.rows if a <= now.time_h + 1e-6 < b}
        return testbed.Advice(on.get("lamp", 0.0), "glasses" in on)


def _hours(time: pd.Timestamp) -> float:
    return (time - START) / HOUR


def _late_h(outcome: Outcome, time: pd.Timestamp) -> float:
    """How much later than `time` the true DLMO is."""
    return float(-wrap_h(outcome.truth["phase_h"][round(60 * _hours(time))]))


def one_person(subject: Subject, life: dict) -> dict[str, float]:
    unadvised = simulate(subject, {}, None)
    samples = unadvised.samples[: round(RECORDED_H * 3600 / unadvised.samples.epoch_s)]
    recording = pd.DataFrame(
        {"time": START + pd.to_timedelta(np.rint(3600 * samples.time_h), "s")}
        | {name: getattr(samples, name) for name in ("activity", "lux", "heart_rate")}
    ).dropna(axis=1, how="all")
    start = START + RECORDED_H * HOUR
    given = testbed.advise(recording, scenario={"format": 1, "life": life}, days=DAYS, start=start)
    if given.withheld:
        return {"withheld": 1}
    advised = simulate(subject, {}, ArmPlan(lambda: Obeying(given.advice), None, 5, LAMP))
    last = given.dlmo.iloc[-1]
    return {
        "withheld": 0,
        "expected_h": abs(wrap_h((last.unadvised - last.target) / HOUR))
        - abs((last.dlmo - last.target) / HOUR),
        "gain_h": abs(_late_h(unadvised, last.target)) - abs(_late_h(advised, last.target)),
        "error_h": abs(_late_h(advised, last.dlmo)),
        "covered": abs(_late_h(advised, last.dlmo)) <= 1.645 * last.sd_h,
    }


@kept
def followed(aim: str, device: str, clock: str) -> pd.DataFrame:
    life = LIFE | AIMS[aim]
    scenario = {"format": 1, "days": 14, "seed": 1, "life": life, "wearable": {"device": device}}
    cell = prepare(scenario | {"population": {"clock": clock, "compliance": 1.0}}).cells[0]
    people = (draw_subject(cell, number)[0] for number in range(PEOPLE))
    return pd.DataFrame(one_person(each, life) for each in people).astype(float)


def _table(clock: str, devices: list[str]) -> pd.DataFrame:
    table = []
    for aim, device in product(AIMS, devices):
        rows = followed(aim, device, clock).query("withheld == 0")
        table.append(
            {
                "Aim": aim,
                "Device": device,
                "Advised": str(len(rows)),
                "Expected gain, h": f"{rows.expected_h.mean():.1f}",
                "True gain, h": f"{rows.gain_h.mean():.1f} ± {rows.gain_h.sem():.1f}",
                "Worse off": str((rows.gain_h < 0).sum()),
                "Error of the forecast, h": f"{rows.error_h.mean():.1f}",
                "In its 90% interval": f"{rows.covered.sum():.0f}",
            }
        )
    return pd.DataFrame(table)


@maker
def same_clock() -> pd.DataFrame:
    return _table("jfk-fitted", ["actigraph", "smartwatch"])


@maker
def other_clock() -> pd.DataFrame:
    return _table("hannay19", ["actigraph"])
