"""What a search found."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from testbed.files.folder import REPORT
from testbed.files.store import Store


@dataclass(frozen=True, repr=False, eq=False)
class Optimisation:
    """`front` has the best trade-offs and `arms` the scenario's own arms, both on fresh people.

    `candidates` has all that was tried, on the people of the search, and `subjects` each person's
    metrics. `info` is the content of `run.json`.
    """

    front: pd.DataFrame
    arms: pd.DataFrame
    candidates: pd.DataFrame
    subjects: pd.DataFrame
    failures: pd.DataFrame
    info: dict[str, Any]

    def __repr__(self) -> str:
        return f"Optimisation({', '.join(vars(self))})"


OPTIMISATION = Store[Optimisation](
    "optimise",
    Optimisation,
    drawn={
        "front.png": "testbed.jobs.optimise.page:front_png",
        REPORT: "testbed.jobs.optimise.page:front_page",
    },
)
