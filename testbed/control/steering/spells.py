"""How a plan is held to its rations, and how spells are laid out within them, best first."""

from math import inf

import numpy as np

from testbed.control.steering.horizon import BED, DAY, FIRST_SPELL, NOTHING, Horizon, Rules
from testbed.core.kernels import inlined, kernel
from testbed.core.samples import Floats

_FITS, _TOO_LONG, _TOO_OFTEN = range(3)


@kernel
def count_spells(horizon: Horizon, choices: np.ndarray, sound: np.ndarray) -> float:
    """How many begin in the days ahead. Infinite if the plan breaks a rule.

    Rations are checked only where it differs from `sound`, which breaks none, or is all −1.
    """
    rules = horizon.rules
    drawn = _rations_drawn(horizon, choices)
    if _budget_left(horizon, choices).min() < -1e-6:
        return inf
    is_checked = np.zeros(len(rules.ration), np.bool_)
    for t in range(DAY, len(choices)):
        if choices[t] != sound[t]:
            for choice in (choices[t], sound[t]):  # a spell that is cut in two counts twice
                if not is_checked[choice] and _breach(rules, drawn, choice, t, len(drawn)) != _FITS:
                    return inf
                is_checked[choice] = True
    spells = 0
    for t in range(DAY, len(drawn)):
        if drawn[t] != drawn[t - 1] and drawn[t] >= FIRST_SPELL:
            spells += 1
            for later in drawn[t : t + rules.shortest_spell]:
                if later != drawn[t]:
                    return inf
    return spells


@kernel
def lay_out(
    horizon: Horizon, choices: np.ndarray, gain: Floats, start: int, stop: int
) -> np.ndarray:
    """A copy with new spells in these steps. The one of most worth that fits is placed first.

    worth = Σ gain over its steps − the price of a spell × the number of spells that it adds
    """
    rules = horizon.rules
    price = rules.spell_price
    choices = choices.copy()
    for t in range(start, stop):
        choices[t] = min(choices[t], NOTHING)  # only bed stays
    drawn = _rations_drawn(horizon, choices)
    left = _budget_left(horizon, choices)
    day = horizon.budget_day
    # For each start and choice, how long a spell may still be. Rations only ever get tighter.
    longest = np.full((stop, len(rules.ration)), DAY)

    def best_from(choice: int, first: int) -> tuple[float, int]:
        """The worth and the end of the best spell from this step on, in steps that are free."""
        ration = rules.ration[choice]
        total = -price * (drawn[first - 1] != ration)
        best = 0.0, first
        most_steps = min(longest[first, choice], rules.most_steps[choice])
        for t in range(first, min(first + most_steps, stop)):
            steps = t + 1 - first
            total += gain[t, choice]
            is_hopeless = total < -2 * price - 1e-9
            overspends = steps * rules.lux_hours[choice] > left[day[t - DAY]]
            if choices[t] != NOTHING or is_hopeless or overspends:
                break
            worth = total + price * (t + 1 < len(drawn) and drawn[t + 1] == ration)
            if steps >= rules.shortest_spell and worth > best[0]:
                best = worth, t + 1
        return best

    while True:
        most_worth = 0.0
        for choice in range(FIRST_SPELL, len(rules.ration)):
            for first in range(start, stop):
                while choices[first] == NOTHING:  # shorter and shorter, until it fits or is beaten
                    worth, end = best_from(choice, first)
                    if worth <= most_worth:
                        break
                    drawn[first:end] = rules.ration[choice]
                    breach = _breach(rules, drawn, choice, first, end)
                    drawn[first:end] = NOTHING
                    if breach == _FITS:
                        most_worth = worth
                        winner = choice, first, end
                        break
                    longest[first, choice] = end - first - 1 if breach == _TOO_LONG else 0
        if not most_worth:
            return choices
        choice, first, end = winner
        for t in range(first, end):
            choices[t] = choice
            drawn[t] = rules.ration[choice]
            left[day[t - DAY]] -= rules.lux_hours[choice]


@inlined
def _rations_drawn(horizon: Horizon, choices: np.ndarray) -> np.ndarray:
    """The ration that each step draws on. Planned sleep draws on none."""
    drawn = np.empty_like(choices)
    for t, choice in enumerate(choices):
        is_free = choice == BED and horizon.timetable.planned_sleep[t]
        drawn[t] = NOTHING if is_free else horizon.rules.ration[choice]
    return drawn


@inlined
def _budget_left(horizon: Horizon, choices: np.ndarray) -> Floats:
    """The lux·hours of each day that these choices leave."""
    left = horizon.budget_lux_hours.copy()
    for t, day in enumerate(horizon.budget_day):
        left[day] -= horizon.rules.lux_hours[choices[DAY + t]]
    return left


@inlined
def _breach(rules: Rules, drawn: np.ndarray, choice: int, start: int, stop: int) -> int:
    """How these steps, or those in the day after them, overdraw the ration of a choice."""
    if choice == NOTHING or min(rules.most_steps[choice], rules.most_spells) >= DAY:
        return _FITS
    ration = rules.ration[choice]
    steps = spells = 0  # in the 24 h that end with step t
    for t in range(start - DAY, min(stop + DAY, len(drawn))):
        if t >= start and drawn[t - DAY] == ration:
            steps -= 1
            spells -= t == DAY or drawn[t - DAY - 1] != ration
        if drawn[t] == ration:
            begins = t == 0 or drawn[t - 1] != ration
            steps += 1
            spells += begins
            if t >= start and begins and spells > rules.most_spells and choice != BED:
                return _TOO_OFTEN
            if t >= start and steps > rules.most_steps[choice]:
                return _TOO_LONG
    return _FITS
