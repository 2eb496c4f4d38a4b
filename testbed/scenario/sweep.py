"""The layout of a sweep: a full grid of the listed values, crossed with samples of those drawn."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Any, Literal, Self

import numpy as np
from pydantic import ConfigDict

from testbed.core.errors import InputError
from testbed.core.samples import Floats
from testbed.core.settings import Count, Settings, setting
from testbed.core.streams import Streams
from testbed.documents.document import Document

MOST_CELLS = 10_000
_NOBODY = -1  # The sweep's random numbers belong to no subject.


class Sampling(Settings):
    model_config = ConfigDict(extra="allow")  # the swept keys

    sampling: Literal["sobol", "latin-hypercube", "random"] = setting(
        "sobol", "How values are drawn. Only `sobol` ranks the drawn keys by their effect."
    )
    samples: Count = setting(
        64,
        "How many are drawn. With `sobol` a power of 2, which for two or more drawn keys makes "
        "samples × (keys + 2) cells.",
        ge=2,
        le=MOST_CELLS,
    )


@dataclass(frozen=True)
class Design:
    """Cells are in the order of `shape`: the first grid key changes slowest, the sample fastest."""

    grid: dict[str, list[Any]]
    drawn: dict[str, Any]
    sampling: str
    samples: int

    @classmethod
    def of(cls, sweep: Mapping[str, Any]) -> Self:
        """From a scenario's `sweep`."""
        how = Sampling.model_validate(sweep)
        keys = how.model_extra or {}
        grid = {key: values for key, values in keys.items() if isinstance(values, list)}
        drawn = {key: spread for key, spread in keys.items() if key not in grid}
        return cls(grid, drawn, how.sampling, how.samples if drawn else 1)

    @property
    def keys(self) -> list[str]:
        return [*self.grid, *self.drawn]

    @property
    def is_saltelli(self) -> bool:
        """One drawn key has all the variance, so it needs no such design."""
        return self.sampling == "sobol" and len(self.drawn) > 1

    @property
    def shape(self) -> tuple[int, ...]:
        """An axis for each grid key, one for Saltelli's A, B and each AB, and one for samples."""
        blocks = len(self.drawn) + 2 if self.is_saltelli else 1
        return (*map(len, self.grid.values()), blocks, self.samples)

    @property
    def cells(self) -> int:
        return prod(self.shape)

    def grid_points(self) -> list[dict[str, Any]]:
        return [dict(zip(self.grid, at, strict=True)) for at in product(*self.grid.values())]

    def shares(self, seed: int) -> Floats:
        """Points in the unit cube: a row for each sampled cell, a column for each drawn key."""
        from scipy.stats import qmc  # slow to import

        random, count = Streams(seed, _NOBODY).generator("sweep"), len(self.drawn)
        if self.sampling == "random":
            return random.random((self.samples, count))
        if not self.is_saltelli:
            engine = qmc.Sobol if self.sampling == "sobol" else qmc.LatinHypercube
            return engine(count, rng=random).random(self.samples)
        # Saltelli et al. 2010: A, B, and for each key A with that key's column from B.
        a, b = np.hsplit(qmc.Sobol(2 * count, rng=random).random(self.samples), 2)
        return np.vstack([a, b, *(np.where(own, b, a) for own in np.eye(count, dtype=bool))])


def written(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def label(values: Mapping[str, Any]) -> str:
    return ", ".join(f"{key}={written(value)}" for key, value in values.items())


def with_swept_values(scenario: dict[str, Any], swept: dict[str, Any]) -> dict[str, Any]:
    """One cell's scenario, from the plain data of both in a run's record."""
    cell = Document(scenario | {"sweep": {}}, "the run's record")
    for key, value in swept.items():
        cell = cell.with_value(key, value, cell.name)
    return cell.data


def cell_index(labels: list[str], cell: str | int | None) -> int:
    """Of a cell that is given by its name or by its place. By default the first."""
    if cell is None:
        return 0
    if cell in labels:
        return labels.index(str(cell))
    if isinstance(cell, str) or cell not in range(len(labels)):
        raise InputError(
            f"cell: there is no {cell!r}. The cells of this study run from 0 to {len(labels) - 1}, "
            f"and the first is named {labels[0]!r}."
        )
    return int(cell)
