"""One subject in one arm of a study: a SimPy environment on whole minutes."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from testbed.analysis.dlmo_times import dlmo_times_h
from testbed.control.base import Advice, Moment, checked_decision
from testbed.control.ledger import RECORD
from testbed.core.hours import mean_clock_h
from testbed.core.samples import MEASURED, Floats, Samples
from testbed.core.streams import Streams
from testbed.estimators.base import Estimate
from testbed.files.plugin import is_own
from testbed.sensors.settings import WearableSettings
from testbed.sensors.wear import charging_spells, off_wrist_spells, overnight_spells
from testbed.sensors.wearable import Wearable
from testbed.simulation.actuator import Actuator
from testbed.simulation.advising import UNKNOWN, Adviser, ArmPlan
from testbed.simulation.daily_life import DailyLife
from testbed.simulation.events import At, Order, Process, Timeline
from testbed.simulation.oracle import Oracle
from testbed.simulation.protocol import carry_out
from testbed.simulation.sampling import Profile, measure
from testbed.simulation.tracker import EstimatorPlan, Tracker
from testbed.subject.body import Body
from testbed.subject.noise import body_noise
from testbed.subject.plans.evenings import plan_evenings
from testbed.subject.plans.habits import lived_rests
from testbed.subject.plans.itinerary import DAY_MIN, FOREVER_MIN, Stay, itinerary
from testbed.subject.plans.routine import START_MIN, Spell, plan_routine
from testbed.subject.plans.timetable import timetable, usual_times_h
from testbed.subject.sections.life import Life
from testbed.subject.sections.population import Population
from testbed.subject.sections.protocol import ProtocolStep
from testbed.subject.sections.saliva import Saliva

_NO_SAMPLES = Samples(np.empty(0), 60.0)


@dataclass(eq=False)
class Subject:
    """A drawn person, their plans and their noise: all that is the same in every arm."""

    person: Population
    life: Life
    wearable: WearableSettings
    days: int
    streams: Streams
    # For a twin: where they stay, and the noise of the one whose twin they are.
    stays: list[Stay] | None = None
    twin_noise: Floats | None = None

    def __post_init__(self) -> None:
        stays = self.stays or itinerary(self.life)
        self.routine = plan_routine(self.life, self.person, self.days, stays, self.streams)
        self.evenings = plan_evenings(self.life.saliva, self.routine)
        self.noise = body_noise(self.life, self.routine, self.streams, self.twin_noise)

    def begin(self) -> tuple[Timeline, Body]:
        """A fresh body at the start of the lead-in, with its life set going."""
        env = Timeline(START_MIN)
        body = Body(self.person, self.life, self.routine, self.noise)
        DailyLife(env, body, self.person, self.life, self.routine, self.evenings, self.streams)
        return env, body

    @cached_property
    def settled_twin(self) -> np.ndarray:
        """The truth of this person, had they always lived where their last move takes them."""
        moves = len(self.routine.agenda.moves_h)
        stay = replace(self.routine.stays[moves], arrive_min=-FOREVER_MIN, depart_min=FOREVER_MIN)
        # Measuring must not move the target.
        life = self.life.model_copy(update={"saliva": None, "target": "local"})
        twin = replace(self, life=life, stays=[stay], twin_noise=self.noise)
        env, body = twin.begin()
        with closing(env):
            env.run(until=self.routine.end_min)
        return body.between(0, self.routine.end_min)


@dataclass(frozen=True)
class Outcome:
    lead_in: np.ndarray  # the body's records before minute 0
    truth: np.ndarray  # and from then on
    samples: Samples
    estimates: dict[str, Estimate]
    profiles: list[Profile]  # of the saliva evenings
    calibrations: dict[str, dict[str, float]]  # metrics, by estimator
    advice: np.ndarray  # the ledger's records, which are all zero without control


class Simulation:
    """A subject who has lived the lead-in and put the wearable on. `env` stands at minute 0."""

    def __init__(
        self,
        subject: Subject,
        estimators: dict[str, EstimatorPlan],
        arm: ArmPlan | None,
        protocol: Sequence[ProtocolStep] = (),
    ) -> None:
        """`protocol` is the arm's own, which comes after that of the subject's life.

        With an arm, `moment` and `give` go at each of `adviser.minutes`, as in `control`.
        """
        routine = subject.routine
        streams = subject.streams
        self.subject = subject
        self.env, self.body = env, body = subject.begin()
        env.run(until=0)
        body.advance_to(0)

        if steps := [*subject.life.protocol, *protocol]:
            week = body.between(-7 * DAY_MIN, 0)["phase_h"]
            dlmo_h = mean_clock_h(dlmo_times_h(np.arange(len(week)) / 60, week))
            usual_h = usual_times_h(routine, subject.life, subject.person, dlmo_h)
            env.start(carry_out(env, body, *timetable(steps, routine, usual_h)))
        self._wearable = wearable = Wearable(subject.wearable, body, routine.end_min, streams)
        device = subject.wearable
        env.start(_take_off(env, wearable.off_wrist, off_wrist_spells(device, routine, streams)))
        env.start(_take_off(env, wearable.charging, charging_spells(device, routine, streams)))
        if device.off_overnight:
            rests = lived_rests(routine, subject.person, streams)
            env.start(_take_off(env, wearable.overnight, overnight_spells(device, rests, streams)))
        self._trackers = {
            name: Tracker(plan, device, routine.end_min) for name, plan in estimators.items()
        }
        for tracker in self._trackers.values():
            if isinstance(tracker.estimator, Oracle):
                tracker.estimator.body = body
        self._profiles: list[Profile] = []
        if subject.life.saliva:
            env.start(self._sample_saliva(subject.life.saliva))
        self.records = np.broadcast_to(np.zeros(1, RECORD), routine.end_min)
        if arm:
            self.adviser = Adviser(arm, self._trackers, routine.agenda, routine.end_min)
            self.records = self.adviser.ledger.records
            chance = streams.generator("compliance").random(24 * subject.days)
            follows = chance < subject.person.compliance
            whole = subject.person.lapses == "occasions"
            self._actuator = Actuator(env, body, self.adviser.ledger, follows, whole)

    def _sample_saliva(self, saliva: Saliva) -> Process:
        subject = self.subject
        for evening in subject.evenings:
            minute = evening.sample_min[-1]
            yield At(self.env, minute, Order.SALIVA)
            profile = measure(evening, saliva, self.body, subject.person, subject.streams)
            self._profiles.append(profile)
            if profile.onset.time_h is not None:
                for tracker in self._trackers.values():
                    tracker.observe_dlmo(minute, profile.onset.time_h)

    def drop_unread_channels(self, read_too: Sequence[str] = ()) -> None:
        estimators = [tracker.estimator for tracker in self._trackers.values()]
        if all(each._reads_only_its_needs and not is_own(type(each)) for each in estimators):
            self._wearable.channels &= {*read_too}.union(*(each.needs() for each in estimators))

    def moment(self, minute: int) -> Moment:
        return self.adviser.moment(minute, self._wearable.delivered(minute))

    def give(self, minute: int, advice: Advice) -> None:
        self._actuator.follow(self.adviser.give(minute, advice))

    def control(self, arm: ArmPlan, keeps_samples: bool = True) -> Process:
        """While a controller does not look, sensors and estimators can work in large pieces.

        A user's class may look at anything, even if it extends one of ours.
        """
        controller = arm.make()
        minutes = self.adviser.minutes
        is_open_loop = False
        decide: Callable[[Moment], Advice] = partial(checked_decision, controller)
        if not is_own(type(controller)):
            decide = controller.decide  # the tests check ours
            if not keeps_samples:
                self.drop_unread_channels(read_too=MEASURED)
            is_open_loop = controller._is_open_loop
            start_h = controller._starts_h(self.subject.routine.agenda, arm.lamp)
            early = minutes[: bisect_left(minutes, start_h, key=lambda minute: minute / 60)]
            minutes = minutes[len(early) :]
            if early and not is_open_loop:
                yield At(self.env, early[-1], Order.CONTROL)
                synced_min = self.subject.wearable.synced_min
                counts = np.array(list(map(synced_min, early))) // self._wearable.epoch_min
                self.adviser.pass_over(early, self._wearable.delivered(early[-1]), counts)
        for minute in minutes:
            yield At(self.env, minute, Order.CONTROL)
            if is_open_loop:
                now = self.adviser.moment(minute, _NO_SAMPLES, UNKNOWN)
            else:
                now = self.moment(minute)
            self.give(minute, decide(now))

    def finish(self) -> Outcome:
        end_min = self.subject.routine.end_min
        trackers = self._trackers
        self.env.run(until=end_min)
        lead_in = self.body.between(START_MIN, 0)
        truth = self.body.between(0, end_min)
        samples = self._wearable.recorded(end_min)
        for tracker in trackers.values():
            tracker.catch_up(samples)
        estimates = {name: tracker.estimate() for name, tracker in trackers.items()}
        calibrations = {name: tracker.calibration_metrics() for name, tracker in trackers.items()}
        return Outcome(
            lead_in, truth, samples.copy(), estimates, self._profiles, calibrations, self.records
        )


def simulate(
    subject: Subject,
    estimators: dict[str, EstimatorPlan],
    arm: ArmPlan | None,
    protocol: Sequence[ProtocolStep] = (),
    keeps_samples: bool = True,
) -> Outcome:
    """`arm` is None where there is no control.

    Without `keeps_samples`, a channel that nothing would read is left out of the outcome's.
    """
    simulation = Simulation(subject, estimators, arm, protocol)
    with closing(simulation.env):
        if arm:
            simulation.env.start(simulation.control(arm, keeps_samples))
        elif not keeps_samples:
            simulation.drop_unread_channels()
        return simulation.finish()


def _take_off(env: Timeline, off: np.ndarray, spells: list[Spell]) -> Process:
    for start_min, end_min in spells:
        yield At(env, start_min, Order.WEAR)
        off[start_min:end_min] = True
