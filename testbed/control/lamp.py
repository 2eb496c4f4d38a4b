"""The means that a controller has: `now.lamp`."""

from collections import namedtuple
from typing import Any

import numpy as np

from testbed.control.levers import LEVERS
from testbed.control.limits import Limits, Whereabouts
from testbed.core.agenda import Agenda
from testbed.core.samples import Floats

Usable: Any = namedtuple("Usable", [lever.name for lever in LEVERS])  # type: ignore[misc]


class Lamp(Limits):
    def usable(self, agenda: Agenda, time_h: float | Floats) -> Any:
        """Whether the arm, the hour and the place allow each lever. Its ration may still not.

        It is a named tuple, with a flag for each time on the wearable's clock.
        """
        where = Whereabouts(agenda, time_h)
        never = np.zeros(np.shape(time_h), bool)
        return Usable._make(
            lever.possible(self, where) if lever.is_offered(self) else never for lever in LEVERS
        )
