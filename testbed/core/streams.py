"""Common random numbers: one stream for each seed, subject and source of noise."""

from dataclasses import dataclass
from hashlib import blake2b
from math import exp, sqrt

import numpy as np

from testbed.core.kernels import kernel
from testbed.core.samples import Floats


@dataclass(frozen=True)
class Streams:
    """A subject's noise. Draw a stream once, in time order, so a longer run only adds to it."""

    seed: int
    subject: int

    def generator(self, name: str) -> np.random.Generator:
        return np.random.Generator(np.random.PCG64(self._key(name)))

    def uniform(self, name: str) -> float:
        """One number strictly between 0 and 1."""
        return (self._key(name) % 2**52 + 0.5) / 2**52

    def drift(self, name: str, steps: int, memory_steps: float, sd: float = 1.0) -> Floats:
        """Stationary AR(1) noise with this correlation time."""
        return _drift(self.generator(name), steps, exp(-1 / memory_steps), float(sd))

    def _key(self, name: str) -> int:
        text = f"{self.seed}/{self.subject}/{name}"
        return int.from_bytes(blake2b(text.encode(), digest_size=16).digest())


@kernel
def _drift(random: np.random.Generator, steps: int, keep: float, sd: float) -> Floats:
    """numba draws the same normals as numpy, in less time."""
    noise, fresh = np.empty(steps), sqrt(1 - keep * keep)
    value = 0.0
    for t in range(steps):
        normal = random.standard_normal()
        value = keep * value + fresh * normal if t else normal
        noise[t] = sd * value
    return noise
