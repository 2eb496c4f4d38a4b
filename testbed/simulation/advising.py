"""From samples to what a controller is told, and from its advice to what the limits allow.

Nothing here is simulated, so the same object can advise a real person.
"""

from cmath import phase, rect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import inf, isfinite, nan, pi

import numpy as np

from testbed.control.base import DLMO_BEFORE_BEDTIME_H, Advice, Controller, Moment
from testbed.control.lamp import Lamp
from testbed.control.ledger import Ledger
from testbed.core.agenda import Agenda
from testbed.core.samples import Samples
from testbed.simulation.tracker import Tracker

UNKNOWN = (nan, nan)  # a phase and its SD


@dataclass(frozen=True)
class ArmPlan:
    """What a scenario asks of one controller."""

    make: Callable[[], Controller]
    estimator: str | None
    interval_min: int
    lamp: Lamp


class Adviser:
    """At each of `minutes`, in turn, call `moment` once and then `give`."""

    def __init__(
        self, arm: ArmPlan, trackers: Mapping[str, Tracker], agenda: Agenda, end_min: int
    ) -> None:
        self._arm = arm
        self._agenda = agenda
        self._trackers = trackers.values()
        self.feed = trackers[arm.estimator] if arm.estimator else None
        self.minutes = range(0, end_min, arm.interval_min)
        self.ledger = Ledger(arm.lamp, agenda, end_min)
        self._light = (0.0, 1.0)  # the lux and transmission that the estimators last heard of
        prepared_h = [start_h for start_h, _ in arm.lamp.levers.preparations_h(agenda)]
        self._baseline_until_h = min([*agenda.target.changes_h, *prepared_h], default=inf)
        # The estimator's own idea of the usual DLMO, so that its steady bias cancels in the target.
        # It is a sum of points on the 24 h circle. Until there is one, the bedtime stands in.
        self._usual = rect(1e-9, pi / 12 * (agenda.usual_bedtime_h - DLMO_BEFORE_BEDTIME_H))

    def moment(
        self, minute: int, samples: Samples, estimate: tuple[float, float] | None = None
    ) -> Moment:
        """`samples` is all that has been delivered by `minute`, and cannot be written to.

        An `estimate`, which is a phase and its SD, takes the place of asking the estimator.
        """
        time_h = minute / 60
        if self.feed and not estimate:
            self.feed.catch_up(samples)
            estimate = self.feed.phase_at(time_h)
        phase_h, sd_h = estimate or UNKNOWN
        self._learn_usual(time_h, phase_h)
        return Moment(
            time_h,
            self.minutes.step / 60,
            phase_h,
            sd_h,
            phase(self._usual) * 12 / pi % 24,
            self._agenda,
            self._arm.lamp,
            samples,
            self.ledger.left_lux_min / 60,
        )

    def pass_over(self, minutes: range, samples: Samples, counts: np.ndarray) -> None:
        """In place of the first decisions, if no advice is given there.

        `counts` says how many of the samples had been delivered at each.
        """
        if self.feed:
            time_h = np.array(minutes) / 60
            phase_h = self.feed.past_phases_h(samples, counts, time_h)
            for pair in zip(time_h.tolist(), phase_h.tolist(), strict=True):
                self._learn_usual(*pair)

    def _learn_usual(self, time_h: float, phase_h: float) -> None:
        if time_h < self._baseline_until_h and isfinite(phase_h):
            # Later estimates rest on more data, so they count for more.
            self._usual += rect(time_h, pi / 12 * (self._agenda.local_h(time_h) - phase_h))

    def give(self, minute: int, advice: Advice) -> list[tuple[int, Advice]]:
        """Tell the estimators what is allowed, and give its changes up to the next decision."""
        stop_min = min(minute + self.minutes.step, self.minutes.stop)
        changes = self.ledger.enter(minute, stop_min, advice)
        for since_min, allowed in changes:
            effect = self.ledger.effect(allowed, since_min)
            light = (effect.lamp_lux, effect.transmission)
            for tracker in self._trackers:
                if effect.melatonin_mg:
                    tracker.tell("observe_melatonin", since_min, effect.melatonin_mg)
                if light != self._light:
                    tracker.tell("observe_advice", since_min, *light)
            self._light = light
        return changes
