"""Finished advice."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from testbed.analysis.dlmo_times import dlmo_times_h
from testbed.control.levers import LAMP, LEVERS, SLEEP, Kind, Lever
from testbed.core.hours import wrap_h
from testbed.core.runs import runs
from testbed.jobs.advise.outlook import Outlook
from testbed.jobs.advise.person import Advisee

_PILL_WITHIN_MIN = 15
Z90 = 1.645  # SDs either side of a 90% interval


class AdvisedSpell(NamedTuple):
    """In the scenario's minutes."""

    start_min: int
    end_min: int
    lever: Lever
    level: float


class ExpectedDlmo(NamedTuple):
    """In the scenario's minutes, with the nearest target, and the nearest DLMO without advice."""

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
class Consultation:
    """`first` is the estimate when advice starts: the local time of DLMO, and its SD.

    From `lost_min` on, it is too uncertain for advice.
    """

    person: Advisee
    withheld: str | None
    spells: list[AdvisedSpell]
    dlmos: list[ExpectedDlmo]
    first: tuple[float, float] | None = None
    lost_min: int | None = None

    def tables(self, *, local: bool) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Advice and DLMO. With `local`, each time has the offset of where the person then is."""
        advice = pd.DataFrame(
            [
                (start_min, end_min, lever.action, level if lever is LAMP else np.nan)
                for start_min, end_min, lever, level in self.spells
            ],
            columns=["start", "end", "action", "lux"],
        )
        dlmo = pd.DataFrame(self.dlmos, columns=["dlmo", "sd_h", "target", "unadvised"])
        for table in (advice, dlmo):
            for name in table.columns.intersection(["start", "end", "dlmo", "target", "unadvised"]):
                table[name] = self.person.calendar.column(table[name], local)
        return advice.astype({"lux": float}), dlmo.astype({"sd_h": float})


def spells_in(lived: np.ndarray, person: Advisee) -> list[AdvisedSpell]:
    """Those that begin within the days asked for. `lived` is as in an `Outlook`."""
    # Sleep, or the end of a budget, can cut a spell that the limits had allowed.
    shortest_min = person.setup.arm.lamp.liveable.shortest_spell_min
    first_min = person.start_min
    ahead = lived[first_min:]
    spells = []
    for lever in LEVERS:
        levels = ahead[lever.field]
        for start, end in runs(levels):
            if not (level := float(levels[start])):
                continue
            if lever.kind is Kind.DOSE:
                # It is taken within a quarter of an hour, which ends by bedtime.
                if (asleep := ahead["sleep"][start : start + _PILL_WITHIN_MIN]).any():
                    start += int(asleep.argmax()) - _PILL_WITHIN_MIN
                end = start + _PILL_WITHIN_MIN
                fits = start >= 0 and not ahead["sleep"][start:end].any()
            else:
                fits = end - start >= shortest_min or lever is SLEEP
            if fits and first_min + start < person.end_min:
                spells.append(AdvisedSpell(first_min + start, first_min + end, lever, level))
    return sorted(spells, key=lambda spell: (spell.start_min, spell.end_min, spell.lever.action))


def dlmos_in(advised: Outlook, unadvised: Outlook, person: Advisee) -> list[ExpectedDlmo]:
    dlmos = []
    for dlmo_h in dlmo_times_h(advised.time_h, advised.phase_h):
        if dlmo_h < person.end_min / 60:
            i = np.searchsorted(advised.time_h, dlmo_h, "right") - 1
            others_h = np.array([advised.target_h[i], unadvised.dlmo_h[i]])
            others_min = 60 * (dlmo_h + wrap_h(others_h - dlmo_h))
            dlmos.append(ExpectedDlmo(60 * dlmo_h, advised.sd_h[i], *others_min))
    return dlmos
