"""Model-predictive control: plan the days ahead from the estimate, follow the start, plan again."""

from math import inf, isfinite, isnan

from pydantic.dataclasses import dataclass

from testbed.control.base import NO_ADVICE, Advice, Moment
from testbed.control.replanning import ClockReplanner
from testbed.core.settings import STRICT, Number, setting

_LEAST_STRAY_H = 0.2  # assumed
_MOST_DOUBT_H = 6.0  # beyond this the two clocks draw together again, round the other side


@dataclass(config=STRICT)
class Mpc(ClockReplanner):
    caution_sds: Number = setting(
        0.6, "The plan must suit clocks this many SDs either side of the estimate.", ge=0, le=3
    )
    assumed_sd_h: Number = setting(0.0, "The SD of an estimator that gives none.", ge=0, le=12)
    stop_h: Number = setting(0.4, "After a trip, daily life takes over this near the target.", ge=0)
    resume_sds: Number = setting(1.8, "It resumes if the estimate strays this many SDs more.", ge=0)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._resting = False
        self._learned_h = -inf

    def decide(self, now: Moment) -> Advice:
        if isnan(now.phase_h) or self._is_early(now):
            return NO_ADVICE
        sd_h = now.sd_h if isfinite(now.sd_h) else self.assumed_sd_h
        # Steering on would only pass the estimate's errors to a clock that has settled.
        near_h = self.stop_h + self._resting * max(self.resume_sds * sd_h, _LEAST_STRAY_H)
        self._resting = self._may_rest(now, now.phase_h, now.usual_dlmo_h, near_h)
        if self._resting:
            return NO_ADVICE
        steering = self._steering(now)
        if now.time_h >= self._learned_h + 24:
            steering.learn(now)
            self._learned_h = now.time_h
        if self._begins_a_plan(now):
            doubt_h = min(self.caution_sds * sd_h, _MOST_DOUBT_H)
            steering.plan(now, now.phase_h, doubt_h, now.usual_dlmo_h)
        return steering.advice(now)
