"""An arm's outcome against the truth: its rows of `subjects.csv` and of `days.parquet`."""

from typing import Any, NamedTuple

import numpy as np

from testbed.analysis import daily
from testbed.analysis.dlmo_times import dlmo_times_by_minute_h
from testbed.core.hours import mean_clock_h, wrap_h
from testbed.core.samples import Floats
from testbed.estimators.base import Estimate
from testbed.metrics.accuracy import ACCURACY, DlmoErrors, SinceMove
from testbed.metrics.arm_record import ArmRecord
from testbed.metrics.burden import BASELINE_DAYS, BURDEN
from testbed.metrics.entrainment import ENTRAINMENT, DlmoCourse, follow_up_days
from testbed.scenario.schema import Scenario
from testbed.simulation.loop import Outcome, Subject

NO_ESTIMATOR = "none"
# Enough of the lead-in to hold the last DLMO before the run.
_BEFORE_H = 48
# Assumed. In a shorter one there is no time to recover and then to be seen to stay so.
_LEAST_RECOVERY_FOLLOW_UP_DAYS = 10


class ScoredEstimator(NamedTuple):
    """Its own figures and its arm's. Times in `days` are hours on the wearable's clock."""

    metrics: dict[str, float]
    days: dict[str, Any]


def score(arm: ArmRecord, scenario: Scenario) -> dict[str, ScoredEstimator]:
    """For each estimator."""
    outcome = arm.outcome
    course = _course(arm, scenario.tolerance_h)
    arm_metrics = ENTRAINMENT.measure(course) | BURDEN.measure(arm)
    days = _true_days(arm, course)
    true_dlmo_h = days["true_dlmo"]
    scored = (days["day"] >= scenario.scored_from_day) & np.isfinite(true_dlmo_h)
    # The last day is cut at midnight. To score it would select people with an early DLMO.
    scored[-1] = False

    # A new target alone gives nothing to recover from. The move must be the last change of target,
    # since the follow-up counts from that.
    may_recover = (
        course.change_h in arm.subject.routine.agenda.moves_h
        and follow_up_days(course) >= _LEAST_RECOVERY_FOLLOW_UP_DAYS
    )
    days_since_move = (true_dlmo_h - course.change_h) / 24
    after = np.flatnonzero(days_since_move[:-1] >= 0)

    time_h = outcome.samples.time_h
    nothing = {NO_ESTIMATOR: Estimate(np.full(len(time_h), np.nan))}
    scores = {}
    for name, estimate in (outcome.estimates or nothing).items():
        dlmo_h = daily.paired_dlmo_h(true_dlmo_h, time_h, estimate.phase_h)
        error_h = dlmo_h - true_dlmo_h
        stated_h = (
            np.nan if estimate.sd_h is None else estimate.sd_h[daily.sample_at(time_h, dlmo_h)]
        )
        sd_h = np.where(np.isfinite(dlmo_h), stated_h, np.nan)
        errors = DlmoErrors(
            error_h[scored],
            sd_h[scored],
            SinceMove(days_since_move[after], error_h[after]) if may_recover else None,
            outcome.calibrations.get(name, {}),
        )
        scores[name] = ScoredEstimator(
            (ACCURACY.measure(errors) if outcome.estimates else {}) | arm_metrics,
            days | {"estimated_dlmo": dlmo_h, "error_h": error_h, "sd_h": sd_h, "scored": scored},
        )
    return scores


def _true_days(arm: ArmRecord, course: DlmoCourse) -> dict[str, Any]:
    days = arm.subject.days
    dlmo_h = daily.first_each_day(course.dlmo_h, days)
    return {
        "day": np.arange(1, days + 1),
        "shift": np.array(arm.subject.routine.letters),
        "true_dlmo": dlmo_h,
        "measured_dlmo": _measured_dlmo_h(arm.outcome, dlmo_h),
        "off_target_h": wrap_h(dlmo_h - course.target_h(dlmo_h)),
        "amplitude": daily.lowest_each_day(arm.amplitude, days),
        "sleep_onset": arm.sleep_onset_h,
        "sleep_end": arm.sleep_end_h,
        "sleep_h": arm.sleep_h,
        "sleepiness_on_shift": arm.mean_on_shift(arm.truth["sleepiness"]),
        "kss_on_shift": arm.mean_on_shift(arm.kss),
    }


def _course(arm: ArmRecord, tolerance_h: float) -> DlmoCourse:
    before = arm.outcome.lead_in[-60 * _BEFORE_H :]
    phase_h = np.concatenate([before["phase_h"], arm.truth["phase_h"]])
    amplitude = np.concatenate([before["amplitude"], arm.amplitude])
    dlmo_h = dlmo_times_by_minute_h(phase_h)
    return DlmoCourse(
        dlmo_h - _BEFORE_H,
        daily.lowest_each_cycle(amplitude, dlmo_h),
        arm.subject.routine.agenda.target,
        entrained_dlmo_h(arm.subject, arm.outcome),
        24 * arm.subject.days - 12,
        tolerance_h,
    )


def _measured_dlmo_h(outcome: Outcome, true_dlmo_h: Floats) -> Floats:
    """Each onset stands beside the true one of its cycle, even where noon parts the two."""
    measured_h = np.full(len(true_dlmo_h), np.nan)
    for profile in outcome.profiles:
        if (onset_h := profile.onset.time_h) is not None:
            apart_h = np.abs(true_dlmo_h - onset_h)
            if (apart_h < 12).any():
                measured_h[np.nanargmin(apart_h)] = onset_h
    return measured_h


def entrained_dlmo_h(subject: Subject, outcome: Outcome) -> float:
    """The subject's own entrained DLMO, in local time."""
    agenda = subject.routine.agenda
    if not agenda.moves_h:
        baseline = outcome.lead_in[-1440 * BASELINE_DAYS :]
        return mean_clock_h(dlmo_times_by_minute_h(baseline["phase_h"]))
    # Season and place move it by tenths of an hour, so take it there and then, from a twin.
    times_h = dlmo_times_by_minute_h(subject.settled_twin["phase_h"])
    # Over a fixed span, or the day on which the run ends would move the target of earlier days.
    since_h = times_h - agenda.moves_h[-1]
    return mean_clock_h(agenda.local_h(times_h[(since_h >= 0) & (since_h < 24 * BASELINE_DAYS)]))
