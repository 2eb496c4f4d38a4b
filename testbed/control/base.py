"""What a controller is."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np

from testbed.control.lamp import Lamp
from testbed.control.levers import LEVERS, Kind, Lever
from testbed.core.agenda import Agenda
from testbed.core.errors import InputError
from testbed.core.samples import Samples

# What stands in for a person's usual DLMO where there is no estimate of it.
DLMO_BEFORE_BEDTIME_H = 2.2


@dataclass(frozen=True, slots=True)
class Moment:
    """All that a controller knows. Times are hours on the wearable's clock.

    `phase_h` is the latest estimate, carried forward to `time_h`; it is NaN until the estimator
    has settled, and `sd_h` is NaN if the estimator gives none. `usual_dlmo_h` is the mean
    estimated DLMO, in local time, before the target first changed. `budget_left_lux_hours` holds
    until the next local noon. Advice spends it whether or not it is followed, even in bed, and the
    lamp gives nothing once it is spent.
    """

    time_h: float
    interval_h: float
    phase_h: float
    sd_h: float
    usual_dlmo_h: float
    agenda: Agenda
    lamp: Lamp
    samples: Samples
    budget_left_lux_hours: float = inf

    @property
    def target_dlmo_h(self) -> float:
        """The time of day at which DLMO should now be, or on arrival while a trip is prepared."""
        trips = self.lamp.levers.preparations_h(self.agenda)
        due_h = next((end for start, end in trips if start <= self.time_h < end), self.time_h)
        return float(self.agenda.target.at(due_h, self.usual_dlmo_h))


@dataclass(frozen=True, slots=True)
class Advice:
    """What to do until the next decision. Beyond lamp and glasses, `levers` must allow it.

    `sleep` is True to go to bed or nap now, False to stay up, and None to leave it to the person.
    `melatonin_mg` is one pill, taken now.
    """

    lux: float = 0.0
    glasses: bool = False
    outdoors: bool = False
    dim: bool = False
    sleep: bool | None = None
    melatonin_mg: float = 0.0


NO_ADVICE = Advice()


class Controller(ABC):
    """Advises one person on light. Settings are the constructor's keyword arguments."""

    # A built-in controller declares what it takes no notice of, which a simulation then spares
    # itself. This one says whether it reads samples or estimates at all.
    _is_open_loop = False

    def _starts_h(self, agenda: Agenda, lamp: Lamp) -> float:
        """Before this it gives no advice, and takes no notice of anything."""
        return -inf

    @abstractmethod
    def decide(self, now: Moment) -> Advice:
        """Called at a fixed interval, day and night. In bed, only advice on sleep acts."""


def levels_of(advice: Advice) -> list[float]:
    """One number for each of `LEVERS`."""
    return [lever.level(getattr(advice, lever.field)) for lever in LEVERS]


def advice_at(levels: Iterable[float]) -> Advice:
    """The inverse of `levels_of`."""
    return Advice(*map(Lever.value, LEVERS, levels))


def checked_decision(controller: Controller, now: Moment) -> Advice:
    """`decide` for code that we did not write."""
    advice = controller.decide(now)
    if advice is not NO_ADVICE and not is_advice(advice):
        raise InputError(
            f"{type(controller).__name__}.decide returned {advice!r} at {now.time_h:g} h. Return "
            "testbed.Advice(lux=..., glasses=...), with lux of 0 or more and glasses True or "
            "False. So too for its other numbers and switches, but sleep may be None."
        )
    return advice


def is_advice(advice: Any) -> bool:
    return isinstance(advice, Advice) and all(
        _suits(lever, getattr(advice, lever.field)) for lever in LEVERS
    )


def _suits(lever: Lever, value: Any) -> bool:
    """Any kind of number will do, such as NumPy's arrays of no dimension. NaN will not."""
    if value is None:
        return lever.kind is Kind.BEDTIME
    if not lever.unit:
        return isinstance(value, bool) or (np.ndim(value) == 0 and value in (True, False))
    try:
        return bool(value >= 0) and float(value) >= 0
    except (TypeError, ValueError):
        return False
