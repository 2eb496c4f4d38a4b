"""An estimator in the loop: fed, re-tuned and calibrated, always from the past."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from heapq import heappop, heappush
from math import ceil, isnan
from typing import Any, Literal

import numpy as np

from testbed.analysis.calibration import fitting_offset_h, shifted_h
from testbed.core.samples import Floats, Samples
from testbed.estimators.base import Estimate, Estimator, checked_update, join
from testbed.files.plugin import is_own
from testbed.sensors.settings import WearableSettings
from testbed.subject.plans.itinerary import DAY_MIN

_BLAME = "testbed_estimator"


@dataclass(frozen=True)
class EstimatorPlan:
    """What a scenario asks of one estimator. `calibrate` is True for the first measurement."""

    make: Callable[[], Estimator]
    retune_every_days: float | None = None
    calibrate: bool | Literal["all"] = False
    name: str = ""


def blamed_estimator(error: BaseException) -> str:
    """The name of the estimator whose code raised this; empty if it was none."""
    return getattr(error, _BLAME, "")


class Tracker:
    """Feeds an estimator only when its estimate is needed. Any split gives the same result.

    News, such as advice or a time to tune, waits for the samples up to its own time, however late
    those are delivered. Used at once, it would reach samples from their future.
    """

    def __init__(
        self, plan: EstimatorPlan, wearable: WearableSettings, end_min: int, first_min: int = 0
    ) -> None:
        self._plan = plan
        self._epoch_min = wearable.epoch_s // 60
        # Each piece has the first epoch that may profit from it, its turn, and a method to call.
        # That is unbound, because a reference cycle would keep the subject in memory.
        self._news: list[tuple[int, int, Callable[..., None]]] = []
        self._measured = 0
        self._start(first_min)
        if plan.retune_every_days:
            every_min = plan.retune_every_days * DAY_MIN
            for turn in range(1, ceil(end_min / every_min)):
                synced_min = wearable.synced_min(round(turn * every_min))
                self._hold(synced_min // self._epoch_min, Tracker._tune)

    def _start(self, first_min: int) -> None:
        self.estimator: Estimator = self._call(self._plan.make)
        self._first_epoch = first_min // self._epoch_min
        # An estimator's clock starts at the midnight before its samples, which may precede day 1.
        self._lead_h = -24 * (first_min // DAY_MIN)
        self._waiting = sorted(self._news)
        self._parts: list[Estimate] = []
        self._fed = 0
        self._latest = (0.0, np.nan, np.nan)  # the last sample's time, phase and SD
        self._offsets_h = {0: 0.0}  # by calibration, from each number of samples on
        self._used = self._missed = 0  # measurements

    def mend(self, since_min: int, first_min: int) -> None:
        """The samples, which now start at `first_min`, have changed from `since_min` on.

        An estimator cannot take a sample back. So a fresh one goes through the mended samples, and
        is told the same things at the same points as the one before.
        """
        if since_min // self._epoch_min < self._first_epoch + self._fed:
            self._start(first_min)

    def observe_dlmo(self, minute: int, time_h: float) -> None:
        """A DLMO at `time_h`, on the wearable's clock, has become known in `minute`."""
        self._measured += 1
        if self._plan.calibrate == "all" or (self._plan.calibrate and self._measured == 1):
            self._hold(ceil(minute / self._epoch_min), partial(Tracker._calibrate, dlmo_h=time_h))

    def tell(self, method: str, minute: int, *values: float) -> None:
        """Call the estimator's `observe_advice` or `observe_melatonin`, when its time comes."""
        # Each piece of news splits the stream, which costs time.
        if getattr(type(self.estimator), method) is not getattr(Estimator, method):
            self._hold(
                minute // self._epoch_min,
                lambda own, _: getattr(own.estimator, method)(minute / 60 + own._lead_h, *values),
            )

    def catch_up(self, samples: Samples) -> None:
        """`samples` is the whole recording so far."""
        if self._lead_h:
            samples = replace(samples, time_h=samples.time_h + self._lead_h)
        while self._waiting and self._waiting[0][0] <= self._first_epoch + len(samples):
            epoch, _, act = heappop(self._waiting)
            past = samples[: epoch - self._first_epoch]
            self._feed(past)
            self._call(act, self, past)
        self._feed(samples)

    def phase_at(self, time_h: float) -> tuple[float, float]:
        """The latest phase, carried forward, and its standard deviation."""
        then_h, phase_h, sd_h = self._latest
        offset_h = self._offsets_h[max(self._offsets_h)]
        return (phase_h + offset_h + (time_h + self._lead_h) - then_h) % 24, sd_h

    def past_phases_h(self, samples: Samples, counts: np.ndarray, time_h: Floats) -> Floats:
        """What `phase_at` would have given at these times, after so many of the samples."""
        self.catch_up(samples)
        phase_h = np.r_[np.nan, join(self._parts).phase_h] + self._offsets_by_count_h()
        return (phase_h[counts] + time_h - np.r_[0, samples.time_h][counts]) % 24

    def estimate(self) -> Estimate:
        estimate = join(self._parts)
        if len(self._offsets_h) == 1:
            return estimate
        offsets_h = self._offsets_by_count_h()[:-1]
        return replace(estimate, phase_h=shifted_h(estimate.phase_h, offsets_h))

    def calibration_metrics(self) -> dict[str, float]:
        """Whether a measurement was used, and how many came before the estimator had settled."""
        if not self._plan.calibrate:
            return {}
        return {"calibrated": float(self._used > 0), "calibrations_unsettled": float(self._missed)}

    def _offsets_by_count_h(self) -> Floats:
        offsets_h = np.zeros(self._fed + 1)
        for count, offset_h in self._offsets_h.items():
            offsets_h[count:] = offset_h
        return offsets_h

    def _call(self, code: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return code(*arguments)
        except (Exception, SystemExit) as error:
            vars(error)[_BLAME] = self._plan.name
            raise

    def _hold(self, epoch: int, act: Callable[..., None]) -> None:
        self._news.append((epoch, len(self._news), act))
        heappush(self._waiting, self._news[-1])

    def _feed(self, samples: Samples) -> None:
        if len(samples) > self._fed:
            part = self._call(self._update, samples[self._fed :])
            self._parts.append(part)
            self._fed = len(samples)
            sd_h = np.nan if part.sd_h is None else part.sd_h.item(-1)
            self._latest = (samples.time_h.item(-1), part.phase_h.item(-1), sd_h)

    def _update(self, samples: Samples) -> Estimate:
        # Ours are tested for what the check would find, and they change no samples.
        if is_own(type(self.estimator)):
            return checked_update(self.estimator, samples)
        return self.estimator.update(samples)

    def _tune(self, history: Samples) -> None:
        if len(history):
            self.estimator.tune(history.copy())

    def _calibrate(self, past: Samples, dlmo_h: float) -> None:
        dlmo_h += self._lead_h
        if not self.estimator.observe_dlmo(dlmo_h):
            offset_h = fitting_offset_h(past.time_h, join(self._parts).phase_h, dlmo_h)
            if isnan(offset_h):
                self._missed += 1
                return
            self._offsets_h[len(past)] = offset_h
        self._used += 1
