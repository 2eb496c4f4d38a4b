"""What a person does of the advice that the limits allow."""

import numpy as np

from testbed.control.base import NO_ADVICE, Advice, advice_at, levels_of
from testbed.control.ledger import Ledger
from testbed.control.levers import LEVERS, Kind
from testbed.core.runs import run_edges
from testbed.simulation.events import At, Order, Process, Timeline
from testbed.subject.body import Body


class Actuator:
    """Advice is followed in some hours and not in others, which are the same in every arm.

    With `whole_occasions`, the hour in which a spell begins decides for all of it. For sleep that
    is always so, and staying up with the sleep that follows it is one spell.
    """

    def __init__(
        self,
        env: Timeline,
        body: Body,
        ledger: Ledger,
        follows_by_hour: np.ndarray,
        whole_occasions: bool,
    ) -> None:
        self._env = env
        self._body = body
        self._ledger = ledger
        self._follows = follows_by_hour
        self._allowed = NO_ADVICE
        # For each lever.
        self._is_whole = [whole_occasions or lever.kind is Kind.BEDTIME for lever in LEVERS]
        self._heeded = np.zeros(len(LEVERS), bool)
        if not whole_occasions:
            env.start(self._comply())

    def follow(self, changes: list[tuple[int, Advice]]) -> None:
        """Take the ledger's changes, from this minute to the next decision."""
        if changes:
            self._env.start(self._change(changes))

    def _change(self, changes: list[tuple[int, Advice]]) -> Process:
        for minute, allowed in changes:
            yield At(self._env, minute, Order.LAMP)
            # Whoever is asleep sleeps through the time of a pill.
            if (melatonin_mg := self._act(minute, allowed)) and not self._body.is_asleep:
                self._body.swallow(melatonin_mg)

    def _comply(self) -> Process:
        for hour in run_edges(self._follows)[1:-1].tolist():
            yield At(self._env, 60 * hour, Order.LAMP)
            self._act(60 * hour, self._allowed)

    def _act(self, minute: int, allowed: Advice) -> float:
        """Gives the pill that the person would take."""
        for i, level in enumerate(levels_of(self._allowed)):
            if not (level and self._is_whole[i]):
                self._heeded[i] = self._follows[minute // 60]
        self._allowed = allowed
        effect = self._ledger.effect(advice_at(self._heeded * levels_of(allowed)), minute)
        self._body.advance_to(minute)
        self._body.follow(effect)
        return effect.melatonin_mg
