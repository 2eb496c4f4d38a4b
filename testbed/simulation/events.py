"""Time in the simulation, and the order of things within one minute."""

from collections.abc import Generator
from enum import IntEnum
from types import SimpleNamespace
from typing import Any

import simpy
from simpy.events import EventPriority

Process = Generator[simpy.Event, None, None]


class Order(IntEnum):
    """Events of one minute happen in this order, and then the minute is lived.

    So estimators and controllers see the minutes before it, and advice takes effect at once.
    """

    LIFE = 1  # shifts, flights, outings, bedtimes, alarms; each sets its own part of the situation
    PROTOCOL = 2
    WEAR = 3
    TUNE = 4
    SALIVA = 5  # a measured DLMO reaches the estimators
    LAMP = 6  # its hours begin and end, and its budget is renewed
    CONTROL = 7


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


def _has_known_insides() -> bool:
    done = simpy.Environment().event().succeed(0)
    known = {"env": done.env, "callbacks": [], "_ok": True, "_value": 0}
    return getattr(done, "__dict__", None) == known


# SimPy's timeouts take no priority. Setting its private names is the fastest way to one that does.
_KNOWN_INSIDES = _has_known_insides()
_NOWHERE: Any = SimpleNamespace(schedule=lambda *_, **__: None)


class At(simpy.Event):
    """A timeout to a given minute, with a place in that minute's order. A past minute is now."""

    def __init__(self, env: simpy.Environment, minute: int, order: Order) -> None:
        if _KNOWN_INSIDES:
            self.env, self.callbacks, self._ok, self._value = env, [], True, None
        else:
            super().__init__(env)
            self.env = _NOWHERE  # or `succeed` would schedule it for now
            self.succeed()
            self.env = env
        delay_min = minute - env.now
        env.schedule(self, EventPriority(order), delay_min if delay_min > 0 else 0)
