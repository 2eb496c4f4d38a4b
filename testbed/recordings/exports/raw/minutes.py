"""From samples of acceleration to activity by the minute.

Activity is ENMO, the mean of max(|a| − 1 g, 0), in mg (van Hees and others 2013). An uncalibrated
sensor shows tens of mg at rest, by the way it lies, so a minute in which no axis moves counts as 0.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from testbed.core.errors import InputError
from testbed.core.samples import Floats
from testbed.recordings.chosen_dates import rows_in_dates
from testbed.recordings.exports.reading import Reading
from testbed.recordings.grid import MAX_GAP_DAYS, assemble
from testbed.recordings.intervals import MINUTE_MS
from testbed.recordings.recording import Recording, Stored
from testbed.recordings.tables.cells import Ints, Places, counted
from testbed.recordings.tables.dates import DAY_MS
from testbed.recordings.tables.times import Times, timestamp

STILL_SD_MG = 13
_AXES, _SQUARES = ["x", "y", "z"], ["xx", "yy", "zz"]
_SUMS = ["samples", "enmo", *_AXES, *_SQUARES, "idle", "lights", "lux"]


class Minutes:
    """Sums by the minute of the device's clock. The samples are not kept."""

    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self.notes: list[str] = []
        self._parts: list[pd.DataFrame] = []

    def add_acceleration(self, time_ms: Ints, g: np.ndarray) -> None:
        x, y, z = np.ascontiguousarray(g.T, dtype=float)
        xx, yy, zz = x * x, y * y, z * z
        enmo = np.maximum(np.sqrt(xx + yy + zz) - 1, 0)
        self._add(time_ms, samples=np.ones(len(g)), enmo=enmo, x=x, y=y, z=z, xx=xx, yy=yy, zz=zz)

    def add_idle(self, time_ms: Ints, samples: Floats) -> None:
        """Samples that the device did not store, because it lay still."""
        self._add(time_ms, idle=samples)

    def add_light(self, time_ms: Ints, lux: np.ndarray) -> None:
        self._add(time_ms, lights=np.ones(len(lux)), lux=lux.astype(float))

    def _add(self, time_ms: Ints, **values: Floats) -> None:
        if len(time_ms):
            minutes = time_ms // MINUTE_MS
            first = np.flatnonzero(np.diff(minutes, prepend=minutes[0] - 1))
            sums = {name: np.add.reduceat(each, first) for name, each in values.items()}
            self._parts.append(pd.DataFrame(sums, minutes[first]).groupby(level=0).sum())

    def recording(self, format: str, mend: str) -> Recording:
        """`mend` is for a file without samples."""
        label, options = self.reading.label, self.reading.options
        sums = pd.concat([pd.DataFrame(columns=_SUMS, dtype=float), *self._parts])
        sums = sums.groupby(level=0).sum().query("samples + idle > 0")
        if len(sums) < 2 or not sums["samples"].any():
            raise InputError(f"{label}: it holds no acceleration, or under a minute of it. {mend}")
        time_ms = sums.index.to_numpy(np.int64) * MINUTE_MS
        kept = rows_in_dates(Times(time_ms), options, label)
        sums, time_ms = sums[kept], time_ms[kept]
        if (jumps := np.diff(time_ms) > MAX_GAP_DAYS * DAY_MS).any():
            before, after = (timestamp(ms) for ms in time_ms[jumps.argmax() :][:2])
            raise InputError(
                f"{label}: there is nothing between {before} and {after}, as when a clock is "
                "reset. Choose the dates with --from and --to."
            )
        enmo_mg = (1000 * sums["enmo"] / (sums["samples"] + sums["idle"])).to_numpy()
        count = sums[["samples"]].to_numpy().clip(1)
        variance = sums[_SQUARES].to_numpy() / count - (sums[_AXES].to_numpy() / count) ** 2
        still = (variance < (STILL_SD_MG / 1000) ** 2).all(axis=1)
        lux = (sums["lux"] / sums["lights"]).to_numpy()
        channels: dict[str, Floats] = {"activity": np.where(still, 0, enmo_mg), "lux": lux}
        places = Places(label, np.arange(1, len(sums) + 1), "minute")
        recording = assemble(
            self.reading.name, format, Times(time_ms), channels, places, options.timezone
        )
        samples = int(sums["samples"].sum())
        notes = [
            f"Activity is each minute's ENMO in mg, without calibration. Over the {samples:,} "
            f"stored samples its mean is {1000 * sums['enmo'].sum() / max(samples, 1):.3f}.",
            *[f"Taken as 0: {counted(still.sum(), 'minute')} in which no axis moved."]
            * bool(still.any()),
            *self.notes,
        ]
        stored = Stored.of(time_ms, {"activity": enmo_mg, "lux": lux})
        return replace(recording, notes=(*notes, *recording.notes), stored=stored)
