"""`validate`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument

import testbed
from testbed.cli.console import progress_bar
from testbed.cli.options import (
    ESTIMATOR_SETTINGS,
    MODELS,
    THRESHOLD,
    estimator_option,
    option,
    out_option,
    with_options,
)
from testbed.cli.read_options import FOR_ONE_RECORDING, reads_files
from testbed.cli.simulating import show
from testbed.core.errors import InputError


@reads_files(*FOR_ONE_RECORDING)
@with_options(
    estimators=estimator_option(
        "A name from `testbed list`, or module:Class. Repeatable. By default all that need no "
        "model."
    ),
    out=out_option("COHORT"),
    settings=ESTIMATOR_SETTINGS,
    model=MODELS,
    onset=option(
        str,
        "For melatonin files: fixed, twice_mean, two_sd or hockey_stick.",
        metavar="METHOD",
        default="fixed",
    ),
    threshold_pg_per_ml=THRESHOLD,
)
def validate(
    cohort: Annotated[
        Path,
        Argument(
            metavar="COHORT",
            help="A table with the columns file and dlmo, and optionally person and bedtime. "
            "A dlmo is a date and time, or a melatonin file.",
        ),
    ],
    out: Path | None,
    **options: Any,
) -> None:
    """Score estimators on real people whose DLMO was measured."""
    out = out or Path("results", cohort.stem)
    with progress_bar("Measurements") as progress:
        result = testbed.validate(cohort, out=out, progress=progress, **options)
    show(result, out)
    if result.failures:
        raise InputError(
            "\n".join(["\nThe rest was scored, but not this input:", *result.failures])
        )
    if not any(result.score(name, "dlmo_mae_h").n for name in result.info["estimators"]):
        raise InputError("\nNo chosen estimator gave an estimate. The reasons are above.")
