"""From samples of acceleration to activity by the minute.

Activity is ENMO, the mean of max(|a| − 1 g, 0), in mg (van Hees and others 2013). An uncalibrated
sensor shows tens of mg at rest, by the way it lies, so a minute in which no axis moves counts as 0.
"""

import numpy as np
import pandas as pd

from testbed.core.samples import Floats
from testbed.recordings.bins import MINUTE_MS
from testbed.recordings.formats.reading import Reading
from testbed.recordings.pipeline import as_recording
from testbed.recordings.recording import Recording
from testbed.recordings.rows import Rows
from testbed.recordings.tables.cells import Ints, Places
from testbed.recordings.tables.times import Times

STILL_SD_MG = 13  # assumed
_AXES = ["x", "y", "z"]
_SQUARES = ["xx", "yy", "zz"]
_SUMS = ["samples", "enmo", *_AXES, *_SQUARES, "idle", "lights", "lux"]


class Minutes:
    """Sums by the minute of the device's clock. The samples are not kept."""

    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self._parts: list[pd.DataFrame] = []

    def add_acceleration(self, time_ms: Ints, g: np.ndarray) -> None:
        axes = np.ascontiguousarray(g.T, dtype=float)
        squares = axes**2
        enmo = np.maximum(np.sqrt(squares.sum(axis=0)) - 1, 0)
        moments = dict(zip(_AXES + _SQUARES, [*axes, *squares], strict=True))
        self.add(time_ms, samples=np.ones(len(g)), enmo=enmo, **moments)

    def add_light(self, time_ms: Ints, lux: np.ndarray) -> None:
        self.add(time_ms, lights=np.ones(len(lux)), lux=lux.astype(float))

    def add(self, time_ms: Ints, **values: Floats) -> None:
        """`idle` counts the samples that the device did not store, because it lay still."""
        if len(time_ms):
            minutes = time_ms // MINUTE_MS
            first = np.flatnonzero(np.diff(minutes, prepend=minutes[0] - 1))
            sums = {name: np.add.reduceat(each, first) for name, each in values.items()}
            self._parts.append(pd.DataFrame(sums, minutes[first]).groupby(level=0).sum())

    def recording(self, format: str, mend: str) -> Recording:
        """`mend` is for a file without samples."""
        reading = self.reading
        sums = pd.concat([pd.DataFrame(columns=_SUMS, dtype=float), *self._parts])
        sums = sums.groupby(level=0).sum().query("samples + idle > 0")
        if len(sums) < 2 or not sums["samples"].any():
            raise reading.error(f"it holds no acceleration, or under a minute of it. {mend}")
        count = sums[["samples"]].to_numpy().clip(1)
        variance = sums[_SQUARES].to_numpy() / count - (sums[_AXES].to_numpy() / count) ** 2
        still = (variance < (STILL_SD_MG / 1000) ** 2).all(axis=1)

        def without_rest(rows: Rows, notes: list[str]) -> Rows:
            chosen = rows.places.lines - 1
            samples, enmo = sums[["samples", "enmo"]].iloc[chosen].sum()
            notes.append(
                "Activity is each minute's ENMO in mg, without calibration. Over the "
                f"{samples:,.0f} stored samples its mean is {1000 * enmo / max(samples, 1):.3f}."
            )
            notes += rows.places.noted(
                still[chosen], "Taken as 0: {count} in which no axis moved.", "minute"
            )
            rows.values["activity"][still[chosen]] = 0
            return rows

        values = {
            "activity": (1000 * sums["enmo"] / (sums["samples"] + sums["idle"])).to_numpy(),
            "lux": (sums["lux"] / sums["lights"]).to_numpy(),
        }
        times = Times(sums.index.to_numpy(int) * MINUTE_MS)
        rows = Rows(times, values, Places(reading.label, np.arange(len(sums)) + 1, "minute"))
        return as_recording(
            rows, reading.options, [], mend=without_rest, name=reading.name, format=format
        ).noted(*reading.notes)
