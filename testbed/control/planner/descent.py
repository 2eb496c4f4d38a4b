"""Kernels that bring the clock as near as they can to its target at a fixed time.

Time is cut into cells, each with a share u of light. A cell takes the state s to

    (1 − u) dark(s) + u light(s)

which is linear in u. So the best shares are 0 or 1, except where a switch falls inside a cell.
"""

from cmath import rect
from typing import NamedTuple

import numpy as np

from testbed.clocks.equations import Equations
from testbed.clocks.photic import oscillator, receptors
from testbed.control.plane import PhoticParameters, State, dot
from testbed.core.kernels import inlined, kernel
from testbed.core.samples import Floats

_NUDGE = 1e-7  # for finite differences
# A greedy start heads for the target once it is this near it, or its amplitude this low. Assumed.
_NEAR, _WEAK = 0.5, 0.3


class Cells(NamedTuple):
    """A problem on a grid. In each cell the share of light must lie from `least` to `most`."""

    parameters: PhoticParameters
    start: State
    alpha: float  # of the full light
    length_min: Floats
    target: np.ndarray  # z at the end of each
    least: Floats
    most: Floats
    in_bed: Floats  # 1 in the usual hours of sleep, where darkness is sleep


class Passage(NamedTuple):
    """The state before each cell and after the last, and how far that is from the target."""

    z: np.ndarray
    n: Floats
    miss: float  # Δx² + Δxc²


@inlined
def _step(equations: Equations, cells: Cells, k: int, z: complex, n: float, share: float) -> State:
    """Both the photoreceptors and the mean drive are mixed; the oscillator is linear in drive."""
    clock = cells.parameters
    length_min = cells.length_min[k]
    lit_n, (first, middle, last) = receptors(n, cells.alpha, clock.beta, clock.gain, length_min)
    dark_n = receptors(n, 0.0, clock.beta, clock.gain, length_min)[0]
    # The mean, since the burst at the onset of sunlight would throw a long step off.
    drive = share * (first + 4 * middle + last) / 6
    asleep = cells.in_bed[k] * (1 - share) if equations.feels_sleep else 0.0
    term = equations.frequency_term(clock.tau_h)
    x, xc = oscillator(equations, z.real, z.imag, (drive, drive, drive), term, asleep, length_min)
    return State(complex(x, xc), dark_n + share * (lit_n - dark_n))


@kernel
def follow(equations: Equations, cells: Cells, share: Floats) -> Passage:
    z = np.empty(len(share) + 1, np.complex128)
    n = np.empty(len(z))
    z[0], n[0] = cells.start
    for k, each in enumerate(share):
        z[k + 1], n[k + 1] = _step(equations, cells, k, z[k], n[k], each)
    off = z[-1] - cells.target[len(share) - 1]
    return Passage(z, n, dot(off, off))


@kernel
def gradient_of(equations: Equations, cells: Cells, share: Floats, passage: Passage) -> Floats:
    """The slope of the miss in each share, by one backward pass of the costate λ through cells f:

        λ at the end = 2 (z − target),    slope = λ · ∂f/∂u,    λ before the cell = λ · ∂f/∂s

    The slopes of f come from differences, so the clock's equations are written only once.
    """

    def slope(costate: State, k: int, dz: complex, dn: float, du: float) -> float:
        z, n = _step(equations, cells, k, passage.z[k] + dz, passage.n[k] + dn, share[k] + du)
        return (dot(costate.z, z - passage.z[k + 1]) + costate.n * (n - passage.n[k + 1])) / _NUDGE

    gradient = np.empty(len(share))
    costate = State(2 * (passage.z[-1] - cells.target[len(share) - 1]), 0.0)
    for k in range(len(share) - 1, -1, -1):
        gradient[k] = slope(costate, k, 0, 0, _NUDGE)
        by_z = complex(slope(costate, k, _NUDGE, 0, 0), slope(costate, k, 1j * _NUDGE, 0, 0))
        costate = State(by_z, slope(costate, k, 0, _NUDGE, 0))
    return gradient


@kernel
def descend(equations: Equations, cells: Cells, share: Floats, enough: float, rounds: int) -> float:
    """Improve `share` in place, until the miss is `enough` or stops falling. Returns the miss.

    This is projected gradient descent with the step of Barzilai and Borwein:

        u ← u − stride × gradient / length, within its bounds
        stride = Σ length Δu² / Σ Δu Δgradient
    """
    trial = np.empty(len(share))
    passage = follow(equations, cells, share)
    gradient = gradient_of(equations, cells, share, passage)
    stride = 100.0
    miss = milestone = passage.miss
    for turn in range(1, rounds + 1):
        if miss <= enough:
            break
        for _ in range(12):
            for k in range(len(share)):
                moved = share[k] - stride * gradient[k] / cells.length_min[k]
                trial[k] = min(max(moved, cells.least[k]), cells.most[k])
            passage = follow(equations, cells, trial)
            if passage.miss < miss:
                break
            stride /= 4
        else:
            break
        miss = passage.miss
        earlier = gradient
        gradient = gradient_of(equations, cells, trial, passage)
        distance = bend = 0.0
        for k in range(len(share)):
            moved = trial[k] - share[k]
            distance += moved**2 * cells.length_min[k]
            bend += moved * (gradient[k] - earlier[k])
            share[k] = trial[k]
        stride = distance / bend if bend > 0 else 4 * stride
        if turn % 10 == 0:
            if milestone - miss < 0.02 * (miss - enough):
                break
            milestone = miss
    return miss


@kernel
def greedy(equations: Equations, cells: Cells, heading: float) -> Floats:
    """Shares with light wherever it pushes the state along `heading`, and then to the target.

    `heading` is an angle from straight outward: π/2 advances, −π/2 delays, π lowers the amplitude.
    """
    share = np.zeros(len(cells.most))
    z, n = cells.start
    homing = False
    for k, most in enumerate(cells.most):
        dark = _step(equations, cells, k, z, n, 0.0)
        lit = _step(equations, cells, k, z, n, most)
        to_target = cells.target[k] - dark.z
        homing = homing or abs(to_target) < _NEAR or abs(z) < _WEAK
        way = to_target if homing else z * rect(1.0, -heading)
        helps = dot(way, lit.z - dark.z) > 0
        share[k] = most * helps
        z, n = lit if helps else dark
    return share
