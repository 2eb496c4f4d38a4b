"""An arm's outcome against the truth: the columns of `days.parquet`, and the metrics."""

from dataclasses import dataclass
from math import isfinite
from typing import Any, NamedTuple

import numpy as np

from testbed.analysis import daily, metrics
from testbed.analysis.dlmo_times import dlmo_times_h
from testbed.analysis.entrainment import Course, entrainment_metrics
from testbed.core.agenda import Agenda
from testbed.core.hours import mean_clock_h, wrap_h
from testbed.core.samples import Floats
from testbed.estimators.base import Estimate
from testbed.simulation.loop import Outcome, Subject
from testbed.subject.alertness import SLEEPY_KSS, karolinska
from testbed.subject.plans.routine import Routine

NO_ESTIMATOR = "none"
_ROUNDING = 1e-9
_BASELINE_DAYS = 14
_BASELINE_MIN = _BASELINE_DAYS * 1440
# Enough of the lead-in to hold the last DLMO before the run.
_BEFORE_H = 48
# In a shorter one there is no time to recover and then to be seen to stay so.
_LEAST_RECOVERY_FOLLOW_UP_DAYS = 10


@dataclass(frozen=True)
class Score:
    """Times in `days` are hours on the wearable's clock."""

    metrics: dict[str, float]
    days: dict[str, Any]


class _Shift(NamedTuple):
    date: int  # the local one on which it begins, so that it stands beside the roster's letter
    start_min: int
    end_min: int


def score(
    subject: Subject, outcome: Outcome, scored_from_day: int, tolerance_h: float
) -> dict[str, Score]:
    """For each estimator."""
    arm = _score_arm(subject, outcome, tolerance_h)
    time_h, true_dlmo_h = outcome.samples.time_h, arm.days["true_dlmo"]
    scored = (arm.days["day"] >= scored_from_day) & np.isfinite(true_dlmo_h)
    # The last day is cut at midnight. To score it would select people with an early DLMO.
    scored[-1] = False
    scores = {}
    nothing = {NO_ESTIMATOR: Estimate(np.full(len(time_h), np.nan))}
    for name, estimate in (outcome.estimates or nothing).items():
        dlmo_h = daily.paired_dlmo_h(true_dlmo_h, time_h, estimate.phase_h)
        error_h = dlmo_h - true_dlmo_h
        sd_h = np.full(subject.days, np.nan)
        if estimate.sd_h is not None:
            sd_h = np.where(
                np.isfinite(dlmo_h), estimate.sd_h[daily.sample_at(time_h, dlmo_h)], sd_h
            )
        own = {}
        if outcome.estimates:
            own = metrics.estimator_metrics(error_h[scored], sd_h[scored])
            own |= _recovery(subject, arm, error_h)
        own |= outcome.calibrations.get(name, {})
        days = {"estimated_dlmo": dlmo_h, "error_h": error_h, "sd_h": sd_h, "scored": scored}
        scores[name] = Score(own | arm.metrics, arm.days | days)
    return scores


def harmed(subject: Subject, treated: dict[str, Any], untreated: dict[str, Any]) -> float:
    """1 if the arm leaves the person worse off than no treatment, by any margin, and else 0.

    Where the target stays put, it says nothing of what a roster asks, so sleepiness at work judges.
    """
    by_work = not subject.routine.agenda.target.changes_h and isfinite(untreated["kss_on_shift"])
    metric = "kss_on_shift" if by_work else "misalignment_hour_days"
    excess = treated[metric] - untreated[metric]
    return float(excess > _ROUNDING) if isfinite(excess) else np.nan


def _recovery(subject: Subject, arm: Score, error_h: Floats) -> dict[str, float]:
    """Only after a trip or slam shift. A new target alone gives nothing to recover from.

    The move must be the last change of target, since `follow_up_days` counts from that.
    """
    recovered = days = np.nan
    agenda = subject.routine.agenda
    long_enough = arm.metrics["follow_up_days"] >= _LEAST_RECOVERY_FOLLOW_UP_DAYS
    if long_enough and (change_h := agenda.target.changes_h[-1]) in agenda.moves_h:
        days = metrics.days_to_recover(arm.days["true_dlmo"][:-1], error_h[:-1], change_h)
        recovered = float(np.isfinite(days))
    return {"recovered": recovered, "days_to_recover": days}


def _score_arm(subject: Subject, outcome: Outcome, tolerance_h: float) -> Score:
    truth, days, course = outcome.truth, subject.days, _course(subject, outcome)
    dlmo_h = daily.first_each_day(course.dlmo_h, days)
    off_target_h = wrap_h(dlmo_h - course.target_h(dlmo_h))
    # Each pass over the records is slow, so what is needed twice is copied out.
    amplitude, asleep = truth["amplitude"].copy(), truth["asleep"].copy()
    onset_h, end_h, sleep_h = daily.sleep_each_day(asleep, days)
    shifts = _whole_shifts(subject.routine.agenda, days)
    sleepiness = _mean_on_shift(truth["sleepiness"], shifts, days)
    kss = karolinska(outcome.lead_in, truth, subject.person)
    kss_on_shift = _mean_on_shift(kss, shifts, days)
    slept_h = daily.sleep_per_24_h(asleep, onset_h)
    return Score(
        {
            **entrainment_metrics(course, tolerance_h),
            "lowest_amplitude": float(amplitude.min()),
            "lamp_lux_hours": float(truth["lamp_lux"].sum()) / 60,
            "glasses_h": np.count_nonzero(truth["glasses"]) / 60,
            "advised_outdoors_h": np.count_nonzero(outcome.advice["outdoors"]) / 60,
            "advised_dim_h": np.count_nonzero(outcome.advice["dim"]) / 60,
            "advised_sleep_h": np.count_nonzero(outcome.advice["sleep"]) / 60,
            "advised_pills": float(np.count_nonzero(outcome.advice["melatonin_mg"])),
            "sleep_h": metrics.mean(sleep_h),
            "sleep_lost_h_per_day": _usual_sleep_h(outcome) - slept_h,
            "sleepiness_on_shift": metrics.mean(sleepiness),
            "kss_on_shift": metrics.mean(kss_on_shift),
            "kss_7_or_more_at_work_h": _sleepy_at_work_h(kss, shifts),
            "kss_on_way_home": _mean_on_way_home(kss, shifts, subject.routine),
        },
        {
            "day": np.arange(1, days + 1),
            "shift": np.array(subject.routine.letters),
            "true_dlmo": dlmo_h,
            "measured_dlmo": _measured_dlmo_h(outcome, dlmo_h),
            "off_target_h": off_target_h,
            "amplitude": daily.lowest_each_day(amplitude, days),
            "sleep_onset": onset_h,
            "sleep_end": end_h,
            "sleep_h": sleep_h,
            "sleepiness_on_shift": sleepiness,
            "kss_on_shift": kss_on_shift,
        },
    )


def _course(subject: Subject, outcome: Outcome) -> Course:
    phase_h, amplitude = (
        np.concatenate([outcome.lead_in[name][-60 * _BEFORE_H :], outcome.truth[name]])
        for name in ("phase_h", "amplitude")
    )
    dlmo_h = dlmo_times_h(np.arange(len(phase_h)) / 60, phase_h)
    return Course(
        dlmo_h - _BEFORE_H,
        daily.lowest_each_cycle(amplitude, dlmo_h),
        subject.routine.agenda.target,
        entrained_dlmo_h(subject, outcome),
        24 * subject.days - 12,
    )


def _usual_sleep_h(outcome: Outcome) -> float:
    days = _BASELINE_DAYS + 2  # the last is cut, and 14 cycles take 15 onsets
    asleep = outcome.lead_in["asleep"][-1440 * days :].copy()
    return daily.sleep_per_24_h(asleep, daily.sleep_each_day(asleep, days)[0])


def _whole_shifts(agenda: Agenda, days: int) -> list[_Shift]:
    """A shift that the run cuts is left out: the first hour of a night would flatter it."""
    spells = np.rint(60 * agenda.shifts_h).astype(int).reshape(-1, 2)
    dates = np.rint(60 * agenda.local_h(spells[:, 0] / 60)).astype(int) // 1440
    return [
        _Shift(date, start, end)
        for date, (start, end) in zip(dates.tolist(), spells.tolist(), strict=True)
        if start >= 0 and end <= 1440 * days and 0 <= date < days
    ]


def _mean_on_shift(by_minute: Floats, shifts: list[_Shift], days: int) -> Floats:
    """For each date."""
    total, minutes = np.zeros((2, days))
    for date, start, end in shifts:
        total[date] += by_minute[start:end].sum()
        minutes[date] += end - start
    return total / np.where(minutes > 0, minutes, np.nan)


def _sleepy_at_work_h(kss: Floats, shifts: list[_Shift]) -> float:
    minutes = sum(np.count_nonzero(kss[start:end] >= SLEEPY_KSS) for _, start, end in shifts)
    return float(minutes) / 60 if shifts else np.nan


def _mean_on_way_home(by_minute: Floats, shifts: list[_Shift], routine: Routine) -> float:
    """Without a commute it is the minute after work. Nobody goes home between shifts that touch."""
    way_min, starts = max(routine.commute_min, 1), {start for start, _ in routine.shifts}
    ends = [end for _, _, end in shifts if end not in starts and end + way_min <= len(by_minute)]
    return metrics.mean(by_minute[np.array(ends, int)[:, None] + np.arange(way_min)].ravel())


def _measured_dlmo_h(outcome: Outcome, true_dlmo_h: Floats) -> Floats:
    """Each onset stands beside the true one of its cycle, even where noon parts the two."""
    measured_h = np.full(len(true_dlmo_h), np.nan)
    for profile in outcome.profiles:
        if (onset_h := profile.onset.time_h) is not None:
            near = np.flatnonzero(np.abs(true_dlmo_h - onset_h) < 12)
            if len(near):
                measured_h[near[np.abs(true_dlmo_h[near] - onset_h).argmin()]] = onset_h
    return measured_h


def entrained_dlmo_h(subject: Subject, outcome: Outcome) -> float:
    """The subject's own entrained DLMO, in local time."""
    agenda = subject.routine.agenda
    if not agenda.moves_h:
        return mean_clock_h(_dlmo_times_h(outcome.lead_in[-_BASELINE_MIN:]))
    # Season and place move it by tenths of an hour, so take it there and then, from a twin.
    times_h = _dlmo_times_h(subject.settled_twin)
    # Over a fixed span, or the day on which the run ends would move the target of earlier days.
    since_h = times_h - agenda.moves_h[-1]
    return mean_clock_h(agenda.local_h(times_h[(since_h >= 0) & (since_h < 24 * _BASELINE_DAYS)]))


def _dlmo_times_h(truth: np.ndarray) -> np.ndarray:
    return dlmo_times_h(np.arange(len(truth)) / 60, truth["phase_h"])
