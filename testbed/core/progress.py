"""How a long job says how far it is."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Called with how many are done, and how many there are in all.
Progress = Callable[[int, int], None]


def silent(done: int, total: int) -> None:
    """The progress of a job that nobody watches."""


class Broadcast:
    """The progress of slow work that is handed no callback, for the command line to hear."""

    def __init__(self) -> None:
        self._listeners: list[Progress] = []

    def __call__(self, done: int, total: int) -> None:
        for listener in self._listeners:
            listener(done, total)

    @contextmanager
    def heard_by(self, listener: Progress) -> Iterator[None]:
        self._listeners.append(listener)
        try:
            yield
        finally:
            self._listeners.remove(listener)


report_reading = Broadcast()  # of a large export
report_tuning = Broadcast()
