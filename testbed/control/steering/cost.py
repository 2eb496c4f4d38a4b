"""Where a plan leads the model clocks, what it costs, and what each other choice would gain."""

from cmath import rect
from math import inf, pi, sqrt

import numpy as np

from testbed.clocks.equations import Equations
from testbed.clocks.photic import oscillator, receptors
from testbed.control.plane import PhoticParameters, dot, points
from testbed.control.steering.horizon import (
    BED,
    DAY,
    NOTHING,
    STEP_H,
    Draft,
    Horizon,
    Landmarks,
)
from testbed.control.steering.spells import count_spells
from testbed.core.kernels import inlined, kernel
from testbed.core.pill import expected_advance_h
from testbed.core.samples import Floats

_STEP_MIN = 60 * STEP_H
_NUDGE = 1e-6  # for finite differences
_AFTERWARDS_H = 48.0  # the last step stands for this much more time (assumed)
# A rough account of sleepiness, all assumed. Hours awake count against the night's low.
_AWAKE_YESTERDAY_H = 8.0
_RESTED_IN_H = 4.0  # the time constant with which sleep works those hours off
_AWAKE_LIKE_NIGHT_H = 8.0
_SLEEPY_FROM = 1.5


def outset(horizon: Horizon) -> Draft:
    """A draft that has only the clocks' present state, and that any sound plan is better than."""
    steps = len(horizon.target)
    z = points(horizon.starts)[None].repeat(steps + 1, axis=0)
    n = horizon.starts[None, :, 2].repeat(steps + 1, axis=0)
    return Draft(np.full(steps, -1), np.zeros(steps, bool), z, n, np.zeros(steps + 1), inf)


@kernel
def better(
    equations: Equations, horizon: Horizon, draft: Draft, choices: np.ndarray, pills: np.ndarray
) -> Draft:
    """This plan if it keeps the rules and costs less, and otherwise the draft.

    J = the prices of its steps, spells and pills + Σ over steps of the clocks' mean `_misfit`
    """
    for first in range(DAY, len(choices)):  # Until the two part, all is known.
        if choices[first] != draft.choices[first] or pills[first] != draft.pills[first]:
            break
    else:
        return draft
    spells = count_spells(horizon, choices, draft.choices)
    if spells == inf:
        return draft
    z = draft.z.copy()
    n = draft.n.copy()
    cost_so_far = draft.cost_so_far.copy()
    awake_h = _hours_awake(choices)
    cost = cost_so_far[first]
    for t in range(first, len(choices)):
        asleep = choices[t] == BED
        alpha = horizon.timetable.activation[t, choices[t]]
        cost += horizon.timetable.price[t, choices[t]]
        for clock in range(z.shape[1]):
            after, n[t + 1, clock] = _step(
                equations, horizon.parameters, z[t, clock], n[t, clock], alpha, asleep
            )
            if pills[t]:
                after *= rect(1.0, -pi / 12 * pill_advance_h(horizon.landmarks, after))
            z[t + 1, clock] = after
            cost += _misfit(horizon, t, after, asleep, awake_h[t])
        cost_so_far[t + 1] = cost
    cost += horizon.rules.spell_price * spells + horizon.rules.pill_price * pills.sum()
    return Draft(choices, pills, z, n, cost_so_far, cost) if cost < draft.cost else draft


@kernel
def gains(equations: Equations, horizon: Horizon, draft: Draft) -> Floats:
    """What each choice would save over doing nothing, in each step, to first order in the state.

    With the state s = (z, n), a step f and the costate λ = ∂J/∂s, going back from the end:

        H(s, choice) = λ · f(s, choice)
        gain = H(s, nothing) + price of nothing − H(s, choice) − price of the choice
        λ before the step = ∂H/∂s + ∂misfit/∂s

    The small turn that a pill gives is left out of the slopes.
    """
    parameters = horizon.parameters
    activation = horizon.timetable.activation
    alpha = np.array([activation[t, draft.choices[t]] for t in range(len(activation))])
    asleep = draft.choices == BED
    awake_h = _hours_awake(draft.choices)
    costate_z = np.zeros(len(alpha), np.complex128)  # after each step
    costate_n = np.zeros(len(alpha))
    total = horizon.timetable.price.copy()

    def hamiltonian(reached: tuple[np.ndarray, Floats], t: int) -> float:
        z, n = reached
        return dot(costate_z[t], z[t]) + costate_n[t] * n[t]

    def misfit(t: int, z: complex) -> float:
        return _misfit(horizon, t, z, asleep[t], awake_h[t])

    for clock in range(draft.z.shape[1]):
        z = draft.z[:, clock].copy()
        n = draft.n[:, clock].copy()
        with_x = _step_all(equations, parameters, z + _NUDGE, n, alpha, asleep)
        with_xc = _step_all(equations, parameters, z + 1j * _NUDGE, n, alpha, asleep)
        with_n = _step_all(equations, parameters, z, n + _NUDGE, alpha, asleep)
        unnudged = _step_all(equations, parameters, z, n, alpha, asleep)
        by_x = by_xc = by_n = 0.0  # what each nudge adds to the cost of all that follows
        for t in range(len(alpha) - 1, DAY - 1, -1):
            here = misfit(t, z[t + 1])
            by_x += misfit(t, z[t + 1] + _NUDGE) - here
            by_xc += misfit(t, z[t + 1] + 1j * _NUDGE) - here
            costate_z[t] = complex(by_x / _NUDGE, by_xc / _NUDGE)
            costate_n[t] = by_n / _NUDGE
            present = hamiltonian(unnudged, t)
            by_x = hamiltonian(with_x, t) - present
            by_xc = hamiltonian(with_xc, t) - present
            by_n = hamiltonian(with_n, t) - present
        for choice in range(NOTHING, total.shape[1]):
            reached = _step_all(equations, parameters, z, n, activation[:, choice].copy(), asleep)
            for t in range(DAY, len(alpha)):
                total[t, choice] += hamiltonian(reached, t)
    return total[:, NOTHING : NOTHING + 1] - total


@kernel
def _step_all(
    equations: Equations,
    parameters: PhoticParameters,
    z: np.ndarray,
    n: Floats,
    alpha: Floats,
    asleep: np.ndarray,
) -> tuple[np.ndarray, Floats]:
    """One step from each of these states. None waits for another, so they run in vector lanes."""
    z_after = np.empty_like(z)
    n_after = np.empty_like(n)
    for t in range(len(alpha)):
        z_after[t], n_after[t] = _step(equations, parameters, z[t], n[t], alpha[t], asleep[t])
    return z_after, n_after


@inlined
def _step(
    equations: Equations,
    parameters: PhoticParameters,
    z: complex,
    n: float,
    alpha: float,
    asleep: bool,
) -> tuple[complex, float]:
    """The clock's own equations, through half an hour of steady light."""
    n, drive = receptors(n, alpha, parameters.beta, parameters.gain, _STEP_MIN)
    term = equations.frequency_term(parameters.tau_h)
    x, xc = oscillator(equations, z.real, z.imag, drive, term, 1.0 * asleep, _STEP_MIN)
    return complex(x, xc), n


@inlined
def _misfit(horizon: Horizon, t: int, z: complex, asleep: bool, awake_h: float) -> float:
    """One clock's share of the cost of being at z after a step. For an hour, by their weights:

        misalignment = √((12/π)² (|z/|z| − target|² + 4 (1 − |z|)₊²) + close enough²)
        sleepiness = (night + hours awake / 8 − 1.5)₊²    at work
        lost sleep = ((1 − night) / 2)²    in bed

    where night is the cosine of the distance from the temperature minimum. A weak rhythm counts as
    off target: with little light to mend it, it stays weak, and is hard to estimate.
    """
    amplitude = sqrt(dot(z, z)) + 1e-12
    direction = z * (1 / amplitude)
    miss = direction - horizon.target[t]
    apart = dot(miss, miss) + 4 * max(1 - amplitude, 0.0) ** 2
    off_h = sqrt(apart * (12 / pi) ** 2 + horizon.close_enough_h**2)
    hours = STEP_H + _AFTERWARDS_H * (t == len(horizon.target) - 1)

    night = dot(direction, horizon.landmarks.night)
    sleepy = max(night + awake_h / _AWAKE_LIKE_NIGHT_H - _SLEEPY_FROM, 0.0)
    weight = horizon.objective
    unwell = weight.sleepiness * horizon.timetable.at_work[t] * sleepy**2
    unwell += weight.lost_sleep * asleep * ((1 - night) / 2) ** 2
    return (weight.misalignment * hours * off_h + STEP_H * unwell) * (1 / len(horizon.starts))


@kernel
def _hours_awake(choices: np.ndarray) -> Floats:
    """After each step:    dw/dt = 1 when up, and −w / 4 h in bed."""
    awake_h = np.empty(len(choices))
    so_far_h = _AWAKE_YESTERDAY_H
    for t, choice in enumerate(choices):
        so_far_h = so_far_h * (1 - STEP_H / _RESTED_IN_H) if choice == BED else so_far_h + STEP_H
        awake_h[t] = so_far_h
    return awake_h


@inlined
def pill_advance_h(landmarks: Landmarks, z: complex) -> float:
    direction = z / abs(z)
    return expected_advance_h(
        dot(direction, landmarks.pill_advances), dot(direction, landmarks.pill_delays)
    )
