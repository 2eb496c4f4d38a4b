"""What `testbed.validate` returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from testbed.files.folder import REPORT
from testbed.files.store import Store


class Score(NamedTuple):
    """One row of the summary. `n` counts the people behind it."""

    n: int = 0
    value: float = np.nan
    ci_low: float = np.nan
    ci_high: float = np.nan


@dataclass(frozen=True, eq=False)
class Validation:
    """`errors` has a row for each measurement and estimator, and `summary` one for each figure.

    `warnings` says why figures may flatter, `failures` which input could not be used, and `notes`,
    by file, what was mended or assumed. `info` has the settings.
    """

    errors: pd.DataFrame
    summary: pd.DataFrame
    warnings: list[str]
    failures: list[str]
    notes: dict[str, list[str]]
    info: dict[str, Any]

    def score(self, estimator: str, metric: str, baseline: str = "") -> Score:
        """A figure of the summary, or an empty one if there is none."""
        return self._scores.get((estimator, metric, baseline), Score())

    @cached_property
    def _scores(self) -> dict[tuple[str, str, str], Score]:
        return {row[:3]: Score(*row[3:]) for row in self.summary.itertuples(False, None)}

    def ranking(self) -> list[str]:
        """Estimators and baselines, best first. Giving no estimate does not help."""
        charged = self.summary[self.summary["metric"] == "charged_mae_h"]
        return list(charged.sort_values("value", kind="stable")["estimator"])


VALIDATION = Store[Validation](
    "validate",
    Validation,
    noted=("warnings", "failures", "notes"),
    drawn={REPORT: "testbed.jobs.validate.page:validation_page"},
)
