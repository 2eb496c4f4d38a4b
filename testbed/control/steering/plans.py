"""One person's plan for the days ahead: made, followed for a while, and made again from there."""

from dataclasses import replace
from math import ceil, floor, inf, isfinite, nan
from typing import NamedTuple

import numpy as np

from testbed.clocks.base import DLMO_TO_MINIMUM_H
from testbed.clocks.model import CompiledClock
from testbed.control.base import Advice, Moment
from testbed.control.forecast import Forecast
from testbed.control.levers import MELATONIN, SLEEP
from testbed.control.plane import PhoticParameters, points
from testbed.control.steering.choices import Menu, daily_budgets
from testbed.control.steering.cost import better, outset
from testbed.control.steering.horizon import (
    DAY,
    FIRST_SPELL,
    NOTHING,
    STEP_H,
    Draft,
    Horizon,
    Landmarks,
    Timetable,
)
from testbed.control.steering.search import PILLS_APART, improve, move_spells
from testbed.control.steering.sleeps import MovedSleeps, only_sleep
from testbed.control.steering.spells import lay_out
from testbed.core.hours import wrap_h
from testbed.core.pill import ADVANCES_AT_H, DELAYS_AT_H
from testbed.core.samples import Floats

# All are assumed, but for the time over which drift is learned, which is tuned on seed 100.
_PERIOD_H = 24.15
_CLOSE_ENOUGH_H = 0.5
_LEAST_AMPLITUDE = 0.3
_DRIFT_DAYS = 3.0
_MOST_DRIFT_H = 0.8  # a day
_JUMP_H = 1.5  # an estimate that moves further than this has jumped, and the clock has not
_FAR_H = 3.0  # from the target, beyond which both ways round are tried
_GUESSED_SHIFT_H_PER_DAY = 2.0
_THOROUGH_EVERY = DAY // 2
_SPARE_STEPS = 2 * DAY  # plans overlap, so their timetable is made this much longer


class Expected(NamedTuple):
    """The clock as a plan foresaw it. The phase is NaN where no plan reaches."""

    phase_h: float = nan
    amplitude: float = 1.0
    n: float = nan


class Steering:
    """Steps count from the start of the run here, and from `_origin` in the arrays of a plan."""

    def __init__(self, clock: CompiledClock, menu: Menu, horizon_days: float) -> None:
        self._clock = clock
        self._menu = menu
        self._steps = DAY + ceil(24 * horizon_days / STEP_H)
        self._forecast = Forecast()
        self._sleeps = MovedSleeps()
        plane = points(clock.cycle.states)
        self._direction_by_minute = plane / abs(plane)
        landmarks_h = np.array([DLMO_TO_MINIMUM_H, ADVANCES_AT_H, DELAYS_AT_H])
        self._landmarks = Landmarks(*self._directions(landmarks_h))
        self._drift_h = 0.0  # a day
        self._parameters = PhoticParameters(*clock.parameters(_PERIOD_H))
        self._tabled_for: object = None  # the agenda of `_timetable`
        self._origin = -self._steps - 1  # so that there is no plan to go on from
        self._advised: dict[int, int] = {}  # the choice of each step that is past
        self._pill_step = -DAY

    def learn(self, now: Moment) -> None:
        """Forecast everyday light from what the person's wrist has met."""
        self._forecast.learn(now.samples, now.agenda)
        self._tabled_for = None

    def advice(self, now: Moment) -> Advice:
        step = floor(now.time_h / STEP_H)
        stop = max(floor((now.time_h + now.interval_h) / STEP_H), step + 1)
        t = min(step - self._origin, self._steps - 1)
        choice = self._draft.choices.item(t)
        for each in range(step, stop):
            self._advised[each] = choice
        advice = self._menu.advice[choice]
        if sleep := self._sleep_advice.item(t):
            advice = replace(advice, sleep=SLEEP.value(sleep))
        if step > self._pill_step and any(self._draft.pills[t : t + stop - step].tolist()):
            advice = replace(advice, melatonin_mg=MELATONIN.most(now.lamp))
            self._pill_step = step
        # The wrist sees nothing of glasses.
        if advice.sleep or (choice >= FIRST_SPELL and not advice.glasses):
            self._forecast.note_advice(now.time_h, now.time_h + now.interval_h)
        return advice

    def expected(self, time_h: float) -> Expected:
        t = floor(time_h / STEP_H) - self._origin
        if not DAY <= t <= self._steps:
            return Expected()
        z, n = (sum(each[t].tolist()) / each.shape[1] for each in (self._draft.z, self._draft.n))
        phase_h, amplitude = self._clock.cycle.phases_and_amplitudes(
            np.array([[z.real, z.imag, n]])
        )
        return Expected(phase_h[0] + time_h % STEP_H, amplitude[0], n)

    def plan(self, now: Moment, phase_h: float, doubt_h: float, usual_dlmo_h: float) -> None:
        """For clocks `doubt_h` either side of this phase, so that it works for both."""
        origin = floor(now.time_h / STEP_H) - DAY
        expected = self.expected(now.time_h)
        if now.time_h / STEP_H - self._origin <= 2 * DAY + 1:  # or it has rested since
            self._learn_drift(wrap_h(expected.phase_h - phase_h))
        phase_h -= now.time_h % STEP_H
        either_side_h = np.array([-doubt_h, doubt_h] if doubt_h else [0.0])
        states = self._clock.cycle.state_at(phase_h + either_side_h)
        # The estimate has only a phase, so amplitude and n are as the last plan foresaw.
        states[:, :2] *= max(expected.amplitude, _LEAST_AMPLITUDE)
        if isfinite(expected.n):
            states[:, 2] = expected.n
        timetable = self._timetable_from(now, origin)
        time_h = timetable.time_h
        target_h = time_h + STEP_H / 2 - now.agenda.target.at(time_h, usual_dlmo_h)
        budget_day, budget_lux_hours = daily_budgets(now, timetable.budget_date[DAY:])
        horizon = Horizon(
            parameters=self._parameters,
            landmarks=self._landmarks,
            starts=states,
            timetable=timetable,
            rules=self._menu.rules,
            objective=self._menu.objective,
            target=self._directions(target_h),
            # Or the cost would be flat between the two clocks, and nothing would centre them.
            close_enough_h=_CLOSE_ENOUGH_H + doubt_h / 2,
            first_pill=max(self._pill_step + PILLS_APART - origin, DAY),
            budget_day=budget_day,
            budget_lux_hours=budget_lux_hours,
        )

        # Advance and delay are separate optima, so once a day try both while the way is long.
        late_h = wrap_h(target_h[-1] - (self._steps - DAY) * STEP_H - phase_h)
        is_far = abs(late_h) > _FAR_H and origin // DAY > self._origin // DAY
        advances_h = (late_h % 24, late_h % -24) if is_far else ()
        guesses = [self._guessed_gains(horizon, phase_h, each_h) for each_h in advances_h]
        self._draft, sleeps = self._search(horizon, origin, guesses)
        self._sleep_advice = self._sleeps.settle(sleeps, origin, self._steps)
        self._origin = origin

    def _search(
        self, horizon: Horizon, origin: int, guesses: list[Floats]
    ) -> tuple[Draft, np.ndarray]:
        """The best draft that the last plan or these gains lead to, and its sleeps."""
        equations = self._clock.equations
        sleeps = self._sleeps.movable(horizon, origin)
        bare = only_sleep(horizon, sleeps)
        bare[:DAY] = [*map(self._advised.get, range(origin, origin + DAY), bare[:DAY].tolist())]
        blank = outset(horizon)

        def start_from(choices: np.ndarray, pills: np.ndarray = blank.pills) -> Draft:
            return better(equations, horizon, blank, choices, pills)

        draft = blank
        passed = origin - self._origin
        if passed < self._steps - DAY:
            choices = bare.copy()
            pills = blank.pills.copy()
            choices[DAY : self._steps - passed] = self._draft.choices[DAY + passed :]
            pills[: self._steps - passed] = self._draft.pills[passed:]
            pills[: horizon.first_pill] = False
            draft = start_from(choices, pills & horizon.timetable.may_take_pill)
        if is_new := draft.cost == inf:
            draft = start_from(bare)
        if draft.cost == inf and self._sleeps.moves:  # as when decisions are rarer than steps
            self._sleeps = MovedSleeps()
            return self._search(horizon, origin, guesses)

        # The days are cut at another hour each time, so that no spell stays pinned to a cut.
        offset = 7 * origin
        rounds = 4 if is_new or guesses else 1
        if rounds == 1 and origin // _THOROUGH_EVERY == self._origin // _THOROUGH_EVERY:
            return move_spells(equations, horizon, draft, offset, 2 * DAY), sleeps  # the next day
        laid_out = (lay_out(horizon, bare, gain, DAY, self._steps) for gain in guesses)
        found = []
        for start in (draft, *map(start_from, laid_out)):
            if start.cost < inf:
                moved = sleeps.copy()
                found.append((improve(equations, horizon, start, moved, rounds, offset), moved))
        return min(found, key=lambda each: each[0].cost)

    def _learn_drift(self, late_h: float) -> None:
        """A clock that keeps ending up later than planned is given a longer period.

        Whatever the cause, it would otherwise be held off target for good.
        """
        if abs(late_h) < _JUMP_H:
            drift_h = self._drift_h + late_h / _DRIFT_DAYS
            self._drift_h = min(max(drift_h, -_MOST_DRIFT_H), _MOST_DRIFT_H)
            tau_h = self._clock.tau_for_period_h(_PERIOD_H + self._drift_h)
            self._parameters = self._parameters._replace(tau_h=tau_h)

    def _timetable_from(self, now: Moment, origin: int) -> Timetable:
        if now.agenda is not self._tabled_for or origin > self._tabled_from + _SPARE_STEPS:
            time_h = (origin + np.arange(self._steps + _SPARE_STEPS) + 0.5) * STEP_H
            self._timetable = self._menu.timetable(now.agenda, time_h, self._forecast, self._clock)
            self._tabled_for = now.agenda
            self._tabled_from: int = origin
        first = origin - self._tabled_from
        return Timetable._make(table[first : first + self._steps] for table in self._timetable)

    def _directions(self, phase_h: Floats) -> np.ndarray:
        return self._direction_by_minute[self._clock.cycle.minute_at(phase_h)]

    def _guessed_gains(self, horizon: Horizon, phase_h: float, advance_h: float) -> Floats:
        """A rule of thumb in place of `gains`, to set out on an advance, or a delay if below 0.

        Light after the temperature minimum advances and light before it delays, the more the
        nearer it is. Darkness does the reverse. That holds until the clock should be there.
        """
        elapsed_h = horizon.timetable.time_h - horizon.timetable.time_h[DAY]
        moved_h = np.sign(advance_h) * _GUESSED_SHIFT_H_PER_DAY / 24 * elapsed_h
        since_minimum_h = wrap_h(phase_h + elapsed_h + moved_h - DLMO_TO_MINIMUM_H)
        side = np.where((since_minimum_h > 0) == (advance_h > 0), 1, -1)
        light_helps = side * (1 - abs(since_minimum_h) / 13) * (abs(moved_h) < abs(advance_h))
        alpha = horizon.timetable.activation
        brightens = np.sign(alpha - alpha[:, [NOTHING]])
        strength = np.array([0, 0, *(3 * choice.strength for choice in self._menu.spells)])
        gain = (
            light_helps[:, None] * brightens * strength * (1 + 5 * horizon.rules.spell_price) - 0.01
        )
        return np.where(horizon.timetable.price < inf, gain, -inf)
