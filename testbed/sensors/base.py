"""What a sensor is."""

from abc import ABC, abstractmethod
from math import nan
from typing import Any, ClassVar

import numpy as np

from testbed.core.samples import Floats
from testbed.core.settings import ASSUMED
from testbed.core.streams import Streams

FITTED = f"{ASSUMED}, fitted to real hearts and steps"


class Sensor(ABC):
    # Its own section of the `wearable` settings.
    settings_key: ClassVar[str]
    # A factor on what it reads off the wrist, in a device that cannot tell. NaN is for a sensor
    # that needs the skin. Such a sensor may miss minutes without spoiling their epoch.
    unworn_factor: ClassVar[float] = nan

    @abstractmethod
    def __init__(self, settings: Any, minutes: int, streams: Streams, baseline: np.ndarray) -> None:
        """`baseline` holds the body's records from before the run.

        Noise is drawn ahead and looked up by minute, so that it is the same in every arm.
        """

    @abstractmethod
    def read(self, truth: np.ndarray, start_min: int, out: Floats) -> None:
        """Fill in the next minutes of `out`. `truth` holds the body's records for them."""
