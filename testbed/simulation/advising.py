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
from testbed.simulation.tracker import Follower

_NO_SAMPLES = Samples(np.empty(0), 60.0)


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
        self, arm: ArmPlan, trackers: Mapping[str, Follower], agenda: Agenda, end_min: int
    ) -> None:
        self._arm, self._agenda = arm, agenda
        self._trackers = trackers.values()
        self._feed = trackers[arm.estimator] if arm.estimator else None
        self.minutes = range(0, end_min, arm.interval_min)
        self.ledger = Ledger(arm.lamp, agenda, end_min)
        self._told = (0.0, 1.0)  # the estimators, of lamp and glasses
        prepared_h = [start_h for start_h, _ in arm.lamp.levers.preparations_h(agenda)]
        self._baseline_until_h = min([*agenda.target.changes_h, *prepared_h], default=inf)
        # The estimator's own idea of the usual DLMO, so that its steady bias cancels in the target.
        # Until there is one, the bedtime stands in.
        self._usual = rect(1e-9, pi / 12 * (agenda.usual_bedtime_h - DLMO_BEFORE_BEDTIME_H))

    def moment(self, minute: int, samples: Samples) -> Moment:
        """`samples` is all that has been delivered by `minute`, and cannot be written to."""
        time_h, phase_h, sd_h = minute / 60, nan, nan
        if self._feed:
            self._feed.catch_up(samples)
            phase_h, sd_h = self._feed.phase_at(time_h)
        if time_h < self._baseline_until_h:
            self._learn_usual(time_h, float(self._agenda.local_h(time_h)), phase_h)
        return self._moment(time_h, phase_h, sd_h, samples)

    def pass_over(self, minutes: range, samples: Samples, counts: list[int]) -> None:
        """In place of the first decisions, if no advice is given there. It is far quicker.

        `counts` says how many of the samples had been delivered at each.
        """
        if self._feed:
            time_h = np.array(minutes) / 60
            phase_h = self._feed.past_phases_h(samples, np.array(counts), time_h)
            rows = np.column_stack([time_h, self._agenda.local_h(time_h), phase_h])
            for row in rows[time_h < self._baseline_until_h].tolist():
                self._learn_usual(*row)

    def _learn_usual(self, time_h: float, local_h: float, phase_h: float) -> None:
        if isfinite(phase_h):  # Later estimates rest on more data, so they count for more.
            self._usual += rect(time_h, pi / 12 * (local_h - phase_h))

    def blind_moment(self, minute: int) -> Moment:
        """In place of `moment`, without samples or an estimate."""
        return self._moment(minute / 60, nan, nan, _NO_SAMPLES)

    def _moment(self, time_h: float, phase_h: float, sd_h: float, samples: Samples) -> Moment:
        arm, usual_h = self._arm, phase(self._usual) * 12 / pi % 24
        interval_h, budget_left = arm.interval_min / 60, self.ledger.left_lux_min / 60
        return Moment(
            time_h, interval_h, phase_h, sd_h, usual_h, self._agenda, arm.lamp, samples, budget_left
        )

    def give(self, minute: int, advice: Advice) -> list[tuple[int, Advice]]:
        """Tell the estimators what is allowed, and give its changes up to the next decision."""
        stop_min = min(minute + self.minutes.step, self.minutes.stop)
        changes = self.ledger.enter(minute, stop_min, advice)
        for since_min, allowed in changes:
            effect = self.ledger.effect(allowed, since_min)
            light = (effect.lamp_lux, effect.transmission)
            for tracker in self._trackers:
                if effect.melatonin_mg:
                    tracker.observe_melatonin(since_min, effect.melatonin_mg)
                if light != self._told:
                    tracker.observe_advice(since_min, *light)
            self._told = light
        return changes
