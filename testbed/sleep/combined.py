"""The default model of alertness: published parts, which we have joined.

    lapses = (p + 1.09 z) g
    KSS = k + a H − a' M + b cos(2π (h − peak)/24) + c W + d (u − u₀) − e θ − f (1 − g)
    dM/dt = (H − M)/48
    dW/dt = −W/1.17 awake,  (1 − W)/0.67 asleep
    dθ/dt = [(s(E) − s(0)) / (1 − s(0)) − θ] / 0.4,    s(E) = 1 / (1 + exp((0.05 − E)/0.0306))

t is in hours, and h is the hour of the day. p, z and the debt u are those of McCauley 2024, g is
caffeine's factor in the Unified Model, and H is the two-process model's sleep pressure. W is sleep
inertia, with the two time constants of Jewett 1999. θ is the alerting effect of melanopic
irradiance E, in W/m² (Tekieh 2020, with the sigmoid's width of adulbrich's implementation).

The product and the sum are ours, and so are the sum's weights. So is M, by which people rate
themselves against their last days. It makes ratings answer to a sudden loss of sleep, and then
level off while performance goes on falling (Van Dongen 2003).
"""

from math import exp as exact_exp
from math import pi

from testbed.clocks.elementary import cos, exp
from testbed.core.kernels import inlined
from testbed.core.samples import Floats
from testbed.sleep.base import AlertnessModel, Conditions
from testbed.sleep.caffeine import NO_CAFFEINE, impairment_left, step_caffeine
from testbed.sleep.clock_time import hour_of_day, rhythm_share
from testbed.sleep.mccauley import OF_2024, McCauley2024, U, step_lapses, with_inertia
from testbed.sleep.two_process import TwoProcess, next_pressure

# These three are set by hand. They give day workers 3.5 by day (Åkerstedt 2017), about 3.5 points
# more after a sleepless night, and the rise after a quick return (Öster 2024).
LEVEL = 1.6
PER_PRESSURE = 11.0
PER_USUAL_PRESSURE = 5.0
# These three are fitted to ratings in everyday life by benchmarks/fit_sleepiness.py.
RHYTHM = 1.13
PEAK_H = 7.79
ON_WAKING = 4.37
PER_DEBT = 0.01  # assumed, and small since ratings barely follow debt (Van Dongen 2003)
IN_BRIGHT_LIGHT = 1.0  # assumed; Tekieh has 1.5, and everyday ratings show less
UNDER_CAFFEINE = 2.0  # assumed; 200 mg then give about 1 point
_RESTED_DEBT = McCauley2024.start[U]

_REMEMBERED_PER_MIN = 1 - exact_exp(-1 / 60 / 48)  # assumed
_INERTIA_BUILT = 1 - exact_exp(-1 / 60 / 0.67)
_INERTIA_LOST = 1 - exact_exp(-1 / 60 / 1.17)
_LIGHT_PER_MIN = 1 - exact_exp(-1 / 60 / 0.4)
_EDI_LUX_PER_W_M2 = 754.03
_HALF_W_M2 = 0.05
_WIDTH_W_M2 = 0.0306
_IN_THE_DARK = 1 / (1 + exact_exp(_HALF_W_M2 / _WIDTH_W_M2))
# McCauley's four states come first.
PRESSURE, _USUAL_PRESSURE, INERTIA, LIGHT, _CAFFEINE = range(4, 9)


class Combined(AlertnessModel):
    start = (*McCauley2024.start, TwoProcess.start[0], 0.4, 0.0, 0.0, *NO_CAFFEINE)

    @staticmethod
    def step(state: Floats, now: Conditions) -> None:
        step_lapses(state, now, OF_2024)
        state[PRESSURE] = next_pressure(state[PRESSURE], now.asleep)
        state[_USUAL_PRESSURE] += (state[PRESSURE] - state[_USUAL_PRESSURE]) * _REMEMBERED_PER_MIN
        inertia_rate = _INERTIA_BUILT if now.asleep else _INERTIA_LOST
        state[INERTIA] += (now.asleep - state[INERTIA]) * inertia_rate
        state[LIGHT] += (_alerting(now.melanopic_edi_lux) - state[LIGHT]) * _LIGHT_PER_MIN
        step_caffeine(state, _CAFFEINE, now.caffeine_mg)

    @staticmethod
    def kss(state: Floats, now: Conditions) -> float:
        return (
            LEVEL
            + PER_PRESSURE * state[PRESSURE]
            - PER_USUAL_PRESSURE * state[_USUAL_PRESSURE]
            + RHYTHM * rhythm_share(now) * cos(pi / 12 * (hour_of_day(now) - PEAK_H))
            + ON_WAKING * state[INERTIA]
            + PER_DEBT * (state[U] - _RESTED_DEBT)
            - IN_BRIGHT_LIGHT * state[LIGHT]
            - UNDER_CAFFEINE * (1 - impairment_left(state, _CAFFEINE))
        )

    @staticmethod
    def lapses(state: Floats, now: Conditions) -> float:
        return with_inertia(state) * impairment_left(state, _CAFFEINE)


@inlined
def _alerting(melanopic_edi_lux: float) -> float:
    """From 0 in the dark to 1, which is all but reached at 150 lux."""
    if melanopic_edi_lux == 0:
        return 0.0
    below_half = (_HALF_W_M2 - melanopic_edi_lux * (1 / _EDI_LUX_PER_W_M2)) * (1 / _WIDTH_W_M2)
    return (1 / (1 + exp(below_half)) - _IN_THE_DARK) * (1 / (1 - _IN_THE_DARK))
