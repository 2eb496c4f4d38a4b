"""The latent state model of Ike and others (2024).

It learns the phase that a Kalman filter finds in activity, so it follows behaviour, not the clock.
"""

from collections.abc import Sequence
from copy import deepcopy
from importlib.util import find_spec
from itertools import accumulate
from math import exp
from typing import Any, ClassVar

import numpy as np
from pydantic.dataclasses import dataclass

from testbed.core.errors import InputError
from testbed.core.progress import Progress, report_tuning
from testbed.core.samples import ChannelName, Floats, Samples
from testbed.core.settings import ASSUMED, STRICT, Count, Number, setting
from testbed.estimators.base import Estimate, Estimator, Labelled
from testbed.estimators.latent import readout
from testbed.estimators.latent.examples import Batches, LabelledSteps, labelled
from testbed.estimators.latent.inputs import DAY, STEP_H, Binner, Scaler, Steps
from testbed.estimators.latent.network import (
    SHAPES,
    STATES,
    WINDOW,
    Network,
    checked_arrays,
    encoder_windows,
    follow,
    gated,
    run,
)
from testbed.estimators.signals import LightScale

_PAPER = "Ike and others 2024"


@dataclass(config=STRICT)
class Latent(Estimator):
    needs_model: ClassVar[bool] = True
    # Without the extra, the benchmark of the others must still run.
    benchmark_trains: ClassVar[bool] = all(map(find_spec, ("jax", "optax")))
    needs_all: ClassVar[bool] = True

    steps: Count = setting(1500, "Steps of Adam for a new model.", ge=1, le=1_000_000)
    fine_steps: Count = setting(400, "Steps of Adam to adapt a model.", ge=0, le=1_000_000)
    batch: Count = setting(8, "Windows of 43 h in each step.", ge=1, le=256)
    learning_rate: Number = setting(0.001, "At the start of each cosine cycle.", _PAPER, gt=0, le=1)
    contrast_weight: Number = setting(2.0, "Of the loss that shapes the orbit.", _PAPER, ge=0)
    seed: Count = setting(0, "For the first weights and the batches.", ge=0)
    tune_days: Number = setting(28.0, "Train on at most this many of the latest days.", ge=2, le=60)
    horizon_h: Number = setting(1.0, "Time between readings of activity.", ge=0.25, le=48)
    light_scale: LightScale | None = setting(
        None,
        "How lux is compressed in training; a model keeps its own. By default `log`, "
        "but the paper's `raw` for weights that come without it.",
    )
    memory_h: Number = setting(96.0, "The phase is averaged over about this long.", ASSUMED, gt=0)
    settle_days: Number = setting(3.0, "Days of data before the first estimate.", ge=0)
    weights: dict[str, list[list[Number]]] | None = setting(None, "Learned: the matrices.")
    scalers: list[Number] | None = setting(
        None,
        "Learned: mean and SD of activity, then of light. By default those of the data so far.",
    )
    uses_light: bool = setting(True, "Learned: whether the training data had light.")

    def __post_init__(self) -> None:
        if self.scalers is not None and (len(self.scalers) != 4 or min(self.scalers[1::2]) <= 0):
            raise InputError("scalers must be four numbers, of which the SDs are above 0")
        # In raw lux a day indoors is hardly brighter than night, and the state can stall there.
        self._scale: LightScale = self.light_scale or ("raw" if self.weights else "log")
        self._binner = Binner()
        self._past: list[Steps] = []
        self._restart()

    def needs(self) -> tuple[ChannelName, ...]:
        return ("activity", "lux") if self.weights and self.uses_light else ("activity",)

    def update(self, samples: Samples) -> Estimate:
        steps, done = self._binner.take(samples)
        self._past.append(steps)
        return Estimate((self._advance(steps)[done] + samples.time_h) % 24 % 24)

    def tune(self, history: Samples) -> None:
        """Train on this person, from the present model if any. Too little data changes nothing."""
        if person := labelled(history, self.tune_days):
            self._fit([person], person.scalers(self._scale), report_tuning)

    def train(self, cohort: Sequence[Labelled], progress: Progress) -> None:
        """One model for everyone. Known DLMO times are not used."""
        people = [labelled(each.samples, self.tune_days) for each in cohort]
        if not any(people):
            raise InputError(
                "latent needs over 5 days of activity from at least one person. "
                "Train it on longer recordings."
            )
        self._fit([person for person in people if person], None, progress)

    def learned(self) -> dict[str, Any]:
        model = {key: getattr(self, key) for key in ("uses_light", "scalers", "weights")}
        return {"light_scale": self._scale} | model if self.weights else {}

    def trajectory(self, samples: Samples, horizon_h: float | None = None) -> tuple[Floats, ...]:
        """For each 5 min: the state, z-scored activity, and the prediction of that activity.

        Activity is read once in `horizon_h`, and light always. It leaves the stream alone.
        """
        y, u = self._new_scaler().take(Binner().take(samples)[0])
        states, predicted = follow(self._trained(), y, u, horizon_h or self.horizon_h)
        return states, y, predicted

    def foresee(self, time_h: Floats, lux: Floats) -> np.ndarray:
        """`readout.leads` if the stream went on with this light and no reading of activity.

        There is one value for each 5 min, which ends at `time_h`. It leaves the stream alone.
        """
        ahead = deepcopy(self._scaler).take(Steps(time_h, np.full(len(lux), np.nan), lux))
        windows = encoder_windows(*np.hstack([self._recent, ahead]))[WINDOW:]
        return readout.leads(
            self._readout, run(self._trained(), windows, self._x.copy())[0], time_h
        )

    def _new_scaler(self) -> Scaler:
        return Scaler(self.scalers, self._scale if self.uses_light else None)

    def _trained(self) -> Network:
        if self.network is None:
            raise InputError("latent has no model yet. Load one, or call tune or train first.")
        return self.network

    def _fit(
        self,
        people: list[LabelledSteps],
        scalers: list[float] | None,
        progress: Progress,
    ) -> None:
        try:
            from testbed.estimators.latent.training import fit, untrained
        except ImportError as error:
            raise InputError(
                f"Training latent needs JAX and optax ({error}). Install them with "
                'pip install ".[learn]" in the testbed\'s clone, or give a trained model.'
            ) from None
        lit = [person for person in people if person.has_light()]
        uses_light = self.uses_light and bool(lit)
        light = self._scale if uses_light else None
        examples = [each.example(scalers, light) for each in (lit if uses_light else people)]
        random = np.random.default_rng(self.seed)
        steps = self.steps if self.network is None else self.fine_steps
        network = self.network or untrained(random)
        if steps:
            batches = Batches(examples, self.batch, random)
            rate = self.learning_rate
            network = fit(network, batches, steps, rate, self.contrast_weight, progress)
        if not all(np.isfinite(matrix).all() for matrix in network):
            raise InputError("The training of latent diverged. Lower its learning_rate.")
        states = np.concatenate(
            [follow(network, each.y, each.u, self.horizon_h)[0] for each in examples]
        )
        phase_h = np.concatenate([each.phase_h for each in examples])
        used = np.isfinite(phase_h)
        arrays = network._asdict() | {"readout": readout.fit_readout(states[used], phase_h[used])}
        self.weights = {name: matrix.tolist() for name, matrix in arrays.items()}
        self.scalers = scalers
        self.uses_light = uses_light
        self._restart()

    def _restart(self) -> None:
        """A new model has a latent space of its own, so it lives through the past again."""
        self.network: Network | None = None
        if self.weights is not None:
            arrays = checked_arrays(self.weights, SHAPES._asdict() | {"readout": readout.SHAPE})
            self._readout = arrays.pop("readout")
            self.network = Network(**arrays)
        self._scaler = self._new_scaler()
        self._recent = np.full((2, WINDOW), np.nan)
        self._x = np.zeros(STATES)
        self._lead = 0j
        self._seen = 0
        for steps in self._past:
            self._advance(steps)

    def _advance(self, steps: Steps) -> Floats:
        """Phase less the time of day: before these steps, and after each."""
        if self.network is None:
            return np.full(len(steps.end_h) + 1, np.nan)
        recent = np.hstack([self._recent, self._scaler.take(steps)])
        windows = gated(encoder_windows(*recent)[WINDOW:], steps.end_h, self.horizon_h)
        states, _ = run(self.network, windows, self._x)
        # Through a gap the phase runs on at 24 h, wherever the state may wander.
        counts = np.isfinite(sum(getattr(steps, channel) for channel in self.needs()))
        leads = readout.leads(self._readout, states, steps.end_h)[counts].tolist()
        keep = exp(-STEP_H / self.memory_h)
        means = accumulate(
            leads, lambda mean, lead: keep * mean + (1 - keep) * lead, initial=self._lead
        )
        counted = np.append(0, np.cumsum(counts))
        lead = np.fromiter(means, complex)[counted]
        settled = (self._seen + counted >= self.settle_days * DAY) & (lead != 0)
        self._recent = recent[:, -WINDOW:]
        self._lead = complex(lead[-1])
        self._seen += len(leads)
        return np.where(settled, np.angle(lead) * 12 / np.pi, np.nan)
