"""The command that plans light for a trip."""

from pathlib import Path
from typing import Annotated

from typer import Option

import testbed
from testbed.cli.console import progress_bar, say
from testbed.cli.options import Out


def plan(
    advance: Annotated[
        float | None, Option(metavar="H", help="Hours to advance, as after flying east.")
    ] = None,
    delay: Annotated[
        float | None, Option(metavar="H", help="Hours to delay, as after flying west.")
    ] = None,
    from_zone: Annotated[
        str | None, Option("--from", metavar="ZONE", help="Home, as America/New_York.")
    ] = None,
    to_zone: Annotated[
        str | None, Option("--to", metavar="ZONE", help="The destination, as Europe/Paris.")
    ] = None,
    date: Annotated[
        str | None, Option(metavar="YYYY-MM-DD", help="The local date of arrival.")
    ] = None,
    arrive: Annotated[str, Option(metavar="HH:MM", help="The local time of arrival.")] = "12:00",
    sleep: Annotated[str, Option(metavar="BED-WAKE", help="Usual sleep hours.")] = "23:00-07:00",
    max_lux: Annotated[
        float, Option(metavar="L", help="The light of the plan, and of a usual waking day.")
    ] = 1000,
    any_hour: Annotated[
        bool, Option("--any-hour", help="Allow light in the hours of sleep too.")
    ] = False,
    clock: Annotated[
        str,
        Option(
            metavar="NAME",
            help="The model: jfk, jfk-fitted, jfk-serkh14, forger99, hilaire07 or hannay19.",
        ),
    ] = "jfk",
    out: Out = Path("results/plan"),
) -> None:
    """Plan the light that gets a model's clock over jet lag soonest."""
    from testbed.jobs.plan.words import advice

    with progress_bar("Plans"):
        found = testbed.plan(
            advance_h=advance,
            delay_h=delay,
            max_lux=max_lux,
            any_hour=any_hour,
            sleep=sleep,
            from_zone=from_zone,
            to_zone=to_zone,
            date=date,
            arrive=arrive,
            clock=clock,
            out=out,
        )
    say(advice(found))
    say(f"Saved in {out}: advice.txt, schedule.csv, schedule.ics and schedule.png.")
    if not found.trip.dated:
        say("The calendar takes today as the day of arrival. Give --date for another.")
