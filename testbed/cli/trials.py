"""`trials`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

import testbed
from testbed.cli.console import progress_bar, say, show_table
from testbed.cli.running import Jobs

if TYPE_CHECKING:
    from testbed.jobs.trials.result import Trials


def trials(
    out: Annotated[Path, Option(help="Folder for the results.")] = Path("results/trials"),
    clock: Annotated[
        str | None,
        Option(metavar="NAME", help="The model of their body clock: a name, or module:Class."),
    ] = None,
    subjects: Annotated[
        int | None, Option(help="Virtual people in each group. By default 30.")
    ] = None,
    jobs: Jobs = None,
) -> None:
    """Replay published trials, and compare the virtual people's shifts with the real ones."""
    with progress_bar("Simulations") as progress:
        result = testbed.trials(out, clock=clock, subjects=subjects, jobs=jobs, progress=progress)
    show_trials(result, out)


def show_trials(result: "Trials", out: Path) -> None:
    from testbed.jobs.trials.answer import GRADES, HEAD, KEY, answer, details, rows

    # Fewer columns than on the page, so that they fit a terminal.
    head, *body = ([" ".join(row[:2]), *row[2:7]] for row in [HEAD, *rows(result)])
    show_table(["Arm", *head[1:]], body)
    say("\n".join([GRADES, KEY, "", *answer(result), "", *details(result)]))
    say(f"\nReport: {out / 'report.html'}")
