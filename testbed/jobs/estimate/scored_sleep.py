"""A whole recording as sleep and waking: as it says itself, or as the estimators score it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from testbed.core.samples import Floats, Samples
from testbed.estimators.half_hours import LAG, HalfHours
from testbed.recordings.recording import Recording, as_measured


class ScoredSleep(NamedTuple):
    time_h: Floats  # the middle of each step
    asleep: Floats  # 1, 0, or NaN where the step is mostly missing
    step_h: float


def stated_sleep(recording: Recording) -> ScoredSleep | None:
    """The device's or the log's own, by the minute, if there is any."""
    if recording.asleep is None or np.isnan(recording.asleep).all():
        return None
    # Binned as a mean, like the pulse.
    samples = replace(as_measured(recording), heart_rate=recording.asleep).samples()
    step_h = samples.epoch_s / 3600
    return ScoredSleep(samples.time_h + step_h / 2, np.round(samples.heart_rate), step_h)


def scored_sleep(samples: Samples) -> ScoredSleep:
    # The scorer holds back its last steps, so a gap is added to push them out.
    per_step = max(round(1800 / samples.epoch_s), 1)
    activity = np.pad(samples.activity, (0, LAG * per_step), constant_values=np.nan)
    time_h = samples.time_h[0] + np.arange(len(activity)) * samples.epoch_s / 3600
    scorer = HalfHours()
    # Given light, it would take darkness for sleep where there is no activity.
    rows, _ = scorer.add(Samples(time_h, samples.epoch_s, activity))
    present = np.isfinite(activity[: len(rows) * per_step]).reshape(-1, per_step).mean(axis=1)
    asleep = np.where(present >= 0.5, np.round(rows["asleep"]), np.nan)
    return ScoredSleep(rows["end_h"] - scorer.step_h / 2, asleep, scorer.step_h)
