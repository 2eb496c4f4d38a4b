"""`train`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import testbed
from testbed.cli.console import progress_bar, say
from testbed.cli.options import Subjects
from testbed.cli.read_options import FOR_ONE_RECORDING, reads_files


@reads_files(*FOR_ONE_RECORDING)
def train(
    scenario: Annotated[
        str, Argument(help="A scenario, or a table of recordings with the columns file and dlmo.")
    ],
    estimator: Annotated[str, Option(metavar="NAME", help="As armax, or module:Class.")],
    out: Annotated[Path, Option(metavar="FILE", help="The model. An older one is replaced.")],
    subjects: Subjects = None,
    seed: Annotated[
        int | None, Option(help="Chooses the people. By default not the scenario's.")
    ] = None,
    changes: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY.PATH=VALUE", help="As days=14 or armax.na=2. Repeatable."),
    ] = None,
    **reading: Any,
) -> None:
    """Fit a learned estimator to virtual people, or to recordings with measured DLMO."""
    with progress_bar("Training") as progress:
        model = testbed.train(
            scenario,
            estimator,
            out,
            subjects=subjects,
            seed=seed,
            settings=changes or (),
            progress=progress,
            **reading,
        )
    say(f"Trained {estimator} on {model.origin()}.")
    if model.estimator == "armax":
        best = model.settings["selection"][0]
        say(
            f"It used {best['days']:,} days from {best['people']:,} of them. Leaving each person "
            f"out in turn, the RMS error of DLMO was {best['left_out_rms_min']:.0f} min."
        )
    say(f"Model: {out}. Use it with --model, or with `model:` in a scenario.")
