"""The metrics of what an arm asked of one person, and what it cost them in sleep and alertness."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from testbed.analysis import daily
from testbed.analysis.resampling import mean_known
from testbed.control.levers import LEVERS, Kind, Lever
from testbed.core.hours import mean_clock_h, wrap_h
from testbed.metrics.arm_record import ArmRecord
from testbed.metrics.metric import EFFORT, LESS, SIDE_EFFECTS, TIMING, YES_OR_NO, Family, Metric
from testbed.simulation.loop import Subject
from testbed.subject.alertness import SLEEPY_KSS

# Assumed: the part of the lead-in that stands for a person's usual life.
BASELINE_DAYS = 14
# Assumed: a sleep is free if no work lies within so long of its middle.
_FREE_BEFORE_H = 8.0
_FREE_AFTER_H = 12.0
ROUNDING = 1e-9

BURDEN = Family()


@BURDEN.declare("lowest amplitude", table=SIDE_EFFECTS, note="An amplitude of 1 is normal.")
def lowest_amplitude(arm: ArmRecord) -> float:
    return arm.amplitude.min()


@BURDEN.declare(
    "lamp light",
    "lux·h",
    decimals=0,
    better=LESS,
    swept=True,
    table=EFFORT,
    note="Lamp light is lux times hours.",
)
def lamp_lux_hours(arm: ArmRecord) -> float:
    return arm.truth["lamp_lux"].sum() / 60


@BURDEN.declare("dark glasses", "h", decimals=0, better=LESS, table=EFFORT)
def glasses_h(arm: ArmRecord) -> float:
    return np.count_nonzero(arm.truth["glasses"]) / 60


def _advised(lever: Lever, arm: ArmRecord) -> float:
    return lever.total(arm.outcome.advice)


for lever in LEVERS:
    if tally := lever.tally:
        is_dose = lever.kind is Kind.DOSE
        BURDEN[tally.name] = Metric(
            tally.name,
            partial(_advised, lever),
            tally.words,
            "pills" if is_dose else "h",
            decimals=int(is_dose),
            better=LESS,
            table=EFFORT,
            note="All but lamp light and dark glasses are as advised, followed or not.",
        )


@BURDEN.declare("sleep", "h a day", decimals=1, table=SIDE_EFFECTS)
def sleep_h(arm: ArmRecord) -> float:
    return mean_known(arm.sleep_h)


@BURDEN.declare(
    "sleep lost",
    "h a day",
    better=LESS,
    table=SIDE_EFFECTS,
    note="Sleep lost is compared with the person's own two weeks before day 1.",
)
def sleep_lost_h_per_day(arm: ArmRecord) -> float:
    days = BASELINE_DAYS + 2  # the last is cut, and 14 cycles take 15 onsets
    before = arm.outcome.lead_in["asleep"][-1440 * days :].copy()
    usual_h = daily.sleep_per_24_h(before, daily.sleep_each_day(before, days)[0])
    return usual_h - daily.sleep_per_24_h(arm.asleep, arm.sleep_onset_h)


@BURDEN.declare(
    "sleepiness on shift",
    better=LESS,
    table=SIDE_EFFECTS,
    note="Sleepiness is the sleep model's, over all shifts, day and night alike: left alone, "
    "a person wakes at 0.17 and falls asleep at 0.67.",
)
def sleepiness_on_shift(arm: ArmRecord) -> float:
    return mean_known(arm.mean_on_shift(arm.truth["sleepiness"]))


@BURDEN.declare(
    "sleepiness on shift",
    "KSS",
    better=LESS,
    table=SIDE_EFFECTS,
    note="KSS is the Karolinska Sleepiness Scale, from 1 (extremely alert) to 9 (fighting sleep), "
    "as the model of alertness predicts it over all shifts, day and night alike.",
)
def kss_on_shift(arm: ArmRecord) -> float:
    return mean_known(arm.mean_on_shift(arm.kss))


@BURDEN.declare(
    "work at KSS 7 or more",
    "h",
    decimals=1,
    better=LESS,
    table=SIDE_EFFECTS,
    note="The hours at 7 (sleepy) or more are a total over the run.",
)
def kss_7_or_more_at_work_h(arm: ArmRecord) -> float:
    minutes = [np.count_nonzero(arm.kss[start:end] >= SLEEPY_KSS) for _, start, end in arm.shifts]
    return sum(minutes) / 60 if minutes else np.nan


@BURDEN.declare("sleepiness on the way home", "KSS", better=LESS, table=SIDE_EFFECTS)
def kss_on_way_home(arm: ArmRecord) -> float:
    """Without a commute it is the minute after work. Nobody goes home between shifts that touch."""
    routine = arm.subject.routine
    way_min = max(routine.commute_min, 1)
    starts = {start for start, _ in routine.shifts}
    ways = [
        arm.kss[end : end + way_min]
        for _, _, end in arm.shifts
        if end not in starts and end + way_min <= len(arm.kss)
    ]
    return mean_known(np.array(ways))


@BURDEN.declare(
    "lapses on shift",
    "in 10 min",
    decimals=1,
    better=LESS,
    table=SIDE_EFFECTS,
    note="A lapse is a reaction of over 500 ms in a test of vigilance.",
)
def pvt_lapses_on_shift(arm: ArmRecord) -> float:
    return mean_known(arm.mean_on_shift(arm.pvt_lapses))


@BURDEN.declare("mid-sleep on free days", "h after midnight")
def midsleep_free_days_h(arm: ArmRecord) -> float:
    """The chronotype: the middle of main sleeps that neither work nor travel has moved."""
    agenda = arm.subject.routine.agenda
    middle_h = (arm.sleep_onset_h + arm.sleep_end_h) / 2
    starts_h, ends_h = agenda.shifts_h.T
    is_near = (ends_h > middle_h[:, None] - _FREE_BEFORE_H) & (
        starts_h < middle_h[:, None] + _FREE_AFTER_H
    )
    is_free = ~is_near.any(axis=1) & (middle_h < min(agenda.moves_h, default=np.inf))
    return wrap_h(mean_clock_h(agenda.local_h(middle_h[is_free])))


HARM = Family()


class BesideUntreated(NamedTuple):
    """One person's other metrics, in an arm and without treatment."""

    subject: Subject
    treated: dict[str, Any]
    untreated: dict[str, Any]


@HARM.declare("harmed", YES_OR_NO, table=TIMING)
def harmed(pair: BesideUntreated) -> float:
    """Whether the arm leaves the person worse off than no treatment, by any margin.

    Where the target stays put, it says nothing of what a roster asks, so sleepiness at work judges.
    """
    stays_put = not pair.subject.routine.agenda.target.changes_h
    by_work = stays_put and np.isfinite(pair.untreated["kss_on_shift"])
    judge = "kss_on_shift" if by_work else "misalignment_hour_days"
    excess = pair.treated[judge] - pair.untreated[judge]
    return float(excess > ROUNDING) if np.isfinite(excess) else np.nan
