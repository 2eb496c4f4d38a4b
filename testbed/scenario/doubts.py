"""What is valid in a scenario, and yet most likely a slip."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, time, timedelta
from typing import Any

from testbed.core.distributions import Distribution
from testbed.core.errors import DoubtfulScenario
from testbed.core.hours import wrap_h
from testbed.core.settings import Settings
from testbed.core.zone_rules import named_zone
from testbed.documents.document import Document
from testbed.documents.schema_walk import Keys
from testbed.documents.units import unit_of
from testbed.recordings.zones import is_abbreviation, zone_cities
from testbed.scenario.schema import Scenario
from testbed.subject.sections.life import Place

# In the far west of China the sun is 3.1 h behind the clock, and nowhere inhabited is it more.
_FURTHEST_SUN_H = 3.25
_NEAR_DEG = 5
_MOST_CELLS = 300
# A distribution that is centred on a limit loses half, and is meant to.
_MOST_CUT, _MOST_CUT_IF_WIDE = 0.55, 0.2


def warn_of_doubts(cells: Sequence[Scenario], document: Document) -> None:
    """Once for each key, however many cells of a sweep share it."""
    some = cells[:: len(cells) // _MOST_CELLS + 1]
    _warn(dict(each for cell in reversed(some) for each in _doubts(cell)).items(), document)


def warn_if_too_wide(spread: Distribution, keys: Keys, document: Document) -> None:
    _warn(_too_wide(spread, keys), document)


def _warn(doubts: Iterable[tuple[Keys, str]], document: Document) -> None:
    for keys, doubt in doubts:
        if document.where(keys) != "--timezone":  # which gives a place with no coordinates
            warnings.warn(str(document.error(keys, doubt)), DoubtfulScenario, stacklevel=2)


def _doubts(scenario: Scenario) -> Iterator[tuple[Keys, str]]:
    """The key, and a message with the cause and the mend."""
    for keys, value in _walk(scenario, ()):
        if isinstance(value, Distribution):
            yield from _too_wide(value, keys)
        elif isinstance(value, Place):
            start = datetime.combine(scenario.life.start, time(12))
            yield from _misplaced(value.at_medians(), keys, start)


def _walk(value: Any, keys: Keys) -> Iterator[tuple[Keys, Any]]:
    yield keys, value
    if isinstance(value, Settings | dict | list):
        parts = enumerate(value) if isinstance(value, list) else dict(value).items()
        for key, part in parts:
            yield from _walk(part, (*keys, str(key)))


def _too_wide(spread: Distribution, keys: Keys) -> Iterator[tuple[Keys, str]]:
    if spread.kind not in ("normal", "lognormal"):
        return
    width, cut = spread.values[1], spread.share_cut_off()
    is_normal = spread.kind == "normal"
    wide = width > ((spread.high - spread.low) / 4 if is_normal else 2)
    if cut <= (_MOST_CUT_IF_WIDE if wide else _MOST_CUT):
        return
    if not is_normal:
        mend = "It is the SD of the logarithm, so 0.5 is already wide."
    elif (spread.low, spread.high) == (0, 1):
        mend = "Give it as a share: 10% is 0.1."
    elif (unit := unit_of(".".join(keys).split("."))) in (None, "hours") and (
        unit or spread.high - spread.low == 24
    ):
        mend = f"It is in hours: for {width:g} minutes, write {width / 60:.2g}."
    else:
        mend = f"Check that it is in {unit or 'the unit of the mean'}."
    name = "sd" if is_normal else "sigma"
    yield (
        (*keys, spread.kind, name),
        f"with this {name}, {cut:.0%} of the distribution lies outside the key's limits, so the "
        f"values that are drawn have another mean or spread than you gave. {mend}",
    )


def _misplaced(place: Place, keys: Keys, start: datetime) -> Iterator[tuple[Keys, str]]:
    north, east = place.latitude, place.longitude
    if is_abbreviation(place.timezone):
        yield (
            (*keys, "timezone"),
            f"'{place.timezone}' is an abbreviation or an old name, and these mislead: EST has no "
            "summer time, but CET has. --timezone refuses them. Name a city's zone, such as "
            "America/New_York or Europe/Berlin.",
        )
    zone = named_zone(place.timezone)
    winter = min(zone.utcoffset(start + timedelta(days)) or timedelta() for days in (0, 182))
    off_h = abs(wrap_h(winter / timedelta(hours=1) - east / 15))
    city_north, city_east = zone_cities().get(place.timezone, (north, east))
    mirrored = abs(city_east + east) < _NEAR_DEG and abs(wrap_h((city_east - east) / 15)) > 1.2
    if abs(north) < 80 and (off_h > _FURTHEST_SUN_H or mirrored):
        yield (
            (*keys, "longitude"),
            f"at {abs(east):g} degrees {'east' if east > 0 else 'west'} the sun is {off_h:.1f} h "
            f"off the clock of {place.timezone}, so daylight will come at the wrong hours. West is "
            "negative: check the sign of the longitude, and the time zone.",
        )
    elif abs(north) > 15 and max(abs(city_north + north), abs(city_east - east)) < _NEAR_DEG:
        yield (
            (*keys, "latitude"),
            f"{place.timezone} lies on the other side of the equator, so the seasons will be "
            "swapped. South is negative: check the sign of the latitude.",
        )
