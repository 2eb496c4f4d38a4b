"""What a replay of the trials found."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from testbed.files.folder import REPORT
from testbed.files.store import Store


@dataclass(frozen=True)
class Trials:
    """`arms` has a row for each published arm, and `subjects` one for each person in it."""

    arms: pd.DataFrame
    subjects: pd.DataFrame
    info: dict[str, Any]

    def mean_miss_h(self, grades: str = "AB") -> float:
        """The mean absolute miss over the arms of these grades, with equal weights."""
        return float(self.scored(grades)["miss_h"].abs().mean(skipna=False))

    def scored(self, grades: str) -> pd.DataFrame:
        """The arms of these grades. A rate is left out, as it is in hours a day."""
        return self.arms[self.arms["grade"].isin(list(grades)) & (self.arms["outcome"] != "rate")]


TRIALS = Store[Trials](
    "trials",
    Trials,
    drawn={
        "trials.png": "testbed.jobs.trials.page:figure_png",
        REPORT: "testbed.jobs.trials.page:trials_page",
    },
)
