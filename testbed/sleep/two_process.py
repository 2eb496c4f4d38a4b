"""The two-process model of sleep, with the constants of Yin, Julius and Wen (2021).

    dH/dt = (1 − H)/18.2 awake,  −H/4.2 asleep;    sleepiness = H − 0.1333 C

t is in hours, H is sleep pressure, and C is the clock's drive for waking.

Caffeine is our addition. It takes w A off sleepiness, where A is the amount in the body. A follows
plasma, with a half-life of 5 h (assumed), and so outlasts caffeine's effect on performance.
"""

from math import exp, log, pi

from testbed.clocks.elementary import cos
from testbed.core.kernels import inlined
from testbed.core.samples import Floats
from testbed.sleep.base import Conditions, SleepModel
from testbed.sleep.caffeine import LEFT_IN_GUT, SPENT_G

_BUILT_PER_MIN = 1 - exp(-1 / 60 / 18.2)
_KEPT_PER_MIN = exp(-1 / 60 / 4.2)
_CLOCK_WEIGHT = 0.1333
_LOWEST_DRIVE_H = 6.2  # after DLMO, where x of the `jfk` clock is lowest
_KEPT_IN_BODY = exp(-log(2) / 5 / 60)
_PER_G = 0.9  # w; fitted to the 45 min of sleep that caffeine costs in Gardiner 2023
_LARGEST_AMPLITUDE = 1.5  # assumed


@inlined
def wake_drive(phase_h: float, amplitude: float) -> float:
    """x of the `jfk` clock, as a function of phase so that it serves every clock."""
    return -min(amplitude, _LARGEST_AMPLITUDE) * cos(pi / 12 * (phase_h - _LOWEST_DRIVE_H))


@inlined
def next_pressure(pressure: float, asleep: bool) -> float:
    """H a minute later."""
    return pressure * _KEPT_PER_MIN if asleep else pressure + (1 - pressure) * _BUILT_PER_MIN


_PRESSURE, _GUT_G, _BODY_G = range(3)


class TwoProcess(SleepModel):
    start = (0.6, 0.0, 0.0)

    @staticmethod
    def step(state: Floats, now: Conditions) -> None:
        state[_PRESSURE] = next_pressure(state[_PRESSURE], now.asleep)
        gut_g = state[_GUT_G] + 0.001 * now.caffeine_mg
        if gut_g + state[_BODY_G] > SPENT_G:
            state[_GUT_G] = gut_g * LEFT_IN_GUT
            state[_BODY_G] = state[_BODY_G] * _KEPT_IN_BODY + gut_g * (1 - LEFT_IN_GUT)

    @staticmethod
    def sleepiness(state: Floats, now: Conditions) -> float:
        return state[_PRESSURE] - _CLOCK_WEIGHT * now.wake_drive - _PER_G * state[_BODY_G]
