"""Time in the simulation, and the order of things within one minute."""

from collections.abc import Generator
from enum import IntEnum

import simpy
from simpy.events import NORMAL, EventPriority

Process = Generator[simpy.Event, None, None]


class Order(IntEnum):
    """Events of one minute happen in this order, and then the minute is lived.

    So estimators and controllers see the minutes before it, and advice takes effect at once.
    """

    LIFE = 1  # shifts, flights, outings, bedtimes, alarms; each sets its own part of the situation
    PROTOCOL = 2
    WEAR = 3
    SALIVA = 4  # a measured DLMO reaches the estimators
    LAMP = 5  # allowed advice, or the following of it, begins or ends
    CONTROL = 6


class Timeline(simpy.Environment):
    """An environment that can be closed.

    A waiting process is in a reference cycle, and holds the subject's megabytes. Left to the
    garbage collector, which counts objects and not bytes, hundreds of subjects would pile up.
    """

    def __init__(self, minute: int) -> None:
        super().__init__(minute)
        self._started: list[Process] = []

    def start(self, process: Process) -> None:
        self._started.append(process)
        self.process(process)

    def close(self) -> None:
        for process in self._started:
            process.close()

    def schedule(
        self, event: simpy.Event, priority: EventPriority = NORMAL, delay: float = 0
    ) -> None:
        """SimPy's timeouts take no priority, so `At` brings its own."""
        super().schedule(event, getattr(event, "order", priority), delay)


class At(simpy.Timeout):
    """A timeout to a given minute, with a place in that minute's order. A past minute is now."""

    def __init__(self, env: Timeline, minute: int, order: Order) -> None:
        self.order = order
        super().__init__(env, max(minute - env.now, 0))
