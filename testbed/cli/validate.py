"""`validate`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import testbed
from testbed.cli.console import progress_bar
from testbed.cli.options import EstimatorChanges, Models, Threshold
from testbed.cli.read_options import FOR_ONE_RECORDING, reads_files
from testbed.cli.simulating import show
from testbed.core.errors import InputError


@reads_files(*FOR_ONE_RECORDING)
def validate(
    cohort: Annotated[
        Path,
        Argument(
            metavar="COHORT",
            help="A table with the columns file and dlmo, and optionally person and bedtime. "
            "A dlmo is a date and time, or a melatonin file.",
        ),
    ],
    estimator: Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            help="A name from `testbed list`, or module:Class. Repeatable. By default all that "
            "need no model.",
        ),
    ] = None,
    out: Annotated[
        Path | None, Option(help="Folder for the results. By default results/COHORT.")
    ] = None,
    changes: EstimatorChanges = None,
    model: Models = None,
    onset: Annotated[
        str,
        Option(
            metavar="METHOD",
            help="For melatonin files: fixed, twice_mean, two_sd or hockey_stick.",
        ),
    ] = "fixed",
    threshold: Threshold = 3.0,
    **reading: Any,
) -> None:
    """Score estimators on real people whose DLMO was measured."""
    out = out or Path("results", cohort.stem)
    with progress_bar("Measurements") as progress:
        result = testbed.validate(
            cohort,
            estimator or None,
            out,
            settings=changes or (),
            model=model,
            onset=onset,
            threshold_pg_per_ml=threshold,
            progress=progress,
            **reading,
        )
    show(result, out)
    if result.failures:
        raise InputError(
            "\n".join(["\nThe rest was scored, but not this input:", *result.failures])
        )
    if not any(result.score(name, "dlmo_mae_h").n for name in result.info["estimators"]):
        raise InputError("\nNo chosen estimator gave an estimate. The reasons are above.")
