"""The rules that every controller must keep, as a check that users can run on their own."""

import pickle
from collections.abc import Callable, Iterator
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from functools import cache
from math import nan
from typing import Any

import numpy as np

from testbed.arms.subject_run import draw_subject, estimator_plans
from testbed.control.base import Advice, Controller, Moment, checked_decision, levels_of
from testbed.core.errors import InputError
from testbed.core.samples import CHANNELS, Samples
from testbed.jobs.check.fresh import fresh_ones
from testbed.plugins.lookup import CONTROLLER_CATALOGUE
from testbed.scenario.study import prepare
from testbed.simulation.loop import simulate

_SCENARIO = {
    "format": 1,
    "days": 7,
    "estimators": {"oracle": {}},
    "controllers": {"feedback": {}},
}
_PEOPLE: dict[str, dict[str, Any]] = {
    "a traveller": {"life": {"trips": [{"day": 4, "depart": "18:00", "east_h": 8}]}},
    "a night worker with a limited lamp": {
        "life": {"roster": "DD-NNNN", "baseline": "DDDDD--", "target": "compromise"},
        "controllers": {"feedback": {"budget_lux_hours": 10_000, "unavailable": ["07:00-08:00"]}},
    },
}
_SD_H = 0.5
_TOLERANCE = 1e-6


def check_controller(controller: Callable[..., Controller] | str, /, **settings: Any) -> None:
    """Raise `InputError` unless its advice is valid, repeatable and for one person alone.

    It must also survive an unknown phase and missing samples. `controller` is a class, a function
    that gives a fresh controller, or a name, and `settings` are its keyword arguments. It is shown
    a week each of a traveller and a night worker.
    """
    fresh = fresh_ones(CONTROLLER_CATALOGUE, controller, settings)
    name = type(one := fresh()).__name__

    def advice(who: str) -> Iterator[Advice]:
        return _advice(fresh(), _moments(who), f"for {who}")

    def require_same(who: str, other: list[Advice], fault: str) -> None:
        for now, a, b in zip(_moments(who), alone[who], other, strict=True):
            if not np.allclose(levels_of(a), levels_of(b), _TOLERANCE, _TOLERANCE):
                raise InputError(
                    f"{name} {fault} The first difference is at {now.time_h:g} h, for {who}."
                )

    before = _class_state(type(one))
    alone = {who: list(advice(who)) for who in _PEOPLE}
    # What the first person leaves there for good would show in no comparison of later runs.
    for key, value in _class_state(type(one)).items():
        if before.get(key) != value:
            raise InputError(
                f"{name} keeps state between people, in the class attribute '{key}'. "
                "Set it on the object, in __init__."
            )
    for who in _PEOPLE:
        fault = "is not repeatable. Seed it, and keep its state on the object."
        require_same(who, list(advice(who)), fault)
    in_turns = list(zip(*map(advice, _PEOPLE), strict=True))
    for i, who in enumerate(_PEOPLE):
        fault = "keeps state between people. Keep it on the object."
        require_same(who, [pair[i] for pair in in_turns], fault)
        for trouble, moments in _troubles(_moments(who)).items():
            list(_advice(fresh(), moments, trouble))


def _advice(controller: Controller, moments: list[Moment], situation: str) -> Iterator[Advice]:
    agenda = deepcopy(moments[0].agenda)  # a faulty controller must not spoil the next check
    for now in moments:
        try:
            yield checked_decision(controller, replace(now, agenda=agenda))
        except InputError as error:
            raise InputError(f"{error} This happened {situation}.") from error
        except Exception as error:
            raise InputError(
                f"{type(controller).__name__}.decide failed at {now.time_h:g} h {situation} "
                f"({type(error).__name__}: {error}). Return testbed.Advice() if it cannot decide."
            ) from error


def _troubles(moments: list[Moment]) -> dict[str, list[Moment]]:
    whole = moments[-1].samples
    blank = Samples(whole.time_h, whole.epoch_s, *np.full((len(CHANNELS), len(whole)), nan))

    def unknown(now: Moment) -> Moment:
        return replace(now, phase_h=nan, sd_h=nan)

    return {
        "with an unknown (NaN) phase": [unknown(now) for now in moments],
        "with a phase that is at times unknown (NaN)": [
            now if now.time_h % 40 > 15 else unknown(now) for now in moments
        ],
        "with an unknown (NaN) sd_h": [replace(now, sd_h=nan) for now in moments],
        "with missing (NaN) samples": [
            replace(now, samples=blank[: len(now.samples)].read_only()) for now in moments
        ],
    }


def _class_state(cls: type) -> dict[str, bytes]:
    state = {}
    for base in reversed(cls.__mro__):
        for key, value in vars(base).items():
            if not key.startswith("__") and not callable(value):
                with suppress(Exception):  # such as a property
                    state[key] = pickle.dumps(value)
    return state


class _Recorder(Controller):
    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        self.moments: list[Moment] = []

    def decide(self, now: Moment) -> Advice:
        self.moments.append(replace(now, sd_h=_SD_H))
        return self._controller.decide(now)


@cache
def _moments(who: str) -> list[Moment]:
    """What `feedback` is shown in the loop, so that the phase moves and the budget runs out."""
    cell = prepare(_SCENARIO | _PEOPLE[who]).cells[0]
    subject, arms, _ = draw_subject(cell, list(_PEOPLE).index(who))
    arm = arms["feedback"]
    assert arm
    recorder = _Recorder(arm.make())
    simulate(subject, estimator_plans(cell), replace(arm, make=lambda: recorder))
    return recorder.moments
