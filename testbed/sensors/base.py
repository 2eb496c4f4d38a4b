"""What a sensor is."""

from typing import Protocol

import numpy as np

from testbed.core.samples import Floats


class Sensor(Protocol):
    def read(self, truth: np.ndarray, start_min: int, out: Floats) -> None:
        """Fill in the next minutes of `out`. `truth` holds the body's records for them.

        Noise is drawn ahead and looked up by minute, so that it is the same in every arm.
        """
