"""A clock's class made ready for the kernels, with what is worked out from its equations."""

from collections.abc import Callable
from functools import cache, cached_property
from typing import Any

import numpy as np

from testbed.clocks import photic, runge_kutta
from testbed.clocks.base import Clock
from testbed.clocks.equations import Equations
from testbed.clocks.faults import refuse_faults
from testbed.clocks.integrate import integrate_one
from testbed.clocks.phase import ReferenceCycle, in_plane, reference_cycle, reference_day_lux
from testbed.clocks.polar import cartesian
from testbed.core.errors import InputError
from testbed.core.samples import Floats

SUN_LUX = 100_000.0
_FASTEST_PER_H = 6000.0  # a hundred parts to each minute
_SETTLING_DAYS = (60, 240, 700)
_DARK_DAYS = 120
_DARK_STEP_MIN = 5.0
_TAU_FACTORS = np.geomspace(0.78, 1.28, 11)  # they span the periods that a scenario may ask for


class NotRhythmic(InputError):
    """A clock that can be run, but has no phase."""


class CompiledClock:
    def __init__(self, clock: type[Clock]) -> None:
        self.clock = clock
        self.name = clock.__name__
        self.equations = Equations(clock)
        self.is_photic = issubclass(clock, photic.PhoticClock)
        # The tests check our own clocks, since this compiles anew in every process.
        if not self.is_photic and not clock.__module__.startswith("testbed.clocks."):
            refuse_faults(clock)
        self.start = cartesian(clock, np.array(clock.start, float))
        names = photic.PARAMETERS if self.is_photic else runge_kutta.PARAMETERS
        self.defaults = {name: float(getattr(clock, name, 1.0)) for name in names}

    def parameters(self, period_h: float | None = None, light_sensitivity: float = 1.0) -> Floats:
        """What the kernels take, for a person with this free-running period."""
        values = np.array([*self.defaults.values(), *self.fastest_per_h])
        if period_h is not None:
            values[0] = self.tau_for_period_h(period_h)
        values[1] = light_sensitivity
        return values

    def check(self) -> None:
        """Raise `InputError` unless it has a period that can be set, and a phase."""
        self.tau_for_period_h(24.0)
        _ = self.cycle

    def run(
        self,
        parameters: Floats,
        state: Floats,
        lux: Floats,
        step_min: float = 1.0,
        asleep: np.ndarray | None = None,
    ) -> Floats:
        """The state after each step. Without `asleep`, darkness is taken for sleep."""
        states = np.empty((len(lux), len(state)))
        asleep = lux == 0 if asleep is None else asleep
        integrate_one(self.equations, parameters, state, lux, asleep, step_min, states)
        return states

    @cached_property
    def cycle(self) -> ReferenceCycle:
        state = self.start
        for days in _SETTLING_DAYS:
            run = self.run(self.parameters(), state, np.tile(reference_day_lux(), days))[-2881:]
            state = run[-1].copy()
            plane = in_plane(self.equations, self._finite(run, "by day"))
            if (np.abs(plane[1440:] - plane[:-1440]) <= 1e-4 * np.ptp(plane, axis=0)).all():
                break
        else:
            raise NotRhythmic(
                f"{self.name} does not entrain: after {sum(_SETTLING_DAYS):,} days of 1,000 lux "
                "from 07:00 to 23:00, one day still differs from the next. Make light act more "
                "strongly, or bring its period nearer to 24 h. If a state is an angle that grows, "
                "define `plane`. If nothing draws its amplitude back, it has no limit cycle."
            )
        try:
            return reference_cycle(self.clock, self.equations, run[-1441:-1].copy())
        except InputError as error:
            raise NotRhythmic(f"{self.name} {error}") from None

    @cached_property
    def fastest_per_h(self) -> Floats:
        """The rate of its fastest change in each band of light, by which steps are cut."""
        if self.is_photic:
            return np.empty(0)
        # Rates at one state do for a first week, whose states then give the true ones.
        rates = np.minimum(4 * self._rates_at(self.start[None]), _FASTEST_PER_H)
        week = self._trial_run(rates, self.start, np.tile(reference_day_lux(), 7), "by day")
        rates = self._rates_at(np.vstack([self.start, week[-1440::60]]))
        in_sun = np.interp(SUN_LUX, runge_kutta.BANDS_LUX, rates)
        if not in_sun <= _FASTEST_PER_H:
            raise InputError(
                f"{self.name} is too stiff: in {SUN_LUX:,.0f} lux a state changes at a rate of "
                f"{in_sun:,.0f} an hour, and {_FASTEST_PER_H:,.0f} is the most that can be "
                "followed. Let its response to light saturate, or give that state its steady value."
            )
        rates = np.fmin(rates, _FASTEST_PER_H)
        for state in week[-1440::360]:
            sunny_lux = np.tile(reference_day_lux(SUN_LUX), 3)
            self._trial_run(rates, state, sunny_lux, f"in {SUN_LUX:,.0f} lux")
        return rates

    def period_h(self, tau_h: float | None = None) -> float:
        """The free-running period in the dark."""
        parameters = self.parameters()
        if tau_h is not None:
            parameters[0] = tau_h
        lux = np.zeros(round(_DARK_DAYS * 1440 / _DARK_STEP_MIN))
        states = self.run(parameters, self.start, lux, _DARK_STEP_MIN, asleep=lux > 0)
        x = in_plane(self.equations, self._finite(states, "in the dark"))[:, 0]
        *_, before, last = np.array_split(x, 4)
        earlier_swing = np.ptp(before)
        swing = np.ptp(last)
        if not max(0.9 * earlier_swing, 1e-9) < swing <= 1.1 * earlier_swing:
            how = "keeps growing" if swing > max(earlier_swing, 1e-9) else "dies away"
            raise NotRhythmic(
                f"{self.name} has no limit cycle: in the dark its rhythm {how}. Check the terms "
                "that sustain it, and that `start` is not a point of rest. Its rhythm is read from "
                "the first two states: if those are not the ones that cycle, define `plane`."
            )
        x = np.concatenate([before, last]) - (last.max() + last.min()) / 2
        rising = np.flatnonzero((x[:-1] < 0) & (x[1:] >= 0))
        if len(rising) < 3:
            raise NotRhythmic(f"{self.name} has no daily cycle in the dark. Give slopes per hour.")
        steps = rising + x[rising] / (x[rising] - x[rising + 1])
        return float(np.diff(steps).mean()) * _DARK_STEP_MIN / 60

    def tau_for_period_h(self, period_h: Any) -> Any:
        """The τ that gives this free-running period."""
        if issubclass(self.clock, photic.PhoticClock):
            return self.clock.tau_for_period_h(period_h)
        return self._tau_by_period(period_h)[()]

    @cached_property
    def _tau_by_period(self) -> Any:
        from scipy.interpolate import PchipInterpolator  # slow to import

        if not 16 < (own_h := self.period_h()) < 32:
            raise NotRhythmic(
                f"{self.name} runs free with a period of {own_h:.1f} h, which is no body clock's. "
                "Give slopes per hour."
            )
        tau_h = self.clock.tau_h * _TAU_FACTORS
        periods_h = np.array([self.period_h(each) for each in tau_h])
        if not (np.diff(periods_h) > 1e-3).all():
            raise InputError(
                f"{self.name} runs free with a period of {own_h:.2f} h that does not grow with "
                "tau_h, so people cannot be given periods of their own. Use tau_h in `slope`."
            )
        return PchipInterpolator(periods_h, tau_h)

    def _trial_run(self, rates_per_h: Floats, state: Floats, lux: Floats, where: str) -> Floats:
        parameters = np.array([*self.defaults.values(), *rates_per_h])
        return self._finite(self.run(parameters, state, lux), where)

    def _rates_at(self, states: Floats) -> Floats:
        """The largest eigenvalue of the Jacobian, in each band and all below it."""
        nudges = 1e-6 * np.maximum(np.abs(states), 1e-3)[:, :, None] * np.eye(states.shape[1])

        def rate(lux: float, asleep: float, way: int) -> Floats:
            nudged = states[:, None] + way * nudges
            at, near = (
                runge_kutta.slopes(self.equations, each, lux, asleep, self.defaults["tau_h"])
                for each in (states, nudged.reshape(-1, states.shape[1]))
            )
            jacobians = (near.reshape(nudged.shape) - at[:, None]) / nudges.sum(axis=2)[..., None]
            return np.abs(np.linalg.eigvals(np.nan_to_num(jacobians).clip(-1e12, 1e12))).max(axis=1)

        # The lesser of two sides, since a switch in the equations looks steep from one of them.
        with np.errstate(all="ignore"):
            rates = [
                max(np.minimum(rate(lux, s, 1), rate(lux, s, -1)).max() for s in (0.0, 1.0))
                for lux in (0.0, *runge_kutta.BANDS_LUX)
            ]
        return np.maximum.accumulate(rates)[1:]

    def _finite(self, states: Floats, where: str) -> Floats:
        if not np.abs(states).max() < 1e100:
            raise InputError(
                f"{self.name} diverges {where}: a state became infinite or NaN. Look in `slope` "
                "for a sign that is wrong, a division by zero, a logarithm of 0 lux, a power of a "
                "negative number, or a response to light that does not saturate."
            )
        return states


compiled_clock: Callable[[Any], CompiledClock] = cache(CompiledClock)
