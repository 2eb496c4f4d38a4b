"""Finished advice."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from testbed.analysis.dlmo_times import dlmo_times_h
from testbed.core.hours import wrap_h
from testbed.core.runs import run_edges
from testbed.jobs.advise.outlook import Course
from testbed.jobs.advise.person import Person

LAMP, DAYLIGHT, GLASSES, SLEEP, MELATONIN = "lamp", "daylight", "glasses", "sleep", "melatonin"
_FIELDS = {LAMP: "lux", DAYLIGHT: "outdoors", GLASSES: "glasses", SLEEP: "asleep"}
_PILL_WITHIN_MIN = 15
Z90 = 1.645


class Spell(NamedTuple):
    """In the scenario's minutes. `level` is the lamp's lux or the pill's mg."""

    start_min: int
    end_min: int
    action: str
    level: float


class Onset(NamedTuple):
    """One expected DLMO, in the scenario's minutes, with the nearest ones of two other kinds."""

    dlmo_min: float
    sd_h: float
    target_min: float
    unadvised_min: float


@dataclass(frozen=True, eq=False)
class Guidance:
    """What `testbed.advise` returns.

    `advice` and `dlmo` are the tables of `advice.csv` and `dlmo.csv`, with their times in the zone
    of home. `withheld` says why no light is advised, and is None if it was not held back. `text` is
    all of it in words.
    """

    advice: pd.DataFrame = field(repr=False)
    dlmo: pd.DataFrame = field(repr=False)
    withheld: str | None
    text: str = field(repr=False)


@dataclass(frozen=True)
class Findings:
    """`first` is the estimate when advice starts: the local time of DLMO, and its SD.

    From `lost_min` on, it is too uncertain for advice.
    """

    person: Person
    spells: list[Spell]
    onsets: list[Onset]
    first: tuple[float, float] | None
    withheld: str | None
    notes: list[str]
    lost_min: int | None = None

    def tables(self, *, local: bool) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Advice and DLMO. With `local`, each time has the offset of where the person then is."""
        calendar = self.person.calendar

        def times(minutes: list[float]) -> pd.Series:
            stamps = [calendar.local(minute) for minute in minutes]
            if local:
                return pd.Series(stamps, dtype=object)
            if calendar.zone is None:
                return pd.Series(pd.to_datetime(stamps))
            return pd.Series(pd.to_datetime(stamps, utc=True).tz_convert(calendar.zone))

        advice = {
            "start": times([spell.start_min for spell in self.spells]),
            "end": times([spell.end_min for spell in self.spells]),
            "action": [spell.action for spell in self.spells],
            "lux": [spell.level if spell.action == LAMP else np.nan for spell in self.spells],
        }
        dlmo = {
            "dlmo": times([onset.dlmo_min for onset in self.onsets]),
            "sd_h": [onset.sd_h for onset in self.onsets],
            "target": times([onset.target_min for onset in self.onsets]),
            "unadvised": times([onset.unadvised_min for onset in self.onsets]),
        }
        return pd.DataFrame(advice), pd.DataFrame(dlmo)


def spells_in(minutes: np.ndarray, person: Person) -> list[Spell]:
    """Those that begin within the days asked for."""
    first, spells = person.start_min, []
    # Sleep, or the end of a budget, can cut a spell that the limits had allowed.
    shortest_min = person.setup.arm.lamp.liveable.shortest_spell_min
    for action, key in _FIELDS.items():
        levels = minutes[key][first:]
        for start, end in pairwise(run_edges(levels).tolist()):
            if levels[start] and (end - start >= shortest_min or action == SLEEP):
                spells.append(Spell(first + start, first + end, action, float(levels[start])))
    for minute in np.flatnonzero(minutes["pill_mg"]).tolist():
        start, pill_mg = minute, float(minutes["pill_mg"][minute])
        if (asleep := minutes["asleep"][minute : minute + _PILL_WITHIN_MIN]).any():
            start += int(asleep.argmax()) - _PILL_WITHIN_MIN
        if start >= first and not minutes["asleep"][start : start + _PILL_WITHIN_MIN].any():
            spells.append(Spell(start, start + _PILL_WITHIN_MIN, MELATONIN, pill_mg))
    return sorted(spell for spell in spells if spell.start_min < person.end_min)


def onsets_in(advised: Course, unadvised: Course, person: Person) -> list[Onset]:
    onsets = []
    for dlmo_h in dlmo_times_h(advised.time_h, advised.phase_h):
        if dlmo_h < person.end_min / 60:
            i = np.searchsorted(advised.time_h, dlmo_h, "right") - 1
            others_h = np.array([advised.target_h[i], unadvised.time_h[i] - unadvised.phase_h[i]])
            target_h, unadvised_h = dlmo_h + wrap_h(others_h - dlmo_h)
            onsets.append(Onset(60 * dlmo_h, advised.sd_h[i], 60 * target_h, 60 * unadvised_h))
    return onsets
