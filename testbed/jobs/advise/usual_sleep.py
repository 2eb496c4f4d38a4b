"""When a person usually sleeps, going by their recording."""

from dataclasses import replace

import numpy as np

from testbed.core.hours import mean_clock_h, wrap_h
from testbed.core.samples import Samples
from testbed.estimators.half_hours import HalfHours
from testbed.jobs.advise.times import Calendar, ZonedRecording

_LEAST_SLEEPS, _LATEST_SLEEPS, _AFTER_WORK_H, _ALIKE_H = 3, 14, 4.0, 2.5
_ASSUMED_SLEEP_H, _USUAL_LENGTH_H = (23.0, 8.0), (7.0, 9.0)

Sleep = tuple[float, float]  # bedtime and length, to the half hour


def usual_sleep_h(
    worn: ZonedRecording, samples: Samples, is_too_still: bool, calendar: Calendar, until_min: int
) -> tuple[Sleep, str]:
    """From the best source that there is, and words that name it. `samples` are of `worn`."""
    recording = worn.recording
    if recording.asleep is not None:
        alone = replace(recording, activity=np.full(len(recording), np.nan))  # sleep stands in
        stated = replace(worn, recording=alone).samples(calendar, until_min)
        if found := _from_sleeps(stated, calendar):
            return found, "from the sleep that was recorded"
    if is_too_still:
        if found := _stillest(samples, calendar):
            return found, "the recording's stillest hours"
    elif found := _from_sleeps(samples, calendar):
        return found, "from the recording"
    return _ASSUMED_SLEEP_H, "as the recording shows no regular sleep"


def _stillest(samples: Samples, calendar: Calendar) -> Sleep | None:
    """The 8 h of the average day at home in which the fewest epochs hold any movement."""
    time_h = samples.time_h
    at_home = time_h < min(calendar.routine.agenda.moves_h, default=np.inf)
    seen = at_home & (time_h > time_h[-1] - 24 * _LATEST_SLEEPS) & np.isfinite(samples.activity)
    half_hour = (2 * calendar.home_clock_h(time_h[seen])).astype(int)
    epochs = np.bincount(half_hour, minlength=48)
    if not epochs.all():  # sleep may be when the device is off
        return None
    moving = np.bincount(half_hour, samples.activity[seen] > 0, 48) / epochs
    return float(np.convolve(np.tile(moving, 2), np.ones(16), "valid")[:48].argmin()) / 2, 8.0


def _from_sleeps(samples: Samples, calendar: Calendar) -> Sleep | None:
    """From sleeps at home that no shift has put off."""
    rows = HalfHours().add(samples)[0]
    agenda = calendar.routine.agenda
    middle_h = rows["midsleep_h"]
    length_h = rows["slept_h"]
    since_work_h = (middle_h - length_h / 2)[:, None] - agenda.shifts_h[:, 1]
    usual = middle_h < min(agenda.moves_h, default=np.inf)
    usual &= ~((since_work_h >= -1) & (since_work_h < _AFTER_WORK_H)).any(axis=1)
    if usual.sum() < _LEAST_SLEEPS:
        return None
    clock_h = calendar.home_clock_h(middle_h[usual][-_LATEST_SLEEPS:])
    # The commonest kind, since the mean of days and nights is a time at which nobody sleeps.
    alike = np.abs(wrap_h(clock_h[:, None] - clock_h)) < _ALIKE_H
    common = alike[alike.sum(axis=1).argmax()]
    if common.sum() < max(_LEAST_SLEEPS, len(common) / 2):
        return None
    length_h = length_h[usual][-_LATEST_SLEEPS:][common]
    # Stillness is not always sleep, and nobody should be told to keep to too little.
    usual_h = float(np.clip(np.median(length_h), *_USUAL_LENGTH_H))
    bed_h = mean_clock_h(clock_h[common]) - usual_h / 2
    return round(2 * bed_h) / 2, round(2 * usual_h) / 2
