"""Model-predictive control on a learned latent model, in place of a model of the clock.

It is an experiment, not a built-in controller: see docs/evidence/latent.md for how it does.
"""

from itertools import product
from math import isnan, nan
from typing import Any

import numpy as np
from pydantic.dataclasses import dataclass

from testbed.control.base import NO_ADVICE, Advice, Moment
from testbed.control.forecast import Forecast
from testbed.control.levers import GLASSES
from testbed.control.limits import budget_dates
from testbed.control.replanning import Replanner
from testbed.control.steering.choices import PRICED_LUX, daily_budgets
from testbed.core.agenda import LONGEST_HORIZON_DAYS, during
from testbed.core.errors import InputError
from testbed.core.hours import mean_clock_h, wrap_h
from testbed.core.samples import EYE_OVER_WRIST, Floats
from testbed.core.settings import STRICT, Count, Number, setting
from testbed.estimators.latent.estimator import Latent
from testbed.estimators.latent.inputs import DAY, STEP_H

# The start from now, and the length. They repeat each day, and the first is empty.
_WINDOWS_H = [(0, 0), *product(range(0, 24, 2), (2, 4))]


@dataclass(config=STRICT)
class LatentMpc(Replanner):
    latent: dict[str, Any] = setting({}, "Settings of its `latent`, such as those of a model.")
    tune: bool = setting(True, "Train on the person's past before the first plan.")
    # It reads DLMO from whole days, and its model is slow to run.
    horizon_days: Count = setting(2, "How far ahead it plans.", ge=1, le=LONGEST_HORIZON_DAYS)
    replan_h: Number = setting(12.0, "Time between plans.", ge=0.5, le=24)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._model = Latent(**self.latent)
        if not (self.tune or self._model.learned()):
            raise InputError("`latent` holds no model. Give it one, or leave `tune` on.")
        self._forecast = Forecast()
        self._usual_dlmo_h = nan
        self._lamp = self._glasses = np.zeros(DAY, bool)

    def decide(self, now: Moment) -> Advice:
        if self._is_early(now):
            return NO_ADVICE
        if self._begins_a_plan(now):
            self._catch_up(now)
            if not isnan(self._usual_dlmo_h):
                self._plan(now)
        step = int((now.time_h - self._planned_h) / STEP_H + 1e-6)
        if self._lamp[step]:
            self._forecast.note_advice(now.time_h, now.time_h + now.interval_h)
            return Advice(min(now.lamp.max_lux, now.budget_left_lux_hours / now.interval_h))
        return Advice(glasses=bool(self._glasses[step]))

    def _catch_up(self, now: Moment) -> None:
        if isnan(self._usual_dlmo_h):
            # Until the model has settled once, each try starts afresh.
            self._model = Latent(**self.latent)
            if self.tune:
                self._model.tune(now.samples)
            phase_h = self._model.update(now.samples).phase_h
            # The model's own idea of the usual, so that its steady bias cancels.
            self._usual_dlmo_h = mean_clock_h(now.agenda.local_h(now.samples.time_h) - phase_h)
        else:
            self._model.update(now.samples[self._fed :])
        self._fed: int = len(now.samples)
        self._forecast.learn(now.samples, now.agenda)

    def _plan(self, now: Moment) -> None:
        """The best daily window for the lamp, and then for the glasses. Either may be none."""
        lamp = now.lamp
        ahead_h = STEP_H * (np.arange(self.horizon_days * DAY) + 0.5)
        time_h = now.time_h + ahead_h
        awake = ~during(now.agenda.sleeps_h, time_h)
        usual_lux = awake * self._forecast.lux(now.agenda, time_h)
        target_h = now.agenda.target.at(time_h[DAY - 1 :: DAY], self._usual_dlmo_h)
        usable = awake & lamp.available(now.agenda.local_h(time_h))
        windows = [usable & ((ahead_h - start) % 24 < length) for start, length in _WINDOWS_H]
        day, budgets = daily_budgets(now, budget_dates(now.agenda, time_h))

        def within_budget(window: np.ndarray) -> np.ndarray:
            lit_before = np.cumsum(window) - window
            lit_today = lit_before - lit_before[np.searchsorted(day, day)] + 1
            return window & (lit_today * STEP_H * lamp.max_lux <= budgets[day])

        def cost(lit: np.ndarray, dark: np.ndarray = windows[0]) -> float:
            """Σ over days of 24 × (hours off target)², plus the price of lamp and glasses."""
            lux = usual_lux * np.where(dark, lamp.glasses_transmission, 1) + lamp.max_lux * lit
            off_h = wrap_h(self._daily_dlmo_h(time_h + STEP_H / 2, lux) - target_h)
            used = lit.sum() * lamp.max_lux / PRICED_LUX + dark.sum() * GLASSES.price
            return 24 * float(off_h @ off_h) + self.light_price * STEP_H * used

        lit = self._lamp = min(map(within_budget, windows), key=cost)
        self._glasses = min((window & ~lit for window in windows), key=lambda dark: cost(lit, dark))

    def _daily_dlmo_h(self, time_h: Floats, eye_lux: Floats) -> Floats:
        # The model knows light only as the wrist reads it.
        leads = self._model.foresee(time_h, eye_lux / EYE_OVER_WRIST)
        return -np.angle(leads.reshape(-1, DAY).sum(axis=1)) * 12 / np.pi
