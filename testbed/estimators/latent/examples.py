"""A person's recording as the networks learn from it, labelled by their tuned Kalman filter."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from testbed.core.samples import Floats, Samples
from testbed.estimators.filters.kalman import Kalman
from testbed.estimators.latent.inputs import DAY, Binner, Scaler, Steps, smoothed_lux
from testbed.estimators.latent.network import encoder_windows
from testbed.estimators.signals import LightScale, compressed, varies

SPAN = 512  # steps in a training window
_READ_EVERY = np.array([3, 12, 24, 36, 48, 60, 72, 84, 96, 288, 576])  # the paper's horizons


class Example(NamedTuple):
    y: Floats
    u: Floats
    phase_h: Floats


@dataclass(frozen=True)
class LabelledSteps:
    """`phase_h` is the label at the end of each step. It is NaN where there is nothing to learn."""

    steps: Steps
    phase_h: Floats

    def has_light(self) -> bool:
        lux = self.steps.lux[np.isfinite(self.phase_h)]
        return bool(np.isfinite(lux).mean() > 0.5 and varies(lux))

    def scalers(self, scale: LightScale) -> list[float]:
        """From the training days alone."""
        used = np.isfinite(self.phase_h)
        activity = self.steps.activity[used]
        lux = smoothed_lux(compressed(self.steps.lux, scale))[used]
        light = [np.nanmean(lux), np.nanstd(lux)] if varies(lux) else [0, 1]
        return [float(value) for value in (activity.mean(), activity.std(), *light)]

    def example(self, scalers: list[float] | None, light: LightScale | None) -> Example:
        return Example(*Scaler(scalers, light).take(self.steps), self.phase_h)


def labelled(samples: Samples, most_days: float) -> LabelledSteps | None:
    """None unless there are two days of varying activity after the filter's three to settle."""
    if samples.epoch_s >= 12 * 3600 or not varies(samples.activity):
        return None
    kalman = Kalman(tune_days=most_days)
    kalman.tune(samples)
    lead_h = kalman.update(samples).phase_h - samples.time_h
    steps, done = Binner().take(samples)
    phase_h = (lead_h[np.searchsorted(done, np.arange(done[-1]), "right")] + steps.end_h) % 24
    phase_h[np.isnan(steps.activity)] = np.nan
    phase_h[np.flatnonzero(np.isfinite(phase_h))[: -round(most_days * DAY)]] = np.nan
    used = np.isfinite(phase_h)
    return (
        LabelledSteps(steps, phase_h)
        if used.sum() >= 2 * DAY and varies(steps.activity[used])
        else None
    )


class Batches:
    """Lanes of training windows. Each goes on where it stopped, or else at a random place.

    Each window reads activity at one of the paper's horizons.
    """

    def __init__(self, examples: list[Example], size: int, random: np.random.Generator) -> None:
        self.size = size
        self._random = random
        y, u, self._phase_h = np.hstack(examples, dtype=np.float32)
        self._windows = encoder_windows(y, u)
        self._may_start = np.isfinite(self._phase_h)
        for end in np.cumsum([len(example.y) for example in examples]):
            self._may_start[end - SPAN + 1 : end] = False
        self._starts = np.flatnonzero(self._may_start)
        self._next = random.choice(self._starts, size)

    def draw(self) -> tuple[Floats, np.ndarray, Floats]:
        """The encoder's windows, whether activity is read, and the labels: (steps, size, ...)."""
        step = np.arange(SPAN)[:, None]
        at = self._next + step
        goes_on = self._may_start[(at[-1] + 1) % len(self._may_start)]
        self._next = np.where(goes_on, at[-1] + 1, self._random.choice(self._starts, self.size))
        every = self._random.choice(_READ_EVERY, self.size)
        return self._windows[at], step % every == 0, self._phase_h[at]
