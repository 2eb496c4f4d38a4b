"""A plan for the days ahead, and the model clock that it was made for."""

from math import ceil, floor, inf, isfinite
from typing import NamedTuple

import numpy as np

from testbed.clocks.base import DLMO_TO_MINIMUM_H
from testbed.clocks.equations import Equations
from testbed.clocks.model import CompiledClock
from testbed.clocks.photic import activation
from testbed.control.base import NO_ADVICE, Advice, Moment
from testbed.control.costs import GLASSES_PRICE, PRICED_LUX, budget_dates, daily_budgets
from testbed.control.forecast import Forecast
from testbed.control.steering.ahead import Ahead
from testbed.control.steering.descent import improve
from testbed.control.steering.horizon import STEP_H, Course, Problem, Wellbeing
from testbed.control.steering.spells import BRIGHT, GLASSES, LOW, NOTHING
from testbed.core.agenda import during
from testbed.core.hours import wrap_h
from testbed.core.kernels import kernel
from testbed.core.pill import ADVANCES_AT_H, DELAYS_AT_H
from testbed.core.samples import Floats
from testbed.core.spectrum import weight

_LOW_SHARE = 0.2
# A clock tires of light, so a small budget does more as hours of a dimmer lamp.
_BUDGET_LASTS_H = 6
# People are sometimes up when they meant to sleep, and should have advice then too.
_AWAKE_IN_BED = 0.02
_GUESSED_PACE = 2 / 24
_FAR_H = 3.0
PERIOD_H = 24.15
# Hours after DLMO at which sleep comes best, and at which a pill advances and delays most.
_MARKS_H = np.array([DLMO_TO_MINIMUM_H, ADVANCES_AT_H, DELAYS_AT_H])


class Options(NamedTuple):
    """The tables of a `Problem` that do not depend on the clock's state."""

    asleep: Floats
    activation: Floats
    price: Floats
    sleepiness: Floats


class Steering:
    """For a lamp and glasses that may be used at will."""

    def __init__(self, clock: CompiledClock, horizon_days: float, light_price: float) -> None:
        self.forecast = Forecast()
        self._clock, self._cycle = clock, clock.cycle
        self._steps, self._light_price = ceil(24 * horizon_days / STEP_H), light_price
        self._first = 0
        self._choices = np.zeros(0, np.int64)
        self._path = np.empty((1, 3, 0))
        self._lux = np.zeros(4)
        self._parameters = clock.parameters(PERIOD_H)
        self._ahead = Ahead(spare_days=2)
        plane = self._cycle.states[:, :2].T.copy()
        self._by_minute = plane / np.hypot(*plane)
        self._marks = self._directions(_MARKS_H).T.copy()

    def advice(self, now: Moment) -> Advice:
        choice = self._choices[min(floor(now.time_h / STEP_H) - self._first, self._steps - 1)]
        return Advice(float(self._lux[choice]), bool(choice == GLASSES)) if choice else NO_ADVICE

    def expected(self, time_h: float) -> tuple[float, float, float]:
        """Phase, amplitude and n as the last plan foresaw them. The phase is NaN without one."""
        step = floor(time_h / STEP_H) - self._first
        if not 0 <= step < self._path.shape[2]:
            return np.nan, 1.0, np.nan
        mean = self._path[None, :, :, step].sum(axis=1) / len(self._path)
        phase_h, amplitude = self._cycle.phases_and_amplitudes(mean)
        return phase_h[0] + time_h % STEP_H, amplitude[0], mean[0, 2]

    def plan(self, now: Moment, phase_h: float, doubt_h: float, usual_dlmo_h: float) -> None:
        """For clocks `doubt_h` either side of this phase, so that it works for both."""
        first = floor(now.time_h / STEP_H)
        time_h = (first + 0.5 + np.arange(self._steps)) * STEP_H
        phase_h -= now.time_h % STEP_H
        starts = self._cycle.state_at(
            phase_h + (doubt_h * np.array([-1, 1]) if doubt_h else np.zeros(1))
        )
        _, amplitude, n = self.expected(now.time_h)
        starts[:, :2] *= max(amplitude, 0.3)
        starts[:, 2] = n if isfinite(n) else starts[:, 2]
        target_h = time_h + STEP_H / 2 - now.agenda.target.at(time_h, usual_dlmo_h)
        problem = self._problem(now, first, starts, target_h)

        # Advance and delay are separate optima, so try both while the way is long.
        late_h = wrap_h(target_h[-1] - self._steps * STEP_H - phase_h)
        is_first = not len(self._choices[first - self._first :])
        new_day = is_first or first * STEP_H // 24 > self._first * STEP_H // 24
        ways_h = (late_h % 24, late_h % -24) if abs(late_h) > _FAR_H and new_day else ()
        pushes = [_pushing(time_h - time_h[0], phase_h, way_h) for way_h in ways_h]
        best = self._search(now, problem, pushes)
        self._first, self._choices, self._path = first, best.choices, best.path

    def _search(self, now: Moment, problem: Problem, pushes: list[Floats]) -> Course:
        """From the best of the last plan and these guesses."""
        kept = self._choices[floor(now.time_h / STEP_H) - self._first :]
        guesses = [np.concatenate([kept, np.zeros(self._steps - len(kept), np.int64)])]
        guesses += [np.select([push > 0, push < 0], [BRIGHT, GLASSES], NOTHING) for push in pushes]
        found = (improve(self._clock.equations, problem, guess) for guess in guesses)
        return min(found, key=lambda each: each.costs[-1])

    def _problem(self, now: Moment, first: int, starts: Floats, target_h: Floats) -> Problem:
        def tables(time_h: Floats) -> tuple[np.ndarray, ...]:
            return budget_dates(now.agenda, time_h), *self._options(now, time_h)

        basis = (now.agenda, now.lamp, self.forecast.root_lux)
        dates, *options = self._ahead.rows(first, self._steps, tables, *basis)
        asleep, activation, price, sleepiness = options
        day, budgets = daily_budgets(now, dates)
        return Problem(
            parameters=self._parameters,
            starts=starts,
            target=self._directions(target_h),
            asleep=asleep,
            activation=activation,
            price=price,
            lux_hours=self._lux * STEP_H,
            day=day,
            budget_lux_hours=budgets,
            wellbeing=self._wellbeing(now, sleepiness),
        )

    def _wellbeing(self, now: Moment, sleepiness: Floats) -> Wellbeing:
        return Wellbeing(1.0, sleepiness, 0.0, 0.0, self._marks)

    def _options(self, now: Moment, time_h: Floats) -> Options:
        agenda, lamp = now.agenda, now.lamp
        self._lux = self._lamp_lux(now, _BUDGET_LASTS_H)
        ambient = self.forecast.lux(agenda, time_h)[:, None]
        passed = lamp.glasses_transmission * lamp.glasses_melanopic_ratio
        eye_lux = ambient * [1, passed, 1, 1] + self._lux * weight(lamp.lamp_melanopic_ratio)
        asleep = during(agenda.sleeps_h, time_h)
        awake = np.where(asleep, _AWAKE_IN_BED, 1.0)[:, None]
        price = self._light_price * STEP_H * awake * self._prices(self._lux)
        price[~lamp.available(agenda.local_h(time_h)), GLASSES:] = inf
        if lamp.budget_lux_hours is not None:
            price[asleep, LOW:] = inf
        return Options(
            asleep=asleep[:, None] * np.ones(4),
            activation=awake * self._activations(eye_lux),
            price=price,
            sleepiness=np.zeros(len(time_h)),
        )

    def _directions(self, phase_h: Floats) -> Floats:
        return self._by_minute.take(self._cycle.minute_at(phase_h), axis=1)

    def _activations(self, eye_lux: Floats) -> Floats:
        return _activations(self._clock.equations, self._parameters, eye_lux)

    @staticmethod
    def _lamp_lux(now: Moment, most_h: float) -> Floats:
        """For each of the first four choices."""
        budget = inf if now.lamp.budget_lux_hours is None else now.lamp.budget_lux_hours
        bright = min(now.lamp.max_lux, budget / min(max(most_h, STEP_H), _BUDGET_LASTS_H))
        return np.array([0, 0, _LOW_SHARE * bright, bright])

    @staticmethod
    def _prices(lamp_lux: Floats) -> Floats:
        return lamp_lux / PRICED_LUX + [0, GLASSES_PRICE, 0, 0]


def _pushing(elapsed_h: Floats, phase_h: float, advance_h: float) -> Floats:
    """How much light helps, from 1 to −1 by the side of the temperature minimum, until there."""
    moved_h = np.sign(advance_h) * _GUESSED_PACE * elapsed_h
    since_minimum_h = wrap_h(phase_h + elapsed_h + moved_h - DLMO_TO_MINIMUM_H)
    side = np.where((since_minimum_h > 0) == (advance_h > 0), 1, -1)
    return side * (1 - np.abs(since_minimum_h) / 13) * (np.abs(moved_h) < abs(advance_h))


@kernel
def _activations(equations: Equations, parameters: Floats, lux: Floats) -> Floats:
    alpha = np.empty(lux.shape)
    for t in range(lux.shape[0]):
        for k in range(lux.shape[1]):
            alpha[t, k] = activation(equations, lux[t, k], parameters[2], parameters[3])
    return alpha
