"""How sleepy a subject felt and how they would perform, worked out from the body's records.

Nothing in the body depends on it.
"""

from typing import Any, NamedTuple

import numpy as np

from testbed.clocks.equations import Equations
from testbed.core.kernels import inlined, kernel
from testbed.core.samples import Floats
from testbed.sleep.base import Conditions
from testbed.sleep.combined import Combined
from testbed.sleep.names import ALERTNESS_CATALOGUE, checked_equations
from testbed.sleep.two_process import wake_drive
from testbed.subject.body import conditions
from testbed.subject.sections.population import Population

SLEEPY_KSS = 7.0
_MOST_LAPSES = 100.0  # about as many stimuli as a 10 min test has


class Alertness(NamedTuple):
    """At the start of each minute, asleep or not."""

    kss: Floats
    pvt_lapses: Floats


def alertness(lead_in: np.ndarray, truth: np.ndarray, person: Population) -> Alertness:
    """Over `truth`. What the person's model does not give comes from the default one."""
    model = ALERTNESS_CATALOGUE.load(person.alertness)

    def rated(model: Any) -> Floats:
        return _rate(checked_equations(model), np.array(model.start, float), lead_in, truth)

    kss, lapses = rated(model)
    if model.kss is None:
        kss = rated(Combined)[0]
    if model.lapses is None:
        lapses = rated(Combined)[1]
    kss += person.kss_offset
    return Alertness(kss.clip(1, 9, out=kss), lapses.clip(0, _MOST_LAPSES, out=lapses))


@kernel
def _rate(model: Equations, state: Floats, lead_in: Any, truth: Any) -> Floats:
    for t in range(len(lead_in)):
        model.step(state, conditions_of(lead_in[t]))
    ratings = np.empty((2, len(truth)))
    for t in range(len(truth)):
        now = conditions_of(truth[t])
        ratings[0, t] = model.kss(state, now)
        ratings[1, t] = model.lapses(state, now)
        model.step(state, now)
    return ratings


@inlined
def conditions_of(record: Any) -> Conditions:
    return conditions(record, wake_drive(record.cycle_h, record.amplitude))
