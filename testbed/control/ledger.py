"""The one place where advice is held to an arm's limits. It needs no body, so it serves anyone.

Every account counts advice, followed or not: an account of what was done would betray sleep and
compliance to controllers and estimators.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import groupby
from math import inf
from operator import mul
from typing import Any

import numpy as np

from testbed.control.base import NO_ADVICE, Advice, advice_at, levels_of
from testbed.control.lamp import Lamp
from testbed.control.levers import GLASSES, LAMP, LEVERS, Kind
from testbed.control.limits import Whereabouts, budget_dates
from testbed.control.rations import DAY_MIN, RATIONS
from testbed.core.agenda import Agenda
from testbed.core.effect import NO_EFFECT, Effect

_TYPES = {Kind.LEVEL: float, Kind.SWITCH: bool, Kind.BEDTIME: np.int8, Kind.DOSE: float}
# One record a minute: the level of each lever that the limits allow, under its name in `Advice`;
# what of the lamp then passes the glasses; and the lamp and glasses that were asked for.
RECORD = np.dtype(
    [
        *((lever.field, _TYPES[lever.kind]) for lever in LEVERS),
        ("lux_at_eye", float),
        ("asked_lux", float),
        ("asked_glasses", bool),
    ],
    align=True,
)
_NO_LEVELS = levels_of(NO_ADVICE)
_ROUNDING_LUX_MIN = 1e-6
_FORGOTTEN_MIN = 2 * DAY_MIN  # by then every spell has ended, and lost sleep is made up


class Ledger:
    """What someone gets who is never in bed and follows advice. `records` has it by the minute."""

    def __init__(self, lamp: Lamp, agenda: Agenda, end_min: int) -> None:
        self.records = np.zeros(end_min, RECORD)
        budget = lamp.budget_lux_hours
        self.left_lux_min = self._budget_lux_min = inf if budget is None else 60 * budget
        self._asked_until_min = -inf
        self._latest = NO_ADVICE, NO_EFFECT
        self._effect = cache(partial(_effect_of, lamp))
        self._most = [lever.most(lamp) for lever in LEVERS]
        self._strengths = self._most.copy()

        # A row for each lever, with the sign of its level, and two for what else splits a decision.
        self._minutes = np.zeros((len(LEVERS) + 2, end_min), np.int16)
        *granted, self._commuting, self._dates = self._minutes
        time_h = np.arange(end_min) / 60
        self._commuting[:] = Whereabouts(agenda, time_h).at(["commute"])
        if budget is not None:
            self._dates[:] = budget_dates(agenda, time_h + 1e-7)  # a hair later, for rounding
        usable = lamp.usable(agenda, time_h)
        self._rations = {
            i: RATIONS[lever.kind](granted[i], usable[i], lever.h_per_day(lamp), lamp, agenda)
            for i, lever in enumerate(LEVERS)
            if lever.is_offered(lamp)
        }

    def effect(self, advice: Advice, minute: int) -> Effect:
        return self._effect(advice, bool(self._commuting[minute]))

    def enter(self, start_min: int, stop_min: int, asked: Advice) -> list[tuple[int, Advice]]:
        """Book one decision, and give the minutes at which what is allowed changes.

        A pill stands in one minute alone.
        """
        if asked is not NO_ADVICE:
            self._asked_until_min = stop_min
        elif (
            start_min > self._asked_until_min + _FORGOTTEN_MIN
            and self.left_lux_min == self._budget_lux_min
        ):
            return []
        levels = _NO_LEVELS if asked is NO_ADVICE else levels_of(asked)
        for i, grant in self._rations.items():
            grant(start_min, stop_min, levels[i])
            # A spell that has yet to reach its least length goes on as strong as it was.
            self._strengths[i] = min(abs(levels[i]), self._most[i]) or self._strengths[i]
        is_idle = asked is NO_ADVICE and self._latest[1] is NO_EFFECT
        if is_idle and not np.count_nonzero(self._minutes[: len(LEVERS), start_min:stop_min]):
            self._renew_budget(start_min, stop_min)
            return []
        changes = []
        for minute, allowed in self._pieces(start_min, stop_min):
            effect = self.effect(allowed, minute)
            if (allowed, effect) != self._latest:
                self._latest = allowed, effect
                changes.append((minute, allowed))
            record = (*levels_of(allowed), _lux_at_eye(effect), asked.lux, asked.glasses)
            self.records[minute:stop_min] = record
        return changes

    def _pieces(self, start_min: int, stop_min: int) -> Iterator[tuple[int, Advice]]:
        """What the rations have granted, within the budget, from each minute that may differ."""
        for (*signs, _, _), alike in groupby(self._minutes[:, start_min:stop_min].T.tolist()):
            until_min = start_min + len(list(alike))
            granted = advice_at(map(mul, signs, self._strengths)) if any(signs) else NO_ADVICE
            yield from self._spend(start_min, until_min, granted)
            self._renew_budget(start_min, until_min)
            start_min = until_min

    def _renew_budget(self, since_min: int, minute: int) -> None:
        if minute < len(self._dates) and self._dates[minute] != self._dates[since_min]:
            self.left_lux_min = self._budget_lux_min

    def _spend(self, start_min: int, stop_min: int, advice: Advice) -> list[tuple[int, Advice]]:
        eye_lux = _lux_at_eye(self.effect(advice, start_min))
        left = self.left_lux_min
        over = eye_lux * (stop_min - start_min) - left
        self.left_lux_min = -over if over < -_ROUNDING_LUX_MIN else 0.0
        if over <= _ROUNDING_LUX_MIN:
            return [(start_min, advice)]
        # The minute in which the budget ends gets what remains.
        whole_min, rest = divmod(left, eye_lux)
        last_min = start_min + int(whole_min)
        last_share = rest / eye_lux if rest > _ROUNDING_LUX_MIN else 0.0
        shares = {start_min: 1.0, last_min: last_share, last_min + 1: 0.0}
        return [
            (minute, replace(advice, lux=advice.lux * share))
            for minute, share in shares.items()
            if minute < stop_min
        ]


def trace_columns(records: np.ndarray) -> dict[str, Any]:
    others = (lever.field for lever in LEVERS if lever not in (LAMP, GLASSES))
    return {
        "advised_lux": records["asked_lux"],
        "advised_glasses": records["asked_glasses"],
        "allowed_lux": records["lux_at_eye"],
        **{f"allowed_{field}": records[field] for field in others},
    }


def _effect_of(lamp: Lamp, advice: Advice, commuting: bool) -> Effect:
    effect = NO_EFFECT
    for lever, level in zip(LEVERS, levels_of(advice), strict=True):
        if level:
            effect = effect.together_with(lever.effect(lamp, level, commuting))
    return effect


def _lux_at_eye(effect: Effect) -> float:
    return effect.lamp_lux * effect.transmission
