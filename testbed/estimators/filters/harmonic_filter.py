"""What the three published filters have in common: settings, streaming and tuning.

They track the phase of the signal, not of the clock. A fixed offset turns that into DLMO.
"""

from abc import abstractmethod
from typing import Any, Literal

import numpy as np
from pydantic.dataclasses import dataclass

from testbed.core.errors import InputError
from testbed.core.kernels import kernel
from testbed.core.samples import ChannelName, Floats, Samples
from testbed.core.settings import STRICT, Count, Number, setting
from testbed.estimators.base import Estimate, Estimator
from testbed.estimators.filters.cost import SpectralCost
from testbed.estimators.filters.evolution import evolve
from testbed.estimators.filters.harmonics import Bank, run_filter
from testbed.estimators.filters.level import Level
from testbed.estimators.filters.newton import minimise
from testbed.estimators.filters.rhythm import Rhythm
from testbed.estimators.signals import OMEGA, Signal, dlmo_after_peak_h, signal_of

# Population gains make an error fade in about this time.
MEMORY_H = 36.0  # assumed
# The default tuner's points are continuous gains in this unit, which makes them about 1.
TYPICAL_PER_H = 0.05
_STARTS = 64
_LEAST_TO_TUNE_H = 48
_LOST = "lost the rhythm with the gains that tuning found, so it uses the population's."


@dataclass(config=STRICT)
class HarmonicFilter(Estimator):
    order: Count = setting(1, "Number of harmonics.", ge=1, le=5)
    channel: Signal = setting("activity", "The signal. Light is filtered as log10(1 + lux).")
    gains: list[Number] | None = setting(None, "In the paper's terms. By default the population's.")
    tuner: Literal["newton", "published"] = setting("newton", "How the gains are tuned.")
    seed: Count = setting(0, "For the published tuner.", ge=0)
    tune_days: Number = setting(28.0, "Tune on at most this many of the latest days.", ge=2, le=60)
    zeros_are_missing: bool = setting(False, "Coast through zeros, as the authors' program does.")
    peak_to_dlmo_h: Number | None = setting(None, "By default the population's, for the channel.")
    settle_days: Number = setting(3.0, "Days of data before the first estimate.", ge=0)
    centred: bool | None = setting(
        None, "Take the first day's mean from the signal. By default yes, unless `gains` are given."
    )

    _reads_only_its_needs = True

    def __post_init__(self) -> None:
        expected = len(self.population_gains())
        if self.gains is not None and len(self.gains) != expected:
            raise InputError(
                f"gains has {len(self.gains)} numbers; order {self.order} takes {expected}."
            )
        if self.centred is None:
            # Gains saved without this key were tuned to a start from 0.
            self.centred = self.gains is None
        self._state = self._at_rest()
        self._running: tuple[Floats, Floats] | None = None
        self._level: Level | None = None
        self._seen = 0

    @abstractmethod
    def population_gains(self) -> Floats:
        """Where the filter starts, if no `gains` are given."""

    @abstractmethod
    def bank(self, gains: Floats, epoch_h: float) -> Bank:
        """The filters for these rows of gains."""

    @abstractmethod
    def first_population(self, random: np.random.Generator, size: int) -> Floats:
        """Rows of gains, for the published tuner."""

    def starts(self) -> Floats:
        """Points from which the default tuner may start.

        For a linear filter they are rows of continuous gains in our states, over `TYPICAL_PER_H`:
        a spread of speeds and lags.
        """
        random = np.random.default_rng(0)
        shape = (_STARTS, self.order + 1)
        speed = 10 ** random.uniform(-2.2, -0.7, (_STARTS, 1)) * 10 ** random.uniform(
            -0.4, 0.4, shape
        )
        lag = random.uniform(-0.8, 0.8, shape)
        lag[:, -1] = 0  # the bias is one state, not a pair
        pairs = np.stack([speed * np.cos(lag), speed * np.sin(lag)], axis=2)
        return pairs.reshape(_STARTS, -1)[:, :-1] / TYPICAL_PER_H

    @abstractmethod
    def gains_at(self, points: Floats, variance: float) -> Floats:
        """The gains for the default tuner's points, on a signal of this variance."""

    def needs(self) -> tuple[ChannelName, ...]:
        return (self.channel,)

    def update(self, samples: Samples) -> Estimate:
        epoch_h = self._epoch_h(samples)
        y = self._signal(samples)
        if self._running is None:
            bank = self._present_bank(epoch_h)
            if not bank.stable[0]:
                raise InputError("These gains are unstable at this epoch length. Tune them anew.")
            self._running = _only(bank)
        if self._level is None:
            self._level = self._new_level(epoch_h, self.centred)
        level = self._level.at(y)
        rows = run_filter(y - level, epoch_h, *self._running, self._state)
        offset_h = dlmo_after_peak_h(self.channel, self.peak_to_dlmo_h)
        # A sample belongs to the middle of its epoch, and the estimate to the start.
        ahead_h = (-epoch_h / 2 - offset_h) % 24
        settle_h = 24.0 * self.settle_days
        self._seen = _finish(rows, np.isfinite(y), level, self._seen, epoch_h, settle_h, ahead_h)
        return Estimate(rows[0], amplitude=rows[1], signal=rows[2])

    def tune(self, history: Samples) -> str | None:
        """The phase does not jump. Too little data changes nothing."""
        epoch_h = self._epoch_h(history)
        y = self._signal(history)
        y = y[: np.flatnonzero(np.isfinite(y)).max(initial=-1) + 1]
        late = y[-round(24 * self.tune_days / epoch_h) :]
        enough = np.isfinite(late).sum() * epoch_h >= _LEAST_TO_TUNE_H
        if not enough or np.nanmin(late) == np.nanmax(late):
            return None
        best = self._cheapest(self._less_level(late, epoch_h, True), epoch_h)
        if best is None:
            return None
        # All of the history, since on a file the filter will be run over all of it.
        y = self._less_level(y, epoch_h, True)
        (tuned_h, _, _), omega = self._dry_run(best, y, epoch_h)
        (untuned_h, _, _), _ = self._dry_run(self.population_gains(), y, epoch_h)
        lost = Rhythm(y, epoch_h).is_lost(tuned_h, untuned_h)
        self.gains = None if lost else best.tolist()
        self.centred = True
        self._running = None
        if self._seen:
            # The frequency goes with the gains. A slower notch would keep the last one's for good.
            self._state[-1] = OMEGA if lost else omega
        return _LOST if lost else None

    def cost(self, samples: Samples) -> float:
        """The spectral cost of the present gains on these samples."""
        epoch_h = self._epoch_h(samples)
        y = self._less_level(self._signal(samples), epoch_h, self.centred)
        return float(self._spectral(y, epoch_h)(self._present_bank(epoch_h))[0])

    def learned(self) -> dict[str, Any]:
        keys = ("order", "channel", "zeros_are_missing", "centred", "gains") if self.gains else ()
        return {key: getattr(self, key) for key in keys}

    def _spectral(self, y: Floats, epoch_h: float) -> SpectralCost:
        # Were a gap to count as flat, the cheapest filter would be one that shrinks the rhythm.
        (_, _, untuned), _ = self._dry_run(self.population_gains(), y, epoch_h)
        return SpectralCost(y, epoch_h, self.order, stand_in=untuned)

    def _cheapest(self, y: Floats, epoch_h: float) -> Floats | None:
        spectral = self._spectral(y, epoch_h)
        variance = float(np.nanvar(y))

        def cost(gains: Floats) -> Floats:
            return spectral(self.bank(gains, epoch_h))

        if self.tuner == "published":
            return evolve(cost, self.first_population, np.random.default_rng(self.seed))
        point = minimise(lambda points: cost(self.gains_at(points, variance)), self.starts())
        return None if point is None else self.gains_at(point[None], variance)[0]

    def _dry_run(self, gains: Floats, y: Floats, epoch_h: float) -> tuple[Floats, float]:
        """What `run_filter` gives for a new filter, and the frequency with which it ends."""
        state = self._at_rest()
        rows = run_filter(y, epoch_h, *_only(self.bank(gains[None], epoch_h)), state)
        return rows, state[-1]

    def _at_rest(self) -> Floats:
        return np.append(np.zeros(2 * self.order + 1), OMEGA)

    def _present_bank(self, epoch_h: float) -> Bank:
        gains = self.population_gains() if self.gains is None else np.array(self.gains)
        return self.bank(gains[None], epoch_h)

    def _signal(self, samples: Samples) -> Floats:
        y = signal_of(samples, self.channel)
        return np.where(y == 0, np.nan, y) if self.zeros_are_missing else y

    def _new_level(self, epoch_h: float, centred: bool | None) -> Level:
        # Heart rate is so far from 0 that even uncentred it is taken from its first sample.
        return Level(round(24 / epoch_h) if centred else int(self.channel == "heart_rate"))

    def _less_level(self, y: Floats, epoch_h: float, centred: bool | None) -> Floats:
        return y - self._new_level(epoch_h, centred).at(y)

    def _epoch_h(self, samples: Samples) -> float:
        epoch_h = samples.epoch_s / 3600
        if self.order * epoch_h >= 12:
            raise InputError(
                f"Epochs of {epoch_h:g} h are too long for order {self.order}. Lower the order."
            )
        return epoch_h


@kernel
def _finish(
    rows: Floats,
    has_data: np.ndarray,
    level: Floats,
    seen: int,
    epoch_h: float,
    settle_h: float,
    ahead_h: float,
) -> int:
    """Turn the rows of `run_filter` into phase and signal. Returns the samples seen so far."""
    for k in range(len(level)):
        seen += has_data[k]
        phase_h = rows[0, k] + ahead_h + 24
        phase_h -= 24 * np.floor(phase_h / 24)  # several times as fast as %
        rows[0, k] = np.nan if seen * epoch_h < settle_h or rows[1, k] == 0 else phase_h
        rows[2, k] = rows[2, k] + level[k] if seen else np.nan
    return seen


def _only(bank: Bank) -> tuple[Floats, Floats]:
    return bank.gain[:, 0].copy(), bank.adaptation[:, 0].copy()
