"""The options that several commands have."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Out = Annotated[Path, Option(help="Folder for the results.")]
AsJson = Annotated[bool, Option("--json", help="Print JSON.")]

# Of a study.
Scenario = Annotated[str, Argument(help="A scenario file, or a name from `testbed list`.")]
Subjects = Annotated[int | None, Option(help="How many virtual people. Replaces population.size.")]
Seed = Annotated[
    int | None, Option(help="Chooses the people and their noise. Replaces the scenario's.")
]
Estimators = Annotated[
    list[str] | None,
    Option(metavar="NAME", help="Replaces the estimators: a name, or module:Class. Repeatable."),
]
Changes = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY.PATH=VALUE", help="Change a setting, as in days=14. Repeatable."),
]

# Of where it runs.
Jobs = Annotated[int | None, Option(help="How many cores to use. By default all.")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run on the Dask scheduler at this address.")
]

# Of estimators on real people.
EstimatorChanges = Annotated[
    list[str] | None,
    Option("--set", metavar="ESTIMATOR.KEY=VALUE", help="As in kalman.order=2. Repeatable."),
]
Models = Annotated[
    list[Path] | None,
    Option(metavar="FILE", help="Saved settings, used instead of tuning. Repeatable."),
]
Threshold = Annotated[
    float, Option(metavar="PG_PER_ML", help="The fixed threshold. 10 is usual for plasma.")
]
