"""The command that plans light for a trip."""

from pathlib import Path
from typing import Any

import testbed
from testbed.cli.console import progress_bar, say
from testbed.cli.options import fixed_out_option, option, with_options


@with_options(
    advance_h=option(float, "Hours to advance, as after flying east.", "--advance", metavar="H"),
    delay_h=option(float, "Hours to delay, as after flying west.", "--delay", metavar="H"),
    from_zone=option(str, "Home, as America/New_York.", "--from", metavar="ZONE"),
    to_zone=option(str, "The destination, as Europe/Paris.", "--to", metavar="ZONE"),
    date=option(str, "The local date of arrival.", metavar="YYYY-MM-DD"),
    arrive=option(str, "The local time of arrival.", metavar="HH:MM", default="12:00"),
    sleep=option(str, "Usual sleep hours.", metavar="BED-WAKE", default="23:00-07:00"),
    max_lux=option(
        float, "The light of the plan, and of a usual waking day.", metavar="L", default=1000
    ),
    any_hour=option(bool, "Allow light in the hours of sleep too.", "--any-hour", default=False),
    clock=option(
        str,
        "The model: jfk, jfk-fitted, jfk-serkh14, forger99, hilaire07 or hannay19.",
        metavar="NAME",
        default="jfk",
    ),
    out=fixed_out_option("plan"),
)
def plan(out: Path, **options: Any) -> None:
    """Plan the light that gets a model's clock over jet lag soonest."""
    from testbed.jobs.plan.words import advice

    with progress_bar("Plans"):
        found = testbed.plan(out=out, **options)
    say(advice(found))
    say(f"Saved in {out}: advice.txt, schedule.csv, schedule.ics and schedule.png.")
    if not found.trip.dated:
        say("The calendar takes today as the day of arrival. Give --date for another.")
