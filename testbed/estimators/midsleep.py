"""DLMO a fixed time before the middle of recent sleep, which is scored from activity.

This is the rule of thumb of sleep clinics. It holds for people who sleep when their clock says so.
"""

from math import isnan, pi

import numpy as np
from pydantic.dataclasses import dataclass

from testbed.core.samples import ChannelName, Samples
from testbed.core.settings import STRICT, Count, Number, setting
from testbed.estimators.base import Estimate, Estimator
from testbed.estimators.half_hours import HalfHours, carried_forward


@dataclass(config=STRICT)
class Midsleep(Estimator):
    dlmo_to_midsleep_h: Number = setting(6.1, "How long DLMO comes before the middle of sleep.")
    window_days: Number = setting(
        7.0, "The mean is over this many of the latest days.", ge=1, le=60
    )
    settle_sleeps: Count = setting(3, "Main sleeps before the first estimate.", ge=1)

    def __post_init__(self) -> None:
        self._half_hours = HalfHours()
        self._recent: list[tuple[float, float]] = []  # the middle and length of each sleep
        self._sleeps = 0
        self._ahead_h = np.nan  # phase minus time

    def needs(self) -> tuple[ChannelName, ...]:
        return ("activity",)

    def update(self, samples: Samples) -> Estimate:
        rows, known = self._half_hours.add(samples)
        ahead_h = [self._ahead_h]
        for middle_h, slept_h in zip(
            rows["midsleep_h"].tolist(), rows["slept_h"].tolist(), strict=True
        ):
            if not isnan(middle_h):
                self._take(middle_h, slept_h)
            ahead_h.append(self._ahead_h)
        return carried_forward(samples.time_h, known, np.array(ahead_h)[:, None])

    def _take(self, middle_h: float, slept_h: float) -> None:
        # Half a day short, so that a week holds seven nights whether the last was early or late.
        oldest_h = middle_h - 24 * (self.window_days - 0.5)
        self._recent = [sleep for sleep in self._recent if sleep[0] > oldest_h]
        self._recent.append((middle_h, slept_h))
        self._sleeps += 1
        if self._sleeps >= self.settle_sleeps:
            middles_h, lengths_h = np.array(self._recent).T
            # By length, so that a long nap counts for less than a night.
            mean = (lengths_h * np.exp(1j * pi / 12 * middles_h)).sum()
            self._ahead_h = self.dlmo_to_midsleep_h - float(np.angle(mean)) * 12 / pi
