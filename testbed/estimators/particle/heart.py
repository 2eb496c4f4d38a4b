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
from testbed.estimators.particle.assumptions import Assumptions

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
_SHARED = np.dtype(
    [
        *(("mean", float, TERMS), ("covariance", float, (TERMS, TERMS)), ("trust", float, (2, 2))),
        # The step that the last reading asks of each particle's masking states. It is taken with
        # the next reading, which saves fetching them twice.
        *(("fade", float, TERMS), ("gain", float, TERMS)),
        *(("peak", float), ("then_h", float), ("unmasked", bool)),
    ],
    align=True,
)


class Heart:
    """`blocks` and `shared` are for `observe`. It is unready until `start`."""

    def __init__(self, size: int, prior: Assumptions) -> None:
        self._prior, shape = prior, (-(-size // LANES), _BLOCK.itemsize // 8)
        self.blocks, self.shared = aligned(np.zeros(shape)).view(_BLOCK)[:, 0], np.zeros(1, _SHARED)
        self.shared["peak"] = nan

    def start(self, unmasked: bool) -> None:
        """Without `unmasked` sleep is unknown, and the rhythm is mostly behaviour's."""
        prior, blocks = self._prior, self.blocks
        bpm, sd_bpm = prior.rhythm_bpm if unmasked else prior.masked_rhythm_bpm
        lowest_h, offset_sd_h = prior.trough_h if unmasked else prior.masked_trough_h
        blocks[:] = 0
        blocks["a"], blocks["aa"], blocks["bb"] = bpm, sd_bpm**2, (bpm * offset_sd_h * pi / 12) ** 2
        masks = (STATES[:, 0], np.diag(STATES[:, 1] ** 2), masking.first_trust())
        self.shared[0] = (*masks, 0, 0, pi / 12 * (lowest_h + 12), nan, unmasked)

    def follow(self, parents: np.ndarray) -> None:
        _follow(self.blocks.view(float).reshape(len(self.blocks), -1, LANES), parents)


@kernel
def _follow(blocks: Floats, parents: np.ndarray) -> None:
    before = blocks.copy()
    for row in range(blocks.shape[1]):
        for s, parent in enumerate(parents):
            blocks[s // LANES, row, s % LANES] = before[parent // LANES, row, parent % LANES]


@inlined
def must_start(shared: Any, unmasked: bool) -> bool:
    """At the first reading, and again at the first in which sleep is known."""
    return isnan(shared[0].peak) or (unmasked and not shared[0].unmasked)


@kernel
def observe(
    blocks: Any,
    shared: Any,
    time_h: float,
    step_h: float,
    bpm: float,
    factors: Floats,
    direction: Floats,
    weights: Floats,
) -> None:
    """Weigh the particles by the mean rate of the step that ends at `time_h`."""
    own, asleep = shared[0], factors[ASLEEP]
    mean, covariance, trust = own.mean, own.covariance, own.trust
    elapsed_h, own.then_h = step_h if isnan(own.then_h) else time_h - own.then_h, time_h
    keep = masking.let_time_pass(STATES, mean, covariance, trust, asleep, elapsed_h)
    with_rate, surprise, variance = np.zeros(TERMS), bpm, masking.noise_variance(trust, asleep)
    for i in range(TERMS):
        for j in range(TERMS):
            with_rate[i] += covariance[i, j] * factors[j]
        surprise -= factors[i] * mean[i]
        variance += factors[i] * with_rate[i]

    peak, kept, rhythms = own.peak + pi / 24 * step_h, np.empty(TERMS), np.zeros(LANES)
    for i in range(TERMS):
        kept[i] = factors[i] * keep[i]
    along, across = cos(peak), sin(peak)
    for k in range(len(blocks)):
        block, first = blocks[k], k * LANES
        for i in range(TERMS):
            fade, gain = own.fade[i], own.gain[i]
            for s in range(LANES):
                block.of_cos[i, s] = fade * block.of_cos[i, s] + gain * block.c[s]
                block.of_sin[i, s] = fade * block.of_sin[i, s] + gain * block.d[s]
        for s in range(min(LANES, len(weights) - first)):
            x, y = direction[0, first + s], direction[1, first + s]
            c, d = x * along + y * across, y * along - x * across
            for i in range(TERMS):
                c, d = c - kept[i] * block.of_cos[i, s], d - kept[i] * block.of_sin[i, s]
            block.c[s], block.d[s] = c, d
        for s in range(min(LANES, len(weights) - first)):
            rhythms[s] += weights[first + s] * (block.a[s] * block.c[s] + block.b[s] * block.d[s])

    left = surprise - rhythms.sum()
    variance = masking.allow_burst(covariance, with_rate, trust, asleep, left, variance)
    masking.correct(mean, covariance, with_rate, surprise, variance)
    for i in range(TERMS):
        own.fade[i], own.gain[i] = keep[i], with_rate[i] / variance
    for k in range(len(blocks)):
        block = blocks[k]
        _regress(block, surprise, variance)
        for s in range(min(LANES, len(weights) - k * LANES)):
            weights[k * LANES + s] *= block.likelihood[s]


@inlined
def _regress(block: Any, surprise: float, variance: float) -> None:
    """A Kalman filter's step for each particle's a and b."""
    a, b, aa, ab, bb = block.a, block.b, block.aa, block.ab, block.bb
    for s in range(LANES):
        c, d = block.c[s], block.d[s]
        with_a, with_b = aa[s] * c + ab[s] * d, ab[s] * c + bb[s] * d
        precision, error = 1 / (variance + with_a * c + with_b * d), surprise - a[s] * c - b[s] * d
        block.likelihood[s] = sqrt(precision * variance) * exp(-0.5 * error**2 * precision)
        a[s] += with_a * error * precision
        b[s] += with_b * error * precision
        aa[s] -= with_a * with_a * precision
        ab[s] -= with_a * with_b * precision
        bb[s] -= with_b * with_b * precision
