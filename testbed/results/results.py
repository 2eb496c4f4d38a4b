"""The tables of a run."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from testbed.core.errors import InputError
from testbed.core.samples import CHANNELS, Samples
from testbed.scenario.sweep import cell_index, with_swept_values

# `read()` gives a whole table, and `read(cell, subjects)` at least some people's rows in one cell.
Reader = Callable[..., pd.DataFrame]


class _Large:
    """A table that may be given as a `Reader`, and is then read when it is first used."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, results: Any, owner: type) -> pd.DataFrame:
        if results is None:
            raise AttributeError(self._name)  # which tells `dataclass` that there is no default
        held = vars(results)
        if callable(held[self._name]):
            held[self._name] = held[self._name]()
        return held[self._name]

    def __set__(self, results: Any, table: pd.DataFrame | Reader) -> None:
        vars(results)[self._name] = table


@dataclass(frozen=True, repr=False, eq=False)
class Results:
    """The pandas tables of a simulated study, as `testbed.run` and `testbed.load` return them.

    `summary` has each metric over all people, `subjects` has it for each person, `days` has true
    and estimated DLMO by day, and `traces` has the first people's minute data. `comparisons` and
    `estimator_differences` compare controllers and estimators person by person. `cells`, `tails`,
    `cell_differences` and `sensitivity` describe a sweep. `saliva` has any melatonin samples.
    `failures` names the people whose run stopped with an error, and who are in no other table.

    `info` is the content of `run.json`. If there is a folder, `days` and `traces` are read from it
    only when they are used.
    """

    summary: pd.DataFrame
    subjects: pd.DataFrame
    days: _Large = _Large()
    traces: _Large = _Large()
    info: dict[str, Any]  # type: ignore[misc]  # `_Large` is no default
    saliva: pd.DataFrame = field(default_factory=pd.DataFrame)
    comparisons: pd.DataFrame = field(default_factory=pd.DataFrame)
    estimator_differences: pd.DataFrame = field(default_factory=pd.DataFrame)
    failures: pd.DataFrame = field(default_factory=pd.DataFrame)
    cells: pd.DataFrame = field(default_factory=pd.DataFrame)
    tails: pd.DataFrame = field(default_factory=pd.DataFrame)
    cell_differences: pd.DataFrame = field(default_factory=pd.DataFrame)
    sensitivity: pd.DataFrame = field(default_factory=pd.DataFrame)

    def select(self, table: str, cell: str | int, subjects: int | list[int]) -> pd.DataFrame:
        """The rows of `"days"` or `"traces"` for some people, without reading the rest.

        `cell` is the name or `cell_index` of one combination of swept values; 0 without a sweep.
        """
        if table not in ("days", "traces"):
            raise InputError(f"select: there is no table {table!r} to read. Name days or traces.")
        held, cell = vars(self)[table], self._cell_name(cell)
        subjects = np.atleast_1d(subjects).tolist()
        held = held(cell, subjects) if callable(held) else held
        if held.empty:
            return held
        chosen = (held["cell"] == cell) & held["subject"].isin(subjects)
        return held[chosen].reset_index(drop=True)

    def samples(
        self, subject: int = 0, *, controller: str | None = None, cell: str | int = 0
    ) -> Samples:
        """What one person's wearable gave the estimators, by default under the first controller.

        The run must have kept that person's minute data; see `traces` in `testbed.run`.
        """
        trace = self.select("traces", cell, [subject])
        if trace.empty:
            raise InputError(
                f"This run kept no minute data of subject {subject}. Those with a number under "
                f"`traces`, here {self.info['traces']}, have them, unless they failed."
            )
        arms = list(trace["controller"].unique())
        if controller not in (None, *arms):
            raise InputError(f"controller: there is no arm {controller!r}. Choose from: {arms}.")
        epoch_min = self._epoch_s(self._cell_name(cell)) // 60
        epochs = trace[trace["controller"] == (controller or arms[0])].iloc[::epoch_min]
        channels = {
            name: epochs[name].to_numpy() * (epoch_min if channel.is_count else 1)
            for name, channel in CHANNELS.items()
            if name in epochs  # an earlier release may have had fewer
        }
        return Samples(np.arange(len(epochs)) * epoch_min / 60, 60.0 * epoch_min, **channels)

    def _epoch_s(self, cell: str) -> int:
        if "epoch_s" in self.info:
            return self.info["epoch_s"][list(self.info["cells"]).index(cell)]
        # Release 0.1.0 did not record it.
        scenario = with_swept_values(self.info["scenario"], self.info["cells"][cell])
        return scenario["wearable"].get("epoch_s", 60)

    def _cell_name(self, cell: str | int) -> str:
        names = list(self.info["cells"])
        return names[cell_index(names, cell)]

    def __repr__(self) -> str:
        return f"Results({', '.join(vars(self))})"
