"""An estimator in the loop: fed, re-tuned and calibrated, always from the past."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from heapq import heappop, heappush
from itertools import count
from math import ceil, isnan
from typing import Any, Literal

import numpy as np

from testbed.analysis.calibration import fitting_offset_h, shifted_h
from testbed.core.samples import CHANNELS, Floats, Samples
from testbed.estimators.base import Estimate, Estimator, checked_update, join
from testbed.files.plugin import is_own
from testbed.sensors.wearable import Wearable
from testbed.simulation.events import At, Order, Process, Timeline
from testbed.subject.plans.itinerary import DAY_MIN

_BLAME = "testbed_estimator"


@dataclass(frozen=True)
class EstimatorPlan:
    """What a scenario asks of one estimator. `calibrate` is True for the first measurement."""

    make: Callable[[], Estimator]
    retune_every_days: float | None = None
    calibrate: bool | Literal["all"] = False
    name: str = ""

    def tuning_minutes(self) -> Iterator[int]:
        if self.retune_every_days:
            yield from (round(turn * self.retune_every_days * DAY_MIN) for turn in count(1))


def blamed_estimator(error: BaseException) -> str:
    """The name of the estimator whose code raised this; empty if it was none."""
    return getattr(error, _BLAME, "")


class Follower:
    """Feeds an estimator only when its estimate is needed. Any split gives the same result.

    The first sample starts at `first_min`.
    """

    def __init__(self, plan: EstimatorPlan, epoch_min: int, first_min: int = 0) -> None:
        self._plan, self._epoch_min, self._first_min = plan, epoch_min, first_min
        self.estimator = self._call(plan.make)
        self._update: Callable[[Samples], Estimate] = partial(checked_update, self.estimator)
        self._parts: list[Estimate] = []
        self._fed = 0
        self._latest = (0.0, np.nan, np.nan)
        # Both begin with the index of the first sample that may profit.
        self._waiting: list[tuple[int, int, Callable[[Samples], None]]] = []
        self._offsets: list[tuple[int, float]] = []
        self._turns = count()
        # Each piece of news splits the stream, which costs time.
        self._heeds_advice = type(self.estimator).observe_advice is not Estimator.observe_advice
        self._measured = self._missed = 0
        self._used = False

    def learn_dlmo(self, minute: int, time_h: float) -> None:
        """A DLMO at `time_h`, on the wearable's clock, has become known in `minute`.

        It waits for the samples up to then. Were it used at once, samples that are recorded but
        not yet delivered would get estimates from a measurement in their future.
        """
        self._measured += 1
        if self._plan.calibrate == "all" or (self._plan.calibrate and self._measured == 1):
            known = ceil((minute - self._first_min) / self._epoch_min)
            self._hold(known, partial(self._calibrate, dlmo_h=time_h))

    def observe_advice(self, minute: int, lux: float, transmission: float) -> None:
        if self._heeds_advice:
            self._hold_until(
                minute, lambda _: self.estimator.observe_advice(minute / 60, lux, transmission)
            )

    def observe_melatonin(self, minute: int, melatonin_mg: float) -> None:
        if type(self.estimator).observe_melatonin is not Estimator.observe_melatonin:
            self._hold_until(
                minute, lambda _: self.estimator.observe_melatonin(minute / 60, melatonin_mg)
            )

    def catch_up(self, samples: Samples) -> None:
        """`samples` is the whole recording so far."""
        while self._waiting and self._waiting[0][0] <= len(samples):
            known, _, tell = heappop(self._waiting)
            self._feed(samples[:known])
            self._call(tell, samples[:known])
        self._feed(samples)

    def phase_at(self, time_h: float) -> tuple[float, float]:
        """The latest phase, carried forward, and its standard deviation."""
        then_h, phase_h, sd_h = self._latest
        offset_h = self._offsets[-1][1] if self._offsets else 0.0
        return (phase_h + offset_h + time_h - then_h) % 24, sd_h

    def past_phases_h(self, samples: Samples, counts: np.ndarray, time_h: Floats) -> Floats:
        """What `phase_at` would have given at these times, after so many of the samples."""
        self.catch_up(samples)
        offsets_h = np.zeros(len(counts))
        for known, offset_h in self._offsets:
            offsets_h[counts >= known] = offset_h
        phase_h, then_h = np.r_[np.nan, join(self._parts).phase_h], np.r_[0, samples.time_h]
        return (phase_h[counts] + offsets_h + time_h - then_h[counts]) % 24

    def estimate(self) -> Estimate:
        estimate = join(self._parts)
        if not self._offsets:
            return estimate
        offsets_h = np.zeros(self._fed)
        for known, offset_h in self._offsets:
            offsets_h[known:] = offset_h
        return replace(estimate, phase_h=shifted_h(estimate.phase_h, offsets_h))

    def calibration_metrics(self) -> dict[str, float]:
        """Whether a measurement was used, and how many came before the estimator had settled."""
        if not self._plan.calibrate:
            return {}
        return {"calibrated": float(self._used), "calibrations_unsettled": float(self._missed)}

    def _call(self, code: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return code(*arguments)
        except (Exception, SystemExit) as error:
            vars(error)[_BLAME] = self._plan.name
            raise

    def _hold(self, known: int, tell: Callable[[Samples], None]) -> None:
        heappush(self._waiting, (known, next(self._turns), tell))

    def _hold_until(self, minute: int, tell: Callable[[Samples], None]) -> None:
        """It waits for the samples that end by `minute`, however late they are delivered."""
        self._hold((minute - self._first_min) // self._epoch_min, tell)

    def _feed(self, samples: Samples) -> None:
        if len(samples) > self._fed:
            part = self._call(self._update, samples[self._fed :])
            self._parts.append(part)
            self._fed = len(samples)
            sd_h = np.nan if part.sd_h is None else part.sd_h.item(-1)
            self._latest = (samples.time_h.item(-1), part.phase_h.item(-1), sd_h)

    def _tune(self, history: Samples) -> None:
        if len(history):
            self._call(self.estimator.tune, history.copy())

    def _calibrate(self, past: Samples, dlmo_h: float) -> None:
        if not self.estimator.observe_dlmo(dlmo_h):
            offset_h = fitting_offset_h(past.time_h, join(self._parts).phase_h, dlmo_h)
            if isnan(offset_h):
                self._missed += 1
                return
            self._offsets.append((len(past), offset_h))
        self._used = True


class Tracker(Follower):
    """A follower on a virtual subject's timeline."""

    def __init__(self, plan: EstimatorPlan, env: Timeline, wearable: Wearable) -> None:
        super().__init__(plan, wearable.epoch_min)
        self._env = env
        # Ours are tested for what that would check, and a wearable's samples never change.
        is_ours = not is_own(type(self.estimator))
        if is_ours:
            self._update = self.estimator.update
        reads_less = is_ours and self.estimator._reads_only_its_needs
        self.channels = self.estimator.needs() if reads_less else tuple(CHANNELS)
        if plan.retune_every_days:
            env.start(self._retune(wearable))

    def observe_dlmo(self, time_h: float) -> None:
        self.learn_dlmo(int(self._env.now), time_h)

    def _retune(self, wearable: Wearable) -> Process:
        for minute in self._plan.tuning_minutes():
            yield At(self._env, minute, Order.TUNE)
            history = wearable.delivered(minute)
            # First, or the new settings would be applied to the very samples they were fitted to.
            self.catch_up(history)
            self._tune(history)
