"""One recording with its rows of the tables, from which its page and its figures are drawn."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from testbed.core.samples import Samples
from testbed.jobs.estimate.batch import Estimates
from testbed.jobs.estimate.coverage import Coverage, measure_coverage
from testbed.jobs.estimate.one_recording import times_at
from testbed.jobs.estimate.scored_sleep import stated_sleep
from testbed.recordings.recording import Recording, as_measured
from testbed.report.style import Pens, estimator_pens


@dataclass
class EstimatedRecording:
    file: str
    recording: Recording
    dlmo: pd.DataFrame
    phase: pd.DataFrame
    shift: pd.DataFrame
    pens: Pens

    @cached_property
    def samples(self) -> Samples:
        return as_measured(self.recording).samples()

    @cached_property
    def coverage(self) -> Coverage:
        return measure_coverage(self.recording, self.samples, self.phase)

    @cached_property
    def epochs(self) -> pd.DataFrame:
        """The table that an actogram is drawn from."""
        epochs = pd.DataFrame(self.samples.by_channel())
        if sleep := stated_sleep(self.recording):
            epochs["asleep"] = sleep.asleep
        return epochs.assign(time=times_at(self.recording.midnight, self.samples.time_h))

    @property
    def has_shift(self) -> bool:
        return self.shift["shift_h"].notna().any()

    @property
    def coverage_height_in(self) -> float:
        return 0.35 * (len(self.coverage.present) + len(self.coverage.settled))


def each_recording(estimates: Estimates) -> Iterator[EstimatedRecording]:
    """Of every file that was read, whether or not it gave a DLMO."""
    pens = estimator_pens(estimates.dlmo["estimator"])
    tables = (estimates.dlmo.dropna(subset="dlmo"), estimates.phase, estimates.shift)
    # Split once: a search of the minute tables for each file would be quadratic.
    rows = [table.groupby("file").indices for table in tables]
    for file, recording in estimates.recordings.items():
        dlmo, phase, shift = (
            table.iloc[own.get(file, [])] for table, own in zip(tables, rows, strict=True)
        )
        yield EstimatedRecording(file, recording, dlmo, phase, shift, pens)
