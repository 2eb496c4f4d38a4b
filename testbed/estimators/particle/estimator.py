"""A particle filter over the clock's state, period and sensitivity to light.

Light drives every particle. Heart rate, the timing of regular sleep and any measured DLMO decide
among them. They start at every phase, and first live the person's first days a few times over.
"""

from math import inf, isnan, nan

import numpy as np
from pydantic.dataclasses import dataclass

from testbed.clocks.names import ClockName, clock_named
from testbed.core.hours import wrap_h
from testbed.core.samples import Floats, Samples
from testbed.core.settings import STRICT, Count, Number, setting
from testbed.estimators.advised_light import FOLLOWED, AdvisedLight
from testbed.estimators.base import MEASURED_DLMO_SD_H, OLDEST_DLMO_H, Estimate, Estimator
from testbed.estimators.half_hours import HALF_HOUR, NIGHT_H, HalfHours, carried_forward
from testbed.estimators.masking import LATE, Behaviour
from testbed.estimators.particle import assumptions
from testbed.estimators.particle.cloud import Cloud, advance, summarise
from testbed.estimators.particle.heart import Heart
from testbed.estimators.particle.hindsight import Hindsight
from testbed.estimators.particle.light_filling import filled_lux
from testbed.estimators.particle.sleep_timing import SleepTiming
from testbed.estimators.particle.steps import (
    AFTER,
    BEFORE,
    PROGRESS,
    RESAMPLE_BELOW,
    count_reading,
    run_steps,
)
from testbed.estimators.usual_light import USUAL_LIGHT

_ENTRAIN_STEP_H = 0.75
_ODD_DLMO = 0.05  # against the usual time's weight: the device's clock need not be local

# Each half hour, with its factors for the heart.
_FirstDays = list[tuple[np.void, Floats]]


@dataclass(config=STRICT)
class Particle(Estimator):
    clock: ClockName = setting("jfk", "The clock that it assumes: a name, or module:Class.")
    particles: Count = setting(1024, "Number of particles.", ge=64, le=65_536)
    seed: Count = setting(0, "For its own random numbers.", ge=0)
    settle_days: Number = setting(1.25, "Days of data before the first estimate.", ge=1)

    _least_gappy_data_h = 32.0

    def __post_init__(self) -> None:
        self._half_hours = HalfHours()
        self._advised = AdvisedLight()
        self._behaviour = Behaviour()
        clock = clock_named(self.clock)
        size = self.particles
        self._equations = clock.equations
        self._cloud = Cloud(clock, size, self.seed)
        self._light = np.zeros(1, USUAL_LIGHT)
        self._sleep = SleepTiming(size)
        self._heart = Heart(size)
        self._first_days: _FirstDays | None = []
        self._measured_h: list[float] = []  # DLMOs that the particles have yet to reach
        self._pills_h: list[float] = []  # and pills
        self._hindsight: Hindsight | None = None
        self._seen_h = 0.0
        self._progress = np.array([(nan, nan, -inf, 0)], PROGRESS)

    def update(self, samples: Samples) -> Estimate:
        rows, known = self._half_hours.add(self._advised.correct(samples))
        factors = self._behaviour.factors(rows, self._half_hours.step_h)
        waited = 0
        found = np.empty((len(rows) + 1, 3))
        found[0] = self._progress["latest"]
        while self._first_days is not None and waited < len(rows):
            self._wait(self._first_days, rows[waited], factors[waited])
            waited += 1
            found[waited] = self._progress["latest"]
        self._go_through(rows, factors, found, waited)
        return carried_forward(samples.time_h, known, found)

    def observe_advice(self, time_h: float, lux: float, transmission: float) -> None:
        self._advised.add(time_h, lux, transmission)

    def observe_melatonin(self, time_h: float, melatonin_mg: float) -> None:
        self._pills_h.append(float(time_h))

    def smoothed(self, samples: Samples, dlmo_h: float | None = None) -> Estimate:
        self._hindsight = Hindsight()
        self._measured_h = [] if dlmo_h is None else [dlmo_h]
        self.update(samples)
        while self._measured_h and self._first_days is None:  # in the last hour
            self.observe_dlmo(self._measured_h.pop())
        return self._hindsight.estimate(samples.time_h, self._cloud.weights)

    def observe_dlmo(self, time_h: float) -> bool:
        if self._first_days:
            self._measured_h = sorted([*self._measured_h, time_h])
            return True
        ago_h = self._progress["now_h"][0] - time_h
        if not abs(ago_h) <= OLDEST_DLMO_H:
            return False
        z = wrap_h(self._cloud.phases_h() - ago_h) / MEASURED_DLMO_SD_H
        # Heavy tails, so that a far measurement does not leave a single particle.
        self._cloud.weights *= (1 + z**2 / 8) ** -4.5
        self._conclude()
        return True

    def _wait(self, waiting: _FirstDays, row: np.void, factors: Floats) -> None:
        """Gather the first days. Then entrain the clocks to them, and go through them."""
        count_reading(self._progress, row["end_h"], row["heart_rate"], row["sleeping"])
        measured = not all(map(isnan, (row["lux"], row["movement"], row["heart_rate"])))
        self._seen_h += measured * self._half_hours.step_h
        if waiting or measured:
            waiting.append((row, factors))
        if self._seen_h >= 24 * self.settle_days:
            self._entrain(waiting)
            self._first_days = None
            rows, each = zip(*waiting, strict=True)
            found = np.empty((len(rows) + 1, 3))
            self._go_through(np.array([*rows], HALF_HOUR), np.array(each), found, 0)

    def _entrain(self, rows: _FirstDays) -> None:
        cloud = self._cloud
        start_h = rows[0][0]["end_h"] - self._half_hours.step_h
        for row, factors in rows:
            filled_lux(
                self._light,
                row["end_h"],
                row["lux"],
                row["movement"],
                row["sleeping"],
                factors[LATE],
            )
        for step in range(round(24 * assumptions.ENTRAIN_DAYS / _ENTRAIN_STEP_H), 0, -1):
            end_h = start_h - (step - 0.8) * _ENTRAIN_STEP_H
            lux, _ = filled_lux(self._light, end_h, nan, nan, nan, 0.0)
            advance(self._equations, cloud.arrays, _ENTRAIN_STEP_H, lux, float(lux < 1), False)
        z = wrap_h(start_h - self._clock_phases_h() - assumptions.DLMO_H[0]) / assumptions.DLMO_H[1]
        cloud.weights *= np.exp(-0.5 * z**2) + _ODD_DLMO
        cloud.weights /= cloud.weights.sum()

    def _go_through(self, rows: np.ndarray, factors: Floats, found: Floats, at: int) -> None:
        heart = self._heart
        step_h = self._half_hours.step_h
        while at < len(rows):
            pill_h = self._pills_h[0] if self._pills_h else inf
            pause_h = -inf if self._hindsight else self._measured_h[0] if self._measured_h else inf
            at, pause = run_steps(
                *(self._equations, self._cloud.arrays, heart.blocks, heart.filter, self._light),
                *(self._progress, rows, factors, found, at),
                *(step_h, pill_h, pause_h, self._sleep.is_settled),
            )
            if pause == BEFORE:
                self._before(rows[at])
            elif pause == AFTER:
                self._after(rows[at])
                at += 1
                found[at] = self._progress["latest"]

    def _before(self, row: np.void) -> None:
        if self._pills_h and self._pills_h[0] < row["end_h"] - self._half_hours.step_h / 2:
            del self._pills_h[0]
            self._cloud.take_pill(FOLLOWED)
        else:
            self._heart.start(unmasked=not isnan(row["sleeping"]))

    def _after(self, row: np.void) -> None:
        cloud = self._cloud
        if not isnan(row["midsleep_h"]):
            midsleep_h = row["midsleep_h"] - assumptions.LATER_SHARE * max(
                row["slept_h"] - NIGHT_H, 0
            )
            then_h = self._clock_phases_h() - (row["end_h"] - midsleep_h)
            self._sleep.observe(midsleep_h, then_h, cloud.weights)
        self._conclude()
        while self._measured_h and self._measured_h[0] <= row["end_h"]:
            self.observe_dlmo(self._measured_h.pop(0))
        if self._hindsight:
            self._hindsight.note(row["end_h"], cloud.direction, cloud.weights)

    def _clock_phases_h(self) -> Floats:
        return self._cloud.phases_h() + assumptions.SLEEP_SHARES_MARKER * self._cloud.markers_h()

    def _conclude(self) -> None:
        phase_h, sd_h, amplitude, in_effect = summarise(self._cloud.arrays)
        self._progress["latest"] = (phase_h - self._progress["now_h"][0], sd_h, amplitude)
        if in_effect < RESAMPLE_BELOW:
            parents = self._cloud.resample()
            for part in (self._sleep, self._heart, self._hindsight):
                if part:
                    part.follow(parents)
