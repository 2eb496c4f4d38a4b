"""Measuring DLMO on a saliva evening."""

from dataclasses import dataclass

import numpy as np

from testbed.analysis.melatonin.onset import MelatoninOnset, melatonin_onsets
from testbed.core.samples import Floats
from testbed.core.streams import Streams
from testbed.sensors.assay import assay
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


def measure(
    evening: Evening, saliva: Saliva, body: Body, person: Population, streams: Streams
) -> Profile:
    minutes = evening.sample_min
    truth = body.between(minutes[0] - MEMORY_MIN, minutes[-1])
    levels = melatonin_pg_per_ml(truth, person)[:: minutes.step]
    time_h = np.array(minutes) / 60
    pg_per_ml = assay(levels, saliva, evening.day, streams)
    onsets = melatonin_onsets(time_h, pg_per_ml, saliva.threshold_pg_per_ml)
    return Profile(evening.day, time_h, pg_per_ml, onsets[saliva.method])
