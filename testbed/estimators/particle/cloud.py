"""A cloud of clocks, each with a period and a sensitivity of its own. They run in vector lanes."""

from functools import cache
from math import atan2, hypot, log, pi, sqrt
from typing import Any, NamedTuple

import numpy as np

from testbed.clocks import runge_kutta
from testbed.clocks.equations import Equations, by_model
from testbed.clocks.model import CompiledClock
from testbed.clocks.phase import phases_and_amplitudes
from testbed.clocks.photic import PhoticClock, oscillator, receptors
from testbed.core.aligned import LANES, aligned, aligned_empty
from testbed.core.kernels import inlined, kernel
from testbed.core.pill import ADVANCES_AT_H, DELAYS_AT_H, expected_advance_h
from testbed.core.samples import Floats
from testbed.estimators.particle import assumptions

# The rows of a cloud. A photic clock has its period as `frequency_term`, and from `_N` on only n.
# Any other has it as τ, and then all its states.
_X, _XC, _PERIOD, _LOG_SENSITIVITY, _MARKER, _N = range(6)
_HALF_LUX = 150.0  # where light has half its effect; assumed
_DIRECTIONS = 2048
_NOISE_POOL = 2**14
# How much of its traits a copy keeps (Liu and West 2001).
_KEPT = 0.98


class CloudArrays(NamedTuple):
    """A cloud as kernels take it. They change it in place."""

    parameters: Floats
    frame: Floats
    table: Floats
    rows: Floats
    direction: Floats
    weights: Floats
    work: Floats
    noise: Floats
    steps: np.ndarray  # its one number counts the steps taken


class Cloud:
    """`direction` holds the cosine and the sine of each particle's phase. Weights add up to 1."""

    def __init__(self, clock: CompiledClock, size: int, seed: int) -> None:
        self._clock = clock
        self._random = random = np.random.default_rng(seed)
        tau_h = clock.tau_for_period_h(random.normal(*assumptions.TAU_H, size))
        photic: Any = clock.clock
        phase_h = 24 * np.arange(size) / size
        states = clock.cycle.state_at(phase_h).T
        rows = np.vstack(
            [
                states[:2],
                [*map(photic.frequency_term, tau_h.tolist())] if clock.is_photic else tau_h,
                random.normal(*assumptions.LOG_SENSITIVITY, size),
                random.normal(*assumptions.MARKER_H, size) * pi / 12,
                states[2 * clock.is_photic :],
            ]
        )
        self._rows = aligned(rows)
        self.direction = aligned(np.array([np.cos(phase_h * pi / 12), np.sin(phase_h * pi / 12)]))
        self.weights = aligned(np.full(size, 1 / size))
        self.arrays = CloudArrays(
            parameters=clock.parameters(),
            frame=clock.cycle.frame,
            table=_direction_table(clock),
            rows=self._rows,
            direction=self.direction,
            weights=self.weights,
            work=aligned_empty((3, size)),
            noise=random.standard_normal(_NOISE_POOL + 2 * size),
            steps=np.zeros(1, np.int64),
        )

    def take_pill(self, chance: float) -> None:
        """Only a photic clock's states can be turned by an angle, so any other ignores it."""
        if not self._clock.is_photic:
            return
        phase_h = self.phases_h()
        taken = self._random.random(len(self.weights)) < chance
        cycle_h = phase_h + self.markers_h()
        # A cycle turns unevenly, so hours become an angle by way of its own states.
        now, then = (
            self._clock.cycle.state_at(each_h)[:, :2] @ [1, 1j]
            for each_h in (cycle_h, cycle_h + taken * _pill_advances_h(phase_h))
        )
        turned = (self._rows[_X] + 1j * self._rows[_XC]) * np.exp(1j * np.angle(then / now))
        self._rows[_X] = turned.real
        self._rows[_XC] = turned.imag

    def phases_h(self) -> Floats:
        return np.arctan2(self.direction[1], self.direction[0]) * (12 / pi)

    def markers_h(self) -> Floats:
        return self._rows[_MARKER] * (12 / pi)

    def resample(self) -> np.ndarray:
        """Systematic resampling. Returns each new particle's parent."""
        size = len(self.weights)
        marks = (self._random.random() + np.arange(size)) / size
        parents = np.minimum(np.searchsorted(np.cumsum(self.weights), marks), size - 1)
        for rows in (self._rows, self.direction):
            rows[:] = rows.take(parents, 1)
        self.weights.fill(1 / size)
        traits = self._rows[_PERIOD:_N]
        jitter = traits.std(axis=1, keepdims=True) * self._random.standard_normal(traits.shape)
        traits += (1 - _KEPT) * (traits.mean(axis=1, keepdims=True) - traits)
        traits += sqrt(1 - _KEPT**2) * jitter
        return parents


@cache
def _direction_table(clock: CompiledClock) -> Floats:
    """Cosine and sine of the phase, around the diamond |x| + |xc| = 1. atan2 has no vector form."""
    around = (np.arange(_DIRECTIONS) + 0.5) * 4 / _DIRECTIONS - 2
    x = 1 - np.abs(around)
    angle = phases_and_amplitudes(clock.cycle.table, x, np.sign(around) * (1 - np.abs(x)))[0]
    angle *= pi / 12
    return np.array([np.cos(angle), np.sin(angle)])


@kernel
def advance(
    equations: Equations,
    cloud: CloudArrays,
    step_h: float,
    lux: float,
    asleep: float,
    guessed: bool,
) -> None:
    """`guessed` says that nothing was measured, so that light is only the usual."""
    wander_h = assumptions.WANDER_IN_GAP_H if guessed else assumptions.WANDER_H
    scale = pi / 12 * sqrt(step_h / 24)
    wander_in_light = scale * assumptions.WANDER_IN_LIGHT_H
    # Drawing afresh would cost more than the step, so each takes another stretch of a pool.
    cloud.steps[0] += 1
    noise = cloud.noise[cloud.steps[0] * 6263 % _NOISE_POOL :]
    equations.step_cloud(cloud, step_h, lux, asleep, noise, scale * wander_h, wander_in_light)
    _point(cloud.table, cloud.rows, cloud.work[0].view(np.uint64), cloud.direction)


@inlined
def _step_photic(
    equations: Equations,
    cloud: CloudArrays,
    step_h: float,
    lux: float,
    asleep: float,
    noise: Floats,
    wander: float,
    wander_in_light: float,
) -> None:
    """The clock's step, and then noise on x and xc of SD √(wander² + (in light · B̂ / Gβ)²)."""
    rows = cloud.rows
    drive = cloud.work
    parts = int(np.ceil(step_h / 0.75))
    step_min = 60 * step_h / parts
    for _ in range(parts):
        _turn(equations, cloud.parameters, rows, drive, lux, asleep, step_min)
    _, _, _, _, beta, gain = cloud.parameters
    x = rows[_X]
    xc = rows[_XC]
    last = drive[2]
    per_drive = wander_in_light / (gain * beta)
    more_noise = noise[len(x) :]
    for s in range(len(x)):
        spread = sqrt(wander**2 + (per_drive * last[s]) ** 2)
        x[s] = min(max(x[s] + spread * noise[s], -1.5), 1.5)
        xc[s] = min(max(xc[s] + spread * more_noise[s], -2.0), 2.0)


@inlined
def _step_any(
    equations: Equations,
    cloud: CloudArrays,
    step_h: float,
    lux: float,
    asleep: float,
    noise: Floats,
    wander: float,
    wander_in_light: float,
) -> None:
    """No push on the states suits every clock, so each particle's step is too long or short."""
    rows = cloud.rows
    frame = cloud.frame
    own = cloud.parameters.copy()
    state = np.empty(len(rows) - _N)
    work = runge_kutta.work_rows(len(state))
    for s in range(rows.shape[1]):
        own[0] = rows[_PERIOD, s]
        own[1] = np.exp(rows[_LOG_SENSITIVITY, s])
        lit = sqrt(own[1] * lux)
        spread_h = hypot(wander, wander_in_light * lit / (lit + sqrt(_HALF_LUX))) * 12 / pi
        lived_h = step_h + min(max(spread_h * noise[s], -step_h), step_h)
        for i in range(len(state)):
            state[i] = rows[_N + i, s]
        runge_kutta.step(equations, own, state, lux, asleep, lived_h, work)
        for i in range(len(state)):
            rows[_N + i, s] = state[i]
        x, xc = equations.plane(state)
        rows[_X, s] = (x - frame[0]) * frame[2]
        rows[_XC, s] = (xc - frame[1]) * frame[3]


by_model("step_cloud", lambda clock: _step_photic if issubclass(clock, PhoticClock) else _step_any)


@inlined
def _turn(
    equations: Equations,
    parameters: Floats,
    rows: Floats,
    drive: Floats,
    lux: float,
    asleep: float,
    step_min: float,
) -> None:
    _, _, alpha0, exponent, beta, gain = parameters
    x, xc, n = rows[_X], rows[_XC], rows[_N]
    frequency_term = rows[_PERIOD]
    log_factor = rows[_LOG_SENSITIVITY]
    first, middle, last = drive[0], drive[1], drive[2]
    if lux > 0:
        log_lux = log(lux)
        for s in range(len(x)):
            first[s] = equations.activation_at_log(log_factor[s] + log_lux, alpha0, exponent)
        for s in range(len(x)):
            n[s], (first[s], middle[s], last[s]) = receptors(n[s], first[s], beta, gain, step_min)
    else:
        for s in range(len(x)):
            n[s], (first[s], middle[s], last[s]) = receptors(n[s], 0.0, beta, gain, step_min)
    for s in range(len(x)):
        three = (first[s], middle[s], last[s])
        x[s], xc[s] = oscillator(equations, x[s], xc[s], three, frequency_term[s], asleep, step_min)


@inlined
def _point(table: Floats, rows: Floats, places: np.ndarray, direction: Floats) -> None:
    """The cosine and sine of each phase. Only looking them up cannot run in vector lanes."""
    x = rows[_X]
    xc = rows[_XC]
    marker = rows[_MARKER]
    cos = direction[0]
    sin = direction[1]
    for s in range(len(x)):
        around = np.copysign(1 - x[s] / (abs(x[s]) + abs(xc[s]) + 1e-300), xc[s])
        places[s] = min(np.uint32((around + 2) * (_DIRECTIONS / 4)), _DIRECTIONS - 1)
    for s in range(len(x)):
        cos[s] = table[0, places[s]]
        sin[s] = table[1, places[s]]
    for s in range(len(x)):
        half = marker[s] * (1 / 2 + marker[s] * marker[s] * (1 / 24))  # about tan(marker / 2)
        scale = 1 / (1 + half * half)
        c, d = (1 - half * half) * scale, 2 * half * scale
        cos[s], sin[s] = cos[s] * c + sin[s] * d, sin[s] * c - cos[s] * d


@kernel
def _pill_advances_h(phase_h: Floats) -> Floats:
    advance_h = np.empty(len(phase_h))
    for s in range(len(phase_h)):
        near_advance = np.cos(pi / 12 * (phase_h[s] - ADVANCES_AT_H))
        near_delay = np.cos(pi / 12 * (phase_h[s] - DELAYS_AT_H))
        advance_h[s] = expected_advance_h(near_advance, near_delay)
    return advance_h


@kernel
def summarise(cloud: CloudArrays) -> tuple[float, float, float, float]:
    """Mean phase and its SD in hours, the mean radius, and the share of particles in effect.

    With m = Σ w e^(iθ), the phase is arg m and its SD √(−2 ln |m|). The share is 1 / (N Σ w²).
    It also scales the weights to add up to 1.
    """
    weights = cloud.weights
    direction = cloud.direction
    rows = cloud.rows
    sums = np.zeros(6 * LANES)
    for k in range(-(-len(weights) // LANES)):
        for s in range(min(LANES, len(weights) - k * LANES)):
            at = k * LANES + s
            weight = weights[at]
            c = direction[0, at]
            d = direction[1, at]
            for i, value in enumerate((1.0, weight, c, d, rows[_X, at], rows[_XC, at])):
                sums[i * LANES + s] += weight * value
    for s in range(1, LANES):
        for i in range(6):
            sums[i * LANES] += sums[i * LANES + s]
    total, squares, cos, sin, mean_x, mean_xc = sums[::LANES]
    for s in range(len(weights)):
        weights[s] *= 1 / total
    phase_h, sd_h = mean_and_sd_h(cos / total, sin / total)
    return phase_h, sd_h, hypot(mean_x, mean_xc) / total, total**2 / squares / len(weights)


@kernel
def mean_and_sd_h(cos: float, sin: float) -> tuple[float, float]:
    """Of phases with this mean cosine and sine."""
    length = min(max(hypot(cos, sin), 1e-300), 1 - 1e-12)
    return atan2(sin, cos) * 12 / pi, min(sqrt(-2 * log(length)) * 12 / pi, 24 / sqrt(12))
