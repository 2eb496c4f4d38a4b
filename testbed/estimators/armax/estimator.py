"""The ARMAX model of Gil and others (2013), which turns 24 h of signals into a cosine:

    A(q) y(t) = B(q) u(t - nk) + C(q) e(t),    y(t) = cos ω(t - DLMO)

t counts minutes, and u holds the median-filtered, standardised inputs. In use y is unknown, so it
is simulated as B/A u, and DLMO is the peak of a cosinor fit to that. The latest 24 h are taken to
repeat, which leaves no start-up transient. The cosinor of the output is then exactly the sum of
the inputs' cosinors, each scaled and shifted by B/A at 24 h, and that is how it is computed.
"""

from collections.abc import Sequence
from dataclasses import fields
from itertools import product
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field
from pydantic.dataclasses import dataclass

from testbed.core.errors import InputError
from testbed.core.progress import Progress
from testbed.core.samples import ChannelName, Floats, Samples
from testbed.core.settings import STRICT, Count, Number, setting
from testbed.estimators.armax.gauss_newton import Orders, System, fit_noise
from testbed.estimators.armax.inputs import DAY_MIN, LEAST_SHARE, Smoothed, standardised
from testbed.estimators.armax.orders import PersonSpectra, select
from testbed.estimators.base import Estimate, Estimator, Labelled
from testbed.estimators.signals import OMEGA, LightScale, compressed

Input = Literal["rr", "activity", "light"]
# Above the fourth order, doubles cannot hold coefficients with poles so near to 1.
_Order = Annotated[int, Field(strict=True, ge=1, le=4)]
_Delay = Annotated[int, Field(strict=True, ge=0, le=DAY_MIN // 2)]

_CHANNELS: dict[Input, ChannelName] = {"rr": "heart_rate", "activity": "activity", "light": "lux"}
_PAPER = "Gil 2013"
_LEAST_PEOPLE = 3


@dataclass(config=STRICT)
class Armax(Estimator):
    needs_model: ClassVar[bool] = True
    benchmark_trains: ClassVar[bool] = True
    needs_all: ClassVar[bool] = True
    least_data_h: ClassVar[float] = 24 * LEAST_SHARE

    inputs: list[Input] = setting(["rr", "light"], "The signals.", _PAPER, min_length=1)
    light_scale: LightScale = setting("sqrt", "How lux is compressed.", _PAPER)
    clip_lux: Number | None = setting(None, "Light is cut off here. By default nowhere.", gt=0)
    na: _Order | list[_Order] = setting(3, "Order of A. Training chooses from a list.", _PAPER)
    nb: _Order | list[_Order] = setting(3, "Terms of B for each input, or a list.", _PAPER)
    nc: Count = setting(1, "Order of C, which has no effect on estimates.", _PAPER, ge=0, le=4)
    nk: _Delay | list[_Delay] = setting(3, "Delay of the inputs in minutes, or a list.", _PAPER)
    a: list[Number] = setting([], "From training: A, starting with 1.")
    b: list[list[Number]] = setting([], "From training: B, with a row for each input.")
    c: list[Number] = setting([], "From training: C, starting with 1.")
    delay_min: _Delay = setting(0, "From training: the chosen nk.")
    selection: list[dict[str, Count | Number]] = setting(
        [], "From training: the AIC and leave-one-out error of each order, the chosen one first."
    )

    def __post_init__(self) -> None:
        if len(set(self.inputs)) < len(self.inputs):
            raise ValueError("an input is named twice")
        if [] in (self.na, self.nb, self.nk):
            raise ValueError("a list of orders is empty")
        self._smoothed: list[Smoothed] = []
        self._latest = np.full((2, 1), np.nan)  # the output's cosinor
        self._gains = self._checked_gains() if self.a or self.b else None

    def needs(self) -> tuple[ChannelName, ...]:
        self._trained_gains()  # this is asked before any work, so the message comes at once
        return tuple(_CHANNELS[name] for name in self.inputs)

    def update(self, samples: Samples) -> Estimate:
        gains = self._trained_gains()
        self._smoothed = self._smoothed or [Smoothed(samples.epoch_s) for _ in self.inputs]
        output = np.zeros((2, len(samples)))
        for name, smoothed, gain in zip(self.inputs, self._smoothed, gains, strict=True):
            a, b = smoothed.rhythms(samples.time_h, self._signal(samples, name))
            output += gain.real * a + gain.imag * b, gain.real * b - gain.imag * a
        # While the latest day is too thin or flat, the last estimate stands.
        output = np.concatenate([self._latest, output], axis=1)
        known = np.where(np.isfinite(output[0]), np.arange(output.shape[1]), 0)
        output = output[:, np.maximum.accumulate(known)]
        self._latest = output[:, -1:].copy()
        a, b = output[:, 1:]
        phase_h = (samples.time_h - np.arctan2(b, a) / OMEGA) % 24 % 24
        return Estimate(phase_h, amplitude=np.hypot(a, b))

    def train(self, cohort: Sequence[Labelled], progress: Progress) -> None:
        people = [PersonSpectra.of(days) for days in map(self._days, cohort) if len(days)]
        if len(people) < _LEAST_PEOPLE:
            channels = " and ".join(_CHANNELS[name] for name in self.inputs)
            raise InputError(
                f"armax needs at least {_LEAST_PEOPLE} people, each with a DLMO and 24 h of "
                f"{channels} that are {LEAST_SHARE:.0%} complete. Of {len(cohort)}, "
                f"{len(people)} had that. Give more, or choose other signals, as with "
                '--set "armax.inputs=[activity]".'
            )
        choices = (np.atleast_1d(each).tolist() for each in (self.na, self.nb, self.nk))
        candidates = [Orders(*orders) for orders in dict.fromkeys(product(*choices))]
        system, self.selection = select(people, candidates, progress)
        self.a = system.a.tolist()
        self.b = system.b.tolist()
        self.delay_min = system.nk
        # The days are made anew, since a large cohort's would fill the memory.
        self.c = fit_noise(system, self.nc, filter(len, map(self._days, cohort))).tolist()
        self.__post_init__()

    def learned(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)} if self.a else {}

    def _signal(self, samples: Samples, name: Input) -> Floats:
        if name != "light":
            return samples.rr_ms if name == "rr" else samples.activity
        return compressed(samples.lux, self.light_scale, self.clip_lux)

    def _days(self, person: Labelled) -> Floats:
        """(days, inputs and then target, minutes): the recorded 24 h that end nearest each DLMO."""
        samples = person.samples
        days = []
        filters = [Smoothed(samples.epoch_s) for _ in self.inputs]
        medians = [
            smoothed.medians(self._signal(samples, name))
            for name, smoothed in zip(self.inputs, filters, strict=True)
        ]
        length = filters[0].per_day
        lag_h = filters[0].lag_h
        for dlmo_h in person.dlmo_h if len(samples) >= length else ():
            start = max(int(np.searchsorted(samples.time_h, dlmo_h)) - length, 0)
            inputs = [standardised(values[start : start + length]) for values in medians]
            if all(values is not None for values in inputs):
                time_h = samples.time_h[start] - lag_h + np.arange(DAY_MIN) / 60
                days.append([*inputs, np.cos(OMEGA * (time_h - dlmo_h))])
        return np.array(days)

    def _checked_gains(self) -> np.ndarray:
        terms = {len(row) for row in self.b}
        if self.a[:1] != [1] or len(self.b) != len(self.inputs) or len(terms) > 1 or 0 in terms:
            raise ValueError("a must start with 1, and b have one row of equal length an input")
        system = System(np.array(self.a), np.array(self.b), self.delay_min)
        gains = system.gains(DAY_MIN)
        if (np.abs(np.roots(self.a)) >= 1).any() or not gains.any():
            raise ValueError("a and b give an output that grows without limit, or none")
        return gains

    def _trained_gains(self) -> np.ndarray:
        if self._gains is None:
            raise InputError(
                "armax needs a model. Make one with `testbed train day-worker --estimator armax "
                "--out armax.json`. Then give --model armax.json, or in a scenario "
                "`armax: {model: armax.json}`."
            )
        return self._gains
