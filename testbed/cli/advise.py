"""The command that advises a real person."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument

import testbed
from testbed.cli.console import progress_bar, say
from testbed.cli.options import option, out_option, set_option, with_options
from testbed.cli.read_options import JOIN, one_recording, reads_files


@reads_files()
@with_options(
    target_dlmo=option(str, "The local time at which DLMO should be.", metavar="HH:MM"),
    scenario=option(str, "A scenario with the person's roster and trips.", metavar="S"),
    out=out_option("RECORDING-advice"),
    days=option(int, "How many days to advise on, up to 14.", default=5),
    start=option(
        str, "now, or as 2026-03-08T07:00. By default the recording's end.", metavar="TIME"
    ),
    sleep=option(str, "Usual sleep. By default the scenario's or recording's.", metavar="BED-WAKE"),
    melatonin=option(bool, "Allow melatonin in the advice.", "--melatonin", default=False),
    controller=option(str, "One in the scenario, or a built-in one. By default mpc."),
    settings=set_option("As controllers.mpc.max_lux=10000", "KEY=VALUE"),
    join=JOIN,
)
def advise(
    recording: Annotated[list[Path], Argument(help="The person's recording, of a week or so.")],
    out: Path | None,
    join: bool,
    **options: Any,
) -> None:
    """Advise a real person on the next days' light. A research tool, not medical advice."""
    out = out or Path("results", f"{recording[0].stem}-advice")
    with progress_bar("Advice"):
        guidance = testbed.advise(one_recording(recording, join), out, **options)
    say(guidance.text)
    say(f"Saved in {out}: advice.txt, advice.csv, advice.ics, advice.png and dlmo.csv.")
