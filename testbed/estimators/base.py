"""What an estimator is."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np

from testbed.core.errors import InputError
from testbed.core.progress import Progress
from testbed.core.samples import MEASURED, ChannelName, Floats, Samples


@dataclass(frozen=True, slots=True)
class Estimate:
    """One value per sample, each for the sample's own `time_h`.

    `phase_h` is hours since DLMO, in [0, 24), and NaN while the estimator has not settled.
    The others are optional: the standard deviation of the phase, the amplitude of the rhythm,
    and the filtered signal.
    """

    phase_h: Floats
    sd_h: Floats | None = None
    amplitude: Floats | None = None
    signal: Floats | None = None


# For estimators that take in a measured DLMO. An older one says too little about the present.
# Both are assumed.
MEASURED_DLMO_SD_H = 0.4
OLDEST_DLMO_H = 36
_FIELDS = [field.name for field in fields(Estimate)]


@dataclass(frozen=True, slots=True)
class Labelled:
    """One person to train on. `dlmo_h` is their known DLMO times on the samples' clock, if any."""

    samples: Samples
    dlmo_h: Floats


class Estimator(ABC):
    """Turns a stream of samples into phase. One object follows one person.

    Settings are the constructor's keyword arguments.
    """

    # It is no use untrained. It can still be made without a model, so that it can be trained.
    needs_model: ClassVar[bool] = False
    # Given no model, the benchmark first trains it on other people.
    benchmark_trains: ClassVar[bool] = False
    # Every channel of `needs` must have been recorded, not just one.
    needs_all: ClassVar[bool] = False
    # A file with less is refused: as a rule, one cycle cannot tell a rhythm from that day's events.
    least_data_h: ClassVar[float] = 48.0
    # Less will do if it is spread over three dates, as from a watch that is worn only by day.
    _least_gappy_data_h: ClassVar[float] = np.inf
    # Then a simulation may leave out the other sensors, if nothing else looks at them.
    _reads_only_its_needs: ClassVar[bool] = False

    @abstractmethod
    def update(self, samples: Samples) -> Estimate:
        """Take the next samples. The result must not depend on how the stream is split."""

    def smoothed(self, samples: Samples, dlmo_h: float | None = None) -> Estimate | None:
        """Optional: the estimate at every sample of a whole recording, with hindsight.

        `estimate --smooth` calls it on a fresh object in place of `update`. `dlmo_h` is the time of
        a measured DLMO. None says that this estimator has no such method.
        """
        return None

    def needs(self) -> tuple[ChannelName, ...]:
        """The channels of which at least one must have been recorded."""
        return MEASURED

    def tune(self, history: Samples) -> str | None:
        """Optional: fit settings to this person, keeping the running state.

        In the loop `history` is the past, every `retune_every_days`. On a file it is the whole
        recording, once, before the first `update`. It may return a remark for that file's notes,
        which goes on from the estimator's name.
        """
        return None

    def train(self, cohort: Sequence[Labelled], progress: Progress) -> None:
        """Optional: fit a model to other people, after which `learned` gives it.

        Call `progress(done, total)` now and then.
        """
        raise InputError(
            f"{type(self).__name__} has nothing to train. Use it as it is, or train a learned "
            "estimator, such as armax."
        )

    def learned(self) -> dict[str, Any]:
        """Optional: constructor arguments, as plain JSON values, that restore what was fitted."""
        return {}

    def observe_dlmo(self, time_h: float) -> bool:
        """Optional: take in a measured DLMO at a past `time_h`, and return True.

        If this returns False, the caller shifts the estimates to fit the measurement instead.
        """
        return False

    def observe_advice(self, time_h: float, lux: float, transmission: float) -> None:
        """Optional: from `time_h` on, the lamp is advised at `lux` and the glasses pass this share.

        It is called at each change, starting from (0, 1): after the samples that end by `time_h`,
        and before the rest. The lamp's limits are applied, but the person may be in bed or ignore
        the advice. Glasses dim the lamp too.
        """
        return

    def observe_melatonin(self, time_h: float, melatonin_mg: float) -> None:
        """Optional: a pill is advised at `time_h`. It is called as `observe_advice` is."""
        return


def unmet_needs(estimator: Estimator, channels: Collection[str]) -> str:
    """What it lacks with these channels, as in `activity or lux`. Empty if it can run."""
    absent = [name for name in estimator.needs() if name not in channels]
    if estimator.needs_all:
        return " and ".join(absent)
    return " or ".join(absent) if len(absent) == len(estimator.needs()) else ""


def join(parts: list[Estimate]) -> Estimate:
    """Consecutive estimates as one. An optional value is NaN where a part lacks it."""
    joined = {}
    for key in _FIELDS:
        values = [getattr(part, key) for part in parts]
        if any(value is not None for value in values):
            joined[key] = np.concatenate(
                [
                    np.full(len(part.phase_h), np.nan) if value is None else value
                    for part, value in zip(parts, values, strict=True)
                ]
            )
    return Estimate(**joined) if parts else Estimate(np.empty(0))


def checked_update(estimator: Estimator, samples: Samples) -> Estimate:
    """`update` for code that we did not write: it gets a copy, and its answer is checked."""
    return checked(estimator.update(samples.copy()), samples, f"{type(estimator).__name__}.update")


def checked(estimate: Any, samples: Samples, name: str) -> Estimate:
    """`name` is that of the method which returned it."""
    if not isinstance(estimate, Estimate):
        raise InputError(
            f"{name} returned a {type(estimate).__name__}. Return testbed.Estimate(phase_h)."
        )
    count = len(samples)
    values = {
        key: _one_per_sample(value, count, name, key)
        for key in _FIELDS
        if (value := getattr(estimate, key)) is not None or key == "phase_h"
    }
    if "sd_h" in values and (values["sd_h"] < 0).any():
        raise InputError(f"{name} returned a negative sd_h. Return NaN where there is none.")
    phase_h = values["phase_h"]
    if (outside := (phase_h < 0) | (phase_h >= 24)).any():
        with np.errstate(invalid="ignore"):
            phase_h[outside] = phase_h[outside] % 24 % 24  # a tiny negative first gives 24
    return Estimate(**values)


def _one_per_sample(value: Any, count: int, name: str, key: str) -> Floats:
    mend = "Return one number per sample, NaN where there is none."
    try:
        numbers = np.array(value, float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} returned {key} that is not numbers ({error}). {mend}") from None
    if numbers.shape != (count,):
        raise InputError(
            f"{name} returned {key} of shape {numbers.shape} for {count} samples. {mend}"
        )
    return numbers
