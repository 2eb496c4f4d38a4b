"""How sleepy a subject felt, worked out from the body's records. Nothing in the body uses it."""

from typing import Any

import numpy as np

from testbed.clocks.equations import Equations
from testbed.core.kernels import inlined, kernel
from testbed.core.samples import Floats
from testbed.sleep.base import Conditions
from testbed.sleep.names import ALERTNESS_CATALOGUE, checked_equations
from testbed.subject.sections.population import Population

SLEEPY_KSS = 7.0


def karolinska(lead_in: np.ndarray, truth: np.ndarray, person: Population) -> Floats:
    """The KSS at the start of each minute of `truth`, asleep or not."""
    model = ALERTNESS_CATALOGUE.load(person.alertness)
    kss = _rate(checked_equations(model), np.array(model.start, float), lead_in, truth)
    kss += person.kss_offset
    return kss.clip(1, 9, out=kss)


@kernel
def _rate(model: Equations, state: Floats, lead_in: Any, truth: Any) -> Floats:
    for t in range(len(lead_in)):
        model.step(state, _conditions(lead_in[t]))
    kss = np.empty(len(truth))
    for t in range(len(truth)):
        now = _conditions(truth[t])
        kss[t] = model.kss(state, now)
        model.step(state, now)
    return kss


@inlined
def _conditions(record: Any) -> Conditions:
    return Conditions(record.asleep, record.cycle_h, record.amplitude)
