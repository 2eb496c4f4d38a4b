"""The rules that every clock must keep, as a check that users can run on their own."""

import numpy as np
import pandas as pd

from testbed.analysis.light_response import (
    DOSES_LUX,
    FINE_H,
    KHALSA,
    NO_PULSE,
    ST_HILAIRE,
    LightStudy,
    dose_response_h,
    fitted_response_h,
    phase_response,
)
from testbed.clocks.base import Clock
from testbed.clocks.model import CompiledClock
from testbed.clocks.names import clock_named
from testbed.clocks.phase import reference_day_lux
from testbed.core.errors import InputError
from testbed.core.hours import wrap_h
from testbed.jobs.check.beside_people import beside_people
from testbed.jobs.check.checked_clock import CheckedClock

_SHIFT_H, _FOLLOWED_H = 6, 0.25
_SPELL_DAYS, _MOST_DAYS = 30, 360


def check_clock(clock: str | type[Clock], /) -> CheckedClock:
    """A clock's period, DLMO and response to light, beside those of people.

    `clock` is a name, `module:Class`, or a subclass of `Clock`. Raises `InputError` if it does not
    compile, has no limit cycle, does not entrain, or is unstable in 100,000 lux.
    """
    model = clock_named(clock)
    model.check()
    _require_following(model)
    # By class, not by name: results are cached, and the file may be edited between two checks.
    found: type = model.clock
    return CheckedClock(
        name=clock if isinstance(clock, str) else model.name,
        period_h=model.period_h(),
        dlmo_h=model.cycle.dlmo_h,
        comparisons=beside_people(found),
        phase_response=pd.concat(
            [_curve(found, study) for study in (KHALSA, ST_HILAIRE, NO_PULSE)], ignore_index=True
        ),
        dose_response=pd.DataFrame({"lux": DOSES_LUX, "delay_h": dose_response_h(found)}),
    )


def _require_following(model: CompiledClock) -> None:
    """A clock of exactly 24 h repeats each day without being entrained, so move the day."""
    cycle, lux = model.cycle, np.tile(reference_day_lux(), _SPELL_DAYS)
    state = cycle.states[60 * _SHIFT_H]
    for _ in range(_MOST_DAYS // _SPELL_DAYS):
        state = model.run(model.parameters(), state, lux)[-1]
        phase_h, _ = cycle.phases_and_amplitudes(np.array([state, cycle.states[0]]))
        if (off_h := abs(wrap_h(phase_h[0] - phase_h[1]))) < _FOLLOWED_H:
            return
    raise InputError(
        f"{model.name} does not entrain: {_MOST_DAYS} days after light and darkness moved "
        f"{_SHIFT_H} h later, it is still {off_h:.1f} h off. Use `lux` in `slope`, or make light "
        "act more strongly."
    )


def _curve(clock: type, study: LightStudy) -> pd.DataFrame:
    centre_h, delay_h = phase_response(clock, study)
    fitted_h = np.interp(centre_h, FINE_H, fitted_response_h(clock, study), period=24)
    return pd.DataFrame(
        {"pulse": str(study), "centre_h": centre_h, "delay_h": delay_h, "fitted_delay_h": fitted_h}
    ).sort_values("centre_h")
