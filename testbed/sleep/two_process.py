"""The two-process model of sleep, with the constants of Yin, Julius and Wen (2021).

    dH/dt = (1 − H)/18.2 awake,  −H/4.2 asleep;    sleepiness = H − 0.1333 C

t is in hours, H is sleep pressure, and C is the clock's drive for waking.
"""

from math import exp, pi

from testbed.clocks.elementary import cos
from testbed.core.kernels import inlined
from testbed.core.samples import Floats
from testbed.sleep.base import Conditions, SleepModel

_BUILT_PER_MIN = 1 - exp(-1 / 60 / 18.2)
_KEPT_PER_MIN = exp(-1 / 60 / 4.2)
_CLOCK_WEIGHT = 0.1333
_LOWEST_DRIVE_H = 6.2  # after DLMO, where x of the `jfk` clock is lowest
_LARGEST_AMPLITUDE = 1.5  # assumed


@inlined
def wake_drive(phase_h: float, amplitude: float) -> float:
    """x of the `jfk` clock, as a function of phase so that it serves every clock."""
    return -min(amplitude, _LARGEST_AMPLITUDE) * cos(pi / 12 * (phase_h - _LOWEST_DRIVE_H))


class TwoProcess(SleepModel):
    start = (0.6,)

    @staticmethod
    def step(state: Floats, now: Conditions) -> None:
        if now.asleep:
            state[0] *= _KEPT_PER_MIN
        else:
            state[0] += (1 - state[0]) * _BUILT_PER_MIN

    @staticmethod
    def sleepiness(state: Floats, now: Conditions) -> float:
        return state[0] - _CLOCK_WEIGHT * wake_drive(now.phase_h, now.amplitude)
