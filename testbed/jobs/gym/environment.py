"""The SimPy loop of `testbed.run`, stopped at each decision."""

import warnings
from typing import Any

import gymnasium
import numpy as np

from testbed.arms.scoring import entrained_dlmo_h
from testbed.arms.subject_run import draw_arm, draw_protocol, draw_subject, estimator_plans
from testbed.control.base import Advice, Moment, advice_at
from testbed.control.levers import LEVERS, Kind
from testbed.core.errors import InputError
from testbed.core.hours import wrap_h
from testbed.jobs.gym.observation import Observation, observation_space, observe
from testbed.scenario.study import Cell
from testbed.simulation.events import At, Order
from testbed.simulation.loop import Simulation, simulate
from testbed.subject.plans.itinerary import DAY_MIN
from testbed.subject.sections.population import MOST_SUBJECTS

# For each number of an action, its lever and the sign that it asks for. Sleep has two: bed and up.
_SLOTS = [
    (i, sign)
    for i, lever in enumerate(LEVERS)
    for sign in ((1, -1) if lever.kind is Kind.BEDTIME else (1,))
]
_WITHOUT_LEVERS = 2  # lamp and glasses


class LightEnv(gymnasium.Env[Observation, np.ndarray]):
    """An action is (share of the lamp's `max_lux`, glasses if over 0.5), clipped to 0 to 1.

    With `levers` it goes on: outdoors, dim, go to bed and stay up, and the arm's largest pill,
    each if over 0.5. `moment` is what a controller would be given at this step.
    """

    moment: Moment

    def __init__(
        self, cell: Cell, controller: str, cost_per_lux_hour: float, levers: bool, training: bool
    ) -> None:
        self._cell = cell
        self._controller = controller
        self._cost = cost_per_lux_hour
        self._levers = levers
        self._training = training
        self._minute = self._end_min = cell.scenario.days * DAY_MIN
        self._has_warned = False
        self._size = len(_SLOTS) if levers else _WITHOUT_LEVERS
        self.action_space = gymnasium.spaces.Box(0, 1, (self._size,))
        self.observation_space = observation_space(levers)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """`seed` is the number of a subject of `testbed.run`. Without it, one whom no run has.

        In training it is always one whom no run has, and `seed` only makes the draws repeatable.
        """
        super().reset(seed=seed)
        number = seed
        if number is None or self._training:
            number = int(self.np_random.integers(MOST_SUBJECTS, 2**62))
        subject = draw_subject(self._cell, number)[0]
        arm = draw_arm(self._cell, number, self._controller, {})
        feed = {k: plan for k, plan in estimator_plans(self._cell).items() if k == arm.estimator}
        self._usual_dlmo_h = entrained_dlmo_h(subject, simulate(subject, {}, None))
        self.close()
        protocol = draw_protocol(self._cell, number, self._controller, {})
        self._simulation = Simulation(subject, feed, arm, protocol)
        self._step_min = arm.interval_min
        return self._run_to(0), {}

    def step(self, action: np.ndarray) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        if self._minute == self._end_min:
            raise gymnasium.error.ResetNeeded("No episode is running. Call reset().")
        start_min = self._minute
        self._simulation.give(start_min, self._advice(action))
        observation = self._run_to(min(start_min + self._step_min, self._end_min))
        # Never terminated: every reward is a cost, so an early end would pay.
        return observation, self._reward(start_min), False, self._minute == self._end_min, {}

    def close(self) -> None:
        if hasattr(self, "_simulation"):
            self._simulation.env.close()
        self._minute = self._end_min

    def _advice(self, action: np.ndarray) -> Advice:
        try:
            numbers = np.asarray(action, float).reshape(self._size)
        except (TypeError, ValueError):
            numbers = np.array([np.nan])
        if np.isnan(numbers).any():
            raise InputError(
                f"{action!r} is not an action. Give {self._size} numbers from 0 to 1: the share of "
                "the lamp's max_lux, and over 0.5 for dark glasses and for any other lever."
            )
        # Learning libraries overshoot a little, so this is no error.
        if not self._has_warned and (numbers != numbers.clip(0, 1)).any():
            self._has_warned = True
            warnings.warn(
                f"The action [{', '.join(f'{each:.9g}' for each in numbers)}] is clipped to 0 to "
                "1, as later ones will be without a warning. The first number is the share of the "
                f"lamp's max_lux ({self.moment.lamp.max_lux:g}), not lux.",
                stacklevel=3,
            )
        levels = [0.0] * len(LEVERS)
        for (i, sign), number in zip(_SLOTS, numbers.clip(0, 1), strict=False):
            share = number if LEVERS[i].kind is Kind.LEVEL else number > 0.5
            levels[i] += sign * share * LEVERS[i].most(self.moment.lamp)
        return advice_at(levels)

    def _run_to(self, minute: int) -> Observation:
        env = self._simulation.env
        env.run(until=At(env, minute, Order.CONTROL) if minute < self._end_min else minute)
        self._minute = minute
        self.moment = self._simulation.moment(minute)
        records = self._simulation.records[:minute] if self._levers else None
        return observe(self.moment, self._end_min / 60, records)

    def _reward(self, start_min: int) -> float:
        truth = self._simulation.body.between(start_min, self._minute)
        time_h = np.arange(start_min, self._minute) / 60
        target_h = self.moment.agenda.target.at(time_h, self._usual_dlmo_h)
        misalignment_h_days = np.abs(wrap_h(time_h - truth["phase_h"] - target_h)).sum() / DAY_MIN
        return -float(misalignment_h_days + self._cost * truth["lamp_lux"].sum() / 60)
