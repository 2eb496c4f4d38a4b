"""`validate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import testbed
from testbed.cli.console import complain, progress_bar, say, show_table
from testbed.cli.read_options import FOR_ONE_RECORDING, reads_files
from testbed.core.errors import InputError

if TYPE_CHECKING:
    from testbed.jobs.validate.result import Validation

_MOST_LINES = 10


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
    changes: Annotated[
        list[str] | None,
        Option("--set", metavar="ESTIMATOR.KEY=VALUE", help="As in kalman.order=2. Repeatable."),
    ] = None,
    model: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="Saved settings, used instead of tuning. Repeatable."),
    ] = None,
    onset: Annotated[
        str,
        Option(
            metavar="METHOD",
            help="For melatonin files: fixed, twice_mean, two_sd or hockey_stick.",
        ),
    ] = "fixed",
    threshold: Annotated[
        float, Option(metavar="PG_PER_ML", help="The fixed threshold. 10 is usual for plasma.")
    ] = 3.0,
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
    show_validation(result, out)
    if result.failures:
        raise InputError(
            "\n".join(["\nThe rest was scored, but not this input:", *result.failures])
        )
    if not any(result.score(name, "dlmo_mae_h").n for name in result.info["estimators"]):
        raise InputError("\nNo chosen estimator gave an estimate. The reasons are above.")


def show_validation(result: "Validation", out: Path) -> None:
    from testbed.jobs.validate.answer import answer, facts, unscored
    from testbed.jobs.validate.tables import error_table

    say("\n".join(answer(result)))
    table = error_table(result)
    show_table(table.head, ([entry.text for entry in row] for row in table.rows))
    say("\n".join([table.note, *facts(result)]))
    if lines := unscored(result):
        more = ["The report names the rest."] * (len(lines) > _MOST_LINES)
        say("\n" + "\n".join(lines[:_MOST_LINES] + more))
    for warning in result.warnings:
        complain(f"\n{warning}")
    say(f"\nReport, with agreement and notes on the files: {out / 'report.html'}")
