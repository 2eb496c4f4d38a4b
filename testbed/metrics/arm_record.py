"""What truly happened to one person in one arm, in the form that the metrics read."""

from typing import NamedTuple

import numpy as np

from testbed.analysis import daily
from testbed.core.samples import Floats
from testbed.simulation.loop import Outcome, Subject
from testbed.subject.alertness import alertness


class WorkedShift(NamedTuple):
    date: int  # the local one on which it begins, so that it stands beside the roster's letter
    start_min: int
    end_min: int


class ArmRecord:
    """Series by minute start at minute 0, and series by day at day 1."""

    def __init__(self, subject: Subject, outcome: Outcome) -> None:
        self.subject = subject
        self.outcome = outcome
        truth = self.truth = outcome.truth

        # By minute. Each pass over the records is slow, so what is needed twice is copied out.
        self.amplitude = truth["amplitude"].copy()
        self.asleep = truth["asleep"].copy()
        self.kss, self.pvt_lapses = alertness(outcome.lead_in, truth, subject.person)

        # By day.
        self.sleep_onset_h, self.sleep_end_h, self.sleep_h = daily.sleep_each_day(
            self.asleep, subject.days
        )
        self.shifts = _whole_shifts(subject)

    def mean_on_shift(self, by_minute: Floats) -> Floats:
        """For each date; NaN on a free one."""
        total, minutes = np.zeros((2, self.subject.days))
        for date, start, end in self.shifts:
            total[date] += by_minute[start:end].sum()
            minutes[date] += end - start
        return total / np.where(minutes > 0, minutes, np.nan)


def _whole_shifts(subject: Subject) -> list[WorkedShift]:
    """A shift that the run cuts is left out: the first hour of a night would flatter it."""
    agenda = subject.routine.agenda
    return [
        WorkedShift(date, start, end)
        for start, end in np.rint(60 * agenda.shifts_h).astype(int).reshape(-1, 2).tolist()
        if start >= 0 and end <= 1440 * subject.days
        if 0 <= (date := round(60 * float(agenda.local_h(start / 60))) // 1440) < subject.days
    ]
