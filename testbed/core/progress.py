"""How a long job says how far it is."""

from collections.abc import Callable

# Called with how many are done, and how many there are in all.
Progress = Callable[[int, int], None]


def silent(done: int, total: int) -> None:
    """The progress of a job that nobody watches."""
