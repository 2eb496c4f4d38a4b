"""`train`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import testbed
from testbed.cli.console import progress_bar, say
from testbed.cli.options import SUBJECTS, option, set_option, with_options
from testbed.cli.read_options import FOR_ONE_RECORDING, reads_files


@reads_files(*FOR_ONE_RECORDING)
@with_options(
    subjects=SUBJECTS,
    seed=option(int, "Chooses the people. By default not the scenario's."),
    settings=set_option("As days=14 or armax.na=2"),
)
def train(
    scenario: Annotated[
        str, Argument(help="A scenario, or a table of recordings with the columns file and dlmo.")
    ],
    estimator: Annotated[str, Option(metavar="NAME", help="As armax, or module:Class.")],
    out: Annotated[Path, Option(metavar="FILE", help="The model. An older one is replaced.")],
    **options: Any,
) -> None:
    """Fit a learned estimator to virtual people, or to recordings with measured DLMO."""
    with progress_bar("Training") as progress:
        model = testbed.train(scenario, estimator, out, progress=progress, **options)
    say(f"Trained {estimator} on {model.origin()}.")
    if model.estimator == "armax":
        best = model.settings["selection"][0]
        say(
            f"It used {best['days']:,} days from {best['people']:,} of them. Leaving each person "
            f"out in turn, the RMS error of DLMO was {best['left_out_rms_min']:.0f} min."
        )
    say(f"Model: {out}. Use it with --model, or with `model:` in a scenario.")
