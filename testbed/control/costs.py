"""What a plan pays for light, and how much of it each day allows."""

from math import inf

import numpy as np

from testbed.control.base import Moment
from testbed.core.agenda import Agenda
from testbed.core.samples import Floats

PRICED_LUX = 5000
GLASSES_PRICE = 0.4  # of an hour, against an hour at that light


def budget_dates(agenda: Agenda, time_h: Floats) -> np.ndarray:
    """The day of each time, from noon to noon."""
    # It is renewed once for each date, though a flight to the west may bring its noon round again.
    changes_h = agenda.zone_since_h[1:]
    dates, reached = ((agenda.local_h(at_h) - 12) // 24 for at_h in (time_h, changes_h - 1 / 60))
    for change_h, date in zip(changes_h, reached, strict=True):
        dates[(time_h >= change_h) & (dates < date)] = date
    return dates.astype(np.int64)


def daily_budgets(now: Moment, dates: np.ndarray) -> tuple[np.ndarray, Floats]:
    """The coming `budget_dates` counted from 0, and each day's lux·hours."""
    day, budget = dates - dates[0], now.lamp.budget_lux_hours
    budgets = np.full(day[-1] + 1, inf if budget is None else float(budget))
    budgets[0] = now.budget_left_lux_hours
    return day, budgets
