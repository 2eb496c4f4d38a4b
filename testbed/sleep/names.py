"""Models of sleep and of alertness by name, made ready for the kernels."""

from functools import cache
from math import nan
from typing import TYPE_CHECKING

from testbed.clocks.equations import Equations, method
from testbed.clocks.faults import checked_start, try_method
from testbed.core.errors import InputError
from testbed.core.kernels import inlined
from testbed.core.samples import Floats
from testbed.files.catalogue import Catalogue
from testbed.files.plugin import is_own
from testbed.sleep.base import AlertnessModel, Conditions, MinuteModel, SleepModel

SLEEP_CATALOGUE = Catalogue(SleepModel, {"two-process": "testbed.sleep.two_process:TwoProcess"})
ALERTNESS_CATALOGUE = Catalogue(
    AlertnessModel,
    {
        "combined": "testbed.sleep.combined:Combined",
        "three-process": "testbed.sleep.three_process:ThreeProcess",
        "unified": "testbed.sleep.unified:Unified",
        "mccauley13": "testbed.sleep.mccauley:McCauley2013",
        "mccauley24": "testbed.sleep.mccauley:McCauley2024",
    },
)

if TYPE_CHECKING:
    SleepName = str
    AlertnessName = str
else:
    SleepName = SLEEP_CATALOGUE.name_type()
    AlertnessName = ALERTNESS_CATALOGUE.name_type()


@inlined
def _not_given(state: Floats, now: Conditions) -> float:
    return nan


# How many numbers each method returns, as `try_method` takes it.
_RETURNS = {"step": None, "sleepiness": 0, "kss": 0, "lapses": 0}
for _name in _RETURNS:
    method(_name, _not_given)


@cache
def checked_equations(model: type[MinuteModel]) -> Equations:
    """As an argument of kernels. A user's model that cannot be run raises `InputError`."""
    if is_own(model):
        if issubclass(model, AlertnessModel) and not (model.kss or model.lapses):
            raise InputError(
                f"{model.__name__} has neither `kss` nor `lapses`. Define one or both."
            )
        start = checked_start(model, 1)
        for name, size in _RETURNS.items():
            for asleep in (False, True) if getattr(model, name, None) else ():
                try_method(model, name, start, {"now": Conditions(asleep, 3.0, 1.0)}, size)
    return Equations(model)
