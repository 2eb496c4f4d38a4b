"""Models of sleep and of alertness by name, made ready for the kernels."""

from functools import cache
from typing import TYPE_CHECKING

from testbed.clocks.equations import Equations, method
from testbed.clocks.faults import checked_start, try_method
from testbed.files.catalogue import Catalogue
from testbed.files.plugin import is_own
from testbed.sleep.base import AlertnessModel, Conditions, MinuteModel, SleepModel

SLEEP_CATALOGUE = Catalogue(SleepModel, {"two-process": "testbed.sleep.two_process:TwoProcess"})
ALERTNESS_CATALOGUE = Catalogue(
    AlertnessModel, {"three-process": "testbed.sleep.three_process:ThreeProcess"}
)

if TYPE_CHECKING:
    SleepName = str
    AlertnessName = str
else:
    SleepName = SLEEP_CATALOGUE.name_type()
    AlertnessName = ALERTNESS_CATALOGUE.name_type()

# How many numbers each method returns, as `try_method` takes it.
_RETURNS = {"step": None, "sleepiness": 0, "kss": 0}
for _name in _RETURNS:
    method(_name)


@cache
def checked_equations(model: type[MinuteModel]) -> Equations:
    """As an argument of kernels. A user's model that cannot be run raises `InputError`."""
    if is_own(model):
        start = checked_start(model, 1)
        for name, size in _RETURNS.items():
            for asleep in (False, True) if hasattr(model, name) else ():
                try_method(model, name, start, {"now": Conditions(asleep, 3.0, 1.0)}, size)
    return Equations(model)
