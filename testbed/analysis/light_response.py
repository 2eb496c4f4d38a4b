"""A clock in three laboratory studies of light.

The studies share a plan: baseline days, a constant routine in dim light whose length sets the
phase of the pulse, 8 h in bed, 16 h awake with the pulse in the middle, 8 h in bed, and a second
constant routine. The shift is the change in DLMO from one routine to the other, less the mean
change without a pulse. A delay is positive; the papers plot it as negative.

The light of the baseline days and the routines is our assumption, the same for all three.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from testbed.analysis.dlmo_times import dlmo_times_h
from testbed.clocks.base import DLMO_TO_MINIMUM_H
from testbed.clocks.names import clock_named
from testbed.clocks.simulate import clock_phase_h, simulate_clock
from testbed.core.hours import wrap_h
from testbed.core.samples import Floats

BASELINE_LUX, DIM_LUX = 150.0, 3.0
# Times are hours since waking into the first routine. A run starts at midnight, three days before.
_TIME_H = np.arange(-79 * 60, 110 * 60) / 60
_PULSE_AFTER_ROUTINE_H = 16
_ROUTINES_H = np.arange(27, 51, 0.5)  # one cycle of pulse times
FINE_H = np.arange(-12, 12, 0.01)
_MOST_JUMP_H = 6.0


class LightStudy(NamedTuple):
    source: str
    pulse_h: float
    lux: float
    real: float  # peak to trough in hours, or the lux of half the delay

    def __str__(self) -> str:
        return f"{self.pulse_h:g} h of {self.lux:,.0f} lux"


KHALSA = LightStudy("Khalsa 2003", 6.7, 10_000, 5.0)
ST_HILAIRE = LightStudy("St Hilaire 2012", 1.0, 8_000, 2.2)
ZEITZER = LightStudy("Zeitzer 2000", 6.5, 9_000, 100)
NO_PULSE = ST_HILAIRE._replace(lux=DIM_LUX, real=0.0)
_ZEITZER_BEFORE_MINIMUM_H = 3.5
DOSES_LUX = np.geomspace(DIM_LUX, ZEITZER.lux, 60)


def protocol_lux(routine_h: float, pulse_h: float, lux: float) -> Floats:
    """Light in each minute. It is dark exactly when the subject is in bed."""
    middle_h = _TIME_H + 1 / 120  # so that no minute lies on an edge
    since_h = middle_h - routine_h
    light = np.where(middle_h < 0, BASELINE_LUX * (middle_h % 24 < 16), DIM_LUX)
    light[(since_h > 0) & (since_h < 32) & (since_h % 24 < 8)] = 0
    light[np.abs(since_h - _PULSE_AFTER_ROUTINE_H) < pulse_h / 2] = lux
    return light


def dlmos_h(clock: str | type, routine_h: float, pulse_h: float, lux: float) -> Floats:
    """The four DLMOs from the start of the first routine on. NaN for any that never comes."""
    light = protocol_lux(routine_h, pulse_h, lux)
    # The laboratory sets the hours of sleep, even for a clock that would choose its own.
    in_bed: dict[str, Any] = {"asleep": light == 0} if clock_named(clock).clock.sleeps else {}
    states = simulate_clock(clock, light, **in_bed)
    times_h = dlmo_times_h(_TIME_H + 1 / 60, clock_phase_h(clock, states))
    return np.r_[times_h[times_h > 0], np.full(4, np.nan)][:4]


@lru_cache(maxsize=64)
def phase_response(clock: str | type, study: LightStudy) -> tuple[Floats, Floats]:
    """The pulse's centre in hours after the temperature minimum, and the shift in hours."""
    lit, dim = (
        np.array([dlmos_h(clock, routine_h, study.pulse_h, lux) for routine_h in _ROUTINES_H])
        for lux in (study.lux, DIM_LUX)
    )
    # One drift for all phases, as in the studies: the effect of moving sleep stays in the curve.
    drift_h = np.mean(dim[:, 3] - dim[:, 0])
    centre_h = wrap_h(_ROUTINES_H + _PULSE_AFTER_ROUTINE_H - lit[:, 0] - DLMO_TO_MINIMUM_H)
    return centre_h, wrap_h(lit[:, 3] - lit[:, 0] - drift_h)


def fitted_response_h(clock: str | type, study: LightStudy) -> Floats:
    """Two harmonics through the shifts. The published amplitudes are those of such a fit."""

    def harmonics(time_h: Floats) -> Floats:
        angles = np.outer(time_h, [1, 2]) * np.pi / 12
        return np.column_stack([np.ones(len(time_h)), np.cos(angles), np.sin(angles)])

    centre_h, shift_h = phase_response(clock, study)
    # Where shifts run right round the day (type 0), or the rhythm stops, no smooth curve fits.
    if not np.abs(shift_h - np.roll(shift_h, 1)).max() < _MOST_JUMP_H:
        return np.full(len(FINE_H), np.nan)
    return harmonics(FINE_H) @ np.linalg.lstsq(harmonics(centre_h), shift_h, rcond=None)[0]


@lru_cache(maxsize=64)
def dose_response_h(clock: str | type) -> Floats:
    """The delay at each dose, beyond that in dim light."""
    # The routine lasts about 50 h, so its second DLMO tells when the next minimum is due.
    minimum_h = dlmos_h(clock, 50, 0, DIM_LUX)[1] + DLMO_TO_MINIMUM_H + 24
    routine_h = minimum_h - _ZEITZER_BEFORE_MINIMUM_H - _PULSE_AFTER_ROUTINE_H
    after_h = np.array([dlmos_h(clock, routine_h, ZEITZER.pulse_h, lux)[3] for lux in DOSES_LUX])
    return after_h - after_h[0]


def half_lux(clock: str | type) -> float:
    """The least light that gives half the delay of the brightest. NaN if that is no delay."""
    delay_h = dose_response_h(clock)
    if not delay_h[-1] > 0:
        return np.nan
    rising_h = np.fmax.accumulate(delay_h)
    return float(np.exp(np.interp(delay_h[-1] / 2, rising_h, np.log(DOSES_LUX))))


def crossover_h(clock: str | type) -> float:
    """The pulse centre at which delay turns to advance. NaN if it never does."""
    delays = fitted_response_h(clock, KHALSA) > 0
    return float(min(FINE_H[1:][delays[:-1] & ~delays[1:]], key=abs, default=np.nan))
