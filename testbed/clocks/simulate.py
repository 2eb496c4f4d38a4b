"""A bare clock under given light."""

from math import ceil
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from testbed.clocks import photic_runs, runge_kutta
from testbed.clocks.base import Clock
from testbed.clocks.integrate import integrate_one
from testbed.clocks.model import CompiledClock, NotRhythmic
from testbed.clocks.names import clock_named
from testbed.clocks.polar import cartesian, make_polar
from testbed.core.aligned import aligned_empty
from testbed.core.errors import InputError, suggest
from testbed.core.samples import Floats

_LONGEST_STEP_MIN = 5.0
_BRIGHTEST_LUX = 1e7


def simulate_clock(
    model: str | type[Clock],
    lux: ArrayLike,
    *,
    step_min: float = 1,
    state: ArrayLike | None = None,
    **parameters: ArrayLike,
) -> Floats:
    """The state after each step: (steps, states), or (steps, states, subjects) for a cohort.

    `model` is a name, `module:Class`, or a subclass of `Clock`. `lux` is (steps,) or (steps,
    subjects); each value holds during its step. It starts at `state`, (states,) or (states,
    subjects), or else at midnight of the reference day. Each of `tau_h` (the τ of the equations)
    and `light_sensitivity` (a factor on lux) is a scalar or one value per subject, and so are
    `alpha0`, `exponent`, `beta` and `gain` of the clocks with three states.

    `asleep`, shaped like `lux`, is for clocks that feel sleep. By default darkness counts as sleep,
    unless the clock sleeps by itself, as `skeldon23` does. `melatonin_mg`, also shaped like `lux`,
    gives `breslow13` a dose at the start of each step.
    """
    clock = clock_named(model)
    light = _numbers("lux", lux)
    if light.ndim not in (1, 2):
        raise InputError(f"lux must be (steps,) or (steps, subjects), not {light.shape}.")
    if light.size and not (light.min() >= 0 and light.max() <= _BRIGHTEST_LUX):
        raise InputError(
            f"lux must lie between 0 and {_BRIGHTEST_LUX:,.0f}. Fill gaps (NaN) before simulating."
        )
    if not 0 < step_min <= 1440:
        raise InputError(f"step_min must be above 0 and at most 1440, not {step_min}.")
    asleep, dose_mg = _other_inputs(clock, light, parameters)
    values = _parameter_values(clock, parameters)
    first = _first_state(clock, state)
    start = cartesian(clock.clock, first)

    try:
        cohort = np.broadcast_shapes(light.shape[1:], start.shape[1:], *(v.shape for v in values))
    except ValueError:
        raise InputError(
            "lux, state and the parameters differ in their number of subjects."
        ) from None
    substeps = ceil(step_min / _LONGEST_STEP_MIN)
    if substeps > 1:
        light, asleep, dose_mg = (
            np.repeat(series, substeps, axis=0) for series in (light, asleep, dose_mg)
        )
        dose_mg[np.arange(len(dose_mg)) % substeps > 0] = 0
    subjects = cohort[0] if cohort else 1
    rows = np.array([np.broadcast_to(value, subjects) for value in (*values, *clock.fastest_per_h)])
    start = _per_subject(start, subjects)
    out = aligned_empty((len(light), len(start), subjects))
    step_min /= substeps
    if clock.is_photic and cohort:
        series = (_as_columns(light), _as_columns(asleep))
        photic_runs.run_cohort(clock.equations, rows, start, *series, step_min, out)
    else:
        for s in range(subjects):
            own = (_column(rows, s), _column(start, s), _column(light, s), _column(asleep, s))
            if clock.is_photic:
                integrate_one(clock.equations, *own, step_min, out[:, :, s])
            else:
                own_mg = _column(dose_mg, s)
                runge_kutta.run_dosed(clock.equations, *own, own_mg, step_min, out[:, :, s])
    if not np.isfinite(out[-1:]).all():
        raise InputError("The clock diverged. Check the start state and the parameters.")
    make_polar(clock.clock, out, _per_subject(first, subjects))
    out = out.reshape(len(light), len(start), *cohort)
    return np.ascontiguousarray(out[substeps - 1 :: substeps])


def clock_phase_h(model: str | type[Clock], states: ArrayLike) -> Floats:
    """Hours since DLMO for a result of `simulate_clock`: (steps,) or (steps, subjects)."""
    clock = clock_named(model)
    series = _numbers("states", states)
    size = len(clock.start)
    if series.ndim not in (2, 3) or series.shape[1] != size:
        raise InputError(
            f"states must be (steps, {size}) or (steps, {size}, subjects), not {series.shape}."
        )
    series = cartesian(clock.clock, np.moveaxis(series, 1, 0))
    phase_h, _ = clock.cycle.phases_and_amplitudes(series.reshape(size, -1).T)
    return phase_h.reshape(series.shape[1:])


def _numbers(name: str, value: ArrayLike) -> Floats:
    try:
        return np.asarray(value, float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a number or a regular array of numbers.") from None


def _other_inputs(
    clock: CompiledClock, lux: Floats, given: dict[str, Any]
) -> tuple[np.ndarray, Floats]:
    """Sleep and doses, taken out of `given`. Each is empty if it is not used."""
    none = np.empty(0)
    series = {"asleep": none, "melatonin_mg": none}
    if getattr(clock.clock, "feels_sleep", True) and ("asleep" in given or not clock.clock.sleeps):
        series["asleep"] = given.pop("asleep", lux == 0)
    if clock.clock.dosed and "melatonin_mg" in given:
        series["melatonin_mg"] = given.pop("melatonin_mg")
    for name, values in series.items():
        if values is not none and np.shape(values) not in (lux.shape, lux.shape[:1]):
            raise InputError(f"{name} is {np.shape(values)}, but must be {lux.shape} like lux.")
    dose_mg = _numbers("melatonin_mg", series["melatonin_mg"])
    if not (np.isfinite(dose_mg) & (dose_mg >= 0)).all():
        raise InputError("melatonin_mg must be 0 or more in every step.")
    return np.asarray(series["asleep"], bool), dose_mg


def _parameter_values(clock: CompiledClock, given: dict[str, ArrayLike]) -> list[Floats]:
    known = clock.defaults
    for name in given.keys() - known.keys():
        raise InputError(f"This clock has no parameter '{name}'. {suggest(name, known)}")
    values = [_numbers(name, value) for name, value in (known | given).items()]
    for name, value in zip(known, values, strict=True):
        may_be_zero = name in ("light_sensitivity", "alpha0", "gain")
        if value.ndim > 1 or not np.all(
            np.isfinite(value) & (value >= (0 if may_be_zero else 1e-9))
        ):
            raise InputError(f"{name} must be a positive number, or one for each subject.")
    return values


def _first_state(clock: CompiledClock, state: ArrayLike | None) -> Floats:
    size = len(clock.start)
    if state is None:
        try:
            midnight = clock.cycle.states[0].reshape(1, size, 1).copy()
        except NotRhythmic:
            return np.array(clock.clock.start, float)
        make_polar(clock.clock, midnight, np.zeros((size, 1)))
        return midnight.ravel()
    first = _numbers("state", state)
    if first.ndim not in (1, 2) or len(first) != size or not np.isfinite(first).all():
        raise InputError(f"state must be {size} finite numbers, or ({size}, subjects).")
    return first


def _per_subject(state: Floats, subjects: int) -> Floats:
    return np.broadcast_to(_as_columns(state), (len(state), subjects)).copy()


def _as_columns(rows: np.ndarray) -> np.ndarray:
    """What a cohort shares is one column: a copy for each would cost a third more time."""
    return np.require(rows[:, None] if rows.ndim == 1 else rows, requirements=["C", "W"])


def _column(rows: np.ndarray, subject: int) -> np.ndarray:
    """One subject's, or the one that all share."""
    own = rows if rows.ndim == 1 else rows[:, subject % rows.shape[1]]
    return np.require(own, requirements=["C", "W"])
