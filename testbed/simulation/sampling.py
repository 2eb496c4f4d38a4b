"""The SimPy process that measures DLMO on saliva evenings, and tells the estimators."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from testbed.analysis.melatonin.onset import MelatoninOnset, melatonin_onsets
from testbed.core.samples import Floats
from testbed.core.streams import Streams
from testbed.sensors.assay import assay
from testbed.simulation.events import At, Order, Process, Timeline
from testbed.simulation.tracker import Tracker
from testbed.subject.body import Body
from testbed.subject.melatonin import MEMORY_MIN, melatonin_pg_per_ml
from testbed.subject.plans.evenings import Evening
from testbed.subject.sections.population import Population
from testbed.subject.sections.saliva import Saliva


@dataclass(frozen=True)
class Profile:
    """One evening's results, and the onset that the scenario's method reads from them."""

    day: int
    time_h: Floats
    pg_per_ml: Floats
    onset: MelatoninOnset


class SalivaSampling:
    def __init__(self, saliva: Saliva, body: Body, person: Population, streams: Streams) -> None:
        self._saliva, self._body, self._person, self._streams = saliva, body, person, streams
        self.profiles: list[Profile] = []

    def run(self, env: Timeline, evenings: list[Evening], trackers: Collection[Tracker]) -> Process:
        for evening in evenings:
            yield At(env, evening.sample_min[-1], Order.SALIVA)
            self.profiles.append(profile := self._measure(evening))
            if profile.onset.time_h is not None:
                for tracker in trackers:
                    tracker.observe_dlmo(evening.sample_min[-1], profile.onset.time_h)

    def _measure(self, evening: Evening) -> Profile:
        saliva, minutes = self._saliva, evening.sample_min
        truth = self._body.between(minutes[0] - MEMORY_MIN, minutes[-1])
        levels = melatonin_pg_per_ml(truth, self._person)[:: minutes.step]
        time_h = np.array(minutes) / 60
        pg_per_ml = assay(levels, saliva, evening.day, self._streams)
        onsets = melatonin_onsets(time_h, pg_per_ml, saliva.threshold_pg_per_ml)
        return Profile(evening.day, time_h, pg_per_ml, onsets[saliva.method])
