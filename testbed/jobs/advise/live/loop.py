"""The simulation's estimator, controller and limits, driven by whoever brings the samples."""

from math import inf

import numpy as np

from testbed.control.base import NO_ADVICE, Advice, Moment, advice_at, checked_decision
from testbed.control.levers import LEVERS, Kind
from testbed.core.errors import InputError
from testbed.core.samples import CHANNELS
from testbed.jobs.advise.live.follower import LiveFollower
from testbed.jobs.advise.live.inbox import Inbox
from testbed.jobs.advise.live.setup import Setup
from testbed.jobs.advise.live.state_file import (
    Decided,
    Event,
    Fed,
    Measured,
    restored,
    stored,
    stored_advice,
)
from testbed.simulation.advising import Adviser


class LiveLoop:
    """It keeps a list of events, from which `replay` brings a fresh one to the same state."""

    def __init__(self, setup: Setup) -> None:
        arm, routine, epoch_min = setup.arm, setup.routine, setup.wearable.epoch_s // 60
        self.inbox = Inbox(epoch_min, routine.end_min)
        self.moment: Moment | None = None
        self._wearable, self._controller = setup.wearable, arm.make()
        self._follower = setup.estimator and LiveFollower(setup.estimator, epoch_min)
        followers = {str(arm.estimator): self._follower} if self._follower else {}
        self._adviser = Adviser(arm, followers, routine.agenda, routine.end_min)
        self._tunings = setup.estimator.tuning_minutes() if setup.estimator else iter(())
        self._tuning_min = next(self._tunings, inf)
        self._next_min = 0
        self._events: list[Event] = []
        self.records = self._adviser.ledger.records

    def events(self) -> list[Event]:
        self._take_samples()
        return self._events

    def learn_dlmo(self, measured: Measured) -> None:
        if self._follower and measured not in self._events:
            self._events.append(measured)
            self._follower.learn_dlmo(max(measured.minute, self._next_min - 1), measured.time_h)

    def advance(self, minute: int, asked: bool = True) -> None:
        """Go through the decisions up to `minute`. Only the last can have been asked for."""
        self._take_samples()
        while self._next_min <= minute:
            now, advice = self._look(), None
            try:
                if asked and minute < self._next_min + self._adviser.minutes.step:
                    advice = stored_advice(checked_decision(self._controller, now))
            finally:  # a controller that fails has advised nothing, and may do better next time
                self._give(now, advice)

    def allowed(self, minute: int) -> Advice:
        """A pill belongs to the decision that advised it, from its first minute to its last."""
        decided_min = minute - minute % self._adviser.minutes.step
        return advice_at(
            self.records[lever.field][decided_min if lever.kind is Kind.DOSE else minute]
            for lever in LEVERS
        )

    def replay(self, events: list[Event]) -> int:
        """The number of decisions that the controller would now make otherwise.

        What was advised then stands, since the person has had it. The estimator is not run: it
        catches up in one pass at the next decision.
        """
        differing = 0
        for event in events:
            if isinstance(event, Fed):
                values = np.array([getattr(event, channel) for channel in CHANNELS], float)
                self.inbox.put(np.array(event.minute) / 60, values)
                self._take_samples()
            elif isinstance(event, Measured):
                self.learn_dlmo(event)
            else:
                differing += self._recall(event)
        return differing

    def _recall(self, decided: Decided) -> bool:
        if decided.minute != self._next_min or decided.minute not in self._adviser.minutes:
            raise InputError(
                f"The decision at minute {decided.minute:,} is out of turn, or after the "
                "scenario's end. Give an unchanged file, and at least the days that it covers."
            )
        if self._follower:
            self._follower.recalled = (restored(decided.phase_h), restored(decided.sd_h))
        now = self._look()
        if self._follower:
            self._follower.recalled = None
        again = decided.advice and stored_advice(checked_decision(self._controller, now))
        self._give(now, decided.advice)
        return again != decided.advice

    def _take_samples(self) -> None:
        minutes, values = self.inbox.unread()
        if len(minutes):
            columns = np.where(np.isnan(values), None, values).tolist()  # type: ignore[call-overload]
            activity, lux, heart_rate = columns
            self._events.append(
                Fed(minute=minutes.tolist(), activity=activity, lux=lux, heart_rate=heart_rate)
            )
            if self._follower:
                self._follower.mend(int(minutes[0]), self.inbox.first_min)

    def _look(self) -> Moment:
        while self._follower and self._tuning_min <= self._next_min:
            self._follower.tune_by(self._wearable.synced_min(int(self._tuning_min)))
            self._tuning_min = next(self._tunings)
        samples = self.inbox.until(self._wearable.synced_min(self._next_min))
        self.moment = self._adviser.moment(self._next_min, samples.read_only())
        return self.moment

    def _give(self, now: Moment, asked: Advice | None) -> None:
        minute, phase_h, sd_h = self._next_min, stored(now.phase_h), stored(now.sd_h)
        self._adviser.give(minute, asked or NO_ADVICE)
        self._events.append(Decided(minute=minute, phase_h=phase_h, sd_h=sd_h, advice=asked))
        self._next_min += self._adviser.minutes.step
