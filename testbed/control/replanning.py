"""What the controllers that plan the days ahead on a model have in common."""

from math import inf
from typing import Literal

from pydantic.dataclasses import dataclass

from testbed.clocks.names import ClockName, photic_clock_named
from testbed.control.base import Controller, Moment
from testbed.control.lamp import Lamp
from testbed.control.steering.choices import Menu
from testbed.control.steering.plans import Steering
from testbed.core.agenda import LONGEST_HORIZON_DAYS, Agenda
from testbed.core.hours import wrap_h
from testbed.core.settings import STRICT, Number, setting


@dataclass(config=STRICT)
class Replanner(Controller):
    horizon_days: Number = setting(4.5, "How far ahead it plans.", ge=1, le=LONGEST_HORIZON_DAYS)
    replan_h: Number = setting(3.0, "Time between plans.", ge=0.5, le=24)
    light_price: Number = setting(
        2.0,
        "The price of an hour at 5,000 lux, and so of all advice. More gives less advice.",
        ge=0,
    )
    prepare_h: Number = setting(12.0, "It starts this long before the target first moves.", ge=0)

    def __post_init__(self) -> None:
        self._planned_h = -inf
        self._agenda: Agenda | None = None

    def _starts_h(self, agenda: Agenda, lamp: Lamp) -> float:
        """Before this it gives no advice, and takes no notice of anything."""
        first_h = min(agenda.target.changes_h, default=0.0) - self.prepare_h
        return min([first_h, *(start_h for start_h, _ in lamp.levers.preparations_h(agenda))])

    def _is_early(self, now: Moment) -> bool:
        if now.agenda is not self._agenda:
            self._agenda = now.agenda
            self._start_h = self._starts_h(now.agenda, now.lamp)
        return now.time_h < self._start_h

    def _begins_a_plan(self, now: Moment) -> bool:
        """Whether a new one is due. If so, the wait for the next starts now."""
        if is_due := now.time_h >= self._planned_h + self.replan_h:
            self._planned_h = now.time_h
        return is_due


@dataclass(config=STRICT)
class ClockReplanner(Replanner):
    clock: ClockName = setting(
        "jfk", "The clock that it plans on: a built-in one with three states."
    )
    objective: Literal["target", "sleepiness"] = setting(
        "target",
        "What it minimises: the distance from the target, or sleepiness at work and lost sleep.",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        self._model = photic_clock_named(self.clock)
        self._plans: Steering | None = None

    def _steering(self, now: Moment) -> Steering:
        """Made at the first decision, which is when the arm's means are known."""
        if self._plans is None:
            menu = Menu(now.lamp, self.objective, self.light_price)
            self._plans = Steering(self._model, menu, self.horizon_days)
        return self._plans

    def _starts_h(self, agenda: Agenda, lamp: Lamp) -> float:
        return super()._starts_h(agenda, lamp) if self.objective == "target" else -inf

    def _may_rest(self, now: Moment, phase_h: float, usual_dlmo_h: float, near_h: float) -> bool:
        """Daily life holds a traveller's clock once it is there. It does not hold a set DLMO."""
        target = now.agenda.target
        return bool(
            self.objective == "target"
            and target.from_usual[-1]
            and now.time_h >= max(target.changes_h, default=0.0)
            and abs(wrap_h(now.time_h - phase_h - target.at(now.time_h, usual_dlmo_h))) < near_h
        )
