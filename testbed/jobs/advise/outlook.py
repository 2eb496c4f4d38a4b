"""The days after a recording: the live loop, fed the light that the person is expected to meet.

Nobody has measured those days. So the particle filter's clocks are carried through them, under the
person's usual light and the advice, and the controller steers by where they go.
"""

from dataclasses import dataclass, replace
from math import nan

import numpy as np

from testbed.control.base import Advice, Controller, Moment, checked_decision
from testbed.control.forecast import Forecast, outdoor_lux
from testbed.control.ledger import RECORD
from testbed.control.levers import LEVERS, Kind
from testbed.core.agenda import during
from testbed.core.samples import EYE_OVER_WRIST, Floats, Samples
from testbed.estimators.base import Estimate, Estimator, checked_update, join
from testbed.estimators.particle import Particle
from testbed.jobs.advise.live.loop import LiveLoop
from testbed.jobs.advise.person import FORECAST_CLOCK, Advisee

# The filter takes the expected light as measured, so the doubt about that light is added. Assumed.
_DRIFT_SD_H_PER_DAY = 0.2
_RUNS_ON_MIN = 14 * 60  # so that a spell or a sleep that has begun is given whole


@dataclass(frozen=True)
class Outlook:
    """`lived` has a record for each minute from 0. The rest go by decision, from the start on."""

    lived: np.ndarray
    time_h: Floats
    phase_h: Floats
    sd_h: Floats
    target_h: Floats

    @property
    def dlmo_h(self) -> Floats:
        return self.time_h - self.phase_h


class CarriedForward(Estimator):
    """`estimator` for the first `recorded` samples, and then its last phase, carried forward."""

    def __init__(self, estimator: Estimator, recorded: int) -> None:
        self._estimator = estimator
        self._recorded = recorded
        self._fed = 0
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
        self._last_h = samples.time_h[-1]
        self._offset_h = own.phase_h[-1] - carried.phase_h[-1]
        self._sd_h = sd_h[-1]
        self._carrier_sd_h = carried.sd_h[-1]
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


def look_ahead(person: Advisee, until_min: int) -> Outlook:
    """With advice from the person's start to `until_min`, which is taken to be followed."""
    setup = person.setup
    samples = person.samples
    step_min = setup.arm.interval_min
    epoch_min = setup.wearable.epoch_s // 60
    first_min, last_min = np.rint(60 * samples.time_h[[0, -1]]).astype(int)
    fed_min = last_min + epoch_min
    recorded = (fed_min - min(first_min, 0)) // epoch_min
    ((name, plan),) = setup.feed.items()
    feed = {name: replace(plan, make=lambda: CarriedForward(plan.make(), recorded))}
    arm = replace(setup.arm, make=lambda: WhenAwake(setup.arm.make()))
    loop = LiveLoop(replace(setup, arm=arm, feed=feed))
    loop.inbox.put(samples)
    forecast = Forecast()
    forecast.learn(samples, person.agenda)

    moments = []
    for minute in range(person.start_min, _last_min(person) - step_min + 1, step_min):
        when_min = np.arange(fed_min, minute - minute % epoch_min)
        fed_min += len(when_min)
        lux = _expected_lux(forecast, person, loop.records, when_min)
        epoch_lux = lux.reshape(-1, epoch_min).mean(axis=1)
        loop.inbox.put(Samples(when_min[::epoch_min] / 60, samples.epoch_s, lux=epoch_lux))
        loop.advance(minute, asked=minute < until_min)
        now = loop.moment
        assert now
        moments.append((now.time_h, now.phase_h, now.sd_h, now.target_dlmo_h))
    lived = _as_lived(person, loop.records, np.arange(_last_min(person)))
    return Outlook(lived, *np.array(moments).T)


def planned_sleep(person: Advisee) -> np.ndarray:
    """What is lived without advice."""
    when_min = np.arange(_last_min(person))
    return _as_lived(person, np.zeros(len(when_min), RECORD), when_min)


def _last_min(person: Advisee) -> int:
    return min(person.end_min + _RUNS_ON_MIN, person.setup.routine.end_min)


def _as_lived(person: Advisee, records: np.ndarray, when_min: np.ndarray) -> np.ndarray:
    """The ledger's records, with `sleep` 1 in bed, planned or advised, and no other spell then."""
    lived = records[np.maximum(when_min, 0)]
    lived[when_min < 0] = 0  # nothing is advised before day 1
    planned = during(person.agenda.sleeps_h, (when_min + 0.5) / 60)
    in_bed = np.where(lived["sleep"], lived["sleep"] > 0, planned)
    for lever in LEVERS:
        if lever.kind is not Kind.DOSE:
            lived[lever.field][in_bed] = 0
    lived["sleep"] = in_bed
    return lived


def _expected_lux(
    forecast: Forecast, person: Advisee, records: np.ndarray, when_min: np.ndarray
) -> Floats:
    """At the wrist, which sees no dark glasses."""
    time_h = (when_min + 0.5) / 60
    lived = _as_lived(person, records, when_min)
    outside = lived["outdoors"] * outdoor_lux(person.agenda.local_h(time_h))
    ambient = np.maximum(forecast.lux_with_commutes(person.agenda, time_h), outside)
    return (1 - lived["sleep"]) * (ambient + lived["lux"]) / EYE_OVER_WRIST
