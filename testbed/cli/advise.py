"""The command that advises a real person."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import testbed
from testbed.cli.console import progress_bar, say
from testbed.cli.read_options import Join, one_recording, reads_files


@reads_files()
def advise(
    recording: Annotated[list[Path], Argument(help="The person's recording, of a week or so.")],
    target_dlmo: Annotated[
        str | None, Option(metavar="HH:MM", help="The local time at which DLMO should be.")
    ] = None,
    scenario: Annotated[
        str | None, Option(metavar="S", help="A scenario with the person's roster and trips.")
    ] = None,
    out: Annotated[
        Path | None, Option(help="Folder for the results. By default results/RECORDING-advice.")
    ] = None,
    days: Annotated[int, Option(help="How many days to advise on, up to 14.")] = 5,
    start: Annotated[
        str | None,
        Option(metavar="TIME", help="now, or as 2026-03-08T07:00. By default the recording's end."),
    ] = None,
    sleep: Annotated[
        str | None,
        Option(metavar="BED-WAKE", help="Usual sleep. By default the scenario's or recording's."),
    ] = None,
    melatonin: Annotated[
        bool, Option("--melatonin", help="Allow melatonin in the advice.")
    ] = False,
    controller: Annotated[
        str | None,
        Option(help="One in the scenario, or a built-in one. By default mpc."),
    ] = None,
    changes: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="As controllers.mpc.max_lux=10000. Repeatable."),
    ] = None,
    join: Join = False,
    **reading: Any,
) -> None:
    """Advise a real person on the next days' light. A research tool, not medical advice."""
    out = out or Path("results", f"{recording[0].stem}-advice")
    with progress_bar("Advice"):
        guidance = testbed.advise(
            one_recording(recording, join),
            out,
            target_dlmo=target_dlmo,
            scenario=scenario,
            days=days,
            start=start,
            sleep=sleep,
            melatonin=melatonin,
            controller=controller,
            settings=changes or (),
            **reading,
        )
    say(guidance.text)
    say(f"Saved in {out}: advice.txt, advice.csv, advice.ics, advice.png and dlmo.csv.")
