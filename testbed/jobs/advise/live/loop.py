"""The simulation's estimator, controller and limits, driven by whoever brings the samples."""

from math import nan

from testbed.control.base import NO_ADVICE, Advice, Moment, advice_at, checked_decision
from testbed.control.levers import LEVERS, Kind
from testbed.core.errors import InputError
from testbed.jobs.advise.live.inbox import Inbox
from testbed.jobs.advise.live.setup import Setup
from testbed.jobs.advise.live.state_file import Decided, Event, FedDlmo, FedSamples, finite, plain
from testbed.simulation.advising import Adviser
from testbed.simulation.tracker import Tracker


class LiveLoop:
    """It keeps a list of events, from which `replay` brings a fresh one to the same state.

    `moment` is what was known at the latest decision.
    """

    def __init__(self, setup: Setup) -> None:
        arm = setup.arm
        end_min = setup.routine.end_min
        self.inbox = Inbox(setup.wearable.epoch_s // 60, end_min)
        self.moment: Moment | None = None
        self._wearable = setup.wearable
        self._controller = arm.make()
        trackers = {
            name: Tracker(plan, setup.wearable, end_min) for name, plan in setup.feed.items()
        }
        self._adviser = Adviser(arm, trackers, setup.routine.agenda, end_min)
        self._step_min = arm.interval_min
        self._next_min = 0
        self._events: list[Event] = []

    def events(self) -> list[Event]:
        self._take_samples()
        return self._events

    def learn_dlmo(self, measured: FedDlmo) -> None:
        if (tracker := self._adviser.feed) and measured not in self._events:
            self._events.append(measured)
            tracker.observe_dlmo(max(measured.minute, self._next_min - 1), measured.time_h)

    def advance(self, minute: int) -> None:
        """Go through the decisions up to `minute`. Only the last can have been asked for."""
        self._take_samples()
        while self._next_min <= minute:
            now = self._look()
            advice = None
            try:
                if minute < self._next_min + self._step_min:
                    advice = plain(checked_decision(self._controller, now))
            finally:  # a controller that fails has advised nothing, and may do better next time
                self._give(now, advice)

    def allowed(self, minute: int) -> Advice:
        """A pill belongs to the decision that advised it, from its first minute to its last."""
        decided_min = minute - minute % self._step_min
        return advice_at(
            self._adviser.ledger.records[lever.field][
                decided_min if lever.kind is Kind.DOSE else minute
            ]
            for lever in LEVERS
        )

    def replay(self, events: list[Event]) -> int:
        """The number of decisions that the controller would now make otherwise.

        What was advised then stands, since the person has had it. The estimator is not run: it
        catches up in one pass at the next decision.
        """
        differing = 0
        for event in events:
            if isinstance(event, FedSamples):
                self.inbox.put(event.samples())
                self._take_samples()
            elif isinstance(event, FedDlmo):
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
        phase_h, sd_h = (nan if each is None else each for each in (decided.phase_h, decided.sd_h))
        now = self._look((phase_h, sd_h))
        again = decided.advice and plain(checked_decision(self._controller, now))
        self._give(now, decided.advice)
        return again != decided.advice

    def _take_samples(self) -> None:
        if fed := self.inbox.unread():
            self._events.append(fed)
            if tracker := self._adviser.feed:
                tracker.mend(fed.minute[0], self.inbox.first_min)

    def _look(self, estimate: tuple[float, float] | None = None) -> Moment:
        samples = self.inbox.until(self._wearable.synced_min(self._next_min))
        self.moment = self._adviser.moment(self._next_min, samples, estimate)
        return self.moment

    def _give(self, now: Moment, asked: Advice | None) -> None:
        minute = self._next_min
        self._adviser.give(minute, asked or NO_ADVICE)
        self._events.append(
            Decided(minute=minute, phase_h=finite(now.phase_h), sd_h=finite(now.sd_h), advice=asked)
        )
        self._next_min += self._step_min
