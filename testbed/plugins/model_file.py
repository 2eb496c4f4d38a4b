"""Saved settings of an estimator, as JSON. A model file is data: it never chooses code to run."""

import hashlib
import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from testbed.core.errors import InputError
from testbed.files.small_file import read_saved_json

FORMAT = 1
MAX_BYTES = 64_000_000

_MEND = "Give an unchanged model file, as `testbed train` or `testbed estimate` writes it."


@dataclass(frozen=True)
class Model:
    """`settings` are constructor arguments. `estimator` is only ever compared with a type.

    `trained_on` says whom it learned from: a `name`, the number of `people`, and their `seed` if
    they were virtual or the digests of their `recordings` if not.
    """

    estimator: str
    settings: Mapping[str, Any]
    trained_on: Mapping[str, Any] = field(default_factory=dict)

    def origin(self) -> str:
        name, people, seed = map(self.trained_on.get, ("name", "people", "seed"))
        if seed is None:
            return f"the {people} recordings in {name}"
        return f"{people} virtual people of {name} (seed {seed})"

    def seeds(self) -> list[Any]:
        """Those of the virtual people that it has seen, in this training or one `before` it."""
        return [training["seed"] for training in self._trainings() if "seed" in training]

    def recordings(self) -> list[str] | None:
        """Digests of the real recordings that it has seen, or None if the file does not say."""
        digests: list[str] = []
        for training in self._trainings():
            if isinstance(training.get("recordings"), list):
                digests += map(str, training["recordings"])
            elif "seed" not in training:
                return digests or None
        return digests

    def _trainings(self) -> Iterator[Mapping[str, Any]]:
        training: Any = self.trained_on
        while isinstance(training, Mapping):
            yield training
            training = training.get("before")

    def text(self) -> str:
        """The file. Floats keep every digit, so a model that is read back is the same model."""
        content = {"format": FORMAT, "estimator": self.estimator, "settings": self.settings}
        if self.trained_on:
            content["trained_on"] = self.trained_on
        try:
            return json.dumps(content, indent=1, allow_nan=False, default=_listed) + "\n"
        except (TypeError, ValueError) as error:
            raise InputError(
                f"What {self.estimator} has learned cannot be saved ({error}). Let learned() "
                "return only finite numbers, text, lists, arrays and dictionaries."
            ) from None

    def digest(self) -> str:
        return hashlib.sha256(self.text().encode()).hexdigest()[:16]


def read_model(path: Path) -> Model:
    content = read_saved_json(
        path, MAX_BYTES, "model", FORMAT, _MEND, parse_float=_finite, parse_constant=_finite
    )
    content.setdefault("trained_on", {})
    for key in ("estimator", "settings", "trained_on"):
        kind, noun = (str, "a name") if key == "estimator" else (dict, "a mapping")
        if not isinstance(content.get(key), kind):
            raise InputError(f"{path}: '{key}' is missing, or is not {noun}. {_MEND}")
    if unknown := sorted(content.keys() - {"format", "estimator", "settings", "trained_on"}):
        raise InputError(f"{path}: '{unknown[0]}' is no key of a model file. {_MEND}")
    return Model(content["estimator"], content["settings"], content["trained_on"])


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(f"{text} is not a finite number")
    return number


def _listed(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    raise TypeError(f"it holds a {type(value).__name__}")
