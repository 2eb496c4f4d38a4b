"""The metrics of how one true clock followed its target.

All of it is judged cycle by cycle, not day by day: a clock that crosses noon leaves one day without
a DLMO, or puts two into one. What counts from a change of target is NaN if there is none.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from testbed.analysis.resampling import mean_known
from testbed.core.agenda import Target
from testbed.core.hours import wrap_h
from testbed.core.samples import Floats
from testbed.metrics.metric import LESS, MORE, SHARE, SIDE_EFFECTS, TIMING, YES_OR_NO, Family

# All these thresholds are assumed.
ENTRAINED_WITHIN_H = 1.0
DAYS_RUNNING = 3
_NEAR_WITHIN_H = 2.0
_SHIFT_DAYS = 3
# A week, so that free days count as well.
_LAST_DAYS = 7
_DAYS_TO_SHOW_REACHING = 5
# Below this amplitude the phase means too little to call anyone entrained.
_LEAST_AMPLITUDE = 0.3
_CYCLES_TO_SHOW_STAYING = 2
_STEP_H = 0.25

ENTRAINMENT = Family()


@dataclass(frozen=True)
class DlmoCourse:
    """A clock beside its target. Times are hours on the wearable's clock."""

    dlmo_h: Floats  # of every cycle, starting before the run
    amplitude: Floats  # the lowest from each DLMO to the next
    target: Target
    usual_dlmo_h: float
    end_h: float  # the last noon; to score later DLMOs would select people with early ones
    tolerance_h: float  # of `days_to_align` alone

    def target_h(self, time_h: float | Floats) -> Floats:
        return self.target.at(time_h, self.usual_dlmo_h)

    def since(self, start_h: float) -> Self:
        """The cycles from `start_h` to the end."""
        inside = (self.dlmo_h >= start_h) & (self.dlmo_h < self.end_h)
        return replace(self, dlmo_h=self.dlmo_h[inside], amplitude=self.amplitude[inside])

    @property
    def start_h(self) -> float:
        """The first change of target, or else the first noon."""
        return min(self.target.changes_h, default=12.0)

    @property
    def change_h(self) -> float:
        """The last change of target."""
        return max(self.target.changes_h, default=np.nan)

    @cached_property
    def late_h(self) -> Floats:
        """Each DLMO minus its target."""
        return wrap_h(self.dlmo_h - self.target_h(self.dlmo_h))

    @property
    def rhythmic(self) -> np.ndarray:
        return self.amplitude >= _LEAST_AMPLITUDE

    @property
    def unwrapped_h(self) -> Floats:
        """Each DLMO's time of day, running on past midnight: a full turn of delay adds 24."""
        return self.dlmo_h - 24 * np.arange(len(self.dlmo_h))

    def late_at_h(self, time_h: Floats, target_h: Floats) -> Floats:
        """How late the clock is at any times, if it moves evenly between its DLMOs."""
        return wrap_h(np.interp(time_h, self.dlmo_h, self.unwrapped_h) - target_h)


@ENTRAINMENT.declare("aligned", YES_OR_NO)
def aligned(course: DlmoCourse) -> float:
    return np.isfinite(days_to_align(course)) if course.target.changes_h else np.nan


@ENTRAINMENT.declare("time to align", "days", decimals=1, better=LESS, swept=True, event="aligned")
def days_to_align(course: DlmoCourse) -> float:
    """From the change to the first of three DLMOs running near the target.

    What the clock does afterwards has no part in it, and so neither has the end of the run.
    """
    after = course.since(course.change_h)
    near = (np.abs(after.late_h) <= course.tolerance_h) & after.rhythmic
    follows = np.diff(after.dlmo_h) <= _longest_cycle_h(course.tolerance_h)
    for first in range(len(near) - DAYS_RUNNING + 1):
        last = first + DAYS_RUNNING - 1
        if near[first : last + 1].all() and follows[first:last].all():
            return _days_to_enter(after, first, course.tolerance_h)
    return np.nan


@ENTRAINMENT.declare(
    "shift",
    "h a day",
    better=MORE,
    table=TIMING,
    note=f"The shift is towards the target, over the first {_SHIFT_DAYS} days.",
)
def shift_h_per_day(course: DlmoCourse) -> float:
    """How fast the distance from the target shrank in the first days. An overshoot is no gain."""
    # A day more, so that early and late people alike have a DLMO beyond those days.
    if not (follow_up_days(course) >= _SHIFT_DAYS + 1 and len(course.dlmo_h)):
        return np.nan
    ends_h = course.change_h + np.array([0, 24 * _SHIFT_DAYS])
    before_h, after_h = np.abs(course.late_at_h(ends_h, course.target_h(course.change_h)))
    return (before_h - after_h) / _SHIFT_DAYS


@ENTRAINMENT.declare("entrained", YES_OR_NO)
def entrained(course: DlmoCourse) -> float:
    return np.isfinite(days_to_entrain(course)) if course.target.changes_h else np.nan


@ENTRAINMENT.declare(
    "time to entrain", "days", decimals=1, better=LESS, swept=True, event="entrained"
)
def days_to_entrain(course: DlmoCourse) -> float:
    """From the change until DLMO is near the target for good."""
    after = course.since(course.change_h)
    outside = (np.abs(after.late_h) > ENTRAINED_WITHIN_H) | ~after.rhythmic
    first = np.flatnonzero(outside).max(initial=-1) + 1
    if len(outside) - first < _CYCLES_TO_SHOW_STAYING:
        return np.nan
    if course.end_h - after.dlmo_h[-1] > _longest_cycle_h(ENTRAINED_WITHIN_H):
        return np.nan  # the next DLMO is overdue, so the clock has left
    return _days_to_enter(after, first, ENTRAINED_WITHIN_H)


@ENTRAINMENT.declare("follow-up", "days", summarised=False)
def follow_up_days(course: DlmoCourse) -> float:
    return np.maximum(course.end_h - course.change_h, 0) / 24


@ENTRAINMENT.declare(
    "reached the target",
    YES_OR_NO,
    better=MORE,
    table=TIMING,
    note=f"A day is on target if DLMO is within {ENTRAINED_WITHIN_H:g} h of it, and near if within "
    f"{_NEAR_WITHIN_H:g} h. Only the last {_LAST_DAYS} days count, and a person has reached the "
    f"target if at least {_DAYS_TO_SHOW_REACHING} of them are on it.",
)
def reached_target(course: DlmoCourse) -> float:
    days = _last_days_within(course, ENTRAINED_WITHIN_H)
    return days >= _DAYS_TO_SHOW_REACHING if np.isfinite(days) else np.nan


@ENTRAINMENT.declare("days on target", SHARE, table=TIMING)
def on_target_share(course: DlmoCourse) -> float:
    return _last_days_within(course, ENTRAINED_WITHIN_H) / _LAST_DAYS


@ENTRAINMENT.declare("days near it", SHARE, table=TIMING)
def near_target_share(course: DlmoCourse) -> float:
    return _last_days_within(course, _NEAR_WITHIN_H) / _LAST_DAYS


@ENTRAINMENT.declare(
    "misalignment",
    "h",
    better=LESS,
    swept=True,
    table=TIMING,
    note="Misalignment is the true DLMO's mean distance from its target, since the first change "
    "of target if there is one. Integrated, it is the sum over the days.",
)
def misalignment_h(course: DlmoCourse) -> float:
    return mean_known(np.abs(course.since(course.start_h).late_h))


@ENTRAINMENT.declare("integrated misalignment", "h·days", decimals=1, better=LESS, table=TIMING)
def misalignment_hour_days(course: DlmoCourse) -> float:
    """The area under the distance from the target, by the midpoint rule."""
    span_h = course.end_h - course.start_h
    if span_h <= 0 or not len(course.dlmo_h):
        return np.nan
    steps = int(np.ceil(span_h / _STEP_H))
    time_h = course.start_h + (np.arange(steps) + 0.5) * span_h / steps
    return np.abs(course.late_at_h(time_h, course.target_h(time_h))).mean() * span_h / 24


@ENTRAINMENT.declare("long way round", YES_OR_NO, table=SIDE_EFFECTS)
def long_way_round(course: DlmoCourse) -> float:
    """Whether the clock ended beyond the point opposite its target."""
    distance_h = _distance_by_shorter_route_h(course)
    return distance_h[-1] > 12 if len(distance_h) else np.nan


@ENTRAINMENT.declare(
    "wrong way",
    "h",
    decimals=1,
    table=SIDE_EFFECTS,
    note="“Wrong way” is the furthest that the clock moved away from the shorter route to its "
    "target. “Long way round” counts those who kept going, as by delaying 16 h in place of "
    "advancing 8 h.",
)
def wrong_way_h(course: DlmoCourse) -> float:
    distance_h = _distance_by_shorter_route_h(course)
    return distance_h.max() - distance_h[0] if len(distance_h) else np.nan


def _longest_cycle_h(within_h: float) -> float:
    """From one edge of the band to the other, and an hour for daylight saving."""
    return 24 + 2 * within_h + 1


def _days_to_enter(after: DlmoCourse, first: int, within_h: float) -> float:
    """To the DLMO `first`, or to the edge of the band if the one before lay outside it.

    That moment is interpolated, unless the amplitude had collapsed between the two.
    """
    moment_h = after.dlmo_h[first]
    before = first - 1
    if first and abs(after.late_h[before]) > within_h and after.rhythmic[before]:
        # Signed, since the clock may overshoot to the far side of the band.
        distance_h = np.sign(after.late_h[before]) * after.late_h
        moment_h = np.interp(within_h, distance_h[[first, before]], after.dlmo_h[[first, before]])
    return (moment_h - after.change_h) / 24


def _distance_by_shorter_route_h(course: DlmoCourse) -> Floats:
    """How far the clock has to go, in the direction that was the shorter before the change.

    It has a value for the last DLMO before the change and each later one. It is empty if the clock
    was there already, since then neither direction is the right one.
    """
    first, stop = np.searchsorted(course.dlmo_h, [course.change_h, course.end_h])
    if 0 < first < stop:
        late_h = wrap_h(course.dlmo_h[first - 1] - course.target_h(course.change_h))
        if abs(late_h) > ENTRAINED_WITHIN_H:
            path_h = course.unwrapped_h[first - 1 : stop]
            return abs(late_h) + np.sign(late_h) * (path_h - path_h[0])
    return np.empty(0)


def _last_days_within(course: DlmoCourse, within_h: float) -> float:
    """How many of the last week. NaN unless the target is a time of day, not the person's own."""
    target = course.target
    is_own = target.from_usual[np.searchsorted(target.since_h, course.end_h) - 1]
    if is_own or not follow_up_days(course) >= _LAST_DAYS:
        return np.nan
    noons_h = course.end_h - 24.0 * np.arange(_LAST_DAYS, 0, -1)
    due_h = noons_h + (course.target_h(noons_h) - noons_h) % 24
    return (np.abs(course.dlmo_h[course.rhythmic] - due_h[:, None]) <= within_h).any(axis=1).sum()
