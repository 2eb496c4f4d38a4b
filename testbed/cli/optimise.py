"""`optimise`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

import testbed
from testbed.cli.console import complain, say, show_table
from testbed.cli.running import Jobs, Scheduler, resumable
from testbed.cli.scenarios import Changes, Scenario, Seed
from testbed.core.wording import number

if TYPE_CHECKING:
    from testbed.jobs.optimise.result import Optimisation

_MOST_SHOWN_KEYS = 4


def optimise(
    scenario: Scenario,
    out: Annotated[
        Path | None, Option(help="Folder for the results. By default results/NAME-front.")
    ] = None,
    subjects: Annotated[
        int | None, Option(help="How many people the search tries each candidate on.")
    ] = None,
    seed: Seed = None,
    changes: Changes = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Search a controller's settings for the best trade-offs between benefit and burden."""
    out = out or Path("results", f"{Path(scenario).stem}-front")
    with resumable(out, "simulation") as progress:
        result = testbed.optimise(
            scenario,
            out,
            subjects=subjects,
            seed=seed,
            settings=changes or (),
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
    show_optimisation(result, out)
    if len(result.failures):
        raise Exit(1)


def show_optimisation(result: "Optimisation", out: Path) -> None:
    from testbed.jobs.optimise import answer
    from testbed.metrics.catalogue import METRICS

    keys = answer.searched_keys(result)
    keys = keys if len(keys) <= _MOST_SHOWN_KEYS else {}  # more would not fit a terminal
    measures = {metric: METRICS[metric] for metric in answer.objectives(result)}
    show_table(
        [
            "No.",
            *(key.replace(".", ".\n") for key in keys),
            *(each.heading.replace(" ", "\n") for each in measures.values()),
        ],
        (
            [str(row["candidate"]) + "*" * (not row["still_best"])]
            + [answer.value_text(row[column]) for column in keys.values()]
            + [number(row[metric], each.decimals) for metric, each in measures.items()]
            for row in result.front.to_dict("records")
        ),
    )
    if len(result.front) and not result.front["still_best"].all():
        say("* On the fresh people, another of these does better in every respect.\n")
    say("\n".join(answer.answer(result) + answer.as_written(result)))
    for paragraph in answer.cautions(result):
        complain(f"\n{paragraph}")
    say(f"\nReport: {out / 'report.html'}")
