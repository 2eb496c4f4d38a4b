"""Clocks by name: the built-in ones, and users' own as `module:Class`."""

from typing import TYPE_CHECKING

from testbed.clocks.base import Clock
from testbed.clocks.model import CompiledClock, compiled_clock
from testbed.clocks.photic import PhoticClock
from testbed.core.errors import InputError
from testbed.files.catalogue import Catalogue

CLOCKS = {
    "jfk": "testbed.clocks.published.jfk:Jfk",
    "jfk-fitted": "testbed.clocks.published.jfk_fitted:JfkFitted",
    "forger99": "testbed.clocks.published.forger99:Forger99",
    "hilaire07": "testbed.clocks.published.hilaire07:Hilaire07",
    "hannay19": "testbed.clocks.published.hannay19:Hannay19",
    "jfk-serkh14": "testbed.clocks.published.jfk:JfkSerkh14",
    "hannay19-two": "testbed.clocks.published.hannay19_two:Hannay19Two",
    "skeldon23": "testbed.clocks.published.skeldon23:Skeldon23",
    "breslow13": "testbed.clocks.published.breslow13:Breslow13",
}
CLOCK_CATALOGUE = Catalogue(Clock, CLOCKS)

if TYPE_CHECKING:
    ClockName = str
else:
    ClockName = CLOCK_CATALOGUE.name_type()


def clock_named(name: str | type[Clock]) -> CompiledClock:
    return compiled_clock(CLOCK_CATALOGUE.load(name))


def photic_clock_named(name: str | type[Clock]) -> CompiledClock:
    """One that light can be planned on."""
    if not (model := clock_named(name)).is_photic:
        raise InputError(
            f"Light cannot be planned on the clock {model.name}, though people may have it. "
            f"Plan on one of: {', '.join(photic_names())}."
        )
    return model


def photic_names() -> list[str]:
    return [name for name in CLOCKS if issubclass(CLOCK_CATALOGUE.load(name), PhoticClock)]
