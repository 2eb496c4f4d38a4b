"""What ActiGraph's two formats share: the channels, and the limits of the sensors."""

import re

import numpy as np

from testbed.recordings.rows import Rows
from testbed.recordings.tables.headers import Role

MEASURES = (
    # Axis 1 is the vertical axis, on which the classic algorithms were fitted.
    Role("activity", ("axis1|activity", "vm|vectormagnitude")),
    Role("lux", ("lux",)),
    Role("heart_rate", ("hr|heartrate",)),
)
_CEILINGS_LUX = (2500, 5000, 6000)  # GT3X+, wGT3X-BT, ActiSleep+


def note_filter(text: str, notes: list[str]) -> None:
    if re.search("(?i)low ?frequency", text):
        notes.append("The counts were made with the low-frequency extension, which raises them.")


def note_ceiling(rows: Rows, notes: list[str]) -> Rows:
    if (top := np.nanmax(rows.values.get("lux", 0), initial=0)) in _CEILINGS_LUX:
        notes.append(f"Light reaches the sensor's ceiling of {top:,.0f} lux: daylight is clipped.")
    return rows
