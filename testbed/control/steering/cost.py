"""Where a plan leads the model clocks, what it costs, and what each other choice would gain."""

from cmath import rect
from math import inf, pi, sqrt

import numpy as np

from testbed.clocks.equations import Equations
from testbed.clocks.photic import oscillator, receptors
from testbed.control.plane import State, dot
from testbed.control.steering.horizon import (
    BED,
    DAY,
    FIRST_SPELL,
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
    z = np.empty((steps + 1, len(horizon.clocks.z)), complex)
    n = np.empty(z.shape)
    z[DAY] = horizon.clocks.z
    n[DAY] = horizon.clocks.n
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
    spells = count_spells(horizon, choices, first)
    if spells == inf:
        return draft
    z = draft.z.copy()
    n = draft.n.copy()
    cost_so_far = draft.cost_so_far.copy()
    awake_h = _hours_awake(choices)
    cost = cost_so_far[first]
    for t in range(first, len(choices)):
        choice = choices[t]
        cost += horizon.timetable.price[t, choice]
        for clock in range(z.shape[1]):
            after, n[t + 1, clock] = _step(equations, horizon, t, z[t, clock], n[t, clock], choice)
            if pills[t]:
                after *= rect(1.0, -pi / 12 * pill_advance_h(horizon.clocks.landmarks, after))
            z[t + 1, clock] = after
            cost += _misfit(horizon, t, after, choice, awake_h[t])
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
    price = horizon.timetable.price
    gain = price[:, NOTHING : NOTHING + 1] - price
    awake_h = _hours_awake(draft.choices)

    def hamiltonian(costate: State, t: int, z: complex, n: float, choice: int) -> float:
        z, n = _step(equations, horizon, t, z, n, choice)
        return dot(costate.z, z) + costate.n * n

    def misfit(t: int, z: complex) -> float:
        return _misfit(horizon, t, z, draft.choices[t], awake_h[t])

    for clock in range(len(horizon.clocks.z)):
        costate = State(0j, 0.0)
        for t in range(len(gain) - 1, DAY - 1, -1):
            after = draft.z[t + 1, clock]
            here = misfit(t, after)
            by_z = complex(misfit(t, after + _NUDGE) - here, misfit(t, after + 1j * _NUDGE) - here)
            costate = State(costate.z + by_z * (1 / _NUDGE), costate.n)

            z = draft.z[t, clock]
            n = draft.n[t, clock]
            chosen = draft.choices[t]
            present = hamiltonian(costate, t, z, n, chosen)
            if chosen != BED:
                idle = present if chosen == NOTHING else hamiltonian(costate, t, z, n, NOTHING)
                for choice in range(FIRST_SPELL, gain.shape[1]):
                    if price[t, choice] < inf:
                        gain[t, choice] += idle - hamiltonian(costate, t, z, n, choice)

            by_x = hamiltonian(costate, t, z + _NUDGE, n, chosen) - present
            by_xc = hamiltonian(costate, t, z + 1j * _NUDGE, n, chosen) - present
            by_n = hamiltonian(costate, t, z, n + _NUDGE, chosen) - present
            costate = State(complex(by_x, by_xc) * (1 / _NUDGE), by_n / _NUDGE)
    return gain


@inlined
def _step(
    equations: Equations, horizon: Horizon, t: int, z: complex, n: float, choice: int
) -> State:
    """The clock's own equations, through half an hour of the light that this choice brings."""
    parameters = horizon.clocks.parameters
    alpha = horizon.timetable.activation[t, choice]
    n, drive = receptors(n, alpha, parameters.beta, parameters.gain, _STEP_MIN)
    frequency_term = equations.frequency_term(parameters.tau_h)
    asleep = 1.0 if choice == BED else 0.0
    x, xc = oscillator(equations, z.real, z.imag, drive, frequency_term, asleep, _STEP_MIN)
    return State(complex(x, xc), n)


@inlined
def _misfit(horizon: Horizon, t: int, z: complex, choice: int, awake_h: float) -> float:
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

    night = dot(direction, horizon.clocks.landmarks.night)
    sleepy = max(night + awake_h / _AWAKE_LIKE_NIGHT_H - _SLEEPY_FROM, 0.0)
    weight = horizon.objective
    unwell = weight.sleepiness * horizon.timetable.at_work[t] * sleepy**2
    unwell += weight.lost_sleep * (choice == BED) * ((1 - night) / 2) ** 2
    return (weight.misalignment * hours * off_h + STEP_H * unwell) * (1 / len(horizon.clocks.z))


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
