"""The days after a recording: an adviser, fed the light that the person is expected to meet.

Nobody has measured those days. So a particle filter, the carrier, takes its clocks through them
under the person's usual light and the advice, and the controller steers by where they go.
"""

from dataclasses import dataclass
from functools import partial
from math import sqrt

import numpy as np

from testbed.control.base import NO_ADVICE, Advice, Controller, Moment, checked_decision
from testbed.control.forecast import Forecast, outdoor_lux
from testbed.control.ledger import RECORD
from testbed.control.levers import LEVERS, Kind
from testbed.core.agenda import during
from testbed.core.samples import EYE_OVER_WRIST, Floats, Samples
from testbed.estimators.particle import Particle
from testbed.jobs.advise.live.inbox import Inbox
from testbed.jobs.advise.person import FORECAST_CLOCK, Advisee
from testbed.simulation.advising import Adviser
from testbed.simulation.tracker import EstimatorPlan, Tracker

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


def look_ahead(person: Advisee, until_min: int) -> Outlook:
    """With advice from the person's start to `until_min`, which is taken to be followed.

    After the recording, the estimator's last phase moves as the carrier's does. No data come, so
    its doubt may grow but not shrink:

        SD² = SD at the end² + growth of the carrier's SD² + (drift × days since the end)²
    """
    setup = person.setup
    epoch_min = setup.wearable.epoch_s // 60
    step_min = setup.arm.interval_min
    inbox = Inbox(epoch_min, setup.routine.end_min)
    inbox.put(person.samples)
    inbox.unread()
    first_min = inbox.first_min
    known_min = round(60 * person.samples.time_h[-1]) + epoch_min
    recorded = inbox.until(known_min)
    last_h = recorded.time_h[-1]
    plans = (*setup.feed.values(), EstimatorPlan(partial(Particle, clock=FORECAST_CLOCK)))
    own, carrier = (
        Tracker(plan, setup.wearable, setup.routine.end_min, first_min) for plan in plans
    )
    trackers = {str(setup.arm.estimator): own, "": carrier}
    adviser = Adviser(setup.arm, trackers, person.agenda, setup.routine.end_min)

    past = range(0, known_min, step_min)
    adviser.pass_over(past, recorded, (np.array(past, int) - first_min) // epoch_min)
    carrier.catch_up(recorded)
    own_h, own_sd_h = own.phase_at(last_h)
    carried_h, carried_sd_h = carrier.phase_at(last_h)
    last_sd_h = own_sd_h if own_sd_h >= 0 else carried_sd_h

    controller = setup.arm.make()
    forecast = Forecast()
    forecast.learn(person.samples, person.agenda)
    moments = []
    for minute in range(len(past) * step_min, _last_min(person) - step_min + 1, step_min):
        when_min = np.arange(known_min, minute - minute % epoch_min)
        known_min += len(when_min)
        lux = _expected_lux(forecast, person, adviser.ledger.records, when_min)
        lux = lux.reshape(-1, epoch_min).mean(axis=1)
        inbox.put(Samples(when_min[::epoch_min] / 60, recorded.epoch_s, lux=lux))
        so_far = inbox.until(minute)
        carrier.catch_up(so_far)
        phase_h, sd_h = carrier.phase_at(minute / 60)
        drift_h = _DRIFT_SD_H_PER_DAY * (so_far.time_h[-1] - last_h) / 24
        sd_h = sqrt(last_sd_h**2 + max(sd_h**2 - carried_sd_h**2, 0) + drift_h**2)
        now = adviser.moment(minute, so_far, ((phase_h + own_h - carried_h) % 24, sd_h))
        if minute >= person.start_min:
            adviser.give(minute, _when_up(controller, now) if minute < until_min else NO_ADVICE)
            moments.append((now.time_h, now.phase_h, now.sd_h, now.target_dlmo_h))
    lived = _as_lived(person, adviser.ledger.records, np.arange(_last_min(person)))
    return Outlook(lived, *np.array(moments).T)


def _when_up(controller: Controller, now: Moment) -> Advice:
    """Keeps it from spending the day's lamp, or its pill, on someone who is in bed."""
    advice = checked_decision(controller, now)
    planned = during(now.agenda.sleeps_h, now.time_h + now.interval_h / 2)
    moved = advice.sleep is not None and now.lamp.levers.move_sleep_h
    return Advice(sleep=advice.sleep) if (advice.sleep if moved else planned) else advice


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
