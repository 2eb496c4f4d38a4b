"""What a model of sleep is, and what a model of alertness is."""

from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple

from testbed.core.samples import Floats

# The sleepiness at which someone left alone falls asleep, and wakes (Yin, Julius and Wen 2021).
SPONTANEOUS_ONSET = 0.67
SPONTANEOUS_WAKING = 0.17


class Conditions(NamedTuple):
    """All that a model knows of one minute. Read it by name, since later releases may add to it."""

    asleep: bool
    phase_h: float  # since the clock model's own DLMO
    amplitude: float  # of the clock; about 1 in ordinary life
    melanopic_edi_lux: float = 0.0  # at the eye; 0 in sleep
    caffeine_mg: float = 0.0  # swallowed in this minute
    wake_drive: float = 0.0  # the clock's: −amplitude 6.2 h after DLMO, and +amplitude 12 h later


class MinuteModel:
    """A state that advances minute by minute.

    The methods are static, and are plain Python that numba can compile.
    """

    # The state of a rested person. The lead-in forgets the hour.
    start: ClassVar[Sequence[float]]

    @staticmethod
    def step(state: Floats, now: Conditions) -> None:
        """Change `state` in place, to what it is one minute later."""
        raise NotImplementedError


class SleepModel(MinuteModel):
    """The body's need for sleep. A subclass needs `start`, `step` and `sleepiness`."""

    @staticmethod
    def sleepiness(state: Floats, now: Conditions) -> float:
        """On a scale on which someone left alone falls asleep at 0.67, and wakes at 0.17."""
        raise NotImplementedError


class AlertnessModel(MinuteModel):
    """How sleepy an average person feels, and how they perform.

    A subclass needs `start`, `step`, and one or both of these, which take `(state, now)`:

    - `kss` gives Karolinska sleepiness, which is cut off at 1 and 9 afterwards.
    - `lapses` gives the reactions of over 500 ms in a 10 min test of vigilance.
    """

    kss: ClassVar[Any] = None
    lapses: ClassVar[Any] = None
