"""What a wearable delivers, whether it is simulated or real."""

from dataclasses import dataclass
from functools import partial
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Channel = Literal["activity", "lux", "heart_rate"]
CHANNELS: tuple[Channel, ...] = get_args(Channel)
# A user may fill `Samples` with lists or pandas columns, which a kernel cannot take.
as_floats = partial(np.asarray, dtype=float)
# A wrist reads 45 to 70% of the light at the eye. Estimators and controllers take the middle.
EYE_OVER_WRIST = 1.7


@dataclass(frozen=True, slots=True)
class Samples:
    """A wearable's consecutive epochs, each `epoch_s` long. Missing data is NaN; zero is data.

    `time_h` is the start of each epoch, in hours since the midnight before the recording began,
    on a clock that ignores travel and daylight saving. `activity` is counts per epoch, `lux` and
    `heart_rate` (beats a minute) are means. A channel that was not recorded is NaN throughout.
    """

    time_h: Floats
    epoch_s: float
    activity: Floats
    lux: Floats
    heart_rate: Floats

    @property
    def rr_ms(self) -> Floats:
        """The mean time between beats in each epoch. It says nothing of their variability."""
        return 60_000 / np.where(self.heart_rate > 0, self.heart_rate, np.nan)

    def __len__(self) -> int:
        return len(self.time_h)

    def __getitem__(self, part: slice) -> "Samples":
        return Samples(
            self.time_h[part],
            self.epoch_s,
            self.activity[part],
            self.lux[part],
            self.heart_rate[part],
        )

    def copy(self) -> "Samples":
        """The same samples in new arrays, which may be changed freely."""
        channels = (self.activity.copy(), self.lux.copy(), self.heart_rate.copy())
        return Samples(self.time_h.copy(), self.epoch_s, *channels)

    def read_only(self) -> "Samples":
        """A view of the same arrays that cannot be written to."""
        view = self[:]
        for values in (view.time_h, view.activity, view.lux, view.heart_rate):
            values.setflags(write=False)
        return view
