"""What a wearable delivers, whether it is simulated or real, and the channels that it can have.

Each channel is declared once, as a field of `Samples`. The simulated wearable, the readers, the
traces and the live adviser's state all go by `CHANNELS`, which is made from those fields.
"""

from dataclasses import dataclass, field, fields
from functools import partial
from math import inf
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
# A user may fill `Samples` with lists or pandas columns, which a kernel cannot take.
as_floats = partial(np.asarray, dtype=float)
# A wrist reads 45 to 70% of the light at the eye. Estimators and controllers take the middle.
EYE_OVER_WRIST = 1.7


@dataclass(frozen=True)
class Channel:
    """One thing that a wearable measures."""

    label: str  # in sentences and legends
    unit: str
    possible: tuple[float, float]  # a value outside is a fault, or a code for missing
    # Regular expressions for its column's name, in lower case and with only letters and digits.
    # The best come first. `unit_spellings` is the same for a unit that the header states.
    spellings: tuple[str, ...]
    unit_spellings: str = ".*"
    # Counts add up when epochs are joined. Anything else is averaged.
    is_count: bool = False
    # Up to this, a value may stand for hours without the sensor being stuck.
    steady_up_to: float = 0.0
    # The device's verdict on its other channels, and so no sign that it measured anything.
    is_scored: bool = False


def channel(**declaration: Any) -> Any:
    """A field of `Samples`, with the arguments of `Channel`. Put a new one after the others."""
    return field(default=None, metadata={"channel": Channel(**declaration)})


@dataclass(frozen=True, slots=True)
class Samples:
    """A wearable's consecutive epochs, each `epoch_s` long. Missing data is NaN; zero is data.

    `time_h` is the start of each epoch, in hours since the midnight before the recording began,
    on a clock that ignores travel and daylight saving. `activity` is counts per epoch, `lux` and
    `heart_rate` (beats a minute) are means. `recorded_sleep` is the share of the epoch that the
    device or a log scored as sleep. A channel that was not recorded or given is NaN throughout.
    """

    time_h: Floats
    epoch_s: float
    activity: Floats = channel(
        label="activity",
        unit="counts",
        possible=(0, inf),
        is_count=True,
        spellings=(
            "(activity|act)(counts?|level)?|counts?|actigraphy|movement|motion"
            "|aktivita?e?t|activite(it)?|actividad",
            "axis1|pim",
            "vm|vectormagnitude",
            "steps|stepcount",
        ),
        unit_spellings="(?!.*log|ln).*",
    )
    lux: Floats = channel(
        label="light",
        unit="lux",
        possible=(0, 300_000),  # direct sunlight on a wrist sensor reaches about 200,000
        steady_up_to=10,  # a dark room; assumed
        spellings=(
            "lux|lx|((white|ambient)?light(level|intensity|exposure)?|illuminance)(lux|lx)?"
            "|(weisses)?licht|lumiere(blanche)?|luz",
        ),
        unit_spellings="(photopic)?(lux|lx)|lmm2",
    )
    heart_rate: Floats = channel(
        label="heart rate",
        unit="beats a minute",
        possible=(20, 250),  # assumed
        spellings=(
            "(heartrate|hr|pulse?(rate)?)(bpm)?|bpm|herzfrequenz|hartslag|frequencecardiaque",
        ),
        unit_spellings="bpm|(1|b|beats)?(per|a)?min(ute)?1?",
    )
    recorded_sleep: Floats = channel(
        label="recorded sleep",
        unit="share of the epoch",
        possible=(0, 1),
        steady_up_to=1,
        is_scored=True,
        spellings=("recordedsleep",),
    )

    def __post_init__(self) -> None:
        for name in CHANNELS:
            if getattr(self, name) is None:
                object.__setattr__(self, name, np.full(len(self), np.nan))

    @property
    def rr_ms(self) -> Floats:
        """The mean time between beats in each epoch. It says nothing of their variability."""
        return 60_000 / np.where(self.heart_rate > 0, self.heart_rate, np.nan)

    def __len__(self) -> int:
        return len(self.time_h)

    def __getitem__(self, part: slice) -> "Samples":
        # A closed loop cuts thousands of these, and the constructor's checks would double the cost.
        cut = object.__new__(Samples)
        object.__setattr__(cut, "epoch_s", self.epoch_s)
        for name in _SERIES:
            object.__setattr__(cut, name, getattr(self, name)[part])
        return cut

    def by_channel(self) -> dict[str, Floats]:
        """Each channel's values, under its name."""
        return {name: getattr(self, name) for name in CHANNELS}

    def copy(self) -> "Samples":
        """The same samples in new arrays, which may be changed freely."""
        channels = [values.copy() for values in self.by_channel().values()]
        return Samples(self.time_h.copy(), self.epoch_s, *channels)

    def read_only(self) -> "Samples":
        """A view of the same arrays that cannot be written to."""
        view = self[:]
        for name in _SERIES:
            getattr(view, name).setflags(write=False)
        return view


CHANNELS: dict[str, Channel] = {
    each.name: each.metadata["channel"] for each in fields(Samples) if each.metadata
}
_SERIES = ("time_h", *CHANNELS)
MEASURED = tuple(name for name, each in CHANNELS.items() if not each.is_scored)

if TYPE_CHECKING:
    ChannelName = str
else:
    ChannelName = Literal[tuple(CHANNELS)]  # so that a scenario is held to these names
