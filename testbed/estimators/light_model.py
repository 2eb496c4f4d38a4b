"""A clock model driven by what the wearable measured, with nothing to correct it.

This is the field's usual method (Stone and others 2019). It starts entrained to the person's own
first days, repeated. An epoch without light gets light from its activity (Huang and others 2021),
and one with neither gets the light that has been usual at that time of day.
"""

from math import ceil, isfinite
from typing import Any, Literal

import numpy as np
from pydantic.dataclasses import dataclass

from testbed.clocks.names import ClockName, clock_named
from testbed.core.kernels import inlined, kernel
from testbed.core.samples import EYE_OVER_WRIST, ChannelName, Floats, Samples
from testbed.core.settings import STRICT, Count, Number, setting
from testbed.estimators.advised_light import AdvisedLight
from testbed.estimators.base import Estimate, Estimator
from testbed.estimators.usual_light import USUAL_LIGHT, remember_lux, usual_lux

_ENTRAIN_DAYS = 30  # assumed
_LONGEST_STEP_S = 300
_BRIGHTEST_LUX = 200_000.0  # above full sun, so a fault of the sensor
_DARK_LUX = 1.0  # `hilaire07` takes less for sleep
_MEMORY = np.dtype([("highest_count", float), *USUAL_LIGHT])


@dataclass(config=STRICT)
class LightModel(Estimator):
    clock: ClockName = setting("jfk", "The clock that it assumes: a name, or module:Class.")
    tau_h: Number | None = setting(
        None, "Free-running period. By default the clock's published one.", ge=22, le=26
    )
    channel: Literal["lux", "activity"] = setting(
        "lux", "With lux, activity stands in for missing light. With activity, light is unused."
    )
    eye_over_wrist: Number = setting(
        EYE_OVER_WRIST,
        "A factor on measured light, since a wrist reads 30 to 55% too little.",
        gt=0,
        le=100,
    )
    settle_days: Count = setting(
        3, "It entrains to this many first days, and gives no estimate in them.", ge=1, le=28
    )

    _reads_only_its_needs = True

    def __post_init__(self) -> None:
        self._clock = clock_named(self.clock)
        self._parameters = self._clock.parameters(self.tau_h)
        self._cycle = self._clock.cycle
        self._first_days = np.empty((3, 0))
        self._state: Floats | None = None
        self._advised = AdvisedLight()
        self._memory = np.zeros(1, _MEMORY)

    def needs(self) -> tuple[ChannelName, ...]:
        return ("lux", "activity") if self.channel == "lux" else ("activity",)

    def update(self, samples: Samples) -> Estimate:
        samples = self._advised.correct(samples)
        lux = samples.lux if self.channel == "lux" else np.full(len(samples), np.nan)
        data = np.array([samples.time_h, self.eye_over_wrist * lux, samples.activity], float)
        if self._state is None:
            data = self._start(data, samples.epoch_s)
        phase_h, amplitude = np.full((2, len(samples)), np.nan)
        if self._state is not None and (count := data.shape[1]):
            after = self._run(self._state, self._light(data, samples.epoch_s), samples.epoch_s)
            before = np.concatenate([[self._state], after[:-1]])
            phase_h[-count:], amplitude[-count:] = self._cycle.phases_and_amplitudes(before)
            self._state = after[-1].copy()
        return Estimate(phase_h, amplitude=amplitude)

    def observe_advice(self, time_h: float, lux: float, transmission: float) -> None:
        self._advised.add(time_h, lux, transmission)

    def _start(self, fresh: Floats, epoch_s: float) -> Floats:
        """Gather the first days, and entrain to them. Returns the samples that come after."""
        data = np.concatenate([self._first_days, fresh], axis=1)
        size = round(self.settle_days * 86_400 / epoch_s)
        while data.shape[1] >= size:
            first = data[:, :size].copy()
            time_h, measured_lux, activity = first
            seen = np.isfinite(measured_lux) | np.isfinite(activity)
            if not seen[0] or seen.mean() < 0.5:
                # Too little to stand for a life: try again from later on.
                data = data[:, max(int(seen.argmax()), ceil(3600 / epoch_s)) :]
                continue
            self._memory["highest_count"] = activity[np.isfinite(activity)].max(initial=0.0)
            self._light(first, epoch_s)  # so that a gap on the first day is filled from the others
            lux = self._light(first, epoch_s)
            state = self._cycle.states[round(60 * time_h[0]) % 1440]
            for _ in range(ceil(_ENTRAIN_DAYS / self.settle_days)):
                state = self._run(state, lux, epoch_s)[-1]
            self._state = state
            return data[:, size:].copy()
        self._first_days = data.copy()
        return data[:, :0]

    def _light(self, data: Floats, epoch_s: float) -> Floats:
        return _filled_lux(data, epoch_s / 3600, self._memory)

    def _run(self, state: Floats, lux: Floats, epoch_s: float) -> Floats:
        """The state after each epoch."""
        substeps = ceil(epoch_s / _LONGEST_STEP_S)
        lux = lux.repeat(substeps)
        step_min = epoch_s / 60 / substeps
        states = self._clock.run(self._parameters, state, lux, step_min, asleep=lux < _DARK_LUX)
        return states[substeps - 1 :: substeps]


@kernel
def _filled_lux(data: Floats, epoch_h: float, memories: Any) -> Floats:
    """Light as measured, or else from activity, or else as is usual at that hour."""
    time_h, measured_lux, activity = data
    memory = memories[0]
    lux = np.empty(len(time_h))
    for t in range(len(lux)):
        middle_h = time_h[t] + epoch_h / 2
        if isfinite(activity[t]):
            memory.highest_count = max(memory.highest_count, activity[t])
        if isfinite(measured_lux[t]):
            lux[t] = min(max(measured_lux[t], 0.0), _BRIGHTEST_LUX)
        elif isfinite(activity[t]):
            lux[t] = _lux_from_count(activity[t], memory.highest_count, epoch_h)
        else:
            lux[t] = usual_lux(memory, middle_h)
            continue
        remember_lux(memory, middle_h, lux[t], epoch_h)
    return lux


@inlined
def _lux_from_count(count: float, highest: float, epoch_h: float) -> float:
    """Huang's steps, with the highest count so far in place of the whole recording's."""
    half = highest / 2
    # Hardly any long epoch is wholly still, and sleep would be lit. This floor is our own.
    if count <= (0.05 * half if epoch_h > 0.1 else 0.0):
        return 0.0
    if count < 0.1 * half:
        return 100.0
    if count < 0.25 * half:
        return 200.0
    return 500.0 if count < 0.4 * half else 2000.0
