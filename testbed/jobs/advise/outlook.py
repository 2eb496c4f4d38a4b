"""The days after a recording: the live loop, fed the light that the person is expected to meet.

Nobody has measured those days. So the particle filter's clocks are carried through them, under the
person's usual light and the advice, and the controller steers by where they go.
"""

from dataclasses import dataclass, replace
from math import nan

import numpy as np

from testbed.control.base import Advice, Controller, Moment, checked_decision
from testbed.control.forecast import Forecast, outdoor_lux
from testbed.core.agenda import during
from testbed.core.samples import CHANNELS, EYE_OVER_WRIST, Floats, Samples
from testbed.estimators.base import Estimate, Estimator, checked_update, join
from testbed.estimators.particle import Particle
from testbed.jobs.advise.live.loop import LiveLoop
from testbed.jobs.advise.person import FORECAST_CLOCK, Person

# The filter takes the expected light as measured, so the doubt about that light is added.
_DRIFT_SD_H_PER_DAY = 0.2
_RUNS_ON_MIN = 14 * 60  # so that a spell or a sleep that has begun is given whole
MINUTE = np.dtype(
    [
        ("lux", float),
        ("pill_mg", float),
        *((key, bool) for key in ("glasses", "outdoors", "asleep")),
    ]
)


@dataclass(frozen=True)
class Course:
    """`minutes` start at minute 0. The rest have a value for each decision from the start on."""

    minutes: np.ndarray
    time_h: Floats
    phase_h: Floats
    sd_h: Floats
    target_h: Floats


class Outlook(Estimator):
    """`estimator` for the first `recorded` samples, and then its last phase, carried forward."""

    def __init__(self, estimator: Estimator, recorded: int) -> None:
        self._estimator, self._recorded, self._fed = estimator, recorded, 0
        self._carrier = Particle(clock=FORECAST_CLOCK)
        self._last_h = self._offset_h = self._sd_h = self._carrier_sd_h = nan

    def update(self, samples: Samples) -> Estimate:
        split = max(self._recorded - self._fed, 0)
        self._fed += len(samples)
        parts = ((self._measured, samples[:split]), (self._expected, samples[split:]))
        return join([estimate(part) for estimate, part in parts if len(part)])

    def tune(self, history: Samples) -> None:
        self._estimator.tune(history[: self._recorded])

    def observe_advice(self, time_h: float, lux: float, transmission: float) -> None:
        self._carrier.observe_advice(time_h, lux, transmission)

    def observe_melatonin(self, time_h: float, melatonin_mg: float) -> None:
        self._carrier.observe_melatonin(time_h, melatonin_mg)

    def _measured(self, samples: Samples) -> Estimate:
        own = checked_update(self._estimator, samples)
        carried = self._carrier.update(samples)
        assert carried.sd_h is not None
        sd_h = carried.sd_h if own.sd_h is None else np.where(own.sd_h >= 0, own.sd_h, carried.sd_h)
        self._last_h, self._offset_h = samples.time_h[-1], own.phase_h[-1] - carried.phase_h[-1]
        self._sd_h, self._carrier_sd_h = sd_h[-1], carried.sd_h[-1]
        return Estimate(own.phase_h, sd_h)

    def _expected(self, samples: Samples) -> Estimate:
        carried = self._carrier.update(samples)
        assert carried.sd_h is not None
        # No data came, so the doubt may grow but not shrink.
        grown_h2 = np.maximum(carried.sd_h**2 - self._carrier_sd_h**2, 0)
        drift_h = _DRIFT_SD_H_PER_DAY * (samples.time_h - self._last_h) / 24
        sd_h = np.sqrt(self._sd_h**2 + grown_h2 + drift_h**2)
        return Estimate((carried.phase_h + self._offset_h) % 24, sd_h)


class WhenAwake(Controller):
    """Keeps a controller from spending the day's lamp, or its pill, on someone who is in bed."""

    def __init__(self, controller: Controller) -> None:
        self._controller = controller

    def decide(self, now: Moment) -> Advice:
        advice = checked_decision(self._controller, now)
        planned = during(now.agenda.sleeps_h, now.time_h + now.interval_h / 2)
        moved = advice.sleep is not None and now.lamp.levers.move_sleep_h
        return Advice(sleep=advice.sleep) if (advice.sleep if moved else planned) else advice


def look_ahead(person: Person, until_min: int) -> Course:
    """With advice from the person's start to `until_min`, which is taken to be followed."""
    setup, samples = person.setup, person.samples
    agenda, step_min, plan = setup.routine.agenda, setup.arm.interval_min, setup.estimator
    epoch_min = setup.wearable.epoch_s // 60
    first, fed = (round(60 * samples.time_h[i] / epoch_min) for i in (0, -1))
    recorded, fed = fed + 1 - min(first, 0), fed + 1
    assert plan
    outlook = replace(plan, make=lambda: Outlook(plan.make(), recorded))
    arm = replace(setup.arm, make=lambda: WhenAwake(setup.arm.make()))
    loop = LiveLoop(replace(setup, arm=arm, estimator=outlook))
    loop.inbox.put(samples.time_h, np.array([getattr(samples, name) for name in CHANNELS]))
    forecast = Forecast()
    forecast.learn(samples, agenda)

    minutes, moments = planned_minutes(person), []
    for minute in range(person.start_min, len(minutes) - step_min + 1, step_min):
        expected = np.arange(fed * epoch_min, minute // epoch_min * epoch_min)
        lux = _expected_lux(forecast, person, minutes, expected).reshape(-1, epoch_min).mean(axis=1)
        nothing = np.full(len(lux), nan)
        loop.inbox.put(expected[::epoch_min] / 60, np.array([nothing, lux, nothing]))
        fed += len(lux)
        loop.advance(minute, asked=minute < until_min)
        now = loop.moment
        assert now
        moments.append((now.time_h, now.phase_h, now.sd_h, now.target_dlmo_h))
        for each in range(minute, minute + step_min):
            _enter(minutes[each], loop.allowed(each))
        minutes["pill_mg"][minute] = loop.allowed(minute + step_min - 1).melatonin_mg
    return Course(minutes, *np.array(moments).T)


def planned_minutes(person: Person) -> np.ndarray:
    """Without advice: only the sleep that the person has planned."""
    routine = person.setup.routine
    minutes = np.zeros(min(person.end_min + _RUNS_ON_MIN, routine.end_min), MINUTE)
    minutes["asleep"] = during(routine.agenda.sleeps_h, (np.arange(len(minutes)) + 0.5) / 60)
    return minutes


def _enter(minute: np.void, allowed: Advice) -> None:
    if allowed.sleep is not None:
        minute["asleep"] = allowed.sleep
    if not minute["asleep"]:
        minute["lux"], minute["outdoors"] = allowed.lux, allowed.outdoors
        minute["glasses"] = allowed.glasses


def _expected_lux(
    forecast: Forecast, person: Person, minutes: np.ndarray, when_min: np.ndarray
) -> Floats:
    """At the wrist, which sees no dark glasses."""
    agenda, time_h = person.setup.routine.agenda, (when_min + 0.5) / 60
    lived = minutes[np.maximum(when_min, 0)]
    lived[when_min < 0] = 0  # nothing is advised before day 1
    asleep = np.where(when_min < 0, during(agenda.sleeps_h, time_h), lived["asleep"])
    outside = lived["outdoors"] * outdoor_lux(agenda.local_h(time_h))
    ambient = np.maximum(forecast.lux_with_commutes(agenda, time_h), outside)
    return ~asleep * (ambient + lived["lux"]) / EYE_OVER_WRIST
