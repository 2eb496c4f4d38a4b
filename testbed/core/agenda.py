"""What a person has planned. A controller may know all of it, since none of it is physiology."""

from dataclasses import dataclass

import numpy as np

from testbed.core.samples import Floats

# An agenda reaches this far past the end of a run, so that no plan looks beyond it.
LONGEST_HORIZON_DAYS = 21
DEEP_NIGHT_H = 3.0  # a shift that covers this time of day is a night shift


@dataclass(frozen=True)
class Target:
    """Where DLMO should be, as a series of steps on the wearable's clock.

    From `since_h[i]` on it is `dlmo_h[i]`, plus the person's usual DLMO if `from_usual[i]`.
    `changes_h` are the times at which the person is asked to shift; daylight saving is not one.
    """

    since_h: Floats
    dlmo_h: Floats
    from_usual: Floats
    changes_h: tuple[float, ...]

    def __post_init__(self) -> None:
        _lock(self)

    def at(self, time_h: float | Floats, usual_dlmo_h: float) -> Floats:
        step = self.since_h.searchsorted(time_h, "right") - 1
        return (self.dlmo_h[step] + self.from_usual[step] * usual_dlmo_h) % 24


@dataclass(frozen=True)
class Agenda:
    """Times are hours on the wearable's clock. Spells are rows of (start, end), in order."""

    shifts_h: Floats
    flights_h: Floats
    sleeps_h: Floats
    moves_h: tuple[float, ...]  # arrivals and slam shifts
    zone_since_h: Floats
    zone_ahead_h: Floats
    usual_bedtime_h: float
    target: Target
    commute_h: float = 0.0  # each way, before and after every shift

    def __post_init__(self) -> None:
        _lock(self)

    def local_h(self, time_h: float | Floats) -> Floats:
        """The same moments on the wall clock of wherever the person then is."""
        return time_h + self.zone_ahead_h[passed(self.zone_since_h, time_h) - 1]


def _lock(plan: Target | Agenda) -> None:
    """Every arm and the scoring share these arrays, so a controller must not write to them."""
    for value in vars(plan).values():
        if isinstance(value, np.ndarray):
            value.setflags(write=False)


def during(spells_h: Floats, time_h: float | Floats) -> np.ndarray:
    """Whether each time lies in one of the spells."""
    return passed(spells_h.ravel(), time_h) & 1 == 1


def passed(edges_h: Floats, time_h: float | Floats) -> np.ndarray:
    """How many of the edges, which are in order, each time has reached."""
    if isinstance(time_h, np.ndarray) and _is_long_and_in_order(time_h):
        # It is far quicker to place the few edges among the times.
        stretches = np.diff(time_h.searchsorted(edges_h), prepend=0, append=len(time_h))
        return np.arange(len(edges_h) + 1).repeat(stretches)
    return edges_h.searchsorted(time_h, "right")


def _is_long_and_in_order(time_h: Floats) -> bool:
    return time_h.ndim == 1 and len(time_h) > 10_000 and bool((time_h[1:] >= time_h[:-1]).all())
