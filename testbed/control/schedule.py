"""Open loop: a schedule that is fixed beforehand, and never looks at the person."""

from bisect import bisect_right
from dataclasses import fields
from math import inf, isnan
from typing import Literal

from pydantic import field_validator
from pydantic.dataclasses import dataclass

from testbed.control.base import DLMO_BEFORE_BEDTIME_H, NO_ADVICE, Advice, Moment
from testbed.control.lamp import Lamp
from testbed.control.replanning import ClockReplanner
from testbed.core.agenda import Agenda
from testbed.core.errors import InputError
from testbed.core.settings import STRICT, Number, Settings, setting

_ARRIVED_H = 0.5  # from the target (assumed)


class Step(Settings):
    """A row of the planner's schedule.csv."""

    start_h: Number = setting(..., "Its start.")
    end_h: Number = setting(..., "Its end.")
    lux: Number = setting(..., "The lamp's light, or 0 for dark glasses.", ge=0)


@dataclass(config=STRICT)
class Schedule(ClockReplanner):
    """Without `steps`, it is what `mpc` would plan for an average clock on this agenda."""

    steps: list[Step] | None = setting(
        None, "Rows of start_h, end_h and lux, or a CSV file of them. Between rows, no advice."
    )
    hours_from: Literal["arrival", "start"] = setting(
        "arrival", "Where their hours count from: the last change of target, or the run's start."
    )

    _is_open_loop = True

    @field_validator("steps")
    @classmethod
    def _are_in_order(cls, steps: list[Step] | None) -> list[Step] | None:
        last_h = -inf
        for number, step in enumerate(steps or [], 1):
            if not last_h <= step.start_h < step.end_h:
                raise ValueError(
                    f"Row {number} runs from {step.start_h:g} to {step.end_h:g} h. "
                    "Let each row end after it starts, and start after the one before has ended."
                )
            last_h = step.end_h
        return steps

    def __post_init__(self) -> None:
        super().__post_init__()
        self._arrived = False
        if self.steps is None and self.hours_from != "arrival":
            raise InputError("hours_from is for steps. Give steps, or leave it out.")
        if self.steps is not None:
            usual = Schedule()
            for field in fields(ClockReplanner):
                if getattr(self, field.name) != getattr(usual, field.name):
                    raise InputError(
                        f"{field.name} is for a schedule that it plans itself, not for listed "
                        "steps. Leave one of the two out."
                    )

    def decide(self, now: Moment) -> Advice:
        return self._for_average_clock(now) if self.steps is None else self._listed(now, self.steps)

    def _starts_h(self, agenda: Agenda, lamp: Lamp) -> float:
        return super()._starts_h(agenda, lamp) if self.steps is None else -inf

    def _listed(self, now: Moment, steps: list[Step]) -> Advice:
        changes_h = now.agenda.target.changes_h if self.hours_from == "arrival" else ()
        since_h = now.time_h + now.interval_h / 2 - max(changes_h, default=0.0)
        row = bisect_right(steps, since_h, key=lambda step: step.end_h)
        if row == len(steps) or since_h < steps[row].start_h:
            return NO_ADVICE
        return Advice(steps[row].lux, glasses=steps[row].lux == 0)

    def _for_average_clock(self, now: Moment) -> Advice:
        if self._arrived or self._is_early(now):
            return NO_ADVICE
        steering = self._steering(now)
        if self._begins_a_plan(now):
            usual_h = now.agenda.usual_bedtime_h - DLMO_BEFORE_BEDTIME_H
            phase_h = steering.expected(now.time_h).phase_h
            if isnan(phase_h):
                # It is still on the time of home, even if this is the first decision after arrival.
                home_h = min([now.time_h, *now.agenda.target.changes_h]) - 1
                phase_h = float(now.agenda.local_h(home_h)) + (now.time_h - home_h) - usual_h
            self._arrived = self._may_rest(now, phase_h, usual_h, _ARRIVED_H)
            steering.plan(now, phase_h, 0.0, usual_h)
        return steering.advice(now)
