"""Kernels that bring the clock as near as they can to its target at a fixed time.

Time is cut into cells, each with a share u of light. A cell takes the state s to

    (1 − u) dark(s) + u light(s)

which is linear in u. So the best shares are 0 or 1, except where a switch falls inside a cell.
"""

from math import cos, sin
from typing import NamedTuple

import numpy as np

from testbed.clocks.equations import Equations
from testbed.clocks.photic import activation, oscillator, receptors
from testbed.core.kernels import inlined, kernel
from testbed.core.samples import Floats

State = tuple[float, float, float]

_NUDGE = 1e-7


class Cells(NamedTuple):
    """A problem on a grid. In each cell the share of light must lie from `least` to `most`."""

    parameters: Floats  # of the clock
    start: Floats
    max_lux: float
    length_min: Floats
    target: Floats  # (cells, 2), at the end of each
    least: Floats
    most: Floats
    in_bed: Floats  # 1 in the usual hours of sleep, where darkness is sleep


@kernel
def _step(
    equations: Equations,
    parameters: Floats,
    x: float,
    xc: float,
    n: float,
    alpha: float,
    share: float,
    length_min: float,
    in_bed: float,
) -> State:
    """Both the photoreceptors and the mean drive are mixed; the oscillator is linear in drive."""
    pace, beta, gain = equations.frequency_term(parameters[0]), parameters[4], parameters[5]
    lit_n, (first, middle, last) = receptors(n, alpha, beta, gain, length_min)
    dark_n = receptors(n, 0.0, beta, gain, length_min)[0]
    # The mean, since the burst at the onset of sunlight would throw a long step off.
    drive = share * (first + 4 * middle + last) / 6
    asleep = in_bed * (1 - share) if equations.feels_sleep else 0.0
    x, xc = oscillator(equations, x, xc, (drive, drive, drive), pace, asleep, length_min)
    return x, xc, dark_n + share * (lit_n - dark_n)


@kernel
def miss(equations: Equations, cells: Cells, share: Floats, states: Floats) -> float:
    """Δx² + Δxc² after `share`. Fills `states` with the state before and after each cell."""
    alpha = activation(equations, cells.max_lux, cells.parameters[2], cells.parameters[3])
    x, xc, n = cells.start[0], cells.start[1], cells.start[2]
    states[0, 0], states[0, 1], states[0, 2] = x, xc, n
    for k in range(len(share)):
        x, xc, n = _step(
            equations,
            cells.parameters,
            x,
            xc,
            n,
            alpha,
            share[k],
            cells.length_min[k],
            cells.in_bed[k],
        )
        states[k + 1, 0], states[k + 1, 1], states[k + 1, 2] = x, xc, n
    last = len(share) - 1
    return (x - cells.target[last, 0]) ** 2 + (xc - cells.target[last, 1]) ** 2


@inlined
def _rise(costate: State, nudged: State, after: Floats) -> float:
    x, xc, n = nudged[0] - after[0], nudged[1] - after[1], nudged[2] - after[2]
    return (costate[0] * x + costate[1] * xc + costate[2] * n) / _NUDGE


@kernel
def fill_gradient(
    equations: Equations, cells: Cells, share: Floats, states: Floats, gradient: Floats
) -> None:
    """The slope of `miss` in each share, by one backward pass of the adjoint.

    Each cell's Jacobian comes from differences, so the clock's equations are written only once.
    """
    alpha = activation(equations, cells.max_lux, cells.parameters[2], cells.parameters[3])
    end, target = states[len(share)], cells.target[len(share) - 1]
    costate = (2 * (end[0] - target[0]), 2 * (end[1] - target[1]), 0.0)
    for k in range(len(share) - 1, -1, -1):
        x, xc, n, after = states[k, 0], states[k, 1], states[k, 2], states[k + 1]
        u, length_min, in_bed = share[k], cells.length_min[k], cells.in_bed[k]
        gradient[k] = _rise(
            costate,
            _step(equations, cells.parameters, x, xc, n, alpha, u + _NUDGE, length_min, in_bed),
            after,
        )
        costate = (
            _rise(
                costate,
                _step(equations, cells.parameters, x + _NUDGE, xc, n, alpha, u, length_min, in_bed),
                after,
            ),
            _rise(
                costate,
                _step(equations, cells.parameters, x, xc + _NUDGE, n, alpha, u, length_min, in_bed),
                after,
            ),
            _rise(
                costate,
                _step(equations, cells.parameters, x, xc, n + _NUDGE, alpha, u, length_min, in_bed),
                after,
            ),
        )


@kernel
def descend(equations: Equations, cells: Cells, share: Floats, enough: float, rounds: int) -> float:
    """Improve `share` in place, until the miss is `enough` or stops falling. Returns the miss.

    This is projected gradient descent with the step of Barzilai and Borwein.
    """
    count = len(share)
    states, trial = np.empty((count + 1, 3)), np.empty(count)
    gradient, earlier = np.empty(count), np.empty(count)
    value = miss(equations, cells, share, states)
    fill_gradient(equations, cells, share, states, gradient)
    stride, milestone = 100.0, value
    for turn in range(1, rounds + 1):
        if value <= enough:
            break
        tried = value
        for _ in range(12):
            for k in range(count):
                moved = share[k] - stride * gradient[k] / cells.length_min[k]
                trial[k] = min(max(moved, cells.least[k]), cells.most[k])
            tried = miss(equations, cells, trial, states)
            if tried < value:
                break
            stride /= 4
        if not tried < value:
            break
        gradient, earlier, value = earlier, gradient, tried
        fill_gradient(equations, cells, trial, states, gradient)
        distance = bend = 0.0
        for k in range(count):
            distance += (trial[k] - share[k]) ** 2 * cells.length_min[k]
            bend += (trial[k] - share[k]) * (gradient[k] - earlier[k])
            share[k] = trial[k]
        stride = distance / bend if bend > 0 else 4 * stride
        if turn % 10 == 0:
            if milestone - value < 0.02 * (value - enough):
                break
            milestone = value
    return value


@kernel
def greedy(equations: Equations, cells: Cells, heading: float, share: Floats) -> None:
    """Fill `share` with light wherever it pushes the state along `heading`, then to the target.

    `heading` is an angle from straight outward: π/2 advances, −π/2 delays, π lowers the amplitude.
    """
    alpha = activation(equations, cells.max_lux, cells.parameters[2], cells.parameters[3])
    x, xc, n = cells.start[0], cells.start[1], cells.start[2]
    homing = False
    for k in range(len(share)):
        length_min, in_bed = cells.length_min[k], cells.in_bed[k]
        dark = _step(equations, cells.parameters, x, xc, n, alpha, 0.0, length_min, in_bed)
        lit = _step(equations, cells.parameters, x, xc, n, alpha, cells.most[k], length_min, in_bed)
        way = (cells.target[k, 0] - dark[0], cells.target[k, 1] - dark[1])
        homing = homing or way[0] ** 2 + way[1] ** 2 < 0.5**2 or x * x + xc * xc < 0.3**2
        if not homing:
            way = (x * cos(heading) + xc * sin(heading), xc * cos(heading) - x * sin(heading))
        helps = way[0] * (lit[0] - dark[0]) + way[1] * (lit[1] - dark[1]) > 0
        share[k] = cells.most[k] if helps else 0.0
        x, xc, n = lit if helps else dark
