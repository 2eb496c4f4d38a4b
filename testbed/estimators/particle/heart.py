"""What heart rate says about each particle (after Bowman and others 2021).

    heart rate = a cos θ + b sin θ + all that masks it

θ is the particle's phase since the heart's expected peak, and b lets the trough be early or late.
One Kalman filter for the masking serves all particles: it is run on the heart rate, and with the
same gains on each particle's cos θ and sin θ. What it cannot explain of those is then regressed on
each other for a and b. That is exactly the filter on all states together (de Jong 1991).
"""

from math import cos, isnan, nan, pi, sin, sqrt
from typing import Any

import numpy as np

from testbed.clocks.elementary import exp
from testbed.core.aligned import LANES, aligned
from testbed.core.kernels import inlined, kernel
from testbed.core.samples import Floats
from testbed.estimators import masking
from testbed.estimators.masking import ASLEEP, STATES, TERMS
from testbed.estimators.particle import assumptions

# Particles lie in blocks of a fixed size. The compiler then knows that no two rows overlap, and
# takes a particle through all of them in one loop, in vector lanes.
_BLOCK = np.dtype(
    [
        # The masking states, as filtered from each particle's cos θ and from its sin θ.
        *((name, float, (TERMS, LANES)) for name in ("of_cos", "of_sin")),
        # a and b, their covariance, and what the masking leaves of the present cos θ and sin θ.
        *((name, float, LANES) for name in ("a", "b", "aa", "ab", "bb", "c", "d")),
        ("likelihood", float, LANES),
    ],
    align=True,
)
# The masking filter, and what else is the same for all particles.
_FRESH_FILTER = masking.new_filter(
    STATES,
    # The step that the last reading asks of each particle's masking states. It is taken with
    # the next reading, which saves fetching them twice.
    ("fade", float, TERMS),
    ("gain", float, TERMS),
    ("peak", float),  # the expected phase of the heart's peak, in radians
    ("then_h", float),  # the time of the last reading
    ("unmasked", bool),
)


class Heart:
    """`blocks` and `filter` are for `observe`. It is unready until `start`."""

    def __init__(self, size: int) -> None:
        shape = (-(-size // LANES), _BLOCK.itemsize // 8)
        self.blocks = aligned(np.zeros(shape)).view(_BLOCK)[:, 0]
        self.filter = _FRESH_FILTER.copy()
        self.filter["peak"] = nan

    def start(self, unmasked: bool) -> None:
        """Without `unmasked` sleep is unknown, and the rhythm is mostly behaviour's."""
        bpm, sd_bpm = assumptions.RHYTHM_BPM if unmasked else assumptions.MASKED_RHYTHM_BPM
        lowest_h, offset_sd_h = assumptions.TROUGH_H if unmasked else assumptions.MASKED_TROUGH_H
        self.blocks[:] = 0
        self.blocks["a"] = bpm
        self.blocks["aa"] = sd_bpm**2
        self.blocks["bb"] = (bpm * offset_sd_h * pi / 12) ** 2
        self.filter = _FRESH_FILTER.copy()
        self.filter["peak"] = pi / 12 * (lowest_h + 12)
        self.filter["then_h"] = nan
        self.filter["unmasked"] = unmasked

    def follow(self, parents: np.ndarray) -> None:
        _follow(self.blocks.view(float).reshape(len(self.blocks), -1, LANES), parents)


@kernel
def _follow(blocks: Floats, parents: np.ndarray) -> None:
    before = blocks.copy()
    for row in range(blocks.shape[1]):
        for s, parent in enumerate(parents):
            blocks[s // LANES, row, s % LANES] = before[parent // LANES, row, parent % LANES]


@inlined
def must_start(filters: Any, unmasked: bool) -> bool:
    """At the first reading, and again at the first in which sleep is known."""
    return isnan(filters[0].peak) or (unmasked and not filters[0].unmasked)


@kernel
def observe(
    blocks: Any,
    filters: Any,
    time_h: float,
    step_h: float,
    bpm: float,
    factors: Floats,
    direction: Floats,
    weights: Floats,
) -> None:
    """Weigh the particles by the mean rate of the step that ends at `time_h`.

    Each weight is multiplied by the likelihood N(innovation − a c − b d; 0, its variance).
    """
    kalman = filters[0]
    asleep = factors[ASLEEP]
    masking.let_time_pass(
        kalman, asleep, step_h if isnan(kalman.then_h) else time_h - kalman.then_h
    )
    kalman.then_h = time_h
    noise = masking.noise_variance(kalman, asleep)
    innovation, variance = masking.predict(kalman, factors, bpm, noise)

    rhythms = np.zeros(LANES)
    kept = np.empty(TERMS)
    for i in range(TERMS):
        kept[i] = factors[i] * kalman.kept[i]
    peak = kalman.peak + pi / 24 * step_h
    along, across = cos(peak), sin(peak)
    for k in range(len(blocks)):
        block = blocks[k]
        first = k * LANES
        for i in range(TERMS):
            fade = kalman.fade[i]
            gain = kalman.gain[i]
            for s in range(LANES):
                block.of_cos[i, s] = fade * block.of_cos[i, s] + gain * block.c[s]
                block.of_sin[i, s] = fade * block.of_sin[i, s] + gain * block.d[s]
        for s in range(min(LANES, len(weights) - first)):
            x, y = direction[0, first + s], direction[1, first + s]
            c, d = x * along + y * across, y * along - x * across
            for i in range(TERMS):
                c -= kept[i] * block.of_cos[i, s]
                d -= kept[i] * block.of_sin[i, s]
            block.c[s], block.d[s] = c, d
        for s in range(min(LANES, len(weights) - first)):
            rhythms[s] += weights[first + s] * (block.a[s] * block.c[s] + block.b[s] * block.d[s])

    variance = masking.allow_burst(kalman, asleep, innovation - rhythms.sum(), variance)
    masking.correct(kalman, innovation, variance)
    for i in range(TERMS):
        kalman.fade[i] = kalman.kept[i]
        kalman.gain[i] = kalman.cross[i] / variance
    for k in range(len(blocks)):
        block = blocks[k]
        _regress(block, innovation, variance)
        for s in range(min(LANES, len(weights) - k * LANES)):
            weights[k * LANES + s] *= block.likelihood[s]


@inlined
def _regress(block: Any, innovation: float, variance: float) -> None:
    """A Kalman filter's step for each particle's (a, b), on  innovation = a c + b d + noise."""
    a, b, aa, ab, bb = block.a, block.b, block.aa, block.ab, block.bb
    for s in range(LANES):
        c, d = block.c[s], block.d[s]
        with_a = aa[s] * c + ab[s] * d
        with_b = ab[s] * c + bb[s] * d
        precision = 1 / (variance + with_a * c + with_b * d)
        error = innovation - a[s] * c - b[s] * d
        block.likelihood[s] = sqrt(precision * variance) * exp(-0.5 * error**2 * precision)
        a[s] += with_a * error * precision
        b[s] += with_b * error * precision
        aa[s] -= with_a * with_a * precision
        ab[s] -= with_a * with_b * precision
        bb[s] -= with_b * with_b * precision
