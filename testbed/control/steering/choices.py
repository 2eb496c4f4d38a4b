"""What a plan may choose from, under which rules and at what price. It follows from `LEVERS`."""

from math import ceil, inf
from typing import NamedTuple

import numpy as np

from testbed.clocks.model import CompiledClock
from testbed.control.base import NO_ADVICE, Advice, Moment
from testbed.control.forecast import Forecast, outdoor_lux
from testbed.control.lamp import Lamp
from testbed.control.levers import LAMP, LEVERS, MELATONIN, SLEEP, Kind, Lever
from testbed.control.limits import Whereabouts, budget_dates
from testbed.control.plane import PhoticParameters, activations
from testbed.control.steering.horizon import (
    BED,
    DAY,
    FIRST_SPELL,
    NOTHING,
    STEP_H,
    Objective,
    Rules,
    Timetable,
)
from testbed.core.agenda import Agenda, during
from testbed.core.samples import Floats

# These are assumed, or tuned on virtual people of seed 100 where that is said.
PRICED_LUX = 5000  # prices are against an hour at this light
_SPELL_PRICE = 0.4
_OBJECTIVES = {
    "target": Objective(misalignment=4.0, sleepiness=0.0, lost_sleep=1.0),
    "sleepiness": Objective(misalignment=0.0, sleepiness=20.0, lost_sleep=10.0),
}
_SHARES = {Kind.LEVEL: (0.2, 1.0), Kind.SWITCH: (1.0,)}  # of a lever's top level
# A clock tires of light, so a small budget does more as this many hours of a dimmer lamp.
_AMPLE_H = 6.0
# A ration keeps use down. Where it is ample the price must, or a plan would chase the last minutes
# of misalignment with hours of light. So from a scarce ration to an ample one, prices rise. Tuned.
_SCARCE_H = 2.0
_AMPLE_MARKUP = 3.0
_AMPLE_LAMP_MARKUP = 7.0
# Advice is not always followed, and people answer to light less than published clocks do. Tuned.
_LIGHT_THAT_COUNTS = 0.5


class Choice(NamedTuple):
    """A lever at one level, as it is advised for a spell."""

    lever: Lever
    level: float
    price: float  # of a step
    strength: float  # a rough guess: what is more trouble does more


class Menu:
    """The choices of one arm. Those of `spells` are numbered from `FIRST_SPELL`."""

    def __init__(self, lamp: Lamp, objective: str, light_price: float) -> None:
        self._lamp = lamp
        self._step_price = light_price * STEP_H
        self.objective = _OBJECTIVES[objective]
        self.spells = self._offered()
        self.advice = [NO_ADVICE] * FIRST_SPELL + [
            Advice(**{lever.field: lever.value(level)}) for lever, level, *_ in self.spells
        ]
        rations = [FIRST_SPELL + LEVERS.index(choice.lever) for choice in self.spells]
        most_h = [SLEEP.h_per_day(lamp), 24, *(each.lever.h_per_day(lamp) for each in self.spells)]
        self.rules = Rules(
            ration=np.array([BED, NOTHING, *rations]),
            most_steps=(np.array(most_h) / STEP_H + 1e-9).astype(np.int64),
            lux_hours=np.array([STEP_H * advice.lux for advice in self.advice]),
            most_spells=lamp.liveable.spells_per_day or DAY,
            shortest_spell=ceil(lamp.liveable.shortest_spell_min / 60 / STEP_H),
            least_sleep=ceil(lamp.levers.least_sleep_h / STEP_H),
            spell_price=light_price * _SPELL_PRICE,
            pill_price=light_price * MELATONIN.price,
        )
        if self.objective.misalignment and not self.rules.most_steps[BED]:
            # Sleep is weighed against the target only to decide whether to move it.
            self.objective = self.objective._replace(lost_sleep=0.0)

    def _offered(self) -> list[Choice]:
        lamp = self._lamp
        at_hand_h = STEP_H * lamp.available(STEP_H * (np.arange(DAY) + 0.5)).sum()
        lamp_h = LAMP.is_offered(lamp) * min(LAMP.h_per_day(lamp), at_hand_h, _AMPLE_H)
        choices = []
        for lever in LEVERS:
            top = lever.most(lamp)
            price = self._step_price * lever.price
            markup = _AMPLE_MARKUP
            if lever is LAMP:
                markup = _AMPLE_LAMP_MARKUP
                top = min(top, _budget_lux_hours(lamp) / max(lamp_h, STEP_H))
                price *= top / PRICED_LUX
            if self.objective.misalignment:
                # The other levers have to make up for a scarce lamp, so they stay cheap with it.
                ration_h = min(lever.h_per_day(lamp), lamp_h)
                price *= np.interp(ration_h, (_SCARCE_H, _AMPLE_H), (1, markup))
            if lever.is_offered(lamp):
                for share in _SHARES.get(lever.kind, ()):
                    choices.append(Choice(lever, share * top, share * price, share * lever.price))
        return choices

    def timetable(
        self, agenda: Agenda, time_h: Floats, forecast: Forecast, clock: CompiledClock
    ) -> Timetable:
        """For the steps that have their middles at these times."""
        usable = self._lamp.usable(agenda, time_h)
        where = Whereabouts(agenda, time_h)
        commuting = where.at(["commute"])
        usual_lux = forecast.lux_with_commutes(agenda, time_h)
        daylight_lux = outdoor_lux(where.local_h)
        clock_lux = np.zeros((len(time_h), len(self.advice)))
        clock_lux[:, NOTHING] = usual_lux
        price = np.zeros_like(clock_lux)
        for i, (lever, level, step_price, _) in enumerate(self.spells, FIRST_SPELL):
            elsewhere = lever.effect(self._lamp, level, False)
            on_the_way = lever.effect(self._lamp, level, True)
            clock_lux[:, i] = np.where(
                commuting,
                on_the_way.clock_lux(usual_lux, daylight_lux),
                elsewhere.clock_lux(usual_lux, daylight_lux),
            )
            in_vain = elsewhere.outdoors & (daylight_lux <= usual_lux)
            price[:, i] = np.where(getattr(usable, lever.name) & ~in_vain, step_price, inf)

        # An hour less in bed is an hour of sleep lost, and an hour more may win one.
        planned_sleep = during(agenda.sleeps_h, time_h)
        moved = self._step_price * SLEEP.price
        lost = STEP_H * self.objective.lost_sleep / 2
        price[planned_sleep, NOTHING:] += moved + lost
        price[~planned_sleep, BED] = moved - lost
        parameters = PhoticParameters(*clock.parameters())
        return Timetable(
            time_h=time_h,
            planned_sleep=planned_sleep,
            may_sleep=usable.sleep,
            may_take_pill=usable.melatonin,
            at_work=during(agenda.shifts_h, time_h),
            budget_date=budget_dates(agenda, time_h),
            activation=activations(clock.equations, parameters, _LIGHT_THAT_COUNTS * clock_lux),
            price=price,
        )


def daily_budgets(now: Moment, dates: np.ndarray) -> tuple[np.ndarray, Floats]:
    """The coming `budget_dates` counted from 0, and each day's lux·hours."""
    day = dates - dates[0]
    budgets = np.full(day[-1] + 1, _budget_lux_hours(now.lamp))
    budgets[0] = now.budget_left_lux_hours
    return day, budgets


def _budget_lux_hours(lamp: Lamp) -> float:
    return inf if lamp.budget_lux_hours is None else float(lamp.budget_lux_hours)
